"""What the runner needs from the operating system: processes, cores and memory."""
