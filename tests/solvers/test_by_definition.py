"""`align` under motifs with ranges and ends, against brute force over every alignment."""

import random

import pytest

from strlcs_cli import align
from strlcs_cli.verifying import check_result

import oracle
from column_oracle import Alignment, Element, Pattern, global_alignments, local_alignments
from sequences import KEYWORDS, letters

COUNTS = [(1, 1)] * 5 + [(2, 2), (0, 1), (0, 2), (0, 2), (1, 2), (1, 3), (2, 3)]
CLASSES = {"dna": ["A", "A", "T", "C", "AC", "AT", "N", "N"], "protein": ["A", "A", "K", "C", "AC", "AK", "X", "X"]}


def random_pattern(rng, alphabet, longest):
    elements = [Element(rng.choice(CLASSES[alphabet]), *rng.choice(COUNTS)) for _ in range(rng.randint(1, longest))]
    if not any(each.fewest for each in elements):
        elements.insert(rng.randint(0, len(elements)), Element("A"))
    return Pattern(tuple(elements), at_start=rng.random() < 0.15, at_end=rng.random() < 0.2)


def random_case(rng, longest, is_local):
    """Two sequences, the constraints as the oracle takes them, and the options of `align`."""
    alphabet = rng.choice(["dna", "protein"])
    x, y = (letters(rng, rng.randint(2, longest), "AATC" if alphabet == "dna" else "AAKC") for _ in "xy")
    if alphabet == "protein":
        x, y = (text[:-1] + "*" if rng.random() < 0.3 else text for text in (x, y))
    options = {
        "alphabet": alphabet,
        "match": rng.choice([5, 1, 2.5]),
        "mismatch": rng.choice([-4, -1, 0, -30]),
        "gap_open": rng.choice([10, 3, 1, 0]),
        "gap_extend": rng.choice([0.5, 1, 4, 0]),
        "mismatches": rng.choice([0, 0, 1]),
        "strand": rng.choice(["forward", "forward", "both"]) if alphabet == "dna" else "forward",
        **({"local": True} if is_local else {"end_gaps": rng.choice(["free", "charged"])}),
    }
    kinds = rng.choices(list(KEYWORDS), k=rng.choice([0, 0, 1, 1, 2]))
    if rng.random() < 0.85:
        kinds.append("include_substring")
    elif "include_substring" not in kinds:
        options["mismatches"] = 0
    constraints = []
    for kind in kinds:
        pattern = random_pattern(rng, alphabet, 3 if kind.endswith("substring") else 2)
        if kind == "include_substring" and sum(each.fewest for each in pattern.elements) < 2:
            options["mismatches"] = 0
        is_primer = alphabet == "dna" and rng.random() < 0.25
        text = f"primer:{pattern}" if is_primer else str(pattern)
        if text not in options.setdefault(KEYWORDS[kind], []):
            options[KEYWORDS[kind]].append(text)
            constraints.append((kind, [pattern, pattern.reverse_complement()] if is_primer else [pattern]))
    return x, y, constraints, options


def score_of(alignment, options):
    def pair(a, b):
        return options["match"] if a == b else options["mismatch"]

    costs = options["gap_open"], options["gap_extend"], options.get("end_gaps", "charged")
    return oracle.score_rows(alignment.top, alignment.bottom, pair, *costs)


def best_score(x, y, constraints, options):
    every = local_alignments if options.get("local") else global_alignments
    strands = [y, oracle.reverse_complement(y)] if options["strand"] == "both" else [y]
    candidates = [each for strand in strands for each in every(x, strand, options["alphabet"])]
    candidates.sort(key=lambda each: -score_of(each, options))
    return next(
        (score_of(each, options) for each in candidates if each.meets(constraints, options["mismatches"])), None
    )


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
    expected = best_score(x, y, constraints, options)
    for algorithm, budget in ("gotoh", "1G"), ("gotoh", "1M"), ("gotoh-reference", "1G"):  # 1M is too little for lanes
        result = align(x, y, algorithm=algorithm, max_memory=budget, **options).to_dict()
        assert result["score"] == expected, (algorithm, x, y, options)
        assert check_result(result) == (expected is not None)
        if expected is not None:
            check_alignment(result, alignment_in(result, x, y), constraints, options)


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
@pytest.mark.parametrize("seed", range(5))
def test_brute_force_over_all_alignments(seed, is_local):
    rng = random.Random(seed)
    for _ in range(10):
        check_case(*random_case(rng, longest=4 if is_local else 5, is_local=is_local))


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
