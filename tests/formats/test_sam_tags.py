"""SAM's header and tags, and the notices and hints about what other tools would misread."""

import gzip
import random
import re
import subprocess
from pathlib import Path

import pysam
import pytest
from Bio.Align import substitution_matrices

from strlcs_cli.reading import report

from oracle import reverse_complement
from sequences import fasta, letters, mutate

GENE = letters(random.Random(3), 300)
HOWS = [["--align"], ["--align", "--end-gaps", "charged"], ["--align", "--gap-open", "1"], []]
SCOPES = [[], ["--x-region", "31-280"], ["--x-region", "201-200", "--y-region", "41-35"], ["--circular"]]


def fields(text):
    return [line.split("\t") for line in text.splitlines() if not line.startswith("@")]


def tags(line):
    return {tag[:2]: tag[5:] for tag in line[11:] if tag[2:3] == ":"}


@pytest.fixture
def mapped(strlcs, write):
    """Maps reads of both strands, some of them RNA or in lower case, to two related genes with ambiguity codes."""

    def run(*options, thymine="T"):
        rng = random.Random(5)
        gene = "".join(rng.choice("NNXRYK") if rng.random() < 0.04 else base for base in GENE)
        genes = {"a": gene, "b": mutate(rng, gene, 0.05)}
        reads = [mutate(rng, (gene * 2)[start : start + 90], 0.1) for start in range(0, 300, 25)]
        reads = [reverse_complement(read.replace("X", "N")) if n % 2 else read for n, read in enumerate(reads)]
        reads[0], reads[1] = reads[0].replace("T", "U"), reads[1].lower()
        write("genes.fa", fasta([("a", gene.replace("T", thymine)), ("b", genes["b"].lower())]))
        write("reads.fa", fasta([(f"r{n}", read) for n, read in enumerate(reads)]))
        outcome = strlcs("batch", "genes.fa", "reads.fa", "--strand", "both", *options)
        assert outcome.status == 0, outcome.err
        return genes, outcome.out

    return run


def assert_calmd_agrees(text, calmd):
    Path("bare.sam").write_text(re.sub(r"\t(NM|MD):\S+", "", text))
    ours, theirs = fields(text), fields(calmd("bare.sam", "genes.fa"))
    assert len(ours) >= 12
    assert list(map(tags, ours)) == list(map(tags, theirs))


@pytest.mark.needs("samtools")
@pytest.mark.parametrize("scope", SCOPES, ids=" ".join)
@pytest.mark.parametrize("how", HOWS, ids=" ".join)
def test_md_and_nm_are_those_of_samtools_calmd(mapped, how, scope):
    _, text = mapped(*how, *scope, "--format", "sam")
    assert_calmd_agrees(text, lambda *files: subprocess.check_output(["samtools", "calmd", *files], text=True))


def test_u_in_a_reference_matches_t(mapped):
    """pysam brings a recent samtools. Old ones take U for N."""
    assert_calmd_agrees(mapped("--align", "--format", "sam", thymine="U")[1], pysam.calmd)


@pytest.mark.parametrize("scope", SCOPES, ids=" ".join)
@pytest.mark.parametrize("how", HOWS, ids=" ".join)
def test_each_line_has_the_score_of_its_own_columns(mapped, how, scope):
    matrix, gap_open = substitution_matrices.load("NUC.4.4"), 1 if "--gap-open" in how else 10
    genes, text = mapped(*how, *scope, "--format", "sam", thymine="U")
    lines = [line for line in fields(text) if line[2] != "*"]
    for line in lines:
        x, y = iter(genes[line[2]][int(line[3]) - 1 :].replace("X", "N")), iter(line[9].replace("X", "N"))
        score = length = 0
        for count, step in re.findall(r"(\d+)(\D)", line[5]):
            for _ in range(int(count)):
                a, b = next(x) if step in "=XD" else None, next(y) if step != "D" else None
                score += matrix[a, b] if a and b and "N" not in (a, b) else 0
            score -= gap_open + (int(count) - 1) / 2 if step in "DI" else 0
            length += int(count) if step == "=" else 0
        assert int(tags(line)["AS"]) == (round(score) if how else length)
    in_paf = fields(mapped(*how, *scope, "--format", "paf", thymine="U")[1])
    assert {(line[0], line[5], tags(line)["AS"], tags(line)["NM"]) for line in in_paf} == {
        (line[0], line[2], tags(line)["AS"], tags(line)["NM"]) for line in lines
    }


def test_the_header_has_a_grouping_and_no_sort_order(strlcs):
    assert strlcs("align", "--literal", GENE, GENE[:60], "--format", "sam").out.startswith("@HD\tVN:1.6\tGO:query\n")


@pytest.mark.parametrize(
    ("ids", "notices"), [("abcdefghij", 0), ("aabbcc", 1), ("abcdefgg", 1), ("abcdefgha", 1), ("abcdefghig", 1)]
)
def test_a_repeated_read_id_gets_one_notice(strlcs, write, monkeypatch, ids, notices):
    monkeypatch.setattr(report, "REMEMBERED_IDS", 5)
    write("x", fasta([("a", GENE), ("b", GENE[:200])])), write("y", fasta([(each, GENE[150:250]) for each in ids]))
    assert strlcs("batch", "x", "y", "--align", "--format", "sam").err.count("two records have the id") == notices


@pytest.mark.parametrize("name", ["sam", "paf"])
def test_an_lcs_says_that_it_cannot_place_a_read(strlcs, write, name):
    write("x", GENE), write("y", fasta([("1", GENE[:80]), ("2", GENE[100:180])]))
    assert strlcs("batch", "x", "y", "--format", name).err.count("--align") == 1
    assert strlcs("batch", "x", "y", "--format", name, "--align").err == ""


@pytest.mark.parametrize(("name", "notices"), [("ten_chars_", 0), ("eleven_char", 1), ("short(er)", 1)])
def test_a_name_that_phylip_refuses(strlcs, write, name, notices):
    write("x", fasta([(name, GENE), (name.upper(), GENE)]))
    assert strlcs("batch", "x", "--format", "phylip").err.count("over ten characters") == notices


def test_removed_gaps_shift_positions(strlcs, write):
    assert strlcs("solve", write("gapped", ">a\nACG--TAC\n>b\nACGTT-AC\n")).err.count("position") == 1


@pytest.mark.parametrize("content", [b"\x7fELF\x02\x01\0\0\0", gzip.compress(b"BAM\x01\0", mtime=0), b"ABIF\0\x65"])
@pytest.mark.parametrize(
    ("command", "hint"),
    [("align x --matrix", "NCBI's format"), ("solve x -P", "file of motifs"), ("verify", "--format json")],
)
def test_a_wrong_file_is_told_what_belongs_there(strlcs, write, content, command, hint):
    write("x", ">a\nACGT\n>b\nACGT\n"), write("wrong", content)
    outcome = strlcs(*command.split(), "wrong")
    assert outcome.is_refusal(hint)
    assert "fast" not in outcome.err.lower()
