"""All that is derived from a run folder: its CSV files, statistics, tables, figures and page. Private."""
