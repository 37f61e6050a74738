"""The formats in which papers have published their instances. Each file is named after its authors or its library."""
