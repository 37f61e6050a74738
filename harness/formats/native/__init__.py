"""The harness's own formats for instances."""
