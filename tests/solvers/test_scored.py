"""Scored alignment: the reference against brute force, the kernel against the reference, and both against Biopython."""

import random
import tracemalloc
from fractions import Fraction
from itertools import count

import pytest
from Bio import SeqIO
from Bio.Align import PairwiseAligner, substitution_matrices
from hypothesis import given
from hypothesis import strategies as st

from strlcs_cli import LimitError, align
from strlcs_cli.alignment import Aligned
from strlcs_cli.kernel._native import KERNELS
from strlcs_cli.model import Constraint
from strlcs_cli.motifs.conservation import best_site, conserved_sites
from strlcs_cli.motifs.notation import parse_motif
from strlcs_cli.solvers import control
from strlcs_cli.solvers.scored import row_plans
from strlcs_cli.solvers.scored.columns import ColumnAutomaton
from strlcs_cli.solvers.scored.engine import ScoredEngine
from strlcs_cli.verify import check_result

import oracle
from marks import extra
from sequences import ENDS, EXAMPLES, KEYWORDS, advised_memory, dna_problem, letters, mutate, scheme

scorings = st.fixed_dictionaries(
    {
        "match": st.sampled_from([5, 1, 0, 2.5]),
        "mismatch": st.sampled_from([-4, -1, 0, -30]),
        "gap_open": st.sampled_from([10, 3, 1, 0]),
        "gap_extend": st.sampled_from([0.5, 1, 4, 0]),
        "end_gaps": st.sampled_from(["free", "charged"]),
    }
)
motifs = st.lists(st.sampled_from([*"AAACCGMN", "[AG]"]), min_size=1, max_size=3).map("".join)


@st.composite
def mixes(draw):
    chosen = draw(st.lists(st.tuples(st.sampled_from(list(KEYWORDS)), motifs), max_size=3))
    constraints = {kind: [motif for each, motif in chosen if each == kind] for kind in KEYWORDS}
    return constraints, draw(st.integers(0, 1)) if constraints["include_substring"] else 0


def run(x, y, mix, **options):
    constraints, mismatches = mix
    keywords = {KEYWORDS[kind]: each for kind, each in constraints.items()}
    return align(x, y, alphabet="dna", mismatches=mismatches, **keywords, **options)


def score_of(top, bottom, scoring):
    def pair(a, b):
        return scoring["match"] if a == b else scoring["mismatch"]

    return oracle.score_rows(top, bottom, pair, scoring["gap_open"], scoring["gap_extend"], scoring["end_gaps"])


def assert_valid(result, x, y, mix, scoring):
    assert check_result(result.to_dict()) == (result.score is not None)
    if result.alignment:
        top, bottom = result.alignment.x, result.alignment.y
        assert (top.replace("-", ""), bottom.replace("-", "")) == (x, y)
        assert score_of(top, bottom, scoring) == result.score
        assert oracle.rows_meet(top, bottom, *mix)


@pytest.mark.parametrize("algorithm", ["gotoh-reference", "gotoh"])
@given(st.text("AACG", max_size=5), st.text("AACG", min_size=2, max_size=5), mixes(), scorings)
def test_brute_force_over_all_alignments(whole_table, algorithm, x, y, mix, scoring):
    scores = {rows: score_of(*rows, scoring) for rows in oracle.alignments(x, y)}
    result = run(x, y, mix, algorithm=algorithm, **scoring)
    assert result.score == max((score for rows, score in scores.items() if oracle.rows_meet(*rows, *mix)), default=None)
    assert result.unconstrained_score == max(scores.values())
    assert_valid(result, x, y, mix, scoring)
    if algorithm == "gotoh":
        with whole_table():
            assert run(x, y, mix, **scoring) == result


def as_advised(function, *arguments, **options):
    """Follow the advice of the first refusal, once. A pair without a table is never refused."""
    try:
        return function(*arguments, max_memory=1, **options)
    except LimitError as refusal:
        return function(*arguments, max_memory=advised_memory(refusal), **options)


@pytest.mark.parametrize("strand", ["forward", "both"])
@pytest.mark.parametrize("seed", range(10))
def test_the_first_advice_covers_more_states_and_wider_cells(seed, strand):
    rng = random.Random(seed)
    x = letters(rng, 200)
    y = mutate(rng, x, 0.3)
    mix = {kind: [letters(rng, 4)] for kind in rng.sample(list(KEYWORDS), seed % 4)}, 0
    options = {"mismatch": -500, "gap_open": 500, "end_gaps": "charged", "strand": strand}
    assert as_advised(run, x, y, mix, **options) == run(x, y, mix, **options)


@pytest.mark.parametrize("m", [0, 1, 8, 15, 16, 17, 33, *extra(7, 31, 32, 63, 64, 65, 130)])
def test_the_kernel_agrees_with_the_reference_across_vectors_and_budgets(monkeypatch, m):
    rng = random.Random(m)
    for _ in range(4):
        y = letters(rng, m)
        x = letters(rng, rng.choice([0, 25])) + mutate(rng, y[rng.randrange(m + 1) :][:30], 0.2)
        constraints = {kind: [letters(rng, rng.randint(2, 3), "ACGTN")] for kind in rng.sample(list(KEYWORDS), 2)}
        mix = constraints, rng.randint(0, 1) * ("include_substring" in constraints)
        scoring = {
            "match": rng.choice([5, 5000, 2**33]),  # cells of 16, 32 and 64 bits
            "mismatch": -4,
            "gap_open": rng.choice([10, 1]),
            "gap_extend": rng.choice([0.5, 3]),
            "end_gaps": rng.choice(["free", "charged"]),
        }
        result = run(x, y, mix, **scoring)
        assert result.score == run(x, y, mix, algorithm="gotoh-reference", **scoring).score
        assert_valid(result, x, y, mix, scoring)
        for name in KERNELS:
            monkeypatch.setattr("strlcs_cli.kernel.INSTRUCTION_SET", name)
            assert as_advised(run, x, y, mix, threads=2, **scoring) == result


@pytest.mark.parametrize("limit", [2**14, 2**15, 2**30, 2**31])
def test_cells_widen_before_they_overflow(each_kernel, without_lanes, limit):
    x = letters(random.Random(0), 40)
    for match in range(limit // 40 - 3, limit // 40 + 3):
        assert align(x, x, match=match, mismatch=-1, gap_extend=1).score == 40 * match
        costs = {"match": 1, "mismatch": -match, "gap_open": match, "gap_extend": match, "end_gaps": "charged"}
        assert align("A" * 40, "C" * 40, **costs).score == -40 * match
        assert align("A" * 40 + "G", "G" + "C" * 40, include="G", **costs).score == 1 - 80 * match


def test_scores_beyond_the_widest_cells_are_refused():
    with pytest.raises(LimitError, match="too large"):
        align("ACGT", "ACGT", match=1e18, gap_extend=0.001)


def test_fractions_are_exact():
    result = align("A" * 31, "A", match=0.1, gap_open=0.1, gap_extend=1 / 3, end_gaps="charged", mismatch=0)
    assert result.score == float(Fraction(1, 10) - Fraction(2, 10) - Fraction(28, 3))


@pytest.mark.parametrize("matrix", ["BLOSUM62", "PAM250", "GONNET1992", "NUC.4.4"])
@pytest.mark.parametrize("seed", range(6))
def test_scores_without_motifs_are_biopython_s(each_kernel, whole_table, matrix, seed):
    rng, alphabet = random.Random(seed), "ACGTRN" if matrix == "NUC.4.4" else "ACDEFGHIKLMNPQRSTVWY"
    x = letters(rng, rng.choice([30, 400, 2500]), alphabet)
    y = letters(rng, rng.choice([0, 200]), alphabet) + mutate(rng, x[len(x) // 3 :], rng.choice([0.1, 0.6]), alphabet)
    gap_open, gap_extend, end_gaps = rng.choice([10, 2]), rng.choice([0.5, 1, 3]), ["free", "charged"][seed % 2]
    aligner = PairwiseAligner(
        substitution_matrix=substitution_matrices.load(matrix), open_gap_score=-gap_open, extend_gap_score=-gap_extend
    )
    if end_gaps == "free":
        aligner.end_gap_score = 0
    options = {"gap_open": gap_open, "gap_extend": gap_extend, **ENDS[end_gaps]}
    options |= {"matrix": matrix, "alphabet": "dna" if matrix == "NUC.4.4" else "protein"}
    result = align(x, y, **options)
    assert result.score == pytest.approx(aligner.score(x, y))
    assert check_result(result.to_dict())
    with whole_table():
        assert align(x, y, **options) == result


@pytest.mark.parametrize("seed", range(8))
def test_local_scores_without_motifs_are_biopython_s(each_kernel, seed):
    rng, is_dna = random.Random(seed), seed % 2
    matrix, alphabet = ("NUC.4.4", "ACGTRN") if is_dna else ("BLOSUM62", "ACDEFGHIKLMNPQRSTVWY")
    shared = letters(rng, rng.choice([0, 30, 300]), alphabet)
    x, y = (
        letters(rng, rng.choice([1, 40, 500]), alphabet) + middle + letters(rng, rng.choice([0, 40, 500]), alphabet)
        for middle in (shared, mutate(rng, shared, 0.2, alphabet))
    )
    gap_open, gap_extend = rng.choice([12, 4]), rng.choice([0.5, 1, 3])
    aligner = PairwiseAligner(mode="local", open_gap_score=-gap_open, extend_gap_score=-gap_extend)
    aligner.substitution_matrix = substitution_matrices.load(matrix)
    options = {"local": True, "matrix": matrix, "gap_open": gap_open, "gap_extend": gap_extend}
    options["alphabet"] = "dna" if is_dna else "protein"
    result = align(x, y, **options)
    assert result.score == aligner.score(x, y)
    assert check_result(result.to_dict())
    assert as_advised(align, x, y, **options) == result


@pytest.mark.parametrize("ends", [{"end_gaps": "free"}, {"end_gaps": "charged"}, {"local": True}])
@pytest.mark.parametrize(
    ("m", "motif"),
    [(15, "[AC](1,2)-TT-N(0,1)"), (33, "GC-N(0,2)-TG"), pytest.param(66, "GC-[AT](1,2)-TG", marks=pytest.mark.extra)],
)
def test_ranges_agree_with_the_reference_across_vectors_and_budgets(monkeypatch, m, motif, ends):
    """The range in Y lies across the edge of a vector."""
    rng = random.Random(m)
    x, y = letters(rng, 3) + "GCATTG" + letters(rng, 3), letters(rng, m - 5) + "GCTTG" + letters(rng, m % 2 * 5)
    for match in 5, 5000, 2**33:
        options = {"include": motif, "exclude_substring": "GCA", "alphabet": "dna", **ends}
        options |= {"match": match, "gap_open": rng.choice([10, 1]), "gap_extend": 2}
        result = align(x, y, **options)
        assert result.score == align(x, y, algorithm="gotoh-reference", **options).score
        assert check_result(result.to_dict())
        for name in KERNELS:
            monkeypatch.setattr("strlcs_cli.kernel.INSTRUCTION_SET", name)
            assert as_advised(align, x, y, **options) == result


def test_hemoglobin_scores_as_in_needle():
    result = align(*(SeqIO.read(EXAMPLES / f"hba_{name}.fasta", "fasta") for name in ("human", "horse")))
    assert (result.score, result.counts.identities, result.counts.gaps) == (643, 124, 0)


def test_motifs_that_overlap_share_their_columns():
    assert align("TTACGTAA", "CCACGTGG", include=["ACG", "CGT", "CG"], gap_open=0, gap_extend=0).counts.identities == 4


def test_a_long_pair_stays_within_a_tight_budget():
    rng = random.Random(0)
    x = letters(rng, 6000)
    y, options = mutate(rng, x[:2000] + x[3000:], 0.1), {"exclude_substring": "GAT", "include_subsequence": "CC"}
    expected = align(x, y, **options)
    tracemalloc.start()
    try:
        assert align(x, y, max_memory="3M", **options) == expected
        assert tracemalloc.get_traced_memory()[1] < (3 << 20) + 100 * len(x)
    finally:
        tracemalloc.stop()


def test_too_many_states_are_refused(monkeypatch):
    monkeypatch.setattr(row_plans, "MOST_STATES_IN_A_ROW", 50)
    x = letters(random.Random(0), 100)
    with pytest.raises(LimitError, match="more than 50 states"):
        align(x, x, exclude=["ACGTAC", "TTGCAA", "GGATCC"])


def test_a_range_with_too_many_pairs_of_lengths_is_refused(monkeypatch):
    monkeypatch.setattr(row_plans, "MOST_STATES_IN_RANGES", 500)
    x, y = "WAAH" + "DEFG" * 20, "DEFG" * 20 + "WAAAH"
    assert align(x, y, include="W-x(0,10)-H").sites
    with pytest.raises(LimitError, match="Use narrower ones"):
        align(x, y, include="W-x(0,50)-H")


def test_planning_shows_progress_is_announced_and_can_be_stopped(monkeypatch):
    class Watcher(control.Monitor):
        total = done = 0

        def begin(self, stage, total):
            self.total = total

        def advance(self, units):
            super().advance(units)
            self.done += units

    p = Constraint("include_substring", parse_motif("W-x(0,9)-H", "protein", "include_substring"))
    automaton = ColumnAutomaton([p], 0, "WAAH" + "DEFG" * 200, "DEFG" * 20 + "WAAAH")
    scores, notices = scheme("protein"), []
    watcher = Watcher(notices.append)
    assert row_plans.plan_rows(automaton, scores, watcher) == row_plans.plan_rows(automaton, scores)
    assert watcher.done == watcher.total > 0 and not notices

    monkeypatch.setattr(control, "monotonic", count().__next__)
    row_plans.plan_rows(automaton, scores, control.Muted(watcher))
    assert len(notices) == 1 and "at its pace so far, planning the motifs will take roughly" in notices[0]

    watcher.cancelled = True
    with pytest.raises(control.Cancelled):
        row_plans.plan_rows(automaton, scores, watcher)


def test_the_best_site_of_a_range_is_the_first_with_the_fewest_mismatches():
    rng = random.Random(0)
    p = Constraint("include_substring", parse_motif("A-N(0,4)-CG-N(1,3)-T", "dna", "include_substring"))
    for _ in range(60):
        steps, mismatches = "".join(rng.choices("XXXXDI", k=20)), rng.randrange(3)
        aligned = Aligned(steps, *(letters(rng, 20 - steps.count(gap)) for gap in "ID"), 0, 0)
        expected = min(conserved_sites(p, mismatches, aligned), key=lambda site: site.mismatches, default=None)
        assert best_site(p.motif, mismatches, aligned) == expected


def test_long_work_is_announced_before_it_starts():
    def stop(announcement):
        raise InterruptedError(announcement)

    problem = dna_problem("A" * 400_000, "C" * 400_000)
    settings = control.Settings(monitor=control.Monitor(stop), routes=control.Routes(band="never"))
    with pytest.raises(InterruptedError, match="a table of 160,000,400,000 cells, which will take roughly"):
        ScoredEngine(scheme("dna"), "gotoh").solve_many([problem], settings)


def test_the_commands_pass_an_announcement_on(strlcs, monkeypatch, without_lanes):
    assert strlcs("align", EXAMPLES / "kinases.fasta").err == ""
    monkeypatch.setattr(control, "LONG_WORK", 0)
    for command in ["align"], ["batch", "--align"]:
        assert "a table of 72,988 cells" in strlcs(*command, EXAMPLES / "kinases.fasta").err.splitlines()[0]
