"""The unit of each column and matrix of a table, from its title, from its file's format or from `--unit`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from harness.formats import column_titles, units
from harness.formats.reading import Reading
from harness.formats.tables import times
from harness.formats.tables.depot import Record
from harness.formats.tables.matrix_files import Given
from harness.formats.text.source import Source
from harness.formats.units import Amount, Unit

_PARTNERS = {"x": "y", "y": "x", "earliest": "latest", "latest": "earliest"}  # a unit for one is a unit for both


@dataclass(frozen=True)
class Quantities:
    """`units` has those that were stated, by column or matrix."""

    units: Mapping[str, Unit]
    geographic: bool
    clock_times: bool

    @property
    def in_minutes(self) -> bool:
        """Whether its times have a unit at all."""
        return self.geographic or self.clock_times or any(unit.kind == "time" for unit in self.units.values())

    def converted(self, quantity: str, amount: Amount) -> Amount:
        if quantity in self.units:
            return self.units[quantity].converted(amount)
        return amount

    def notes(self, source: Source) -> Iterator[str]:
        """Rules, such as a speed or a payload, must be typed in the units that the table is converted to."""
        changed = [
            f"{name} from {unit.name} to {units.USUAL[unit.kind]}"
            for name, unit in self.units.items()
            if not unit.is_usual
        ]
        if changed:
            yield f"{source.path.name}: converted {', '.join(changed)}; rules are in these new units too"


def of_a_table(
    source: Source, reading: Reading, titles: Mapping[str, str], records: list[Record], matrices: Mapping[str, Given]
) -> Quantities:
    """`titles` has the title of each column."""
    filled = {column for _, record in records for column in record}
    present = [quantity for quantity in units.KINDS if quantity in matrices or quantity in filled]
    own = {column: _of_a_title(titles[column]) for column in present if column not in matrices}
    own |= {name: given.unit for name, given in matrices.items()}
    stated = {quantity: unit for quantity, unit in own.items() if unit} | units.typed(reading.unit)
    found = {}
    for quantity in present:
        unit = stated.get(quantity) or stated.get(_PARTNERS.get(quantity, ""))
        if unit and unit.kind != units.KINDS[quantity]:
            usual = units.flags([quantity], units.USUAL[units.KINDS[quantity]])
            advice = f"correct its title, or give its unit, as in {usual}"
            raise source.error(
                None, f"{quantity} is a {units.KINDS[quantity]}, but its title says {unit.name}; {advice}"
            )
        if unit:
            found[quantity] = unit
    measured = Quantities(found, "lat" in titles, times.has_clock_times(records))
    if not measured.geographic:
        _refuse_half_converted(source, measured, present)
    return measured


def _of_a_title(title: str) -> Unit | None:
    """A column that is called `kg` is in kg."""
    if len(title) > 1 and title.lower() in units.BY_WORD:
        return units.BY_WORD[title.lower()]
    return column_titles.unit(title)


def _refuse_half_converted(source: Source, measured: Quantities, present: list[str]) -> None:
    """Where service is in seconds and nothing speaks of minutes, a matrix without a unit may be in either."""
    for converted, unit in measured.units.items():
        if unit.is_usual or (unit.kind == "time" and measured.clock_times):
            continue
        others = [each for each in present if each not in measured.units and units.KINDS[each] == unit.kind]
        if others:
            advice = f"give {units.flags(others, unit.name)}, or another unit"
            raise source.error(None, f"{converted} is in {unit.name}, and {others[0]} has no unit; {advice}")
