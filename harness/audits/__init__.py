"""`harness audit`: are a paper's values possible, and under which rules?

`auditing` runs the whole. It takes each claim as an `item`, gets what can be proved from `proving`, and its
verdicts from `judging`. `conventions` ranks the rules that the authors may have used, and `words` says what was found.
"""
