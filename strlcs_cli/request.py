"""What a user asks for. The command line and the Python functions both build a Request here, and it is checked once."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from math import isfinite
from numbers import Integral
from typing import Any, Literal, NamedTuple, get_args

from strlcs_cli.errors import UsageError, WrongType
from strlcs_cli.model import (
    USUAL_BEAM_WIDTH,
    AlgorithmChoice,
    AlignAlgorithm,
    Alphabet,
    AlphabetChoice,
    CoverageOf,
    EndGaps,
    Motifs,
    Notify,
    Region,
    Strand,
    StrandChoice,
    WrittenMotif,
)
from strlcs_cli.reading import ReadingOptions, read_motifs, typed_motif
from strlcs_cli.scores import Matrix
from strlcs_cli.solvers import Monitor, Settings
from strlcs_cli.solvers.control import USUAL_MEMORY, parse_size

MOTIF_OPTIONS = "include", "exclude", "include_subsequence", "exclude_substring"
LARGEST_COUNT = 10**18
MOST_SHUFFLES = 1_000_000
WIDEST_BEAM = 5_000_000

PairingChoice = Literal["all", "zip"]


class Needs(NamedTuple):
    """What the output will show. No work is spent on the rest."""

    alignment: bool = True
    """The rows and the LCS itself, which take a traceback; and of a scored alignment, the details of its columns."""
    ties: bool = True
    """Whether a scored alignment does as well at another position. Only an alignment can show that."""
    identity: bool = False
    """The identity of X and Y. For an LCS with unknown letters, it takes a second comparison."""
    identity_if_read: bool = False
    """The same, but that comparison waits until a Python caller reads the identity."""
    presence_of_p: bool = False
    """Whether X and Y hold P unbroken, scattered or not at all."""
    evalues: bool = False
    """The E-value of each local hit, over all the records of X."""
    ranking: bool = False
    """All the results of one Y together, with the best first."""
    placement: bool = False
    """The output says where Y comes from, so alignments at the level of chance are left out, and ties matter."""
    every_pair: bool = False
    """Even a pair that will not be written needs its result."""
    plot_values: bool = False
    """The length or score of every pair, for a plot."""
    notices: bool = True
    """False under --quiet, since some notices take work to find."""


class Shard(NamedTuple):
    number: int
    total: int


@dataclass(frozen=True, kw_only=True)
class ScoringChoice:
    """How an alignment is scored. None stands for the default, which depends on `local` and on the alphabet."""

    local: bool = False
    matrix: Matrix | None = None
    match: float | None = None
    mismatch: float | None = None
    gap_open: float | None = None
    gap_extend: float | None = None
    end_gaps: EndGaps | None = None
    mismatches: int = 0
    ignore_unknown: bool | None = None

    def __post_init__(self) -> None:
        costs = {"--gap-open": self.gap_open, "--gap-extend": self.gap_extend}
        for flag, number in {"--match": self.match, "--mismatch": self.mismatch, **costs}.items():
            if number is not None and not isfinite(number):
                raise UsageError(f"{flag} {number}: give a finite number.")
        for flag, cost in costs.items():
            if cost is not None and cost < 0:
                raise UsageError(f"{flag} {cost:g}: a cost is subtracted, and cannot be negative. Write {-cost:g}.")
        if self.matrix and (self.match, self.mismatch) != (None, None):
            raise UsageError("--match and --mismatch take the place of --matrix. Give one or the other.")
        if self.local and self.end_gaps:
            raise UsageError("--local leaves the ends out and charges every gap, so --end-gaps does not go with it.")
        if self.end_gaps not in (None, *get_args(EndGaps)):
            raise UsageError(f"--end-gaps must be free or charged, not {self.end_gaps!r}.")
        if not isinstance(self.mismatches, int) or self.mismatches < 0:
            raise UsageError(f"--mismatches {self.mismatches}: give a count. The score of a mismatch is --mismatch.")


@dataclass(frozen=True, kw_only=True)
class Request:
    """Apart from the first three, each field is the option of the same name."""

    motifs: Motifs = ((), (), (), ())
    scoring: ScoringChoice | None = None
    """None asks for an LCS."""
    needs: Needs = Needs()

    # Which letters are compared.
    alphabet: AlphabetChoice = "auto"
    strand: StrandChoice = "forward"
    x_region: Region | None = None
    y_region: Region | None = None
    circular: bool = False
    full_ids: bool = False

    # For an LCS.
    anchored: bool = False
    length_only: bool = False
    count_optima: bool = False
    max_optima: int | None = None
    safe_pairs: bool = False
    shuffles: int | None = None
    show_tables: bool = False
    beam_width: int = USUAL_BEAM_WIDTH

    # Which scored alignments are kept.
    min_identity: float | None = None
    min_coverage: float | None = None
    coverage_of: CoverageOf | None = None
    max_evalue: float | None = None
    database_size: int | None = None
    max_hits: int | None = None
    keep_chance: bool = False

    # Which pairs a batch has.
    pairing: PairingChoice = "all"
    shard: Shard = Shard(1, 1)
    best: bool = False
    allow_empty: bool | None = None

    # How the work is done.
    algorithm: AlgorithmChoice | AlignAlgorithm = "auto"
    threads: int | None = None
    max_memory: int = USUAL_MEMORY

    def __post_init__(self) -> None:
        _check_choice("strand", self.strand, get_args(StrandChoice))
        _check_choice("algorithm", self.algorithm, get_args(AlignAlgorithm if self.scoring else AlgorithmChoice))
        for name in "threads", "max_optima", "shuffles", "max_hits", "database_size":
            if (count := getattr(self, name)) is not None:
                check_count(name, count)
        if not 1 <= self.beam_width <= WIDEST_BEAM:
            raise UsageError(f"the beam width must be from 1 to {WIDEST_BEAM:,}, not {self.beam_width}.")
        if self.circular and self.y_region:
            raise UsageError("--circular chooses Y's region, so it does not go with --y-region.")
        if self.pairing == "zip" and self.best:
            raise UsageError("--pairing zip gives each Y one X, so --best has no choice.")
        if self.scoring:
            self._check_filters(self.scoring)
        else:
            self._check_optima()

    def _check_optima(self) -> None:
        if (self.shuffles or 0) > MOST_SHUFFLES:
            raise UsageError(f"--shuffles {self.shuffles}: give at most {MOST_SHUFFLES:,}.")
        if self.max_optima and self.length_only:
            raise UsageError("--length-only leaves no LCS for --max-optima. For their number, use --count-optima.")
        if self.anchored and (self.count_optima or self.max_optima):
            raise UsageError(
                "optima cannot be counted or listed under --anchored, where a string is a solution only in some of "
                "its placements. Leave --anchored out."
            )

    def _check_filters(self, scoring: ScoringChoice) -> None:
        for flag, share in ("--min-identity", self.min_identity), ("--min-coverage", self.min_coverage):
            if share is not None and not 0 <= share <= 1:
                hint = f" For {share:g}%, write {share / 100:g}." if 1 < share <= 100 else ""
                raise UsageError(f"{flag} {share:g}: give a fraction from 0 to 1.{hint}")
        if self.max_evalue is not None and not self.max_evalue >= 0:  # written so that nan fails too
            raise UsageError(f"--max-evalue {self.max_evalue:g}: give a number that is not negative, such as 1e-6.")
        if self.coverage_of and self.min_coverage is None:
            raise UsageError("--coverage-of says what --min-coverage is a share of. Give that too.")
        for flag, count in ("--max-hits", self.max_hits), ("--database-size", self.database_size):
            if count and not scoring.local:
                raise UsageError(f"{flag} needs --local, since only a local alignment has further hits and E-values.")

    @property
    def strands(self) -> list[Strand]:
        """The strands of Y that are tried."""
        return ["+", "-"] if self.strand == "both" else ["+" if self.strand == "forward" else "-"]

    @property
    def possible_alphabets(self) -> list[Alphabet]:
        """Those that a pair from a file may turn out to have."""
        if self.alphabet != "auto":
            return [self.alphabet]
        return ["dna", "protein"] if self.strand == "forward" else ["dna"]

    @property
    def has_filter(self) -> bool:
        return (self.min_identity, self.min_coverage, self.max_evalue) != (None, None, None)

    @property
    def ranks_by_y(self) -> bool:
        """Whether all the pairs of one Y are taken together."""
        return self.best or self.needs.ranking

    def reading(self, notify: Notify) -> ReadingOptions:
        return ReadingOptions(
            self.alphabet, notify, allow_empty=self.allow_empty, for_an_lcs=not self.scoring, full_ids=self.full_ids
        )

    def settings(self, monitor: Monitor) -> Settings:
        traceback = bool(self.scoring) or (self.needs.alignment and not self.length_only)
        return Settings(traceback, self.threads, self.max_memory, monitor)


_OWN_OPTIONS = [field.name for field in fields(Request)][3:]
_SCORING_OPTIONS = [field.name for field in fields(ScoringChoice)]


def make_request(options: Mapping[str, Any], needs: Needs, notify: Notify, *, is_scored: bool) -> Request:
    """`options` holds values as users give them, under the names of Python's keywords. None means "not given"."""
    given = {name: value for name in _OWN_OPTIONS if (value := options.get(name)) is not None}
    _check_choice("alphabet", alphabet := given.get("alphabet", "auto"), get_args(AlphabetChoice))
    for name, parse in ("x_region", parse_region), ("y_region", parse_region), ("shard", _parse_shard):
        if name in given:
            given[name] = parse(given[name], flag_of(name))
    if "max_memory" in given:
        given["max_memory"] = parse_size(given["max_memory"])
    if is_scored:
        given["scoring"] = _scoring(options, alphabet)
    motifs = _motifs(options, ReadingOptions(alphabet, notify, for_an_lcs=not is_scored))
    return Request(motifs=motifs, needs=needs, **given)


def _motifs(options: Mapping[str, Any], reading: ReadingOptions) -> Motifs:
    """Those of each kind: first the ones that were typed, and then the ones in files."""
    of_each_kind: list[list[WrittenMotif]] = []
    for name in MOTIF_OPTIONS:
        motifs = [typed_motif(text, flag_of(name), reading) for text in options.get(name) or ()]
        is_p_or_q = name in ("include", "exclude")
        are_candidates = is_p_or_q and bool(options.get("each_motif"))
        for path in options.get(f"{name}_file") or ():
            motifs += (found := read_motifs(path, reading, are_candidates=are_candidates))
            if is_p_or_q and len(found) > 1 and not are_candidates:
                reading.notify(
                    f"{path}: its {len(found):,} motifs all hold at once. `batch --each-motif` tries each by itself."
                )
        of_each_kind.append(motifs)
    return of_each_kind


def _scoring(options: Mapping[str, Any], alphabet: AlphabetChoice) -> ScoringChoice:
    from strlcs_cli.reading.matrices import matrix_from_array, read_matrix

    given = {name: value for name in _SCORING_OPTIONS if (value := options.get(name)) is not None}
    if isinstance(matrix := given.get("matrix"), str | os.PathLike):
        given["matrix"] = read_matrix(os.fspath(matrix), keep_case=alphabet == "text")
    elif hasattr(matrix, "alphabet"):
        given["matrix"] = matrix_from_array("custom", matrix)
    elif matrix is not None:
        raise WrongType(f"matrix must be a name, a file or one of Biopython's, not a {type(matrix).__name__}.")
    return ScoringChoice(**given)


def parse_region(region: str | Region, flag: str) -> Region:
    """
    >>> parse_region("1,401-50", "--x-region")
    (1401, 50)
    """
    text = region if isinstance(region, str) else "-".join(map(str, region))
    found = re.fullmatch(r"([0-9]{1,15})(?:-|\.\.)([0-9]{1,15})", re.sub(r"[,\s]", "", text))
    if not found or not int(found[1]) or not int(found[2]):
        raise UsageError(f"{flag} {text}: write FIRST-LAST, counted from 1, such as 1,201-1,850.")
    return int(found[1]), int(found[2])


def _parse_shard(shard: str, flag: str) -> Shard:
    found = re.fullmatch(r"(\d{1,9})/(\d{1,9})", shard)
    if not found or not 1 <= int(found[1]) <= int(found[2]):
        raise UsageError(f"{flag} {shard}: write K/N with K from 1 to N, such as 2/8.")
    return Shard(int(found[1]), int(found[2]))


def check_count(name: str, count: object) -> None:
    if not isinstance(count, Integral) or not 1 <= int(count) <= LARGEST_COUNT:
        raise UsageError(f"{flag_of(name)} {count!r}: give a whole number from 1 to {LARGEST_COUNT:.0e}.")


def _check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise UsageError(f"{flag_of(name)} must be one of {', '.join(choices)}, not {value!r}.")


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")
