"""An arbitrary choice among equals is not shown as a finding."""

import json
import random
import re
from itertools import combinations, pairwise
from operator import itemgetter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from strlcs_cli import solve
from strlcs_cli.solvers import lcs_common

import oracle
from sequences import fasta, letters

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

GENE = letters(random.Random(6), 1500)
READ = oracle.reverse_complement(GENE[700:850])


def test_a_tie_of_strands_is_told(strlcs):
    outcome = strlcs("solve", "--literal", GENE, READ, "--strand", "both", "--json")
    assert outcome.json["y"] == {"id": "y", "length": 150, "strand": "+", "strand_tied": True}
    assert "both strands of y do equally well" in outcome.err
    assert "both strands tie" in strlcs("solve", "--literal", GENE, READ, "--strand", "both").out


@pytest.mark.parametrize("more", [[], ["--strand", "both"], ["--strand", "both", "-p", "A" * 99]])
def test_no_tie_is_told_where_there_is_none(strlcs, more):
    outcome = strlcs("solve", "--literal", GENE[700:850], READ, "--json", *more)
    assert ("strand_tied" in outcome.json["y"], "equally well" in outcome.err) == (False, False)


def test_a_batch_tells_of_the_first_pair_and_counts_the_rest(strlcs, write):
    write("gene", GENE), write("reads", fasta([("whole", GENE), *((f"r{n}", READ[n:]) for n in range(5))]))
    outcome = strlcs("batch", "gene", "reads", "--strand", "both")
    header, *rows = (line.split("\t") for line in outcome.out.splitlines())
    assert [row[header.index("strand_tied")] for row in rows] == ["", *["true"] * 5]
    notices = outcome.err.splitlines()
    assert len(notices) == 4
    assert all(word in line for word, line in zip(["r0", "r0", "5 of 6", "5 of 6"], notices, strict=True))


@pytest.mark.parametrize(("size", "noticed"), [(8, False), (150, True), (500, True), (1000, False)])
def test_a_fit_by_chance_is_told(strlcs, size, noticed):
    unrelated = letters(random.Random(0), size)
    for pair in (GENE, unrelated), (unrelated, GENE):
        assert ("almost any sequence" in strlcs("solve", "--literal", *pair, "--length-only").err) == noticed


@pytest.mark.parametrize(
    ("arguments", "notice"),
    [
        ("AACC GGTT -p AAC", "the motifs fit only with the other strand of y. Try --strand both"),
        ("AACC AACC -p AAC --strand reverse", "Try --strand both"),
        ("TAACCT AGACTGGTT -p AAC --anchored", "Try --strand both"),
        ("AC CAGT -p A --include-subsequence C", "Try --strand both"),
        ("AACC AACC -p GTT --strand both", "Write primer:GTT."),
        ("AACC CCCC -p AAC", ""),
        ("AACC AACC -p CG", ""),
    ],
)
def test_a_motif_on_the_other_strand_is_told(strlcs, arguments, notice):
    outcome = strlcs("solve", "--literal", *arguments.split(), "--json")
    assert outcome.json["status"] == "infeasible"
    assert (notice in outcome.err, bool(outcome.err)) == (True, bool(notice))


GENOME = letters(random.Random(7), 60_000)


@pytest.mark.parametrize("options", [{}, {"include": GENE[:9]}, {"algorithm": "automaton"}])
@pytest.mark.parametrize(
    ("whole", "pieces"),
    [
        (GENE[:80], [(0, 30), (50, 80)]),
        (GENE, [(0, 400), (700, 1500)]),
        (GENE, [(0, 200), (600, 640), (1100, 1500)]),
        (GENE, [(0, 20), (700, 850)]),
        (GENE + GENOME[:20_000], [(0, 1000), (9000, 9300), (20_000, 21_500)]),
    ],
    ids=["20 letters", "300", "two", "a read", "long ones"],
)
def test_one_indel_is_one_gap(whole, pieces, options):
    part = "".join(whole[start:stop] for start, stop in pieces)
    for x, y, gap in (whole, part, "D"), (part, whole, "I"):
        result = solve(x, y, **options)
        oracle.check(result.to_dict(), x, y)
        operations = re.sub(r"\d", "", result.alignment.cigar)
        assert operations == gap.join("=" * len(pieces)) + gap * (pieces[-1][1] < len(whole))


def test_a_read_in_a_genome_is_one_block():
    assert solve(GENOME, GENOME[30_000:30_150]).alignment.cigar == "30000D150=29850D"


def fewest_gaps(text, z):
    ways = (at for at in combinations(range(len(text)), len(z)) if "".join(text[p] for p in at) == z)
    return min(sum(b > a + 1 for a, b in pairwise([-1, *at, len(text)])) for at in ways)


@given(st.text("AC", max_size=12), st.text("ACG", max_size=9), st.sampled_from([None, "CAC", "AA"]))
def test_gaps_are_the_fewest_that_the_lcs_allows(x, y, q):
    result = solve(x, y, exclude=q)
    oracle.check(result.to_dict(), x, y)
    cigar = result.alignment.cigar
    assert (cigar.count("D"), cigar.count("I")) == (fewest_gaps(x, result.lcs), fewest_gaps(y, result.lcs))


@given(st.text("AC", max_size=60), st.text("ACG", max_size=30), st.integers(0, 60))
def test_seeds_keep_the_lcs(monkeypatch, x, y, most):
    expected = solve(x, y, exclude="CAC")
    with monkeypatch.context() as patch:
        patch.setattr(lcs_common, "MOST_GAP_CELLS", most)
        result = solve(x, y, exclude="CAC")
    oracle.check(result.to_dict(), x, y)
    assert result.lcs == expected.lcs


@pytest.mark.parametrize("options", ["", "--end-gaps charged", "--local --max-hits 3", "--strand both -p CA", "--best"])
def test_tsv_skips_the_search_for_ties_and_has_the_values_of_the_json(strlcs, write, options):
    rng = random.Random(options)
    unit = letters(rng, 30)
    records = [(str(number), "ACG"[: number % 3] + unit * rng.randint(1, 4)) for number in range(8)]
    arguments = "batch", write("in", fasta(records)), "--align", "-t", 1, *options.split()
    in_full = list(map(json.loads, strlcs(*arguments, "--json").out.splitlines()))
    assert any(each.get("position_tied") for each in in_full)
    for row, each in zip(strlcs(*arguments).out.splitlines()[1:], in_full, strict=True):
        overlap = each["overlap"]["x"] + each["overlap"]["y"]
        expected = [each["x"]["id"], each["y"]["id"], each["y"]["strand"], each["score"], *overlap]
        assert itemgetter(0, 1, 4, 7, 9, 10, 11, 12)(row.split("\t")) == tuple(map(str, expected))
