"""Builds the manual as a site. It is not part of the package that users install.

`site` gathers the pages for MkDocs. `commands` and `best_known` write the pages that are made from the code and from
the records.
"""
