"""The general solver's methods, against brute force and against each other."""

import random
import re
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from strlcs_cli import LimitError, solve
from strlcs_cli.kernel._native import KERNELS
from strlcs_cli.motifs import automata
from strlcs_cli.solvers import general
from strlcs_cli.solvers.control import Monitor, Settings
from strlcs_cli.solvers.general import search, table
from strlcs_cli.verify import check_result

import oracle
from marks import extra
from observing import Stages
from sequences import EXAMPLES, KEYWORDS, SHAPES, advised_memory, compare_lcs, fasta, letters, mutate

pytestmark = pytest.mark.usefixtures("without_lanes")

FORWARD, REVERSE = "GTGYCAGCMGCCGCGGTAA", "ATTAGAWACCCBNGTAGTCC"


@pytest.fixture
def use(routes, monkeypatch):
    """Sends every later problem to one method."""

    def use_method(method):
        routes(method=method.removesuffix(" with constraint tables"))
        if method == "search with constraint tables":  # which it otherwise makes only after many nodes
            monkeypatch.setattr(search, "NODES_BETWEEN_PAUSES", 1)
            monkeypatch.setattr(search, "CELLS_PER_NODE", 10**12)

    return use_method


METHODS = ["table", "tables as needed", "spellings", "search", "search with constraint tables"]
motifs = st.lists(st.sampled_from([*"AAACCGMN"]), min_size=1, max_size=3).map("".join)
chosen = st.lists(st.tuples(st.sampled_from([*KEYWORDS, "include_subsequence"]), motifs), min_size=1, max_size=4)


def by_kind(pairs):
    return {kind: [motif for each, motif in pairs if each == kind] for kind in KEYWORDS}


def run(x, y, constraints, **options):
    keywords = {KEYWORDS[kind]: each for kind, each in constraints.items()}
    return solve(x, y, alphabet="dna", **{"algorithm": "automaton", **keywords, **options})


@pytest.mark.parametrize("method", METHODS)
@given(st.text("AACG", max_size=9), st.text("AACG", min_size=5, max_size=10), chosen.map(by_kind))
def test_each_method_matches_brute_force(use, method, x, y, constraints):
    use(method)
    result = run(x, y, constraints).to_dict()
    assert result["length"] == oracle.best_length(x, y, constraints)
    assert result["unconstrained_length"] == oracle.best_length(x, y, {})
    if result["length"] is not None:
        oracle.check(result, x, y)


@pytest.mark.parametrize("seed", range(25))
def test_the_methods_agree_on_longer_pairs(use, seed):
    rng = random.Random(seed)
    x, y = letters(rng, 50), letters(rng, 60)
    patterns = [letters(rng, 7), letters(rng, 6), "<" + x[2:5], y[-6:-3] + ">", "A-x(1,3)-CG", "GT[AC]", "enzyme:AciI"]
    constraints = by_kind([(rng.choice([*KEYWORDS, "include_subsequence"]), each) for each in rng.sample(patterns, 3)])
    lengths = set()
    for method in METHODS:
        use(method)
        result = run(x, y, constraints)
        assert check_result(result.to_dict()) == (result.length is not None)
        lengths.add(result.length)
    assert len(lengths) == 1


def best_anchored(x, y, constraints, regexes):
    for size in reversed(range(min(len(x), len(y)) + 1)):
        for i in combinations(range(len(x)), size):
            z = "".join(x[at] for at in i)
            if not oracle.meets(z, constraints):
                continue
            for j in (each for each in combinations(range(len(y)), size) if "".join(y[at] for at in each) == z):
                whole = [
                    (a, b)
                    for a, b in combinations(range(size + 1), 2)
                    if i[b - 1] - i[a] == j[b - 1] - j[a] == b - 1 - a
                ]
                if all(any(re.compile(f"(?:{r})(?=.{{{size - b}}}$)").match(z, a) for a, b in whole) for r in regexes):
                    return size
    return None


ANCHORED = {
    "AC": "AC",
    "CA": "CA",
    "A": "A",
    "AM": "A[AC]",
    "ACA": "ACA",
    "C-x(0,1)-A": "C.?A",
    "<CA": "^CA",
    "AC>": "AC$",
}


@pytest.mark.parametrize("method", METHODS[:2])
@given(
    st.text("AAC", min_size=3, max_size=7),
    st.text("AACCG", min_size=4, max_size=8),
    st.lists(st.sampled_from(list(ANCHORED)), min_size=1, max_size=2),
    st.lists(st.tuples(st.sampled_from(list(KEYWORDS)[1:]), motifs), max_size=2).map(by_kind),
)
def test_anchored_with_any_mix_matches_brute_force(use, method, x, y, ps, others):
    use(method)
    result = run(x, y, others | {"include_substring": ps}, anchored=True)
    assert result.length == best_anchored(x, y, others, [ANCHORED[p] for p in ps])
    assert check_result(result.to_dict()) == (result.length is not None)


def test_a_primer_pair_is_anchored_in_two_genes(strlcs):
    arguments = ["solve", EXAMPLES / "16S.fasta", "--x-id", "X80725", "--y-id", "X74695", "-p", FORWARD, "-p", REVERSE]
    result = strlcs(*arguments, "--anchored", "--exclude-substring", "GAATTC", "-q", "ACGTTGCA" * 100, "--json").json
    assert [site[side][1] + 1 - site[side][0] for site in result["sites"] for side in "xy"] == [19, 19, 20, 20]
    assert (result["algorithm"], result["anchored"], check_result(result)) == ("automaton", True, True)
    assert strlcs(*arguments, "--anchored").out.split("Alignment")[1].count("#") == 1 + 19 + 20


@pytest.mark.parametrize("more", [[], ["--exclude-substring", "AAAA"]])
def test_different_spellings_point_to_align(strlcs, more):
    arguments = ["solve", "--literal", "TTGTGCCAGCTT", "TTGTGTCAGCTT", "-p", "GTGYCAGC", "--anchored", *more]
    outcome = strlcs(*arguments, "--json")
    assert outcome.json["reason"] == "no_common_solution"
    assert all(words in outcome.err for words in ("GTGYCAGC", "different spellings", "strlcs align"))
    assert "strlcs align" in " ".join(strlcs(*arguments).out.replace("│", "").split())


def test_an_anchored_p_of_many_spellings_leaves_cubic():
    x = letters(random.Random(0), 400)
    few, many = (solve(x, x, include=p, exclude="ACGT", anchored=True) for p in ("NNNN", "NNNNN"))
    assert (few.algorithm, many.algorithm, many.length) == ("cubic", "automaton", few.length)
    with pytest.raises(LimitError, match="--algorithm auto"):
        solve(x, x, include="NNNNN", anchored=True, algorithm="cubic")


def answer(x, y, motifs, anchored=False, **settings):
    return compare_lcs(x, y, Settings(**settings), **motifs, anchored=anchored, algorithm="automaton", alphabet="dna")


@pytest.mark.parametrize("seed", [0, 1, *extra(2, 3)])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_corridor_threads_budgets_and_backends_change_nothing(routes, monkeypatch, whole_table, shape, seed):
    rng = random.Random(f"{shape} {seed}")
    x, y = SHAPES[shape](rng, letters(rng, 1500))
    p = "NN" if shape == "far p" else x[400:404] + "N"
    constraints = [
        {"exclude_substring": ["GAT", "CCA"]},
        {"include": p, "exclude": "ACGTTG"},
        {"include": p, "exclude_substring": "GAATT"},
        {"exclude": ["ACGTAC", "TTGCA"]},
    ][seed]
    with whole_table():
        expected = answer(x, y, constraints, seed == 2)
    assert check_result(expected.to_dict()) == (expected.length is not None)
    routes(band="always", strip_height=[16, 50, 128, 512][seed], outline_height=[16, 7, 40, 128][seed])
    monkeypatch.setattr(table, "FEWEST_THREADED_CELLS", 0)
    tight = 18 * 2 * (len(y) + 64) * [5, 80, 40, 30][seed]
    for name, (threads, budget) in zip([*KERNELS] * 3, [(1, 1 << 30), (2, 3 * tight), (2, tight)], strict=False):
        monkeypatch.setattr("strlcs_cli.kernel.INSTRUCTION_SET", name)
        assert answer(x, y, constraints, seed == 2, threads=threads, max_memory=budget) == expected
    assert answer(x, y, constraints, seed == 2, traceback=False).length == expected.length


def test_the_corridor_skips_most_of_a_close_pair():
    class Counting(Monitor):
        cells = 0

        def expect(self, cells, seconds):
            self.cells += cells

    rng, monitor = random.Random(0), Counting()
    x = letters(rng, 60_000)
    result = answer(x, mutate(rng, x, 0.01), {"exclude_substring": "GAATTC"}, monitor=monitor)
    assert ("GAATTC" in result.lcs, 0 < monitor.cells < 6 * 60_000**2 / 20) == (False, True)


def planted(seed, count, size, length):
    """Two random texts that both hold the motifs, interleaved alike."""
    rng = random.Random(seed)
    order = rng.sample([number for number in range(count) for _ in range(size)], count * size)
    shared = letters(rng, len(order), "abcdefghijklmnopqrst")
    texts = [list(letters(rng, length, "abcdefghijklmnopqrst")) for _ in "xy"]
    for text in texts:
        for at, letter in zip(sorted(rng.sample(range(length), len(shared))), shared, strict=True):
            text[at] = letter
    motifs = ["".join(c for c, each in zip(shared, order, strict=True) if each == number) for number in range(count)]
    return *map("".join, texts), motifs


def test_many_motifs_need_no_product():
    x, y, motifs = planted(0, 12, 10, 300)  # 11^12 states
    result = solve(x, y, include_subsequence=motifs, alphabet="text")
    oracle.check(result.to_dict(), x, y)
    assert result.algorithm == "automaton"
    assert solve(x, y, include_subsequence=motifs, alphabet="text", threads=1, max_memory="32M") == result


def pair_with_two_answers():
    """The search and the table show different LCSs of this pair. In 3200K the table fits, and the search does not."""
    rng, residues = random.Random(4), "ACDEFGHIKLMNPQRSTVWY"
    x = letters(rng, 400, residues)
    return x, mutate(rng, x, 0.6, residues), ["W" * 13, "Y" * 13]


def test_a_search_that_is_short_of_memory_is_refused_with_advice_that_works(use):
    x, y, motifs = pair_with_two_answers()
    expected = solve(x, y, include_subsequence=motifs)
    for budget in "1K", "3200K":
        with pytest.raises(LimitError) as refusal:
            solve(x, y, include_subsequence=motifs, max_memory=budget)
        assert solve(x, y, include_subsequence=motifs, max_memory=advised_memory(refusal.value)) == expected
    assert solve(x, y, include_subsequence=motifs, max_memory="3200K", length_only=True).length == expected.length
    use("table")
    assert solve(x, y, include_subsequence=motifs, max_memory="3200K").alignment != expected.alignment


def test_threads_that_share_the_memory_change_no_lcs(strlcs, write):
    x, y, motifs = pair_with_two_answers()
    files = write("x.fa", fasta([("x", x)])), write("y.fa", fasta((f"y{number}", y) for number in range(3)))
    options = [f"--include-subsequence={motif}" for motif in motifs] + ["--format", "jsonl", "--max-memory", "25M"]
    alone, shared = (strlcs("batch", *files, *options, "--threads", threads) for threads in (1, 8))
    assert (alone.status, alone.out) == (0, shared.out)


@pytest.mark.parametrize("seed", range(12))
def test_the_first_advice_covers_every_pass(use, seed):
    rng = random.Random(seed)
    x = letters(rng, 40)
    y = mutate(rng, x, 0.3) + letters(rng, 4000)
    constraints = by_kind([(rng.choice(list(KEYWORDS)), letters(rng, rng.randint(3, 6))) for _ in range(3)])
    use("tables as needed")
    expected = run(x, y, constraints)
    try:
        result = run(x, y, constraints, max_memory=12_000)
    except LimitError as refusal:
        result = run(x, y, constraints, max_memory=advised_memory(refusal))
    assert result == expected


def test_a_search_that_outgrows_its_memory_gives_its_bound(monkeypatch):
    monkeypatch.setattr(automata, "MOST_STATES", 2000)  # to give up on the product sooner
    x, y, motifs = planted(0, 5, 50, 1000)
    with pytest.raises(LimitError, match=r"outgrew --max-memory 1M.*no solution has more than (\d+)") as refusal:
        solve(x, y, include_subsequence=motifs, alphabet="text", max_memory="1M")
    assert 250 < int(re.search(r"more than (\d+)", str(refusal.value))[1]) <= solve(x, y, alphabet="text").length


def test_constraints_that_the_plain_lcs_meets_cost_nothing():
    rng = random.Random(0)
    x = letters(rng, 50_000)
    y, motifs = mutate(rng, x, 0.01), [letters(rng, 30) for _ in range(20)]
    assert solve(x, y, include_subsequence=motifs).lcs == solve(x, y).lcs


def without_a_search(x, y, motifs):
    result = answer(x, y, motifs, monitor=(stages := Stages()))
    assert "Filling the table" in stages.names and not any(name.startswith("Searching") for name in stages.names)
    return result


def test_a_product_that_an_exclusion_keeps_small_is_not_searched():
    x = letters(random.Random(0), 150) + "GTGCCAGCAGCCGCGGTAA"
    assert without_a_search(x, x, {"include": "GTGYCAGCMGCCGCGGTAA", "exclude": "ACGTTGCAAGCTTCGA"}).status == "optimal"


def test_costly_qs_go_to_the_table_without_a_search():
    rng = random.Random(0)
    x = letters(rng, 600)
    y, options = mutate(rng, x, 0.05), {"include": x[300:312], "exclude": ["ACGTTGCAAGCT", "GGATCCTTAAGG"]}
    result = without_a_search(x, y, options)
    assert result.length < result.unconstrained_length - general.MOST_COST_OF_Q_FOR_SEARCH
    oracle.check(result.to_dict(), x, y)
