"""Exact comparison of sequences under motifs. The names listed here are the whole public API."""

from strlcs_cli.errors import InputError, LimitError, StrlcsError, UsageError

__version__ = "0.6.0"
__all__ = [
    "AlignResult",
    "FamilyResult",
    "InputError",
    "LimitError",
    "Result",
    "StrlcsError",
    "UsageError",
    "align",
    "align_hits",
    "align_many",
    "solve",
    "solve_all",
    "solve_family",
    "solve_many",
    "view",
]

# The rest loads on first use, so that the command can answer Ctrl-C from its first moment.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from strlcs_cli.api import align, align_hits, align_many, solve, solve_all, solve_family, solve_many, view
    from strlcs_cli.result import AlignResult, FamilyResult, Result
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from strlcs_cli import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
