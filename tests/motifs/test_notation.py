"""Motif notation, against regular expressions that are built apart from the parser."""

import random
import re
from itertools import combinations

import pytest
from Bio.Restriction import AllEnzymes
from Bio.Seq import Seq
from hypothesis import given, settings
from hypothesis import strategies as st

from strlcs_cli import InputError, LimitError, StrlcsError, align, solve
from strlcs_cli.motifs.finding import find_occurrences, first_occurrence, is_subsequence
from strlcs_cli.motifs.notation import parse_motif
from strlcs_cli.motifs.syntax import clean_motif
from strlcs_cli.verify import check_result

import oracle
from column_oracle import Alignment, Element, Pattern
from sequences import KEYWORDS, letters

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

RESIDUES = "CDNB"
CLASSES = {
    "C": "C", "d": "D", "x": ".", "B": "[DNB]", "[CD]": "[CDe]", "[ND]": "[DNB]",
    "{C}": "[DNB]", "[^D]": "[CNf]", "{B}": "C",
}  # fmt: skip
COLUMNS = {"CD": "e", "CN": "f", "BC": "g", "DN": "B", "BD": "B", "BN": "B"}  # one letter that fits where both do
COUNTS = {"": "", "(2)": "{2}", "(0,1)": "?", "(1,3)": "{1,3}", "(0, 2)": "{0,2}"}


@st.composite
def patterns(draw):
    """A PROSITE pattern, and its regular expression."""
    element = st.tuples(st.sampled_from(list(CLASSES)), st.sampled_from(["", "", *COUNTS]))
    elements = draw(st.lists(element, min_size=1, max_size=3).filter(lambda each: any("0" not in n for _, n in each)))
    start, end = draw(st.sampled_from(["", "", "<"])), draw(st.sampled_from(["", "", "", ">", "[C>]"]))
    text = start + draw(st.sampled_from(["", "-", " - "])).join(map("".join, elements)) + end
    body = "".join(CLASSES[place] + COUNTS[count] for place, count in elements)
    return text, "^" * bool(start) + body + {"": "", ">": "$", "[C>]": "(?:C|$)"}[end]


def matches(regex, text, start, stop):
    """Whether exactly this stretch matches, with ^ and $ the ends of the whole text."""
    return re.compile(f"(?:{regex})(?=.{{{len(text) - stop}}}$)").match(text, start) is not None


def spread_matches(regex, text, has_start=True, has_end=True):
    """Whether some letters match, in order. The padding keeps ^ and $ from where they do not belong."""
    size = len(text)
    for chosen in (each for count in range(1, size + 1) for each in combinations(range(size), count)):
        before, after = "_" * (chosen[0] > 0 or not has_start), "_" * (chosen[-1] < size - 1 or not has_end)
        if matches(regex, before + "".join(text[at] for at in chosen) + after, len(before), len(before) + len(chosen)):
            return True
    return False


@settings(max_examples=3 * settings().max_examples)
@given(patterns(), st.text(RESIDUES, max_size=7))
def test_the_parser_agrees_with_a_regular_expression(pattern, text):
    written, regex = pattern
    clean = clean_motif(written)
    assert clean_motif(clean) == clean
    expected = [span for span in combinations(range(len(text) + 1), 2) if matches(regex, text, *span)]
    motif = parse_motif(clean, "protein")
    assert find_occurrences(motif, text) == [range(*span) for span in expected]
    assert first_occurrence(motif, text) == min(
        (range(*span) for span in expected), key=lambda r: (r.stop, len(r)), default=None
    )
    assert is_subsequence(parse_motif(clean, "protein", "include_subsequence"), text) == spread_matches(regex, text)


@given(patterns(), st.text(RESIDUES, max_size=6), st.integers(1, 2))
def test_mismatches_in_a_pattern(pattern, text, allowed):
    def is_near(start, stop, text, left):
        changed = (text[:at] + letter + text[at + 1 :] for at in range(start, stop) for letter in RESIDUES)
        return matches(pattern[1], text, start, stop) or (
            left and any(is_near(start, stop, each, left - 1) for each in changed)
        )

    expected = [range(*span) for span in combinations(range(len(text) + 1), 2) if is_near(*span, text, allowed)]
    assert find_occurrences(parse_motif(clean_motif(pattern[0]), "protein"), text, allowed) == expected


chosen_patterns = st.lists(st.tuples(st.sampled_from(list(KEYWORDS)), patterns()), min_size=1, max_size=2)


def keywords_of(chosen):
    return {keyword: [text for each, (text, _) in chosen if each == kind] for kind, keyword in KEYWORDS.items()}


@given(st.text(RESIDUES, min_size=3, max_size=7), st.text(RESIDUES, min_size=5, max_size=8), chosen_patterns)
def test_the_lcs_matches_brute_force(x, y, chosen):
    def meets(z):
        found = (
            re.search(regex, z) if "substring" in kind else spread_matches(regex, z) for kind, (_, regex) in chosen
        )
        return all(bool(each) == kind.startswith("include") for each, (kind, _) in zip(found, chosen, strict=True))

    result = solve(x, y, alphabet="protein", **keywords_of(chosen))
    assert result.length == max((len(z) for z in oracle.common(x, y) if meets(z)), default=None)
    assert check_result(result.to_dict()) == (result.lcs is not None and meets(result.lcs))


def forms_of(regex):
    """The regular expression as the oracle of columns takes it."""
    body = regex.removesuffix("(?:C|$)")
    counts = {"": (1, 1), "{2}": (2, 2), "?": (0, 1), "{1,3}": (1, 3), "{0,2}": (0, 2)}
    parts = re.findall(r"(\[\w+]|[\w.])(\?|{.*?})?", body)
    elements = tuple(Element(place.replace(".", "X"), *counts[count]) for place, count in parts)
    form = Pattern(elements, at_start=body.startswith("^"), at_end=body.endswith("$"))
    return [form] if body == regex else [form._replace(at_end=True), form._replace(elements=(*elements, Element("C")))]


def conserved(top, bottom, kind, regex):
    if kind == "include_substring":
        alignment = Alignment(top.replace("-", ""), bottom.replace("-", ""), top, bottom, "protein")
        return alignment.conserves(kind, forms_of(regex), mismatches=0)
    paired = [at for at, column in enumerate(zip(top, bottom, strict=True)) if "-" not in column]
    if kind.endswith("subsequence"):
        columns = "".join(COLUMNS.get("".join(sorted(top[at] + bottom[at])), top[at]) for at in paired)
        return spread_matches(regex, columns, 0 in paired, len(top) - 1 in paired)

    def holds(row, start, stop):
        before = len(row[:start].replace("-", ""))
        return "-" not in row[start:stop] and matches(regex, row.replace("-", ""), before, before + stop - start)

    return any(holds(top, *span) and holds(bottom, *span) for span in combinations(range(len(top) + 1), 2))


@given(st.text(RESIDUES, min_size=2, max_size=4), st.text(RESIDUES, min_size=3, max_size=5), chosen_patterns)
def test_the_alignment_matches_brute_force(x, y, chosen):
    def meets(rows):
        return all(conserved(*rows, kind, regex) == kind.startswith("include") for kind, (_, regex) in chosen)

    def score(rows):
        return oracle.score_rows(*rows, lambda a, b: 5 if a == b else -4, 2, 1, "free")

    best = next(map(score, filter(meets, sorted(oracle.alignments(x, y), key=score, reverse=True))), None)
    for algorithm in "gotoh", "gotoh-reference":
        result = align(
            x, y, alphabet="protein", match=5, gap_open=2, gap_extend=1, algorithm=algorithm, **keywords_of(chosen)
        )
        assert result.score == best
        assert check_result(result.to_dict()) == (best is not None and meets((result.alignment.x, result.alignment.y)))


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ("G^AATTC", "GAATTC"),
        ("G^AATT_C", "GAATTC"),
        ("CATG^", "CATG"),
        ("(8/13)GACNNNNNNGTC(13/8)", "GACNNNNNNGTC"),
        ("GCGC(-1/-3)", "GCGC"),
        ("5'-GTG YCA GC-3'", "GTGYCAGC"),
        ("5\u2032\u2013gtg(c/t)cagc\u20133\u2019", "GTGYCAGC"),
        ("GAITTC", "GANTTC"),
        ("C[AG]G", "CRG"),
        ("G{A}[ACGT]", "GBN"),
        ("G-A(2)-T(2,2)-C.", "GAATTC"),
        ("enzyme:EcoRI", "GAATTC"),
        ("ENZYME: hinfi", "GANTC"),
        ("enzyme:EcoRI-HF", "GAATTC"),
    ],
)
def test_notations_that_agree_get_the_same_solver_and_no_notice(strlcs, write, written, plain):
    assert parse_motif(clean_motif(written), "dna") == parse_motif(plain, "dna")
    write("motif", written + "\n")
    pair = [
        "solve",
        "--literal",
        "TGAATTCRGACGGATCCGCA",
        "TGAATTCRGACGGATCCGCA",
        "--alphabet",
        "dna",
        "--format",
        "tsv",
    ]
    assert strlcs(*pair, "-p", written) == strlcs(*pair, "-P", "motif") == strlcs(*pair, "-p", plain)
    assert strlcs(*pair, "-q", written) == strlcs(*pair, "-q", plain)


def test_protein_codes():
    accepted = ["".join(sorted(place)) for place in parse_motif("BZJ[IL]*", "protein").places]
    assert accepted == ["BDN", "EQZ", "IJL", "IJL", "*"]
    assert set("BZU") <= parse_motif("{P}", "protein").places[0]
    assert not set("PX*") & parse_motif("{P}", "protein").places[0]


def test_text_stays_literal():
    assert solve("x(2)-<", "ax(2)-<", include="x(2)-<", alphabet="text").length == 6


@pytest.mark.parametrize(
    ("motif", "words"),
    [
        ("C-x(2,4-C", ["character 4", "C-x HERE (2,4-C", "a count follows"]),
        ("C-x(4,2)-C", ["smaller count first"]),
        ("Cx{2,4}C", ["HERE {2,4}C", "parentheses"]),
        ("N{P[ST]", ["character 2", "bracket"]),
        ("GAATT.", ["no wildcard"]),
        ("^MKL", ["Write < for the start"]),
        ("M<K", ["only at the start"]),
        ("L[G>]K", ["only in the last"]),
        ("G/AATTC", ["a cut or a choice"]),
        ("GG(1/5)TC", ["before or after"]),
        ("3'-GAATTC-5'", ["Reverse the order"]),
        ("A+", ["a repeat is written as a count"]),
        ("A%", ["'%' has no meaning"]),
        ("x(0,3)", ["optional"]),
        ("x(9999999)", ["10,000"]),
        ("Esp3I", ["write enzyme:Esp3I"]),
        ("enzyme:Bsa1", ["Did you mean BsaI?"]),
        ("enzyme:HindII1I", ["HindIII"]),
        ("enzyme:BsaI BsmBI", ["one enzyme"]),
    ],
)
def test_an_error_shows_the_place_and_never_advises_dropping_a_mark(strlcs, motif, words):
    outcome = strlcs("solve", "--literal", "ACGT", "ACGT", "-p", motif)
    assert outcome.is_refusal("--include", *words), outcome.err
    assert not re.search("Remove|--alphabet text", outcome.err)


@settings(max_examples=5 * settings().max_examples)
@given(patterns(), st.integers(0, 2**32), st.sampled_from(list(KEYWORDS.values())), st.sampled_from([solve, align]))
def test_mangled_motifs_give_a_result_or_our_error(pattern, seed, keyword, function):
    rng = random.Random(seed)
    text = list(rng.choice([pattern[0], pattern[0], "5'-GG^TC(1/5)-3'", "enzyme:BsaI"]))
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(text) + 1)
        text[at : at + rng.randint(0, 2)] = rng.choices("[]{}()<>^,./-'*:0159xAI \n\u00df\u0663", k=rng.randint(0, 2))
    try:
        result = function("ACGDNCC", "CGDNACC", alphabet=rng.choice(["auto", "protein"]), **{keyword: "".join(text)})
    except StrlcsError as error:
        assert len(str(error)) < 400
    else:
        check_result(result.to_dict())


def test_ranges_that_explode_are_refused():
    x = letters(random.Random(0), 3000)
    with pytest.raises(LimitError, match="too many lengths"):
        align(x, x, include="A-x(0,2000)-C-x(0,2000)-G")


def test_an_enzyme_needs_dna():
    with pytest.raises(InputError, match="site in DNA"):
        solve("MEEP", "MEEP", exclude_substring="enzyme:BsaI")


def test_every_enzyme_parses():
    for enzyme in AllEnzymes:
        assert clean_motif(f"enzyme:{enzyme}") == f"enzyme:{enzyme}"
        motif, site = parse_motif(f"enzyme:{enzyme}", "dna"), enzyme.site.split("|")[0]
        assert first_occurrence(motif, site) and first_occurrence(motif, str(Seq(site).reverse_complement()))


@pytest.mark.parametrize(
    "enzyme",
    [
        *random.Random(0).sample(sorted((e for e in AllEnzymes if 4 <= e.size <= 9), key=str), 25),
        AllEnzymes.get("BsaI"),
    ],
    ids=str,
)
def test_biopython_finds_no_site_in_a_result_that_excludes_it(enzyme):
    rng = random.Random(str(enzyme))
    site = "".join(rng.choice(oracle.BASES[code]) for code in enzyme.site.split("|")[0])
    x = "".join(letters(rng, 60) + each for each in (site, oracle.reverse_complement(site), site, ""))
    assert enzyme.search(Seq(x))
    result = solve(x, x, exclude_substring=f"enzyme:{enzyme}")
    assert (enzyme.search(Seq(result.lcs)), result.length >= 0.9 * len(x)) == ([], True)


def test_a_primer_without_letters_is_refused(strlcs):
    pair = "--literal", "ACGT", "ACGT", "-p", "5'--3'"
    assert strlcs("align", *pair).is_refusal("--include", "empty")
    assert strlcs("solve", *pair).is_refusal("has no letter")
