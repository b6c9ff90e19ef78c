"""Notices that a scored alignment, though optimal, means less than it seems to."""

import re
from collections.abc import Iterator
from functools import partial

from strlcs_cli.alignments.steps import overlap_columns, steps_of
from strlcs_cli.comparing import Compared
from strlcs_cli.comparing.aligning import ScoredComparison
from strlcs_cli.model import Record
from strlcs_cli.model.alphabets import NUCLEOTIDES, UNKNOWN_LETTERS
from strlcs_cli.notices.log import Notice, Probe
from strlcs_cli.notices.search import SearchNotices
from strlcs_cli.posing.regions import is_piece
from strlcs_cli.result import AlignResult
from strlcs_cli.selecting.search import DOUBTFUL_EVALUE, Search

SLIGHT_OVERLAP = 0.2  # of the shorter sequence
SHORTEST_MASKED_RUN = 10
COSTLY_SHARE = 0.2  # of the score without motifs
FEWEST_GAPS_COSTLY, GAPS_COSTLY_IN_A_PROTEIN = 2, 8  # prices, in gap openings; docs/align.md has the evidence
MOST_SHUFFLED = 100  # pairs in one run, since each costs several more alignments


class AlignmentNotices:
    def __init__(self, search: Search, *, seeks_further: bool) -> None:
        self._comparison, self._search, self._shuffled = search.comparison, search, 0
        self.probes: list[Probe] = [partial(_scoring_notices, search.comparison), self._of_overlap]
        if search.comparison.scoring.local:
            self.probes += SearchNotices(search, seeks_further=seeks_further).probes

    def _of_overlap(self, compared: Compared[AlignResult]) -> Iterator[Notice]:
        result, scope = compared.result, self._comparison.scope
        x, y = result.x, result.y
        if scope.circular and not result.local and result.overlap and is_piece(x, of=y):
            yield Notice(
                "aligned as a linear piece of a longer circle",
                f"{x.id} is taken as a linear piece of the circle {y.id}, whose other "
                f"{y.length - y.count(result.overlap.y):,} letters count in neither identity nor coverage. "
                "If both are whole circles, those letters are an insert.",
            )
        if result.counts and result.counts.unknown and not _pairs_known_letters(result):
            yield Notice(
                "without known letters to compare",
                f"no known letter of {x.id} is paired with one of {y.id}, so their identity and distance mean nothing.",
            )
        elif doubt := self._doubt_of_kinship(compared):
            has_other_strand = result.alphabet == "dna" and scope.strand != "both"
            causes = "unrelated, or on opposite strands" if has_other_strand else "unrelated"
            yield doubt._replace(message=f"{doubt.message} They may be {causes}.")

    def _doubt_of_kinship(self, compared: Compared[AlignResult]) -> Notice | None:
        result = compared.result
        x, y, counts = result.x, result.y, result.counts
        if not counts:
            return None
        if result.local:
            if not self._is_chance(compared):
                return None
            message = f"{x.id} and {y.id} match no better than chance."
            return Notice("without a hit beyond chance", message, is_sampled=result.evalue is None)
        if (paired := counts.columns - counts.gaps) >= SLIGHT_OVERLAP * min(x.length, y.length):
            return None
        message = f"{x.id} and {y.id} are paired in only {paired:,} of their columns."
        return Notice("aligned over only a small part of either", message)

    def _is_chance(self, compared: Compared[AlignResult]) -> bool:
        if compared.result.is_empty:
            return True
        if compared.result.evalue is not None:
            return compared.result.evalue >= DOUBTFUL_EVALUE
        if self._shuffled >= MOST_SHUFFLED or self._search.chance.is_clear_hit(compared):
            return False
        self._shuffled += 1
        return not self._search.chance.beats_shuffles(compared)


def _scoring_notices(comparison: ScoredComparison, compared: Compared[AlignResult]) -> Iterator[Notice]:
    result = compared.result
    x, y, mismatch = result.x, result.y, result.scoring.mismatch
    matrix = comparison.scoring.matrix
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
    if letter := _masked_with(compared):
        yield Notice(
            "aligned across a run of unknown letters",
            f"a run of {letter} in {x.id} or {y.id} counts as differences. --ignore-unknown leaves such letters out.",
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


def _masked_with(compared: Compared[AlignResult]) -> str:
    """The unknown letter of a run that lowers identity or coverage: in the overlap, or in the shorter sequence."""
    result, pair = compared.result, compared.pair
    if not (rows := result.alignment) or result.scoring.ignore_unknown:
        return ""
    if not (in_runs := _letters_in_runs(pair.x) + _letters_in_runs(pair.y)):
        return ""
    steps, shorter = steps_of(rows.cigar), min(result.x.length, result.y.length)
    for letter in filter(in_runs.count, UNKNOWN_LETTERS[result.alphabet]):
        run = re.compile(f"(?:{letter}-*){{{SHORTEST_MASKED_RUN}}}")
        for row, side in (rows.x, result.x), (rows.y, result.y):
            columns = range(len(steps)) if side.length == shorter else overlap_columns(steps)
            runs = run.finditer(row, columns.start, columns.stop)
            if any(steps[each.start() : each.end()].strip("=") for each in runs):
                return letter
    return ""


def _letters_in_runs(record: Record) -> str:
    """The unknown letters that it has a run of. One across the origin counts, as a region may run there."""
    letters, cache = record.letters, record.cache
    if cache is None or (found := cache.get("runs")) is None:
        found = ""
        for letter in UNKNOWN_LETTERS["dna"]:  # which include those of proteins
            if letter in letters and letter * SHORTEST_MASKED_RUN in letters + letters[:SHORTEST_MASKED_RUN]:
                found += letter
        if cache is not None:
            cache["runs"] = found
    return found
