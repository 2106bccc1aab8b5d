"""A module a suite.  Each has run(bench), which prints Markdown tables."""
