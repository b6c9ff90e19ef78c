"""Shuffles of Y, which show what a pair of unrelated sequences with the same letters would reach."""

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter
from random import Random
from statistics import fmean, stdev
from zlib import crc32

from msgspec.structs import replace

from strlcs_cli.alphabets import UNKNOWN_LETTERS, reverse_complement
from strlcs_cli.result import Chance
from strlcs_cli.solvers import EncodedSequence, Problem, Settings
from strlcs_cli.solvers.control import Muted, PacedStage
from strlcs_cli.solvers.lcs_engine import LcsEngine
from strlcs_cli.solvers.problem import NO_MOTIFS, value_of

CELLS_PER_SECOND, LETTERS_PER_SECOND = 4e10, 3e6  # rough rates of comparing and of shuffling, to announce long work
LETTERS_AT_A_TIME, MOST_AT_A_TIME = 1 << 17, 256


def compare_shuffles(problem: Problem, count: int, to_reach: int, *, both_strands: bool, settings: Settings) -> Chance:
    """The lengths of the plain LCS of X with `count` shuffles of Y."""
    problem, n, m = problem.without_motifs(), len(problem.x.text), len(problem.y.text)
    cells = count * (1 + both_strands) * n * m
    settings.monitor.announce(
        f"comparing {count:,} shuffles", cells / CELLS_PER_SECOND + count * m / LETTERS_PER_SECOND
    )
    progress, engine = PacedStage(settings.monitor, "Comparing shuffles", count), LcsEngine(NO_MOTIFS, "auto")
    quiet = dataclasses.replace(settings, traceback=False, monitor=Muted(settings.monitor))
    first = crc32(f"{problem.x.text} {problem.y.text}".encode(errors="surrogatepass")) << 32
    seeds, step = range(first, first + count), min(LETTERS_AT_A_TIME // (m or 1) + 1, MOST_AT_A_TIME)
    lengths: list[float] = []
    for start in range(0, count, step):
        strands = [list(shuffled(problem, seeds[start : start + step]))]
        strands += [list(map(_with_y_reversed, strands[0]))] if both_strands else []
        outcomes = zip(*(engine.solve_many(problems, quiet) for problems in strands), strict=True)
        lengths += [max(map(value_of, each)) for each in outcomes]
        progress.add(len(strands[0]))
    spread = round(stdev(lengths), 6) if count > 1 else None
    return Chance(count, round(fmean(lengths), 6), spread, sum(length >= to_reach for length in lengths))


def _with_y_reversed(problem: Problem) -> Problem:
    return replace(problem, y=EncodedSequence(reverse_complement(problem.y.text), problem.symbols, is_y=True))


def shuffled(problem: Problem, seeds: range) -> Iterator[Problem]:
    """One for each seed. Unknown letters stay in place, since a run of them counts differently from scattered ones."""
    text, unknown = problem.y.text, UNKNOWN_LETTERS[problem.alphabet]
    known = text.translate(dict.fromkeys(map(ord, unknown)))
    for seed in seeds:
        letters = _permutation(len(known), seed)(known) if known else ()
        if len(known) < len(text):
            drawn = iter(letters)
            letters = [letter if letter in unknown else next(drawn) for letter in text]
        yield replace(problem, y=EncodedSequence("".join(letters), problem.symbols, is_y=True))


def _permutation(length: int, seed: int) -> Callable[[str], Sequence[str]]:
    draw = Random(seed).random  # the one method whose results Python keeps from version to version
    return itemgetter(*sorted(range(length), key=lambda _: draw()))
