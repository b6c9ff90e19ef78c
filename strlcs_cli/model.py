"""What solvers are given and what they return."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

Alphabet = Literal["dna", "protein", "text"]
AlphabetChoice = Literal["auto", "dna", "protein", "text"]
Algorithm = Literal["cubic", "cubic-reference", "quartic", "automaton"]
AlgorithmChoice = Literal["auto", "cubic", "cubic-reference", "quartic", "automaton"]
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

Motif = tuple[frozenset[str], ...]
"""The letters that each place accepts."""


NO_Q: Motif = (frozenset(),)
"""Having no Q is the same as having one place that accepts nothing."""


class Constraint(NamedTuple):
    kind: Kind
    motif: Motif


@dataclass(frozen=True, eq=False)
class MotifSet:
    """The constraints, parsed. A batch makes them once, and what follows from them is cached by identity."""

    each: tuple[Constraint, ...] = ()
    anchored: bool = False

    def of_kind(self, kind: Kind) -> list[Motif]:
        return [constraint.motif for constraint in self.each if constraint.kind == kind]

    @cached_property
    def p(self) -> str:
        """The paper's P, where each of its places holds one letter. Empty if there is none."""
        return "".join(min(place) for motif in self.of_kind("include_substring") for place in motif)

    @cached_property
    def q(self) -> Motif:
        """The paper's Q."""
        return next(iter(self.of_kind("exclude_subsequence")), NO_Q)

    @cached_property
    def p_is_degenerate(self) -> bool:
        return any(len(place) > 1 for motif in self.of_kind("include_substring") for place in motif)


@dataclass(frozen=True)
class Letters:
    """A sequence as solvers compare it. `memo` lets them keep, between pairs, what depends on it alone."""

    text: str
    memo: dict[object, Any] = field(default_factory=dict, compare=False, repr=False)


@dataclass(frozen=True)
class Problem:
    x: Letters
    y: Letters
    symbols: str
    """Every letter that X and Y may have in common."""
    motifs: MotifSet

    @property
    def p(self) -> str:
        return self.motifs.p

    @property
    def q(self) -> Motif:
        return self.motifs.q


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


@dataclass(frozen=True)
class Solution:
    length: int
    split: Split | None = None
    steps: str | None = None
    """The path through X and Y: `=` takes a letter of both, `D` skips one of X, `I` one of Y."""
    unconstrained_length: int | None = None
    """Set by a solver that finds it on the way."""


@dataclass(frozen=True)
class Record:
    """A named sequence, clean of everything but its letters."""

    id: str
    letters: str
