"""Short pairs that go to the kernel many at a time give what each gives by the route of large ones."""

import random
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from strlcs_cli.compare.pairs import SharedRecord
from strlcs_cli.model import Pair
from strlcs_cli.solvers.control import Routes, Settings

from observing import Stages
from oracle import reverse_complement
from sequences import SHAPES, lcs_comparison, letters, mutate


def count_left_out(xs, ys, p, q, settings, anchored=False, others=(), **scope):
    """Assert that lanes change no result, and count the tables and joins that were computed outside them."""
    comparison = lcs_comparison(include=p or None, exclude=q or None, anchored=anchored, **dict(others), **scope)
    xs, ys = ([SharedRecord(str(n), text) for n, text in enumerate(texts)] for texts in (xs, ys))
    pairs = [Pair(x, y) for y in ys for x in xs]
    results = comparison.compare(pairs, replace(settings, monitor=(stages := Stages())))
    assert results == comparison.compare(pairs, Settings(settings.traceback, routes=Routes(short_pairs=False)))
    return sum(name in ("Filling the table", "Finding the split") for name in stages.names)


@given(
    st.lists(st.text("AACGU", max_size=12), min_size=1, max_size=2),
    st.lists(st.text("AACGTN", max_size=12), min_size=1, max_size=10),
    st.text("ACGT", max_size=3),
    st.text("ACGTR", max_size=4),
    st.booleans(),
    st.sampled_from(["forward", "reverse", "both"]),
)
def test_tiny_pairs(each_kernel, xs, ys, p, q, anchored, strand):
    assert count_left_out(xs, ys, p, q, Settings(), anchored and bool(p), strand=strand) == 0


@pytest.mark.parametrize("length", [63, 64, 130, 500])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_in_lanes_of_unequal_lengths(each_kernel, shape, length):
    rng = random.Random(f"{shape} {length}")
    x, y = SHAPES[shape](rng, letters(rng, length))
    mutants = (mutate(rng, y, rate) for rate in (0.02, 0.1, 0.3, 0.6, 0.05))
    ys = [each[:2048] for each in (y, reverse_complement(y), y[: len(y) // 2], y[len(y) // 3 :], *mutants)]
    for t in 0, 3, 16, 40:
        p = "NN" if shape == "far p" else rng.choice(["", letters(rng, 5), x[20:45]])
        scope = {"alphabet": "protein"} if p == "NN" else {"strand": "both" if t == 3 else "forward"}
        anchored = bool(p) and rng.random() < 0.3
        assert count_left_out([x[:2048]], ys, p, letters(rng, t), Settings(traceback=t != 16), anchored, **scope) == 0


def test_proteins_beside_dna():
    rng = random.Random(0)
    texts = [letters(rng, 80, "ACDEGKTU*"), letters(rng, 90), letters(rng, 70, "ACDEGKTU*"), letters(rng, 50)]
    assert count_left_out(texts, texts, "AC", "G-x-T", Settings()) == 0


def test_what_does_not_fit_a_lane_is_solved_alone():
    x = letters(random.Random(0), 1500)
    assert count_left_out([x], [x] * 8, "GAT", "ACGTTGCA", Settings(False, max_memory=200_000)) == 8
    assert count_left_out([x], [x], "GAT", "ACGTTGCA", Settings(False, max_memory=200_000)) == 1
    assert count_left_out([x], [x * 2, x, x, x], "GAT", "ACGTTGCA", Settings(False)) == 1
    assert count_left_out([x[:99]], [x[:99]] * 4, "GRT", "", Settings(), anchored=True) >= 4
    assert count_left_out([x], [x], "GRT", "ACGTTGCA", Settings()) == 1
    assert count_left_out([x[:400]], [x[:400]], "GRT", "", Settings(max_memory=100_000)) == 1


def awkward_partners(rng, x):
    """Relatives, a stranger, repeats that tie, a run of N, and pairs that lack some letters or all."""
    third = len(x) // 3
    with_run = x[:third] + "N" * third + x[2 * third :]
    return [x, mutate(rng, x, 0.1), reverse_complement(x), letters(rng, 90), x[:9] * 12, with_run, "AT" * 40, "G", ""]


@pytest.mark.parametrize("length", [1, 70, 600, 2048])
def test_pairs_that_share_only_y_or_nothing(each_kernel, length):
    rng = random.Random(length)
    y = letters(rng, length)
    for p, t, strand in ("", 3, "both"), ("GATTACA", 8, "forward"), (y[-30:], 0, "both"), ("A", 2, "forward"):
        xs, anchored = awkward_partners(rng, y[:700]), len(p) > 7
        for some in xs, xs[1:2], xs[4:5], xs[5:6]:
            assert not count_left_out(
                some, [y], p, letters(rng, t), Settings(), anchored, strand=strand, alphabet="dna"
            )


def test_ties_between_splits_when_x_is_in_the_lanes(each_kernel):
    rng = random.Random(0)
    for _ in range(40):
        alphabet, longest = rng.choice(["AC", "AAAC", "ACGT"]), rng.choice([8, 30, 200])
        y, *xs = (letters(rng, rng.randint(1, longest), alphabet) for _ in range(9))
        p, q = letters(rng, rng.randint(1, 4), alphabet), letters(rng, rng.choice([0, 3, 6]))
        assert count_left_out(xs, [y], p, q, Settings(traceback=False), anchored=rng.random() < 0.3) == 0


@pytest.mark.parametrize("traceback", [False, True])
@pytest.mark.parametrize(
    ("p", "q", "anchored", "others"),
    [
        ("GRT", "", False, {}),
        ("GYNA", "ACGTC", False, {}),
        ("CRT", "CAT", False, {}),
        ("", "", False, {"exclude_substring": ("AATT", "GC")}),
        ("CNG", "", True, {"exclude_substring": ("TA",)}),
        ("<A-N(0,2)-G", "", False, {"include_subsequence": ("TTC",)}),
    ],
)
def test_short_pairs_under_an_automaton(each_kernel, p, q, anchored, others, traceback):
    rng = random.Random(p + q)
    xs = [letters(rng, 300), "ACAG" * 16 + "NNN", "A"]
    ys, strand = awkward_partners(rng, xs[0]), rng.choice(["forward", "both"])
    left_out = count_left_out(xs, ys, p, q, Settings(traceback), anchored, others, strand=strand, alphabet="dna")
    assert left_out == 0
