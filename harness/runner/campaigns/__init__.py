"""A campaign: the `request` that a command makes of a run folder, and the runs that fill it."""
