"""The vocabulary that all parts share: records and pairs, motifs, and the paper's split."""

from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple

from msgspec import Struct

Alphabet = Literal["dna", "protein", "text"]
AlphabetChoice = Literal["auto", "dna", "protein", "text"]
Algorithm = Literal["cubic", "cubic-reference", "quartic", "automaton"]
AlgorithmChoice = Literal["auto", "cubic", "cubic-reference", "quartic", "automaton"]
AlignAlgorithm = Literal["gotoh", "gotoh-reference"]
CoverageOf = Literal["shorter", "x", "y"]
EndGaps = Literal["free", "charged"]
Strand = Literal["+", "-"]
FamilyStrandChoice = Literal["forward", "both"]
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
USUAL_BEAM_WIDTH = 30_000

Presence = Literal["unbroken", "scattered", "absent"]
"""How a sequence holds a motif: as a substring, only as a subsequence, or not at all."""

Region = tuple[int, int]
"""A first and a last position in a record, counted from 1, as users give and see them. A first position after the last
runs across the origin. Inside the package, an interval is a `range`."""

Notify = Callable[[str], None]
"""Passes a notice on to the user."""

Places = tuple[frozenset[str], ...]
"""A *place* is one position of a motif, given by the letters that it accepts. "Position" is kept for sequences."""

NO_Q: Places = (frozenset(),)
"""Having no Q is the same as having one place that accepts nothing."""


class Form(NamedTuple):
    """One form of a motif, such as an enzyme's site on one strand."""

    places: Places
    optional: int = 0
    """Bit k is set if place k may be left out, as the last two of x(1,3) may."""
    at_start: bool = False
    """PROSITE's <: the match must begin with the first letter. `at_end` is its >."""
    at_end: bool = False
    stop_letter: str = ""
    """For a protein, "*". As the last letter of a sequence it lies after the end, so a match may end before it."""
    ranges: tuple[range, ...] = ()
    """The places of each element whose count may vary, such as x(2,4)."""

    @property
    def required(self) -> Places:
        if not self.optional:
            return self.places
        return tuple(place for number, place in enumerate(self.places) if not self.optional >> number & 1)


class Motif(NamedTuple):
    """A motif occurs wherever any of its forms does. Most motifs have only one."""

    forms: tuple[Form, ...]

    @property
    def places(self) -> Places:
        """The places of a simple motif: one form of fixed length, without < or >. Empty for any other motif."""
        first = self.forms[0]
        return () if len(self.forms) > 1 or first.optional or first.at_start or first.at_end else first.places

    @property
    def is_pinned(self) -> bool:
        return any(form.at_start or form.at_end for form in self.forms)

    @property
    def unpinned(self) -> "Motif":
        """The motif without < and >. For an LCS those mean its own ends, which need not be the ends of X or Y."""
        return Motif(tuple(Form(form.places, form.optional) for form in self.forms)) if self.is_pinned else self

    @property
    def spelling(self) -> str:
        """The one string that matches the motif. Empty if several do."""
        return "".join(map(min, self.places)) if all(len(place) == 1 for place in self.places) else ""


def plain_motif(places: Iterable[frozenset[str]]) -> Motif:
    return Motif((Form(tuple(places)),))


class WrittenMotif(NamedTuple):
    """A motif as a user gave it."""

    spelling: str
    """The canonical spelling, which results show."""
    is_plain: bool
    """It was written without any notation, such as brackets, counts or hyphens."""
    in_proteins: str = ""
    """Its spelling for proteins, if that differs: they read three-letter codes, and have no other strand."""
    as_typed: str = ""
    """The text as it was given, whose case tells an enzyme's name, such as BsaI, from nucleotide codes."""
    name: str = ""
    """The id of its record, if it has a header."""


Motifs = Sequence[Sequence[WrittenMotif]]
"""The motifs of each kind, in the order of `Kind`: P, Q, subsequences to keep, and substrings to avoid."""


class Constraint(NamedTuple):
    kind: Kind
    motif: Motif


class Split(Struct, frozen=True):
    """Where the optimum divides into a prefix, P and a suffix; 1-based, as in the paper.

    P starts at X[i] and Y[j]. The prefix avoids Q[1..k] and the suffix avoids Q[r..t]; both are None
    without a Q. Under `quartic`, P ends by X[i] and Y[j], and r is None.
    """

    i: int
    j: int
    k: int | None
    r: int | None


class Composition(NamedTuple):
    """What tells nucleotides from protein. The letter X does not count, since it masks letters in both."""

    has_unmasked: bool
    share_of_bases: float
    """The share of ACGTUN among the unmasked letters; 1 if there are none."""
    foreign: str
    """The first letter that is no nucleotide code, if any."""

    @property
    def is_mostly_bases(self) -> bool:
        return self.has_unmasked and self.share_of_bases >= 0.9


# Objects that are made for every read are msgspec's Structs, which are built five times as quickly as dataclasses.
class Record(Struct):
    """A named sequence as it was read, with blanks, gaps and numbers removed."""

    id: str
    letters: str
    qualities: str = ""
    """FASTQ's quality characters, one for each letter."""
    is_typed: bool = False
    """It was given as an argument, and not read from a file."""
    is_text: bool = False
    """It, or the sequence typed beside it, has digits or signs and no letter. So nothing was removed from it."""
    composition: Composition | None = None
    """Filled in when the alphabet is first detected."""


class Pair(Struct):
    """Two records to compare. Where reads are mapped, X is the reference and Y the read."""

    x: Record
    y: Record
    x_index: int = 0
    """Which record of its file X is, counted from 0."""
    y_index: int = 0
