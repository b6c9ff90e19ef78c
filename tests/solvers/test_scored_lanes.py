"""Short scored pairs: lanes and windows give the very result of each pair's whole table."""

import random

import pytest

from strlcs_cli import align_many
from strlcs_cli.kernel import KERNELS
from strlcs_cli.solvers.scored import engine

from oracle import reverse_complement
from sequences import ENDS, letters, mutate, odd_matrix

SCORINGS = {
    "usual": {},
    "linear gaps": {"match": 1, "mismatch": -1, "gap_open": 1, "gap_extend": 1},
    "free gaps": {"gap_open": 0, "gap_extend": 0},
    "free extension": {"gap_open": 3, "gap_extend": 0},
    "nothing to gain": {"match": 0, "mismatch": -1, "gap_open": 2, "gap_extend": 1},
    "costliest steps": {"match": 7, "mismatch": -1000, "gap_open": 1000, "gap_extend": 20},
    "odd matrix": {"matrix": odd_matrix(random.Random(0)), "gap_open": 6, "gap_extend": 2},
    "unknown letters": {"ignore_unknown": True},
}


@pytest.fixture
def in_lanes(monkeypatch):
    """The solutions that lanes have given."""
    found, solve_in_lanes = [], engine.solve_in_lanes

    def recorded(*arguments):
        solutions = solve_in_lanes(*arguments)
        found.extend(solutions.values())
        return solutions

    monkeypatch.setattr(engine, "solve_in_lanes", recorded)
    return found


def reads_of(rng, x, count, alphabet):
    """Of mixed lengths and quality. Some have a tail that X lacks, and some overhang X."""
    for _ in range(count):
        read = mutate(rng, x[rng.randrange(len(x)) :][: rng.choice([1, 20, 31, 32, 70])], rng.choice([0, 0.05, 0.4]))
        yield letters(rng, rng.choice([0, 0, 6]), alphabet) + read + letters(rng, rng.choice([0, 0, 6]), alphabet)


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("scoring", SCORINGS)
def test_lanes_give_the_results_of_whole_tables(monkeypatch, whole_table, in_lanes, scoring, ends):
    rng = random.Random(scoring + ends)
    repeat = letters(rng, 80)
    x = letters(rng, 30) + repeat + "NNRN" + letters(rng, 40) + repeat + "AC" * 15
    reads = [repeat[10:50], *reads_of(rng, x, 34, "ACGTN")]  # more than one vector holds
    pairs = [(x, reverse_complement(read) if number % 3 == 2 else read) for number, read in enumerate(reads)]
    options = {"alphabet": "dna", "strand": "both", **SCORINGS[scoring], **ENDS[ends]}
    options |= rng.choice([{}, {}, {"include": "AY"}, {"exclude_substring": repeat[20:25]}])
    with whole_table():
        expected = list(align_many(pairs, threads=1, **options))
    assert not in_lanes
    for name, threads in zip(KERNELS, [1, 2, 1], strict=False):
        monkeypatch.setenv("STRLCS_KERNEL", name)
        assert list(align_many(pairs, threads=threads, **options)) == expected
    assert len(in_lanes) >= len(pairs) * len(KERNELS)
    if scoring == "usual":
        assert {result.position_tied for result in expected} == {False, True}


@pytest.mark.parametrize("ends", ENDS)
def test_lanes_take_every_letter_of_a_protein(whole_table, in_lanes, ends):
    rng, alphabet = random.Random(0), "ABCDEFGHIJKLMNOPQRSTUVWXYZ*"
    xs = [letters(rng, length, alphabet) for length in (1, 150)]
    pairs = [(x, y) for x in xs for y in reads_of(rng, x, 10, alphabet)]
    results = list(align_many(pairs, alphabet="protein", **ENDS[ends]))
    assert in_lanes
    with whole_table():
        assert results == list(align_many(pairs, alphabet="protein", **ENDS[ends]))


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("growing", ["match", "gap_extend"])
def test_scores_leave_the_lanes_before_they_overflow(whole_table, in_lanes, growing, ends):
    x = letters(random.Random(0), 100, "AC")
    pairs, used_lanes = [(x, y) for y in (x, "G" * 100, "G", x[50:] + "G" * 50)], set()
    for size in 50, 101, 113, 149, 157, 163, 229, 331, 999:
        options = {"match": 1, "mismatch": -1000, "gap_open": 1000, "gap_extend": 1, growing: size, **ENDS[ends]}
        in_lanes.clear()
        results = list(align_many(pairs, threads=1, **options))
        used_lanes.add(bool(in_lanes))
        with whole_table():
            assert results == list(align_many(pairs, threads=1, **options))
    assert used_lanes == {False, True}


def test_a_window_that_exceeds_the_budget_is_left_to_the_table(in_lanes):
    rng = random.Random(0)
    x = letters(rng, 2500)
    pairs = [(x, mutate(rng, x[start:][:length], 0.05)) for start in (0, 900) for length in (60, 900)]
    ample = list(align_many(pairs, end_gaps="charged", threads=1))
    in_lanes.clear()
    assert list(align_many(pairs, end_gaps="charged", threads=1, max_memory="5M")) == ample
    assert 0 < len(in_lanes) < len(pairs)
