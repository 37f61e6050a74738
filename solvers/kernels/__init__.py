"""Compiled pieces that several solvers share. Private."""
