"""Each further hit is the best alignment that lies, for every earlier hit, outside its X or outside its Y."""

from functools import cache
from itertools import product
from random import Random

import pytest
from Bio.Align import PairwiseAligner
from tiny_cases import random_case, score_of

from strlcs_cli import UsageError, align, align_hits
from strlcs_cli.compare.search import LocalSearch
from strlcs_cli.solvers.scored.engine import ScoredEngine

import oracle
from column_oracle import local_alignments
from sequences import letters, mutate

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def without_chance(monkeypatch):
    """Tiny pairs have no significant hit, so here every hit that scores above 0 counts."""
    monkeypatch.setattr(LocalSearch, "beats_chance", lambda _, hit, __: hit.result.overlap and hit.result.score > 0)
    monkeypatch.setattr(LocalSearch, "_lowest_score", lambda *_: 1)


def positions(start, count, length, strand="+"):
    """Of the letters that are compared, counted from 0 along the record."""
    turned = ((start + step) % length for step in range(count))
    return frozenset(length - 1 - at if strand == "-" else at for at in turned)


def place_of(hit, x, y):
    return tuple(
        positions(first - 1, (last - first) % len(text) + 1, len(text))
        for (first, last), text in ((hit.overlap.x, x), (hit.overlap.y, y))
    )


def clear_of(candidates, place):
    return [each for each in candidates if not (each[1] & place[0] and each[2] & place[1])]


@pytest.mark.parametrize("seed", range(6))
def test_brute_force_over_all_alignments(without_chance, seed):
    rng, further = Random(seed), 0
    while further < 12:
        x, y, constraints, options = random_case(rng, 4, is_local=True)
        constraints = constraints if seed % 3 else []
        keywords = {name: value for name, value in options.items() if name != "local"}
        if not constraints:
            keywords = {name: value for name, value in keywords.items() if "clude" not in name} | {"mismatches": 0}
        hits = list(align_hits(x, y, 99, **keywords))
        if not hits[0].score or hits[0].score < 0:
            assert len(hits) == 1
            continue
        left = []
        for strand in "+-" if options["strand"] == "both" else "+":
            for each in local_alignments(x, y if strand == "+" else oracle.reverse_complement(y), options["alphabet"]):
                if (score := score_of(each, options)) > 0:
                    (i, j), (x_stop, y_stop) = each.letters_before(0), each.letters_before(len(each.top))
                    place = positions(i, x_stop - i, len(x)), positions(j, y_stop - j, len(y), strand)
                    left.append((score, *place, strand, each))
        for rank, hit in enumerate(hits, start=1):
            allowed = [each for each in left if each[4].meets(constraints, keywords["mismatches"])]
            assert (hit.hit, hit.score) == (rank, max(each[0] for each in allowed)), (x, y, options)
            assert hit.unconstrained_score == max(each[0] for each in left if each[3] == hit.y.strand)
            shown = hit.score, *place_of(hit, x, y), hit.y.strand, hit.alignment.x, hit.alignment.y
            assert shown in [(*each[:4], each[4].top, each[4].bottom) for each in allowed]
            left = clear_of(left, place_of(hit, x, y))
        assert not any(each[4].meets(constraints, keywords["mismatches"]) for each in left), (x, y, options)
        further += len(hits) - 1


@pytest.mark.parametrize("seed", range(4))
def test_longer_pairs_against_every_pair_of_stretches(without_chance, seed):
    rng = Random(seed)
    aligner = PairwiseAligner(match_score=2, mismatch_score=-3, open_gap_score=-2, extend_gap_score=-1)
    score = cache(aligner.score)
    for _ in range(4):
        x, y = letters(rng, 11, "AATC"), letters(rng, 9, "AATG")
        left = [
            (score(x[i:stop_x], text[j:stop_y]), positions(i, stop_x - i, 11), positions(j, stop_y - j, 9, strand))
            for strand, text in (("+", y), ("-", oracle.reverse_complement(y)))
            for i, stop_x, j, stop_y in product(range(11), range(12), range(9), range(10))
            if i < stop_x and j < stop_y
        ]
        for hit in align_hits(x, y, 99, strand="both", gap_open=2, gap_extend=1):
            assert hit.score == max(each[0] for each in left)
            assert (hit.score, *place_of(hit, x, y)) in left
            left = clear_of(left, place_of(hit, x, y))
        assert all(each[0] <= 0 for each in left)


@pytest.mark.parametrize("seed", range(4))
def test_the_hits_of_two_circles_do_not_depend_on_their_origins(seed):
    rng = Random(seed)
    blocks = [letters(rng, length) for length in (200, 140, 80)]
    x = "".join(block + "A" * 150 for block in blocks)
    y = "".join(block + "C" * 150 for block in (blocks[0], oracle.reverse_complement(blocks[2]), blocks[1]))
    for _ in range(4):
        i, j = rng.randrange(len(x)), rng.randrange(len(y))
        hits = list(align_hits(x[i:] + x[:i], y[j:] + y[:j], strand="both", circular=True, alphabet="dna"))
        assert [hit.y.strand for hit in hits] == ["+", "+", "-"]
        assert all(2 * len(block) <= hit.score <= 2 * len(block) + 12 for hit, block in zip(hits, blocks, strict=True))


def test_the_hits_end_at_chance_and_keep_the_motif():
    rng = Random(1)
    gene = letters(rng, 100) + "GAATTCGGATCC" + letters(rng, 100)
    copies = gene, gene.replace("GAATTCGGATCC", "TTTTTTTTTTTT"), mutate(rng, gene[:100], 0.2) + gene[100:]
    x = "".join(letters(rng, 300) + copy for copy in copies)
    assert [hit.overlap.x[1] // 512 for hit in align_hits(x, gene)] == [1, 2, len(x) // 512]
    first, second = align_hits(x, gene, include="GAATTCGGATCC")
    assert first == align(x, gene, local=True, include="GAATTCGGATCC")
    assert second.sites[0].x[0] == x.rindex("GAATTCGGATCC") + 1
    assert second.unconstrained_score > second.score


def test_the_work_on_microsatellites_grows_as_the_number_of_hits(monkeypatch):
    solve_many, problems = ScoredEngine.solve_many, []

    def counting(engine, given, settings):
        problems.extend(given)
        return solve_many(engine, given, settings)

    monkeypatch.setattr(ScoredEngine, "solve_many", counting)
    counts = []
    for max_hits in 10, 40:
        problems.clear()
        assert len(list(align_hits("CA" * 1500, "CA" * 15, max_hits))) == max_hits
        counts.append(len(problems))
    assert counts[1] <= 5 * counts[0]


@pytest.mark.parametrize("max_hits", [0, -1, 2.5, "3", None])
def test_an_impossible_number_of_hits(max_hits):
    with pytest.raises(UsageError, match="max-hits"):
        align_hits("ACGT", "ACGT", max_hits)
