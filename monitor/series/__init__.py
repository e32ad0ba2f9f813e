"""A point's readings as arrays: raw, conditioned, and thinned for assessment."""
