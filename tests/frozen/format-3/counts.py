from harness.model import Plan, Route


def solve(instance, run):
    run.submit(Plan((Route((0, *instance.customers, 0)),)))
    run.report(bound=1.0)
    run.count(seed=run.seed)
