"""A run folder as data frames: a row for each run, and the CSV tables that are made from those."""
