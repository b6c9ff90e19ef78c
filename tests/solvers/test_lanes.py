"""Pairs that the cubic solver takes side by side, in vector lanes, give what each gives alone."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from strlcs_cli.comparing.lcs import LcsComparison
from strlcs_cli.model import Record
from strlcs_cli.posing.pairing import crossed_pairs
from strlcs_cli.posing.scope import Scope
from strlcs_cli.result import Constraints
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cubic import lanes
from strlcs_cli.solvers.lcs_engine import LcsEngine

from oracle import reverse_complement
from sequences import SHAPES, letters, mutate


def count_left_out(xs, ys, p, q, settings, anchored=False, **scope):
    """Assert that lanes change no result, and count the problems that were not solved in one."""
    constraints = Constraints((p,) * bool(p), (q,) * bool(q))
    comparison = LcsComparison(constraints=constraints, anchored=anchored, scope=Scope(**scope))
    pairs = list(crossed_pairs(*([Record(str(n), text) for n, text in enumerate(texts)] for texts in (xs, ys))))
    alone, solve_alone = [], LcsEngine._solve_alone
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(LcsEngine, "_solve_alone", lambda *each, **named: alone.append(1) or solve_alone(*each, **named))
        results, left_out = comparison.compare(pairs, settings), len(alone)
        patch.setattr(lanes, "LONGEST_IN_A_LANE", -1)
        assert results == comparison.compare(pairs, Settings(settings.traceback))
    return left_out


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
    assert count_left_out(texts, texts, "AC", "GXT", Settings()) == 0


def test_what_does_not_fit_a_lane_is_solved_alone():
    x = letters(random.Random(0), 1500)
    assert count_left_out([x], [x] * 4, "GAT", "ACGTTGCA", Settings(False, max_memory=200_000)) == 4
    assert count_left_out([x], [x * 2, x, x, x], "GAT", "ACGTTGCA", Settings(False)) == 1
    assert count_left_out([x[:99]], [x[:99]] * 4, "GRT", "", Settings()) == 4
