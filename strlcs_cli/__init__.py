"""Exact constrained longest common subsequences. The names listed here are the whole public API."""

from strlcs_cli.api import solve
from strlcs_cli.errors import InputError, LimitError, StrlcsError, UsageError
from strlcs_cli.result import Result

__version__ = "0.1.0"
__all__ = ["InputError", "LimitError", "Result", "StrlcsError", "UsageError", "solve"]
