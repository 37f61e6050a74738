"""What the kernels ask of Numba, and that none of them is compiled while a run's clock is running."""

import subprocess
import sys
from operator import attrgetter

import numba
import pytest
from numba.core import caching, ccallback, codegen, compiler, dispatcher, runtime
from numba.np import arrayobj

from tests.support import ROOT

DISPATCHER = numba.njit(lambda: 0)
INSIDES = {
    "_optimize_final_module": codegen.JITCodeLibrary,
    "_finalize_final_module": codegen.JITCodeLibrary,
    "_ensure_finalized": codegen.JITCodeLibrary,
    "_finalized": codegen.JITCodeLibrary,
    "get_pointer_to_function": codegen.JITCodeLibrary,
    "enable_object_caching": codegen.JITCodeLibrary,
    "_final_module": codegen.JITCodeLibrary(DISPATCHER.targetctx.codegen(), "empty"),
    "fix_integer_index": arrayobj,
    "compile_extra": compiler.Compiler,
    "get_call_template": dispatcher.Dispatcher,
    "_cache": DISPATCHER,
    "_load_overload": caching.FunctionCache,
    "CFunc.compile": ccallback,
    "rtsys.initialize": runtime,
    "targetdescr.options._nrt": DISPATCHER,
}

# Each instance gets a process that is warmed up for it alone. A kernel that is new to that process fails the run,
# even if it could be loaded from the cache.
WATCHED_RUNS = """
import multiprocessing, sys
import harness
from harness.model import features
from harness.protocol import Run
from harness.runner.loading import abilities, spellings
from numba.core.dispatcher import Dispatcher

def refuse(kernel, signature):
    raise AssertionError(f"{kernel.py_func.__module__}.{kernel.__name__} was not warmed up")

def run(instance):
    if hasattr(solver, "warm_up_for"):
        solver.warm_up_for(features(instance), len(instance.customers))
    Dispatcher.compile = refuse
    solver.solve(instance, Run(seed=1, time_limit=0.25, iterations=None, send=lambda message: None))

solver = spellings.parse(sys.argv[1:])[0].build()
if not hasattr(solver, "warm_up_for"):
    solver.warm_up()
cases = [
    ("gen-8-1", "fstsp", {}),
    ("gen-8-1", "fstsp", {"battery": 30}),
    ("gen-8-1", "fstsp", {"drone_stops": 3}),
    ("gen-8-1", "tspmd", {}),
    ("gen-8-1", "pdstsp", {}),
    ("gen-12-1", "tspd", {}),
    ("gen-30-1", "vrpd", {"route_limit": 300}),
    ("gen-30-1", "tspmd", {"driver": "free", "endurance": 15}),
    ("gen-30-1", "fstsp", {"depot_drones": 1}),
    ("gen-250-1", "fstsp", {}),
    ("gen-250-1", "tspmd", {}),
]
if sys.argv[1] == "lkh-paper":  # it has the same kernels at any size, and one trial at those takes half a minute
    cases = cases[:-2]
instances = [harness.load(*case) for case in cases]
taken = [abilities.narrowed(solver, instance) for instance in instances if not abilities.refusal(solver, instance)]
with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
    print(len(pool.map(run, taken, chunksize=1)))
"""


@pytest.mark.parametrize("name", INSIDES)
def test_numba_still_has_the_inner_name_that_jit_or_cache_uses(name):
    assert attrgetter(name)(INSIDES[name]) is not None


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["anneal", "alns", "hga", "lkh", "lkh-split", "lkh-paper", "exact", "cpsat"])
def test_no_kernel_is_compiled_on_the_clock(solver):
    done = subprocess.run([sys.executable, "-c", WATCHED_RUNS, solver], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert int(done.stdout.split()[-1]) > 0
