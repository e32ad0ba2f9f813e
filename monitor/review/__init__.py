"""The review pages, the web API and the report."""
