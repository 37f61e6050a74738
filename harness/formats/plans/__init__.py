"""Plans in our own format and in those of other programs. `plan_files` reads any of them."""
