"""Tables as LaTeX (booktabs and longtable) and as Markdown."""

from harness.report.escaping import for_latex, for_markdown
from harness.report.grid import Cell, Table
from harness.report.layout import NONE


def markdown(table: Table) -> str:
    def line(cells: list[str]) -> str:
        return f"| {' | '.join(cells)} |"

    names = [for_markdown(f"{group} {name}".strip()) for group, name in table.columns]
    rule = ["---" if index < table.text_columns else "---:" for index in range(len(names))]
    rows = [[f"**{for_markdown(c.text)}**" if c.best else for_markdown(c.text) for c in row] for row in table.rows]
    return "\n".join([f"### {for_markdown(table.title)}", "", *map(line, [names, rule, *rows]), ""])


def latex(table: Table) -> str:
    def line(cells: list[str]) -> str:
        return " & ".join(cells) + r" \\"

    alignment = "l" * table.text_columns + "r" * (len(table.columns) - table.text_columns)
    lines = [rf"\begin{{longtable}}{{{alignment}}}", rf"\caption{{{for_latex(table.title)}}} \\", r"\toprule"]
    if any(group for group, _ in table.groups):
        lines.append(line([rf"\multicolumn{{{span}}}{{c}}{{{for_latex(group)}}}" for group, span in table.groups]))
        first = 1
        for group, span in table.groups:
            if group:
                lines.append(rf"\cmidrule(lr){{{first}-{first + span - 1}}}")
            first += span
    lines += [line([for_latex(name) for _, name in table.columns]), r"\midrule", r"\endhead"]
    lines += [line([_latex_cell(cell) for cell in row]) for row in table.rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{longtable}", ""])


def _latex_cell(cell: Cell) -> str:
    text = "--" if cell.text == NONE else for_latex(cell.text)
    return rf"\textbf{{{text}}}" if cell.best else text
