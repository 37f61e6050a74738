"""One plot a file. Each `draw` returns a figure, and is called within `style.applied()`.

Its `width` is in inches. The type has one size at any width, so a figure made for a column is not to be scaled.
"""
