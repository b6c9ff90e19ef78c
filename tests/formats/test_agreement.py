"""A read's verdict depends neither on how it is spelt nor on the format in which it is written."""

import json
import random
from itertools import groupby

import pytest

from oracle import reverse_complement
from sequences import fasta, letters, mutate

ENDS = {"free": [], "charged": ["--end-gaps", "charged"], "local": ["--local"]}
pytestmark = [
    pytest.mark.parametrize("ends", ENDS),
    pytest.mark.parametrize("motifs", ["", "-p AC --exclude-substring GATC"]),
]


@pytest.fixture
def search(strlcs, write, ends, motifs):
    """Genes with a twin, a relative and a repeat; reads from them, some masked, and some from nowhere."""
    rng = random.Random(ends + motifs)
    gene, other, repeat = letters(rng, 300), letters(rng, 200), letters(rng, 70)
    genes = [
        gene,
        mutate(rng, gene[:150], 0.1) + gene[150:],
        f"{other[:60]}{repeat}{other[60:140]}{repeat}{other[140:]}",
    ]
    reads = [mutate(rng, rng.choice(genes)[(at := rng.randrange(10, 220)) : at + 60], 0.04) for _ in range(16)]
    reads += [repeat[5:65], gene[20:60] + "N" * 20 + gene[80:120], letters(rng, 60), letters(rng, 15) + "N" * 40]
    reads = [reverse_complement(read) if rng.random() < 0.3 else read for read in reads]

    def run(output_format, *more, respell=lambda read: read):
        write("x", fasta((f"x{n}", each) for n, each in enumerate(genes)))
        write("y", fasta((f"y{n}", respell(each)) for n, each in enumerate(reads)))
        options = "--align", "--strand", "both", *ENDS[ends], *motifs.split(), *more
        outcome = strlcs("batch", "x", "y", *options, "--format", output_format)
        assert outcome.status == 0, outcome.err
        return [line.split("\t") for line in outcome.out.splitlines() if line[0] != "@"]

    return run


def test_the_spelling_of_a_read_changes_no_verdict(search):
    plain = search("paf")
    assert {line[11] for line in plain} == {"0", "255"}
    assert search("paf", respell=lambda read: read.replace("T", "U").replace("N", "X").lower()) == plain
    for line, turned in zip(plain, search("paf", respell=reverse_complement), strict=True):
        length, start, stop = map(int, line[1:4])
        assert turned == [*line[:2], str(length - stop), str(length - start), "+-"[line[4] == "+"], *line[5:]]


def test_all_formats_agree_on_place_order_and_ties(search, ends):
    paf = search("paf", "--keep-chance")
    places = [(line[0], line[5], line[4], int(line[7]) + 1) for line in paf]
    sam = [line for line in search("sam", "--keep-chance") if line[1] != "4"]
    assert [(line[0], line[2], "+-"[int(line[1]) >> 4 & 1], int(line[3])) for line in sam] == places
    assert [(line[4], int(line[1]) >= 256) for line in sam] == [(line[11], line[-1] == "tp:A:S") for line in paf]
    if ends == "local":
        blast = [(line[0], line[1], int(line[8]), int(line[9])) for line in search("blast6")]
        assert [(y, x, "+-"[start > end], min(start, end)) for y, x, start, end in blast] == places

    assert {(row[1], row[0], row[4], int(row[9])) for row in search("tsv")[1:] if row[9]} == set(places)
    primary = [next(lines) for _, lines in groupby(paf, lambda line: line[0])]
    assert [row[1::-1] for row in search("tsv", "--best")[1:] if row[9]] == [[line[0], line[5]] for line in primary]
    results = [json.loads(line) for (line,) in search("jsonl")]
    for line in primary:
        scored = [each for each in results if each["y"]["id"] == line[0] and each["score"] is not None]
        best, *equals = (each for each in scored if each["score"] == max(other["score"] for other in scored))
        assert (line[11] == "0") == bool(equals or best.get("position_tied") or best["y"].get("strand_tied"))
