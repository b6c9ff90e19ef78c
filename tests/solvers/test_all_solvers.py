"""All four kinds of constraint, degenerate motifs, --anchored and --strand."""

import random
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from strlcs_cli import InputError, LimitError, UsageError, solve

import oracle
from sequences import EXAMPLES, KEYWORDS, letters, mutate

ALPHABETS = {
    "dna": ("AAACCGR", [*"AAACCGRMN", "[AG]", "[CR]"]),
    "protein": ("STTKX*", [*"STKX*", "[ST]"]),
    "text": ("aA[-", [*"aA[-"]),
}


def motifs_in(alphabet, longest=3):
    motifs = st.lists(st.sampled_from(ALPHABETS[alphabet][1]), min_size=1, max_size=longest).map("".join)
    return motifs.filter(lambda motif: not re.search(r"[X\]]\*.", motif))  # which is refused as a repeat


@st.composite
def mixes(draw):
    alphabet = draw(st.sampled_from(["dna", "dna", "protein", "text"]))
    x, y = (draw(st.text(ALPHABETS[alphabet][0], min_size=low, max_size=9)) for low in (0, 5))
    chosen = draw(st.lists(st.tuples(st.sampled_from(list(KEYWORDS)), motifs_in(alphabet)), max_size=4))
    return x, y, alphabet, {kind: [motif for each, motif in chosen if each == kind] for kind in KEYWORDS}


@pytest.mark.parametrize("algorithm", ["auto", "automaton"])
@given(mixes())
def test_any_mix_matches_brute_force(each_kernel, algorithm, mix):
    x, y, alphabet, constraints = mix
    options = {KEYWORDS[kind]: motifs for kind, motifs in constraints.items()}
    result = solve(x, y, alphabet=alphabet, algorithm=algorithm, **options).to_dict()
    assert result["length"] == oracle.best_length(x, y, constraints, alphabet)
    if result["length"] is not None:
        oracle.check(result, x, y)


@pytest.mark.parametrize("site", ["AA", "ACA", "AACAA", "ANA"])
def test_motifs_that_overlap_themselves(site):
    x = "AACAACAA"
    assert solve(x, x, exclude_substring=site).length == oracle.best_length(x, x, {"exclude_substring": [site]})
    assert solve(x, x, include=site).length == len(x)


@pytest.mark.parametrize("m", [15, 16, 17, 31, 32, 33, 255, 256, 700])
def test_automaton_agrees_with_cubic_under_any_budget(each_kernel, m):
    rng = random.Random(m)
    y = letters(rng, m)
    x, options = mutate(rng, y, 0.3) + letters(rng, 40), {"include": y[3:6], "exclude": letters(rng, 6)}
    result = solve(x, y, algorithm="automaton", **options)
    assert (result.length, result.split) == (solve(x, y, **options).length, None)
    oracle.check(result.to_dict(), x, y)
    few_rows = 18 * 24 * 4 * (m + 16) + 4000
    assert solve(x, y, algorithm="automaton", max_memory=few_rows, **options) == result
    assert solve(x, y, algorithm="automaton", length_only=True, **options).length == result.length


@pytest.mark.parametrize("length", [32_766, 32_767, 32_769])
def test_lengths_around_the_limit_of_16_bit_cells(length):
    x = "A" * length
    assert solve(x, x, algorithm="automaton", length_only=True).length == length


@pytest.mark.parametrize(
    ("options", "algorithm"),
    [
        ({"include": "AC", "exclude": "RY"}, "cubic"),
        ({"include": "AC", "strand": "both"}, "cubic"),
        ({"include": "AY", "anchored": True}, "cubic"),
        ({"include": "AY"}, "automaton"),
        ({"include": ["AC", "G"]}, "automaton"),
        ({"exclude_substring": "AC"}, "automaton"),
    ],
)
def test_auto_keeps_the_fast_path_wherever_it_applies(options, algorithm):
    assert solve("ACGT", "ACGT", **options).algorithm == algorithm


@given(
    st.text("ACG", max_size=7), st.text("ACG", min_size=3, max_size=7), motifs_in("dna", 2), st.text("ACG", max_size=3)
)
def test_anchored_degenerate_motifs_match_brute_force(x, y, p, q):
    result = solve(x, y, include=p, exclude=q or None, anchored=True, alphabet="dna")
    size = len(oracle.places_of(p, "dna"))
    spellings = {x[at : at + size] for at in range(len(x)) if oracle.holds(x[at : at + size], "substring", p)}
    optima = filter(None, (oracle.best_split(x, y, spelling, q, anchored=True) for spelling in spellings))
    expected = min(optima, key=lambda optimum: (-optimum[0], *optimum[1:3]), default=None)
    assert (result.split and (result.length, result.split.i, result.split.j, result.split.k)) == expected
    if expected:
        oracle.check(result.to_dict(), x, y)


def test_anchored_puts_the_primer_where_it_belongs(strlcs):
    arguments = ["solve", EXAMPLES / "16S.fasta", "-p", "GGATTAGATACCC", "-q", "CCGGAATTCCGG"]
    assert strlcs(*arguments, "--json").json["motif"]["x"][0] == 70
    assert "--anchored" in strlcs(*arguments).out
    assert strlcs(*arguments, "--anchored", "--json").json["motif"]["x"] == [729, 741]
    assert "scattered" not in strlcs(*arguments, "--anchored").out


@pytest.mark.parametrize(("x", "y", "side"), [("AGC", "AC", "x"), ("AC", "AGC", "y")])
def test_anchored_says_which_sequence_lacks_p(x, y, side):
    assert solve(x, y, include="AC", anchored=True).reason == f"include_not_unbroken_in_{side}"


@pytest.mark.parametrize("site", [None, "CG"])
@given(st.text("ACGTR", max_size=8), st.text("ACGTY", max_size=8), st.text("ACGT", min_size=1, max_size=2))
def test_strands(site, x, y, p):
    options = {"include": p, "exclude_substring": site, "alphabet": "dna"}
    forward, reverse, both = (solve(x, y, strand=strand, **options) for strand in ("forward", "reverse", "both"))
    turned = solve(x, oracle.reverse_complement(y), **options)
    assert reverse == replace(turned, y=replace(turned.y, strand="-"), sites=reverse.sites)
    for site, mirrored in zip(reverse.sites or (), turned.sites or (), strict=True):
        assert site == replace(mirrored, y=tuple(len(y) + 1 - position for position in reversed(mirrored.y)))
    assert reverse.length == oracle.best_length(x, oracle.reverse_complement(y), reverse.to_dict()["constraints"])
    better = reverse if (reverse.length or -1) > (forward.length or -1) else forward
    if forward.reason and reverse.reason and reverse.unconstrained_length > forward.unconstrained_length:
        better = reverse
    tied = forward.length == reverse.length is not None
    assert both == replace(better, y=replace(better.y, strand_tied=tied))


def test_every_iupac_code_has_its_complement():
    assert solve("NBDHVKMWSRYACGT", "ACGTRYSWKMBDHVN", strand="reverse", alphabet="dna").length == 15


def test_proteins_have_no_strands():
    with pytest.raises(InputError, match="needs nucleotides"):
        solve("MEEP", "MEEP", strand="both")


@pytest.mark.parametrize(
    "options",
    [
        {"anchored": True},
        {"anchored": True, "include": "A", "algorithm": "quartic"},
        {"anchored": True, "include": ["A", "C"], "algorithm": "cubic"},
        {"include": "N", "algorithm": "cubic"},
        {"exclude": ["A", "C"], "algorithm": "cubic-reference"},
    ],
)
def test_options_that_do_not_combine(options):
    with pytest.raises(UsageError, match=r"--anchored|--algorithm"):
        solve("ACGT", "ACGT", **options)


def test_a_product_too_large_is_refused_with_its_size():
    x = letters(random.Random(0), 2000)
    with pytest.raises(LimitError, match=r"more than 100,000 states.*less degenerate"):
        solve(x, x, exclude_substring="A" + "N" * 20 + "C")
    with pytest.raises(LimitError, match=r"of 16 states.*--max-memory.*--length-only"):
        solve(x, x, exclude_substring="ACGTTGCAAGCTTCGA", max_memory="500K")
