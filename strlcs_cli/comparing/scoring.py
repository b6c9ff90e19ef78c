"""The scoring that was asked for, checked, and completed for each alphabet."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from math import isfinite
from typing import get_args

from strlcs_cli.alphabets import UNKNOWN_LETTERS
from strlcs_cli.errors import UsageError
from strlcs_cli.model import Alphabet, EndGaps
from strlcs_cli.reading.matrices import builtin_matrix
from strlcs_cli.result import Scoring
from strlcs_cli.scores import Matrix, as_number, exact
from strlcs_cli.solvers.scored.scheme import FreeEnds, Scheme

DEFAULT_MATRICES: dict[Alphabet, str] = {"dna": "NUC.4.4", "protein": "BLOSUM62"}
DEFAULT_MATCH, DEFAULT_MISMATCH = 5, -4  # as NUC.4.4 has them
DEFAULT_GAP_OPEN, DEFAULT_GAP_EXTEND = 10, 0.5  # as EMBOSS needle has them


@dataclass(frozen=True, kw_only=True)
class ScoringChoice:
    matrix: Matrix | None = None
    match: float | None = None
    mismatch: float | None = None
    gap_open: float = DEFAULT_GAP_OPEN
    gap_extend: float = DEFAULT_GAP_EXTEND
    end_gaps: EndGaps = "free"
    mismatches: int = 0
    ignore_unknown: bool = False

    def __post_init__(self) -> None:
        costs = {"--gap-open": self.gap_open, "--gap-extend": self.gap_extend}
        for flag, number in {"--match": self.match, "--mismatch": self.mismatch, **costs}.items():
            if number is not None and not isfinite(number):
                raise UsageError(f"{flag} {number}: give a finite number.")
        for flag, cost in costs.items():
            if cost < 0:
                raise UsageError(f"{flag} {cost:g}: a cost is subtracted, and cannot be negative. Write {-cost:g}.")
        if self.matrix and (self.match, self.mismatch) != (None, None):
            raise UsageError("--match and --mismatch take the place of --matrix. Give one or the other.")
        if self.end_gaps not in get_args(EndGaps):
            raise UsageError(f"--end-gaps must be free or charged, not {self.end_gaps!r}.")
        if not isinstance(self.mismatches, int) or self.mismatches < 0:
            raise UsageError(f"--mismatches {self.mismatches}: give a count. The score of a mismatch is --mismatch.")


@lru_cache(maxsize=16)
def scheme_for(choice: ScoringChoice, alphabet: Alphabet) -> Scheme:
    if choice.ignore_unknown and alphabet == "text":
        raise UsageError("--ignore-unknown is for an N or a protein's X, and text has no unknown letter.")
    is_default = (choice.matrix, choice.match, choice.mismatch) == (None, None, None) and alphabet != "text"
    return Scheme(
        matrix=builtin_matrix(DEFAULT_MATRICES[alphabet]) if is_default else choice.matrix,
        stand_in="N" if alphabet == "dna" else "X",
        match=exact(DEFAULT_MATCH if choice.match is None else choice.match),
        mismatch=exact(DEFAULT_MISMATCH if choice.mismatch is None else choice.mismatch),
        gap_open=exact(choice.gap_open),
        gap_extend=exact(choice.gap_extend),
        free_ends=FreeEnds.OVERHANG if choice.end_gaps == "free" else FreeEnds.NONE,
        mismatches=choice.mismatches,
        unknown=UNKNOWN_LETTERS[alphabet] if choice.ignore_unknown else "",
    )


def describe_scoring(scheme: Scheme, pairs: Iterable[tuple[str, str]]) -> Scoring:
    """The scheme as a result records it. Of a matrix, that is the score of each pair of letters in the alignment."""
    matrix = scheme.matrix
    if not matrix:
        pairs = [(a, b) for a, b in pairs if scheme.score(a, b) != (scheme.match if a == b else scheme.mismatch)]
    return Scoring(
        matrix=matrix.name if matrix else None,
        pairs={a + b: as_number(scheme.score(a, b)) for a, b in sorted(pairs)} if matrix or pairs else None,
        match=None if matrix else as_number(scheme.match),
        mismatch=None if matrix else as_number(scheme.mismatch),
        gap_open=as_number(scheme.gap_open),
        gap_extend=as_number(scheme.gap_extend),
        end_gaps="free" if scheme.free_ends is FreeEnds.OVERHANG else "charged",
        mismatches=scheme.mismatches,
        ignore_unknown=bool(scheme.unknown),
    )
