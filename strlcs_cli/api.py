"""The Python interface."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial, wraps
from inspect import signature
from operator import index
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeAlias

from strlcs_cli.calls import Call
from strlcs_cli.errors import UsageError, WrongType
from strlcs_cli.model import (
    USUAL_BEAM_WIDTH,
    AlgorithmChoice,
    AlignAlgorithm,
    AlphabetChoice,
    EndGaps,
    FamilyStrandChoice,
    Region,
    StrandChoice,
)
from strlcs_cli.request import LARGEST_COUNT, check_count
from strlcs_cli.result import AlignResult, BaseResult, FamilyResult, Result, ResultT

if TYPE_CHECKING:
    from Bio.Align.substitution_matrices import Array
    from Bio.Seq import MutableSeq, Seq
    from Bio.SeqRecord import SeqRecord

SequenceLike: TypeAlias = "str | Seq | MutableSeq | SeqRecord"
MotifTexts: TypeAlias = "SequenceLike | Iterable[SequenceLike] | None"
Pairs: TypeAlias = "Iterable[tuple[SequenceLike, SequenceLike]]"
Keywords = ParamSpec("Keywords")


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
    count_optima: bool = False,
    safe_pairs: bool = False,
    shuffles: int | None = None,
    threads: int | None = None,
    max_memory: int | str = "1G",
) -> Result:
    """Find a longest common subsequence of `x` and `y` that keeps `include` and avoids `exclude`.

    `include` must appear in the result as a substring, and `exclude` may not appear in it even as a
    subsequence. A sequence or motif is a string, or Biopython's Seq or SeqRecord, and each kind of motif
    takes one or several. The other arguments are the options of `strlcs solve`, and its notices come as
    warnings. Positions are 1-based and inclusive. Of equal optima, the one with the smallest split (i, j, k)
    is returned. `solve_all` yields them all.

    >>> result = solve("GACGTAC", "GACGTAC", include="CG", exclude="ACGC")
    >>> result.lcs, result.split
    ('GCGTAC', Split(i=3, j=3, k=1, r=1))

    Having no solution is a result, not an error:

    >>> solve("ACG", "ACG", include="AA").reason
    'include_not_in_x'

    Raises InputError, LimitError or UsageError, all of which are StrlcsErrors.
    """
    call: Call[Result] = Call(locals())
    return call.one(x, y)


def align(
    x: SequenceLike,
    y: SequenceLike,
    *,
    include: MotifTexts = None,
    exclude: MotifTexts = None,
    include_subsequence: MotifTexts = None,
    exclude_substring: MotifTexts = None,
    local: bool = False,
    mismatches: int = 0,
    matrix: "str | os.PathLike[str] | Array | None" = None,
    match: float | None = None,
    mismatch: float | None = None,
    gap_open: float | None = None,
    gap_extend: float | None = None,
    end_gaps: EndGaps | None = None,
    ignore_unknown: bool | None = None,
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
    Biopython's matrices. A gap of length L costs `gap_open + (L - 1) * gap_extend`. By default these are 10 and
    0.5, and end gaps are free. `local=True` finds the best stretch instead, with BLAST's scores by default.

    >>> result = align("MKHGKKVADLW", "MHGRKVAELW", include="HG[KR]KV")
    >>> result.score, result.alignment.cigar, result.sites
    (45, '1D1X2=1X3=1X2=', (Stretches(x=(3, 7), y=(2, 6)),))

    Raises InputError, LimitError or UsageError, all of which are StrlcsErrors.
    """
    return Call[AlignResult](locals(), is_scored=True).one(x, y)


def _with_keywords_of(
    model: Callable[Concatenate[SequenceLike, SequenceLike, Keywords], ResultT],
) -> Callable[[Callable[..., Iterator[ResultT]]], Callable[Concatenate[Pairs, Keywords], Iterator[ResultT]]]:
    """Give a function of `(pairs, **keywords)` the model's keywords and defaults, so that they are declared once."""
    return partial(_add_keywords, model)


def _add_keywords(
    model: Callable[..., object], function: Callable[..., Iterator[ResultT]], but: str = ""
) -> Callable[..., Iterator[ResultT]]:
    own, keywords = signature(function), list(signature(model).parameters.values())[2:]
    full = own.replace(
        parameters=[*list(own.parameters.values())[:-1], *(each for each in keywords if each.name != but)]
    )

    @wraps(function)
    def with_defaults(*arguments: Any, **given: Any) -> Iterator[ResultT]:
        bound = full.bind(*arguments, **given)
        bound.apply_defaults()
        return function(**bound.arguments)

    with_defaults.__signature__ = full  # type: ignore[attr-defined]
    return with_defaults


@_with_keywords_of(solve)
def solve_many(pairs: Pairs, **keywords: Any) -> Iterator[Result]:
    """Yield what `solve` returns for each (x, y), in order, solving many pairs at a time.

    `pairs` is read only a few thousand pairs ahead, so it may be endless. A bad pair raises after the results of the
    pairs before it, and the message gives its number, counted from 1. A notice that holds for many pairs is given
    once, and counted at the end.

    >>> [result.length for result in solve_many([("ACGT", "AGT"), ("ACGT", "CG")], include="G")]
    [3, 2]
    """
    return Call[Result](keywords).many(pairs)


def solve_all(x: SequenceLike, y: SequenceLike, **keywords: Any) -> Iterator[Result]:
    """Yield what `solve` returns, and then a result for each other string that is as long and meets the motifs.

    Each is found only when it is asked for, and there may be astronomically many. Without a solution, the one result
    is the infeasible one. The keywords are those of `solve`, except `length_only`; `anchored` is refused.

    >>> [each.lcs for each in solve_all("TCAGGCAT", "TCAGCAT", include="AG", exclude="CAGT")]
    ['TAGCAT', 'TCAGCA']
    """
    return Call[Result](keywords | {"max_optima": LARGEST_COUNT}).every_optimum(x, y)


solve_all = _add_keywords(solve, solve_all, but="length_only")


@_with_keywords_of(align)
def align_many(pairs: Pairs, **keywords: Any) -> Iterator[AlignResult]:
    """Yield what `align` returns for each (x, y), in the manner of `solve_many`.

    >>> [result.score for result in align_many(("GATTACAGATC", read) for read in ("TTACA", "CAGATC"))]
    [25, 30]
    """
    return Call[AlignResult](keywords, is_scored=True).many(pairs)


def align_hits(x: SequenceLike, y: SequenceLike, max_hits: int = 10, **keywords: Any) -> Iterator[AlignResult]:
    """Yield the best local alignment, and then further hits as long as they are better than chance.

    For each earlier hit, a further one lies wholly outside its stretch of `x` or wholly outside its stretch of `y`.
    The keywords are those of `align`, except `local`.

    >>> gene = "GATTACAGGCTTAACCGTATCG"
    >>> [(each.hit, each.overlap.x) for each in align_hits(f"{gene}NNNNN{gene[:18]}", gene)]
    [(1, (1, 22)), (2, (28, 45))]
    """
    check_count("max_hits", max_hits)
    # The call itself finds only the first hit, so that the others can wait until they are asked for.
    return Call[AlignResult](keywords | {"local": True, "max_hits": 1}, is_scored=True).hits(x, y, index(max_hits))


align_hits = _add_keywords(align, align_hits, but="local")


def solve_family(
    sequences: "Iterable[SequenceLike] | Mapping[str, SequenceLike]",
    *,
    include: MotifTexts = None,
    exclude: MotifTexts = None,
    include_subsequence: MotifTexts = None,
    exclude_substring: MotifTexts = None,
    anchored: bool = False,
    strand: FamilyStrandChoice = "forward",
    alphabet: AlphabetChoice = "auto",
    beam_width: int = USUAL_BEAM_WIDTH,
    threads: int | None = None,
    max_memory: int | str = "1G",
) -> FamilyResult:
    """Find the longest subsequence of all `sequences` that the search can, under the motifs of `solve`.

    `sequences` may also be a dict of ids and sequences. The status is "optimal" only if that is proved. Otherwise the
    optimum lies from `length` to `upper_bound`, and a greater `beam_width` may narrow that. `strand="both"` first turns
    nucleotide members so that they agree.

    >>> result = solve_family(["MKHGKKVAD", "MHGRKVAE", "KHGKVW"], include="HG")
    >>> result.status, result.lcs
    ('optimal', 'HGKV')

    Raises InputError, LimitError or UsageError, all of which are StrlcsErrors.
    """
    return Call[Result](locals()).family(sequences)


def view(result: Result | AlignResult | FamilyResult | dict[str, Any], width: int = 80) -> str:
    """The table and the alignment of a result as plain text, as the command prints them to a pipe.

    A stored result may be given as the dict of its JSON. It is checked first, as `strlcs verify` does.

    >>> print(view(solve("GATTACA", "GTACA")).splitlines()[4])
    │ Length │ 5  (5 without constraints) │
    """
    from strlcs_cli.formats.table import as_plain_text

    if isinstance(result, dict):
        from strlcs_cli.verify import read_checked

        result, _ = read_checked(result)
    if not isinstance(result, Result | AlignResult | FamilyResult):
        raise WrongType(
            f"view takes a result of solve, align or solve_family, or its dict, not a {type(result).__name__}."
        )
    if (width := index(width)) < 1:
        raise UsageError("width must be at least 1.")
    return as_plain_text(result, width)


def _for_a_notebook(result: Result | AlignResult | FamilyResult) -> str:
    from strlcs_cli.formats.page import as_html

    return "".join(as_html(result, abridge=True, fold_end_gaps=True)).replace("--full-view shows", "view() shows")


BaseResult._repr_html_ = _for_a_notebook
