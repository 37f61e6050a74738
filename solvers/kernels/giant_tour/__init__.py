"""A solution as one order of customers."""
