"""How close each solver that is named after a paper is to that paper. A reader of its results must be told."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from harness.run_folder.solver_records import Identity
from harness.sets import shipped


@dataclass(frozen=True)
class Origin:
    """A sentence on a solver, and the page and heading of the manual that list its departures."""

    solver: str
    sentence: str
    page: str
    heading: str

    @property
    def link(self) -> str:
        """The place in the manual, from the project's folder."""
        anchor = re.sub(r"[^\w\- ]", "", self.heading).lower().replace(" ", "-")
        return f"docs/{self.page}#{anchor}"

    def in_words(self) -> str:
        """The sentence, and where to read more."""
        return f"{self.sentence} Its departures are listed in {self.link}."

    def departures_as_html(self) -> str:
        """That section of the manual, for a page that must work offline. Its links become plain text."""
        from markdown_it import MarkdownIt

        text = (shipped.ROOT / "docs" / self.page).read_text(encoding="utf-8")
        section = text.partition(f"\n## {self.heading}\n")[2].partition("\n## ")[0]
        without_links = re.sub(r"\[([^\]]+)\]\([^)]+\)", r"\1", section)
        return str(MarkdownIt("commonmark", {"html": False}).enable("table").render(without_links))


_ORIGINS = (
    Origin(
        "alns",
        "alns was written from the text of Sacramento et al. 2019 for fleets, and for one truck from a description "
        "of the method of Tu et al. 2018, whose text we did not have.",
        "solvers.md",
        "alns",
    ),
    Origin(
        "hga",
        "hga was written from a description of the method of Ha et al. 2020, whose text we did not have; "
        "only its split is from the text of their 2018 paper.",
        "solvers.md",
        "hga",
    ),
    Origin(
        "lkh",
        "lkh is the framework of Xu and Carlsson, written from their text, with our own search on top; "
        "for their method as published, run lkh-paper.",
        "lkh.md",
        "How lkh departs from the paper",
    ),
    Origin(
        "lkh-paper",
        "lkh-paper is the method of Xu and Carlsson as published, written from their text.",
        "lkh.md",
        "Where lkh-paper must differ",
    ),
)


def of(solvers: Iterable[Identity]) -> list[Origin]:
    """The origins of those of these solvers that are named after a paper."""
    names = {solver.built_in for solver in solvers if "binary" not in solver.options}  # that is LKH's own program
    return [origin for origin in _ORIGINS if origin.solver in names]
