"""Furthest-reaching diagonals give the very result that the whole table gives."""

import random
from collections import Counter

from strlcs_cli import kernel
from strlcs_cli.solvers.control import Routes, Settings
from strlcs_cli.solvers.problem import encode

import twin
from observing import Stages
from sequences import compare_lcs, letters, mutate


def close_pair(rng, length):
    """Repeats and small alphabets make many ties."""
    alphabet = rng.choice(["AC", "ACGT"])
    x = "".join(letters(rng, rng.randint(1, 8), alphabet) * rng.choice([1, 1, 5]) for _ in range(length))[:length]
    y = mutate(rng, x, rng.choice([0, 0.01, 0.05]), alphabet)
    pair = [x, y[rng.choice([0, 0, 3]) :] + letters(rng, rng.choice([0, 0, 3]))]
    rng.shuffle(pair)
    return pair


def test_the_kernel_agrees_with_its_twin():
    rng, outcomes = random.Random(0), Counter()
    for _ in range(300):
        x, y = (encode(each, "ACGT") for each in close_pair(rng, rng.randint(12, 50)))
        arguments = x, y, rng.randint(0, min(len(x), len(y)) // 2), rng.randint(0, len(x) // 2)
        found = kernel.follow_diagonals(*arguments)
        assert twin.PROMISES["follow_diagonals"](found, *arguments)
        outcomes[found is None] += 1
    assert min(outcomes[True], outcomes[False]) > 30


def rows_filled(stages):
    """Every table on rows begins with a pass for the plain LCS."""
    return max(stages.totals_of("Plain LCS"), default=0)


def test_results_are_those_of_the_whole_table():
    rng, on_diagonals = random.Random(1), 0
    fast, plain = Routes(short_pairs=False, band="always"), Routes(short_pairs=False, band="never")
    for _ in range(400):
        x, y = close_pair(rng, rng.randint(30, 400))
        p = rng.choice([None, letters(rng, rng.randint(1, 4)), x[rng.randrange(len(x)) :][:6]])
        options = {"include": p, "anchored": bool(p) and rng.random() < 0.4}
        traceback, stages = rng.random() >= 0.2, Stages()
        result = compare_lcs(x, y, Settings(traceback, monitor=stages, routes=fast), **options)
        assert result == compare_lcs(x, y, Settings(traceback, routes=plain), **options)
        on_diagonals += rows_filled(stages) < len(x)
    assert on_diagonals > 150


def test_a_close_pair_needs_rows_only_for_its_start():
    rng, stages = random.Random(2), Stages()
    x = letters(rng, 100_000)
    compare_lcs(x, mutate(rng, x, 0.001), Settings(monitor=stages), include="GAATTC")
    assert 0 < rows_filled(stages) < x.find("GAATTC") + 2000
