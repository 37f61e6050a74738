"""Equal time limits: the clock, a process for each run, and the executors. Private."""

import harness.run_folder  # noqa: F401 (which refuses a system that cannot run a campaign)
