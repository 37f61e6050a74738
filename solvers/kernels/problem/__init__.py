"""The instance as the kernels see it."""
