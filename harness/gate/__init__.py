"""`harness check`: whether quality has fallen since a baseline. Private."""
