"""The errors that strlcs raises on purpose. Each message names a cause and, if it can, a remedy."""


class StrlcsError(Exception):
    """The base class of every error that strlcs raises on purpose."""


class InputError(StrlcsError, ValueError):
    """A sequence, motif or file cannot be read."""


class LimitError(StrlcsError):
    """An input is too long, or the work would not fit the memory allowed."""


class UsageError(StrlcsError, ValueError):
    """An option has no such value, or does not go with another."""
