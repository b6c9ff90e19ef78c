"""The Python interface."""

import os
import sys
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeAlias, get_args

from strlcs_cli.comparing.comparison import Comparison, ResultT
from strlcs_cli.comparing.lcs import LcsComparison
from strlcs_cli.comparing.posing import Scope
from strlcs_cli.comparing.regions import parse_region
from strlcs_cli.errors import InputError, UsageError
from strlcs_cli.model import AlgorithmChoice, AlignAlgorithm, AlphabetChoice, EndGaps, Record, Region, StrandChoice
from strlcs_cli.reading.cleaning import ReadingOptions, clean_argument
from strlcs_cli.result import AlignResult, Constraints, Result
from strlcs_cli.solvers.control import Monitor, Settings
from strlcs_cli.solvers.cpus import default_threads
from strlcs_cli.solvers.sizes import parse_size

if TYPE_CHECKING:
    from Bio.Align.substitution_matrices import Array
    from Bio.Seq import MutableSeq, Seq
    from Bio.SeqRecord import SeqRecord

SequenceLike: TypeAlias = "str | Seq | MutableSeq | SeqRecord"
MotifTexts: TypeAlias = "SequenceLike | Iterable[SequenceLike] | None"


def solve(
    x: SequenceLike,
    y: SequenceLike,
    *,
    include: MotifTexts = None,
    exclude: MotifTexts = None,
    include_subsequence: MotifTexts = None,
    exclude_substring: MotifTexts = None,
    anchored: bool = False,
    strand: StrandChoice = "forward",
    alphabet: AlphabetChoice = "auto",
    x_region: str | Region | None = None,
    y_region: str | Region | None = None,
    circular: bool = False,
    algorithm: AlgorithmChoice = "auto",
    length_only: bool = False,
    threads: int | None = None,
    max_memory: int | str = "1G",
) -> Result:
    """Find a longest common subsequence of `x` and `y` that keeps `include` and avoids `exclude`.

    `include` must appear in the result as a substring, and `exclude` may not appear in it even as a
    subsequence. A sequence or motif is a string, or Biopython's Seq or SeqRecord, and each kind of motif
    takes one or several. The other arguments are the options of `strlcs solve`, and its notices come as
    warnings. Positions are 1-based and inclusive. Of equal optima,
    the one with the smallest split (i, j, k) is returned.

    >>> result = solve("GACGTAC", "GACGTAC", include="CG", exclude="ACGC")
    >>> result.lcs, result.split
    ('GCGTAC', Split(i=3, j=3, k=1, r=1))

    Having no solution is a result, not an error:

    >>> solve("ACG", "ACG", include="AA").reason
    'include_not_in_x'

    Raises InputError, LimitError or UsageError, all of which are StrlcsErrors.
    """
    _check_choice("algorithm", algorithm, AlgorithmChoice)
    scope = _scope(strand, alphabet, x_region, y_region, circular)
    call = _Call(alphabet, threads, max_memory, traceback=not length_only)
    constraints = call.constraints(include, exclude, include_subsequence, exclude_substring)
    comparison = LcsComparison(constraints=constraints, anchored=anchored, scope=scope, algorithm=algorithm)
    return call.compare(comparison, x, y)


def align(
    x: SequenceLike,
    y: SequenceLike,
    *,
    include: MotifTexts = None,
    exclude: MotifTexts = None,
    include_subsequence: MotifTexts = None,
    exclude_substring: MotifTexts = None,
    mismatches: int = 0,
    matrix: "str | os.PathLike[str] | Array | None" = None,
    match: float | None = None,
    mismatch: float | None = None,
    gap_open: float = 10,
    gap_extend: float = 0.5,
    end_gaps: EndGaps = "free",
    strand: StrandChoice = "forward",
    alphabet: AlphabetChoice = "auto",
    x_region: str | Region | None = None,
    y_region: str | Region | None = None,
    circular: bool = False,
    algorithm: AlignAlgorithm = "gotoh",
    threads: int | None = None,
    max_memory: int | str = "1G",
) -> AlignResult:
    """Find the best-scoring alignment of `x` and `y` that conserves `include` and does not conserve `exclude`.

    The arguments are those of `solve` and the options of `strlcs align`. `matrix` is a name, a file, or one of
    Biopython's matrices. A gap of length L costs `gap_open + (L - 1) * gap_extend`.

    >>> result = align("MKHGKKVADLW", "MHGRKVAELW", include="HG[KR]KV")
    >>> result.score, result.alignment.cigar, result.sites
    (45, '1D1X2=1X3=1X2=', (Stretches(x=(3, 7), y=(2, 6)),))

    Raises InputError, LimitError or UsageError, all of which are StrlcsErrors.
    """
    from strlcs_cli.comparing.aligning import ScoredComparison
    from strlcs_cli.comparing.scoring import ScoringChoice
    from strlcs_cli.reading.matrices import read_matrix
    from strlcs_cli.solvers.scored.scheme import matrix_from_array

    _check_choice("algorithm", algorithm, AlignAlgorithm)
    scope = _scope(strand, alphabet, x_region, y_region, circular)
    call = _Call(alphabet, threads, max_memory, traceback=True)
    constraints = call.constraints(include, exclude, include_subsequence, exclude_substring)
    table = None
    if isinstance(matrix, str | os.PathLike):
        table = read_matrix(os.fspath(matrix), keep_case=alphabet == "text")
    elif matrix is not None:
        table = matrix_from_array("custom", matrix)
    scoring = ScoringChoice(
        matrix=table,
        match=match,
        mismatch=mismatch,
        gap_open=gap_open,
        gap_extend=gap_extend,
        end_gaps=end_gaps,
        mismatches=mismatches,
    )
    comparison = ScoredComparison(constraints=constraints, scope=scope, scoring=scoring, algorithm=algorithm)
    return call.compare(comparison, x, y)


class _Call:
    """What both functions do with the arguments that they share."""

    def __init__(
        self,
        alphabet: AlphabetChoice,
        threads: int | None,
        max_memory: int | str,
        traceback: bool,
    ) -> None:
        if threads is not None and threads < 1:
            raise UsageError("threads must be at least 1.")
        # A warning of long work cannot wait for the result, as the others do.
        self._settings = Settings(
            traceback, threads or default_threads(), parse_size(max_memory), Monitor(warnings.warn)
        )
        self._alphabet: AlphabetChoice = alphabet
        self._notices: list[str] = []

    def constraints(self, *kinds: MotifTexts) -> Constraints:
        rules = ReadingOptions(self._alphabet, self._notices.append, is_motif=True)
        names = "include", "exclude", "include_subsequence", "exclude_substring"
        return Constraints(
            *(
                tuple(_record(motif, name, rules).letters for motif in _several(motifs))
                for name, motifs in zip(names, kinds, strict=True)
            )
        )

    def compare(self, comparison: Comparison[ResultT], x: SequenceLike, y: SequenceLike) -> ResultT:
        rules = ReadingOptions(self._alphabet, self._notices.append)
        first, second = _record(x, "x", rules), _record(y, "y", rules)
        result = comparison.compare(first, second, self._settings)
        for notice in self._notices + [caveat.message for caveat in comparison.caveats(first, second, result)]:
            warnings.warn(notice, stacklevel=3)
        return result


def _scope(
    strand: StrandChoice,
    alphabet: AlphabetChoice,
    x_region: str | Region | None,
    y_region: str | Region | None,
    circular: bool,
) -> Scope:
    _check_choice("strand", strand, StrandChoice)
    _check_choice("alphabet", alphabet, AlphabetChoice)
    return Scope(strand, alphabet, parse_region(x_region, "x_region"), parse_region(y_region, "y_region"), circular)


def _check_choice(name: str, value: str, choices: object) -> None:
    if value not in get_args(choices):
        raise UsageError(f"{name} must be one of {', '.join(get_args(choices))}, not {value!r}.")


def _several(motifs: Any) -> Iterable[object]:
    """A string, a Seq or bytes would iterate as many motifs of one letter."""
    return () if motifs is None else [motifs] if hasattr(motifs, "upper") else motifs


def _is_biopython_s(value: object, module: str, *classes: str) -> bool:
    """Without importing Biopython: whoever holds one of its objects has done so."""
    return module in sys.modules and isinstance(value, tuple(getattr(sys.modules[module], name) for name in classes))


def _record(given: Any, name: str, rules: ReadingOptions) -> Record:
    record_id = name
    if _is_biopython_s(given, "Bio.SeqRecord", "SeqRecord"):
        record_id, given = name if given.id in (None, "", "<unknown id>") else given.id, given.seq
    if _is_biopython_s(given, "Bio.Seq", "Seq", "MutableSeq"):
        if not given.defined:
            raise InputError(f"{name}: the Seq has a length, but no letters.")
        given = str(given)
    if not isinstance(given, str):
        raise TypeError(f"{name} must be a str, a Seq or a SeqRecord, not {type(given).__name__}.")
    return Record(record_id, clean_argument(given, name, rules))
