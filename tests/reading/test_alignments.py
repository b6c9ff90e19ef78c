"""A file of a multiple alignment gives its sequences without their gaps, wherever FASTA is read."""

import gzip
import io
import random

import pytest
from Bio import AlignIO
from Bio.Align import MultipleSeqAlignment
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from sequences import fasta, letters

RNG = random.Random(5)
ROWS = {name: letters(RNG, 130, "ACDEFGHIKLMNPQRSTVWY--") for name in ("one", "Homosapien", "rat_2")}
SEQUENCES = {name: row.replace("-", "") for name, row in ROWS.items()}


def written_as(file_format):
    records = [
        SeqRecord(Seq(row), name, "", "", annotations={"molecule_type": "protein"}) for name, row in ROWS.items()
    ]
    AlignIO.write(MultipleSeqAlignment(records), text := io.StringIO(), file_format)
    return text.getvalue()


def as_msf():
    names = "".join(f" Name: {name}  Len: 130  Check: 0  Weight: 1.00\n" for name in ROWS)
    blocks = (
        "".join(f"{name}  {row[at : at + 50].replace('-', '~')}\n" for name, row in ROWS.items()) for at in (0, 50, 100)
    )
    return f"!!AA_MULTIPLE_ALIGNMENT\n\n MSF: 130  Type: P  Check: 0 ..\n\n{names}\n//\n\n" + "\n".join(blocks) + "\n"


FILES = {
    **{name: written_as(name) for name in ("clustal", "stockholm", "nexus", "phylip", "phylip-relaxed")},
    "phylip-sequential": written_as("phylip-sequential"),
    "wrapped sequential": " 3 130\n" + "".join(f"{name:<10}{row[:70]}\n{row[70:]}\n" for name, row in ROWS.items()),
    "trimmed marks": written_as("clustal").replace("\n\none", "\n      *:\n\none", 2).replace("\n      *:", "", 1),
    "msf": as_msf(),
    "pir": "".join(f">P1;{name}\nMyoglobin - a test\n{row[:60]}\n{row[60:]}*\n" for name, row in ROWS.items()),
}


@pytest.mark.parametrize("saved", [str, lambda text: gzip.compress(f"\n{text}".replace("\n", "\r\n").encode())])
@pytest.mark.parametrize("name", FILES)
def test_every_command_reads_every_format(strlcs, write, name, saved):
    write("in", saved(FILES[name])), write("clean", fasta(SEQUENCES.items()))
    for line in "batch {0} {0} --shard 2/2", "solve {0} --x-id rat_2 --y-id one", "family {0} --beam-width 5 --json":
        assert strlcs(*line.format("in").split()) == strlcs(*line.format("clean").split())


def test_missing_data_is_an_unknown_letter(strlcs, write):
    result = strlcs("solve", write("in", "2 6\na ACG?T-\nb AC-GTT\n"), "--json").json
    assert result["alignment"]["x"].replace("-", "") == "ACGNT"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("CLUSTAL W\n\n", "only one line"),
        (FILES["clustal"][:-40], "starts as Clustal"),
        (FILES["stockholm"].replace("//", ""), "cut off"),
        ("#NEXUS\nbegin trees;\ntree a = (b,c);\nend;\n", "no sequences"),
        (FILES["nexus"][:-60], "starts as NEXUS"),
        (FILES["phylip"][:-20], "numbers of its rows"),
        (FILES["phylip-sequential"].replace("3", "2", 1), "numbers of its rows"),
        (FILES["msf"][:-60], "starts as MSF"),
        (FILES["pir"] + ">P1;last\n", "no line of description"),
        (f">P1;a\n{SEQUENCES['one'][:60]}\n{SEQUENCES['one'][60:]}*\n", "no line of description"),
        (FILES["clustal"].replace(ROWS["rat_2"][:9], "?" * 9), "record rat_2: '?'"),
    ],
    ids=range(11),
)
def test_a_damaged_alignment_is_refused(strlcs, write, content, words):
    assert strlcs("batch", write("in", content)).is_refusal("in", words)
