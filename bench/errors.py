"""The one exception that the benchmark reports instead of a figure."""


class BenchError(Exception):
    """A statement or a program failed, a plan was not the one meant, or answers differed."""
