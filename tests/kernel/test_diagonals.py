"""Furthest-reaching diagonals give the very result that the whole table gives."""

import random
from collections import Counter

import pytest

from strlcs_cli import kernel, solve
from strlcs_cli.solvers import cubic
from strlcs_cli.solvers.cubic import diagonals, tables
from strlcs_cli.solvers.encoding import encode

import twin
from sequences import letters, mutate

pytestmark = pytest.mark.usefixtures("without_lanes")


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


def test_results_are_those_of_the_whole_table(routes, monkeypatch, whole_table):
    rng, outcomes = random.Random(1), Counter()

    def counting(*arguments):
        solution = diagonals.solve_on_diagonals(*arguments)
        outcomes[solution is not None] += 1
        return solution

    routes(band="always")
    monkeypatch.setattr(cubic, "solve_on_diagonals", counting)
    for _ in range(400):
        x, y = close_pair(rng, rng.randint(30, 400))
        p = rng.choice([None, letters(rng, rng.randint(1, 4)), x[rng.randrange(len(x)) :][:6]])
        options = {"include": p, "anchored": bool(p) and rng.random() < 0.4, "length_only": rng.random() < 0.2}
        with whole_table():
            expected = solve(x, y, **options)
        assert solve(x, y, **options) == expected
    assert outcomes[True] > 150


def test_a_close_pair_needs_rows_only_for_its_start(monkeypatch):
    rng, heights, share_memory = random.Random(2), [], tables.Tables._share_memory
    monkeypatch.setattr(
        tables.Tables, "_share_memory", lambda each, *rest: heights.append(each.n) or share_memory(each, *rest)
    )
    x = letters(rng, 100_000)
    solve(x, mutate(rng, x, 0.001), include="GAATTC")
    assert 0 < max(heights) < x.find("GAATTC") + 2000
