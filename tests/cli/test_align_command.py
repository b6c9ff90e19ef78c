"""`strlcs align` and `batch --align`: scoring options, outputs and errors."""

import csv
import gzip
import io
import json
import random
from pathlib import Path

import jsonschema
import pytest
from Bio import Align
from Bio.Align import substitution_matrices

from strlcs_cli import __version__, align

import oracle
from sequences import EXAMPLES, fasta, letters, mutate

KINASES = ["align", EXAMPLES / "kinases.fasta"]
PRIMER = "GTGYCAGCMGCCGCGGTAA"
MATRIX = "# made up\n   A  C  N\nA  2 -1  0\nC -3  2.5  0\nN  0  0 -7\n"


def test_the_whole_json(strlcs):
    assert strlcs("align", "--literal", "MKHGKKVADLW", "HGRKVAELWP", "-p", "HG[KR]KV", "--json").json == {
        "schema_version": 1,
        "strlcs_version": __version__,
        "kind": "align",
        "status": "optimal",
        "reason": None,
        "reason_motif": None,
        "algorithm": "gotoh",
        "alphabet": "protein",
        "x": {"id": "x", "length": 11},
        "y": {"id": "y", "length": 10, "strand": "+"},
        "constraints": {
            "include_substring": ["HG[KR]KV"],
            "exclude_subsequence": [],
            "include_subsequence": [],
            "exclude_substring": [],
        },
        "scoring": {
            "matrix": "BLOSUM62",
            "pairs": {"AA": 4, "DE": 2, "GG": 6, "HH": 8, "KK": 5, "KR": 2, "LL": 4, "VV": 4, "WW": 11},
            "match": None,
            "mismatch": None,
            "gap_open": 10,
            "gap_extend": 0.5,
            "end_gaps": "free",
            "mismatches": 0,
            "ignore_unknown": True,
        },
        "score": 46,
        "unconstrained_score": 46,
        "sites": [{"x": [3, 7], "y": [1, 5]}],
        "overlap": {"x": [3, 11], "y": [1, 9]},
        "counts": {"columns": 12, "identities": 7, "similarities": 9, "gaps": 3, "end_gaps": 3, "unknown": 0},
        "alignment": {"cigar": "2D2=1X3=1X2=1I", "x": "MKHGKKVADLW-", "y": "--HGRKVAELWP"},
    }


def test_a_motif_changes_the_alignment_of_two_kinases(strlcs):
    plain, kept = strlcs(*KINASES, "--json").json, strlcs(*KINASES, "-p", "APE", "--json").json
    assert (plain["score"], kept["score"], kept["unconstrained_score"]) == (221, 217, 221)
    assert not oracle.conserves(plain["alignment"]["x"], plain["alignment"]["y"], "substring", "APE", 0, "protein")
    assert kept["sites"] == [{"x": [166, 168], "y": [166, 168]}]


def test_sites_count_along_the_file_on_the_minus_strand():
    y = oracle.reverse_complement("CGTGTCAGCCGCCGCGGTAATACGGAGGCTT")
    result = align("TTACGTGCCAGCAGCCGCGGTAATACGGAGG", y, include=PRIMER, strand="both")
    assert (result.y.strand, result.sites[0].x, result.sites[0].y) == ("-", (5, 23), (12, 30))


@pytest.mark.parametrize(
    ("options", "reason", "motif", "words"),
    [
        ("-p HG -p WW", "include_not_in_x", "WW", "X does not hold WW"),
        ("-p GKK", "include_not_unbroken_in_y", "GKK", "Y does not hold GKK in one piece"),
        ("--include-subsequence KKK", "include_not_in_y", "KKK", "Y does not hold KKK"),
        ("-p KVA -q KA", "include_contains_exclude", "KVA", "KVA itself"),
        ("-p LW -p MK", "no_common_solution", None, "No alignment"),
    ],
)
def test_a_reason_says_which_sequence_lacks_which_motif(strlcs, options, reason, motif, words):
    arguments = ["align", "--literal", "MKHGKKVADLW", "HGRKVAELWMK", *options.split()]
    result = strlcs(*arguments, "--json").json
    assert (result["reason"], result["reason_motif"], result["score"]) == (reason, motif, None)
    assert words in strlcs(*arguments).out
    assert strlcs(*arguments, "--fail-on-infeasible").status == 3


def test_each_row_may_fail_its_own_place_of_p():
    assert align("AAGAATTGAA", "AACAATTCAA", include="GAATTC").score is None
    assert align("AAGAATTGAA", "AACAATTCAA", include="GAATTC", mismatches=1).sites[0].x == (3, 8)


def test_reads_come_back_to_their_place_and_strand(strlcs, write):
    rng = random.Random(1)
    gene, truth = letters(rng, 1500), [(rng.randrange(1350), rng.choice("+-")) for _ in range(40)]
    reads = [mutate(rng, gene[start : start + 150], 0.02) for start, _ in truth]
    reads = [
        read if strand == "+" else oracle.reverse_complement(read)
        for read, (_, strand) in zip(reads, truth, strict=True)
    ]
    write("gene", gene), write("reads", fasta(enumerate(reads)))
    arguments = ["batch", "gene", "reads", "--align", "--strand", "both"]
    outcome = strlcs(*arguments, "-t", 1)
    assert outcome == strlcs(*arguments, "-t", 3) == outcome._replace(err="")
    for row, (start, strand) in zip(csv.DictReader(io.StringIO(outcome.out), delimiter="\t"), truth, strict=True):
        assert (row["strand"], abs(int(row["x_first"]) - 1 - start) <= 3) == (strand, True)


def test_json_lines_are_the_objects_of_align(strlcs):
    options = ["-p", "APE", "--matrix", "PAM250", "--gap-open", 12, "--end-gaps", "charged"]
    assert strlcs("batch", KINASES[1], "--align", *options, "--format", "jsonl") == strlcs(*KINASES, *options, "--json")


@pytest.mark.parametrize(
    "content", [MATRIX, MATRIX.lower().replace("\n", "\r\n").encode("utf-16"), gzip.compress(MATRIX.encode(), mtime=0)]
)
def test_a_matrix_file(strlcs, write, content):
    arguments = ["align", "--literal", "CACCG", "CCACT", "--matrix", write("my.mat", content), "--end-gaps", "charged"]
    strlcs(*arguments, "--json", "-o", "result")
    result = json.loads(Path("result").read_text())
    assert (result["score"], result["scoring"]["matrix"]) == (2.5 - 1 - 3 + 2.5 - 7, "my.mat")
    Path("my.mat").unlink()
    assert strlcs("verify", "result").status == 0


def test_matrices_by_other_names_and_from_biopython():
    x, y = "MKHGKKVADLWU", "HGRKVAELWPO"
    scores = {
        align(x, y, matrix=each).score for each in ("BLOSUM62", "eblosum62", substitution_matrices.load("BLOSUM62"))
    }
    assert scores == {align(x.replace("U", "X"), y.replace("O", "X"), ignore_unknown=False).score}
    assert align("ACGU", "ACGTX", matrix="EDNAFULL").score == 20


def test_text_is_scored_by_match_and_mismatch():
    assert align("a-b 猫", "A-b 猫", alphabet="text", match=2, mismatch=-1, end_gaps="charged").score == 7


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        (MATRIX.replace("2.5", ""), ["line 4", "3 letters", "2 scores"]),
        (MATRIX.replace("2.5", "2 5"), ["line 4", "4 scores"]),
        (MATRIX.replace("2.5", "nan"), ["line 4", "not a number"]),
        (MATRIX.replace("\nC", "\nA"), ["line 4", "'A'"]),
        (MATRIX.rsplit("N", 1)[0], ["no row for 'N'"]),
        (">a\nACGT\n", ["line 1", "its letters"]),
        ("", ["its letters"]),
        ("A C\nA 1 0\nC 0 1\n", ["no score for 'G'", "no N"]),
    ],
)
def test_a_bad_matrix_has_status_1(strlcs, write, matrix, words):
    assert strlcs("align", "--literal", "ACG", "ACG", "--matrix", write("m", matrix)).is_refusal(*words)


@pytest.mark.parametrize(
    ("arguments", "words", "status"),
    [
        ("align --matrix BLOSUM63", ["Did you mean BLOSUM6"], 1),
        ("align --matrix SCHNEIDER", ["single letters"], 1),
        ("align --matrix NUC.4.4", ["no score for"], 1),
        ("align --gap-open -10", ["--gap-open", "Write 10"], 2),
        ("align --gap-extend nan", ["--gap-extend"], 2),
        ("align --matrix PAM250 --match 1", ["--matrix"], 2),
        ("align --mismatches 1", ["needs a motif P"], 2),
        ("align -p APE --mismatches -1", ["--mismatch."], 2),
        ("align --end-gaps none", ["--end-gaps"], 2),
        ("align -p APE --anchored", ["--anchored"], 2),
        ("align --format fasta", ["--format"], 2),
        ("solve --gap-open 3", ["--gap-open"], 2),
        ("batch --gap-open 10", ["--gap-open needs --align"], 2),
        ("batch --mismatches 0", ["--mismatches needs --align"], 2),
        ("batch --align --length-only", ["--length-only", "--align"], 2),
    ],
)
def test_bad_options(strlcs, arguments, words, status):
    assert strlcs(*arguments.split(), KINASES[1]).is_refusal(*words, status=status)


@pytest.mark.parametrize(
    ("arguments", "notice", "mended"),
    [
        ("ACGTAC ACGTAC --matrix BLOSUM62", "a matrix for proteins", "ACGTAC ACGTAC --matrix NUC.4.4"),
        ("ACGTAC ACGTAC --mismatch 4", "rewards a mismatch", "ACGTAC ACGTAC --mismatch -4"),
        ("AAAAAAAAAAC GTTTTTTTTTT", "opposite strands", "AAAAAAAAAAC GTTTTTTTTTT --strand both"),
        ("AAAAAAAAAAC CGGGGGGGGGG", "in only 1 of", "AAAAAAAAAAC AAAAAAAAAAC"),
        ("ACGT ACGT --strand both", "both strands", "AACGT AACGT --strand both"),
        ("AACCA TGGTT -p AACC", "Try --strand both", "AACCA TGGTT -p AACC --strand both"),
        ("AACCA AACCA -p GGTT", "Write primer:GGTT.", "AACCA AACCA -p primer:GGTT"),
    ],
)
def test_notices(strlcs, arguments, notice, mended):
    """Each notice names the real cause: with that mended, the pair aligns in silence."""
    assert notice in strlcs("align", "--literal", *arguments.split()).err
    outcome = strlcs("align", "--literal", *mended.split(), "--json")
    assert (outcome.json["status"], outcome.err) == ("optimal", "")


@pytest.mark.parametrize("arguments", ["GAATTC GAATTC -p GRATTC -q GAT", "AACCTGAG GGTTCTCA -p AACC -p GAG"])
def test_no_hint_at_a_strand_that_is_infeasible_too(strlcs, arguments):
    command = "align", "--literal", *arguments.split(), "--json"
    assert strlcs(*command, "--strand", "both").json["status"] == "infeasible"
    assert "other strand" not in strlcs(*command).err


def test_the_view_marks_similar_residues_and_motifs(strlcs):
    outcome = strlcs("align", "--literal", "MKHGKKVADLW", "HGRKVAPLWP", "-p", "HG[KR]KV", "--include-subsequence", "LW")
    assert outcome.out.split("\n\n")[-2].splitlines() == [
        "x  1 MKHGKKVADLW- 11",
        "       ##:##| ||",
        "y  1 --HGRKVAPLWP 10",
        "P  1   HGKKV       5",
        "S  1          LW   2",
    ]
    assert all(words in outcome.out for words in ("7/12  (58.3%; 77.8% of the overlap", "8/12", "3/12"))


def test_a_long_end_gap_is_folded(strlcs):
    gene = letters(random.Random(0), 1500)
    for pair, (long, short) in ((gene, gene[700:740]), "xy"), ((gene[700:740], gene), "yx"):
        view = strlcs("align", "--literal", *pair).out.split("\n\n")[-4:-1]
        assert view[::2] == [
            f"... 700 letters of {long} before {short} starts",
            f"... 760 letters of {long} after {short} ends",
        ]
        assert f"{long}  701 {gene[700:740]}  740" in view[1]
        assert "..." not in strlcs("align", "--literal", *pair, "--full-view").out


def test_aligned_fasta_and_plots(strlcs):
    result = strlcs(*KINASES, "-p", "APE", "--json").json
    strlcs(*KINASES, "-p", "APE", "--format", "aligned-fasta", "-o", "rows.fa", "--plot", "path.svg")
    assert list(Align.read("rows.fa", "fasta")) == [result["alignment"]["x"], result["alignment"]["y"]]
    assert all(words in Path("path.svg").read_text() for words in ("score 217 (221", "P: X 166-168"))
    for more in [], [EXAMPLES / "globins.fasta", "--pairing", "zip"]:
        assert strlcs("batch", EXAMPLES / "globins.fasta", *more, "--align", "--plot", "map.svg").status == 0
        assert "Alignment scores" in Path("map.svg").read_text()


@pytest.mark.parametrize(
    "arguments",
    [
        ["", ""],
        ["", "AC", "--end-gaps", "charged"],
        ["AAAA", "CCCC"],
        ["GACGUAC", "GACGGTAC", "-p", "CR", "-p", "UA", "-q", "GG", "--strand", "both"],
        ["GACGTAC", "GACGGTAC", "-p", "TT"],
        ["GACGTAC", "GACGGTAC", "-p", "CGT", "--mismatches", 1, "--algorithm", "gotoh-reference", "--match", 0.1],
        ["a-b.", "a.-b", "--alphabet", "text", "--include-subsequence", "-"],
        ["GACGTAC", "GANNTAC", "--ignore-unknown", "--match", 1],
        ["GACGTAC", "GACTAC", "--circular", "--x-region", "2-1"],
        ["GACGTAC", "GACGTAC", "--circular"],
        ["GACGTTGACG", "GACG"],
    ],
)
def test_every_kind_of_result_fits_the_schema_and_verifies(strlcs, arguments):
    strlcs("align", "--literal", *arguments, "--json", "-o", "result.json")
    result, schema = json.loads(Path("result.json").read_text()), strlcs("schema", "align").json
    jsonschema.validate(result, schema)
    assert list(result) == [name for name in schema["properties"] if name in result]
    assert strlcs("verify", "result.json").status == strlcs("align", "--literal", *arguments).status == 0


def test_solve_points_to_align_where_an_lcs_misleads(strlcs):
    assert "strlcs align" in strlcs("solve", KINASES[1]).out
    assert "strlcs align" not in strlcs("solve", EXAMPLES / "hba_human.fasta", EXAMPLES / "hba_horse.fasta").out
    assert "strlcs align" in strlcs("solve", EXAMPLES / "16S.fasta", EXAMPLES / "reads.fastq").err


def test_the_table_says_when_the_position_is_one_of_several(strlcs):
    read = "ACGTTGCAGGTCATGC"
    assert "another place in X" in strlcs("align", "--literal", f"TTTT{read}CCCCCC{read}AA", read).out
    assert "another place in X" not in strlcs("align", "--literal", f"TTTT{read}CCCCCC", read).out
