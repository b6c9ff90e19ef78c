"""Short scored pairs: seeds, lanes and row spans give the very result of each pair's whole table."""

import random

import pytest

from strlcs_cli import align_many
from strlcs_cli.alphabets import RESIDUES
from strlcs_cli.kernel import KERNELS
from strlcs_cli.solvers import EncodedSequence, Problem, Settings
from strlcs_cli.solvers.problem import NO_MOTIFS
from strlcs_cli.solvers.scored import engine
from strlcs_cli.solvers.scored.row_plans import recent_plans

from observing import record_kernel_calls
from oracle import reverse_complement
from sequences import ENDS, letters, mutate, odd_matrix, scheme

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
def calls(monkeypatch):
    return record_kernel_calls(monkeypatch)


def solved_as_short_pairs(calls):
    """The different pairs that the calls for short pairs have answered, since this was last asked."""
    pairs = set()
    for name in "solve_by_seeds", "score_lanes", "solve_short_pairs":
        for (_, xs, ys, *_), results in calls.pop(name, ()):
            xs = [xs.x] * len(ys) if name == "solve_by_seeds" else xs
            pairs |= {(x, y) for x, y, result in zip(xs, ys, results, strict=True) if result}
    return pairs


def reads_of(rng, x, count, alphabet):
    """Of mixed lengths and quality. Some have a tail that X lacks, and some overhang X."""
    for _ in range(count):
        read = mutate(rng, x[rng.randrange(len(x)) :][: rng.choice([1, 20, 31, 32, 70])], rng.choice([0, 0.05, 0.4]))
        yield letters(rng, rng.choice([0, 0, 6]), alphabet) + read + letters(rng, rng.choice([0, 0, 6]), alphabet)


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("scoring", SCORINGS)
def test_lanes_give_the_results_of_whole_tables(monkeypatch, whole_table, calls, scoring, ends):
    rng = random.Random(scoring + ends)
    repeat = letters(rng, 80)
    x = letters(rng, 30) + repeat + "NNRN" + letters(rng, 40) + repeat + "AC" * 15
    reads = [repeat[10:50], *reads_of(rng, x, 34, "ACGTN")]  # more than one vector holds
    pairs = [(x, reverse_complement(read) if number % 3 == 2 else read) for number, read in enumerate(reads)]
    options = {"alphabet": "dna", "strand": "both", **ENDS[ends] | SCORINGS[scoring]}
    options |= rng.choice([{}, {}, {"include": "AY"}, {"exclude_substring": repeat[20:25]}])
    with whole_table():
        expected = list(align_many(pairs, threads=1, **options))
    assert not solved_as_short_pairs(calls)
    for name, threads in zip(KERNELS, [1, 2, 1], strict=False):
        monkeypatch.setattr("strlcs_cli.kernel.INSTRUCTION_SET", name)
        assert list(align_many(pairs, threads=threads, **options)) == expected
        assert len(solved_as_short_pairs(calls)) >= len(set(pairs))
    if scoring == "usual":
        assert {result.position_tied for result in expected} == {False, True}


@pytest.mark.parametrize("ends", ENDS)
def test_lanes_take_every_letter_of_a_protein(whole_table, calls, ends):
    rng, alphabet = random.Random(0), "ABCDEFGHIJKLMNOPQRSTUVWXYZ*"
    xs = [letters(rng, length, alphabet) for length in (1, 150)]
    pairs = [(x, y) for x in xs for y in reads_of(rng, x, 10, alphabet)]
    results = list(align_many(pairs, alphabet="protein", **ENDS[ends]))
    assert solved_as_short_pairs(calls)
    with whole_table():
        assert results == list(align_many(pairs, alphabet="protein", **ENDS[ends]))


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("growing", ["match", "gap_extend"])
def test_scores_leave_the_lanes_before_they_overflow(whole_table, calls, growing, ends):
    x = letters(random.Random(0), 100, "AC")
    pairs = [(x, y) for y in (x, "G" * 100, "G", x[50:] + "G" * 50)] * 4
    for size in 50, 101, 157, 163, 229, 277, 331, 999:
        options = {"match": 1, "mismatch": -1000, "gap_open": 1000, "gap_extend": 1, growing: size, **ENDS[ends]}
        results = list(align_many(pairs, threads=1, strand="both", **options))
        with whole_table():
            assert results == list(align_many(pairs[:4], threads=1, strand="both", **options)) * 4
    assert solved_as_short_pairs(calls)


def on_every_kernel(monkeypatch, whole_table, pairs, **options):
    with whole_table():
        expected = list(align_many(pairs, threads=1, **options))
    for name in KERNELS:
        monkeypatch.setattr("strlcs_cli.kernel.INSTRUCTION_SET", name)
        assert list(align_many(pairs, threads=1, **options)) == expected
    return expected


@pytest.mark.parametrize("ends", ["free", "local"])
@pytest.mark.parametrize("scoring", ["usual", "linear gaps", "odd matrix", "unknown letters"])
def test_seeds_give_the_results_of_whole_tables(monkeypatch, whole_table, calls, scoring, ends):
    rng = random.Random(scoring + ends)
    repeat, unique = letters(rng, 130), letters(rng, 3300)
    x = repeat + unique[:1500] + "N" * 20 + mutate(rng, repeat, 0.02) + "AC" * 70 + unique[1500:] + repeat
    x += reverse_complement(unique[200:330])
    reads = [mutate(rng, x[rng.randrange(len(x) - 60) :][:110], rate) for rate in (0, 0.01, 0.04, 0.1) * 6]
    reads += [repeat[5:120], "AC" * 50, x[1570:1690], unique[205:320], unique[:40] + unique[900:970], letters(rng, 100)]
    reads += [unique[600:650] + unique[690:750], "N" * 99, letters(rng, 9) + x[:90], x[-90:] + letters(rng, 9), "ACG"]
    pairs = [(x, reverse_complement(read) if number % 2 else read) for number, read in enumerate(reads)]
    results = on_every_kernel(
        monkeypatch, whole_table, pairs, alphabet="dna", strand="both", **ENDS[ends] | SCORINGS[scoring]
    )
    if scoring == "usual":
        located = [path for _, paths in calls["solve_by_seeds"] for path in paths if path]
        assert len(located) > len(pairs) * len(KERNELS)
        assert any(each.position_tied for each in results) and any(each.y.strand_tied for each in results)


@pytest.mark.parametrize("ends", ["free", "local"])
def test_a_read_in_a_repeat_takes_no_table_of_all_x(monkeypatch, routes, whole_table, calls, ends):
    rng = random.Random(ends)
    repeat = letters(rng, 200)
    variant = repeat[:100] + repeat[100].translate(str.maketrans("ACGT", "CGTA")) + repeat[101:]
    x = "".join(each + letters(rng, 300) for each in (repeat, variant, repeat))
    pairs = [(x, read) for read in (repeat[50:150], variant[50:150], repeat[:90], repeat[110:])]
    expected = on_every_kernel(monkeypatch, whole_table, pairs, **ENDS[ends])
    assert [each.position_tied for each in expected] == [True, False, True, True]
    routes(word_index="always")
    calls.clear()
    assert list(align_many(pairs, threads=1, **ENDS[ends])) == expected
    assert not calls.keys() & {"advance_scores", "solve_whole_table"}


@pytest.mark.parametrize("ends", ENDS)
def test_many_x_and_zipped_pairs(monkeypatch, whole_table, calls, ends):
    rng = random.Random(ends)
    y = letters(rng, 90) + "NNN" + "CA" * 9
    xs = [each for each in reads_of(rng, y * 2, 70, "ACGTN") if each] + [y, y * 4, reverse_complement(y)]
    for pairs in [(x, y) for x in xs], list(zip(xs[:20], xs[20:40], strict=True)):
        on_every_kernel(monkeypatch, whole_table, pairs, alphabet="dna", strand="both", **ENDS[ends])
        assert solved_as_short_pairs(calls) >= {(x, each) for x, y in pairs for each in (y, reverse_complement(y))}


@pytest.mark.parametrize("shares_y", [False, True])
def test_scores_that_saturate_narrow_lanes(each_kernel, shares_y):
    rng, residues = random.Random(0), "ACDEFGHIKLMNPQRSTVWY*"
    shared = EncodedSequence(letters(rng, 60, residues) + "W" * 15, RESIDUES, is_y=shares_y)
    others = [
        EncodedSequence(letters(rng, 5, residues) + shared.text[start:], RESIDUES, not shares_y) for start in range(75)
    ]
    problems = [Problem(*((other, shared) if shares_y else (shared, other)), NO_MOTIFS, "protein") for other in others]
    scored = engine.ScoredEngine(scheme("protein", local=True), "gotoh")
    together = [each.value for each in scored.solve_many(problems, Settings(traceback=False))]
    assert together == [scored.solve_many([each], Settings())[0].value for each in problems]
    assert min(together) < 100 and max(together) > 300


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("motifs", [{}, {"exclude_substring": "AATT"}, {"include": "GA-x(1,4)-TC", "exclude": "<ACA"}])
def test_checkpoints_and_enforced_motifs(monkeypatch, whole_table, calls, motifs, ends):
    rng = random.Random(ends)
    x = letters(rng, 300) + "AATT" * 30 + letters(rng, 380)
    ys = [
        mutate(rng, x, 0.1),
        x[:200] + x[400:],
        x[:350] + letters(rng, 150) + x[350:],
        letters(rng, 700),
        x[300:] + x[:300],
    ]
    on_every_kernel(monkeypatch, whole_table, [(x, y) for y in ys], **motifs, **ENDS[ends])
    assert solved_as_short_pairs(calls) >= {(x, y) for y in ys}


@pytest.mark.parametrize("ends", ENDS)
def test_many_pairs_that_take_several_rounds_of_motifs(monkeypatch, whole_table, calls, ends):
    rng = random.Random(ends)
    x = letters(rng, 70)
    pairs = [(x if number % 8 else mutate(rng, x, 0.2), mutate(rng, x, 0.15)) for number in range(64)]
    motifs = {"exclude_substring": [x[10:13], x[30:34], x[40:42]], "include": x[50:53]}
    results = on_every_kernel(monkeypatch, whole_table, pairs, strand="both", **motifs, **ENDS[ends])
    assert sum(each.score is not None and each.score < each.unconstrained_score for each in results) > 16
    assert solved_as_short_pairs(calls) >= set(pairs)


def test_kept_plans_stay_few():
    rng = random.Random(0)
    list(align_many([(x := letters(rng, 60), x) for _ in range(100)], exclude_substring="A", threads=1))
    assert 0 < max(map(len, recent_plans.values())) <= 32


def test_a_table_that_exceeds_the_budget_is_left_to_the_other_route(calls):
    rng = random.Random(0)
    x = letters(rng, 2500)
    pairs = [(x, mutate(rng, x[start:][:length], 0.05)) for start in (0, 900) for length in (60, 1400)]
    ample = list(align_many(pairs, end_gaps="charged", threads=1))
    calls.clear()
    assert list(align_many(pairs, end_gaps="charged", threads=1, max_memory="5M")) == ample
    assert 0 < len(solved_as_short_pairs(calls).intersection(pairs)) < len(pairs)
