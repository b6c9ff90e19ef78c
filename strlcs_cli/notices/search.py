"""Notices about a local hit: a further one, a better one on the other strand, and inflated significance."""

import dataclasses
from collections.abc import Iterator
from functools import cached_property, partial

from strlcs_cli.alphabets import letter_shares
from strlcs_cli.compare.align import ScoredComparison
from strlcs_cli.compare.hits import Compared
from strlcs_cli.compare.pairs import background_of
from strlcs_cli.compare.search import DOUBTFUL_EVALUE, LocalSearch
from strlcs_cli.model import Alphabet, StrandChoice
from strlcs_cli.notices.log import Notice, NoticeLog
from strlcs_cli.result import AlignResult
from strlcs_cli.solvers import Monitor, Settings

PERIODS = 4, 5, 6  # a repeat with a unit of up to six letters has one of these too
REPEATED_SHARE = 0.7  # of the letters that equal the one a period before
SHORTEST_FOR_A_BIAS = 50
BIASED_MATCHES: dict[Alphabet, float] = {"dna": 0.32, "protein": 0.12}
"""How often two random letters are equal. That is 0.25 for even DNA, 0.34 at 80% AT, and 0.06 for proteins."""


class SearchNotices:
    def __init__(self, search: LocalSearch, settings: Settings, log: NoticeLog, *, seeks_further: bool) -> None:
        """`seeks_further` is False if the user has said how many hits to show."""
        self._search, self._log, self._seeks_further = search, log, seeks_further
        self._settings = dataclasses.replace(settings, monitor=Monitor())

    def add(self, compared: Compared[AlignResult]) -> None:
        result, log = compared.result, self._log
        if self._seeks_further and log.may_look("further hit"):
            self._look_for_a_further_hit(compared)
        has_other_strand = result.alphabet == "dna" and self._search.comparison.sequences.strand != "both"
        if has_other_strand and result.score is not None and log.may_look("other strand"):
            log.look("other strand", partial(self._of_other_strand, compared), result.x.length * result.y.length)
        if cause := next(filter(None, map(self._low_complexity, compared.hits)), None):
            cause = cause.format(x=result.x.id, y=result.y.id)
            message = f"{cause}. Low complexity makes a hit look more significant than it is."
            log.add([Notice("matched in letters of low complexity", message)])

    def _look_for_a_further_hit(self, compared: Compared[AlignResult]) -> None:
        search, settings, (x, y) = self._search, self._settings, (compared.pair.x.id, compared.pair.y.id)
        if compared.result.bits is None or search.beats_chance(compared, settings):
            started = search.start_from(compared, settings)
            message = f"{x} and {y} have a further hit, as after a long deletion or in a repeat. --max-hits shows more."
            notice = Notice("left with a further hit unshown", message, is_sampled=True)
            hits = search.further_hits([started] if started else [], 2, settings)
            self._log.look("further hit", lambda: [notice for _ in hits], started.cells if started else 0)

    def _of_other_strand(self, compared: Compared[AlignResult]) -> Iterator[Notice]:
        result, comparison, settings = compared.result, self._on_other_strand, self._settings
        # The bound is for a linear pair, and a hit across an origin can be better still.
        if comparison.sequences.circular or comparison.may_beat(result, compared.pair, settings):
            (other,) = comparison.compare([compared.pair], settings)
            if (other.result.score or 0) > (result.score or 0) and self._search.beats_chance(other, settings):
                message = (
                    f"the other strand of {result.y.id} has a better hit in {result.x.id}. --strand both finds it."
                )
                yield Notice("better on the strand that was not tried", message, is_sampled=True)

    @cached_property
    def _on_other_strand(self) -> ScoredComparison:
        comparison = self._search.comparison
        other: StrandChoice = "forward" if comparison.sequences.strand == "reverse" else "reverse"
        return dataclasses.replace(comparison, sequences=dataclasses.replace(comparison.sequences, strand=other))

    def _low_complexity(self, compared: Compared[AlignResult]) -> str:
        """Why a hit's E-value misleads, with places for the two ids. Empty if it does not."""
        result, pair, sequences = compared.result, compared.pair, self._search.comparison.sequences
        if result.evalue is None or result.evalue >= DOUBTFUL_EVALUE or not result.alignment:
            return ""
        if _is_short_repeat(result.alignment.y.replace("-", "")):
            return "the hit of {x} and {y} is mostly a repeat of a short unit"
        if min(result.x.length, result.y.length) < SHORTEST_FOR_A_BIAS:
            return ""
        limit, of_x = BIASED_MATCHES[result.alphabet], background_of(pair.x, sequences.x_region, result.alphabet)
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
