"""`harness records`: taking better plans and bounds into the best-known values. Private."""
