"""The settings of a campaign, from flags, from a TOML file or from Python, checked in one place."""

import re
import shlex
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, InstanceOf, PlainValidator, field_validator

from harness.formats.reading import Reading
from harness.formats.text import documents
from harness.formats.text.documents import Document
from harness.formats.text.files import well_formed
from harness.formats.text.private import without_home
from harness.formats.text.source import read_source
from harness.model import InputError, Instance, Rules
from harness.model.own_measure import OwnMeasure
from harness.model.problems import problem_rules
from harness.run_folder import variants
from harness.run_folder.limits import LIKE, LONGEST_S, PER_CUSTOMER, Limits
from harness.runner import measures
from harness.runner.loading import spellings
from harness.runner.loading.registry import SolverSpec
from harness.sets import catalogue

DEFAULT_TIME_LIMIT = 1.0
LAST_SEED = 2**31 - 1
MOST_SEEDS = 10**6


def _listed(value: Any) -> Any:
    """One value or several, as a list of texts. The solvers and instances that Python has passed stay as they are."""
    if isinstance(value, str | Path | Instance):
        value = [value]
    if not isinstance(value, list | tuple):
        return value
    return [each if isinstance(each, Instance | SolverSpec) else str(each) for each in value]


def _split(value: Any) -> Any:
    listed = _listed(value)
    if not isinstance(listed, list):
        return listed
    return [part.strip() for each in listed for part in str(each).split(",") if part.strip()]


def _seeds(value: Any) -> range:
    """`10` means the seeds 1 to 10, and `11-20` those from 11 to 20."""
    if isinstance(value, range) and value.step == 1:
        seeds = value
    elif match := re.fullmatch(r"(?:(\d{1,12}) *[-\u2013] *)?\+?(\d{1,12})(?:\.0*)?", str(value).strip()):
        seeds = range(int(match[1] or 1), int(match[2]) + 1)
    else:
        raise ValueError("it must be a count, such as 10, or the first and the last seed, such as 11-20")
    if not 1 <= len(seeds) <= MOST_SEEDS:
        raise ValueError(f"it must give from 1 to {MOST_SEEDS:,} seeds")
    if seeds[0] < 0 or seeds[-1] > LAST_SEED:
        raise ValueError(f"a seed must be from 0 to {LAST_SEED}")
    return seeds


def _varied(value: Any) -> Any:
    """Values as texts, by name."""
    if not isinstance(value, Mapping):
        return value
    found: dict[str, list[str]] = {}
    for name, values in _flat(value).items():
        if isinstance(values, str):
            values = _split(values)
        elif not isinstance(values, Iterable):
            values = [values]
        found[name] = [str(each).lower() if isinstance(each, bool) else str(each) for each in values]
        if not found[name]:
            raise ValueError(f"{name} has no values; list them, as in drones=1,2,3")
    return found


def _flat(value: Any) -> Any:
    """TOML reads a key such as `Mine.temp` as a table `Mine` that holds `temp`."""
    if not isinstance(value, Mapping):
        return value
    found: dict[str, Any] = {}
    for name, each in value.items():
        found |= (
            {f"{name}.{key}": own for key, own in _flat(each).items()} if isinstance(each, Mapping) else {name: each}
        )
    return found


def _files_or_functions(value: Any) -> Any:
    return [str(each) if isinstance(each, Path) else each for each in measures.listed(value)]


def _labelled_paths(kind: str, example: str, value: Any) -> Any:
    """`Colleague=DIR` words as paths by label. One without a label is called by its own name."""
    if isinstance(value, Mapping):
        pairs = list(value.items())
    elif isinstance(words := _listed(value), list):
        pairs = [word.split("=", 1) if "=" in word else (_own_name(Path(word)), word) for word in words]
    else:
        return value
    found = {}
    for typed, path in pairs:
        label = without_home(well_formed(str(typed)).strip())
        if not (label and label.isprintable() and path):
            raise ValueError(f"it must be a label and a {kind}, as in {example}")
        if label in found:
            raise ValueError(f"two {kind}s have the label {label}; change one")
        found[label] = path
    return found


def _own_name(path: Path) -> str:
    return path.stem if path.is_file() else path.resolve().name


Folders = Annotated[dict[str, Path], BeforeValidator(partial(_labelled_paths, "folder", "Colleague=plans"))]
Tables = Annotated[dict[str, Path], BeforeValidator(partial(_labelled_paths, "file", "Theirs=table.csv"))]
Listed = Annotated[list[str], BeforeValidator(_listed)]
CommaListed = Annotated[list[str], BeforeValidator(_split)]


class PerCustomer(float):
    """A time limit in seconds for each customer, which is typed as `0.05n`."""


class Like(str):
    """A time limit that is whatever a solver takes. It is typed as `like:LABEL`."""

    @property
    def label(self) -> str:
        return without_home(self.removeprefix(LIKE).strip())


class Settings(Document):
    """Named as the flags of `harness run` are."""

    solvers: Annotated[list[str | InstanceOf[SolverSpec]], BeforeValidator(_listed)] = []  # noqa: RUF012 (pydantic copies defaults)
    set: CommaListed = []  # noqa: RUF012
    instances: Annotated[list[str | InstanceOf[Instance]], BeforeValidator(_listed)] = []  # noqa: RUF012
    problem: CommaListed = []  # noqa: RUF012
    only: CommaListed = []  # noqa: RUF012
    per_size: int | None = Field(None, ge=1)
    measures: Annotated[list[Any], BeforeValidator(_files_or_functions)] = []  # noqa: RUF012
    rules: Annotated[dict[str, Any], BeforeValidator(_flat)] = {}  # noqa: RUF012
    vary: Annotated[dict[str, list[str]], BeforeValidator(_varied)] = {}  # noqa: RUF012
    plans: Folders = {}  # noqa: RUF012
    values: Tables = {}  # noqa: RUF012
    with_: Listed = []  # noqa: RUF012 (`with` is a word of Python's)
    references: Path | None = None
    start: Path | None = None
    time_limit: float | None = Field(None, gt=0, le=LONGEST_S)
    time_factor: float = Field(1.0, ge=0.001, le=1000)
    iterations: int | None = Field(None, ge=1, le=10**15)
    seeds: Annotated[range, PlainValidator(_seeds)] = range(1, 2)
    stop_at_optimum: bool = False
    memory_limit: int | None = Field(None, ge=2**20)
    jobs: int | None = Field(None, ge=1, le=1024)
    scheduler: Any = None  # an address; or from Python, a Dask cluster or client
    data: Path | None = None
    require_data: bool = True
    encoding: str | None = None
    rounding: str | None = None
    unit: dict[str, str] = {}  # noqa: RUF012
    column: dict[str, str] = {}  # noqa: RUF012
    out: Path | None = None
    plots: bool = True

    @field_validator("time_limit", mode="wrap")
    @classmethod
    def _seconds(cls, value: Any, as_number: Callable[[Any], Any]) -> Any:
        if isinstance(value, str) and value.startswith(LIKE):
            if not Like(value).label:
                raise ValueError("it needs a solver's label, as in like:theirs")
            return Like(value)
        if isinstance(value, str) and (match := PER_CUSTOMER.fullmatch(value)):
            return PerCustomer(as_number(match[1]))
        return as_number(value)

    @field_validator("memory_limit", mode="before")
    @classmethod
    def _bytes(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        match = re.fullmatch(r"\s*(\d{1,9}(?:\.\d+)?) ?([KMGT])i?B?\s*", value, re.IGNORECASE)
        if not match:
            raise ValueError("it needs a unit, as in 500M or 8G")
        return int(float(match[1]) * 1024 ** ("KMGT".index(match[2].upper()) + 1))

    def reading(self) -> Reading:
        return Reading(encoding=self.encoding, rounding=self.rounding, unit=self.unit, column=self.column)

    @cached_property
    def own_measures(self) -> list[OwnMeasure]:
        """The files are run when this is first asked for."""
        return measures.loaded(self.measures)

    @property
    def varied_rules(self) -> dict[str, list[str]]:
        """A name with a dot is one if it begins with a measure's."""
        passed = (each.own_measures for each in self.instances if isinstance(each, Instance))
        names = {each.name for each in self.own_measures}.union(*passed)
        return {
            name.lower(): each
            for name, each in self.vary.items()
            if name.partition(".")[0].lower() in names or "." not in name
        }

    @property
    def varied_options(self) -> dict[str, list[str]]:
        """By `SOLVER.OPTION`."""
        return {name: values for name, values in self.vary.items() if name.lower() not in self.varied_rules}

    @property
    def limits(self) -> Limits:
        time_limit = self.time_limit or (None if self.iterations else DEFAULT_TIME_LIMIT)
        typed: object = time_limit
        like = typed.label if isinstance(typed, Like) else ""
        return Limits(
            time_limit=float(time_limit) if time_limit and not like else None,
            like=like,
            iterations=self.iterations,
            stop_at_optimum=self.stop_at_optimum,
            memory_limit=self.memory_limit,
            per_customer=isinstance(time_limit, PerCustomer),
            time_factor=self.time_factor,
        )

    def as_command(self) -> str:
        """The command that has these settings. Instances from Python and a scheduler's address are left out."""
        words = ["harness", "run"]
        for name, described in type(self).model_fields.items():
            value = getattr(self, name)
            if name != "scheduler" and value != described.default:
                words += _as_flags(name.rstrip("_").replace("_", "-"), value)
        return shlex.join(without_home(well_formed(word)) for word in words)


def _as_flags(name: str, value: Any) -> list[str]:
    if isinstance(value, bool):
        return [f"--{name}" if value else f"--no-{name}"]
    if isinstance(value, dict):
        texts = [f"{key}={','.join(each) if isinstance(each, list) else each}" for key, each in value.items()]
    elif isinstance(value, list):
        texts = [each.spelling if isinstance(each, SolverSpec) else each for each in value]
        texts = [each for each in texts if isinstance(each, str)]
        if name not in ("instances", "with", "measures"):
            texts = [",".join(texts)]
    elif isinstance(value, range):
        texts = [f"{value[0]}-{value[-1]}"]
    elif name == "memory-limit":
        texts = [f"{value // 1024}K"]
    else:
        texts = [f"{value}n" if isinstance(value, PerCustomer) else str(value)]
    flag = "--rule" if name == "rules" else f"--{name}"
    return [word for text in texts for word in (flag, text)]


def settle(given: Mapping[str, Any], config: Path | None = None) -> Settings:
    """The file's settings, overridden by those given that are not None. Tables override key by key."""
    values = {name: value for name, value in given.items() if value is not None}
    base = read_config(config) if config else {}
    if values.keys() & {"set", "instances"}:
        base = {name: value for name, value in base.items() if name not in ("set", "instances")}
    if "iterations" in values:
        base.pop("time_limit", None)
    if "time_limit" in values:
        base.pop("iterations", None)
    if config and "solvers" in base and "solvers" not in values:
        base["solvers"] = spellings.parse(base["solvers"], config.parent)
    check(values)
    rules = _flat(values.get("rules", {}))
    vary = _varied(values.get("vary", {}))
    rules_of_file = {name: value for name, value in _flat(base.get("rules", {})).items() if name not in vary}
    vary_of_file = {name: value for name, value in _varied(base.get("vary", {})).items() if name not in rules}
    for name in values.keys() & base.keys() & {"unit", "column"}:
        values[name] = {**base[name], **values[name]}
    return check(base | values | {"rules": rules_of_file | rules, "vary": vary_of_file | vary})


def check(values: Mapping[str, Any]) -> Settings:
    settings = documents.validate(Settings, values)
    Rules().updated(settings.rules)
    variants.combinations({name: values for name, values in settings.vary.items() if "." not in name})
    for name in settings.rules.keys() & settings.vary.keys():
        raise InputError(f"the rule {name} is both set and varied; give one of the two", ("vary", name))
    settings.reading()
    for problem in settings.problem:
        problem_rules(problem)
    for name in settings.set:
        catalogue.entries(name)
    return settings


def read_config(path: Path) -> dict[str, Any]:
    """Paths in the file are relative to the file, except `out`, which is relative to where it is run."""
    source = read_source(path)
    with source.locating(partial(documents.toml_line, source.text)):
        values = {name.replace("-", "_"): value for name, value in documents.parse_toml(source).items()}
        if "with" in values:
            values["with_"] = values.pop("with")
        try:
            settings = check(values)
        except InputError as error:
            raise InputError(str(error), error.key or ("",)) from None

    def beside(text: str) -> str:
        name, colon, options = text.partition(":")
        if name and (path.parent / name).exists():
            return f"{path.parent / name}{colon}{options}"
        return text

    if "instances" in values:
        values["instances"] = [beside(str(each)) for each in settings.instances]
    if settings.measures:
        values["measures"] = [beside(str(each)) for each in settings.measures]
    if "solvers" in values:
        values["solvers"] = settings.solvers
    for name in values.keys() & {"start", "references"}:
        values[name] = beside(str(values[name]))
    if settings.with_:
        values["with_"] = [beside(each) for each in settings.with_]
    for name in values.keys() & {"plans", "values"}:
        values[name] = {label: beside(str(each)) for label, each in getattr(settings, name).items()}
    return values | ({"data": path.parent / settings.data} if settings.data else {})
