"""Train policy.py on optimal plans of 11 nodes, and test it against anneal and the optimum on 20 nodes.

python examples/learning/learn.py FOLDER [TRAINING_INSTANCES [TEST_INSTANCES]]
"""

import subprocess
import sys
from pathlib import Path

import numpy as np
import policy

HIDDEN = 16
STEPS = 300


def harness(*words):
    """Run a command as you would type it."""
    print("harness", *words, flush=True)
    subprocess.run([sys.executable, "-m", "harness", *map(str, words)], check=True)


def order_of(points, stops, sorties):
    """Turn a label into an order of all customers, anticlockwise, whose split gives that plan."""
    stops = stops[stops >= 0].tolist()
    flown_in = {}  # by leg
    for _, launch, land, customer in sorties[sorties[:, 0] >= 0]:
        ways = np.linalg.norm(points[stops] - points[customer], axis=1)
        flown_in[min(range(launch, land), key=lambda leg: ways[leg] + ways[leg + 1])] = customer
    order = [0]
    for leg, stop in enumerate(stops[1:]):
        order += [flown_in[leg], stop] if leg in flown_in else [stop]
    x, y = points[order].T
    is_anticlockwise = x[:-1] @ y[1:] > x[1:] @ y[:-1]
    return order[1:-1] if is_anticlockwise else order[-2:0:-1]


def choices_in(labels):
    """Each step of each optimal order: the nodes' features, which of them are left, and which was taken."""
    proved = labels["proved"]
    points = labels["coordinates"][proved]
    orders = np.array(list(map(order_of, points, labels["stops"][proved, 0], labels["sorties"][proved, 0])))
    here = np.zeros(len(points), int)
    is_left = np.tile(np.arange(points.shape[1]) > 0, (len(points), 1))
    steps = []
    for taken in orders.T:
        steps.append((policy.features(points, here, is_left), is_left.copy(), taken))
        is_left[np.arange(len(points)), taken] = False
        here = taken
    return [np.concatenate(part) for part in zip(*steps, strict=True)]


def train(described, is_left, taken):
    """Make the optimal choices likely, by gradient descent with momentum on their cross-entropy."""
    random = np.random.default_rng(1)
    weights = {"first": random.normal(0, 0.3, (described.shape[-1], HIDDEN)), "second": random.normal(0, 0.3, HIDDEN)}
    velocity = dict.fromkeys(weights, 0.0)
    for _ in range(STEPS):
        rows = random.integers(len(taken), size=500)
        scores, hidden = policy.scores(weights, described[rows], is_left[rows])
        error = np.exp(scores - scores.max(axis=1, keepdims=True))
        error /= error.sum(axis=1, keepdims=True)
        error[np.arange(len(rows)), taken[rows]] -= 1
        before_tanh = error[..., None] * weights["second"] * (1 - hidden**2)
        slopes = {"first": np.tensordot(described[rows], before_tanh, ([0, 1], [0, 1]))}
        slopes["second"] = np.tensordot(error, hidden, 2)
        for name, slope in slopes.items():
            velocity[name] = 0.9 * velocity[name] - 0.1 * slope / len(rows)
            weights[name] += velocity[name]
    return weights


def main(folder, training=1000, testing=50):
    folder = Path(folder)
    harness("generate", "--nodes", 11, "--count", training, "--seed", 1, "--out", folder / "train.npz")
    harness("run", "--solvers", "exact", "--instances", folder / "train.npz", "--no-plots", "--out", folder / "solved")
    harness("export", folder / "solved", "--out", folder / "labels.npz")
    np.savez(folder / "weights.npz", **train(*choices_in(np.load(folder / "labels.npz"))))

    harness("generate", "--nodes", 20, "--count", testing, "--seed", 2, "--out", folder / "test.npz")
    test = ["run", "--instances", folder / "test.npz", "--no-plots"]
    harness(*test, "--solvers", "exact", "--time-limit", 60, "--out", folder / "optima")
    harness("records", "update", folder / "optima", "--records", folder / "records")
    solvers = f"{policy.__file__}:weights={folder / 'weights.npz'}:label=Policy,anneal"
    harness(
        *test, "--solvers", solvers, "--time-limit", 0.1, "--references", folder / "records", "--out", folder / "test"
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
