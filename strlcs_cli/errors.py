"""The errors that strlcs raises on purpose. Each message names a cause and, if it can, a remedy."""


class StrlcsError(Exception):
    """The base class of every error that strlcs raises on purpose."""


class InputError(StrlcsError, ValueError):
    """A sequence, motif or file cannot be read."""


class LimitError(StrlcsError):
    """An input is too long, or the work would not fit the memory allowed."""


class UsageError(StrlcsError, ValueError):
    """An option has no such value, or does not go with another."""


class WrongType(InputError, TypeError):
    """An argument of a Python function is of a type that cannot stand for what is asked."""


def at_location(location: str, error: StrlcsError) -> StrlcsError:
    """The same error, with where it arose in front of its message."""
    return type(error)(f"{location}: {error}") if location else error
