"""Small pairs in bulk give what each gives alone."""

import io
import json
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from strlcs_cli.comparing.lcs import LcsComparison
from strlcs_cli.comparing.posing import Scope
from strlcs_cli.model import Record
from strlcs_cli.reporting.json_lines import JsonWriter
from strlcs_cli.result import Constraints
from strlcs_cli.solvers.control import Settings

from oracle import reverse_complement
from sequences import SHAPES, letters, mutate


def assert_same(xs, ys, p, q, settings, anchored=False, **scope):
    comparison = LcsComparison(
        constraints=Constraints((p,) * bool(p), (q,) * bool(q)), anchored=anchored, scope=Scope(**scope)
    )
    xs, ys = ([Record(f'"é{n}', text) for n, text in enumerate(texts)] for texts in (xs, ys))
    pairs, taken = [(x, y) for y in ys for x in xs], 0
    writer = JsonWriter(lines := io.StringIO(), print, False, xs)
    for pair, quick in zip(pairs, comparison.compare_quickly(pairs, settings), strict=True):
        alone = comparison.compare(*pair, Settings(settings.traceback))
        assert quick in (None, alone)
        if quick:
            lines.seek(0), lines.truncate(), writer.write(pair[1], [quick])
            assert (lines.getvalue(), vars(quick).keys()) == (json.dumps(alone.to_dict()) + "\n", vars(alone).keys())
        taken += bool(quick or alone.reason)
    return taken


@given(
    st.lists(st.text("AACGU", max_size=12), min_size=1, max_size=2),
    st.lists(st.text("AACGTN", max_size=12), min_size=1, max_size=10),
    st.text("ACGT", max_size=3),
    st.text("ACGTR", max_size=4),
    st.booleans(),
    st.sampled_from(["forward", "reverse", "both"]),
)
def test_tiny_pairs(each_kernel, xs, ys, p, q, anchored, strand):
    assert assert_same(xs, ys, p, q, Settings(), anchored and bool(p), strand=strand) == len(xs) * len(ys)


@pytest.mark.parametrize("length", [63, 64, 130, 500])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_in_lanes_of_unequal_lengths(each_kernel, shape, length):
    rng = random.Random(f"{shape} {length}")
    x, y = SHAPES[shape](rng, letters(rng, length))
    ys = [
        y,
        reverse_complement(y),
        y[: len(y) // 2],
        y[len(y) // 3 :],
        *(mutate(rng, y, rate) for rate in (0.02, 0.1, 0.3, 0.6, 0.05)),
    ]
    ys = [each[:2048] for each in ys]
    for t in 0, 3, 16, 40:
        p = "NN" if shape == "far p" else rng.choice(["", letters(rng, 5), x[20:45]])
        options = {"anchored": bool(p) and rng.random() < 0.3, "alphabet": "protein" if p == "NN" else "dna"}
        assert assert_same([x[:2048]], ys, p, letters(rng, t), Settings(traceback=t != 16), **options) == len(ys)


def test_proteins_beside_dna():
    rng = random.Random(0)
    texts = [letters(rng, 80, "ACDEGKTU*"), letters(rng, 90), letters(rng, 70, "ACDEGKTU*"), letters(rng, 50)]
    assert assert_same(texts, texts, "AC", "GXT", Settings()) == 16


def test_what_does_not_fit_is_left_to_the_general_course():
    x = letters(random.Random(0), 1500)
    assert assert_same([x], [x] * 4, "GAT", "ACGTTGCA", Settings(False, max_memory=200_000)) == 0
    assert assert_same([x], [x * 2] * 4, "GAT", "ACGTTGCA", Settings(False)) == 0
    assert assert_same([x[:99]], [x[:99]] * 4, "GRT", "", Settings()) == 0
