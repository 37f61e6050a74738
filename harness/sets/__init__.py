"""The named instance sets: catalogue, download, generator and reference values. Private."""
