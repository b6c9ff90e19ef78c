"""The vocabulary that all parts share."""

from collections.abc import Callable, Iterable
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

Region = tuple[int, int]
"""A first and a last position of a record, from 1. A first after the last runs across the origin."""

Notify = Callable[[str], None]
"""Hears a notice."""

Places = tuple[frozenset[str], ...]
"""The letters that each place accepts."""

NO_Q: Places = (frozenset(),)
"""Having no Q is the same as having one place that accepts nothing."""


class Chain(NamedTuple):
    """One way to match a motif."""

    places: Places
    optional: int = 0
    """A bit for each place that may be left out."""
    at_start: bool = False
    at_end: bool = False

    @property
    def required(self) -> Places:
        if not self.optional:
            return self.places
        return tuple(place for number, place in enumerate(self.places) if not self.optional >> number & 1)


class Motif(NamedTuple):
    """It is found where any of its chains is. Most have one."""

    chains: tuple[Chain, ...]

    @property
    def places(self) -> Places:
        """Those of a motif that is one chain with no range and no end. Empty for any other."""
        first = self.chains[0]
        return () if len(self.chains) > 1 or first.optional or first.at_start or first.at_end else first.places

    @property
    def has_ends(self) -> bool:
        return any(chain.at_start or chain.at_end for chain in self.chains)

    @property
    def without_ends(self) -> "Motif":
        """For looking in X or Y, when the ends are those of the LCS."""
        return Motif(tuple(Chain(chain.places, chain.optional) for chain in self.chains)) if self.has_ends else self

    @property
    def spelling(self) -> str:
        """The only string that it is, or none."""
        return "".join(map(min, self.places)) if all(len(place) == 1 for place in self.places) else ""


def plain_motif(places: Iterable[frozenset[str]]) -> Motif:
    return Motif((Chain(tuple(places)),))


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


class Composition(NamedTuple):
    """What tells nucleotides from protein. X counts for neither, as both are masked with it."""

    has_unmasked: bool
    share_of_bases: float
    """Of ACGTUN among the unmasked letters; 1 if there are none."""
    foreign: str
    """The first letter that is no nucleotide code, if any."""

    @property
    def is_mostly_bases(self) -> bool:
        return self.has_unmasked and self.share_of_bases >= 0.9


@dataclass(slots=True)
class Record:
    """A named sequence, clean of everything but its letters."""

    id: str
    letters: str
    qualities: str = field(default="", compare=False, repr=False)
    """Those of FASTQ, one for each letter."""
    composition: Composition | None = field(default=None, compare=False, repr=False)
    """Once it has been looked at."""
    memo: dict[object, Any] = field(default_factory=dict, compare=False, repr=False)
    """What has been derived from it, for its next pair."""
    keeps_operands: bool = field(default=True, compare=False, repr=False)
