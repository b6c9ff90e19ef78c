"""Local hits as part of a search: their E-value over all of X, and the further hits that are better than chance."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import floor, inf
from typing import TYPE_CHECKING

from strlcs_cli.compare.align import ScoredComparison
from strlcs_cli.compare.hits import Compared
from strlcs_cli.compare.pairs import region_length
from strlcs_cli.compare.scoring import parameters_for
from strlcs_cli.model import Alphabet, Pair, Record
from strlcs_cli.result import AlignResult
from strlcs_cli.scores import evalue
from strlcs_cli.solvers import Settings
from strlcs_cli.solvers.control import Muted
from strlcs_cli.solvers.engine import run_in_step

if TYPE_CHECKING:
    from strlcs_cli.compare.chance import ChanceTest
    from strlcs_cli.compare.further_hits import FurtherHits


DOUBTFUL_EVALUE = 0.01
ROUNDING_ERROR = 1e-6  # of a score, at most


@dataclass(frozen=True)
class LocalSearch:
    comparison: ScoredComparison
    database_size: int | None = None
    """How many letters each Y is compared with. None stands for those of its one X."""
    includes_y: bool = False
    """X and Y come from one file, so those letters count Y itself, although it is not compared with itself."""

    @classmethod
    def among(cls, xs: Sequence[Record], comparison: ScoredComparison, *, includes_y: bool = False) -> "LocalSearch":
        """`xs` are the records that every Y is compared with. There are none if each Y has its own X."""
        request = comparison.request
        if request.database_size or not xs:
            return cls(comparison, request.database_size)
        return cls(comparison, sum(region_length(record, request.x_region) for record in xs), includes_y)

    @property
    def max_evalue(self) -> float | None:
        return self.comparison.request.max_evalue

    def letters_for(self, pair: Pair) -> int:
        region = self.comparison.request.x_region
        if self.database_size is None:
            return region_length(pair.x, region)
        return self.database_size - (region_length(pair.y, region) if self.includes_y else 0)

    def evalue(self, compared: Compared[AlignResult]) -> float | None:
        result = compared.result
        return None if result.bits is None else evalue(result.bits, self.letters_for(compared.pair), result.y.length)

    def beats_chance(self, compared: Compared[AlignResult], settings: Settings) -> bool:
        result = compared.result
        if not result.overlap or not result.score or result.score < 0:
            return False
        if (expected := self.evalue(compared)) is None:
            return self.chance.passes(settings, compared)
        return expected < DOUBTFUL_EVALUE if self.max_evalue is None else expected <= self.max_evalue

    def start_from(self, first: Compared[AlignResult], settings: Settings) -> "FurtherHits | None":
        """The search for further hits, or None if even the first hit is no better than chance."""
        from strlcs_cli.compare.further_hits import FurtherHits

        return (
            FurtherHits(self.comparison, first, self._lowest_score(first))
            if self.beats_chance(first, settings)
            else None
        )

    def further_hits(
        self, searches: Sequence["FurtherHits"], max_hits: int, settings: Settings
    ) -> Iterator[tuple[int, Compared[AlignResult]]]:
        """Every search's second hit, then its third, and so on, each with the number of its search."""
        active, quietly = list(range(len(searches))), dataclasses.replace(settings, monitor=Muted(settings.monitor))
        for _ in range(1, max_hits):
            found = run_in_step([searches[number].next_hit(quietly) for number in active], quietly)
            hits = [
                (number, hit)
                for number, hit in zip(active, found, strict=True)
                if hit and self.beats_chance(hit, settings)
            ]
            yield from hits
            if not (active := [number for number, _ in hits]):
                return

    def add_further_hits(self, compared: Sequence[Compared[AlignResult]], settings: Settings) -> None:
        max_hits = self.comparison.request.max_hits or 1
        searched = [(each, search) for each in compared if (search := self.start_from(each, settings))]
        settings.monitor.begin("Finding further hits", (max_hits - 1) * len(searched))
        further: list[list[Compared[AlignResult]]] = [[] for _ in searched]
        for number, hit in self.further_hits([search for _, search in searched], max_hits, settings):
            further[number].append(hit)
            settings.monitor.advance(1)
        for (first, _), hits in zip(searched, further, strict=True):
            first.further = tuple(hits)

    def score_for_max_evalue(self, pair: Pair, alphabet: Alphabet) -> float:
        """No lower score passes --max-evalue."""
        return -inf if self.max_evalue is None else self._score_for(self.max_evalue, pair, alphabet)

    def _lowest_score(self, first: Compared[AlignResult]) -> int:
        """No hit below this, in the scheme's units, beats chance."""
        allowed, alphabet = DOUBTFUL_EVALUE if self.max_evalue is None else self.max_evalue, first.result.alphabet
        unit = self.comparison.setup_for(alphabet).engine.scheme.unit
        return floor(max(1, self._score_for(allowed, first.pair, alphabet) / unit))

    def _score_for(self, allowed: float, pair: Pair, alphabet: Alphabet) -> float:
        if not (parameters := parameters_for(self.comparison.scoring, alphabet)):
            return -inf
        cells = self.letters_for(pair) * region_length(pair.y, self.comparison.request.y_region)
        return parameters.score_for(allowed, cells) - ROUNDING_ERROR

    @cached_property
    def chance(self) -> "ChanceTest":
        from strlcs_cli.compare.chance import ChanceTest

        return ChanceTest(self.comparison, xs_per_y=1)
