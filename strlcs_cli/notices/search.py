"""Notices about a local hit: a further one, a better one on the other strand, and inflated significance."""

import dataclasses
from collections.abc import Iterator
from functools import cached_property

from strlcs_cli.comparing import Compared
from strlcs_cli.comparing.aligning import ScoredComparison
from strlcs_cli.model import Alphabet, StrandChoice
from strlcs_cli.model.alphabets import letter_shares
from strlcs_cli.notices.log import Notice, Probe
from strlcs_cli.result import AlignResult
from strlcs_cli.selecting.background import background_of
from strlcs_cli.selecting.search import DOUBTFUL_EVALUE, Search
from strlcs_cli.solvers import Monitor

MOST_LOOKS, MOST_CELLS = 100, 10**10  # in one run, for each of the two notices that take more alignments
PERIODS = 4, 5, 6  # a repeat with a unit of up to six letters has one of these too
REPEATED_SHARE = 0.7  # of the letters that equal the one a period before
SHORTEST_FOR_A_BIAS = 50
BIASED_MATCHES: dict[Alphabet, float] = {"dna": 0.32, "protein": 0.12}
"""How often two random letters are equal. That is 0.25 for even DNA, 0.34 at 80% AT, and 0.06 for proteins."""


class _Allowance:
    """Keeps a look at other hits from costing a long run much."""

    _looks = _cells = 0

    @property
    def has_looks(self) -> bool:
        return self._looks < MOST_LOOKS

    def grants(self, cells: int) -> bool:
        self._looks += 1
        if self._looks > MOST_LOOKS or self._cells + cells > MOST_CELLS:
            return False
        self._cells += cells
        return True


class SearchNotices:
    def __init__(self, search: Search, *, seeks_further: bool) -> None:
        """`seeks_further` is False if the user has said how many hits to show."""
        self._search, self._settings = search, dataclasses.replace(search.settings, monitor=Monitor())
        self._for_further, self._for_strands = _Allowance(), _Allowance()
        self.probes: list[Probe] = [self._of_further_hit] if seeks_further else []
        self.probes += self._of_other_strand, self._of_complexity

    def _of_further_hit(self, compared: Compared[AlignResult]) -> Iterator[Notice]:
        if self._has_further_hit(compared):
            x, y = compared.result.x.id, compared.result.y.id
            message = f"{x} and {y} have a further hit, as after a long deletion or in a repeat. --max-hits shows more."
            yield Notice("left with a further hit unshown", message, is_sampled=True)

    def _of_other_strand(self, compared: Compared[AlignResult]) -> Iterator[Notice]:
        if self._is_better_on_other_strand(compared):
            x, y = compared.result.x.id, compared.result.y.id
            message = f"the other strand of {y} has a better hit in {x}. --strand both finds it."
            yield Notice("better on the strand that was not tried", message, is_sampled=True)

    def _of_complexity(self, compared: Compared[AlignResult]) -> Iterator[Notice]:
        if cause := next(filter(None, map(self._low_complexity, compared.hits)), None):
            cause = cause.format(x=compared.result.x.id, y=compared.result.y.id)
            message = f"{cause}. Low complexity makes a hit look more significant than it is."
            yield Notice("matched in letters of low complexity", message)

    def _has_further_hit(self, compared: Compared[AlignResult]) -> bool:
        is_plainly_chance = compared.result.bits is not None and not self._search.beats_chance(compared)
        if is_plainly_chance or not self._for_further.has_looks:
            return False
        search = self._search.start_from(compared)
        if not self._for_further.grants(search.cells if search else 0) or not search:
            return False
        return any(self._search.further_hits([search], 2, self._settings))

    def _is_better_on_other_strand(self, compared: Compared[AlignResult]) -> bool:
        result, scope = compared.result, self._search.comparison.scope
        if result.alphabet != "dna" or result.score is None or scope.strand == "both":
            return False
        if not self._for_strands.grants(result.x.length * result.y.length):
            return False
        # The bound is for a linear pair, and a hit across an origin can be better still.
        if not scope.circular and not self._on_other_strand.may_beat(result, compared.pair, self._settings):
            return False
        (other,) = self._on_other_strand.compare([compared.pair], self._settings)
        return (other.result.score or 0) > result.score and self._search.beats_chance(other)

    @cached_property
    def _on_other_strand(self) -> ScoredComparison:
        comparison = self._search.comparison
        other: StrandChoice = "forward" if comparison.scope.strand == "reverse" else "reverse"
        return dataclasses.replace(comparison, scope=dataclasses.replace(comparison.scope, strand=other))

    def _low_complexity(self, compared: Compared[AlignResult]) -> str:
        """Why a hit's E-value misleads, with places for the two ids. Empty if it does not."""
        result, pair, scope = compared.result, compared.pair, self._search.comparison.scope
        if result.evalue is None or result.evalue >= DOUBTFUL_EVALUE or not result.alignment:
            return ""
        if _is_short_repeat(result.alignment.y.replace("-", "")):
            return "the hit of {x} and {y} is mostly a repeat of a short unit"
        if min(result.x.length, result.y.length) < SHORTEST_FOR_A_BIAS:
            return ""
        limit, of_x = BIASED_MATCHES[result.alphabet], background_of(pair.x, scope.x_region, result.alphabet)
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
