"""--x-region, --y-region and --circular: places count along the file."""

import random
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from strlcs_cli import InputError, UsageError, align, solve
from strlcs_cli.verify import check_result

from oracle import reverse_complement
from sequences import cut, letters, mutate

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

GENE = letters(random.Random(8), 1500)
regions = st.tuples(st.integers(1, 30), st.integers(1, 30))


@pytest.mark.parametrize("function", [solve, align])
@given(regions, regions, st.sampled_from(["forward", "reverse"]), st.integers(0, 99))
def test_a_region_is_the_letters_cut_out(function, x_region, y_region, strand, seed):
    rng = random.Random(seed)
    x, y, options = letters(rng, 30), letters(rng, 30), {"include": letters(rng, 2), "strand": strand}
    options |= {"anchored": True} if function is solve else {}
    result = function(x, y, x_region=x_region, y_region="{}-{}".format(*y_region), **options)
    alone = function(cut(x, x_region), cut(y, y_region), **options)
    places = {"overlap": result.overlap} if function is align else {}
    assert result == replace(alone, x=result.x, y=result.y, sites=result.sites, **places)
    assert (result.x.region, result.y.region, result.y.record_length) == (x_region, y_region, 30)
    check_result(result.to_dict())
    for site in result.sites or ():
        in_y = cut(y, site.y)
        assert cut(x, site.x) == options["include"] == (in_y if strand == "forward" else reverse_complement(in_y))


@pytest.mark.parametrize("region", ["0-5", "5", "a-b", "1-2-3", "-1-5", "", (1, 2, 3), (1.5, 2)])
def test_a_malformed_region(region):
    with pytest.raises(UsageError, match="FIRST-LAST"):
        solve(GENE, GENE, x_region=region)


def test_a_region_must_fit():
    assert solve(GENE, GENE, x_region="1,400..1,500").length == 101
    for region in "1400-1501", "1501-20":
        with pytest.raises(InputError, match="does not fit y, which has 1,500"):
            solve(GENE, GENE, y_region=region)
    with pytest.raises(UsageError, match="--circular"):
        solve(GENE, GENE, y_region="1-5", circular=True)


@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize("rotation", [0, 1, 5, 600, 1499])
@pytest.mark.parametrize("function", [solve, align])
def test_a_plasmid_is_rotated_exactly(function, rotation, strand):
    y = GENE[rotation:] + GENE[:rotation]
    y = y if strand == "+" else reverse_complement(y)
    result = function(GENE, y, circular=True, strand="both")
    assert (result.alignment.cigar, result.y.strand) == ("1500=", strand)
    options = {"y_region": result.y.region, "strand": "forward" if strand == "+" else "reverse"}
    if function is align:
        assert result == replace(align(GENE, y, end_gaps="charged", **options), circular=True)
    else:
        assert result == solve(GENE, y, **options)


SHAPES = {
    "distant": lambda rng, x: (x, mutate(rng, x, 0.15)),
    "x starts with an island": lambda rng, x: (letters(rng, 3000) + x, mutate(rng, x, 0.02)),
    "x starts with a repeat": lambda rng, x: (x[9000:9800] + x, mutate(rng, x[9000:9800] + x, 0.02)),
    "x starts with a moved piece": lambda rng, x: (x, x[14:9000] + x[:14] + x[9000:]),
    "all repeats": lambda rng, x: (x[:500] * 6, x[:500] * 6),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("shape", SHAPES)
def test_the_rotation_is_about_as_good_as_the_true_one(shape, seed):
    rng = random.Random(seed)
    x, y = SHAPES[shape](rng, letters(rng, 20_000))
    rotation = rng.randrange(len(y))
    assert (
        solve(x, y[rotation:] + y[:rotation], circular=True, length_only=True).length
        >= solve(x, y, length_only=True).length - 30
    )


def test_circular_says_what_it_did(strlcs):
    outcome = strlcs("solve", "--literal", GENE, GENE[600:] + GENE[:600], "--circular", "--format", "tsv")
    assert outcome.out.endswith("\t901..900\t\t\n")
    assert all(words in outcome.err for words in ("901-900", "No other was tried", "across the cut"))
    for unrelated in letters(random.Random(0), 1500), "":
        outcome = strlcs("solve", "--literal", GENE, unrelated, "--circular", "--json")
        assert ("region" in outcome.json["y"], "not rotated" in outcome.err) == (False, True)


@pytest.mark.parametrize("command", ["solve", "align"])
def test_the_view_counts_along_the_file(strlcs, command):
    y = reverse_complement(mutate(random.Random(0), GENE[1400:] + GENE[:200], 0.1))
    regions = ["--x-region", "1401-200", "--y-region", "11-280", "--strand", "reverse"]
    view = strlcs(command, "--literal", GENE, y, *regions).out
    assert "300 nt: 1,401-200 of 1,500" in view
    rows = re.findall(r"^([xy]) +(\d+) (-*[ACGT][-ACGT]*) +(\d+)$", view, re.MULTILINE)
    assert len(rows) >= 8
    for side, first, row, last in rows:
        span = int(first), int(last)
        assert row.replace("-", "") == (cut(GENE, span) if side == "x" else reverse_complement(cut(y, span[::-1])))
