"""Levels, alert policy, messages and channels. Knows nothing of slopes or of the store."""
