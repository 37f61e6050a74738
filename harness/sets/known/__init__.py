"""The sets, one in each module, as its `SET`. `harness.sets.catalogue` finds them here."""
