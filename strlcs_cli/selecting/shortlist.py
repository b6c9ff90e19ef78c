"""For `--best`: scoring every X, but tracing back only those that may be written."""

import dataclasses
from collections.abc import Sequence
from itertools import groupby
from math import inf

from strlcs_cli.comparing import Compared
from strlcs_cli.comparing.aligning import ScoredComparison
from strlcs_cli.posing.pairing import Pair
from strlcs_cli.result import AlignResult
from strlcs_cli.selecting.chance import ChanceTest
from strlcs_cli.selecting.hits import rank_of
from strlcs_cli.solvers import Settings


class Shortlist:
    def __init__(self, comparison: ScoredComparison, chance: ChanceTest | None) -> None:
        self._comparison, self._chance = comparison, chance

    def compare(self, pairs: Sequence[Pair], settings: Settings) -> list[Compared[AlignResult]]:
        """As the comparison does, but without the pairs that are sure to lose to another of their Y."""
        bounds = self._comparison.scores_without_motifs(pairs, dataclasses.replace(settings, traceback=False))
        rivals = [list(of_one_y) for _, of_one_y in groupby(range(len(pairs)), lambda at: pairs[at].y_index)]
        leaders = [max(of_one_y, key=bounds.__getitem__) for of_one_y in rivals]
        compared = self._compare_some(pairs, leaders, settings)
        contenders = []
        for leader, of_one_y in zip(leaders, rivals, strict=True):
            to_beat = self._sure_score(compared[leader])
            contenders += [at for at in of_one_y if at != leader and bounds[at] >= to_beat]
        compared |= self._compare_some(pairs, contenders, settings)
        return [compared[at] for at in sorted(compared)]

    def _compare_some(
        self, pairs: Sequence[Pair], chosen: list[int], settings: Settings
    ) -> dict[int, Compared[AlignResult]]:
        return dict(zip(chosen, self._comparison.compare([pairs[at] for at in chosen], settings), strict=True))

    def _sure_score(self, compared: Compared[AlignResult]) -> float:
        """A result that may turn out to be chance rules out no other."""
        return -inf if self._chance and not self._chance.is_clear_hit(compared) else rank_of(compared)
