"""Who wins, and how surely."""
