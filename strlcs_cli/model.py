"""The vocabulary that all parts share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

Alphabet = Literal["dna", "protein", "text"]
AlphabetChoice = Literal["auto", "dna", "protein", "text"]
Algorithm = Literal["cubic", "cubic-reference", "quartic", "automaton"]
AlgorithmChoice = Literal["auto", "cubic", "cubic-reference", "quartic", "automaton"]
AlignAlgorithm = Literal["gotoh", "gotoh-reference"]
EndGaps = Literal["free", "charged"]
Strand = Literal["+", "-"]
StrandChoice = Literal["forward", "reverse", "both"]
Kind = Literal["include_substring", "exclude_subsequence", "include_subsequence", "exclude_substring"]
Reason = Literal[
    "include_not_in_x",
    "include_not_in_y",
    "include_contains_exclude",
    "include_not_unbroken_in_x",
    "include_not_unbroken_in_y",
    "no_common_solution",
]

Notify = Callable[[str], None]
"""Hears a notice."""

Motif = tuple[frozenset[str], ...]
"""The letters that each place accepts."""


NO_Q: Motif = (frozenset(),)
"""Having no Q is the same as having one place that accepts nothing."""


class Constraint(NamedTuple):
    kind: Kind
    motif: Motif


@dataclass(frozen=True)
class Split:
    """Where the optimum divides into a prefix, P and a suffix; 1-based, as in the paper.

    P starts at X[i] and Y[j]. The prefix avoids Q[1..k] and the suffix avoids Q[r..t]; both are None
    without a Q. Under `quartic`, P ends by X[i] and Y[j], and r is None.
    """

    i: int
    j: int
    k: int | None
    r: int | None


@dataclass(slots=True)
class Record:
    """A named sequence, clean of everything but its letters."""

    id: str
    letters: str
    memo: dict[object, Any] = field(default_factory=dict, compare=False, repr=False)
    """What has been derived from it, for its next pair."""
    keeps_operands: bool = field(default=True, compare=False, repr=False)
