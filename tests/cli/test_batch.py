"""`strlcs batch`."""

import gzip
import json
import os
import random
from itertools import chain, combinations, zip_longest

import pytest

from marks import extra
from sequences import EXAMPLES, fasta, letters

GENES, READS = EXAMPLES / "16S.fasta", EXAMPLES / "reads.fastq"
MOTIFS = ["-p", "GTGCCAGC", "-q", "ACGTTGCA"]


def id_pairs(outcome):
    assert outcome.status == 0, outcome.err
    return ["".join(row.split("\t")[:2]) for row in outcome.out.splitlines()[1:]]


def test_pairings_keep_the_input_order(strlcs, write):
    write("x", fasta(zip("abc", "ACG", strict=True))), write("y", fasta(zip("123", "ACG", strict=True)))
    assert id_pairs(strlcs("batch", "x")) == ["ab", "ac", "bc"]
    assert id_pairs(strlcs("batch", "x", "y")) == [x + y for y in "123" for x in "abc"]
    assert id_pairs(strlcs("batch", "x", "y", "--pairing", "zip")) == ["a1", "b2", "c3"]


@pytest.mark.parametrize(
    "more", [[], ["--strand", "both", "--anchored"], ["--exclude-substring", "CG", "--length-only"]]
)
def test_json_lines_are_the_objects_of_solve(strlcs, more):
    lines = strlcs("batch", GENES, *MOTIFS, *more, "--format", "jsonl", "--shard", "1/9").out.splitlines(keepends=True)
    ids = [line[1:].split()[0] for line in GENES.read_text().splitlines() if line.startswith(">")]
    pairs = list(combinations(ids, 2))[::9]
    assert lines == [strlcs("solve", GENES, "--x-id", x, "--y-id", y, *MOTIFS, *more, "--json").out for x, y in pairs]


def test_threads_change_nothing(strlcs, write):
    rng = random.Random(0)
    write("mixed", fasta((n, letters(rng, rng.choice([0, 20, 900, 3000]))) for n in range(20)))
    outcomes = [strlcs("batch", "mixed", *MOTIFS, "-t", threads) for threads in (1, 2, 5)]
    assert outcomes[0] == outcomes[1] == outcomes[2]
    assert len(id_pairs(outcomes[0])) == 190


def test_a_pair_too_large_for_one_thread_s_share_gets_all_the_memory(strlcs):
    expected = strlcs("batch", GENES, *MOTIFS)
    assert strlcs("batch", GENES, *MOTIFS, "-t", 4, "--max-memory", "60K") == expected
    refusal = strlcs("batch", GENES, *MOTIFS, "-t", 4, "--max-memory", "10K")
    assert refusal.is_refusal("Y11329 against Y18416", "--max-memory")
    assert refusal.out == ""


@pytest.mark.parametrize("shards", [3, *extra(70)])
@pytest.mark.parametrize("files", [[GENES], [GENES, READS], [GENES, READS, "--pairing", "zip"]])
def test_the_shards_together_are_the_whole(strlcs, files, shards):
    header, *rows = strlcs("batch", *files, *MOTIFS).out.splitlines()
    parts = [strlcs("batch", *files, *MOTIFS, "--shard", f"{k + 1}/{shards}").out.splitlines() for k in range(shards)]
    assert {part[0] for part in parts} == {header}
    assert list(filter(None, chain(*zip_longest(*(part[1:] for part in parts))))) == rows


def test_an_infeasible_pair_is_a_row(strlcs, write):
    write("x", fasta([("a", "ACG"), ("b", "AG"), ("c", "CG")]))
    outcome = strlcs("batch", "x", "-p", "CG", "--format", "jsonl")
    reasons = [json.loads(line)["reason"] for line in outcome.out.splitlines()]
    assert (outcome.status, reasons) == (0, ["include_not_in_y", None, "include_not_in_x"])
    assert strlcs("batch", "x", "-p", "CG", "--format", "jsonl", "--fail-on-infeasible") == outcome._replace(status=3)


def test_a_damaged_record_leaves_the_outputs_as_they_were(strlcs, write):
    old = write("out.tsv", "earlier results\n")
    write("reads.fq", READS.read_text() + "@cut\nACGT\n+\nII")
    assert strlcs("batch", GENES, "reads.fq", "-o", old, "--plot", "new.png", "--quiet").is_refusal("reads.fq, line 33")
    assert old.read_text() == "earlier results\n"
    assert sorted(os.listdir()) == ["out.tsv", "reads.fq"]


def test_refusals(strlcs):
    one = EXAMPLES / "hba_human.fasta"
    assert strlcs("batch", one).is_refusal("one record")
    assert strlcs("batch", GENES, one, "--pairing", "zip", "--quiet").is_refusal("hba_human.fasta ends after record 1")
    for more in ["--pairing", "zip"], ["--shard", "0/2"], ["--shard", "3/2"], ["--shard", "2"]:
        assert strlcs("batch", GENES, *more).is_refusal(more[0], status=2)


@pytest.mark.parametrize(
    "content", [b"", gzip.compress(b"", mtime=0), b"\n# no reads\n"], ids=["empty", "gzip", "comment"]
)
def test_a_blank_control(strlcs, write, content):
    write("blank", content)
    header = strlcs("batch", GENES).out.splitlines(keepends=True)[0]
    for files in [GENES, "blank"], ["blank", GENES], ["blank"], ["blank", "blank", "--pairing", "zip"]:
        assert strlcs("batch", *files).is_refusal("blank", "--allow-empty")
        outcome = strlcs("batch", *files, "--allow-empty", "--plot", "plot.svg")
        assert outcome == (0, header, "strlcs: notice: blank: no records.\n")
    assert strlcs("batch", GENES, "-P", "blank", "--allow-empty").is_refusal("no records")
    assert "--allow-empty" not in strlcs("solve", GENES, "blank").err

    strlcs("batch", GENES, "blank", "--allow-empty", "--format", "jsonl", "-o", "none.jsonl")
    assert strlcs("verify", "none.jsonl").is_refusal("--allow-empty")
    assert strlcs("verify", "none.jsonl", "--allow-empty") == (0, "No results.\n", "")


def test_the_rows_before_a_damaged_record_are_written(strlcs, write):
    write("gene", "ACGT"), write("reads.fq", "@r\nACGT\n+\nIIII\n" * 700 + "@cut\nACGT\n+\nII\n")
    outcome = strlcs("batch", "gene", "reads.fq")
    assert (outcome.is_refusal("line 2,801"), len(outcome.out.splitlines())) == (True, 701)
