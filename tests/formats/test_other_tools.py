"""SAM, PAF, BED and PHYLIP, as htslib and Biopython read them."""

import io
import random
from pathlib import Path

import pysam
import pytest
from Bio import Phylo, SeqIO
from Bio.Phylo.TreeConstruction import DistanceMatrix, DistanceTreeConstructor

from oracle import holds, reverse_complement
from sequences import EXAMPLES, cut, fasta, letters, mutate

RNG = random.Random(8)
GENE, OTHER = letters(RNG, 700), letters(RNG, 700)
PRIMER = "GTGYCAGCMGCCGCGGTAA"
SCOPES = [
    [],
    ["--x-region", "101-650"],
    ["--y-region", "11-120"],
    ["--x-region", "501-400", "--y-region", "100-90"],
    ["--x-region", "351-350", "--circular"],
]


@pytest.fixture
def reads(write):
    """Half are from the minus strand, one spans the origin of the gene, and one is RNA."""
    rng = random.Random(0)
    texts = [mutate(rng, (GENE * 2)[start : start + 150], 0.05) for start in (20, 200, 300, 620, 540, 100)]
    texts = [reverse_complement(text) if n % 2 else text for n, text in enumerate(texts)]
    records = {f"r{n}": (text, letters(rng, len(text), "#5?I")) for n, text in enumerate(texts)}
    entries = (
        f"@{name}\n{text.replace('T', 'U' if name == 'r0' else 'T')}\n+\n{scores}\n"
        for name, (text, scores) in records.items()
    )
    write("reads.fq", "".join(entries)), write("genes.fa", fasta([("other", OTHER), ("gene", GENE)]))
    return records


def rows(outcome):
    assert outcome.status == 0, outcome.err
    return [line.split("\t") for line in outcome.out.splitlines() if not line.startswith("@")]


@pytest.mark.parametrize("scope", SCOPES, ids=" ".join)
@pytest.mark.parametrize(
    "how", [["--align", "--keep-chance"], ["--align", "--keep-chance", "--best"], ["-q", "ACGTTGCA"]], ids=" ".join
)
def test_htslib_sorts_and_indexes_our_sam_and_finds_it_true(strlcs, reads, how, scope):
    strlcs("batch", "genes.fa", "reads.fq", *how, *scope, "--strand", "both", "--format", "sam", "-o", "out.sam")
    pysam.sort("-o", "out.bam", "out.sam"), pysam.index("out.bam")
    with pysam.AlignmentFile("out.bam") as bam, pysam.FastaFile("genes.fa") as genes:
        lines = list(bam.fetch())
        for line in lines:
            text, scores = reads[line.query_name]
            assert (line.get_forward_sequence(), [q + 33 for q in line.get_forward_qualities()]) == (
                text,
                list(scores.encode()),
            )
            reference, operations = (
                genes.fetch(line.reference_name),
                [op for op, n in line.cigartuples for _ in range(n)],
            )
            for operation, (j, i) in zip(operations, line.get_aligned_pairs(), strict=True):
                if operation in (pysam.CEQUAL, pysam.CDIFF):
                    assert (reference[i] == line.query_sequence[j]) == (operation == pysam.CEQUAL)
            assert line.get_tag("NM") == sum(op in (pysam.CDIFF, pysam.CINS, pysam.CDEL) for op in operations)
    primary = [line for line in lines if not (line.is_secondary or line.is_supplementary)]
    assert sorted(line.query_name for line in primary) == list(reads)
    assert any(line.is_secondary for line in lines) == ("--best" not in how)
    if "--align" in how and scope in (SCOPES[0], SCOPES[2]):
        assert {(line.query_name, line.reference_name, line.is_reverse) for line in primary} == {
            (name, "gene", n % 2 == 1) for n, name in enumerate(reads)
        }


def test_a_sam_line(strlcs, write):
    (
        write("read.fq", f"@read\n{reverse_complement('TTTTT' + GENE[:40])}\n+\n{'5' * 10}{'I' * 35}\n"),
        write("gene", GENE),
    )
    arguments = ["align", "gene", "read.fq", "--strand", "both", "--format", "sam"]
    assert rows(strlcs(*arguments)) == [
        [
            "read",
            "16",
            "x",
            "1",
            "255",
            "5S40=",
            "*",
            "0",
            "0",
            "TTTTT" + GENE[:40],
            "I" * 35 + "5" * 10,
            "NM:i:0",
            "AS:i:200",
            "MD:Z:40",
        ]
    ]
    (unmapped,) = rows(strlcs(*arguments, "-p", "A" * 30))
    assert unmapped[:6] + unmapped[10:] == ["read", "4", "*", "0", "0", "*", "5" * 10 + "I" * 35]


def test_a_read_across_the_origin_gets_a_supplementary_line(strlcs):
    pair = ["align", "--literal", GENE, GENE[-30:] + GENE[:50], "--x-region", "601-100", "--format"]
    assert [row[1:6] + row[14:] for row in rows(strlcs(*pair, "sam"))] == [
        ["0", "x", "1", "255", "30S50=", "SA:Z:x,671,+,30=50S,255,0;"],
        ["2048", "x", "671", "255", "30=50S", "SA:Z:x,1,+,30S50=,255,0;"],
    ]
    assert [row[2:9] for row in rows(strlcs(*pair, "paf"))] == [
        ["30", "80", "+", "x", "700", "0", "50"],
        ["0", "30", "+", "x", "700", "670", "700"],
    ]


@pytest.mark.parametrize("scope", SCOPES, ids=" ".join)
def test_paf_spells_both_stretches(strlcs, reads, scope):
    lines = rows(
        strlcs(
            "batch",
            "genes.fa",
            "reads.fq",
            "--align",
            "--keep-chance",
            "--best",
            *scope,
            "--strand",
            "both",
            "--format",
            "paf",
        )
    )
    assert {line[0] for line in lines} == set(reads)
    for name, size, y_start, y_stop, strand, target, _, x_start, x_stop, matches, columns, *_, cigar, _ in lines:
        y, x = (
            reads[name][0][int(y_start) : int(y_stop)],
            {"gene": GENE, "other": OTHER}[target][int(x_start) : int(x_stop)],
        )
        segment = pysam.AlignedSegment()
        segment.cigarstring, segment.reference_start = cigar.removeprefix("cg:Z:"), 0
        y, pairs = y if strand == "+" else reverse_complement(y), segment.get_aligned_pairs()
        assert (len(reads[name][0]), len(pairs), pairs[-1]) == (int(size), int(columns), (len(y) - 1, len(x) - 1))
        assert sum(None not in (i, j) and x[i] == y[j] for j, i in pairs) == int(matches)


@pytest.mark.parametrize(
    "how", [["--anchored"], ["--align"], ["--align", "--x-region", "301-1,200", "--y-region", "5-115"]]
)
def test_each_bed_line_cuts_the_motif_out_of_its_file(strlcs, how):
    files = EXAMPLES / "16S.fasta", EXAMPLES / "reads.fastq"
    texts = {r.id: str(r.seq) for path in files for r in SeqIO.parse(io.StringIO(path.read_text()), path.suffix[1:])}
    lines = rows(strlcs("batch", *files, "--pairing", "zip", "-p", PRIMER, *how, "--strand", "both", "--format", "bed"))
    assert (len(lines) >= 14, {line[5] for line in lines}) == (True, {"+", "-"})
    for name, start, stop, motif, _, strand in lines:
        text = texts[name][int(start) : int(stop)]
        assert (motif, len(text)) == (PRIMER, len(PRIMER))
        assert holds(text if strand == "+" else reverse_complement(text), "substring", PRIMER)


def test_bed_across_the_origin_and_of_a_scattered_p(strlcs):
    site = cut(GENE, (697, 5))
    lines = rows(strlcs("align", "--literal", GENE, site, "--x-region", "601-100", "-p", site, "--format", "bed"))
    assert [line[:3] for line in lines] == [["x", "696", "700"], ["x", "0", "5"], ["y", "0", "9"]]
    assert "scattered" in strlcs("solve", "--literal", "ACTG", "ACG", "-p", "CG", "--format", "bed").err


@pytest.mark.parametrize("how", [[], ["--align"]])
def test_biopython_builds_a_tree_from_the_matrix(strlcs, how):
    count, *lines = (
        line.split()
        for line in strlcs("batch", EXAMPLES / "globins.fasta", *how, "--format", "phylip").out.splitlines()
    )
    names, square = [line[0] for line in lines], [list(map(float, line[1:])) for line in lines]
    assert (count, square) == (["7"], [list(column) for column in zip(*square, strict=True)])
    tree = DistanceTreeConstructor().upgma(DistanceMatrix(names, [row[: n + 1] for n, row in enumerate(square)]))
    tree = Phylo.read(io.StringIO(tree.format("newick")), "newick")
    assert len(tree.common_ancestor("HBA_HUMAN", "HBA_HORSE").get_terminals()) == 2


def distances(outcome):
    names, *columns = zip(*(line.split() for line in outcome.out.splitlines()[1:]), strict=True)
    return {(a, b): float(columns[j][i]) for i, a in enumerate(names) for j, b in enumerate(names) if i < j}


def test_the_distance_of_an_lcs_is_one_less_its_identity(strlcs):
    header, *table = rows(strlcs("batch", EXAMPLES / "globins.fasta"))
    expected = {(row[0], row[1]): 1 - float(row[header.index("identity")]) for row in table}
    assert distances(strlcs("batch", EXAMPLES / "globins.fasta", "--format", "phylip")) == pytest.approx(expected)


@pytest.mark.parametrize(("alphabet", "least"), [("ACGT", 0.4), ("ACDEFGHIKLMNPQRSTVWY", 0.7)])
def test_unrelated_sequences_are_further_apart_than_related_ones(strlcs, write, alphabet, least):
    rng = random.Random(2)
    unrelated = [(f"s{n}", letters(rng, rng.randint(80, 160), alphabet)) for n in range(12)]
    write("in", fasta([*unrelated, ("homolog", mutate(rng, unrelated[0][1], 0.25, alphabet))]))
    found = distances(strlcs("batch", "in", "--align", "--format", "phylip"))
    assert found.pop(("s0", "homolog")) < 0.35
    assert min(found.values()) > least


@pytest.mark.parametrize(
    ("x", "y", "distance"),
    [
        pytest.param("DDDDDDDDDW", "WIIIIIIIIIII", 0.9, id="one letter"),
        pytest.param(GENE[:400], GENE[300:500], 0.5, id="half of the shorter"),
        pytest.param(GENE, GENE[300:500], 0, id="a fragment"),
        pytest.param(GENE, GENE[100:190] + GENE[200:300], 0.05, id="a deletion"),
        pytest.param(GENE, "", 1, id="empty"),
    ],
)
def test_a_distance_counts_all_of_the_shorter_sequence(strlcs, write, x, y, distance):
    write("in", fasta([("x", x), ("y", y)]))
    assert distances(strlcs("batch", "in", "--align", "--format", "phylip")) == {("x", "y"): distance}


def test_identity(strlcs):
    pair = ["--literal", "TTTACGTACGTAC", "ACGTTCGTAC", "--format", "tsv"]
    assert [rows(strlcs(command, *pair))[1][13] for command in ("solve", "align")] == [f"{18 / 23:.6f}", "0.900000"]


def test_best_keeps_the_first_of_equals_and_says_so(strlcs, write):
    (
        write("x", fasta([("a", "AAAA"), ("b", "ACGT"), ("c", "ACGT")])),
        write("y", fasta([("1", "ACG"), ("2", "AAA"), ("3", "C")])),
    )
    outcome = strlcs("batch", "x", "y", "--best", "-p", "A")
    assert [row[:2] + row[5:6] for row in rows(outcome)[1:]] == [
        ["b", "1", "optimal"],
        ["a", "2", "optimal"],
        ["a", "3", "infeasible"],
    ]
    assert "1 does as well against another X as against b" in outcome.err
    assert [row[4] for row in rows(strlcs("batch", "x", "y", "--best", "--format", "sam"))] == ["0", "255", "0"]
    assert [row[:2] for row in rows(strlcs("batch", "x", "--best"))[1:]] == [["b", "a"], ["c", "b"], ["b", "c"]]


@pytest.mark.parametrize("options", [["--best", "--format", "jsonl"], ["--format", "sam"]])
def test_a_shard_has_all_the_pairs_of_its_reads(strlcs, reads, options):
    arguments = ["batch", "genes.fa", "reads.fq", "--align", *options]
    shards = [row for k in (1, 2, 3, 4) for row in rows(strlcs(*arguments, "--shard", f"{k}/4"))]
    assert sorted(shards) == sorted(rows(strlcs(*arguments)))


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("sam", ["#a%281%29%2C%C3%A9", "r%40%C3%A9"]),
        ("paf", ["#a(1),%C3%A9", "r@%C3%A9"]),
        ("bed", ["%23a(1),%C3%A9"]),
        ("phylip", ["#a%281%29%2C%C3%A9"]),
    ],
)
def test_ids_that_a_format_cannot_hold(strlcs, write, name, written):
    write("in", fasta([("#a(1),é", "ACGT"), ("r@é", "ACGT")]))
    outcome = strlcs("batch", "in", "-p", "CG", "--format", name, "-o", "out")
    assert outcome.err.count("cannot hold the id") == 1
    assert set(written) <= set(Path("out").read_text().split())


@pytest.mark.parametrize(
    ("arguments", "words", "status"),
    [
        ("batch dna --format phylip --shard 1/2", "--shard", 2),
        ("batch dna dna --format phylip", "one file", 2),
        ("batch dna --format phylip --best", "--best", 2),
        ("batch dna --format phylip -p TT", "no distance", 1),
        ("batch dna dna --pairing zip --best", "--best", 2),
        ("batch dna --format bed", "-p", 2),
        ("batch dna --format sam --length-only", "--length-only", 2),
        ("solve dna --format sam --alphabet text", "paf", 2),
        ("align protein --format sam", "paf", 1),
        ("batch twins dna --format sam", "Rename one", 1),
        ("batch twins --format phylip", "Rename one", 1),
    ],
)
def test_what_cannot_be_written(strlcs, write, arguments, words, status):
    write("dna", ">a\nACGT\n>b\nAGT\n"), write("protein", ">a\nMEEP\n>b\nMEP\n"), write("twins", ">a\nACGT\n>a\nAGT\n")
    assert strlcs(*arguments.split(), "--quiet", "-o", "out").is_refusal(words, status=status)
    assert not Path("out").exists()
