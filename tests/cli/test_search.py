"""--max-hits, the E-value of a search, and their notices, as a user of BLAST meets them."""

import io
import json
import re
import subprocess
from random import Random

import pysam
import pytest
from Bio import SearchIO

from strlcs_cli import align
from strlcs_cli.alphabets import reverse_complement

from sequences import EXAMPLES, fasta, letters, mutate

RNG = Random(5)
GENOME = "".join((EXAMPLES / "mitochondria.fasta").read_text().splitlines()[1:])[3000:7000]
REFERENCE = GENOME + mutate(RNG, GENOME[100:400], 0.05) + letters(RNG, 50)
READ = GENOME[:900] + GENOME[1600:2200] + reverse_complement(GENOME[2600:3000])
"""It has a deletion and an inversion, and its start is repeated in the reference."""
SEARCH = "reference.fa", "read.fa", "--local", "--strand", "both", "--max-hits", 9


@pytest.fixture
def files(write):
    write("reference.fa", fasta([("reference", REFERENCE)]))
    write("read.fa", fasta([("read", READ)]))


def rows(text):
    return [line.split("\t") for line in text.splitlines() if line[0] != "@"]


def blastn(query, subject, columns):
    command = f"blastn -task blastn -dust no -evalue 1e-4 -query {query} -subject {subject} -outfmt".split()
    return rows(subprocess.check_output([*command, f"6 {columns}"], text=True))


@pytest.mark.needs("blastn")
def test_the_hits_are_those_of_blastn(strlcs, files):
    ours = [row[6:10] for row in rows(strlcs("align", *SEARCH, "--format", "blast6").out)]
    theirs = blastn("read.fa", "reference.fa", "qstart qend sstart send")
    assert len(ours) == len(theirs) == 4
    for our, their in zip(ours, theirs, strict=True):
        assert list(map(int, our)) == pytest.approx(list(map(int, their)), abs=10)  # where equal optima differ


@pytest.mark.needs("blastn")
@pytest.mark.parametrize("codes", ["RA", "AR", "RR", "RM", "RY", "BC", "BD", "NA", "NN", "NR", "RC"])
def test_ambiguity_codes_score_as_in_blastn(strlcs, write, codes):
    x, y = (write(name, f">s\n{GENOME[:40]}{code}{GENOME[40:80]}\n") for name, code in zip("xy", codes, strict=True))
    assert strlcs("align", x, y, "--local", "--json").json["score"] == int(blastn(y, x, "score")[0][0])


def test_a_degenerate_primer_is_a_hit():
    hit = align(GENOME[:300] + "GTGCCAGCAGCCGCGGTAA" + GENOME[300:600], "GTGYCAGCMGCCGCGGTAA", local=True)
    assert (hit.overlap.x, hit.score) == ((301, 319), 2 * 17 - 2)


def test_a_split_read_is_supplementary_and_a_repeat_secondary(strlcs, files, write):
    sam = strlcs("align", *SEARCH, "--format", "sam").out
    assert [row[1] for row in rows(sam)] == ["0", "2048", "2064", "256"]
    assert [sum(cell.count(";") for cell in row if cell[:3] == "SA:") for row in rows(sam)] == [2, 2, 2, 0]
    checked = pysam.calmd(str(write("hits.sam", sam)), "reference.fa")
    assert list(map(sorted, rows(checked))) == list(map(sorted, rows(sam)))
    paf = rows(strlcs("align", *SEARCH, "--format", "paf").out)
    assert [row[-1] for row in paf] == ["tp:A:P"] * 3 + ["tp:A:S"]


def test_every_output_has_every_hit(strlcs, files, write):
    (query,) = SearchIO.parse(io.StringIO(strlcs("align", *SEARCH, "--format", "blast6").out), "blast-tab")
    assert [len(hit.hsps) for hit in query] == [4]
    assert [row[-1] for row in rows(strlcs("align", *SEARCH, "--format", "tsv").out)] == ["hit", "1", "2", "3", "4"]
    assert strlcs("align", *SEARCH, "--format", "aligned-fasta").out.count(">") == 8
    assert strlcs("align", *SEARCH).out.count("Identity") == 4
    lines = strlcs("align", *SEARCH, "--json").out
    assert [json.loads(line).get("hit") for line in lines.splitlines()] == [None, 2, 3, 4]
    assert strlcs("batch", "--align", *SEARCH, "--format", "jsonl").out == lines
    assert "Valid: 4 results" in strlcs("verify", write("hits.jsonl", lines)).out
    assert strlcs("align", *SEARCH, "--plot", "hits.svg").status == 0


def test_a_filter_judges_each_hit(strlcs, files):
    outcome = strlcs("align", *SEARCH, "--format", "tsv", "--min-coverage", 0.2, "--coverage-of", "y")
    assert [row[-1] for row in rows(outcome.out)[1:]] == ["1", "2", "3"]
    assert "1 of 4 hits fails a filter" in outcome.err
    outcome = strlcs("align", *SEARCH, "--format", "tsv", "--min-coverage", 0.2, "--coverage-of", "x")
    assert [row[-1] for row in rows(outcome.out)[1:]] == ["1"]


def test_notices_name_the_options_that_would_show_more(strlcs):
    gene, rng = GENOME[:400], Random(2)

    def notices(y, *options):
        return strlcs("align", "--literal", GENOME, y, "--local", *options).err

    assert "--max-hits" in notices(gene + GENOME[1500:1700])
    assert "--strand both" in notices(gene[:100] + reverse_complement(GENOME[1500:1900]))
    assert not notices(gene + GENOME[1500:1700], "--max-hits", 1)
    assert not notices(gene + letters(rng, 300))


def test_low_complexity_has_a_notice(strlcs):
    rng = Random(3)
    for x, y in [letters(rng, 200) + "A" * 40 for _ in "xy"], [letters(rng, 200) + "CAG" * 20 for _ in "xy"]:
        assert "Low complexity" in strlcs("align", "--literal", x, y, "--local").err


def test_the_evalue_counts_the_whole_search(strlcs, write):
    rng = Random(4)
    genes = [(f"gene{number}", letters(rng, 200)) for number in range(20)]
    x, y = write("x.fa", fasta(genes)), write("y.fa", fasta([("read", genes[3][1][50:80])]))

    def evalue(*arguments):
        return float(rows(strlcs("batch", *arguments, "--align", "--local", "--format", "blast6").out)[0][10])

    of_pair = align(genes[3][1], genes[3][1][50:80], local=True).evalue
    assert evalue(x, y) == evalue(x, y, "--strand", "both") == pytest.approx(20 * of_pair, rel=0.01, abs=0)
    assert evalue(x, y, "--database-size", 200_000) == pytest.approx(1000 * of_pair, rel=0.01, abs=0)
    one_file = write("all.fa", y.read_text() + x.read_text())
    assert evalue(one_file) == evalue(x, y)
    for limit, count in (21 * of_pair, 1), (19 * of_pair, 0):
        assert len(rows(strlcs("batch", x, y, "--align", "--local", "--max-evalue", limit).out)) == 1 + count


def test_an_evalue_does_not_let_biased_reads_past_the_chance_test(strlcs, write):
    rng, rich = Random(6), "AAAATTTTCG"
    write("x.fa", fasta([("gene", letters(rng, 1500, rich))]))
    write("y.fa", fasta((f"read{number}", letters(rng, 150, rich)) for number in range(100)))
    arguments = "batch", "x.fa", "y.fa", "--align", "--local", "--max-evalue", 0.01, "--format", "paf"
    assert len(rows(strlcs(*arguments).out)) <= 2 < 15 < len(rows(strlcs(*arguments, "--keep-chance").out))


@pytest.mark.parametrize(
    ("length", "in_tsv", "in_blast6"), [(300, True, True), (400, True, False), (590, False, False)]
)
def test_an_evalue_too_small_for_awk_is_0(strlcs, length, in_tsv, in_blast6):
    arguments = "align", "--literal", GENOME[:length], GENOME[:length], "--local", "--format"
    assert bool(float(rows(strlcs(*arguments, "tsv").out)[1][-1])) == in_tsv
    assert bool(float(rows(strlcs(*arguments, "blast6").out)[0][10])) == in_blast6


@pytest.mark.parametrize("scores", ["--matrix BLOSUM45", "--matrix PAM30", "--matrix PAM250", "--matrix BLOSUM50"])
def test_the_advised_gap_costs_work(strlcs, scores):
    arguments = "align", EXAMPLES / "kinases.fasta", "--local", "--format", "blast6", *scores.split()
    advice = re.search(r"--gap-open \S+ --gap-extend \S+", strlcs(*arguments).err)[0]
    assert len(rows(strlcs(*arguments, *advice.split()).out)) == 1


@pytest.mark.parametrize(
    ("options", "word"),
    [
        ("--max-hits 2", "needs --local"),
        ("--database-size 900", "needs --local"),
        ("--local --max-hits 0", "--max-hits 0"),
        ("--local --database-size -5", "--database-size -5"),
        ("--coverage-of x", "--min-coverage"),
        ("--local --max-hits 2 --format phylip", "no --max-hits"),
    ],
)
def test_impossible_searches(strlcs, options, word):
    assert strlcs("batch", EXAMPLES / "globins.fasta", "--align", *options.split()).is_refusal(word, status=2)
