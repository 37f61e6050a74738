"""Tunes two options of the heuristic on ten instances, and tests them on fifteen others: python tune.py [TRIALS]"""

import sys
import tempfile
from pathlib import Path

import optuna

import harness

HEURISTIC = Path(__file__).with_name("heuristic.py")
TRAINING = [f"gen-20-{number}" for number in range(1, 11)]
TESTING = [f"gen-20-{number}" for number in range(11, 26)]
TERMS = {"set": "gen", "problem": "fstsp", "iterations": 3000, "time_limit": 30}


def spelt(options):
    return f"{HEURISTIC}:heat={options['heat']},reverse={options['reverse']}"


def mean_gap(trial):
    options = {
        "heat": trial.suggest_float("heat", 0.001, 0.3, log=True),
        "reverse": trial.suggest_categorical("reverse", [True, False]),
    }
    return evaluate(spelt(options)).score


study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=1))
with harness.Evaluator(only=TRAINING, **TERMS) as evaluate:
    study.optimize(mean_gap, n_trials=int(sys.argv[1]) if sys.argv[1:] else 20)
print(f"Best on the training instances: {study.best_params}, with a mean gap of {study.best_value:.2f}%")

# That gap flatters the options, as they were chosen for it. Only instances that they have not seen can test them.
with tempfile.TemporaryDirectory() as folder:
    solvers = {"Tuned": spelt(study.best_params), "Default": HEURISTIC}
    harness.run(solvers, only=TESTING, seeds=3, plots=False, out=folder, **TERMS)
    print(*harness.load_run(folder).verdicts)
