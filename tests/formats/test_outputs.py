"""The table and view, the JSON's schema, TSV, FASTA and plots."""

import csv
import io
import json
import random
import re
from pathlib import Path
from typing import get_args
from xml.etree import ElementTree

import jsonschema
import pytest
from Bio import Align, SeqIO
from rich.cells import cell_len

from strlcs_cli import solve, solve_all
from strlcs_cli.formats.table import write_table
from strlcs_cli.formats.wording import REASONS
from strlcs_cli.model import Algorithm, Reason

from sequences import EXAMPLES, fasta, letters, mutate

GLOBINS = ["solve", EXAMPLES / "hba_human.fasta", EXAMPLES / "hba_horse.fasta", "-p", "HGKKV", "-q", "KWHY"]
HOSTILE_IDS = ["=SUM(A1)", "[red]x[/blue]", "\x1b[2Jz", "$\\frac{$", '"quoted', "名前"]


class Terminal(io.StringIO):
    def isatty(self):
        return True


def on_terminal(monkeypatch, result, width, full_view=False, **environment):
    for name, value in {"TERM": "xterm", "COLUMNS": str(width), **environment}.items():
        monkeypatch.setenv(name, value)
    write_table(result, screen := Terminal(), to_file=False, full_view=full_view)
    return screen.getvalue()


def without_escapes(text):
    return re.sub(r"\x1b\[[\d;]*m", "", text)


def test_the_view_of_a_small_pair(strlcs):
    outcome = strlcs("solve", "--literal", "WKHAEGLPWYY", "WKHDEGPWY", "-p", "EGP", "-q", "KEWY")
    assert outcome.out.split("\n\n")[-2].splitlines() == [
        "x  1 WKHAEGLPWYY 11",
        "     |.| ## #||",
        "y  1 WKHDEG-PWY-  9",
        "P  1     EG P     3",
    ]


@pytest.mark.parametrize("width", [40, 60, 80, 160])
def test_the_view_spells_both_sequences_within_the_width(monkeypatch, width):
    rng = random.Random(width)
    x = letters(rng, 3000)
    y = mutate(rng, x, 0.2)
    result = solve(x, y, include="GAATTC", exclude="ACGTTGCA")
    text = without_escapes(on_terminal(monkeypatch, result, width, full_view=True))
    assert max(map(cell_len, text.splitlines())) <= width
    assert result.lcs in text.replace("\n", "")
    for label, expected in ("x", x), ("y", y), ("P", "GAATTC"), ("Q", "ACGTTGC"):
        rows = re.findall(rf"^{label} +(\d+) ([-A-Z ]+?) +(\d+)$", text, re.MULTILINE)
        pieces = [re.sub("[- ]", "", row) for _, row, _ in rows]
        assert "".join(pieces) == expected
        assert pieces == [expected[int(first) - 1 : int(last)] for first, _, last in rows]


def test_a_terminal_gets_the_ends_and_the_motif_of_a_long_view(monkeypatch):
    x = letters(random.Random(0), 9000)
    result = solve(x, x, include=x[4000:4030], anchored=True)
    coloured = on_terminal(monkeypatch, result, 80)
    text = without_escapes(coloured)
    assert "\x1b[1;32m" in coloured
    assert "32m" not in on_terminal(monkeypatch, result, 80, NO_COLOR="1")
    assert (text.count("--full-view"), text.count("#"), len(text.splitlines()) < 60) == (3, 31, True)
    assert re.search(r"^x +1 ", text, re.MULTILINE)
    assert " 9000\n" in text


def test_wide_characters_keep_their_columns(strlcs):
    view = strlcs("solve", "--literal", "a猫b\tc", "a犬b\tc", "--alphabet", "text").out.split("\n\n")[-2]
    assert view.splitlines() == ["x 1 a 猫b ? c  5", "    |   | | | ", "y 1 a 犬b ? c  5"]


@pytest.mark.parametrize("record_id", HOSTILE_IDS)
def test_ids_stay_text(strlcs, write, record_id):
    write("in", fasta([(record_id, "ACGT"), ("b", "AGT")]))
    shown = record_id.replace("\x1b", "\\x1b")
    assert strlcs("solve", "in", "--json").json["x"]["id"] == record_id
    assert shown in strlcs("solve", "in").out
    assert shown in strlcs("solve", "in", "--format", "fasta").out
    assert shown in strlcs("solve", "in", "--x-id", "absent").err
    (row,) = csv.DictReader(io.StringIO(strlcs("batch", "in", "--plot", "map.svg").out), delimiter="\t")
    assert row["x_id"] == "'" * record_id.startswith("=") + shown
    strlcs("solve", "in", "--plot", "path.svg")
    for picture in "map.svg", "path.svg":
        assert shown in "".join(ElementTree.parse(picture).getroot().itertext())


def test_tsv(strlcs):
    result = strlcs(*GLOBINS, "--json").json
    (row,) = csv.DictReader(io.StringIO(strlcs(*GLOBINS, "--format", "tsv").out), delimiter="\t")
    assert row == {
        "x_id": "HBA_HUMAN",
        "y_id": "HBA_HORSE",
        "x_length": "141",
        "y_length": "141",
        "strand": "+",
        "status": "optimal",
        "reason": "",
        "length": str(result["length"]),
        "unconstrained_length": "124",
        **{name: str(value) for name, value in result["split"].items()},
        "identity": "0.872340",
        "p_in_x": "unbroken",
        "p_in_y": "unbroken",
        "strand_tied": "",
        "x_region": "",
        "y_region": "",
    }


def test_biopython_reads_the_fasta_outputs(strlcs):
    result = strlcs(*GLOBINS, "--json").json
    (
        strlcs(*GLOBINS, "--format", "fasta", "-o", "lcs.fa"),
        strlcs(*GLOBINS, "--format", "aligned-fasta", "-o", "rows.fa"),
    )
    assert SeqIO.read("lcs.fa", "fasta").seq == result["lcs"]
    alignment = Align.read("rows.fa", "fasta")
    assert [record.id for record in alignment.sequences] == ["HBA_HUMAN", "HBA_HORSE"]
    assert [alignment[0], alignment[1]] == [result["alignment"]["x"], result["alignment"]["y"]]
    assert alignment.counts().identities == result["length"]


def test_aligned_rows_have_two_names(strlcs):
    rows = strlcs("solve", *[EXAMPLES / "hba_human.fasta"] * 2, "--format", "aligned-fasta").out
    assert re.findall(">(.*)", rows) == ["HBA_HUMAN_x", "HBA_HUMAN_y"]


@pytest.mark.parametrize("variable", ["FORCE_COLOR", "TTY_COMPATIBLE"])
def test_forced_colour_stays_out_of_files(strlcs, monkeypatch, variable):
    plain = strlcs(*GLOBINS).out
    monkeypatch.setenv(variable, "1")
    monkeypatch.setenv("TERM", "xterm")
    assert "\x1b[" in strlcs(*GLOBINS).out
    strlcs(*GLOBINS, "-o", "table.txt")
    assert Path("table.txt").read_text(encoding="utf-8") == plain


def test_fasta_of_what_it_cannot_hold(strlcs):
    outcome = strlcs("solve", "--literal", "A", "A", "-p", "C", "--format", "fasta")
    assert (outcome.status, outcome.out, "infeasible" in outcome.err) == (0, "", True)
    assert strlcs("solve", "--literal", "a-b", "ab", "--alphabet", "text", "--format", "aligned-fasta").is_refusal(
        "json"
    )


KINDS_OF_RESULT = [
    "",
    "-p CG",
    "-q ACGC",
    "-p CG -q ACGC",
    "-p CG -q ACGC --length-only",
    "-p CG -q ACGC --algorithm quartic",
    "-p CG --algorithm quartic",
    "-p CG -q ACGC --algorithm cubic-reference",
    "-p CG -q ACGC --algorithm automaton",
    "-p CR --anchored --strand reverse",
    "-p CR -p TA --include-subsequence GG --exclude-substring AC",
    "-p CG --alphabet protein",
    "-p CG --alphabet text",
    "-p TT",
    "-p CG -q CG",
    "-p CT --anchored",
    "-p GAC --include-subsequence TAC -q AA",
]


@pytest.mark.parametrize("options", KINDS_OF_RESULT)
def test_every_kind_of_result_fits_the_schema_and_verifies(strlcs, options):
    arguments = ["solve", "--literal", "GACGTAC", "GACGGTAC", *options.split()]
    strlcs(*arguments, "--json", "-o", "result.json")
    jsonschema.validate(json.loads(Path("result.json").read_text()), strlcs("schema").json)
    assert strlcs("verify", "result.json").status == 0
    assert strlcs(*arguments).status == 0


def test_the_schema_is_strict_and_complete(strlcs):
    schema, result = strlcs("schema").json, solve("AC", "AC", include="A", anchored=True).to_dict()
    _, further = (each.to_dict() for each in solve_all("AC", "CA", count_optima=True))
    assert set(schema["properties"]) == {"name", *result, *further, "safe", "safe_length", "chance", "tables"}
    assert all([name for name in schema["properties"] if name in each] == list(each) for each in (result, further))
    assert {"enum": sorted(get_args(Reason))} in schema["properties"]["reason"]["anyOf"]
    assert list(get_args(Reason)) == list(REASONS)
    assert schema["properties"]["algorithm"]["enum"] == sorted(get_args(Algorithm))
    cigars = [{"alignment": result["alignment"] | {"cigar": cigar}} for cigar in ("DI5", "2", "0=", "=")]
    for change in {"status": "infeasible"}, {"length": None}, {"split": {"i": 0, "j": 1, "k": 1, "r": 1}}, *cigars:
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(result | change, schema)


@pytest.mark.parametrize(("name", "magic"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.PDF", b"%PDF")])
def test_plots_are_reproducible(strlcs, name, magic):
    pictures = []
    for _ in range(2):
        assert strlcs(*GLOBINS, "--format", "tsv", "--plot", name).status == 0
        pictures.append(Path(name).read_bytes())
    assert pictures[0] == pictures[1]
    assert pictures[0].startswith(magic)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([*GLOBINS, "--include-subsequence", "VV"], ["P: X 58-62, Y 58-62", "steps through Q", "steps through S"]),
        ([*GLOBINS, "-p", "WWW"], ["Infeasible"]),
        (["solve", "--literal", "", ""], ["LCS of 0"]),
        (["batch", EXAMPLES / "globins.fasta", "-p", "WW"], ["21 pairs", "infeasible", "LGB2_LUPLU"]),
        (["batch", EXAMPLES / "globins.fasta", "-p", "WWWWW"], ["21 infeasible"]),
        (["batch", EXAMPLES / "hba_human.fasta", "many"], ["300 pairs", "Pairs"]),
    ],
)
def test_what_plots_show(strlcs, write, arguments, words):
    write("many", fasta((n, "MKV" * n) for n in range(300)))
    assert strlcs(*arguments, "--plot", "plot.svg").status == 0
    assert all(word in Path("plot.svg").read_text() for word in words)
