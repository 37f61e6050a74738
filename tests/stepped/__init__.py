"""Tests with kernels of their own, which take minutes to compile. `make test` runs them under NUMBA_DISABLE_JIT=1."""
