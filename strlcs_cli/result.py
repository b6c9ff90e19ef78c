"""The three kinds of result: an LCS, a scored alignment, and the LCS of a family.

Each is declared once, as a msgspec Struct. The declaration decides how it is written as JSON, what its schema says and
how a stored result is read. The JSON has the fields in the order of their declaration. In a class with `omit_defaults`,
a field that has its default value is left out.
"""

import json
from collections.abc import Callable
from reprlib import Repr
from typing import Annotated, Any, ClassVar, Literal, TypeVar, get_args

import msgspec
from msgspec import UNSET, Meta, Struct, field
from msgspec.structs import astuple, replace

from strlcs_cli.model import Algorithm, AlignAlgorithm, Alphabet, EndGaps, Kind, Motifs, Reason, Region, Split, Strand

SCHEMA_VERSION: Literal[1] = 1
FIRST_INEXACT_COUNT = 2**53  # jq and R would round a count this large, so it is written as null

FamilyStatus = Literal["optimal", "feasible", "infeasible", "unknown"]
FamilyReason = Literal[
    "include_not_in_member", "include_not_unbroken_in_member", "include_contains_exclude", "no_common_solution"
]


def about(description: str) -> Meta:
    """A field's description in the schema."""
    return Meta(description=description)


def cigar_of(operations: str) -> Meta:
    """The schema's pattern for a CIGAR. msgspec does not test it, since `verify` checks each CIGAR against its rows."""
    return Meta(extra_json_schema={"pattern": f"^([1-9][0-9]*[{operations}])*$"})


def always_written(default: object) -> Any:
    """A default that is written to the JSON even under `omit_defaults`, which ignores defaults made by a factory."""
    return field(default_factory=lambda: default)


Count = Annotated[int, Meta(ge=0)]
Position = Annotated[int, Meta(ge=1)]
NonNegative = Annotated[float, Meta(ge=0)]
Score = int | float  # with float alone, a stored score of 46 would be read, and then shown, as 46.0
Cost = Count | NonNegative
Span = Annotated[tuple[Position, Position], about("A first and a last position, counted from 1.")]
MotifTexts = tuple[Annotated[str, Meta(min_length=1)], ...]
Name = Annotated[str | None, about("Only under --sheet or --each-motif: the name of the row or of the motif.")]
Version = Annotated[str | None, about("The release that wrote the result. Absent before release 0.5.0.")]
BlamedMotif = Annotated[str | None, about("The motif that the reason refers to.")]


class SequenceInfo(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """The letters of a record that were compared."""

    id: str
    length: Annotated[Count, about("The number of letters compared.")]
    region: Annotated[Span | None, about("Only if a region was compared, or the record was rotated.")] = None
    record_length: Annotated[Position | None, about("The length of the whole record. Present with region.")] = None

    @property
    def strand(self) -> Strand:
        """Always the forward strand, since only Y is ever reversed."""
        return "+"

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
        """The indices of a stretch of the record among the letters compared. On a circle they may pass the end."""
        return range(start := self.start_of(stretch), start + self.count(stretch))

    def narrowed_to(self, stretch: Region) -> "SequenceInfo":
        """The same record and strand, as if only this stretch had been compared."""
        whole = self.record_length or self.length
        return replace(self, region=stretch, length=self.count(stretch), record_length=whole)

    @property
    def before_origin(self) -> int:
        """How many of the letters compared come before the record's origin; 0 if they do not cross it."""
        if not self.region or not self.record_length or self.region[0] <= self.region[1]:
            return 0
        return self.region[1] if self.strand == "-" else self.record_length - self.region[0] + 1


class StrandInfo(SequenceInfo, frozen=True, kw_only=True, omit_defaults=True):
    """The letters of Y that were compared, and their strand."""

    strand: Strand
    strand_tied: Annotated[bool, about("Only if both strands were tried and did equally well.")] = False
    file: Annotated[str | None, about("Only in a batch with several files as Y.")] = None


class Constraints(Struct, frozen=True):
    """The motifs, in their canonical spelling."""

    include_substring: MotifTexts
    exclude_subsequence: MotifTexts
    include_subsequence: MotifTexts
    exclude_substring: MotifTexts


class MotifSpans(Struct, frozen=True):
    """Where P lies in the LCS, in X and in Y, counted along the letters compared."""

    lcs: Span
    x: Span
    y: Span


class Stretches(Struct, frozen=True):
    """A stretch of X and one of Y, counted along their records. A first position after the last crosses the origin."""

    x: Span
    y: Span


class Alignment(Struct, frozen=True):
    """The two rows, with - for gaps, and their CIGAR, in which D is a letter of X alone and I one of Y alone."""

    cigar: Annotated[str, cigar_of("=XID")]
    x: str
    y: str


class Scoring(Struct, frozen=True, kw_only=True):
    """Everything that is needed to score the alignment again."""

    matrix: str | None
    pairs: Annotated[
        dict[str, Score] | None,
        about(
            "The score of each pair of letters that share a column, with X's letter first. "
            "Without a matrix, only the pairs that do not get the usual match or mismatch score."
        ),
    ]
    match: Score | None
    mismatch: Score | None
    gap_open: Cost
    gap_extend: Cost
    end_gaps: EndGaps
    mismatches: Annotated[Count, about("How many mismatches an occurrence of P may have.")]
    ignore_unknown: Annotated[bool, about("Whether unknown letters score 0. Absent before release 0.3.0.")] = False

    def __hash__(self) -> int:
        return hash((self.matrix, self.match, self.mismatch, self.gap_open, self.gap_extend))  # a dict has no hash

    def of_pair(self, a: str, b: str) -> float:
        """The score of a column with the letter `a` of X and the letter `b` of Y."""
        usual = self.match if a == b else self.mismatch
        pairs = self.pairs or {}
        return pairs[a + b] if usual is None else pairs.get(a + b, usual)


class ColumnCounts(Struct, frozen=True):
    """The columns of an alignment, counted by kind. Similarities include identities, and gaps include end gaps."""

    columns: Count
    identities: Count
    similarities: Count
    gaps: Count
    end_gaps: Count
    unknown: Annotated[
        Count, about("The columns of the overlap that are ignored for an unknown letter. Absent before release 0.3.0.")
    ] = 0


class Chance(Struct, frozen=True):
    """The lengths of the plain LCS of X with shuffles of Y."""

    shuffles: Position
    mean: NonNegative
    sd: Annotated[NonNegative | None, about("Their sample standard deviation. Null for a single shuffle.")]
    as_long: Annotated[Count, about("How many of them reach unconstrained_length.")]


class PaperTables(Struct, frozen=True):
    """The tables of the paper's cubic algorithm. Without Q, v and h have one layer, in which nothing is avoided."""

    v: Annotated[list[list[list[Count]]], about("v[k-1][i][j] is v(i, j, k).")]
    h: Annotated[list[list[list[Count]]], about("h[r-1][i-1][j-1] is h(i, j, r).")]
    lx: Annotated[list[Count], about("lx[i-1] is the end of the window of P that starts at X[i], or 0.")]
    ly: list[Count]
    alpha: Annotated[list[Count], about("alpha[k-1] is the length of the longest prefix of Q[k..t] within P.")]


_BRIEF = Repr()
_BRIEF.maxstring = 50


class BaseResult(Struct, frozen=True):
    _repr_html_: ClassVar[Callable[[Any], str]]
    """How a notebook shows a result. api.py sets it, since the formats depend on this module."""

    def __repr__(self) -> str:
        """The gist, since the rows of a genome would fill a screen. `to_dict` has everything."""
        fields = {f"{name}.id": side.id for name in "xy" if (side := getattr(self, name, None))}
        names = "status", "reason", "length", "upper_bound", "score", "lcs", "split", "overlap", "safe_length"
        fields |= {name: value for name in names if (value := getattr(self, name, None)) is not None}
        shown = (f"{name}={_BRIEF.repr(each) if isinstance(each, str) else each}" for name, each in fields.items())
        public = next(each for each in type(self).__mro__ if BaseResult in each.__bases__)
        return f"{public.__name__}({', '.join(shown)}, ...)"

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        fields: dict[str, Any] = json.loads(self.to_json())
        return fields

    def to_json(self) -> str:
        """The result as one line of JSON, in ASCII."""
        try:
            return msgspec.json.format(msgspec.json.encode(self), indent=0).decode("ascii")
        except UnicodeError:  # msgspec is five times as quick as the standard library, but cannot escape to ASCII
            return json.dumps(msgspec.to_builtins(self))


class Result(BaseResult, frozen=True, kw_only=True, omit_defaults=True):
    """An LCS, or with the status "infeasible" the reason why there is none."""

    name: Name = None
    schema_version: Literal[1]
    strlcs_version: Version = None
    status: Literal["optimal", "infeasible"]
    reason: Annotated[Reason | None, about("Why there is no solution. Null if there is one.")]
    reason_motif: BlamedMotif = always_written(None)
    algorithm: Algorithm
    alphabet: Alphabet
    x: SequenceInfo
    y: StrandInfo
    constraints: Constraints
    anchored: Annotated[bool, about("Only under --anchored: P lies unbroken in X and in Y.")] = False
    length: Annotated[Count | None, about("The length of the constrained LCS.")]
    unconstrained_length: Annotated[Count, about("The length of the plain LCS of X and the reported strand of Y.")]
    optima: Annotated[
        Count | None, about("Only under --count-optima: how many strings are optimal. Null from 2^53 on.")
    ] = None
    log10_optima: Annotated[NonNegative | None, about("Present with optima. Null if there is no solution.")] = None
    rank: Annotated[Position, about("The rank of a further optimum under --max-optima. The first has none.")] = field(
        name="optimum", default=1
    )
    lcs: Annotated[str | None, about("Null under --length-only.")]
    split: Annotated[Split | None, about("The paper's (i*, j*, k*, r*). Null without P, and under automaton.")]
    motif: Annotated[MotifSpans | None, about("Where the first P lies. Null without P or an LCS.")]
    sites: Annotated[
        tuple[Stretches, ...] | None,
        about("Where each P lies. Null under --length-only, and absent before release 0.2.0."),
    ] = always_written(None)
    alignment: Alignment | None
    safe: Annotated[
        tuple[Stretches, ...] | None,
        about("Only under --safe-pairs: the runs of pairs that every optimum has. Null if there is no solution."),
    ] = None
    safe_length: Annotated[Count | None, about("Present with safe: the number of those pairs.")] = None
    chance: Annotated[Chance | None, about("Only under --shuffles.")] = None
    tables: Annotated[PaperTables | None, about("Only under --show-tables.")] = None
    identity_of_known: Any = UNSET
    """The identity of X and Y without their unknown letters. It is set only if they have some and an output needs it.
    It is a number or None, or a function that gives that. It is the one field that is not part of the JSON."""

    # An LCS has these attributes of an AlignResult too, so that a writer need not ask which kind of result it has.
    local: ClassVar[bool] = False
    position_tied: ClassVar[bool] = False
    allowed_mismatches: ClassVar[int] = 0

    @property
    def value(self) -> int | None:
        """What results are ranked by: the length of an LCS, or the score of an alignment."""
        return self.length

    @property
    def unconstrained_value(self) -> int:
        return self.unconstrained_length

    @property
    def has_count(self) -> bool:
        """Whether the optima were counted."""
        return self.optima is not None or self.log10_optima is not None

    @property
    def sides_of_rows(self) -> tuple[SequenceInfo, SequenceInfo]:
        """The letters of X and of Y that the alignment's two rows hold."""
        return self.x, self.y

    @property
    def has_rows(self) -> bool:
        """Whether there is an alignment to show."""
        return self.alignment is not None

    @property
    def is_empty(self) -> bool:
        """Whether there is a solution, but it pairs no letters."""
        return self.length == 0

    @property
    def identity(self) -> float | None:
        """The share of their letters that X and Y have in their LCS, once their unknown letters are taken out."""
        if (known := self.identity_of_known) is not UNSET:
            identity: float | None = known() if callable(known) else known
            return identity
        return lcs_identity(self.length, self.x, self.y)

    def to_json(self) -> str:
        return BaseResult.to_json(self if self.identity_of_known is UNSET else replace(self, identity_of_known=UNSET))


class CountedResult(Result, frozen=True, kw_only=True, omit_defaults=True):
    """An LCS whose optima were counted. Its JSON has the count even where that is null."""

    optima: Count | None = always_written(None)
    log10_optima: NonNegative | None = always_written(None)


class SafeResult(Result, frozen=True, kw_only=True, omit_defaults=True):
    """An LCS whose safe pairs were sought. Its JSON has them even where they are null."""

    safe: tuple[Stretches, ...] | None = always_written(None)
    safe_length: Count | None = always_written(None)


class CountedSafeResult(CountedResult, frozen=True, kw_only=True, omit_defaults=True):
    """Both of the above."""

    safe: tuple[Stretches, ...] | None = always_written(None)
    safe_length: Count | None = always_written(None)


def lcs_result_type(*, is_counted: bool, has_safe_pairs: bool) -> type[Result]:
    if has_safe_pairs:
        return CountedSafeResult if is_counted else SafeResult
    return CountedResult if is_counted else Result


class AlignResult(BaseResult, frozen=True, kw_only=True, omit_defaults=True):
    """A scored alignment, or with the status "infeasible" the reason why there is none."""

    name: Name = None
    schema_version: Literal[1]
    strlcs_version: Version = None
    kind: Literal["align"]
    status: Literal["optimal", "infeasible"]
    reason: Annotated[Reason | None, about("Why there is no solution. Null if there is one.")]
    reason_motif: BlamedMotif
    algorithm: AlignAlgorithm
    alphabet: Alphabet
    x: SequenceInfo
    y: StrandInfo
    constraints: Constraints
    local: Annotated[bool, about("Only under --local: the rows hold only the hit, which lies at overlap.")] = False
    hit: Annotated[Position, about("The rank of a further local hit. The first has none.")] = 1
    circular: Annotated[bool, about("Only if X and Y are whole circles, which have no end gaps.")] = False
    scoring: Scoring
    score: Score | None
    unconstrained_score: Score
    bits: Annotated[Score | None, about("Present with local. Null unless the scoring has published statistics.")] = None
    evalue: Annotated[NonNegative | None, about("Present with local. For this pair alone; null if bits is.")] = None
    sites: Annotated[
        tuple[Stretches, ...] | None,
        about("Where each P is conserved: the first of its occurrences with the fewest mismatches."),
    ]
    overlap: Annotated[Stretches | None, about("The stretches from the first pair of letters to the last.")]
    position_tied: Annotated[bool, about("Only if Y scores as well at another position in X.")] = False
    counts: ColumnCounts | None
    alignment: Alignment | None

    @property
    def value(self) -> float | None:
        return self.score

    @property
    def unconstrained_value(self) -> float:
        return self.unconstrained_score

    @property
    def sides_of_rows(self) -> tuple[SequenceInfo, SequenceInfo]:
        if self.local and self.overlap:
            return self.x.narrowed_to(self.overlap.x), self.y.narrowed_to(self.overlap.y)
        return self.x, self.y

    @property
    def has_rows(self) -> bool:
        return (self.overlap if self.local else self.alignment) is not None

    @property
    def is_empty(self) -> bool:
        return self.score is not None and not self.overlap

    @property
    def allowed_mismatches(self) -> int:
        return self.scoring.mismatches

    @property
    def identity(self) -> float | None:
        """The share of the overlap's columns that are identities."""
        if not self.counts or not self.x.length + self.y.length:
            return None
        return self.counts.identities / (self._compared_columns() or 1)

    @property
    def coverage(self) -> float | None:
        """The share of the shorter sequence that lies inside the overlap."""
        return self.coverage_of("x" if self.x.length < self.y.length else "y")

    def coverage_of(self, name: Literal["x", "y"]) -> float | None:
        if not self.overlap:
            return 0.0 if self.counts else None
        side, inside = (self.x, self.overlap.x) if name == "x" else (self.y, self.overlap.y)
        return side.count(inside) / side.length

    def _compared_columns(self) -> int:
        """The columns of the overlap, or all those of two circles, less any that are ignored for an unknown letter."""
        counts, overlap = self.counts, self.overlap
        if not counts or not overlap:
            return 0
        if self.circular:
            return counts.columns - counts.unknown
        paired = counts.columns - counts.gaps
        return self.x.count(overlap.x) + self.y.count(overlap.y) - paired - counts.unknown


class LocalResult(AlignResult, frozen=True, kw_only=True, omit_defaults=True):
    """A local alignment. Its JSON has bits and an E-value even where they are null."""

    bits: Score | None = always_written(None)
    evalue: NonNegative | None = always_written(None)


class Member(Struct, frozen=True, kw_only=True):
    """One sequence of a family."""

    id: str
    length: Count
    strand: Annotated[Strand, about("The strand that was compared. Absent in release 0.5.0.")] = "+"
    row: Annotated[str | None, about("Its row of the alignment, on that strand, with - for gaps.")]
    sites: Annotated[tuple[Span, ...] | None, about("Where each P lies, counted along the record.")]

    @property
    def compared(self) -> StrandInfo:
        """For converting between positions in the record and letters of the row."""
        return StrandInfo(id=self.id, length=self.length, strand=self.strand)


class FamilyResult(BaseResult, frozen=True, kw_only=True):
    """The longest common subsequence that was found for a family. The optimum lies from length to upper_bound."""

    schema_version: Literal[1]
    strlcs_version: str
    kind: Literal["family"]
    status: Annotated[FamilyStatus, about("optimal and infeasible are proved; feasible and unknown are not.")]
    reason: Annotated[FamilyReason | None, about("Why there is no solution. Null unless the status is infeasible.")]
    reason_motif: BlamedMotif
    reason_member: Annotated[str | None, about("The id of the first member to blame, which the reason refers to.")]
    reason_members: Annotated[tuple[str, ...], about("The ids of all members to blame. Absent in release 0.5.0.")] = ()
    alphabet: Alphabet
    constraints: Constraints
    anchored: bool
    beam_width: Position
    length: Count | None
    upper_bound: Annotated[Count | None, about("No solution is longer. Null if there is none.")]
    lcs: str | None
    columns: Annotated[
        Annotated[str, cigar_of("=X")] | None,
        about("The columns of the rows as a CIGAR: = for those of the LCS, and X for the others."),
    ]
    members: Annotated[tuple[Member, ...], Meta(min_length=2)]


AnyResult = Result | AlignResult
ResultT = TypeVar("ResultT", bound=AnyResult)


def lcs_identity(length: int | None, x: SequenceInfo, y: SequenceInfo) -> float | None:
    letters = x.length + y.length
    return 2 * length / letters if letters and length is not None else None


def locate_in_files(x: SequenceInfo, y: SequenceInfo, in_x: range, in_y: range) -> Stretches:
    """Ranges of the letters compared, as positions in the files."""
    return Stretches(x.in_file(in_x), y.in_file(in_y))


def spell_constraints(motifs: Motifs, *, in_proteins: bool = False) -> Constraints:
    """The motifs as a result shows them."""
    spelt = (tuple((in_proteins and each.in_proteins) or each.spelling for each in of_a_kind) for of_a_kind in motifs)
    return Constraints(*spelt)


def list_motifs(constraints: Constraints) -> list[tuple[Kind, str]]:
    return [(kind, motif) for kind, each in zip(get_args(Kind), astuple(constraints), strict=True) for motif in each]
