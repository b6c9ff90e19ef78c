"""Notices that a result, though optimal, means less than it seems to."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, cast

from strlcs_cli.alphabets import NUCLEOTIDES
from strlcs_cli.comparing import Comparison
from strlcs_cli.notices.log import Notice
from strlcs_cli.result import AlignResult, AnyResult, Result

if TYPE_CHECKING:
    from strlcs_cli.comparing.aligning import ScoredComparison

SHORTEST_TAKEN_FOR_A_READ = 12
ROOM_TO_FIT_BY_CHANCE = {"dna": 0.7 * 4, "protein": 0.7 * 20, "text": float("inf")}
"""One base in 4 matches by chance, and one residue in 20. So this many times its length holds nearly any sequence."""
SLIGHT_OVERLAP = 0.2  # of the shorter sequence


def rotation_notice(result: AnyResult) -> Notice:
    x, y = result.x, result.y
    if y.region is None:
        return Notice("left unrotated", f"{y.id} shares no words with {x.id}, so it is not rotated.")
    return Notice(
        "rotated",
        f"{y.id} is rotated to the region {y.region[0]:,}-{y.region[1]:,}. The result is exact for that rotation. "
        "No other was tried, and a site across the cut is not seen.",
    )


def lcs_notices(result: Result) -> list[Notice]:
    short, long = (result.x, result.y) if result.x.length < result.y.length else (result.y, result.x)
    if long.length < ROOM_TO_FIT_BY_CHANCE[result.alphabet] * short.length or short.length < SHORTEST_TAKEN_FOR_A_READ:
        return []
    if result.reason or result.unconstrained_length < 0.9 * short.length:
        return []
    message = (
        f"{short.id} is so much shorter than {long.id} that almost any sequence would fit as well. "
        "The length does not show that they are related; `strlcs align` finds where it belongs."
    )
    return [Notice("so unequal in length that the shorter fits by chance", message)]


def alignment_notices(comparison: Comparison[Any], result: AlignResult) -> Iterator[Notice]:
    x, y, mismatch = result.x, result.y, result.scoring.mismatch
    matrix = cast("ScoredComparison", comparison).scoring.matrix
    if matrix and result.alphabet == "dna" and not matrix.scores.keys() <= {*NUCLEOTIDES, *"U*-"}:
        yield Notice(
            "nucleotides scored with a matrix for proteins",
            f"{x.id} and {y.id} are compared as nucleotides, but {matrix.name} is a matrix for proteins.",
        )
    if mismatch is not None and mismatch > 0:
        yield Notice(
            "scored with a reward for mismatches",
            f"--mismatch is a score, so {mismatch} rewards a mismatch. A penalty is negative.",
        )
    counts = result.counts
    if counts and (paired := counts.columns - counts.gaps) < SLIGHT_OVERLAP * min(x.length, y.length):
        has_other_strand = result.alphabet == "dna" and comparison.scope.strand != "both"
        causes = "unrelated, or on opposite strands" if has_other_strand else "unrelated"
        yield Notice(
            "aligned over only a small part of either",
            f"only {paired:,} letters of {x.id} and {y.id} are paired. They may be {causes}.",
        )
