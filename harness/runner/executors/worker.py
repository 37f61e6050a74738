"""A Dask worker's side of a campaign: it checks that it has the same code, and keeps warm processes for a while."""

import pickle
import socket
import threading
import time
from dataclasses import dataclass
from typing import Any, Self

from distributed import get_worker

from harness.runner.changes import file_hashes, identity
from harness.runner.isolation.job import Job, Policy
from harness.runner.loading.registry import SolverSpec
from harness.runner.pools.pool import Pool
from harness.runner.system import cores

_LOOK_EVERY_S = 0.5
_IDLE_S = 5.0  # without a task of the campaign, after which its warm processes end


@dataclass(frozen=True)
class Original:
    """A solver as it is on the machine where the campaign was started."""

    spec: SolverSpec
    harness: str
    settings: str
    code: str  # empty for a Python file, which travels with the job
    neighbours: dict[str, str]

    @classmethod
    def of(cls, spec: SolverSpec) -> Self:
        """Call this on that machine."""
        travels = spec.source is not None or spec.in_memory is not None
        code = "" if travels else identity.code_hash(spec)
        neighbours = identity.neighbours(spec) if travels else {}
        return cls(spec, identity.harness_hash(), identity.compiler_settings(spec), code, neighbours)

    def difference(self, inputs: dict[str, str]) -> str | None:
        """Call this on a worker. `inputs` has the hash of each file that the solver names."""
        spec = self.spec
        if identity.harness_hash() != self.harness:
            return "has other code for the harness itself"
        settings = identity.compiler_settings(spec)
        if settings != self.settings:
            return f"has the compiler settings {settings or 'none'}, where the campaign has {self.settings or 'none'}"
        try:
            if self.code and identity.code_hash(spec) != self.code:
                return f"has other code for {spec.label}"
        except (OSError, KeyError):
            return f"does not have {spec.name}"
        for name, expected in self.neighbours.items():
            if identity.neighbour_hash(spec, name) != expected:
                return f"has no {name}, or another one, which {spec.label} imports"
        for name, expected in inputs.items():
            option = dict(spec.located_options).get(name)
            found = file_hashes.digest(file_hashes.path_of(option or name, spec.folder))
            if option and found != expected:
                return f"has no file, or another one, for the option {name} of {spec.label}"
            if found not in ("", expected):
                return f"has another {name}, which {spec.label} names"
        return None


@dataclass(frozen=True)
class Payload:
    """One job or batch, with what a worker needs if this is its first of the campaign."""

    campaign: str
    solvers: list[Original]
    inputs: dict[str, dict[str, str]]
    jobs: list[Job]


class _Session:
    """A campaign's warm processes on this worker."""

    def __init__(self) -> None:
        self.pool = Pool(Policy(waits=True))
        self.warming = threading.Lock()
        self.last_used = time.monotonic()


_sessions: dict[str, _Session] = {}
_lock = threading.Lock()
_slots = threading.Semaphore(cores.count())


def execute(pickled: bytes) -> bytes:
    """Run a payload's jobs. The answer is their outcomes, or else the reason why this worker may not run them."""
    payload: Payload = pickle.loads(pickled)
    with _lock:
        if payload.campaign not in _sessions:
            for solver in payload.solvers:
                difference = solver.difference(payload.inputs[solver.spec.label])
                if difference:
                    return pickle.dumps(f"the worker on {socket.gethostname()} {difference}")
            _sessions[payload.campaign] = _Session()
            threading.Thread(target=_release_when_left, args=(payload.campaign, get_worker()), daemon=True).start()
        session = _sessions[payload.campaign]
        session.last_used = time.monotonic()
    with session.warming:
        session.pool.warm_up([solver.spec for solver in payload.solvers])
    with _slots:
        return pickle.dumps(session.pool.execute_all(payload.jobs))


def release(campaign: str) -> None:
    """End a campaign's warm processes, and any run of it."""
    with _lock:
        session = _sessions.pop(campaign, None)
    if session:
        session.pool.close()


def _release_when_left(campaign: str, worker: Any) -> None:
    """A client that is killed says nothing, but its scheduler then cancels its tasks."""
    while True:
        time.sleep(_LOOK_EVERY_S)
        tasks = [task for task in list(worker.state.tasks.values()) if str(task.key).startswith(campaign)]
        with _lock:
            session = _sessions.get(campaign)
            if session is None:
                return
            if any(task.state not in ("cancelled", "released", "forgotten") for task in tasks):
                session.last_used = time.monotonic()
            elif time.monotonic() - session.last_used > _IDLE_S:
                del _sessions[campaign]
                break
    session.pool.close()
