"""Equal time limits: the clock, a process for each run, the journal and the executors. Private."""
