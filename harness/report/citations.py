"""What to cite for a run: the harness, the methods of its solvers, and the papers that its sets are from."""

from typing import NamedTuple

from harness.run_folder.manifest import Manifest
from harness.sets import catalogue, shipped
from harness.sets.catalogue import FILES

_FIELDS = ("author", "title", "journal", "volume", "pages", "howpublished", "year")
_CONTRIBUTORS = "{The project's contributors}"  # the braces tell BibTeX that this is no person's name


class Citation(NamedTuple):
    """One work, with its fields as BibTeX names them."""

    key: str
    used_for: str
    fields: dict[str, str]

    def in_words(self) -> str:
        """As a line of a list of references."""
        fields = self.fields
        authors = fields["author"].strip("{}").replace(" and others", " et al.").replace(" and ", "; ")
        year = f" ({fields['year']})" if "year" in fields else ""
        place = [fields[name] for name in ("journal", "howpublished", "volume", "pages") if name in fields]
        return f"{authors}{year}: {fields['title']}. {', '.join(place).replace('--', '–')}."

    def as_bibtex(self) -> str:
        """As an entry of a .bib file. A second pair of braces keeps the title's capitals."""
        fields = self.fields | {"title": f"{{{self.fields['title']}}}"}
        lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items())
        return f"% For {self.used_for}\n@{'article' if 'journal' in fields else 'misc'}{{{self.key},\n{lines}}}\n"


def of(record: Manifest) -> list[Citation]:
    """The harness comes first. A solver counts by what it is, and not by its label."""
    solvers = {identity.built_in for identity in record.identities.values()}
    sets = _sets_in(record)
    year = {"year": record.created[:4]}  # software is cited by the year in which it was used
    version = record.versions.get("truck-drone-harness", "unknown")
    own = {"author": _CONTRIBUTORS, "title": "Truck-and-drone benchmarking harness"}
    found = [Citation("harness", "the harness", own | {"howpublished": f"Software, version {version}"} | year)]
    for row in shipped.table("citations.csv"):
        uses = [f"the solver {name}" for name in row["solvers"].split() if name in solvers]
        uses += [
            f"the set {name}" for name, each in catalogue.SETS.items() if name in sets and row["key"] in each.papers
        ]
        if uses:
            fields = {name: row[name] for name in _FIELDS if row[name]}
            found.append(Citation(row["key"], " and ".join(uses), fields if row["year"] else fields | year))
    return found


def _sets_in(record: Manifest) -> set[str]:
    """An instance of a set that was asked for by its own name counts too, as with `--instances poi-20-1`."""
    entries = (catalogue.find(case.instance) for case in record.cases if case.set == FILES)
    return {case.set for case in record.cases} | {entry.set for entry in entries if entry}
