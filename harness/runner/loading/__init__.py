"""From what the user typed to a solver that can be called."""
