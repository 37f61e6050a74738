"""One plot a file. Each `draw` returns a figure, and is called within `style.applied()`."""
