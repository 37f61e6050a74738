"""The typed Python API, reached as `harness.load`, `harness.solve` and so on."""

from harness.api.campaigns import run
from harness.api.checking import Audit, Check, Comparison, audit, check, compare
from harness.api.delays import replay
from harness.api.drawing import plot
from harness.api.evaluating import Assessment, Evaluator
from harness.api.files import load, load_plan, save
from harness.api.folders import RunFolder, load_run, merge, table
from harness.api.learning import export, generate
from harness.api.solving import Result, solve
from harness.delays.replaying import Replay

__all__ = [
    "Assessment",
    "Audit",
    "Check",
    "Comparison",
    "Evaluator",
    "Replay",
    "Result",
    "RunFolder",
    "audit",
    "check",
    "compare",
    "export",
    "generate",
    "load",
    "load_plan",
    "load_run",
    "merge",
    "plot",
    "replay",
    "run",
    "save",
    "solve",
    "table",
]
