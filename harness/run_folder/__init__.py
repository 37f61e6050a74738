"""A run folder: what it holds, and the one class that reads it. Private.

The record of a campaign is three files: the `manifest`, the `journal` and the `kept_instances`. `reader` opens them
together. `resuming` and `merging` add to a folder, and refuse whatever would mix unlike runs.
"""
