"""Counting and listing the optima, and their safe pairs, against brute force and against the whole table."""

import random
import re
import tracemalloc
from itertools import combinations, cycle, islice
from math import log10

import pytest
from hypothesis import settings
from tiny_cases import random_case

from strlcs_cli import LimitError, UsageError, solve, solve_all, solve_many
from strlcs_cli.kernel import KERNELS
from strlcs_cli.motifs.finding import find_occurrences
from strlcs_cli.motifs.notation import parse_motif
from strlcs_cli.solvers import Settings, optima, walk
from strlcs_cli.verify import check_result

import oracle
from column_oracle import Alignment
from observing import Stages
from sequences import KEYWORDS, SHAPES, cut, dna_problem, letters, mutate


def in_order(strings, first):
    return sorted(strings, key=lambda z: [(letter != usual, letter) for letter, usual in zip(z, first, strict=True)])


def every_optimum(x, y, meets):
    valid = list(filter(meets, oracle.common(x, y)))
    return {z for z in valid if len(z) == max(map(len, valid))}


@pytest.fixture(params=["h alone", "one for all", "one for each", "none fits"])
def tables(request, routes, monkeypatch):
    """The backward tables that guide the walk. In the last two cases, states are expanded only as they are reached."""
    routes(walk_tables="never" if request.param == "h alone" else "always")
    if request.param in ("one for each", "none fits"):
        monkeypatch.setattr(walk, "MOST_JOINT_STATES", 0)
    if request.param == "none fits":
        monkeypatch.setattr(walk, "product_automaton", lambda *_: None)
    return request.param


def test_the_count_and_the_list_are_those_of_brute_force(monkeypatch, tables):
    monkeypatch.setattr(optima, "SHORTEST_TAIL", 1)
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


def safe_pairs(result):
    """As indices of the letters compared."""
    if result.safe is None:
        return None
    runs = (zip(result.x.letters_of(run.x), result.y.letters_of(run.y), strict=True) for run in result.safe)
    return [pair for run in runs for pair in run]


def pairs_of_every_placement(x, y, size, meets):
    in_y, placements = {}, []
    for js in combinations(range(len(y)), size):
        in_y.setdefault("".join(y[j] for j in js), []).append(js)
    for at in combinations(range(len(x)), size):
        z = "".join(x[i] for i in at)
        placements += [set(zip(at, js, strict=True)) for js in in_y.get(z, ()) if meets(z, at, js)]
    return sorted(set.intersection(*placements))


@pytest.mark.parametrize("anchored", [False, True])
def test_safe_pairs_are_those_of_brute_force(tables, anchored):
    rng, counts = random.Random(tables), set()
    for _ in range(2 * settings().max_examples):
        x, y, constraints, options = random_case(rng, 5, is_local=False)
        alphabet, ps = options["alphabet"], options.get("include", [])
        x, y = (letters(rng, 4, "ATC" if alphabet == "dna" else "AKC") + text for text in (x, y))
        keywords = {name: options[name] for name in options.keys() & {*KEYWORDS.values(), "alphabet", "strand"}}
        result = solve(x, y, safe_pairs=True, anchored=anchored and bool(ps), **keywords)
        assert check_result(result.to_dict()) == (result.safe is not None)
        if result.length is None:
            continue

        def meets(z, at, js, alphabet=alphabet, constraints=constraints, ps=ps):
            def is_unbroken(p):
                spans = find_occurrences(parse_motif(p, alphabet), z)
                return any(at[s[-1]] - at[s[0]] == js[s[-1]] - js[s[0]] == len(s) - 1 for s in spans)

            return Alignment(z, z, z, z, alphabet).meets(constraints, 0) and (not anchored or all(map(is_unbroken, ps)))

        strand = oracle.reverse_complement(y) if result.y.strand == "-" else y
        assert safe_pairs(result) == pairs_of_every_placement(x, strand, result.length, meets), (x, y, keywords)
        counts.add(result.safe_length)
    assert {0, 1, 2, 3, 4} <= counts


@pytest.mark.parametrize("anchored", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_safe_pairs_depend_on_no_route_thread_or_budget(routes, monkeypatch, whole_table, shape, anchored):
    rng = random.Random(f"{shape} {anchored}")
    x, y = SHAPES[shape](rng, letters(rng, 700))
    motifs = rng.choice([{"exclude": "ACGTTG"}, {"exclude": "ACRTTGCA", "exclude_substring": "GAT"}, {}])
    options = {"include": x[200:204], "anchored": anchored, "alphabet": "dna", "safe_pairs": True, **motifs}
    with whole_table():
        expected = solve(x, y, **options).safe
    limits = [(1, "1G", "never"), (2, "80M", "always"), (3, "60M", "never")]
    for kernel, (threads, budget, walk_tables) in zip(cycle(KERNELS), limits, strict=False):
        routes(band="always", strip_height=50, outline_height=16, walk_tables=walk_tables)
        monkeypatch.setattr("strlcs_cli.kernel.INSTRUCTION_SET", kernel)
        assert solve(x, y, threads=threads, max_memory=budget, **options).safe == expected


def test_safe_pairs_count_along_the_records_on_the_strand_and_the_cut_reported():
    rng = random.Random(1)
    x = letters(rng, 300)
    y = x[:30] + mutate(rng, x[30:-30], 0.2) + x[-30:]
    turned = oracle.reverse_complement(y[100:] + y[:100])
    result = solve(x, turned, strand="both", circular=True, safe_pairs=True, include=x[10:14])
    assert check_result(result.to_dict())
    assert 100 < result.safe_length == solve(x, y, safe_pairs=True, include=x[10:14]).safe_length < result.length
    assert all(cut(x, run.x) == oracle.reverse_complement(cut(turned, run.y)) for run in result.safe)


def test_a_read_has_no_safe_pair_in_a_genome():
    rng = random.Random(2)
    genome = letters(rng, 300_000)
    assert solve(genome, genome[500:700], safe_pairs=True, max_memory="8M").safe == ()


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
        routes(walk_tables="always" if threads == 2 else "never")
        monkeypatch.setattr("strlcs_cli.kernel.INSTRUCTION_SET", kernel)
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
    others = optima.other_optima(dna_problem(x, y), first, Settings(monitor=stages))
    assert len({first, *islice(others, 10)}) == 11
    assert max(stages.totals_of("Listing optima")) < 1000


def test_anchored_is_refused():
    for ask in solve_all, lambda *pair, **options: solve(*pair, count_optima=True, **options):
        with pytest.raises(UsageError, match="--anchored"):
            ask("ACGT", "ACGT", include="CG", anchored=True)


def test_tables_that_cannot_fit_are_left_out(routes):
    routes(walk_tables="always")
    rng = random.Random(0)
    x, y, options = letters(rng, 400), letters(rng, 400), {"include": "GAATTC", "exclude": letters(rng, 30)}
    assert solve(x, y, max_memory="2M", count_optima=True, **options) == solve(x, y, count_optima=True, **options)


@pytest.mark.parametrize("work", ["safe pairs", "listing"])
def test_a_walk_that_outgrows_the_budget_stops_within_it(work):
    x, y = ("A" * 1500, "A" * 2500) if work == "safe pairs" else [letters(random.Random(0), 6000)] * 2
    results = solve_all(x, y, safe_pairs=work == "safe pairs", max_memory="1M", threads=1)
    solve("AC", "CA", count_optima=True)  # imports what is needed
    tracemalloc.start()
    try:
        with pytest.raises(LimitError, match="outgrew --max-memory 1M"):
            list(results)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < (1 << 20) + 25 * (len(x) + len(y))
