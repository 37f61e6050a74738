"""Whether a solver has changed: hashes of its code, and of all that it reads."""
