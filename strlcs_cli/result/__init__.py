"""The result of a comparison. Its fields are those of the JSON, which docs/results.md describes."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field, is_dataclass, replace
from typing import Any, Literal, TypeVar, cast

from strlcs_cli.model import (
    Algorithm,
    AlignAlgorithm,
    Alphabet,
    EndGaps,
    Kind,
    Reason,
    Region,
    Split,
    Strand,
    WrittenMotif,
)

SCHEMA_VERSION = 1
ALIGN_SCHEMA_VERSION = 1

Part = TypeVar("Part")


def assemble(kind: type[Part], fields: dict[str, Any]) -> Part:
    """The same as `kind(**fields)` for a frozen dataclass, given all its fields.

    The constructor sets frozen fields one by one, which for a short read takes longer than reading it.
    """
    part = object.__new__(kind)
    object.__setattr__(part, "__dict__", fields)
    return part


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


def spell_constraints(of_each_kind: Iterable[Iterable[WrittenMotif]]) -> Constraints:
    return Constraints(*(tuple(motif.spelling for motif in motifs) for motifs in of_each_kind))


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
    return assemble(Stretches, {"x": x.in_file(in_x), "y": y.in_file(in_y)})


@dataclass(frozen=True)
class Alignment:
    """A CIGAR with X as the reference, and the two rows with `-` for gaps."""

    cigar: str
    x: str
    y: str


@dataclass(frozen=True, kw_only=True)
class BaseResult:
    """What every kind of comparison reports."""

    status: Literal["optimal", "infeasible"]
    reason: Reason | None
    alphabet: Alphabet
    x: SequenceInfo
    y: SequenceInfo
    constraints: Constraints
    alignment: Alignment | None
    sites: tuple[Stretches, ...] | None = None

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return cast(dict[str, Any], _plain(self._json()))

    @abstractmethod
    def _json(self) -> dict[str, Any]:
        """The JSON's fields, in order. Tuples and dataclasses are left for the encoder."""

    def _inputs(self) -> dict[str, Any]:
        y = self.y._json()
        y["strand"] = self.y.strand
        if self.y.strand_tied:
            y["strand_tied"] = True
        return {"alphabet": self.alphabet, "x": self.x._json(), "y": y, "constraints": self.constraints}


@dataclass(frozen=True, kw_only=True)
class Result(BaseResult):
    """An LCS, or with `status` "infeasible" the `reason` that there is none."""

    algorithm: Algorithm
    anchored: bool
    length: int | None
    unconstrained_length: int
    lcs: str | None
    split: Split | None
    motif: MotifSpans | None

    @property
    def identity(self) -> float | None:
        """The share of the letters of X and Y that are in the LCS."""
        letters = self.x.length + self.y.length
        return None if self.length is None else 2 * self.length / letters if letters else 1.0

    def _json(self) -> dict[str, Any]:
        return {
            "schema_version": SCHEMA_VERSION,
            "status": self.status,
            "reason": self.reason,
            "algorithm": self.algorithm,
            **self._inputs(),
            **({"anchored": True} if self.anchored else {}),
            "length": self.length,
            "unconstrained_length": self.unconstrained_length,
            "lcs": self.lcs,
            "split": self.split,
            "motif": self.motif,
            "sites": self.sites,
            "alignment": self.alignment,
        }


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


@dataclass(frozen=True, kw_only=True)
class AlignResult(BaseResult):
    """A scored alignment, or with `status` "infeasible" the `reason` that there is none."""

    reason_motif: str | None
    algorithm: AlignAlgorithm
    scoring: Scoring
    score: float | None
    unconstrained_score: float
    overlap: Stretches | None
    counts: ColumnCounts | None
    local: bool = False
    """The rows hold only the hit, which lies at `overlap`."""
    bits: float | None = None
    evalue: float | None = None
    """Only a local alignment has these two, and only under a scoring whose statistics are published."""
    circular: bool = False
    """X and Y are whole circles, so every gap is an inner one."""
    position_tied: bool = False
    """Y scores as well at another place in X, so `overlap` may be the wrong one."""

    @property
    def identity(self) -> float | None:
        """The identities over the columns of the overlap."""
        return self.counts.identities / (self._compared_columns() or 1) if self.counts else None

    @property
    def coverage(self) -> float | None:
        """The share of the shorter sequence that lies inside the overlap."""
        if not self.overlap:
            return 0.0 if self.counts else None
        shorter, inside = (self.x, self.overlap.x) if self.x.length < self.y.length else (self.y, self.overlap.y)
        return shorter.count(inside) / shorter.length

    def _compared_columns(self) -> int:
        """The columns of the overlap, or all those of two circles, less any that --ignore-unknown leaves out."""
        counts, overlap = self.counts, self.overlap
        if not counts or not overlap:
            return 0
        if self.circular:
            return counts.columns - counts.unknown
        paired = counts.columns - counts.gaps
        return self.x.count(overlap.x) + self.y.count(overlap.y) - paired - counts.unknown

    def _json(self) -> dict[str, Any]:
        return {
            "schema_version": ALIGN_SCHEMA_VERSION,
            "kind": "align",
            "status": self.status,
            "reason": self.reason,
            "reason_motif": self.reason_motif,
            "algorithm": self.algorithm,
            **self._inputs(),
            **({"local": True} if self.local else {}),
            **({"circular": True} if self.circular else {}),
            "scoring": self.scoring,
            "score": self.score,
            "unconstrained_score": self.unconstrained_score,
            **({"bits": self.bits, "evalue": self.evalue} if self.local else {}),
            "sites": self.sites,
            "overlap": self.overlap,
            **({"position_tied": True} if self.position_tied else {}),
            "counts": self.counts,
            "alignment": self.alignment,
        }


AnyResult = Result | AlignResult


def sides_of_rows(result: AnyResult) -> tuple[SequenceInfo, SequenceInfo]:
    """The letters of X and of Y that the rows hold: all that were compared, or those of a local hit."""
    if isinstance(result, AlignResult) and result.local and result.overlap:
        return result.x.narrowed_to(result.overlap.x), result.y.narrowed_to(result.overlap.y)
    return result.x, result.y


def _plain(value: object) -> object:
    if isinstance(value, tuple):
        return [_plain(each) for each in value]
    fields = vars(value) if is_dataclass(value) else value
    return {name: _plain(each) for name, each in fields.items()} if isinstance(fields, dict) else value
