"""`align --circular`: a short Y is a linear piece of a circular X, and two whole circles have no ends."""

import random

import pysam
import pytest

from strlcs_cli import align, solve
from strlcs_cli.verifying import check_result

from oracle import reverse_complement
from sequences import cut, fasta, letters

PLASMID = letters(random.Random(5), 1500)
ACROSS_THE_ORIGIN = cut(PLASMID, (1495, 6))
BATCH = "batch", "x", "y", "--align", "--circular", "--strand", "both"
is_rotated = pytest.mark.filterwarnings("ignore:.* is rotated to the region")


def on_plasmid(y, **options):
    result = align(PLASMID, y, circular=True, **options)
    assert check_result(result.to_dict()) == (result.status == "optimal")
    return result


@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize("place", [(1461, 60), (1499, 98), (1403, 2), (1, 100), (1401, 1500), (701, 800), (901, 700)])
def test_a_piece_is_found_whole_wherever_it_lies(place, strand):
    piece = cut(PLASMID, place)
    result = on_plasmid(piece if strand == "+" else reverse_complement(piece), strand="both")
    assert (result.score, result.overlap.x, result.y.strand) == (5 * len(piece), place, strand)
    assert result.y.region == result.overlap.y == (1, len(piece))
    assert (result.identity, result.coverage, result.circular, result.position_tied) == (1, 1, False, False)


def test_a_piece_with_a_long_deletion_that_takes_the_origin_with_it():
    result = on_plasmid(PLASMID[-300:-200] + PLASMID[200:300])
    assert (result.score, result.overlap.x) == (1000 - 10 - 399 * 0.5, (1201, 300))


def test_a_part_of_x_is_linear():
    assert on_plasmid(cut(PLASMID, (1461, 60)), x_region="1-1000").overlap.x == (1, 60)
    assert on_plasmid(cut(PLASMID, (1461, 60)), x_region="21-20").overlap.x == (1461, 60)


def test_a_motif_across_the_origin(strlcs, write):
    write("x", fasta([("plasmid", PLASMID)]))
    write("y", fasta([("read", reverse_complement(cut(PLASMID, (1431, 30))))]))
    outcome = strlcs(*BATCH, "--format", "bed", "-p", ACROSS_THE_ORIGIN)
    assert [line.split("\t")[:3] for line in outcome.out.splitlines()] == [
        ["plasmid", "1494", "1500"],
        ["plasmid", "0", "6"],
        ["read", "24", "36"],
    ]
    assert outcome.err == ""


@pytest.mark.parametrize("motif", [ACROSS_THE_ORIGIN, PLASMID[300:312]])
@pytest.mark.parametrize("place", [(1499, 98), (1001, 1100), (401, 500)])
def test_a_piece_that_lacks_a_motif_takes_the_blame_and_keeps_its_unconstrained_score(place, motif):
    result = on_plasmid(cut(PLASMID, place), include=motif)
    assert (result.reason.endswith("_in_y"), result.unconstrained_score) == (True, 500)


def test_sam_splits_only_the_reads_that_cross_the_origin(strlcs, write):
    reads = {
        "across": cut(PLASMID, (1461, 60)),
        "minus": reverse_complement(cut(PLASMID, (1431, 30))),
        "inside": PLASMID[700:800],
        "unrelated": letters(random.Random(1), 100),
        "masked": "N" * 100,
        "empty": "",
    }
    write("x", fasta([("plasmid", PLASMID)])), write("y", fasta(reads.items()))
    strlcs(*BATCH, "--format", "sam", "-o", "out.sam")
    with pysam.AlignmentFile("out.sam") as sam:
        assert [(line.query_name, line.flag, line.reference_start, line.cigarstring) for line in sam] == [
            ("across", 0, 0, "40S60="),
            ("across", 2048, 1460, "40=60S"),
            ("minus", 16, 1430, "70=30S"),
            ("minus", 2064, 0, "70S30="),
            ("inside", 0, 700, "100="),
            *((name, 4, -1, None) for name in ("unrelated", "masked", "empty")),
        ]


@is_rotated
@pytest.mark.parametrize(
    ("y", "columns"),
    [(PLASMID[600:-40] + PLASMID[:600], 1500), (PLASMID[600:] + "T" * 40 + PLASMID[:600], 1540)],
    ids=["deletion", "insertion"],
)
def test_whole_circles_pay_for_an_indel_at_the_cut(y, columns):
    result, identities = on_plasmid(y), columns - 40
    assert (result.circular, result.scoring.end_gaps, result.counts.end_gaps) == (True, "charged", 0)
    assert (result.score, result.identity) == (5 * identities - 10 - 39 * 0.5, identities / columns)


@is_rotated
def test_nine_tenths_of_x_make_a_whole_circle():
    assert [on_plasmid(PLASMID[:length]).circular for length in (1349, 1350)] == [False, True]


@is_rotated
def test_a_short_x_is_a_piece_of_y():
    result = align(cut(PLASMID, (1461, 60)), PLASMID, circular=True)
    assert (result.score, result.overlap.y, result.circular) == (500, (1461, 60), False)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_an_lcs_rotates_y_however_short():
    result = solve(PLASMID, cut(PLASMID, (1461, 60)), circular=True)
    assert (result.x.region, result.y.region) == (None, (41, 40))
