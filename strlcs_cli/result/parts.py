"""The parts of a result."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from strlcs_cli.model import EndGaps, Kind, Region, Strand, WrittenMotif


@dataclass(frozen=True)
class SequenceInfo:
    id: str
    length: int
    strand: Strand = "+"
    strand_tied: bool = False
    """Both strands were tried and did equally well, so `strand` says nothing about the sequence."""
    region: Region | None = None
    """The stretch of the record that was compared, whose letters `length` counts."""
    record_length: int | None = None
    """The length of the whole record. Set only together with `region`."""

    def position(self, letter: int) -> int:
        """The 1-based position in the record of a letter, given by its 0-based index among the letters compared."""
        offset = self.length - 1 - letter if self.strand == "-" else letter
        if self.region and self.record_length:
            return (self.region[0] - 1 + offset) % self.record_length + 1
        return offset + 1

    def in_file(self, letters: range) -> Region:
        """The first and last position in the record of a range of the letters compared."""
        if self.strand == "+" and not self.region:
            return letters.start + 1, letters.stop
        first, last = self.position(letters[0]), self.position(letters[-1])
        return (last, first) if self.strand == "-" else (first, last)

    def count(self, stretch: Region) -> int:
        """How many letters lie from a first to a last position in the record."""
        return (stretch[1] - stretch[0]) % (self.record_length or self.length) + 1

    def start_of(self, stretch: Region) -> int:
        """How many of the letters compared come before a stretch of the record."""
        first, last = stretch
        offset = (last if self.strand == "-" else first) - (self.region[0] if self.region else 1)
        offset %= self.record_length or self.length
        return self.length - 1 - offset if self.strand == "-" else offset

    def letters_of(self, stretch: Region) -> range:
        """A stretch of the record as letters compared. On a circle they may run on past its length."""
        return range(start := self.start_of(stretch), start + self.count(stretch))

    def narrowed_to(self, stretch: Region) -> "SequenceInfo":
        return replace(
            self, region=stretch, length=self.count(stretch), record_length=self.record_length or self.length
        )

    @property
    def before_origin(self) -> int:
        """How many of the letters compared come before the record's origin; 0 if they do not cross it."""
        if not self.region or not self.record_length or self.region[0] <= self.region[1]:
            return 0
        return self.region[1] if self.strand == "-" else self.record_length - self.region[0] + 1

    def _json(self) -> dict[str, object]:
        fields: dict[str, object] = {"id": self.id, "length": self.length}
        if self.region:
            fields |= {"region": list(self.region), "record_length": self.record_length}
        return fields


@dataclass(frozen=True)
class Constraints:
    """The motifs as text."""

    include_substring: tuple[str, ...] = ()
    exclude_subsequence: tuple[str, ...] = ()
    include_subsequence: tuple[str, ...] = ()
    exclude_substring: tuple[str, ...] = ()


def spell_constraints(of_each_kind: Iterable[Iterable[WrittenMotif]], *, in_proteins: bool = False) -> Constraints:
    def spelt(motif: WrittenMotif) -> str:
        return motif.in_proteins if in_proteins and motif.in_proteins else motif.spelling

    return Constraints(*(tuple(map(spelt, motifs)) for motifs in of_each_kind))


def list_motifs(constraints: Constraints) -> list[tuple[Kind, str]]:
    return [(kind, motif) for kind, motifs in vars(constraints).items() for motif in motifs]  # type: ignore[misc]


@dataclass(frozen=True)
class MotifSpans:
    """The first and last position of P in the LCS, in X and in Y; 1-based and inclusive."""

    lcs: tuple[int, int]
    x: tuple[int, int]
    y: tuple[int, int]


@dataclass(frozen=True)
class Stretches:
    """A first and a last position in X and in Y; 1-based, inclusive, and counted along the records in their files."""

    x: tuple[int, int]
    y: tuple[int, int]


def locate_in_files(x: SequenceInfo, y: SequenceInfo, in_x: range, in_y: range) -> Stretches:
    """Ranges of the letters compared, as positions in the files."""
    return Stretches(x.in_file(in_x), y.in_file(in_y))


@dataclass(frozen=True)
class Alignment:
    """A CIGAR with X as the reference, and the two rows with `-` for gaps."""

    cigar: str
    x: str
    y: str


@dataclass(frozen=True, kw_only=True)
class Scoring:
    """Everything that is needed to score the alignment again."""

    matrix: str | None
    pairs: dict[str, float] | None = field(hash=False)
    """The score of each pair of letters that shares a column, X's first, with T for U. Without a matrix, only of
    those that `match` and `mismatch` do not score."""
    match: float | None
    mismatch: float | None
    gap_open: float
    gap_extend: float
    end_gaps: EndGaps
    mismatches: int
    ignore_unknown: bool = False

    def of_pair(self, a: str, b: str) -> float:
        usual = self.match if a == b else self.mismatch
        pairs = self.pairs or {}
        return pairs[a + b] if usual is None else pairs.get(a + b, usual)


@dataclass(frozen=True)
class ColumnCounts:
    """Similarities include identities, and gaps include end gaps."""

    columns: int
    identities: int
    similarities: int
    gaps: int
    end_gaps: int
    unknown: int = 0
    """Under --ignore-unknown, the overlap's columns with an unknown letter. They are no identities."""
