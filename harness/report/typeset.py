"""Tables as Markdown, and as LaTeX with booktabs."""

import math
import string
from dataclasses import replace

from harness.report.escaping import for_latex, for_markdown
from harness.report.grid import PARTIAL, Cell, Table
from harness.report.layout import NONE

MOST_ROWS_OF_A_FLOAT = 40  # a longer table is a longtable, which runs over several pages

# Widths in points, of the class `article` and its kin.
_COLUMN = 229.0  # one of two
_NARROW_PAGE = 345.0  # with one column
_WIDE_PAGE = 465.0  # with two
_PADDING = 3.0  # at each side of a cell
_EMS = {"small": 9.25, "footnotesize": 8.5, "scriptsize": 7.97}

# A longtable cannot stand in one of two columns, so a document that has two gets one for its length.
_ONE_COLUMN = r"\makeatletter\if@twocolumn\onecolumn\let\aftertable\twocolumn\else\let\aftertable\relax\fi\makeatother"


def markdown(table: Table) -> str:
    def line(cells: list[str]) -> str:
        return f"| {' | '.join(cells)} |"

    names = [for_markdown(f"{group} {name}".strip()) for group, name in table.columns]
    rule = ["---" if index < table.text_columns else "---:" for index in range(len(names))]
    rows = [[_markdown_cell(cell) for cell in row] for row in table.all_rows]
    return "\n".join([f"### {for_markdown(table.title)}", "", *map(line, [names, rule, *rows]), ""])


def _markdown_cell(cell: Cell) -> str:
    return f"**{for_markdown(cell.shown)}**" if cell.best else for_markdown(cell.shown)


def latex(table: Table) -> str:
    """As a longtable, at the document's own size."""
    lines = [rf"\begin{{longtable}}{{{_alignment(table)}}}", rf"\caption{{{_caption(table)}}} \\"]
    return "\n".join([*lines, *_head(table), r"\endhead", *_body(table), r"\end{longtable}", ""])


def latex_to_fit(table: Table) -> str:
    """As a plain tabular, in the largest type that fits. One that is too wide for any comes in several parts."""
    groups = [span for group, span in table.groups if group]
    if _width(table, "scriptsize") > _WIDE_PAGE and len(groups) > 1:
        end = table.text_columns + sum(groups[: math.ceil(len(groups) / 2)])
        rest = [*range(table.text_columns), *range(end, len(table.columns))]
        second = replace(_with_columns(table, rest), title=f"{table.title.partition(':')[0]}: continued")
        return "\n".join(map(latex_to_fit, [_with_columns(table, list(range(end))), second]))
    size = _type_size(table)
    settings = rf"\{size}\setlength{{\tabcolsep}}{{{_PADDING:g}pt}}"
    if len(table.rows) > MOST_ROWS_OF_A_FLOAT:
        return "\n".join([_ONE_COLUMN, f"{{{settings}", latex(table) + "}", r"\aftertable", ""])
    kind = "table" if _width(table, size) <= _COLUMN else "table*"
    lines = [rf"\begin{{{kind}}}", rf"\centering\caption{{{_caption(table)}}}", settings]
    lines += [rf"\begin{{tabular}}{{{_alignment(table)}}}", *_head(table), *_body(table), r"\end{tabular}"]
    return "\n".join([*lines, rf"\end{{{kind}}}", ""])


def _with_columns(table: Table, kept: list[int]) -> Table:
    def part(row: list[Cell]) -> list[Cell]:
        return [row[index] for index in kept]

    columns = [table.columns[index] for index in kept]
    closing = part(table.closing) if table.closing else None
    return replace(table, columns=columns, rows=[part(row) for row in table.rows], closing=closing)


def _type_size(table: Table) -> str:
    """Smaller type is worth it to stay within a column or a narrow page, but the smallest only where it must be."""
    for room in (_COLUMN, _NARROW_PAGE, _WIDE_PAGE):
        for size in ("small", "footnotesize"):
            if _width(table, size) <= room:
                return size
    return "scriptsize"


def _width(table: Table, size: str) -> float:
    """Estimate the table's width in points, on the safe side."""
    em = _EMS[size]
    widths = []
    for index, (_, name) in enumerate(table.columns):
        cells = [Cell(name), *(row[index] for row in table.all_rows)]
        widths.append(2 * _PADDING + em * max(map(_ems, cells)))
    total = 0.0
    for group, span in table.groups:
        total += max(sum(widths[:span]), 2 * _PADDING + em * _ems(Cell(group)))
        del widths[:span]
    return total


def _ems(cell: Cell) -> float:
    """How wide a text is in Computer Modern, at most."""

    def of(letter: str) -> float:
        if letter in ".,:;il' ":
            return 0.34 if letter == " " else 0.28
        if letter.isdigit() or letter in "acegorstzfj-/_()":
            return 0.5
        return 0.56 if letter in string.ascii_lowercase and letter not in "mw" else 0.92

    return sum(map(of, cell.shown)) * (1.16 if cell.best else 1.0)


def _alignment(table: Table) -> str:
    return "l" * table.text_columns + "r" * (len(table.columns) - table.text_columns)


def _caption(table: Table) -> str:
    return for_latex(table.title).replace(PARTIAL, r"\dag{}")


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _head(table: Table) -> list[str]:
    lines = [r"\toprule"]
    if any(group for group, _ in table.groups):
        lines.append(_line([rf"\multicolumn{{{span}}}{{c}}{{{for_latex(group)}}}" for group, span in table.groups]))
        first = 1
        for group, span in table.groups:
            if group:
                lines.append(rf"\cmidrule(lr){{{first}-{first + span - 1}}}")
            first += span
    return [*lines, _line([for_latex(name) for _, name in table.columns]), r"\midrule"]


def _body(table: Table) -> list[str]:
    lines = [_line([_latex_cell(cell) for cell in row]) for row in table.rows]
    if table.closing:
        lines += [r"\midrule", _line([_latex_cell(cell) for cell in table.closing])]
    return [*lines, r"\bottomrule"]


def _latex_cell(cell: Cell) -> str:
    text = "--" if cell.text == NONE else for_latex(cell.text)
    if cell.is_partial:
        text += r"\dag{}"
    return rf"\textbf{{{text}}}" if cell.best else text
