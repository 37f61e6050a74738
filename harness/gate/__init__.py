"""`harness check`: whether quality has fallen since a baseline. Private.

`baseline` reads and writes that file, `pairing` sets the runs side by side, and `checking` gives the verdict. Under a
time limit it takes the tests of `timed`.
"""
