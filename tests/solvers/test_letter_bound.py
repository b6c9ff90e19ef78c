"""The letter bound is never too low, and changes no result."""

import random
from itertools import accumulate

import pytest

from strlcs_cli import solve
from strlcs_cli.alphabets import IUPAC
from strlcs_cli.kernel import BLOCK, KERNELS, pack_outline, unpack
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cubic.tables import Tables

from marks import extra
from observing import Stages
from sequences import SHAPES, compare_lcs, dna_problem, letters, mutate

pytestmark = pytest.mark.usefixtures("without_lanes")

QS = {"short": "GT", "repeated": "CCAAACGGC", "degenerate": "ACRTNGYAWS", "long": "ACGTTGCAAGCTTCGA" * 4}


def skewed(rng, length):
    """Each stretch is poor in another letter, so that it pays to change layers there."""
    return "".join(letters(rng, length // 8, rng.choice("ACGT") * 4 + "ACGT"[: rng.randint(3, 4)]) for _ in range(8))


def pair_of(rng, shape, length):
    return rng.sample(SHAPES[shape](rng, rng.choice([letters, skewed])(rng, length)), 2)


@pytest.mark.parametrize("q", QS)
@pytest.mark.parametrize("shape", SHAPES)
def test_no_cell_of_the_bound_is_below_the_table(each_kernel, shape, q):
    rng = random.Random(f"{shape} {q}")
    x, y = pair_of(rng, shape, 2500)
    tables = Tables(dna_problem(x, y), tuple(frozenset(IUPAC.get(code, code)) for code in QS[q]), Settings())
    columns, layers = range(len(y) + 1), range(len(QS[q]))
    stops = [stop for stop in accumulate(rng.choices([1, 2, 7, 256, 257, BLOCK], k=30)) if stop <= len(x)]
    rows = {each.forward.table: tables.forward.origin for each in (tables, tables.letter_bounds())}
    for stop in stops[:12]:
        for table, row in rows.items():
            rows[table] = each_kernel.follow(table, row, pack_outline([(stop, columns)]), layers, lambda _: None)
        for j in [*range(0, len(y), BLOCK), *rng.sample(columns, 20), min(stop, len(y)), len(y)]:
            exact, bound = (unpack(each_kernel.column(row, j)) for row in rows.values())
            assert all(a <= b for a, b in zip(exact, bound, strict=True))
            assert bound[0] == exact[0]


@pytest.mark.parametrize("seed", [0, *extra(1, 2, 3)])
@pytest.mark.parametrize("q", QS)
@pytest.mark.parametrize("shape", SHAPES)
def test_results_are_those_of_the_whole_table_on_each_instruction_set(routes, monkeypatch, whole_table, shape, q, seed):
    rng = random.Random(f"{shape} {q} {seed}")
    x, y = pair_of(rng, shape, 3000 if q == "long" else 6000)
    options = {"include": "NN" if shape == "far p" else rng.choice([None, "GAAC"]), "exclude": QS[q], "alphabet": "dna"}
    routes(cropping="never")
    with whole_table():
        expected = compare_lcs(x, y, Settings(), **options)
    routes(band="always", letter_bound="always", strip_height=rng.choice([BLOCK, BLOCK, 50, 300]))
    for kernel in KERNELS:
        monkeypatch.setattr("strlcs_cli.kernel.INSTRUCTION_SET", kernel)
        settings = Settings(threads=rng.randint(1, 2), max_memory=rng.choice([1 << 30, 4 << 20]), monitor=Stages())
        assert compare_lcs(x, y, settings, **options) == expected
        assert "Bounding the band" in settings.monitor.names or expected.length is None


@pytest.mark.parametrize("options", [{"exclude_substring": "GAATTC"}, {"count_optima": True, "safe_pairs": True}])
def test_what_builds_on_the_band_is_unchanged(routes, options):
    rng = random.Random(0)
    x = skewed(rng, 4000)
    y = mutate(rng, x, 0.1)
    expected = solve(x, y, exclude="CAGCA", **options)
    routes(letter_bound="always")
    assert solve(x, y, exclude="CAGCA", **options) == expected


@pytest.mark.parametrize(("length", "is_used"), [(10_000, False), (45_000, True)])
def test_only_a_wide_band_is_bounded_first(routes, length, is_used):
    rng = random.Random(0)
    x = letters(rng, length)
    y, stages = mutate(rng, x, 0.35), Stages()
    result = compare_lcs(x, y, Settings(monitor=stages), include="GAATTC", exclude="ACGTTGCA")
    assert stages.names.count("Narrowing the band") == 2 + is_used
    routes(letter_bound="never")
    assert compare_lcs(x, y, Settings(), include="GAATTC", exclude="ACGTTGCA") == result
