"""Notices that a scored alignment, though optimal, means less than it seems to."""

import dataclasses
from collections.abc import Iterator
from functools import cached_property, partial

from strlcs_cli.alphabets import NUCLEOTIDES, UNKNOWN_LETTERS, letter_shares
from strlcs_cli.compare.align import ScoredComparison
from strlcs_cli.compare.pairs import background_of, is_piece
from strlcs_cli.compare.ranking import Compared
from strlcs_cli.compare.search import DOUBTFUL_EVALUE, LocalSearch, ScoredSelection
from strlcs_cli.compare.selection import Selection
from strlcs_cli.model import Alphabet
from strlcs_cli.notices.log import Notice, NoticeLog
from strlcs_cli.notices.pairs import PairNotices
from strlcs_cli.result import AlignResult
from strlcs_cli.solvers import Monitor, Settings

SLIGHT_OVERLAP = 0.2  # of the shorter sequence
COSTLY_SHARE = 0.2  # of the score without motifs
FEWEST_GAPS_COSTLY, GAPS_COSTLY_IN_A_PROTEIN = 2, 8  # what motifs may cost, in gap openings; see docs/align.md


class AlignmentNotices(PairNotices):
    def __init__(self, selection: Selection, log: NoticeLog, settings: Settings) -> None:
        assert isinstance(selection, ScoredSelection)
        super().__init__(selection.comparison, log)
        self._search, self._settings = selection.search, settings
        self._of_hits = LocalHitNotices(selection.search, settings, log)

    def _add_for_its_kind(self, compared: Compared[AlignResult]) -> None:
        result, log = compared.result, self._log
        x, y, counts = result.x, result.y, result.counts
        log.add(_scoring_notices(self._search.comparison, compared))
        if self._request.circular and not result.local and result.overlap and is_piece(x, of=y):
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
            self._of_hits.add(compared)

    def _add_if_chance(self, compared: Compared[AlignResult]) -> None:
        result = compared.result
        if result.evalue is not None and result.evalue < DOUBTFUL_EVALUE and not result.is_empty:
            return
        message = f"{result.x.id} and {result.y.id} match no better than chance."
        notice = self._unrelated_notice("without a hit beyond chance", message, result)
        if result.evalue is not None or result.is_empty:
            self._log.add([notice._replace(is_sampled=result.evalue is None)])
        elif self._log.may_check("chance") and not (chance := self._search.chance).is_clear_hit(compared):
            notices = [notice._replace(is_sampled=True)]
            self._log.check("chance", lambda: [] if chance.beats_shuffles(compared, self._settings) else notices)

    def _unrelated_notice(self, topic: str, evidence: str, result: AlignResult) -> Notice:
        has_other_strand = result.alphabet == "dna" and self._request.strand != "both"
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
    if result.score is not None and _is_costly(result, cost := result.unconstrained_score - result.score):
        best = result.unconstrained_score
        message = f"the motifs cost {cost:g} of the {best:g} that {x.id} and {y.id} score without them."
        if result.constraints.include_substring or result.constraints.include_subsequence:
            message += " A motif that matches by chance forces unrelated letters together, so try without it too."
        yield Notice("aligned much worse for their motifs", message)


def _is_costly(result: AlignResult, cost: float) -> bool:
    if not cost or cost < FEWEST_GAPS_COSTLY * result.scoring.gap_open:
        return False
    keeps_protein_motif = result.alphabet == "protein" and result.constraints.include_substring
    if keeps_protein_motif and cost >= GAPS_COSTLY_IN_A_PROTEIN * result.scoring.gap_open:
        return True
    return cost >= COSTLY_SHARE * result.unconstrained_score


def _pairs_known_letters(result: AlignResult) -> bool:
    assert result.alignment
    skipped = UNKNOWN_LETTERS[result.alphabet] + "-"
    return any(
        a not in skipped and b not in skipped for a, b in zip(result.alignment.x, result.alignment.y, strict=True)
    )


PERIODS = 4, 5, 6  # a repeat with a unit of up to six letters has one of these too
REPEATED_SHARE = 0.7  # of the letters that equal the one a period before
SHORTEST_FOR_A_BIAS = 50
BIASED_MATCHES: dict[Alphabet, float] = {"dna": 0.32, "protein": 0.12}
"""How often two random letters are equal. That is 0.25 for even DNA, 0.34 at 80% AT, and 0.06 for proteins."""


class LocalHitNotices:
    """Notices about a local hit: a further one, a better one on the other strand, and inflated significance."""

    def __init__(self, search: LocalSearch, settings: Settings, log: NoticeLog) -> None:
        self._search, self._log, self._request = search, log, search.comparison.request
        self._settings = dataclasses.replace(settings, monitor=Monitor())

    def add(self, compared: Compared[AlignResult]) -> None:
        result, log = compared.result, self._log
        if not self._request.max_hits and log.may_check("further hit"):
            self._check_for_a_further_hit(compared)
        has_other_strand = result.alphabet == "dna" and self._request.strand != "both"
        if has_other_strand and result.score is not None and log.may_check("other strand"):
            log.check("other strand", partial(self._of_other_strand, compared), result.x.length * result.y.length)
        if cause := next(filter(None, map(self._low_complexity, compared.hits)), None):
            cause = cause.format(x=result.x.id, y=result.y.id)
            message = f"{cause}. Low complexity makes a hit look more significant than it is."
            log.add([Notice("matched in letters of low complexity", message)])

    def _check_for_a_further_hit(self, compared: Compared[AlignResult]) -> None:
        search, settings, (x, y) = self._search, self._settings, (compared.pair.x.id, compared.pair.y.id)
        if compared.result.bits is None or search.beats_chance(compared, settings):
            started = search.start_from(compared, settings)
            message = f"{x} and {y} have a further hit, as after a long deletion or in a repeat. --max-hits shows more."
            notice = Notice("left with a further hit unshown", message, is_sampled=True)
            hits = search.further_hits([started] if started else [], 2, settings)
            self._log.check("further hit", lambda: [notice for _ in hits], started.cells if started else 0)

    def _of_other_strand(self, compared: Compared[AlignResult]) -> Iterator[Notice]:
        result, comparison, settings = compared.result, self._on_other_strand, self._settings
        # The bound is for a linear pair, and a hit across an origin can be better still.
        if self._request.circular or comparison.may_beat(result, compared.pair, settings):
            (other,) = comparison.compare([compared.pair], settings)
            if (other.result.score or 0) > (result.score or 0) and self._search.beats_chance(other, settings):
                message = (
                    f"the other strand of {result.y.id} has a better hit in {result.x.id}. --strand both finds it."
                )
                yield Notice("better on the strand that was not tried", message, is_sampled=True)

    @cached_property
    def _on_other_strand(self) -> ScoredComparison:
        return self._search.comparison.but_with(strand="forward" if self._request.strand == "reverse" else "reverse")

    def _low_complexity(self, compared: Compared[AlignResult]) -> str:
        """Why a hit's E-value misleads, as a template for the two ids. Empty if it does not."""
        result, pair = compared.result, compared.pair
        if result.evalue is None or result.evalue >= DOUBTFUL_EVALUE or not result.alignment:
            return ""
        if _is_short_repeat(result.alignment.y.replace("-", "")):
            return "the hit of {x} and {y} is mostly a repeat of a short unit"
        if min(result.x.length, result.y.length) < SHORTEST_FOR_A_BIAS:
            return ""
        limit, of_x = BIASED_MATCHES[result.alphabet], background_of(pair.x, self._request.x_region, result.alphabet)
        if of_x.bias < limit:
            return ""
        of_y = letter_shares(
            self._search.comparison.problem_behind(pair, result, result.y.strand).y.text, result.alphabet
        )
        is_biased = sum(share * of_y.get(letter, 0) for letter, share in of_x.shares.items()) >= limit
        return "{x} and {y} are rich in the same few letters" if is_biased else ""


def _is_short_repeat(letters: str) -> bool:
    number, length = int.from_bytes(letters.encode()), len(letters)  # to compare all letters with earlier ones at once
    for period in PERIODS:
        repeated = (number ^ number >> 8 * period).to_bytes(length).count(0)
        if repeated > REPEATED_SHARE * max(length - period, period):
            return True
    return False
