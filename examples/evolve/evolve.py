"""Mutates the constants of a heuristic, keeps what scores better, and tests that on new instances.

python evolve.py [ROUNDS]

To let a language model write the candidates, put it in the place of `mutated`, and show it the feedback.
"""

import random
import re
import sys
import tempfile
from pathlib import Path

import harness

FIRST = Path(__file__).with_name("heuristic.py").read_text()
TERMS = {"problem": "fstsp", "time_limit": 0.05}
draw = random.Random(1)


def mutated(source):
    def changed(line):
        return f"{line[1]} = {float(line[2]) * draw.lognormvariate(0, 0.7):.3g}"

    return re.sub(r"(?m)^([A-Z_]+) = ([\d.e+-]+)", changed, source)


def assessed(evaluate, source, folder):
    (folder / "candidate.py").write_text(source)
    return evaluate(folder / "candidate.py")


with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    with harness.Evaluator("gen", only="gen-20-*", per_size=6, **TERMS) as evaluate:
        best, outcome = FIRST, assessed(evaluate, FIRST, folder)
        for number in range(1, 1 + (int(sys.argv[1]) if sys.argv[1:] else 40)):
            source = mutated(best)
            found = assessed(evaluate, source, folder)
            if found.score < outcome.score:
                best, outcome = source, found
                print(f"Round {number}: {outcome.score:.2f}%")
    print(*re.findall(r"(?m)^[A-Z_]+ = \S+", best), outcome.feedback, sep="\n")

    # The best score flatters its candidate, which was chosen for it. These instances did not exist until now.
    unseen = folder / "unseen.npz"
    harness.generate(unseen, nodes=20, count=20, rules={"drone_speed": 1 / 0.7})
    with harness.Evaluator(instances=unseen, **TERMS) as evaluate:
        before, after = (assessed(evaluate, source, folder).score for source in (FIRST, best))
    print(f"On instances that it never saw, the mean gap went from {before:.2f}% to {after:.2f}%.")
