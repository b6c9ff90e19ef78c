"""Every native backend against its Python twin, and against `cubic-reference`."""

import random
import re
import subprocess
import sys
from collections import Counter
from functools import partial
from importlib import import_module
from itertools import islice, product
from pkgutil import walk_packages

import pytest
from msgspec.structs import replace

import strlcs_cli
from strlcs_cli import align, align_many, kernel, solve, solve_all, solve_family, solve_many
from strlcs_cli.alphabets import NUCLEOTIDES
from strlcs_cli.kernel import KERNELS, _native
from strlcs_cli.solvers import lcs_common, optima, walk  # noqa: F401
from strlcs_cli.solvers.cubic import tables
from strlcs_cli.solvers.family import beam  # noqa: F401 (the witness replaces only what is imported)
from strlcs_cli.solvers.general import table as state_table
from strlcs_cli.solvers.problem import encode
from strlcs_cli.solvers.scored import short_pairs

import oracle
import twin
from marks import extra
from sequences import ENDS, letters, mutate, odd_matrix, scheme

FUNCTIONS = {
    name: each
    for name, each in vars(_native).items()
    if isinstance(each, type(len)) and each.__module__ == _native.__name__ and name[0] != "_"
}
METHODS = {name for name in dir(KERNELS["portable"]) if name[0] != "_"}

pytestmark = pytest.mark.usefixtures("without_lanes")


class Witness:
    """A kernel that makes each call on the twin and on every native backend, and demands one answer."""

    def __init__(self, monkeypatch):
        self.calls = Counter()
        monkeypatch.setattr(kernel, "_kernel_named", lambda _: self)
        for module in [each for name, each in sys.modules.items() if name.startswith("strlcs_cli.")]:
            for name, function in FUNCTIONS.items():
                if vars(module).get(name) is function:
                    monkeypatch.setattr(module, name, getattr(self, name))

    def __getattr__(self, name):
        def call(*arguments, **keywords):
            self.calls[name] += 1
            if name in twin.PROMISES:
                found, *others = ((FUNCTIONS.get(name) or getattr(each, name))(*arguments) for each in KERNELS.values())
                differing = [each for each in others if each != found]  # wider vectors leave other pairs without a lane
                assert name == "score_lanes" or not differing, name
                assert all(twin.PROMISES[name](each, *arguments) for each in [found, *differing]), name
                return found
            expected = twin.ROUTINES[name](*arguments, **keywords)
            for backend, native in KERNELS.items():
                routine = FUNCTIONS.get(name) or getattr(native, name)
                assert routine(*arguments, **keywords) == expected, f"{name} on {backend}"
            return expected

        return call


def test_every_native_routine_agrees_with_its_twin(routes, monkeypatch):
    # A module that was first imported under the witness would keep it. Matplotlib cannot run under the sanitizer.
    for module in walk_packages(strlcs_cli.__path__, "strlcs_cli."):
        if not module.name.endswith(".plots"):
            import_module(module.name)
    witness, rng = Witness(monkeypatch), random.Random(1)
    x = letters(rng, 600)
    solve(x, mutate(rng, x, 0.1), include="GAT", exclude="ACG", threads=1)
    solve(x[:40], letters(rng, 2700), include="TT", exclude="RAC", anchored=True, max_memory="40K", threads=1)
    for longest_narrow in 100, 0:
        monkeypatch.setattr(state_table, "LONGEST_NARROW", longest_narrow)
        solve(x[:60], letters(rng, 70), include="CNG", exclude_substring="AT", max_memory="64K", threads=1)
        solve(x[:60], x[5:70], include=["CNG", "TR"], anchored=True, threads=1)
    with monkeypatch.context() as briefly:
        briefly.setattr(lcs_common, "MOST_GAP_CELLS", 300)
        solve(x[:400], x[:90] + x[200:230] + x[330:400], threads=1)
    routes(band="always")
    solve(x[:80], x[:30] + x[32:80], include="CA", threads=1)
    routes(strip_height=100)
    solve(x[:250], letters(rng, 500) + x[:250], include="CCA", exclude="GT", threads=1)
    routes(largest_whole_strip=0)
    solve(x[:120], x[10:130], include="CA", exclude="GT", threads=1)
    routes(outline_height=30)
    solve(x[:250], mutate(rng, x[:250], 0.02), exclude_substring="GAT", threads=1)
    routes(band="where it pays")
    for options in {}, {"end_gaps": "charged", "gap_extend": 0.001}, {"gap_open": 1, "gap_extend": 2.000000001}:
        motifs = {"include": "CNG", "exclude_substring": "AT", "exclude": "TTTTT", "mismatches": 1}
        align(x[:50], letters(rng, 70) + mutate(rng, x[:50], 0.2), max_memory="1M", **motifs, **options)
    routes(short_pairs=True)
    reads = [(x[:70], mutate(rng, x[:70], 0.1) * n) for n in (0, 1, 1, 2)]
    for p, anchored in (None, False), ("GAT", False), (x[30:36], True):
        list(solve_many(reads, include=p, exclude="ACG", anchored=anchored, strand="both", threads=1))
    list(solve_many(reads, exclude_substring="GA", strand="both", threads=1))
    routes(band="always", short_pairs=False, scored_leaf_height=16)
    align(x[:60], x[5:70])
    align(x[:270], x[:70] + x[71:270], end_gaps="charged")
    routes(short_pairs=True, band="where it pays")
    align(x[:20], x[5:15], exclude_substring=x[8:11])
    routes(word_index="always")
    list(align_many([(x[:100], x[at : at + 30]) for at in range(4)], strand="both", threads=1))
    list(align_many([(x[:20], x[at : at + 9]) for at in range(16)], strand="both", threads=1))
    solve_family([x[:20], x[20:40], x[40:60]], beam_width=3)
    solve(x[:12], x[5:20], safe_pairs=True)
    witness.inner_runs("1D2=")
    witness.cigar_length("1D2=", "=D")
    witness.steps_of("1D2=")
    witness.differences("2=1X", "ACG", 0, "N")
    align("é猫a", "猫🧬é", alphabet="text")
    witness.nth_step("=DX=", 1, "=")
    assert set(witness.calls) == {*FUNCTIONS, *METHODS}


@pytest.mark.parametrize(
    "motifs",
    [
        {"include": "GA", "exclude": "CTRA"},
        {"include": ["AAC", "CM"], "anchored": True},
        *extra({"exclude": ["ACGA", "GGT"], "include_subsequence": "TAC", "exclude_substring": "CC"}),
    ],
)
def test_the_search_of_a_family_agrees_with_its_twin(monkeypatch, motifs):
    witness, rng = Witness(monkeypatch), random.Random(3)
    members = [letters(rng, 12) + "AACA" + letters(rng, 14 + number) for number in range(4)]
    for width in 1, 6:
        solve_family(members, beam_width=width, **motifs)
    assert witness.calls["search_family"] > 2


def test_the_letter_bound_agrees_with_its_twin(routes, monkeypatch):
    routes(band="always", letter_bound="always", strip_height=300)
    witness, rng = Witness(monkeypatch), random.Random(5)
    x = letters(rng, 640, "AAACGT")
    solve(x, letters(rng, 450, "CCCAGT") + mutate(rng, x, 0.1), exclude="ACCRA", length_only=True, threads=1)
    assert witness.calls["cross"] >= 8


@pytest.mark.parametrize("tables", ["never", "always"])
@pytest.mark.parametrize(
    "motifs",
    [{"include": "GA", "exclude": "CTRA"}, {"include": ["AC", "CM"], "anchored": True}, {"exclude_substring": "CC"}],
)
def test_the_walk_agrees_with_its_twin(routes, monkeypatch, motifs, tables):
    routes(walk_tables=tables)
    monkeypatch.setattr(walk, "WORK_PER_CALL", 200)
    monkeypatch.setattr(walk, "MOST_JOINT_STATES", 3)
    witness, rng = Witness(monkeypatch), random.Random(4)
    x, y = (letters(rng, 12) + "GACA" + letters(rng, size, "ACGTN") for size in (10, 16))
    assert solve(x, y, safe_pairs=True, count_optima="anchored" not in motifs, **motifs).length
    if "anchored" not in motifs:
        assert len(list(islice(solve_all(x, y, **motifs), 2))) == 2
    assert witness.calls["walk"] > 2


@pytest.mark.parametrize("ends", [{"end_gaps": "free"}, {"end_gaps": "charged"}, {"local": True}])
@pytest.mark.parametrize(
    "costs", [{}, {"gap_open": 1, "gap_extend": 2.000000001}, *extra({"gap_open": 0, "gap_extend": 3})]
)
def test_the_scored_routines_agree_with_their_twins_on_ranges_and_repeats(monkeypatch, ends, costs):
    witness, rng = Witness(monkeypatch), random.Random(2)
    read = letters(rng, 6) + "GCATTG" + letters(rng, 6)
    x, y = letters(rng, 5) + read + letters(rng, 3) + read, letters(rng, 25) + "GCTTG" + mutate(rng, read, 0.2)
    for other, motifs in [
        (read, {}),
        (read, {"include": "GCAT"}),
        (y, {"include": "GC-N(0,3)-G", "exclude_substring": "AT"}),
        (y, {"include": "N(0,2)-TT-[AG](1,3)", "exclude_substring": "TTG", "mismatches": 1}),
        (y, {"include": "<N(1,4)", "exclude": "GGG"}),
    ]:
        assert align(x, other, **motifs, **ends, **costs).score is not None
    assert witness.calls["trace_scores"]


@pytest.mark.parametrize("ends", ENDS)
def test_scored_lanes_and_row_spans_agree_with_their_twins(routes, monkeypatch, ends):
    witness, rng = Witness(monkeypatch), random.Random(ends)
    routes(short_pairs=True)
    repeat = letters(rng, 10)
    x = letters(rng, 5) + repeat + letters(rng, 6) + repeat
    reads = [repeat, x + "ACGTACG", *(mutate(rng, x[rng.randrange(len(x)) :][:5], 0.3) + "A" for _ in range(32))]
    odd = {"matrix": odd_matrix(rng), "gap_open": 2, "gap_extend": 2}
    for scoring, count in ({}, len(reads)), (odd, 5), ({"gap_open": 0, "gap_extend": 0}, 5):
        list(align_many([(x, read) for read in reads[:count]], alphabet="dna", threads=1, **scoring, **ENDS[ends]))
    list(align_many([(read, repeat) for read in reads], alphabet="dna", strand="both", threads=1, **ENDS[ends]))
    align(x, repeat + "ACG", exclude_substring=repeat[2:5], **ENDS[ends])
    assert (
        witness.calls["solve_short_pairs"] >= 4 and witness.calls["score_lanes"] and witness.calls["solve_whole_table"]
    )


@pytest.mark.parametrize("ends", ENDS)
def test_the_scored_band_agrees_with_its_twins(routes, monkeypatch, ends):
    witness, rng = Witness(monkeypatch), random.Random(ends)
    routes(band="always", scored_leaf_height=16)
    x = letters(rng, 130) + "AC" * 10
    align(x, mutate(rng, x[:40] + x[60:], 0.08), gap_extend=2, **ENDS[ends])
    assert witness.calls["locate_seeds"] and witness.calls["live_columns"]


@pytest.mark.parametrize("ends", ["free", "charged", *extra("local")])
def test_tiles_agree_with_the_twin_that_has_none(monkeypatch, ends):
    """In cells of 64 bits, this Y takes two tiles, and the range lies across their edge at column 1,032."""
    witness, rng = Witness(monkeypatch), random.Random(ends)
    y = letters(rng, 1028, "AT") + "GCATTG" + letters(rng, 1023, "AT")
    assert align("GCTGA", y, include="GC-N(0,2)-TG", match=2**33, **ENDS[ends]).sites
    assert witness.calls["advance_scores"]


def edge_case(m, seed):
    rng = random.Random(m * 100 + seed)
    alphabet = ["AC", "ACGT", "ACGT", "ACDEFGHIKLMNPQRSTVWY"][seed]
    y = letters(rng, m, alphabet)
    x = mutate(rng, y[-40:], 0.2, alphabet) if seed % 2 else letters(rng, 40, alphabet)
    x, y = (y, x) if seed == 2 else (x, y)
    options = {"include": x[20:23], "exclude": letters(rng, rng.randint(4, 7), alphabet)}
    return x, y, options, solve(x, y, algorithm="cubic-reference", **options)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("m", [63, 64, 65, 255, 256, 257, 511, 512, 513, *extra(1023, 1024, 1025, 2049)])
def test_backends_agree_with_the_reference_across_edges(monkeypatch, m, seed):
    x, y, options, reference = edge_case(m, seed)
    for name, budget in product(KERNELS, ["1G", smallest_budget(x, y, options)]):
        monkeypatch.setattr("strlcs_cli.kernel.INSTRUCTION_SET", name)
        result = solve(x, y, max_memory=budget, **options)
        assert replace(result, algorithm="cubic-reference") == reference
    if reference.length is not None:
        oracle.check(result.to_dict(), x, y)


def smallest_budget(x, y, options):
    """Just enough for the masks and 16 rows, so that most rows are computed several times."""
    blocks, t = kernel.blocks_for(len(y)), len(options["exclude"])
    return 2 * 29 * (64 * blocks + t) + 16 * t * kernel.layer_bytes(blocks)


@pytest.mark.parametrize("seed", range(20))
def test_rows_agree_when_gaps_between_layers_are_wide(monkeypatch, seed):
    """Long runs of one letter open gaps past each of the tight mask's clamps, and close them again."""
    rng = random.Random(seed)
    x, y = ("".join(rng.choice("ACG") * rng.choice([1, 3, 9, 70, 140, 600]) for _ in range(40)) for _ in "xy")
    options = {"exclude": letters(rng, 5, "ACG"), "include": "AC", "length_only": True}
    expected = solve(x[:3000], y[:3000], algorithm="automaton", **options).length
    for name in KERNELS:
        monkeypatch.setattr("strlcs_cli.kernel.INSTRUCTION_SET", name)
        assert solve(x[:3000], y[:3000], **options).length == expected


def test_an_unknown_backend_is_an_error(monkeypatch):
    monkeypatch.setenv("STRLCS_KERNEL", "sse9")
    run = subprocess.run(["strlcs", "solve", "--literal", "A", "A"], capture_output=True, text=True)
    assert run.returncode == 1 and re.search("sse9.*portable", run.stderr)


def test_a_missing_kernel_is_an_error():
    script = "import sys; sys.modules['strlcs_cli.kernel._native'] = None; from strlcs_cli.__main__ import main; main()"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (run.returncode, run.stderr.count("\n")) == (1, 1)
    assert run.stderr.startswith("strlcs: error: the native kernel is missing")


def lane_input(p):
    q, codes = tuple(map(frozenset, "ACGTTGCA")), bytes(max(0, "ACGT".find(chr(byte))) for byte in range(256))
    q_accepts, after_p = tables.q_acceptance(q, "ACGT"), tables.layers_after(p, q)
    return kernel.LaneInput(codes, 6, encode(p, "ACGT"), False, q_accepts, after_p, 1 << 24, 1 << 20)


def test_a_listener_s_exception_ends_a_long_call(each_kernel):
    def interrupt(_):
        raise KeyboardInterrupt

    x = letters(random.Random(0), 2000)
    with pytest.raises(KeyboardInterrupt):
        each_kernel.solve_lanes(lane_input(""), [x] * 10**5, [x] * 10**5, [0] * 10**5, interrupt)


def test_a_listener_s_exception_ends_scoring_in_lanes(each_kernel):
    def interrupt(_):
        raise KeyboardInterrupt

    inputs = short_pairs._kernel_input(scheme("dna"), NUCLEOTIDES, 1 << 24)
    with pytest.raises(KeyboardInterrupt):
        each_kernel.score_lanes(inputs, ["A" * 10**6] * 1000, ["A" * 1000] * 1000, False, interrupt)


def test_the_binding_refuses_buffers_of_the_wrong_size(each_kernel):
    with pytest.raises(ValueError, match="whole rows"):
        each_kernel.column(kernel.Rows(bytes(8), kernel.pack([0]), 0, 1, 1), 0)


@pytest.mark.parametrize("alphabet", ["ACGT", "é猫a", "🧬-"])
def test_the_text_calls_agree_with_their_twins_on_runs_of_any_length(monkeypatch, alphabet):
    witness, rng = Witness(monkeypatch), random.Random(0)
    sheet = {a + b: rng.choice([-1, 0, 0.5]) for a, b in product(alphabet, repeat=2)}
    for _ in range(120):
        steps = "".join(
            rng.choice("==XDI") * rng.choice([1, 2, 9, 10, 16, 33, 100, 600]) for _ in range(rng.randrange(6))
        )
        x = letters(rng, len(steps.replace("I", "")), alphabet)
        witness.inner_runs(witness.cigar(steps))
        assert witness.steps_of(witness.cigar(steps)) == steps
        witness.cigar_length(letters(rng, rng.randrange(5), "0119==D猫") + "9" * rng.choice([0, 9, 10]) + "=", "=X")
        witness.core_pairs(steps, 3)
        y = letters(rng, len(steps) + 2, alphabet)
        tallied = steps, x[:1] + x, y, len(x[:1]), 2, sheet
        assert list(witness.tally_columns(*tallied)[0]) == list(FUNCTIONS["tally_columns"](*tallied)[0])
        witness.differences(witness.cigar(steps), letters(rng, len(steps) + 2, "ACGTN"), 2, "N")
        witness.has_word(x, letters(rng, rng.randrange(5), alphabet))
        witness.without_outer_gaps(steps, rng.choice([1, 2]))
        witness.letters_at(steps, witness.gapped_row(steps, x, "I"), "=I", "")
        witness.letters_at(steps, x, rng.choice(["=", "X", "XD"]), "I")
        witness.nth_step(steps, rng.randint(-1, len(steps)), rng.choice(["=", "=XD"]))
        if x:
            with pytest.raises(ValueError, match="enough letters"):
                FUNCTIONS["gapped_row"](steps, x[:-1], "I")


@pytest.mark.parametrize("p", ["", "GATC"])
def test_a_minimum_changes_only_the_lanes_that_fall_below_it(each_kernel, p):
    rng = random.Random(0)
    x = letters(rng, 300)
    ys = [mutate(rng, x, rng.choice([0.02, 0.2, 0.7]))[: rng.randrange(320)] for _ in range(300)]
    solve_lanes = partial(each_kernel.solve_lanes, lane_input(p), [x] * len(ys), ys)
    exact = solve_lanes([0] * len(ys), lambda _: None)
    minimums = [max(0, result[1] + rng.choice([-30, -1, 0, 1, 80])) for result in exact]
    for result, expected, minimum in zip(solve_lanes(minimums, lambda _: None), exact, minimums, strict=True):
        assert result == (expected if expected[1] >= minimum else (expected[0], minimum - 1, 0, 0, 0, 0))
