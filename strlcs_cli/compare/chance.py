"""Whether an alignment is better than unrelated sequences would give. docs/algorithms.md explains the two tests."""

import dataclasses
from collections import Counter
from functools import partial
from math import ceil, inf, lgamma, log, pi, sqrt
from statistics import fmean, pstdev
from string import digits

from msgspec.structs import replace

from strlcs_cli.alignment import letters_in, steps_of
from strlcs_cli.alphabets import UNKNOWN_LETTERS, comparable
from strlcs_cli.compare.align import ScoredComparison
from strlcs_cli.compare.pairs import background_of
from strlcs_cli.compare.ranking import Compared, Ranking, rank_of, sift
from strlcs_cli.compare.scoring import scheme_for
from strlcs_cli.compare.shuffles import shuffled
from strlcs_cli.kernel import letters_at
from strlcs_cli.model import Alphabet
from strlcs_cli.result import Alignment, AlignResult
from strlcs_cli.solvers import EncodedSequence, Monitor, Problem, Settings, Solution

FALSE_HITS = 0.004  # the share of unrelated reads that each of the two tests may let pass
MOST_SHUFFLED_FOR_BEST = 3  # further down the ranks, only a clear hit can be the best
ROUNDS = range(2), range(2, 8), range(8, 32), range(32, 160)
"""The shuffles, by number. The first few find out most unrelated reads, and only a close call needs them all."""
FEWEST_FOR_A_FIT = 32
LONGEST_Y, LONGEST_X = 2000, 6000  # of a longer pair, only a piece is shuffled
EULER_GAMMA = 0.5772


class ChanceTest:
    """The verdict on a result depends on no other result, so threads and shards do not change it."""

    def __init__(self, comparison: ScoredComparison, xs_per_y: int) -> None:
        self._comparison = comparison.but_with(algorithm="gotoh")
        strands = len(comparison.request.strands)
        self._odds = strands * max(xs_per_y, 1) / FALSE_HITS
        """An alignment must be as rare as one in this many."""
        self._log_odds = log(self._odds)

    def apply(self, ranking: Ranking[AlignResult], settings: Settings, *, best_only: bool) -> int:
        """Keep the alignments that are better than chance, and return how many were not.

        A failure does not end the search: a true hit in a short X can score less than chance does in a long one.
        """
        kept: list[Compared[AlignResult]] = []
        by_chance: list[Compared[AlignResult]] = []
        passes = partial(self.passes, settings)
        for each in ranking.kept:
            if each.result.reason or (best_only and kept and rank_of(each) < rank_of(kept[0])):
                break
            may_shuffle = not best_only or len(by_chance) < MOST_SHUFFLED_FOR_BEST
            sift(each, passes if may_shuffle else self.is_clear_hit, kept, by_chance)
        if kept or by_chance:
            ranking.kept = kept
        return len(by_chance)

    def passes(self, settings: Settings, compared: Compared[AlignResult]) -> bool:
        return self.is_clear_hit(compared) or self.beats_shuffles(compared, settings)

    def is_clear_hit(self, compared: Compared[AlignResult]) -> bool:
        """Whether its identities alone rule out chance. This settles most true reads, so it has to be quick."""
        result = compared.result
        counts, alignment = result.counts, result.alignment
        if not (counts and alignment and result.overlap):
            return False
        x_region = self._comparison.request.x_region
        shares, commonest, has_unknown, _ = background_of(compared.pair.x, x_region, result.alphabet)
        paired, n, m = counts.columns - counts.gaps, result.x.length, result.y.length
        needed = self._log_odds + _log_placements(n, m, paired)
        if gap_letters := counts.gaps - counts.end_gaps:
            inner = alignment.cigar.lstrip(digits)[1:-1]  # without the operations that could be end gaps
            needed += _log_gap_layouts(paired, min(inner.count("I") + inner.count("D"), gap_letters), gap_letters)
        # No identity is likelier than one of the commonest letter, and that bound spares most reads a closer look.
        at_least = -counts.identities * log(shares[commonest]) - _log_mismatch_layouts(paired, counts.identities)
        if at_least >= needed and not has_unknown:
            return True
        return _evidence(alignment, shares, result.alphabet) >= needed

    def beats_shuffles(self, compared: Compared[AlignResult], settings: Settings) -> bool:
        """Whether its score lies far out in the tail of those that shuffles of Y get against the same X."""
        pair, result = compared.pair, compared.result
        shares, commonest, *_ = background_of(pair.x, self._comparison.request.x_region, result.alphabet)
        if result.score is None or not result.alignment or not result.overlap or shares[commonest] == 1:
            return False
        comparison, odds = self._comparison, self._odds
        settings = dataclasses.replace(settings, traceback=False, monitor=Monitor())
        setup, scheme = comparison.setup_for(result.alphabet), scheme_for(comparison.scoring, result.alphabet)
        problem = comparison.problem_behind(pair, result, result.y.strand).without_motifs()
        score = round(result.score / scheme.unit)
        if result.x.length > LONGEST_X or result.y.length > LONGEST_Y:
            steps = steps_of(result.alignment.cigar)
            if result.local:
                steps = "D" * result.x.start_of(result.overlap.x) + "I" * result.y.start_of(result.overlap.y) + steps
            problem = _best_piece(problem, steps)
            score = setup.engine.unconstrained(problem, settings)
            odds *= ceil(result.x.length / LONGEST_X) * ceil(result.y.length / LONGEST_Y)
        # Shuffles may all score alike, yet one more equal letter is never rarer than its share makes it.
        least_scale = scheme.pair(commonest, commonest) / -log(shares[commonest])
        scores: list[int] = []
        for numbers in ROUNDS:
            outcomes = setup.engine.solve_many(list(shuffled(problem, numbers)), settings)
            scores += [outcome.value for outcome in outcomes if isinstance(outcome, Solution)]
            if max(scores) >= score:
                return False
            if len(scores) >= FEWEST_FOR_A_FIT:
                if score > _gumbel_quantile(scores, odds, least_scale):
                    return True
                if score <= _gumbel_quantile(scores, sqrt(odds), least_scale):
                    return False
        return False


def _evidence(alignment: Alignment, shares: dict[str, float], alphabet: Alphabet) -> float:
    """Minus the log of the chance that Y's letters fare so well. A column with an unknown letter says nothing."""
    steps, unknown = steps_of(alignment.cigar), UNKNOWN_LETTERS[alphabet]
    x, y = (comparable(letters_at(steps, row, "=X", ""), alphabet) for row in (alignment.x, alignment.y))
    evidence, paired, identities = 0.0, 0, 0
    for (a, b), count in Counter(zip(x, y, strict=True)).items():
        if a not in unknown and b not in unknown:
            evidence -= count * log(shares[b] if a == b else 1 - shares.get(b, 0))
            paired, identities = paired + count, identities + count * (a == b)
    if identities <= sum(y.count(letter) * share for letter, share in shares.items()) * paired / max(len(y), 1):
        return -inf  # too few identities would be as surprising as too many
    return evidence - _log_mismatch_layouts(paired, identities)


def _log_placements(n: int, m: int, paired: int) -> float:
    """The log of the number of ways to start so many pairs in X and in Y.

    The last term shares the false hits out among all numbers of pairs: most to nearly all of Y, and to very few.
    """
    return log(2 * (n - paired + 1) * (m - paired + 1)) + _log_share_of(min(paired, m - paired))


def _log_mismatch_layouts(paired: int, identities: int) -> float:
    return _log_choose(paired, identities) + _log_share_of(paired - identities)


def _log_share_of(count: int) -> float:
    """Minus the log of the share 1 / ((count + 1) (count + 2)). The shares of all counts add up to 1."""
    return log((count + 1) * (count + 2))


def _log_choose(n: int, k: int) -> float:
    return lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1)


def _log_gap_layouts(paired: int, gaps: int, gap_letters: int) -> float:
    """The log of the number of ways to lay out as many inner gaps: their places, lengths and rows.

    The last term shares the false hits out among all numbers of gaps and of gap letters.
    """
    layouts = _log_choose(paired + gaps, gaps) + _log_choose(gap_letters, gaps) + gaps * log(2)
    return layouts + 2 * log((gaps + 1) * (gap_letters + 1))


def _best_piece(problem: Problem, steps: str) -> Problem:
    """The letters of X and of Y around the stretch of the alignment that has the most identities."""
    start = max(range(0, len(steps), LONGEST_Y // 2), key=lambda at: steps.count("=", at, at + LONGEST_Y))
    stretch = steps[start : start + LONGEST_Y]
    first, stop = start + len(stretch) - len(stretch.lstrip("DI")), start + len(stretch.rstrip("DI"))
    in_x, in_y = letters_in(steps, first, max(first, stop))
    return replace(problem, x=_around(problem.x, in_x, LONGEST_X), y=_around(problem.y, in_y, LONGEST_Y))


def _around(sequence: EncodedSequence, letters: range, length: int) -> EncodedSequence:
    start = max(0, min((letters.start + letters.stop - length) // 2, len(sequence.text) - length))
    return sequence.stretch(range(start, min(start + length, len(sequence.text))))


def _gumbel_quantile(scores: list[int], odds: float, least_scale: float) -> float:
    """The score that one shuffle in `odds` reaches, by a Gumbel distribution with the same mean and variance."""
    scale = max(pstdev(scores) * sqrt(6) / pi, least_scale)
    # With the true scale this would be log(odds). It is more, to allow for a scale that was estimated too low.
    scales_above_mode = len(scores) * (odds ** (1 / len(scores)) - 1)
    return float(fmean(scores) + scale * (scales_above_mode - EULER_GAMMA))
