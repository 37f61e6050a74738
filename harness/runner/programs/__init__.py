"""Solvers in any language."""
