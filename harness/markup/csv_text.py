"""A data frame as CSV."""

import pandas as pd

from harness.markup.escaping import as_cell


def as_csv(table: pd.DataFrame) -> str:
    """With twelve digits, and no cell that a spreadsheet would take for a formula."""
    safe = table.rename(columns=as_cell)
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        texts = [cell for cell in safe[column].unique() if isinstance(cell, str)]
        if any(as_cell(text) != text for text in texts):
            safe[column] = safe[column].map(_safe)
    return safe.to_csv(index=False, lineterminator="\n", float_format="%.12g")


def _safe(cell: object) -> object:
    return as_cell(cell) if isinstance(cell, str) else cell
