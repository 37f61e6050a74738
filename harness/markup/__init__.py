"""Text and tables as CSV, Markdown, LaTeX and HTML. Users' text stays text in each. Private."""
