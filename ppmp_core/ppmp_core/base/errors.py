"""The one exception that stands for a user's mistake."""


class PPMPError(ValueError):
    """Bad input. The message says where, what, and what to do; commands print it bare."""
