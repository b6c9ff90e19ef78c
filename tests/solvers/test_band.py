"""The band, the threads, the budget and the instruction set never change a result."""

import random
import tracemalloc
from itertools import cycle, islice

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from strlcs_cli import LimitError, solve
from strlcs_cli.kernel._native import KERNELS
from strlcs_cli.model import NO_Q
from strlcs_cli.solvers import cubic
from strlcs_cli.solvers.checkpoints import schedule
from strlcs_cli.solvers.control import Monitor, Settings
from strlcs_cli.solvers.cubic import band
from strlcs_cli.solvers.cubic.tables import Tables
from strlcs_cli.solvers.lcs_common import cropped

import oracle
from marks import extra
from observing import Stages
from sequences import SHAPES, compare_lcs, dna_problem, letters, mutate

pytestmark = pytest.mark.usefixtures("without_lanes")


def make_case(shape, length, seed):
    rng = random.Random(f"{shape} {length} {seed}")
    x, y = SHAPES[shape](rng, letters(rng, length))
    p = "NN" if shape == "far p" else rng.choice(["", letters(rng, 6), x[length // 4 :][:40]])
    q = rng.choice(["", letters(rng, 3), letters(rng, 9), letters(rng, 20)])
    return x, y, p, q, bool(p) and rng.random() < 0.3


def answer(case, **settings):
    x, y, p, q, anchored = case
    motifs = {"include": p or None, "exclude": q or None, "anchored": anchored}
    return compare_lcs(x, y, Settings(**settings), **motifs, alphabet="text", algorithm="cubic")


def without_band(whole_table, *key):
    case = make_case(*key)
    with whole_table():
        result = answer(case)
    if result.length is not None:
        oracle.check(result.to_dict(), *case[:2])
    return case, result


@pytest.mark.parametrize("seed", [0, 1, *extra(2)])
@pytest.mark.parametrize("length", [1400, 6000])
@pytest.mark.parametrize("shape", SHAPES)
def test_results_are_identical(monkeypatch, whole_table, shape, length, seed):
    case, expected = without_band(whole_table, shape, length, seed)
    tight = 30 * max(1, len(case[3])) * max(len(case[0]), len(case[1])) // 7 + 20_000
    kernels = islice(cycle(KERNELS), seed, None)  # over the seeds, each setting meets each kernel
    for threads, budget in (1, 1 << 30), (2, 1 << 30), (3, 4 * tight), (2, tight):
        monkeypatch.setattr("strlcs_cli.kernel.INSTRUCTION_SET", next(kernels))
        assert answer(case, threads=threads, max_memory=budget) == expected
    short = answer(case, traceback=False)
    assert short == replace(expected, lcs=None, motif=None, sites=None, alignment=None)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("shape", SHAPES)
def test_low_strips_and_many_tasks_change_nothing(routes, monkeypatch, whole_table, shape, seed):
    """With these sizes, even small inputs drop kept rows, join in several waves and have windows that span strips."""
    case, expected = without_band(whole_table, shape, 1100 + 100 * seed, seed)
    routes(band="always", diagonals=False)
    routes(strip_height=[7, 16, 50, 128][seed % 4], largest_whole_strip=[1 << 22, 30_000, 0][seed % 3])
    monkeypatch.setattr(band, "FIRST_SLACK", 1)
    monkeypatch.setattr(band, "WORK_PER_ROUND", 200)
    monkeypatch.setattr(band, "CROSSINGS_AT_ONCE", 5)
    monkeypatch.setattr(cubic, "STRIPS_PER_TASK", 3)
    assert answer(case, threads=1 + seed % 3, max_memory=[1 << 30, 1 << 19][seed // 4]) == expected


@pytest.mark.parametrize("q", ["GT", "ACRTNGYA", "ACGTTGCAAGCTTCGA" * 5], ids=["short", "degenerate", "long"])
@pytest.mark.parametrize("shape", ["distant", "insertion", "moved block", "repeats", "short y", "far p"])
def test_a_wide_band_gives_the_whole_table_s_result_on_each_instruction_set(monkeypatch, whole_table, shape, q):
    """These bands are wide enough to be sliced."""
    rng = random.Random(f"{shape} {q}")
    pair = SHAPES[shape](rng, letters(rng, 4500 if len(q) > 10 else 7000))
    options = {"include": "NN" if shape == "far p" else "GAAC", "exclude": q, "alphabet": "dna"}
    x, y = rng.sample(pair, 2)
    with whole_table():
        expected = solve(x, y, **options)
    assert expected.length
    for kernel in KERNELS:
        monkeypatch.setattr("strlcs_cli.kernel.INSTRUCTION_SET", kernel)
        assert solve(x, y, **options) == expected


def tables_for(x, y, q):
    return Tables(dna_problem(x, y), tuple(map(frozenset, q)) or NO_Q, Settings())


@pytest.mark.parametrize("shape", SHAPES)
def test_the_estimate_is_attained_and_near_the_best(shape):
    rng = random.Random(shape)
    pair, q = SHAPES[shape](rng, letters(rng, 9000)), "C" + letters(rng, 39)
    for x, y in pair, pair[::-1]:
        plain = band.meet_unconstrained(tables_for(x, y, ""))
        estimate = band.estimate_along(tables_for(x, y, q), plain.corridor(plain.peak).outline())
        best = solve(x, y, exclude=q, length_only=True).length
        assert 0.9 * best <= estimate <= best


def test_the_band_skips_most_of_a_close_pair():
    rng = random.Random(0)
    x = letters(rng, 60_000)
    tables = tables_for(x, mutate(rng, x, 0.01), "ACGTTGCA")
    meeting = band.Meeting(tables, band.Band(dna_problem(x, tables.y.text), tables, margin=0).peak)
    blocks = sum(row.blocks * row.layers for row in meeting.forward.kept + meeting.backward.kept)
    whole_table = (60_000 // 512) ** 2 * 8
    assert 0 < blocks < whole_table / 10


@pytest.mark.parametrize("shape", ["unrelated", "one letter", "far p"])
@pytest.mark.parametrize(("budget", "letter_bound"), [(3 << 20, "never"), (8 << 20, "never"), (4 << 20, "always")])
def test_tables_stay_within_the_budget(routes, shape, budget, letter_bound):
    routes(letter_bound=letter_bound)
    rng = random.Random(0)
    x, y = SHAPES[shape](rng, letters(rng, 12_000))
    case = (x, y, "NN" if shape == "far p" else "CA", letters(rng, 64), False)
    tracemalloc.start()
    try:
        answer(case, threads=2, max_memory=budget)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    per_letter = 16 * (len(x) + len(y))  # codes and windows, which the budget does not count
    assert peak < budget + per_letter


@pytest.mark.parametrize("algorithm", ["cubic", "automaton", "cubic-reference", "quartic"])
def test_the_budget_that_a_refusal_names_is_enough(algorithm):
    options = {"include": "CG", "exclude": "ACGT", "algorithm": algorithm}
    x = letters(random.Random(0), 40_000 if algorithm == "cubic" else 60)
    with pytest.raises(LimitError, match=r"Pass --max-memory \w+") as refusal:
        solve(x[:60], x, max_memory="2K", **options)
    enough = str(refusal.value).split("Pass --max-memory ")[1].split(",")[0].rstrip(".")
    assert solve(x[:60], x, max_memory=enough, **options) == solve(x[:60], x, **options)


@pytest.mark.parametrize(("leaves", "slots"), [(1, 1), (9, 1), (50, 2), (50, 60), (1000, 5)])
def test_the_schedule_visits_leaves_backwards_within_its_slots(leaves, slots):
    held, visited = {0}, []
    for start, to in schedule(leaves, slots):
        assert start in held
        held ^= {to}
        visited += [to] * (start == to)
        assert len(held) <= slots + 1
    assert visited == list(reversed(range(leaves)))


def test_progress_never_passes_a_stage_s_total():
    class Recorder(Monitor):
        def __init__(self):
            self.stages = []

        def begin(self, stage, total):
            self.stages.append([total, 0])

        def advance(self, units):
            if units:
                self.stages[-1][1] += units

    recorder = Recorder()
    answer(make_case("far p", 6000, 1), monitor=recorder, max_memory=1 << 20)
    assert all(done <= 1.1 * total for total, done in recorder.stages)
    assert sum(done for _, done in recorder.stages) > 6000


@pytest.mark.parametrize("algorithm", ["cubic", "automaton"])
@given(
    st.text("ACGN", min_size=1, max_size=7), st.integers(0, 999), st.text("ACG", max_size=3), st.text("ACG", max_size=3)
)
def test_cropping_a_lopsided_pair_keeps_its_length_and_split(routes, algorithm, short, seed, p, q):
    long = letters(random.Random(seed), 90, "ACG")
    options = {"include": p or None, "exclude": q or None, "anchored": bool(p and seed % 2), "algorithm": algorithm}
    for x, y in (short, long), (long, short):
        routes(cropping="never")
        expected = solve(x, y, **options)
        routes(cropping="always")
        result = solve(x, y, **options)
        assert (result.length, result.split, result.unconstrained_length) == (
            expected.length,
            expected.split,
            expected.unconstrained_length,
        )
        if result.length is not None:
            oracle.check(result.to_dict(), x, y)


def test_a_short_sequence_needs_only_the_start_of_a_long_one():
    rng = random.Random(0)
    problem = dna_problem(letters(rng, 3000), letters(rng, 300_000))
    assert 20_000 < len(cropped(problem, Settings(), "GAATTC").y.text) < 30_000


@pytest.mark.parametrize("options", [{}, {"include": "GAT", "exclude": "ACGTTGCA"}, {"exclude_substring": "GAATTC"}])
@pytest.mark.parametrize("shape", ["close", "distant", "unrelated", "palindrome"])
@pytest.mark.parametrize("length", [300, 5000])
def test_the_losing_strand_is_dismissed_and_changes_nothing(length, shape, options):
    def solved(y, strand):
        """The result, and the stages other than those that only dismiss a strand."""
        result = compare_lcs(x, y, Settings(monitor=(stages := Stages())), strand=strand, **options)
        return result, [name for name in stages.names if name not in ("Plain LCS", "Other strand")]

    rng = random.Random(length)
    x = letters(rng, length)
    x, y = [x + oracle.reverse_complement(x)] * 2 if shape == "palindrome" else SHAPES[shape](rng, x)
    for each in y, oracle.reverse_complement(y):
        (forward, forward_work), (reverse, reverse_work) = solved(each, "forward"), solved(each, "reverse")
        better, work = (reverse, reverse_work) if reverse.length > forward.length else (forward, forward_work)
        both, work_for_both = solved(each, "both")
        assert both == replace(better, y=replace(better.y, strand_tied=forward.length == reverse.length))
        assert work_for_both == work or shape != "close"


@pytest.mark.parametrize("shape", ["moved block", *extra("unrelated")])
def test_many_threads_change_nothing(each_kernel, shape):
    rng = random.Random(0)
    case = (*SHAPES[shape](rng, letters(rng, 40_000)), "GAATTC", letters(rng, 16), False)
    assert (
        answer(case, threads=4, traceback=False)
        == answer(case, threads=7, traceback=False)
        == answer(case, traceback=False)
    )


def test_a_corridor_has_few_of_the_layers():
    rng = random.Random(0)
    x = letters(rng, 60_000, "AAACCGGGGTTT")
    y = mutate(rng, x, 0.01)
    found = band.Band(dna_problem(x, y), tables_for(x, y, "ACGTTGCAAGCTTCGA"), margin=0)
    layers = [len(strip.layers) for strip in found.corridor(found.peak).forward]
    assert sum(layers) < 4 * len(layers)
