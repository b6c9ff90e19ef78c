"""`align --circular`: a short Y is a linear piece of a circular X, and two whole circles have no ends."""

import random
import warnings
from itertools import product

import pysam
import pytest
from hypothesis import settings

from strlcs_cli import align, align_many, solve
from strlcs_cli.verify import check_result

from marks import extra
from oracle import reverse_complement
from sequences import ENDS, KEYWORDS, cut, fasta, letters, mutate

PLASMID = letters(random.Random(5), 1500)
ACROSS_THE_ORIGIN = cut(PLASMID, (1495, 6))
BATCH = "batch", "x", "y", "--align", "--circular", "--strand", "both"
is_rotated = pytest.mark.filterwarnings("ignore:.* is (not )?rotated|.* is taken as a linear piece|.* on one rotation")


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


def turned(rng, circle):
    at = rng.choice([0, 1, len(circle) - 1, *(rng.randrange(len(circle)) for _ in range(5))])
    return circle[at:] + circle[:at]


def score_and_exactness(x, y, **options):
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        result = align(x, y, circular=True, **options)
    assert check_result(result.to_dict()) == (result.status == "optimal")
    return result.score, not any("rotated" in str(each.message) for each in notices)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("has_motifs", [False, True])
def test_a_rotation_keeps_the_score_unless_other_cuts_were_not_ruled_out(ends, has_motifs):
    rng, exact_cases = random.Random(ends), 0
    for _ in range(settings().max_examples // 2):
        circle = letters(rng, rng.randint(6, 24))
        length = rng.choice([len(circle), rng.randint(2, len(circle) * 2 // 3), rng.randint(2, len(circle) * 2 // 3)])
        other = mutate(rng, turned(rng, circle)[:length], rng.choice([0, 0.1, 0.4])) or "A"
        options = {"alphabet": "dna", "strand": rng.choice(["forward", "both"]), **ENDS[ends]}
        if has_motifs:
            options[rng.choice(list(KEYWORDS.values()))] = turned(rng, other)[: rng.randint(2, 3)]
        x, y = rng.choice([(circle, other), (circle, other), (other, circle)])
        x_turns, y_turns = (
            [a[at:] + a[:at] for at in range(len(a) if len(a) >= 0.9 * len(b) else 1)] for a, b in [(x, y), (y, x)]
        )
        found = [score_and_exactness(rng.choice(x_turns), rng.choice(y_turns), **options) for _ in range(4)]
        exact = {score for score, is_exact in found if is_exact}
        assert len(exact) <= 1, (x, y, options)
        exact_cases += len(exact)
        if exact and ends == "local" and len(x_turns) * len(y_turns) < 100:  # no cut does better
            scores = {each.score for each in align_many(product(x_turns, y_turns), **options)}
            assert exact == {max(scores - {None}, default=None)}, (x, y, options)
    assert exact_cases >= 10 or ends == "charged"


@pytest.mark.parametrize("inserts", [(300, 300), (30, 400), (450, 420), (150, 400), (1200, 200)])
def test_two_plasmids_share_their_backbone_from_any_cut(inserts):
    rng = random.Random(inserts[0])
    x, y = (PLASMID[:1000] + letters(rng, size, unlike) for size, unlike in zip(inserts, ["AC", "GT"], strict=True))
    scores = {score_and_exactness(turned(rng, x), turned(rng, y), local=True)[0] for _ in range(8)}
    assert max(scores) == 2000
    assert min(scores) >= 2000 - 60 * (
        min(len(x), len(y)) < 0.9 * max(len(x), len(y))
    )  # too few across a piece's origin


def test_two_whole_circles_score_alike_wherever_x_starts():
    rng = random.Random(1)
    y = mutate(rng, PLASMID[:700] + PLASMID[900:], 0.03) + "ACGT" * 20
    xs = [PLASMID[at:] + PLASMID[:at] for at in (0, 300, 690, 701, 800, 899, 1203)]
    assert len({score_and_exactness(x, turned(rng, y), include=PLASMID[295:307])[0] for x in xs}) == 1


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("ends", ENDS)
def test_a_circle_is_never_worse_than_a_line(ends):
    rng = random.Random(2)
    pairs = [(PLASMID, letters(rng, 3) + mutate(rng, PLASMID[at : at + 80], 0.1)) for at in range(100, 1300, 40)]
    lines, circles = ([each.score for each in align_many(pairs, circular=it, **ENDS[ends])] for it in (False, True))
    assert all(circle >= line for circle, line in zip(circles, lines, strict=True))


def test_an_insert_at_the_origin_is_told():
    with pytest.warns(UserWarning, match="other 1,300 letters"):
        result = align(PLASMID, turned(random.Random(3), PLASMID + letters(random.Random(3), 1300)), circular=True)
    assert (result.identity, result.coverage) == (1, 1)


@is_rotated
@pytest.mark.filterwarnings("ignore:.* have a further hit")
@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("origin", [0, 20, 59, 60, 400, 790, 1200])
def test_a_copy_across_the_origin_is_a_tie(ends, origin):
    x = PLASMID[:760] + PLASMID[:60] + PLASMID[760:]
    origin += 3 * (ends == "charged")  # a copy that touches the cut would save a charged gap, and so score more
    results = align_many([(x[origin:] + x[:origin], y) for y in (x[:60], x[370:430])], circular=True, **ENDS[ends])
    assert [each.position_tied for each in results] == [True, False]


@is_rotated
@pytest.mark.parametrize("seed", [*range(6), *extra(*range(6, 30))])
def test_a_read_with_bad_tails_is_tied_from_any_origin_if_and_only_if_it_has_a_copy(seed):
    rng = random.Random(seed)
    unit, between = letters(rng, 100), [letters(rng, rng.randint(40, 260)) for _ in "ab"]
    head, tail = (letters(rng, rng.choice([0, 1, 1, 2, 3]), rng.choice(["N", "ACGT"])) for _ in "ab")
    read = head + unit[30:70] + (tail or "N")
    for second, is_tied in (unit, True), (letters(rng, 100), False):
        circle = unit + between[0] + second + between[1]
        cuts = range(len(circle))
        results = align_many([(circle[cut:] + circle[:cut], read) for cut in cuts], circular=True)
        assert [cut for cut, each in zip(cuts, results, strict=True) if each.position_tied != is_tied] == []
