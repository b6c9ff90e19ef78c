"""`strlcs solve`: arguments, errors and exit status."""

import gzip
import os
import re
import sys

import pytest
import typer

from strlcs_cli import __version__
from strlcs_cli.cli.app import build_app

from sequences import EXAMPLES

PAIR = ["solve", "--literal", "TCAGGCAT", "TCAGCAT", "-p", "AG", "-q", "CAGT"]


def test_the_whole_json(strlcs):
    assert strlcs(*PAIR, "--json").json == {
        "schema_version": 1,
        "strlcs_version": __version__,
        "status": "optimal",
        "reason": None,
        "reason_motif": None,
        "algorithm": "cubic",
        "alphabet": "dna",
        "x": {"id": "x", "length": 8},
        "y": {"id": "y", "length": 7, "strand": "+"},
        "constraints": {
            "include_substring": ["AG"],
            "exclude_subsequence": ["CAGT"],
            "include_subsequence": [],
            "exclude_substring": [],
        },
        "length": 6,
        "unconstrained_length": 7,
        "lcs": "TAGCAT",
        "split": {"i": 3, "j": 3, "k": 1, "r": 1},
        "motif": {"lcs": [2, 3], "x": [3, 4], "y": [3, 4]},
        "sites": [{"x": [3, 4], "y": [3, 4]}],
        "alignment": {"cigar": "1=1D1I2=1D3=", "x": "TC-AGGCAT", "y": "T-CAG-CAT"},
    }


def test_files_and_arguments_give_one_answer(strlcs, write):
    write("pair", ">x\nTCAGGCAT\n>y\nTCAGCAT\n"), write("x", "tcaggcat"), write("y", "@y\nTCAGCAT\n+\nIIIIIII\n")
    write("p", "ag\r\n"), write("q", ">q\nCA\nGU\n")
    expected = strlcs(*PAIR, "--json")
    assert strlcs("solve", "pair", "-P", "p", "-Q", "q", "--json") == expected
    assert strlcs("solve", "x", "y", "-p", "AG", "-Q", "q", "--format", "json") == expected
    assert strlcs("solve", "pair", "pair", "--x-id", "x", "--y-id", "y", "-P", "p", "-q", "CAGT", "--json") == expected


def test_every_motif_option_repeats(strlcs, write):
    write("two", ">1\nA\n>2\nC\n")
    flags = ["--include", "--exclude", "--include-subsequence", "--exclude-substring"]
    arguments = [word for flag in flags for word in (flag, "G", f"{flag}-file", "two", flag, "T")]
    constraints = strlcs("solve", "--literal", "A", "A", *arguments, "--json").json["constraints"]
    assert list(constraints.values()) == [["G", "T", "A", "C"]] * 4


def test_output_is_spelt_as_in_x(strlcs):
    result = strlcs("solve", "--literal", "acgu", "ATCGT", "-p", "GT", "--json").json
    assert (result["lcs"], result["alignment"]["y"], result["constraints"]["include_substring"]) == (
        "ACGU",
        "AUCGU",
        ["GU"],
    )
    assert strlcs("solve", "--literal", "ACGT", "ACGU", "-p", "GU", "--json").json["lcs"] == "ACGT"
    assert strlcs("solve", "--literal", "AG", "AUG", "--json").json["alignment"]["y"] == "AUG"


def test_text_is_compared_exactly(strlcs):
    many = "".join(map(chr, range(0x4E00, 0x5000))) + "🧬"
    assert (
        strlcs("solve", "--literal", f"a-b {many}", f"A-b {many}", "--alphabet", "text", "--json").json["lcs"]
        == f"-b {many}"
    )


def test_infeasible_is_a_result(strlcs):
    arguments = ["solve", "--literal", "ACG", "ACG", "-p", "GA"]
    outcome = strlcs(*arguments)
    assert outcome.status == 0
    assert "X does not hold the letters" in outcome.out
    assert strlcs(*arguments, "--fail-on-infeasible") == outcome._replace(status=3)
    assert strlcs(*PAIR, "--fail-on-infeasible").status == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["missing.fa"], ["missing.fa", "no such file"]),
        (["ACGT", "ACGT"], ["--literal"]),
        (["."], ["directory"]),
        ([""], ["empty"]),
        (["empty.fa"], ["empty.fa", "no records"]),
        (["broken.fq", "one.fa"], ["broken.fq", "line 5"]),
        (["one.fa"], ["one.fa", "second file"]),
        (["one.fa", "one.fa", "--y-id", "b"], ["one.fa", "'b'"]),
        (["one.fa", "one.fa", "-p", ""], ["--include", "empty"]),
        (["one.fa", "one.fa", "-q", " "], ["--exclude", "empty"]),
        (["one.fa", "one.fa", "-Q", "empty.fa"], ["empty.fa"]),
        (["one.fa", "one.fa", "-q", "A" * 10_001], ["10,000"]),
        (["one.fa", "one.fa", "--max-memory", "100"], ["--max-memory 1M"]),
        (["one.fa", "one.fa", "-o", "no/such/folder"], ["no/such/folder"]),
        (["one.fa", "one.fa", "-o", "./one.fa"], ["also an input"]),
        (["--literal", "A", "A", "-P", "one.fa", "-o", "link"], ["also an input"]),
        (["--literal", "A", "A", "-p", "one.fa"], ["no wildcard", "-file"]),
        (["--literal", "M", "M", "-p", "[A-Z]"], ["no ranges"]),
        (["--literal", "A", "A", "-o", "new/"], ["folder"]),
        (["--literal", "A?", "A"], ["X", "'?'"]),
    ],
)
def test_bad_input_has_status_1(strlcs, write, tmp_path, arguments, words):
    write("empty.fa", ""), write("one.fa", ">a\nACGT\n"), write("broken.fq", "@a\nAC\n+\nII\n@b\nAC\n+\nI")
    (tmp_path / "link").symlink_to("one.fa")
    outcome = strlcs("solve", *arguments)
    assert outcome.is_refusal(*words), outcome.err
    assert (outcome.out, (tmp_path / "one.fa").read_text()) == ("", ">a\nACGT\n")


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve"],
        ["solve", "--literal", "A"],
        ["solve", "-", "-"],
        ["frobnicate"],
        *(
            [*PAIR, *more.split()]
            for more in [
                "--no-such-flag",
                "--format xml",
                "--json --format tsv",
                "--length-only --format fasta",
                "--threads 0",
                "--max-memory lots",
                "--x-id a",
                "-o result.zst",
                "--plot picture.bmp",
                "--plot same.png -o same.png",
                "--anchored --algorithm quartic",
            ]
        ),
    ],
)
def test_bad_usage_has_status_2(strlcs, arguments):
    assert strlcs(*arguments).is_refusal(status=2)


def test_help_and_version(strlcs):
    for command in [], ["solve"]:
        outcome = strlcs(*command, "--help")
        assert all(word in outcome.out for word in ("substring", "subsequence", "restriction site", "Examples"))
    for command in "solve", "align", "batch":
        lines = strlcs(command, "--help").out.splitlines()
        assert len(lines) < 110
        assert re.findall("╭─ (\\w+)", "".join(lines))[:3] == ["Arguments", "Options", "Motifs"]
    assert strlcs().status == 2
    assert strlcs("--version") == (0, f"strlcs {__version__}\n", "")


def test_the_usage_line_names_each_argument_once(strlcs):
    assert "Usage: strlcs family [OPTIONS] {FILE}... " in strlcs("family", "--help").out


def test_the_help_gives_each_default_and_what_needs_align(strlcs):
    for name, command in typer.main.get_command(build_app()).commands.items():
        for option in command.params:
            if isinstance(option.default, str) and option.name != "shard":
                assert re.search(rf"{option.default} (\(|by )default", option.help), (name, option.name)
    assert "table (default)" in strlcs("solve", "-h").out
    assert re.findall(r"(\w+) \(needs? --align\)", strlcs("batch", "-h").out) == ["Scoring", "Filters"]
    assert "--align" not in strlcs("align", "-h").out


def test_output_files(strlcs, write, tmp_path):
    expected = strlcs(*PAIR, "--json").out
    write("old", "old").chmod(0o600)
    (tmp_path / "link").symlink_to("old")
    assert strlcs(*PAIR, "--json", "-o", "link") == strlcs(*PAIR, "--json", "-o", "new.gz") == (0, "", "")
    assert (tmp_path / "old").read_text() == gzip.decompress((tmp_path / "new.gz").read_bytes()).decode() == expected
    assert (tmp_path / "old").stat().st_mode & 0o777 == 0o600
    assert sorted(os.listdir()) == ["link", "new.gz", "old"]
    assert strlcs(*PAIR, "-o", os.devnull).status == 0


def test_plot_without_matplotlib_says_what_to_install(strlcs, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert strlcs("solve", EXAMPLES / "globins.fasta", "--plot", "path.png").is_refusal("pip install matplotlib")


@pytest.mark.parametrize(
    ("line", "name", "same_as"),
    [
        ("solve", "a.json", "json"),
        ("batch", "a.JSON.gz", "jsonl"),
        ("solve", "a.tsv", "tsv"),
        ("align", "a.fa", "aligned-fasta"),
        ("family", "a.fasta", "fasta"),
        ("batch", "a.phy", "phylip"),
        ("solve", "a.txt", "table"),
        ("solve --format tsv", "a.json", "tsv"),
        ("batch --json", "a.csv", "jsonl"),
    ],
)
def test_the_ending_of_the_output_gives_its_format(strlcs, tmp_path, line, name, same_as):
    command, *options = line.split()
    given = [EXAMPLES / "globins.fasta", *(["--beam-width", 10] if command == "family" else [])]
    assert strlcs(command, *given, *options, "-o", name, "--quiet") == (0, "", "")
    data = (tmp_path / name).read_bytes()
    expected = strlcs(command, *given, "--format", same_as).out
    assert (gzip.decompress(data) if name.endswith(".gz") else data).decode() == expected


@pytest.mark.parametrize(
    ("line", "words"),
    [("align --format sam -o a.bam", "samtools"), ("batch -o a.csv", ".tsv"), ("family -o a.sam", "not write SAM")],
)
def test_an_ending_that_would_mislead_is_refused(strlcs, line, words):
    assert strlcs(*line.split(), EXAMPLES / "globins.fasta").is_refusal(words, status=2)
    assert not os.listdir()
