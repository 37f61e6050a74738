"""Tables as Markdown, and as LaTeX with booktabs."""

import math
from dataclasses import replace

from harness.markup.escaping import for_latex, for_markdown
from harness.markup.grid import PARTIAL, Cell, Table
from harness.markup.numbers import NONE

PACKAGES = "adjustbox,booktabs"
MOST_ROWS = 40  # of one float. A longer table comes in several

# In letters of small type, roughly. These only choose the layout: it is adjustbox that makes a table fit.
_A_COLUMN = 52  # one of two
_MOST_WIDTH = 120  # beyond which the type would become too small to read


def markdown(table: Table) -> str:
    def line(cells: list[str]) -> str:
        return f"| {' | '.join(cells)} |"

    names = [for_markdown(f"{group} {name}".strip()) for group, name in table.columns]
    rule = ["---" if index < table.text_columns else "---:" for index in range(len(names))]
    rows = [[_markdown_cell(cell) for cell in row] for row in table.all_rows]
    note = [for_markdown(table.note), ""] if table.note else []
    return "\n".join([f"### {for_markdown(table.title)}", "", *map(line, [names, rule, *rows]), "", *note])


def _markdown_cell(cell: Cell) -> str:
    if cell.best:
        return f"**{for_markdown(cell.shown)}**"
    return for_markdown(cell.shown)


def latex(table: Table) -> str:
    """As floats that fit the page. A table that is too wide or too long for one comes in parts."""
    first, *rest = (part for narrow in _narrow_parts(table) for part in _short_parts(narrow))
    name = table.name or table.title.partition(":")[0]
    continued = [replace(part, title=f"{name}: continued", label="", note="") for part in rest]
    between = "\\clearpage\n" if len(table.rows) > MOST_ROWS else "\n"  # or LaTeX runs out of room for waiting floats
    return between.join(map(_float, [first, *continued]))


def _float(table: Table) -> str:
    kind = "table" if _width(table) <= _A_COLUMN else "table*"
    lines = [
        rf"\begin{{{kind}}}",
        rf"\centering\caption{{{_words(table.title)}}}" + (rf"\label{{{table.label}}}" if table.label else ""),
        r"\small\setlength{\tabcolsep}{3pt}",
        r"\begin{adjustbox}{max width=\linewidth, max totalheight=0.8\textheight}",
        rf"\begin{{tabular}}{{{_alignment(table)}}}",
        *_head(table),
        *_body(table),
        r"\end{tabular}",
        r"\end{adjustbox}",
    ]
    if table.note:
        lines.append(rf"\par\smallskip\footnotesize\raggedright {_words(table.note)}\par")
    return "\n".join([*lines, rf"\end{{{kind}}}", ""])


def _narrow_parts(table: Table) -> list[Table]:
    """Halve its groups of columns until each part is narrow enough."""
    groups = [span for group, span in table.groups if group]
    if _width(table) <= _MOST_WIDTH or len(groups) < 2:
        return [table]
    end = table.text_columns + sum(groups[: math.ceil(len(groups) / 2)])
    left = _with_columns(table, list(range(end)))
    right = _with_columns(table, [*range(table.text_columns), *range(end, len(table.columns))])
    return _narrow_parts(left) + _narrow_parts(right)


def _short_parts(table: Table) -> list[Table]:
    starts = range(0, max(len(table.rows), 1), MOST_ROWS)
    parts = [replace(table, rows=table.rows[start : start + MOST_ROWS], closing=None) for start in starts]
    return [*parts[:-1], replace(parts[-1], closing=table.closing)]


def _with_columns(table: Table, kept: list[int]) -> Table:
    def part(row: list[Cell]) -> list[Cell]:
        return [row[index] for index in kept]

    columns = [table.columns[index] for index in kept]
    closing = part(table.closing) if table.closing else None
    return replace(table, columns=columns, rows=[part(row) for row in table.rows], closing=closing)


def _width(table: Table) -> int:
    widths = []
    for index, (_, name) in enumerate(table.columns):
        widths.append(1 + max(len(name), *(len(row[index].shown) for row in table.all_rows), 0))
    total = 0
    for group, span in table.groups:
        total += max(sum(widths[:span]), 1 + len(group))
        del widths[:span]
    return total


def _alignment(table: Table) -> str:
    return "l" * table.text_columns + "r" * (len(table.columns) - table.text_columns)


def _words(text: str) -> str:
    return for_latex(text).replace(PARTIAL, r"\dag{}")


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
