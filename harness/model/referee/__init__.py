"""The referee: `evaluator` names every rule that a plan breaks, at the times that `schedule` and `trips` give."""
