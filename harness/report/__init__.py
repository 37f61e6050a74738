"""Everything that is derived from a run folder: tables, statistics, plots and the gate. Private."""
