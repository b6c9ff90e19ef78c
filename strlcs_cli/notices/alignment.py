"""Notices that a scored alignment, though optimal, means less than it seems to."""

from collections.abc import Iterator

from strlcs_cli.alphabets import NUCLEOTIDES, UNKNOWN_LETTERS
from strlcs_cli.compare.align import ScoredComparison
from strlcs_cli.compare.hits import Compared
from strlcs_cli.compare.pairs import is_piece
from strlcs_cli.compare.search import DOUBTFUL_EVALUE, LocalSearch
from strlcs_cli.notices.log import Notice, NoticeLog
from strlcs_cli.notices.search import SearchNotices
from strlcs_cli.result import AlignResult
from strlcs_cli.solvers import Settings

SLIGHT_OVERLAP = 0.2  # of the shorter sequence
COSTLY_SHARE = 0.2  # of the score without motifs
FEWEST_GAPS_COSTLY, GAPS_COSTLY_IN_A_PROTEIN = 2, 8  # prices, in gap openings; docs/align.md has the evidence


class AlignmentNotices:
    def __init__(self, search: LocalSearch, settings: Settings, log: NoticeLog, *, seeks_further: bool) -> None:
        self._comparison, self._search, self._settings, self._log = search.comparison, search, settings, log
        self._of_search = SearchNotices(search, settings, log, seeks_further=seeks_further)

    def add(self, compared: Compared[AlignResult]) -> None:
        result, log = compared.result, self._log
        x, y, counts = result.x, result.y, result.counts
        log.add(_scoring_notices(self._comparison, compared))
        if self._comparison.sequences.circular and not result.local and result.overlap and is_piece(x, of=y):
            message = (
                f"{x.id} is taken as a linear piece of the circle {y.id}, whose other "
                f"{y.length - y.count(result.overlap.y):,} letters count in neither identity nor coverage. "
                "If both are whole circles, those letters are an insert."
            )
            log.add([Notice("aligned as a linear piece of a longer circle", message)])
        if counts and counts.unknown and not _pairs_known_letters(result):
            message = f"no known letter of {x.id} is paired with one of {y.id}, so identity and distance mean nothing."
            log.add([Notice("without known letters to compare", message)])
        elif counts and result.local:
            self._add_if_chance(compared)
        elif counts and (paired := counts.columns - counts.gaps) < SLIGHT_OVERLAP * min(x.length, y.length):
            message = f"{x.id} and {y.id} are paired in only {paired:,} of their columns."
            log.add([self._unrelated_notice("aligned over only a small part of either", message, result)])
        if result.local:
            self._of_search.add(compared)

    def _add_if_chance(self, compared: Compared[AlignResult]) -> None:
        result = compared.result
        if result.evalue is not None and result.evalue < DOUBTFUL_EVALUE and not result.is_empty:
            return
        message = f"{result.x.id} and {result.y.id} match no better than chance."
        notice = self._unrelated_notice("without a hit beyond chance", message, result)
        if result.evalue is not None or result.is_empty:
            self._log.add([notice._replace(is_sampled=result.evalue is None)])
        elif self._log.may_look("chance") and not (chance := self._search.chance).is_clear_hit(compared):
            notices = [notice._replace(is_sampled=True)]
            self._log.look("chance", lambda: [] if chance.beats_shuffles(compared, self._settings) else notices)

    def _unrelated_notice(self, topic: str, evidence: str, result: AlignResult) -> Notice:
        has_other_strand = result.alphabet == "dna" and self._comparison.sequences.strand != "both"
        return Notice(topic, f"{evidence} They may be unrelated{', or on opposite strands' * has_other_strand}.")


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
