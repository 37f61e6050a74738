"""Fair, repeatable benchmarks of truck-and-drone routing solvers.

The public API is the names below, `harness.model` and `harness.protocol`. Every other module is private.
Names load on first use, so that a solver's process and `harness --help` pay for none of the rest.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from harness.api import (
        Assessment,
        Audit,
        Check,
        Comparison,
        Evaluator,
        Replay,
        Result,
        RunFolder,
        audit,
        check,
        compare,
        export,
        generate,
        load,
        load_plan,
        load_run,
        merge,
        plot,
        replay,
        run,
        save,
        solve,
        table,
    )
    from harness.model import InputError, Instance, Node, Plan, Route, Rules, Sortie, Trip, evaluate

__all__ = [
    "Assessment",
    "Audit",
    "Check",
    "Comparison",
    "Evaluator",
    "InputError",
    "Instance",
    "Node",
    "Plan",
    "Replay",
    "Result",
    "Route",
    "Rules",
    "RunFolder",
    "Sortie",
    "Trip",
    "audit",
    "check",
    "compare",
    "evaluate",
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


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'harness' has no attribute {name!r}")
    model = import_module("harness.model")
    return getattr(model if hasattr(model, name) else import_module("harness.api"), name)
