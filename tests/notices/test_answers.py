"""An optimum that would mislead comes with a word, and the word never costs the result."""

import os
import random
import subprocess

import pytest
from Bio import SeqIO

from strlcs_cli import LimitError, align, solve, view

from oracle import reverse_complement
from sequences import EXAMPLES, fasta, letters, mutate

GENE = letters(random.Random(3), 2000)


def hinted(strlcs, command, x, y, *more):
    said = strlcs(command, "--literal", x, y, "--format", "tsv", *more).err
    return next((line.split("Try ")[1][:-1] for line in said.splitlines() if "lines up" in line), "")


@pytest.mark.parametrize("command", ["solve", "align"])
@pytest.mark.parametrize("seed", range(6))
def test_a_turned_y_gets_the_hint_that_mends_it(strlcs, command, seed):
    rng = random.Random(seed)
    x = letters(rng, rng.randint(600, 3000))
    y, cut = mutate(rng, x, rng.choice([0, 0.03, 0.08])), rng.randint(len(x) // 3, 2 * len(x) // 3)
    rotated = y[cut:] + y[:cut]
    turned = {
        "--strand both": reverse_complement(y),
        "--circular": rotated,
        "--strand both --circular": reverse_complement(rotated),
    }
    for advice, other in turned.items():
        assert hinted(strlcs, command, x, other) == hinted(strlcs, command, other, x) == advice
        assert hinted(strlcs, command, x, other, *advice.split()) == ""
    assert hinted(strlcs, command, x, reverse_complement(rotated), "--circular") == "--strand both"
    assert hinted(strlcs, command, x, reverse_complement(rotated), "--strand", "both") == "--circular"


@pytest.mark.parametrize("command", ["solve", "align"])
@pytest.mark.parametrize("seed", range(6))
def test_related_and_unrelated_pairs_get_no_hint(strlcs, command, seed):
    rng = random.Random(seed)
    x, hairpin = letters(rng, rng.randint(30, 3000)), GENE + reverse_complement(GENE)
    pairs = [(x, mutate(rng, x, rate)) for rate in (0.1, 0.2, 0.4)] + [(x, letters(rng, len(x))), (x, "N" * len(x))]
    pairs += [(letters(rng, 2000, "AAATTTGC"), letters(rng, 2000, "AAATTTGC")), (GENE[:1200], GENE[800:])]
    pairs += [(hairpin, mutate(rng, hairpin, 0.2)), (x[:20] * 50, mutate(rng, x[7:27] * 50, 0.2))]
    assert [hinted(strlcs, command, *pair) for pair in pairs] == [""] * len(pairs)


def test_two_real_mitochondria(strlcs):
    with (EXAMPLES / "mitochondria.fasta").open() as file:
        human, whale = (str(each.seq) for each in SeqIO.parse(file, "fasta"))
    others = whale, reverse_complement(whale), whale[8000:] + whale[:8000]
    assert [hinted(strlcs, "solve", human, y) for y in others] == ["", "--strand both", "--circular"]


def test_of_two_infeasible_strands_the_better_without_motifs_is_reported():
    result = solve("AAAACCCC", "GGGGTTTT", include="CA", strand="both")
    assert (result.status, result.unconstrained_length, result.y.strand) == ("infeasible", 8, "-")
    for turn, strand in (str, "+"), (reverse_complement, "-"):
        result = align(GENE, turn(GENE[100:300]), include="A" * 20, strand="both", local=True)
        assert (result.status, result.unconstrained_score, result.y.strand) == ("infeasible", 400, strand)


@pytest.mark.parametrize(
    ("x", "y", "options", "note"),
    [
        ("GGAATTC", "GAATTC", {}, "scattered in X. X has it unbroken at 2-7, and Y has it unbroken at 1-6."),
        ("GAATTC", "GAACTTC", {}, "scattered in Y. X has it unbroken at 1-6, and Y has it unbroken nowhere."),
        ("CCGGAATTC", "GAATTC", {"x_region": "3-9"}, "X has it unbroken at 4-9"),
    ],
)
def test_the_note_says_where_p_is_unbroken(x, y, options, note):
    assert note in view(solve(x, y, include="GAATTC", **options), 200)


def test_a_second_p_gets_its_note():
    assert "P2 is unbroken in the LCS but scattered in Y" in view(solve("MKEF", "MKELF", include=["MK", "EF"]), 200)


@pytest.mark.parametrize(
    ("more", "in_y", "is_noticed"),
    [
        (["-p", "HGKKV"], ["unbroken", "scattered", "absent"], True),
        (["-p", "H-G-K(1,2)-V", "-p", "ME"], ["unbroken", "scattered", "absent"], True),
        (["-p", "HGKKV", "--anchored"], ["unbroken", "scattered", "absent"], False),
        (["-p", "ME", "--y-region", "2-5"], ["absent"] * 3, False),
        ([], [""] * 3, False),
    ],
)
def test_tsv_says_how_each_sequence_holds_p(strlcs, write, more, in_y, is_noticed):
    write("x", "MEFHGKKVLE"), write("y", fasta(enumerate(["MEHGKKVL", "MEHLGKEKVL", "MEEFL"])))
    outcome = strlcs("batch", "x", "y", *more)
    cells = [line.split("\t")[-2:] for line in outcome.out.splitlines()]
    assert cells == [["p_in_x", "p_in_y"], *(["unbroken" if more else "", each] for each in in_y)]
    assert ("--anchored" in outcome.err) == is_noticed


@pytest.mark.parametrize(
    ("options", "motif"),
    [
        ({"include": ["HG", "WW"]}, "WW"),
        ({"include": "HG", "include_subsequence": "KM"}, "KM"),
        ({"include": ["ME", "HGK"], "exclude": "HK"}, "HGK"),
        ({"include": ["ME", "FG"], "anchored": True}, "FG"),
    ],
)
def test_an_infeasible_lcs_names_its_motif(options, motif):
    result = solve("MEFHGK", "MEFHGK", **options)
    assert result.reason_motif == result.to_dict()["reason_motif"] == motif
    assert motif in view(result, 200).split("Why")[1]


def test_mismatches_are_not_advised_twice():
    assert "--mismatches" in view(align("MEFHGK", "MEFHGK", include="MFGK"), 200)
    assert "even with 1 mismatch." in view(align("MEFHGK", "MEFHGK", include="MFGK", mismatches=1), 200)


def test_a_computed_cost_is_the_number_that_it_stands_for():
    assert align("TCGGATAAAAGG", "TCAACGGATAAAAGG", gap_extend=0.1 + 0.2).scoring.gap_extend == 0.3
    with pytest.raises(LimitError, match=r"--gap-extend, 0.1234567890123\d+, is too finely divided"):
        align(GENE, GENE, gap_extend=0.12345678901234567)


def test_a_check_that_outgrows_the_memory_costs_no_result(strlcs):
    rng = random.Random(0)
    shared = letters(rng, 20_000)
    pair = shared + letters(rng, 600), shared + letters(rng, 600)
    assert strlcs("align", "--literal", *pair, "--local", "--max-memory", "1M", "--json").json["score"] >= 40_000


@pytest.mark.parametrize("columns", ["0", ""])
def test_a_terminal_without_width(strlcs, monkeypatch, columns):
    expected = [strlcs("solve", "--literal", GENE[:99], GENE[:99]), strlcs("--help")]
    monkeypatch.setenv("COLUMNS", columns)
    assert [strlcs("solve", "--literal", GENE[:99], GENE[:99]), strlcs("--help")] == expected


def test_help_into_a_closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(["strlcs", "solve", "--help"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_bad_choice_is_refused_in_plain_words(strlcs):
    assert strlcs("batch", "in", "--format", "xml").is_refusal("'--format': 'xml' is not one of", status=2)
