"""Tables with a value for each instance: a paper's claims, or the user's best-known values."""
