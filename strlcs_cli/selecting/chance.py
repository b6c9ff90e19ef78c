"""Whether an alignment is better than unrelated sequences would give. docs/chance.md explains the two tests."""

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from math import ceil, lgamma, log, pi, sqrt
from operator import itemgetter
from random import Random
from statistics import fmean, pstdev
from typing import NamedTuple

from msgspec.structs import replace

from strlcs_cli.alignments.steps import letters_in, steps_of
from strlcs_cli.comparing.aligning import ScoredComparison
from strlcs_cli.model import Alphabet, Record
from strlcs_cli.model.alphabets import comparable
from strlcs_cli.posing.pairing import Pair
from strlcs_cli.posing.regions import region_letters
from strlcs_cli.posing.scoring import scheme_for
from strlcs_cli.result import AlignResult, AnyResult
from strlcs_cli.solvers import Monitor, Operand, Problem, Settings, Solution

FALSE_HITS = 0.004  # the share of unrelated reads that each of the two tests may let pass
UNKNOWN_LETTER: dict[Alphabet, str] = {"dna": "N", "protein": "X"}
ROUNDS = range(2), range(2, 8), range(8, 32), range(32, 160)
"""The seeds of the shuffles. The first few find out most unrelated reads, and only a close call needs them all."""
FEWEST_FOR_A_FIT = 32
LONGEST_Y, LONGEST_X = 2000, 6000  # of a longer pair, only a piece is shuffled
EULER_GAMMA = 0.5772


class Background(NamedTuple):
    """What a random letter meets in one X."""

    commonest: str
    share: float
    """The commonest letter's share of the known letters. No letter of Y is likelier than this to find its equal."""
    unknown: int
    """How many letters are N, or a protein's X."""


class ChanceTest:
    """Its verdict on a result depends on no other result, so threads and shards do not change it."""

    def __init__(self, comparison: ScoredComparison, settings: Settings, xs_per_y: int) -> None:
        self._comparison = dataclasses.replace(comparison, algorithm="gotoh")
        self._settings = dataclasses.replace(settings, traceback=False, monitor=Monitor())
        strands = 2 if comparison.scope.strand == "both" else 1
        self._odds = strands * max(xs_per_y, 1) / FALSE_HITS
        """An alignment must be as rare as one in this many."""

    def is_clear_hit(self, pair: Pair, result: AnyResult) -> bool:
        """Whether its identities alone rule out chance. This settles most true reads, so it has to be quick."""
        assert isinstance(result, AlignResult)
        counts, alignment = result.counts, result.alignment
        if not (counts and alignment and result.overlap):
            return False
        _, share, unknown = self._background(pair.x, result.alphabet)
        identities, paired = counts.identities, counts.columns - counts.gaps
        if result.scoring.ignore_unknown:
            paired -= min(counts.unknown, paired - identities)
        elif unknown:
            identities -= min(unknown, alignment.y.count(UNKNOWN_LETTER[result.alphabet]))
        if identities <= share * paired:
            return False
        evidence = -identities * log(share) - (paired - identities) * log(1 - share) - _log_choose(paired, identities)
        if gap_letters := counts.gaps - counts.end_gaps:
            evidence -= _log_gap_layouts(alignment.cigar, paired, gap_letters)
        return evidence >= log(result.x.length * result.y.length * paired * (paired + 1) * self._odds)

    def beats_shuffles(self, pair: Pair, result: AnyResult) -> bool:
        """Whether its score lies far out in the tail of those that shuffles of Y get against the same X."""
        assert isinstance(result, AlignResult)
        commonest, share, _ = self._background(pair.x, result.alphabet)
        if result.score is None or not result.alignment or not result.overlap or share == 1:
            return False
        comparison, odds = self._comparison, self._odds
        plan, scheme = comparison.plan_for(result.alphabet), scheme_for(comparison.scoring, result.alphabet)
        problem = comparison.problem_behind(pair, result, result.y.strand).without_motifs()
        score = round(result.score / scheme.unit)
        if result.x.length > LONGEST_X or result.y.length > LONGEST_Y:
            steps = steps_of(result.alignment.cigar)
            if result.local:
                steps = "D" * result.x.start_of(result.overlap.x) + "I" * result.y.start_of(result.overlap.y) + steps
            problem = _best_piece(problem, steps)
            score = plan.engine.unconstrained(problem, self._settings)
            odds *= ceil(result.x.length / LONGEST_X) * ceil(result.y.length / LONGEST_Y)
        # Shuffles may all score alike, yet one more equal letter is never rarer than its share makes it.
        least_scale = scheme.pair(commonest, commonest) / -log(share)
        scores: list[int] = []
        for seeds in ROUNDS:
            outcomes = plan.engine.solve_many(list(_shuffled(problem, seeds)), self._settings)
            scores += [outcome.value for outcome in outcomes if isinstance(outcome, Solution)]
            if max(scores) >= score:
                return False
            if len(scores) >= FEWEST_FOR_A_FIT:
                if score > _gumbel_quantile(scores, odds, least_scale):
                    return True
                if score <= _gumbel_quantile(scores, sqrt(odds), least_scale):
                    return False
        return False

    def _background(self, x: Record, alphabet: Alphabet) -> Background:
        cache, key = {} if x.cache is None else x.cache, (Background, alphabet)
        if key not in cache:
            text = comparable(region_letters(x, self._comparison.scope.x_region), alphabet)
            known = text.replace(UNKNOWN_LETTER.get(alphabet, ""), "")
            count, commonest = max(((known.count(letter), letter) for letter in set(known)), default=(0, ""))
            cache[key] = Background(commonest, count / len(known) if known else 1, len(text) - len(known))
        background: Background = cache[key]
        return background


@lru_cache(maxsize=4096)
def _log_choose(n: int, k: int) -> float:
    return lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1)


def _log_gap_layouts(cigar: str, paired: int, gap_letters: int) -> float:
    """The log of the number of ways to lay out as many inner gaps: their places, lengths and rows.

    The last term shares the false hits out among all numbers of gaps and of gap letters.
    """
    inner = cigar.lstrip("0123456789")[1:-1]  # without the operations that could be end gaps
    gaps = min(inner.count("I") + inner.count("D"), gap_letters)
    layouts = _log_choose(paired + gaps, gaps) + _log_choose(gap_letters, gaps) + gaps * log(2)
    return layouts + 2 * log((gaps + 1) * (gap_letters + 1))


def _best_piece(problem: Problem, steps: str) -> Problem:
    """The letters of X and of Y around the stretch of the alignment that has the most identities."""
    start = max(range(0, len(steps), LONGEST_Y // 2), key=lambda at: steps.count("=", at, at + LONGEST_Y))
    stretch = steps[start : start + LONGEST_Y]
    first, stop = start + len(stretch) - len(stretch.lstrip("DI")), start + len(stretch.rstrip("DI"))
    in_x, in_y = letters_in(steps, first, max(first, stop))
    return replace(problem, x=_around(problem.x, in_x, LONGEST_X), y=_around(problem.y, in_y, LONGEST_Y))


def _around(operand: Operand, letters: range, length: int) -> Operand:
    start = max(0, min((letters.start + letters.stop - length) // 2, len(operand.text) - length))
    return Operand(operand.text[start : start + length], operand.symbols, operand.is_y)


def _shuffled(problem: Problem, seeds: range) -> Iterator[Problem]:
    """Unknown letters stay in place, since a run of them costs less than the same number scattered."""
    text, unknown = problem.y.text, UNKNOWN_LETTER.get(problem.alphabet)
    known = text.replace(unknown or "", "")
    for seed in seeds:
        letters = _permutation(len(known), seed)(known) if known else ()
        if len(known) < len(text):
            drawn = iter(letters)
            letters = [letter if letter == unknown else next(drawn) for letter in text]
        yield replace(problem, y=Operand("".join(letters), problem.symbols, is_y=True))


@lru_cache(maxsize=256)
def _permutation(length: int, seed: int) -> Callable[[str], Sequence[str]]:
    draw = Random(seed).random  # the one method whose results Python keeps from version to version
    return itemgetter(*sorted(range(length), key=lambda _: draw()))


def _gumbel_quantile(scores: list[int], odds: float, least_scale: float) -> float:
    """The score that one shuffle in `odds` reaches, by a Gumbel distribution with the same mean and variance."""
    scale = max(pstdev(scores) * sqrt(6) / pi, least_scale)
    # With the true scale this would be log(odds). It is more, to allow for a scale that was estimated too low.
    scales_above_mode = len(scores) * (odds ** (1 / len(scores)) - 1)
    return float(fmean(scores) + scale * (scales_above_mode - EULER_GAMMA))
