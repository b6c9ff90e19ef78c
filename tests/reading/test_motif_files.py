"""A motif in a file is read exactly as if it had been typed, and each line is one motif."""

import gzip
import random

import pytest

from strlcs_cli import InputError, align, solve

from sequences import letters

GENE = letters(random.Random(1), 150)
PAIR = "solve", "--literal", "TTACATGAGACCATTACA", "TTACATGAGACCATTACA", "--json"
ENTRY = "ID   MADE_UP; PATTERN.\nDE   A site.\nPA   G-N(1,2)-\nPA   T.\nCC   /SKIP-FLAG=TRUE;\n//\n"


@pytest.mark.parametrize(
    ("content", "motifs"),
    [
        ("GAATTC\nGGATCC\nAAGCTT\nGATC", ["GAATTC", "GGATCC", "AAGCTT", "GATC"]),
        ("\ufeff# sites\r\n n[st] \r\n\r\nenzyme:BsaI\r\n", ["N[ST]", "enzyme:BsaI"]),
        (gzip.compress(b">one\nGAA\nTTC\n>two\nGGATCC\n"), ["GAATTC", "GGATCC"]),
        (f"{GENE[:60]}\n{GENE[60:120]}\n{GENE[120:]}\n", [GENE]),
        (f"{GENE[:60]}\n{GENE[60:120]}\n", [GENE[:60], GENE[60:120]]),
        ("PA   G-N(1,2)-\nPA   T.\nGATC\n", ["GN(1,2)T", "GATC"]),
        (ENTRY + ENTRY.replace("T.", "A."), ["GN(1,2)T", "GN(1,2)A"]),
        ("5'-GTG YCA GC-3'\nG^AATTC\n", ["GTGYCAGC", "GAATTC"]),
    ],
    ids=range(8),
)
def test_the_motifs_of_a_file(strlcs, write, content, motifs):
    outcome = strlcs(*PAIR, "--exclude-substring-file", write("sites", content))
    assert (outcome.json["constraints"]["exclude_substring"], outcome.err) == (motifs, "")


@pytest.mark.parametrize(
    ("motif", "words"),
    [
        *((each, "several words") for each in ["BamHI GGATCC", "GAATTC GGATCC", "EcoRI G^AATTC", "SfiI GGCCNNNNNG"]),
        ("BamHI,GGATCC", "Leave out any name"),
        ("GACGTA...CACGTG", "no wildcard"),
        ("A 0 20 0", "'0' has no meaning"),
        ("27F AGAGTTTG", "'2' has no meaning"),
        ("^GGATCC", "Write < for the start"),
        ("GGATCC$", "written >"),
        ("H-Arg-Gly-OH", "three-letter codes"),
        ("A[C", "bracket"),
        ("A" * 10_001, "10,000"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_refused_when_typed_is_refused_in_a_file(strlcs, write, motif, words):
    assert strlcs(*PAIR, "-q", motif).is_refusal("--exclude: ", words)
    assert strlcs(*PAIR, "-Q", write("q", f"ACGT\n{motif}\n")).is_refusal("q, line 2: ", words)
    assert strlcs(*PAIR, "-Q", write("q", f">a\n{motif}\n")).is_refusal("q, record a: ", words)


@pytest.mark.parametrize("motif", ["5'- GTG YCA GC -3'", "primer: G TGY CAG", "enzyme: BsaI", "C - x(2, 4) - [A G]"])
def test_blanks_that_part_no_words(strlcs, motif):
    assert strlcs(*PAIR, "-q", motif)[::2] == (0, "")


def test_a_typed_list_and_a_file_without_motifs(strlcs, write):
    assert strlcs(*PAIR, "-q", "GAATTC\nGGATCC").is_refusal("several words")
    assert strlcs(*PAIR, "-Q", write("q", "# none yet\n")).is_refusal("no motif")
    assert strlcs(*PAIR, "-Q", write("q", ">p\n")).is_refusal("empty")


@pytest.mark.parametrize("site", ["GGTCTC(1/5)", "(5/1)GAGACC", "GG^TCTC"])
def test_a_site_with_cut_marks_matches_on_either_strand(strlcs, site):
    result = strlcs(*PAIR, "--exclude-substring", site).json
    assert result["lcs"] == strlcs(*PAIR, "--exclude-substring", "enzyme:BsaI").json["lcs"]
    assert result["length"] == 17


def test_a_cut_in_a_protein_has_no_other_strand():
    assert solve("MEKRSLE", "MEKRSLE", include="KR^S").constraints.include_substring == ("KRS",)


@pytest.mark.parametrize("compare", [solve, align])
def test_the_bare_name_of_an_enzyme(compare):
    for name, enzyme in ("BsaI", "BsaI"), ("bsai", "BsaI"), ("EcoRI", "EcoRI"), ("ECORV", "EcoRV"):
        with pytest.raises(InputError, match=f"enzyme:{enzyme}"):
            compare("ACGT", "ACGT", exclude_substring=name)
    assert compare("TTCCAGTT", "TTCCAGTT", include="BSAI").status == "optimal"
    assert compare("MEDSAIL", "MEDSAIL", include="BsaI").status == "optimal"
