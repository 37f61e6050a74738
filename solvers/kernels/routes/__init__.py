"""A solution as routes with sorties."""
