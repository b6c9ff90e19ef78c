"""A local hit in each output. Its rows hold only the hit, so every position has to be found again."""

import io
import json
import subprocess
import tracemalloc
from random import Random

import jsonschema
import pytest
from Bio import SearchIO

from strlcs_cli import align, align_many
from strlcs_cli.alphabets import reverse_complement

from sequences import EXAMPLES, cut, fasta, letters

RNG = Random(1)
GENE = letters(RNG, 300) + "GAGACC" + letters(RNG, 494)  # BsaI's site, on the other strand, is at 301-306
EDITED = GENE[250:280] + "CGTA"["ACGT".index(GENE[280])] + GENE[281:330] + GENE[333:400]
READ = "N" * 20 + EDITED + "N" * 10
BACKBONE = letters(RNG, 300)
PLASMIDS = BACKBONE[100:] + "A" * 300 + BACKBONE[:100], BACKBONE[220:] + "C" * 310 + BACKBONE[:220]
CASES = {
    "forward": (GENE, READ, "", (251, 400), (21, 167)),
    "reverse": (GENE, reverse_complement(READ), "--strand both", (251, 400), (11, 157)),
    "regions": (
        GENE,
        reverse_complement(READ),
        "--strand reverse --x-region 261-700 --y-region 5-170",
        (261, 400),
        (11, 147),
    ),
    "range": (GENE, READ, f"-p {GENE[320:326]}-x(2,9)-{GENE[335:341]}", (251, 400), (21, 167)),
    "pinned": (GENE, GENE[:60] + "N" * 9, f"-p <{GENE[:5]}", (1, 60), (1, 60)),
    "pinned end": (GENE, "N" * 9 + GENE[-60:], f"-p {GENE[-5:]}>", (741, 800), (10, 69)),
    "unknown": (GENE, GENE[100:140] + "N" * 40 + GENE[180:220], "--ignore-unknown", (101, 220), (1, 120)),
    "reference": (GENE[280:320], "NN" + GENE[290:312] + "N", "--algorithm gotoh-reference -p GAG", (11, 32), (3, 24)),
    "origin": (GENE, "N" * 7 + GENE[-40:] + GENE[:70], "--circular", (761, 70), (8, 117)),
    "origin, reverse": (
        GENE,
        reverse_complement(GENE[-40:] + GENE[:70]) + "NN",
        "--circular --strand both",
        (761, 70),
        (1, 110),
    ),
    "backbone": (*PLASMIDS, "--circular", (501, 200), (391, 80)),
    "smaller Y": (PLASMIDS[0], BACKBONE[220:] + "C" * 20 + BACKBONE[:220], "--circular", (501, 200), (101, 80)),
    "smaller X": (PLASMIDS[0], BACKBONE[220:] + "C" * 900 + BACKBONE[:220], "--circular", (501, 200), (981, 80)),
    "short X": (GENE[-40:] + GENE[:70], GENE, "--circular", (1, 110), (761, 70)),
    "backbone, reverse": (
        PLASMIDS[0],
        reverse_complement(PLASMIDS[1]),
        "--circular --strand both",
        (501, 200),
        (531, 220),
    ),
}


@pytest.fixture
def local(strlcs, write):
    def run(x, y, options, output_format):
        paths = write("x.fa", fasta([("gene", x)])), write("y.fa", fasta([("read", y)]))
        outcome = strlcs("align", *paths, "--local", "--format", output_format, *options.split())
        assert outcome.status == 0, outcome.err
        return outcome

    return run


def fields(outcome):
    return [line.split("\t") for line in outcome.out.splitlines() if line[0] != "@"]


@pytest.mark.parametrize(("x", "y", "options", "in_x", "in_y"), CASES.values(), ids=CASES)
def test_every_output_places_the_hit(local, strlcs, write, x, y, options, in_x, in_y):
    stored = local(x, y, options, "json")
    result = stored.json
    assert (result["overlap"], stored.err) == ({"x": list(in_x), "y": list(in_y)}, "")
    jsonschema.validate(result, strlcs("schema", "align").json)
    assert strlcs("verify", write("result.json", stored.out)).status == 0
    assert "X {}-{}  Y {}-{}".format(*in_x, *in_y) in local(x, y, options, "table").out
    assert fields(local(x, y, options, "tsv"))[1][9:13] == list(map(str, in_x + in_y))

    def on_strand(text):
        return reverse_complement(text) if result["y"]["strand"] == "-" else text

    records = [each.split("\n", 1) for each in local(x, y, options, "aligned-fasta").out.split(">")[1:]]
    assert [title.split()[1] for title, _ in records] == ["region={}-{}".format(*each) for each in (in_x, in_y)]
    assert [row.replace("\n", "").replace("-", "") for _, row in records] == [cut(x, in_x), on_strand(cut(y, in_y))]

    paf = fields(local(x, y, options, "paf"))
    along_x = sorted(paf, key=lambda line: (int(line[7]) + 1 - in_x[0]) % len(x))
    assert "".join(x[int(line[7]) : int(line[8])] for line in along_x) == cut(x, in_x)
    assert "".join(on_strand(y[int(line[2]) : int(line[3])]) for line in along_x) == on_strand(cut(y, in_y))
    (query,) = SearchIO.parse(io.StringIO(local(x, y, options, "blast6").out), "blast-tab")
    assert (query.id, query.hit_keys) == ("read", ["gene"])
    for hsp, line in zip(query.hsps, paf, strict=True):
        assert [*hsp.query_range, *hsp.hit_range, hsp.aln_span] == [int(line[at]) for at in (2, 3, 7, 8, 10)]
        assert hsp.evalue == pytest.approx(result["evalue"], rel=0.01, abs=0)


@pytest.mark.needs("samtools")
@pytest.mark.parametrize(("x", "y", "options"), [case[:3] for case in CASES.values()], ids=CASES)
def test_samtools_finds_the_same_differences(local, write, x, y, options):
    outcome = local(x, y, options, "sam")
    done = subprocess.run(["samtools", "calmd", write("hit.sam", outcome.out), "x.fa"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert not int(fields(outcome)[0][1]) & 4


def test_a_read_is_not_taken_for_a_circle():
    rng = Random(3)
    reads = [GENE[at : at + 60] + letters(rng, 60) for at in range(0, 700, 5)]
    for result in align_many([(GENE, read) for read in reads], local=True, circular=True):
        assert result.y.region == (1, 120)


def test_an_empty_record_is_no_significant_hit():
    with pytest.warns(UserWarning, match="chance"):
        assert align(GENE, "", local=True).evalue > 0.1


def test_blast6_columns(local):
    (line,) = fields(local(*CASES["reverse"][:3], "blast6"))
    assert line[:10] == ["read", "gene", "97.333", "150", "1", "1", "11", "157", "400", "251"]
    assert line[11] == "252.0"
    assert [line[11] for line in fields(local(*CASES["origin"][:3], "blast6"))] == ["127.5", "73.4"]


def test_blast6_groups_a_query_with_its_best_hit_first(strlcs):
    outcome = strlcs("batch", EXAMPLES / "globins.fasta", "--align", "--local", "--format", "blast6")
    queries = SearchIO.to_dict(SearchIO.parse(io.StringIO(outcome.out), "blast-tab"))
    assert [len(query) for query in queries.values()] == [6] * 7
    assert queries["HBB_HORSE"].hit_keys[0] == "HBB_HUMAN"


def test_blast6_ids_start_no_formula_or_comment(strlcs, write):
    outcome = strlcs("align", write("odd.fa", fasta([("=1+1", GENE), ("#2", READ)])), "--local", "--format", "blast6")
    assert fields(outcome)[0][:2] == ["%232", "%3D1+1"]


@pytest.mark.parametrize(("case", "in_read"), [("forward", ["70", "76", "-"]), ("regions", ["101", "107", "+"])])
def test_bed_gives_the_strand_of_a_site(local, case, in_read):
    x, y, options = CASES[case][:3]
    lines = fields(local(x, y, f"{options} -p enzyme:BsaI", "bed"))
    assert [[line[1], line[2], line[5]] for line in lines] == [["300", "306", "-"], in_read]


def test_the_plot_places_the_hit(local, tmp_path):
    local(GENE, READ, "-p GAGACC --plot hit.svg", "tsv")
    assert "P: X 301-306, Y 71-76" in (tmp_path / "hit.svg").read_text()


@pytest.mark.parametrize("y", ["CCCCCCCC", "NNNNNNNN"])
def test_the_empty_hit(local, strlcs, write, y):
    for output_format in "aligned-fasta", "paf", "blast6":
        outcome = local("AATTAATT", y, "", output_format)
        assert (outcome.out, "chance" in outcome.err) == ("", True)
    assert fields(local("AATTAATT", y, "", "sam"))[0][1] == "4"
    assert "Alignment" not in local("AATTAATT", y, "--plot hit.png", "table").out
    assert strlcs("verify", write("result.json", local("AATTAATT", y, "", "json").out)).status == 0


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("bits", 300),
        ("evalue", 1e-70),
        ("evalue", None),
        ("score", 279),
        ("overlap", None),
        ("overlap.x", [251, 401]),
        ("overlap.x", [250, 399]),
        ("overlap.y", [100, 246]),
        ("x.length", 801),
        ("local", False),
        ("scoring.end_gaps", "free"),
        ("constraints.include_substring", ["<GAGACC"]),
        ("constraints.exclude_substring", [GENE[260:270]]),
    ],
)
def test_a_tampered_result_fails(strlcs, write, path, value):
    result = part = align(GENE, READ, local=True, include="GAGACC").to_dict()
    *outer, name = path.split(".")
    for each in outer:
        part = part[each]
    part[name] = value
    assert strlcs("verify", write("result.json", json.dumps(result))).is_refusal()


@pytest.mark.parametrize("genome_is_x", [True, False])
def test_a_hit_in_a_genome_is_small(genome_is_x):
    genome = letters(Random(2), 300_000)
    pair = genome, genome[200_000:200_100]
    tracemalloc.start()
    result = align(*(pair if genome_is_x else pair[::-1]), local=True, max_memory="40M")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (result.alignment.cigar, len(json.dumps(result.to_dict())) < 1500) == ("100=", True)
    assert peak < 150 * len(genome)


def test_an_empty_hit_has_no_strand_to_doubt(strlcs):
    assert "both strands" not in strlcs("align", "--literal", "AAAA", "CCCC", "--local", "--strand", "both").err
    assert "both strands" in strlcs("align", "--literal", "GAATTC", "GAATTC", "--local", "--strand", "both").err
