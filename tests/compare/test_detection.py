"""The choice of alphabet, and the notices that go with a doubtful one."""

import re

import pytest

AMPLICON, PRIMER = "TTACGTGCCAGCAGCCGCGGTAATACGGAGG", "GTGYCAGCMGCCGCGGTAA"


@pytest.mark.parametrize(
    ("x", "y", "alphabet", "notice"),
    [
        ("ACGTACGTAR", "NNNN", "dna", ""),
        ("ACGTx", "XXXXXXXXAC", "dna", ""),
        (PRIMER, AMPLICON, "dna", ""),
        ("", "", "dna", ""),
        ("ACGT", "MKVH", "dna", "y is rich in ambiguity codes"),
        (PRIMER, PRIMER, "protein", "--alphabet dna"),
        ("MKXXXXXXXXXXXXXXXXXXXXXX", "XXX", "protein", "--alphabet dna"),
        ("ACGTACGTR", "MEEP", "protein", ""),
        ("", "MEEP", "protein", ""),
        ("ACGT", "MEEP", "protein", "x looks like nucleotides, but the pair is compared as protein"),
        ("GCCGATACGAGE", "GCCGATACGAGE", "protein", "x has the letter E"),
        ("A" * 40 + "E", "GA" * 20, "protein", "x has the letter E"),
    ],
)
def test_auto_alphabet(strlcs, x, y, alphabet, notice):
    outcome = strlcs("solve", "--literal", x, y, "--json")
    assert outcome.json["alphabet"] == alphabet
    assert notice in outcome.err
    assert bool(notice) == bool(outcome.err)
    for silencing in ["--quiet"], ["--alphabet", alphabet]:
        assert strlcs("solve", "--literal", x, y, "--json", *silencing) == outcome._replace(err="")


@pytest.mark.parametrize("more", [[], ["--alphabet", "dna"], ["--strand", "both"]])
def test_a_masked_base_leaves_motifs_degenerate(strlcs, more):
    result = strlcs(
        "solve", "--literal", AMPLICON + "x", AMPLICON + "X", "--exclude-substring", "GTGYCAGC", "--json", *more
    ).json
    assert (result["alphabet"], result["length"], "GTGCCAGC" in result["lcs"]) == ("dna", 31, False)


def test_x_and_n_in_a_motif_are_any_base(strlcs):
    assert strlcs("solve", "--literal", "ACXT", "ACXT", "-p", "AXNT", "--json").json["length"] == 4


def test_a_strand_settles_a_doubt(strlcs):
    assert strlcs("solve", "--literal", PRIMER, PRIMER, "--strand", "both", "--json").json["alphabet"] == "dna"


def test_a_protein_motif_on_dna_gets_a_notice(strlcs):
    assert "'E' in a motif matches nothing" in strlcs("solve", "--literal", "ACGT", "ACGT", "-q", "AE").err


@pytest.mark.parametrize("alphabet", ["auto", "dna", "protein", "text"])
@pytest.mark.parametrize("strand", ["forward", "both"])
@pytest.mark.parametrize(("x", "y"), [("MEEP", "MEEP"), ("ACGT", "MEEP"), ("AACGT", "AAC?T"), (PRIMER, PRIMER)])
def test_following_the_advice_ends_in_a_result(strlcs, x, y, strand, alphabet):
    for _ in range(4):
        outcome = strlcs("solve", "--literal", x, y, "--strand", strand, "--alphabet", alphabet, "--length-only")
        if advised := re.search(r"--alphabet (\w+)", outcome.err):
            alphabet = advised[1]
        elif "Write N" in outcome.err:
            y = y.replace("?", "N")
        elif "--strand out" in outcome.err:
            strand = "forward"
        else:
            break
    assert (outcome.status, outcome.err) == (0, "")


@pytest.mark.parametrize("command", ["solve", "align", "batch", "family"])
@pytest.mark.parametrize("typo", [AMPLICON[:9] + "E" + AMPLICON[9:], AMPLICON[:9] + "E" + AMPLICON[9:12]])
def test_one_stray_letter_makes_no_protein_of_a_gene(strlcs, write, command, typo):
    path = write("in", f">gene\n{AMPLICON}\n>typo\n{typo}\n")
    assert strlcs(command, path).is_refusal("typo", "'E' at position 10")
    assert strlcs(command, path, "--alphabet", "protein").status == 0
