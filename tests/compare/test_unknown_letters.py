"""An N, or the X of a protein, makes two sequences neither more alike nor less."""

import pickle
import random

import pytest
from Bio.Align import PairwiseAligner, substitution_matrices

from strlcs_cli import UsageError, align, solve, solve_many
from strlcs_cli.solvers.lcs_engine import LcsEngine
from strlcs_cli.verify import check_result

from sequences import fasta, letters

GENE, PROTEIN = letters(random.Random(5), 120), letters(random.Random(5), 100, "ACDEFGHIKLMNPQRSTVWY")
MASKED, MASKED_ENDS = GENE[:40] + "N" * 30 + GENE[70:], "N" * 20 + GENE[20:100] + "N" * 20


@pytest.mark.parametrize("scores", [{}, {"match": 5, "mismatch": -7}], ids=["matrix", "match"])
@pytest.mark.parametrize(
    ("x", "y", "known", "unknown"),
    [
        (GENE, MASKED, 90, 30),
        (MASKED, GENE, 90, 30),
        (MASKED, MASKED, 90, 30),
        (GENE, MASKED.replace("N", "X"), 90, 30),
        (MASKED, MASKED_ENDS, 50, 70),
    ],
    ids=["in y", "in x", "in both", "as X", "at the ends"],
)
def test_unknown_letters_score_nothing_and_are_not_counted(x, y, known, unknown, scores):
    result = align(x, y, ignore_unknown=True, **scores)
    assert (result.score, result.identity, result.scoring.ignore_unknown) == (5 * known, 1, True)
    assert (result.counts.identities, result.counts.similarities, result.counts.unknown) == (known, known, unknown)
    assert check_result(result.to_dict())


def test_a_masked_run_that_is_too_long_costs_a_gap_but_no_identity():
    result = align(GENE, GENE[:40] + "N" * 60 + GENE[70:], ignore_unknown=True)
    assert (result.score, result.identity, result.counts.unknown) == (450 - 10 - 29 * 0.5, 1, 60)


def test_in_a_protein_x_is_unknown_and_n_is_asparagine():
    result = align(PROTEIN + "NN", PROTEIN[:30] + "X" * 15 + PROTEIN[45:] + "NN", ignore_unknown=True)
    assert (result.identity, result.counts.identities, result.counts.unknown) == (1, 87, 15)


def test_text_has_no_unknown_letter_and_an_lcs_no_scores(strlcs, write):
    with pytest.raises(UsageError, match="text has no unknown letter"):
        align("ANNA", "ANNE", alphabet="text", ignore_unknown=True)
    assert strlcs("batch", write("in", ">a\nAN\n>b\nAC\n"), "--ignore-unknown").is_refusal("--align", status=2)


def test_masked_letters_add_no_distance(strlcs, write):
    changed = GENE[:80] + ("A" if GENE[80] != "A" else "C") + GENE[81:]
    write("in", fasta([("changed", changed), ("masked", MASKED), ("ends", MASKED_ENDS), ("nothing", "N" * 120)]))
    outcome = strlcs("batch", "in", "--align", "--ignore-unknown", "--format", "phylip")
    distances = [list(map(float, line.split()[1:])) for line in outcome.out.splitlines()[1:]]
    assert distances[0] == pytest.approx([0, 1 / 90, 1 / 80, 1], abs=1e-6)
    assert distances[1][2] == 0
    assert "no known letter of changed is paired with one of nothing" in outcome.err


def test_only_a_global_alignment_ignores_them_by_default(strlcs):
    def score(*options):
        outcome = strlcs("align", "--literal", GENE, MASKED, "--json", *options)
        return outcome.json["score"], outcome.json["scoring"]["ignore_unknown"]

    needle = PairwiseAligner(substitution_matrix=substitution_matrices.load("NUC.4.4"))
    needle.open_gap_score, needle.extend_gap_score, needle.end_gap_score = -10, -0.5, 0
    assert (score(), score("--no-ignore-unknown")) == ((450, True), (needle.score(GENE, MASKED), False))
    assert score("--local") == score("--local", "--no-ignore-unknown") != score("--local", "--ignore-unknown")
    assert not align("ANNA", "ANNE", alphabet="text").scoring.ignore_unknown
    assert strlcs("batch", "in", "--no-ignore-unknown").is_refusal("--no-ignore-unknown needs --align", status=2)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("options", [{}, {"include": "GA", "exclude": "TTTTT"}, {"strand": "both"}], ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_the_identity_of_an_lcs_is_that_of_the_known_letters(seed, options):
    rng = random.Random(seed)
    pairs = [(MASKED, letters(rng, rng.randint(20, 90), "ACGTNNX")) for _ in range(6)]
    known = [(x.replace("N", ""), y.replace("N", "").replace("X", "")) for x, y in pairs]
    for (x, y), masked, plain in zip(pairs, solve_many(pairs, **options), solve_many(known, **options), strict=True):
        assert masked.identity == plain.identity
        assert options or masked.length == solve(x, y, alphabet="text").length


def test_identity_in_a_region_a_protein_and_a_matrix(strlcs, write):
    assert solve(MASKED, GENE[30:40] + GENE[70:80], x_region="31-80").identity == 1
    assert solve("MENXXXL", "MEXXXL").identity == 6 / 7
    write("in", fasta([("a", "N" * 90 + "AAAA"), ("b", "N" * 90 + "CCCA"), ("c", "NNN"), ("d", "")]))
    rows = [line.split("\t") for line in strlcs("batch", "in").out.splitlines()[1:]]
    assert (rows[0][7], [row[13] for row in rows]) == ("91", ["0.250000", *["0.000000"] * 4, ""])
    matrix = strlcs("batch", "in", "--format", "phylip").out.splitlines()
    assert (matrix[1].split()[2], matrix[3].split()[4]) == ("0.750000", "1.000000")
    assert strlcs("batch", write("in", ">a\nANT\n>b\nANT\n"), "-p", "ANT", "--format", "phylip").is_refusal("unknown")


@pytest.mark.parametrize("compare", [solve, align])
def test_two_empty_sequences_have_no_identity(compare):
    assert compare("", "").identity is None


def test_the_view_marks_as_many_identities_as_the_table_counts(strlcs):
    table, view = strlcs("align", "--literal", MASKED, MASKED, "--ignore-unknown").out.split("| identical")
    assert "90/120  (75.0%; 100.0% of the overlap, unknown letters aside)" in table
    assert view.count("|") == 90


def test_python_compares_again_only_if_the_identity_is_read(monkeypatch):
    solved, solve_many = [], LcsEngine.solve_many
    monkeypatch.setattr(LcsEngine, "solve_many", lambda *given: solved.append(1) or solve_many(*given))
    result = solve("MENXXXL", "MEXXXL")
    assert (len(solved), result, result.to_dict()["length"]) == (1, solve("MENXXXL", "MEXXXL", threads=2), 6)
    assert pickle.loads(pickle.dumps(result)).identity == result.identity == result.identity == 6 / 7
    assert len(solved) == 4
