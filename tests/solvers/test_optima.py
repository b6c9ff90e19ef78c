"""Counting and listing the optima, against brute force and against the whole table."""

import random
import re
import tracemalloc
from itertools import cycle, islice
from math import log10

import pytest
from hypothesis import settings
from tiny_cases import random_case

from strlcs_cli import LimitError, UsageError, solve, solve_all, solve_many
from strlcs_cli.kernel import KERNELS
from strlcs_cli.solvers import Settings, optima
from strlcs_cli.verify import check_result

import oracle
from column_oracle import Alignment
from observing import Stages
from sequences import KEYWORDS, SHAPES, advised_memory, dna_problem, letters, mutate


def in_order(strings, first):
    return sorted(strings, key=lambda z: [(letter != usual, letter) for letter, usual in zip(z, first, strict=True)])


def every_optimum(x, y, meets):
    valid = list(filter(meets, oracle.common(x, y)))
    return {z for z in valid if len(z) == max(map(len, valid))}


@pytest.mark.parametrize("tables", ["one for all", "one for each", "none"])
def test_the_count_and_the_list_are_those_of_brute_force(monkeypatch, tables):
    monkeypatch.setattr(optima, "SHORTEST_TAIL", 1)
    monkeypatch.setattr(optima, "FEWEST_PURGED", 0)
    if tables == "one for each":
        monkeypatch.setattr(optima, "MOST_JOINT_STATES", 0)
    if tables == "none":
        product = optima.product_automaton
        monkeypatch.setattr(optima, "product_automaton", lambda group, *rest: None if group else product((), *rest))
    rng, counts = random.Random(tables), set()
    for _ in range(2 * settings().max_examples):
        x, y, constraints, options = random_case(rng, 5, is_local=False)
        alphabet = options["alphabet"]
        x, y = (letters(rng, 5, "ATC" if alphabet == "dna" else "AKC") + text for text in (x, y))
        keywords = {name: options[name] for name in options.keys() & {*KEYWORDS.values(), "alphabet", "strand"}}
        usual, results = solve(x, y, **keywords), list(solve_all(x, y, count_optima=True, **keywords))
        strand = oracle.reverse_complement(y) if usual.y.strand == "-" else y
        expected = every_optimum(x, strand, lambda z: Alignment(z, z, z, z, alphabet).meets(constraints, 0))  # noqa: B023
        assert [each.lcs for each in results] == (in_order(expected, usual.lcs) or [None]), (x, y, keywords)
        assert (results[0].alignment, results[0].split) == (usual.alignment, usual.split)
        for rank, each in enumerate(results, 1):
            assert (each.optima, each.rank, each.y) == (len(expected), rank, usual.y)
            assert check_result(each.to_dict()) == bool(expected)
        counts.add(len(expected))
    assert {0, 1, 2, 3, 4} <= counts


@pytest.mark.parametrize("algorithm", ["cubic", "cubic-reference", "quartic"])
def test_each_optimum_has_the_smallest_split_of_its_string(algorithm):
    rng, further = random.Random(0), 0
    for _ in range(80):
        x, y, p, q = letters(rng, 12), letters(rng, 12), letters(rng, 2), letters(rng, 4) * rng.randint(0, 1)
        for each in islice(solve_all(x, y, include=p, exclude=q or None, algorithm=algorithm), 1, None):
            oracle.check(each.to_dict(), x, y)
            assert check_result(each.to_dict())
            up_to = each.lcs[: each.lcs.index(p) + (len(p) if algorithm == "quartic" else 1)]
            assert [each.split.i, each.split.j] == [re.match(".*?" + ".*?".join(up_to), z).end() for z in (x, y)]
            further += 1
    assert further > 30


@pytest.mark.parametrize("shape", SHAPES)
def test_the_corridor_threads_budgets_and_backends_change_nothing(routes, monkeypatch, whole_table, shape):
    rng = random.Random(shape)
    x, y = SHAPES[shape](rng, letters(rng, 500))
    p = "NN" if shape == "far p" else x[200:204]
    motifs = rng.choice([{"exclude": "ACGTTG"}, {"exclude": "ACRTTGCA", "exclude_substring": "GAT"}, {}])

    def some(**limits):
        return list(islice(solve_all(x, y, include=p, alphabet="dna", count_optima=True, **motifs, **limits), 12))

    with whole_table():
        expected = some()
    assert len({each.lcs for each in expected}) == min(12, expected[0].optima or 12)
    routes(band="always", short_pairs=False, strip_height=50, outline_height=16)
    for kernel, (threads, budget) in zip(cycle(KERNELS), [(1, "1G"), (2, "12M"), (3, "30M")], strict=False):
        monkeypatch.setenv("STRLCS_KERNEL", kernel)
        assert some(threads=threads, max_memory=budget) == expected


@pytest.mark.parametrize("ties", [0, 1, 52, 53, 1100])
def test_the_count_is_exact_below_2_to_the_53(ties):
    """Each block leaves a choice of two letters."""
    x, y = (f"{pair}GGGG" * ties + "T" for pair in ("AC", "CA"))
    result = solve(x, y, count_optima=True, length_only=True)
    assert result.optima == (2**ties if ties < 53 else None)
    assert result.log10_optima == pytest.approx(ties * log10(2), abs=1e-6)


def test_the_empty_string_is_one_optimum_and_no_solution_is_none():
    empty, infeasible = (list(solve_all("AAA", "CC", count_optima=True, include=p)) for p in (None, "A"))
    assert [(each.lcs, each.optima, each.log10_optima) for each in empty + infeasible] == [("", 1, 0), (None, 0, None)]


def test_optima_are_those_of_the_strand_and_the_cut_reported():
    rng = random.Random(0)
    x = letters(rng, 300)
    y = mutate(rng, x[:30], 0) + mutate(rng, x[30:-30], 0.2) + x[-30:]
    plain = solve(x, y, count_optima=True)
    turned = oracle.reverse_complement(y[100:] + y[:100])
    results = list(solve_all(x.replace("T", "U"), turned, strand="both", circular=True, count_optima=True))
    assert len(results) == results[-1].optima == plain.optima > 1
    assert {each.lcs.replace("U", "T") for each in results} == {each.lcs for each in solve_all(x, y)}
    assert all(check_result(each.to_dict()) and each.y == results[0].y for each in results)


def test_many_pairs_are_counted_as_one_is():
    rng = random.Random(0)
    pairs = [("ACGTTGCATGCA", letters(rng, 12)) for _ in range(20)]
    options = {"include": "GC", "exclude": "TTT", "count_optima": True}
    assert list(solve_many(pairs, **options)) == [solve(*pair, **options) for pair in pairs]


def test_a_few_of_very_many_need_only_the_last_rows():
    rng, stages = random.Random(0), Stages()
    x, y = letters(rng, 5000), letters(rng, 5000)
    first = solve(x, y).lcs
    others = optima.Optima(dna_problem(x, y), len(first), Settings(monitor=stages)).others_than(first)
    assert len({first, *islice(others, 10)}) == 11
    assert max(stages.totals_of("Listing optima")) < 2 * 1000  # a row counts once for the table, and once for the walk


def test_anchored_is_refused():
    for ask in solve_all, lambda *pair, **options: solve(*pair, count_optima=True, **options):
        with pytest.raises(UsageError, match="--anchored"):
            ask("ACGT", "ACGT", include="CG", anchored=True)


def test_tables_that_cannot_fit_are_refused_with_a_budget_that_does():
    rng = random.Random(0)
    x, y, options = letters(rng, 400), letters(rng, 400), {"include": "GAATTC", "exclude": letters(rng, 30)}
    assert solve(x, y, max_memory="1M", **options).length
    with pytest.raises(LimitError, match="finding all optima needs") as refusal:
        solve(x, y, max_memory="1M", count_optima=True, **options)
    enough = advised_memory(refusal.value)
    assert solve(x, y, max_memory=enough, count_optima=True, **options) == solve(x, y, count_optima=True, **options)


@pytest.mark.parametrize("work", ["counting", "listing"])
def test_a_walk_that_outgrows_the_budget_stops_within_it(work):
    x, y = ("ACGT" * 800, "CATG" * 800) if work == "counting" else [letters(random.Random(0), 6000)] * 2
    results = solve_all(x, y, count_optima=work == "counting", max_memory="1M", threads=1)
    solve("AC", "CA", count_optima=True)  # imports what is needed
    tracemalloc.start()
    try:
        with pytest.raises(LimitError, match="outgrew --max-memory 1M"):
            list(results)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < (1 << 20) + 25 * (len(x) + len(y))
