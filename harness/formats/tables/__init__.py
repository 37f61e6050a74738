"""Users' own instances: a CSV file or a workbook with a row for each node, and any matrices beside it."""
