"""`align` under motifs with ranges and ends, against brute force over every alignment."""

import random
from collections import defaultdict

import pytest
from hypothesis import settings
from tiny_cases import random_case, score_of

from strlcs_cli import align
from strlcs_cli.verify import check_result

import oracle
from column_oracle import Alignment, Element, Pattern, global_alignments, local_alignments
from marks import extra
from sequences import ENDS, KEYWORDS, letters


def optimal_alignments(x, y, constraints, options):
    """The best score, and all the alignments that have it, of either strand that is tried."""
    every = local_alignments if options.get("local") else global_alignments
    strands = [y, oracle.reverse_complement(y)] if options["strand"] == "both" else [y]
    by_score = defaultdict(list)
    for each in (each for strand in strands for each in every(x, strand, options["alphabet"])):
        by_score[score_of(each, options)].append(each)
    for score in sorted(by_score, reverse=True):
        if optima := [each for each in by_score[score] if each.meets(constraints, options["mismatches"])]:
            return score, optima
    return None, []


def pairs_of(alignment):
    columns = enumerate(zip(alignment.top, alignment.bottom, strict=True))
    return {alignment.letters_before(at) for at, column in columns if "-" not in column}


def is_tied(reported, optima):
    """Another has none of the pairs of its core, and leaves an end of that stretch of X unpaired."""
    ordered, pairs = sorted(pairs_of(reported)), pairs_of(reported)
    for at in range(1, len(ordered)):
        fewer, more = sorted([ordered[:at], ordered[at:]], key=len)
        if len(fewer) < len(more) and ordered[at][0] - ordered[at - 1][0] - 1 > len(fewer):
            pairs -= set(fewer)
    ends = {min(pairs)[0], max(pairs)[0]} if pairs else set()
    alternatives = (pairs_of(each) for each in optima if each.y == reported.y)
    return any(not alternative & pairs and ends - {i for i, _ in alternative} for alternative in alternatives)


def stretches(alignment, start, stop, is_reversed):
    """The letters in these columns, as a result gives them."""
    (i, j), (x_stop, y_stop), m = alignment.letters_before(start), alignment.letters_before(stop), len(alignment.y)
    return {"x": [i + 1, x_stop], "y": [m - y_stop + 1, m - j] if is_reversed else [j + 1, y_stop]}


def alignment_in(result, x, y):
    """A local alignment lies where `overlap` says."""
    top, bottom, is_reversed = result["alignment"]["x"], result["alignment"]["y"], result["y"]["strand"] == "-"
    alignment = Alignment(x, oracle.reverse_complement(y) if is_reversed else y, top, bottom, result["alphabet"])
    if result.get("local") and (overlap := result["overlap"]):
        y_start = len(y) - overlap["y"][1] if is_reversed else overlap["y"][0] - 1
        alignment = alignment._replace(i=overlap["x"][0] - 1, j=y_start)
    return alignment


def check_case(x, y, constraints, options):
    expected, optima = optimal_alignments(x, y, constraints, options)
    for algorithm, budget in ("gotoh", "1G"), ("gotoh", "1M"), ("gotoh-reference", "1G"):  # 1M is too little for lanes
        result = align(x, y, algorithm=algorithm, max_memory=budget, **options).to_dict()
        assert result["score"] == expected, (algorithm, x, y, options)
        assert check_result(result) == (expected is not None)
        if expected is not None:
            check_alignment(result, reported := alignment_in(result, x, y), constraints, options)
            assert result.get("position_tied", False) == is_tied(reported, optima), str(
                (algorithm, budget, x, y, options)
            )
    return result.get("position_tied", False)


def check_alignment(result, alignment, constraints, options):
    assert score_of(alignment, options) == result["score"]
    assert alignment.x.startswith(alignment.top.replace("-", ""), alignment.i)
    assert alignment.y.startswith(alignment.bottom.replace("-", ""), alignment.j)
    assert alignment.meets(constraints, options["mismatches"])
    kept = [motif for kind, motif in constraints if kind == "include_substring"]
    for motif, reported in zip(kept, result["sites"], strict=True):
        sites = list(alignment.sites(motif, options["mismatches"]))
        best = [(start, stop) for mismatches, start, stop in sites if mismatches == min(sites)[0]]
        assert reported in [stretches(alignment, *columns, result["y"]["strand"] == "-") for columns in best]


@pytest.mark.parametrize("is_local", [False, True])
@pytest.mark.parametrize("seed", [0, 1, *extra(2, 3, 4)])
def test_brute_force_over_all_alignments(seed, is_local):
    rng = random.Random(seed)
    for _ in range(10):
        check_case(*random_case(rng, longest=4 if is_local else 5, is_local=is_local))


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("has_motifs", [False, True])
def test_a_tie_is_reported_exactly_when_the_optima_show_one(ends, has_motifs):
    rng, verdicts = random.Random(ends), set()
    for _ in range(settings().max_examples // 3):
        _, _, constraints, options = random_case(rng, 4, is_local=ends == "local")
        if not has_motifs:
            constraints, options = [], {name: options[name] for name in options.keys() - KEYWORDS.values()}
            options["mismatches"] = 0
        alphabet = "AAT" if options["alphabet"] == "dna" else "AAK"
        x, y = letters(rng, rng.randint(3, 5), alphabet), letters(rng, rng.randint(1, 3), alphabet)
        verdicts.add(check_case(*rng.choice([(x, y), (x, y), (y, x)]), constraints, options | ENDS[ends]))
    assert verdicts == {False, True}


@pytest.mark.parametrize("kind", ["include_substring", "exclude_substring"])
@pytest.mark.parametrize(("x", "y"), [("CCGCA", "TCCGC"), ("GCGGA", "CCGCT"), ("GCGGC", "AGCGG"), ("CCGCA", "CCGAC")])
def test_an_enzyme_s_site_counts_on_either_strand(kind, x, y):
    site = Pattern(tuple(map(Element, "CCGC")))
    options = {"alphabet": "dna", "match": 5, "mismatch": -4, "gap_open": 3, "gap_extend": 1, "end_gaps": "free"}
    options |= {"mismatches": 0, "strand": "both", KEYWORDS[kind]: "enzyme:AciI"}
    check_case(x, y, [(kind, [site, site.reverse_complement()])], options)


def test_a_range_may_differ_in_length_between_the_rows():
    result = align("CAAC", "CAAAAC", include="C-x(2,4)-C", alphabet="protein").to_dict()
    assert result["sites"] == [{"x": [1, 4], "y": [1, 6]}]
    assert align("CAAC", "CAAAAAC", include="C-x(2,4)-C", alphabet="protein").score is None
