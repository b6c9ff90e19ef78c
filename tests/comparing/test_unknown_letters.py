"""--ignore-unknown, and the notice that points to it."""

import random

import pytest

from strlcs_cli import UsageError, align
from strlcs_cli.verifying import check_result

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


@pytest.mark.parametrize(
    ("x", "y", "is_noticed"),
    [
        pytest.param(GENE, MASKED, True, id="in y"),
        pytest.param(MASKED, GENE[20:100], True, id="in x"),
        pytest.param(GENE, MASKED_ENDS, True, id="at the ends"),
        pytest.param(PROTEIN, PROTEIN[:30] + "X" * 15 + PROTEIN[45:], True, id="protein"),
        pytest.param(GENE, GENE[:40] + "NNN" + GENE[43:], False, id="a few"),
        pytest.param(MASKED, GENE[75:], False, id="away from the read"),
        pytest.param(MASKED, MASKED, False, id="N with N"),
        pytest.param(PROTEIN, PROTEIN[:30] + "N" * 15 + PROTEIN[45:], False, id="asparagine"),
    ],
)
def test_a_masked_run_is_noticed_where_it_counts_as_differences(strlcs, x, y, is_noticed):
    assert ("--ignore-unknown" in strlcs("align", "--literal", x, y).err) == is_noticed
    assert strlcs("align", "--literal", x, y, "--ignore-unknown").err == ""


def test_the_view_marks_as_many_identities_as_the_table_counts(strlcs):
    table, view = strlcs("align", "--literal", MASKED, MASKED, "--ignore-unknown").out.split("| identical")
    assert "90/120  (75.0%; 100.0% of the overlap, unknown letters aside)" in table
    assert view.count("|") == 90
