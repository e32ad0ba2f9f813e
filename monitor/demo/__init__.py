"""A whole station on simulated records."""
