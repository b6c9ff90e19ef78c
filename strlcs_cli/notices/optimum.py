"""Notices that a result, though optimal, means less than it seems to."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, cast

from strlcs_cli.alignments.steps import overlap_columns, steps_of
from strlcs_cli.comparing import Comparison
from strlcs_cli.model.alphabets import NUCLEOTIDES, UNKNOWN_LETTERS
from strlcs_cli.notices.log import Notice
from strlcs_cli.result import AlignResult, AnyResult, Result

if TYPE_CHECKING:
    from strlcs_cli.comparing.aligning import ScoredComparison

SHORTEST_TAKEN_FOR_A_READ = 12
ROOM_TO_FIT_BY_CHANCE = {"dna": 0.7 * 4, "protein": 0.7 * 20, "text": float("inf")}
"""One base in 4 matches by chance, and one residue in 20. So this many times its length holds nearly any sequence."""
SLIGHT_OVERLAP = 0.2  # of the shorter sequence
DOUBTFUL_EVALUE = 0.01
SHORTEST_MASKED_RUN = 10
COSTLY_SHARE = 0.2  # of the score without motifs
FEWEST_GAPS_COSTLY, GAPS_COSTLY_IN_A_PROTEIN = 2, 8  # prices, in gap openings; docs/align.md has the evidence


def rotation_notices(result: AnyResult) -> Iterator[Notice]:
    from strlcs_cli.posing.circles import SHORTEST_WHOLE_CIRCLE, is_piece

    x, y = result.x, result.y
    if isinstance(result, AlignResult):
        is_probed = result.local and not (result.circular and (result.coverage or 0) >= SHORTEST_WHOLE_CIRCLE)
        if is_probed or is_piece(y, of=x):  # every rotation was taken into account
            return
    if y.region is None:
        yield Notice("left unrotated", f"{y.id} shares no words with {x.id}, so it is not rotated.")
    else:
        yield Notice(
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
    if result.score is not None and _is_costly(result, price := result.unconstrained_score - result.score):
        best = result.unconstrained_score
        message = f"the motifs cost {price:g} of the {best:g} that {x.id} and {y.id} score without them."
        if result.constraints.include_substring or result.constraints.include_subsequence:
            message += " A motif that matches by chance forces unrelated letters together, so try without it too."
        yield Notice("aligned much worse for their motifs", message)
    if letter := _masked_with(result):
        yield Notice(
            "aligned across a run of unknown letters",
            f"a run of {letter} in {x.id} or {y.id} counts as differences. --ignore-unknown leaves such letters out.",
        )
    if result.counts and result.counts.unknown and not _pairs_known_letters(result):
        yield Notice(
            "without known letters to compare",
            f"no known letter of {x.id} is paired with one of {y.id}, so their identity and distance mean nothing.",
        )
    elif doubt := _doubt_of_kinship(result):
        has_other_strand = result.alphabet == "dna" and comparison.scope.strand != "both"
        causes = "unrelated, or on opposite strands" if has_other_strand else "unrelated"
        yield Notice(doubt.topic, f"{doubt.message} They may be {causes}.")


def _doubt_of_kinship(result: AlignResult) -> Notice | None:
    x, y, counts = result.x, result.y, result.counts
    if not counts:
        return None
    if result.local:
        if result.overlap and (result.evalue or 0) < DOUBTFUL_EVALUE:
            return None
        return Notice("without a hit beyond chance", f"{x.id} and {y.id} match no better than chance.")
    if (paired := counts.columns - counts.gaps) >= SLIGHT_OVERLAP * min(x.length, y.length):
        return None
    return Notice(
        "aligned over only a small part of either", f"{x.id} and {y.id} are paired in only {paired:,} of their columns."
    )


def _is_costly(result: AlignResult, price: float) -> bool:
    if not price or price < FEWEST_GAPS_COSTLY * result.scoring.gap_open:
        return False
    keeps_protein_motif = result.alphabet == "protein" and result.constraints.include_substring
    if keeps_protein_motif and price >= GAPS_COSTLY_IN_A_PROTEIN * result.scoring.gap_open:
        return True
    return price >= COSTLY_SHARE * result.unconstrained_score


def _pairs_known_letters(result: AlignResult) -> bool:
    assert result.alignment
    skipped = UNKNOWN_LETTERS[result.alphabet] + "-"
    return any(
        a not in skipped and b not in skipped for a, b in zip(result.alignment.x, result.alignment.y, strict=True)
    )


def _masked_with(result: AlignResult) -> str:
    """The unknown letter of a run that lowers identity or coverage: in the overlap, or in the shorter sequence."""
    if (rows := result.alignment) and not result.scoring.ignore_unknown:
        for letter in UNKNOWN_LETTERS[result.alphabet]:
            if (letter in rows.x or letter in rows.y) and (rows.x + rows.y).count(letter) >= SHORTEST_MASKED_RUN:
                steps, shorter = steps_of(rows.cigar), min(result.x.length, result.y.length)
                run = re.compile(f"(?:{letter}-*){{{SHORTEST_MASKED_RUN}}}")
                for row, side in (rows.x, result.x), (rows.y, result.y):
                    columns = range(len(steps)) if side.length == shorter else overlap_columns(steps)
                    runs = run.finditer(row, columns.start, columns.stop)
                    if any(steps[each.start() : each.end()].strip("=") for each in runs):
                        return letter
    return ""
