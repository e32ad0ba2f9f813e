"""The command line. Each command imports what it needs on use, so that the others start quickly."""
