"""What one command asks of a run folder: its cases, its solvers, and the runs that it brings from elsewhere.

Making a request checks everything, and writes nothing.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import datetime
from pathlib import Path

from harness.formats.text.files import well_formed
from harness.formats.text.private import without_home
from harness.model import InputError, evaluate
from harness.model.errors import unknown
from harness.run_folder import claimed_values, manifest, own_references, variants
from harness.run_folder.imported_runs import ImportedRuns
from harness.run_folder.keys import RunKey
from harness.run_folder.manifest import MAX_RUNS, Block, Manifest
from harness.run_folder.outcome import Outcome
from harness.run_folder.reader import Folder
from harness.runner import cases
from harness.runner.campaigns import manifests
from harness.runner.changes import identity
from harness.runner.loading.registry import SolverSpec
from harness.runner.loading.validation import refuse_equal_labels, validated
from harness.runner.outside import earlier_runs, outside_plans, starts
from harness.runner.settings import Settings
from harness.sets.records import PROVERS


class Request:
    """The settings of a campaign, resolved.

    Attributes
    ----------
    manifest
        What a new folder would get.
    specs
        The solvers that are run, by label.
    imports
        The runs that are taken from elsewhere.
    """

    def __init__(self, settings: Settings) -> None:
        compared = validated(settings.solvers, settings.varied_options)
        if not (compared or settings.plans or settings.values or settings.with_):
            raise InputError("there is no solver to run; give --solvers")
        self.settings = settings
        self.cases = cases.gather(settings)
        self.folder = settings.out or _new_folder(self.cases.cases[0].set)
        self.manifest = manifests.without_solvers(settings, self.cases)
        self.starts = self._find_starts()
        self.specs: dict[str, SolverSpec] = {}
        self.imports: list[ImportedRuns] = []
        self._held = manifest.read(self.folder) if (self.folder / manifest.NAME).exists() else None
        self._earlier_folders = [self._earlier_folder(Path(each)) for each in dict.fromkeys(settings.with_)]
        self._add_solvers(compared)
        self._refuse_too_many()
        self._import_runs()
        self._check_the_pacer()
        if self._held is None:  # so that a bad file leaves no empty folder behind
            self.attach_references(self.manifest, [], lambda _: None)

    def attach_references(
        self, record: Manifest, held: Iterable[tuple[RunKey, Outcome]], warn: Callable[[str], None]
    ) -> None:
        """Give the cases the user's own references, and check those against every plan that is known by now."""
        if self.settings.references is None:
            return
        own_references.attach(record, self.settings.references, warn)
        runs = [*held, *(run for imported in self.imports for run in imported.runs.items())]
        known = [(key.case, outcome.objective, key.solver) for key, outcome in runs if outcome.objective is not None]
        for case, plan in self.starts.plans.items():
            known.append((case, evaluate(self.cases.instances[case].get(), plan).objective or 0.0, "--start"))
        own_references.refuse_if_beaten(record, known)

    def _warn(self, text: str) -> None:
        self.manifest.warnings.append(without_home(well_formed(text)))

    def _find_starts(self) -> starts.Starts:
        source = self.settings.start
        if source is None:
            return starts.Starts()
        if source.resolve() == self.folder.resolve():
            raise InputError(f"--start and --out are both {source}, so the starts would change; give another --out")
        return starts.find(source, self.cases, self._warn)

    def _earlier_folder(self, folder: Path) -> Folder:
        if folder.resolve() == self.folder.resolve():
            raise InputError(f"--with and --out are both {folder}; to add solvers to that run, leave out --with")
        return Folder(folder, self.settings.data)

    def _add_solvers(self, compared: list[SolverSpec]) -> None:
        """Each solver is also run without drones, if there are such cases, and so is our strongest for trucks alone."""
        seeds = self.settings.seeds
        with_drones = []
        without_drones = defaultdict(list)
        for index, case in enumerate(self.cases.cases):
            if case.key.is_drone_free:
                without_drones[variants.drone_free_solver(self.cases.instances[case.key].get())].append(index)
            else:
                with_drones.append(index)
        for spec in compared:
            self._add_a_solver(spec, self.starts.hash)
        if compared:
            for indices in (with_drones, *without_drones.values()):
                block = Block(solvers=list(self.specs), first_seed=seeds[0], seeds=seeds[-1], cases=indices)
                self.manifest.blocks.append(block)
        for name, indices in without_drones.items():
            self.manifest.blocks.append(Block(solvers=[name], seeds=1, cases=indices))
            if name not in [spec.spelling for spec in compared]:
                [spec] = validated([name])
                refuse_equal_labels([*compared, spec])
                self._add_a_solver(spec, start="")

    def _add_a_solver(self, spec: SolverSpec, start: str) -> None:
        label = spec.label
        earlier = [each.code[label] for each in self._other_manifests() if label in each.code]
        read_before = {name: digest for code in earlier for name, digest in (code.reads or {}).items()}
        code = identity.of(spec, read_before)
        if self.settings.scheduler and code.reads:  # a file may be on the workers alone, which then check it
            code.reads = {name: digest or read_before[name] for name, digest in code.reads.items()}
        self.specs[label] = spec
        self.manifest.identities[label] = identity.record_of(spec, start)
        self.manifest.code[label] = code

    def _other_manifests(self) -> list[Manifest]:
        found = [folder.manifest for folder in self._earlier_folders]
        return [*found, self._held] if self._held else found

    def _check_the_pacer(self) -> None:
        limits = self.manifest.limits
        if not limits.like:
            return
        known = (self._held.identities if self._held else {}) | self.manifest.identities
        labels = [label for label, each in known.items() if not each.is_outside]
        if limits.like not in labels:
            raise unknown("solver for --time-limit like:LABEL", limits.like, labels)
        name = known[limits.like].built_in
        if name and name not in PROVERS and not limits.iterations:
            advice = "add --iterations, which is then its budget alone"
            raise InputError(
                f"--time-limit like:{limits.like} would never end, as {name} has no end of its own; {advice}"
            )

    def _refuse_too_many(self) -> None:
        settings = self.settings
        imported = (len(settings.plans) + len(settings.values)) * len(settings.seeds) * len(self.cases.distinct)
        runs = self.manifest.size() + imported
        if runs > MAX_RUNS:
            raise InputError(f"that is {runs:,} runs; the most for one folder is {MAX_RUNS:,}")

    def _import_runs(self) -> None:
        settings = self.settings
        chosen = self.cases
        for label, path in settings.plans.items():
            self._refuse_if_taken(label, path)
            self._import(outside_plans.as_runs(label, path, chosen, settings.seeds, self._warn))
        for label, path in settings.values.items():
            self._refuse_if_taken(label, path)
            self._import(claimed_values.as_runs(label, path, chosen.cases, chosen.names, settings.seeds, self._warn))
        records = [self.manifest, self._held] if self._held else [self.manifest]
        for folder in self._earlier_folders:
            for imported in earlier_runs.runs_in(folder, chosen, self.manifest, settings.seeds, self._warn):
                self._import(earlier_runs.named_apart(imported, records))

    def _refuse_if_taken(self, label: str, path: Path) -> None:
        if label in self.manifest.identities:
            holder = self.manifest.identities[label].spelling
            raise InputError(f"{holder} and {path} both have the label {label}; change one")

    def _import(self, imported: ImportedRuns) -> None:
        self.imports.append(imported)
        self.manifest.blocks += imported.blocks(self.manifest.cases)
        self.manifest.identities.setdefault(imported.label, imported.identity)
        self.manifest.code.setdefault(imported.label, imported.code)


def _new_folder(set_name: str) -> Path:
    stem = f"reports/runs/{datetime.now():%Y%m%d-%H%M%S}-{set_name}"
    names = [stem, *(f"{stem}-{number}" for number in range(2, 1000))]
    return next(Path(name) for name in names if not Path(name).exists())
