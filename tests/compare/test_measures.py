"""What is said of a scored alignment: identity, coverage, sites, a tied position and the price of its motifs."""

import random

import pytest

from strlcs_cli import align

from oracle import reverse_complement
from sequences import fasta, letters

RNG = random.Random(11)
GENE, REPEAT, PROTEIN = letters(RNG, 600), letters(RNG, 100), letters(RNG, 300, "ADEFGIKLMNPQRSTVY")


def only_row(outcome):
    header, row = (line.split("\t") for line in outcome.out.splitlines())
    return dict(zip(header, row, strict=True))


@pytest.mark.parametrize(
    ("x", "y", "identity", "coverage"),
    [
        pytest.param(GENE, GENE[100:200], 1, 1, id="inside"),
        pytest.param(GENE[:300], GENE[200:], 1, 1 / 3, id="x is shorter"),
        pytest.param(GENE[:400], GENE[300:500], 1, 1 / 2, id="y is shorter"),
        pytest.param(GENE, GENE[100:190] + GENE[200:300], 0.95, 1, id="deletion"),
        pytest.param("AAAA", "CCCC", 0, 0, id="no overlap"),
        pytest.param(GENE, "", 0, 0, id="empty"),
    ],
)
def test_identity_and_coverage(strlcs, x, y, identity, coverage):
    row = only_row(strlcs("align", "--literal", x, y, "--format", "tsv"))
    assert (row["identity"], row["coverage"]) == (f"{identity:.6f}", f"{coverage:.6f}")


def test_an_infeasible_pair_has_no_coverage(strlcs):
    assert only_row(strlcs("align", "--literal", "ACGT", "ACGT", "-p", "TT", "--format", "tsv"))["coverage"] == ""


def test_tsv_and_paf_agree_when_a_gap_follows_the_end_gap(strlcs):
    pair = "align", "--literal", GENE, "N" * 12 + GENE[300:340], "--no-ignore-unknown", "--format"
    paf = strlcs(*pair, "paf").out.split("\t")
    assert only_row(strlcs(*pair, "tsv"))["identity"] == f"{int(paf[9]) / int(paf[10]):.6f}"


def test_without_an_overlap_the_table_gives_no_share_of_it(strlcs):
    assert "overlap" not in strlcs("align", "--literal", "AAAA", "CCCC").out


@pytest.mark.parametrize(
    ("sites", "first"),
    [(["GAATAC", "GAATTC"], 13), (["GAATTC", "GAATTC"], 3), (["GATTAC", "GAATAC", "GACTTC"], 13)],
)
def test_the_site_is_the_first_of_those_with_the_fewest_mismatches(sites, first):
    text = "CC" + "CCCC".join(sites) + "CC"
    assert align(text, text, include="GAATTC", mismatches=2).sites[0].x == (first, first + 5)


@pytest.mark.parametrize("options", [[], ["--circular"], ["--ignore-unknown"]], ids=" ".join)
def test_a_read_inside_a_repeat_has_no_mapping_quality(strlcs, write, options):
    reads = {
        "inside": REPEAT[10:90],
        "minus": reverse_complement(REPEAT[10:50] + REPEAT[51:90]),
        "across the edge": GENE[150:200] + REPEAT[:50],
        "outside": GENE[250:330],
    }
    write("x", GENE[:200] + REPEAT + GENE[200:400] + REPEAT + GENE[400:]), write("y", fasta(reads.items()))
    paf = strlcs("batch", "x", "y", "--align", "--strand", "both", "--format", "paf", *options).out
    assert [line.split("\t")[11] for line in paf.splitlines()] == ["0", "0", "255", "255"]


def test_a_position_is_tied_only_with_a_place_that_is_as_good():
    changed = REPEAT[:50] + reverse_complement(REPEAT[50]) + REPEAT[51:]
    assert align(REPEAT + GENE + REPEAT, REPEAT).to_dict()["position_tied"] is True
    assert "position_tied" not in align(REPEAT + GENE + changed, REPEAT).to_dict()


@pytest.mark.parametrize(("at", "is_costly"), [(100, False), (102, False), (130, True), (290, True)])
def test_a_costly_motif_is_noticed(strlcs, at, is_costly):
    x, y = (PROTEIN[:place] + "WCHW" + PROTEIN[place:] for place in (100, at))
    outcome = strlcs("align", "--literal", x, y, "-p", "WCHW", "--json", "--gap-extend", "2")
    price = outcome.json["unconstrained_score"] - outcome.json["score"]
    assert (f"the motifs cost {price:g} of" in outcome.err) == is_costly == bool(outcome.err)


def test_a_costly_motif_to_avoid_is_not_called_a_chance_match(strlcs):
    notices = strlcs("align", "--literal", GENE[:100], GENE[:100], "-q", "A").err
    assert ("the motifs cost" in notices, "chance" in notices) == (True, False)
