from harness.model import Plan, Route

batch_size = 2


def solve_batch(instances, run):
    return [Plan((Route((0, *instance.customers, 0)),)) for instance in instances]
