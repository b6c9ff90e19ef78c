"""Long scored pairs: a band, tiles and threads give the very result of the whole table."""

import random

import pytest

from strlcs_cli import align
from strlcs_cli.kernel import KERNELS
from strlcs_cli.solvers import Settings, checkpoints
from strlcs_cli.solvers.control import Cancelled, Monitor
from strlcs_cli.solvers.scored import band, gotoh
from strlcs_cli.solvers.scored.engine import ScoredEngine
from strlcs_cli.solvers.scored.gotoh import ScoreTable

from observing import record_kernel_calls
from oracle import reverse_complement
from sequences import ENDS, SHAPES, dna_problem, letters, mutate, odd_matrix, scheme

pytestmark = pytest.mark.usefixtures("without_lanes")

MORE_SHAPES = {
    "runs of N": lambda rng, x: (x[:900] + "N" * 60 + x[960:], mutate(rng, x[:300] + "N" * 200 + x[500:], 0.01)),
    "deletion": lambda rng, x: (x, mutate(rng, x[:400] + x[900:], 0.01)),
    "overlap": lambda rng, x: (x[:1100], mutate(rng, x[400:], 0.02)),
    "two copies": lambda rng, x: (x + x, mutate(rng, x[200:700], 0.02)),
}
SCORINGS = {
    "open below extend": {"gap_open": 1, "gap_extend": 3},
    "free gaps": {"gap_open": 0, "gap_extend": 0},
    "free extension": {"gap_open": 9, "gap_extend": 0},
    "mismatch above match": {"match": 1, "mismatch": 2},
    "costly mismatch": {"match": 1, "mismatch": -30, "gap_open": 30, "gap_extend": 1},
    "cells of 64 bits": {"match": 2**33, "mismatch": -(2**33), "gap_open": 2**34, "gap_extend": 1},
    "asymmetric": {"matrix": odd_matrix(random.Random(0), diagonal=[9, 9, 9, 9, 9])},
    "negative diagonal": {"matrix": odd_matrix(random.Random(1), diagonal=[9, -2, 9, 7, -1])},
    "unknown letters": {"ignore_unknown": True},
}


@pytest.fixture
def narrow_bands(routes, monkeypatch):
    """Small pairs get a band, which is cropped often."""
    routes(band="always", scored_leaf_height=48)
    monkeypatch.setattr(band, "FIRST_SLACK", 16)


@pytest.fixture
def compare(monkeypatch, whole_table):
    """Checks a pair against its whole table. Returns the cells of the passes that had a lower bound, as a share."""
    cells, advance = {True: 0, False: 0}, ScoreTable._advance

    def counted(table, above, positions, stripes):
        if not table._traced_to and not table._barred and not table._recurrence.problem.barred.columns:
            rows = above._replace(positions=positions).position - above.position
            cells[table._band.lower_bound is not None] += rows * len(stripes) * table.lanes
        return advance(table, above, positions, stripes)

    def share_filled(x, y, **options):
        cells.update({True: 0, False: 0})
        result = align(x, y, alphabet="dna", **options)
        banded = cells[True]
        cells.update({True: 0, False: 0})
        with whole_table():
            assert result == align(x, y, alphabet="dna", **options)
        assert banded and not cells[True]
        return banded / cells[False]

    monkeypatch.setattr(ScoreTable, "_advance", counted)
    return share_filled


@pytest.mark.parametrize("ends", ENDS)
def test_skipping_perfect_runs_changes_no_result(each_kernel, routes, narrow_bands, whole_table, monkeypatch, ends):
    rng, calls, skipped_leaves = random.Random(ends), record_kernel_calls(monkeypatch), 0
    routes(scored_leaf_height=9)
    monkeypatch.setattr(checkpoints, "LEAF_BYTES", 0)
    monkeypatch.setattr(gotoh, "ROWS_PER_LEAP", 4)
    for options in [{}, {"exclude_substring": "N"}, *rng.sample(list(SCORINGS.values()), 2)]:
        x = letters(rng, 80) + "AC" * 30 + letters(rng, 40) + "N" * 25 + "A" * 30 + letters(rng, 60)
        for y in mutate(rng, x, 0.02), x[:90] + x[100:], x[40:200] * 2, letters(rng, 100):
            routes(leaps=False)
            with whole_table():
                expected = align(x, y, alphabet="dna", **ENDS[ends] | options)
            skipped_leaves += len(calls.pop("trace_scores", ()))
            routes(leaps=True)
            assert align(x, y, alphabet="dna", **ENDS[ends] | options) == expected
            skipped_leaves -= len(calls.pop("trace_scores", ()))
    assert skipped_leaves > 50


@pytest.mark.parametrize("scoring", ["usual", *SCORINGS])
def test_leaps_give_the_whole_table_s_result(each_kernel, narrow_bands, whole_table, monkeypatch, scoring):
    """Few changes, some of them long indels, in a sequence with repeats and unknown letters."""
    rng, calls = random.Random(scoring), record_kernel_calls(monkeypatch)
    for end_gaps in "free", "charged", "charged":
        parts = [letters(rng, rng.randint(40, 300)) for _ in range(5)] + ["AC" * 60, "A" * 70, "N" * 9]
        x = y = "".join(rng.sample(parts + parts[:1], 9))
        for _ in range(rng.randint(1, 5)):
            at, size = rng.randrange(len(y)), rng.choice([1, 1, 2, 60])
            y = y[:at] + rng.choice([y[at + size :], letters(rng, size) + y[at:], letters(rng, 1) + y[at + 1 :]])
        options = {"alphabet": "dna", "end_gaps": end_gaps, **SCORINGS.get(scoring, {})}
        with whole_table():
            expected = align(x, y, **options)
        assert align(x, y, **options) == expected
    assert any(row for _, row in calls["leap"]) or scoring != "usual"


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("shape", SHAPES | MORE_SHAPES)
def test_the_band_holds_the_result_for_any_shape(narrow_bands, compare, shape, ends):
    rng = random.Random(shape + ends)
    share = compare(*(SHAPES | MORE_SHAPES)[shape](rng, letters(rng, 1500)), **ENDS[ends])
    assert share < 0.25 or shape not in ("identical", "close")


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("scoring", SCORINGS)
def test_the_band_holds_the_result_under_any_scores(narrow_bands, compare, scoring, ends):
    rng = random.Random(scoring + ends)
    for shape in "runs of N", "deletion":
        compare(*rng.sample(MORE_SHAPES[shape](rng, letters(rng, 1200)), 2), **ENDS[ends] | SCORINGS[scoring])


@pytest.mark.parametrize("ends", ENDS)
def test_the_band_holds_the_result_under_motifs(narrow_bands, compare, ends):
    rng = random.Random(ends)
    x, p = letters(rng, 1500), "GATTACACATTAGG"
    y = mutate(rng, x, 0.01)
    assert compare(x, y, exclude_substring="GATC", **ENDS[ends]) < 0.4
    compare(x, y, exclude="ACG", **ENDS[ends])
    for at in 130, 1400:  # near the seeds, and far from them
        compare(x[:100] + p + x[100:], y[:at] + p + y[at:], include=p, **ENDS[ends])
    compare(x[:100] + p + x[100:], y[:400] + p[:6] + p[8:] + y[400:], include="GATTA-N(1,5)-TTAGG", **ENDS[ends])


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("motifs", [{}, {"exclude_substring": "GATC"}])
def test_the_band_holds_the_better_strand(narrow_bands, compare, motifs, ends):
    rng = random.Random(ends)
    x = letters(rng, 1000)
    palindrome = x[:500] + reverse_complement(x[:500])
    for pair in (
        (x, reverse_complement(mutate(rng, x, 0.03))),
        (x, palindrome),
        (palindrome, mutate(rng, palindrome, 0.01)),
    ):
        compare(*pair, strand="both", **motifs, **ENDS[ends])


@pytest.mark.parametrize("ends", ["free", "local"])
def test_a_read_inside_a_genome_needs_part_of_the_table(compare, ends):
    rng = random.Random(0)
    genome = letters(rng, 20_000)
    read = mutate(rng, genome[9000:11_000], 0.01)
    assert compare(genome, read, **ENDS[ends]) < 0.5
    assert compare(read, genome, **ENDS[ends]) < 0.5


@pytest.mark.parametrize("copies", [2, 3])
def test_a_read_that_ends_in_an_insertion_takes_the_same_copy_of_a_repeat(narrow_bands, compare, copies):
    """The band leaves the last column between the copies, and with it the free gap that joins their ends."""
    x = letters(random.Random(0), 1500, "ACG")
    compare(x * copies, x[200:700] + "T" * 12)


@pytest.mark.parametrize("ends", ENDS)
def test_a_band_gives_one_result_over_threads_budgets_and_instruction_sets(monkeypatch, compare, ends):
    rng = random.Random(ends)
    x = letters(rng, 5400)
    y, options = mutate(rng, x[:2000] + x[2300:], 0.02), {"exclude_substring": "GAATTC", **ENDS[ends]}
    assert compare(x, y, **options) < 0.5
    expected = align(x, y, threads=1, **options)
    for name, threads, budget in zip(KERNELS, [2, 3, 1], ["2M", "1G", "3M"], strict=False):
        monkeypatch.setattr("strlcs_cli.kernel.INSTRUCTION_SET", name)
        assert align(x, y, threads=threads, max_memory=budget, **options) == expected


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("motifs", [{}, {"include": "GATTA-N(1,5)-TTAGG", "exclude_substring": "GATC"}])
def test_tiles_and_threads_agree_with_the_transposed_table(monkeypatch, whole_table, motifs, ends):
    """The read, and a gap in its range, lie across the edge of two tiles. Transposed, a row is a single tile."""
    rng = random.Random(ends)
    left, right = letters(rng, 8186), letters(rng, 8182)
    genome = left + "GATTACACATTAGG" + right
    read = mutate(rng, left[-250:], 0.1) + "GATTACTTAGG" + mutate(rng, right[:250], 0.1)
    options = motifs | ENDS[ends]
    with whole_table():
        expected = align(read, genome, threads=1, **options)
        assert expected.score == align(genome, read, threads=1, **options).score
        for name in KERNELS:
            monkeypatch.setattr("strlcs_cli.kernel.INSTRUCTION_SET", name)
            assert align(read, genome, threads=3, **options) == expected


@pytest.mark.parametrize("stage", ["Following seeds", "Aligning", "Tracing back"])
def test_each_stage_reports_progress_and_can_be_cancelled(stage):
    begun, reports = [], []

    class Impatient(Monitor):
        def begin(self, stage, total):
            begun.append(stage)

        def advance(self, units):
            if begun[-1:] == [stage] and units:
                reports.append(units)
                self.cancelled = len(reports) == 5
            super().advance(units)

    rng = random.Random(0)
    x = letters(rng, 30_000)
    problem = dna_problem(x, mutate(rng, x, 0.01))
    with pytest.raises(Cancelled):
        ScoredEngine(scheme("dna"), "gotoh").solve_many([problem], Settings(threads=2, monitor=Impatient()))
    assert (begun[-1], len(reports)) == (stage, 5)
    assert 0 < sum(reports) < len(x) / 2
