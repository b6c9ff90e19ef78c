"""Primers, final stops and PROSITE lines mean what the person who pastes them means."""

import random
import re
import subprocess
import warnings

import pytest

from strlcs_cli import align, solve
from strlcs_cli.model import Motif
from strlcs_cli.motifs.finding import find_occurrences, first_occurrence, is_subsequence
from strlcs_cli.motifs.notation import parse_motif
from strlcs_cli.motifs.syntax import clean_motif

import oracle

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FLAGS = {
    "include_substring": "-p",
    "exclude_subsequence": "-q",
    "include_subsequence": "--include-subsequence",
    "exclude_substring": "--exclude-substring",
}
ENTRY = """ID   ASN_GLYCOSYLATION; PATTERN.
AC   PS00001;
DT   01-APR-1990 CREATED; 01-APR-1990 DATA UPDATE.
DE   N-glycosylation site.
PA   N-{P}-
PA   [ST]-{P}.
CC   /SKIP-FLAG=TRUE; /VERSION= 1
//
"""


def word(rng, letters, shortest, longest):
    return "".join(rng.choices(letters, k=rng.randint(shortest, longest)))


@pytest.mark.parametrize("written", ["primer:GGAYTI", "Primer: 5'-gga (c/t)ui-3'", "PRIMER:5\u2032 GGA [CT]TN 3\u2032"])
def test_a_primer_as_it_is_ordered(strlcs, write, written):
    pair = "--literal", "CCTAGTCCA", "CCTAGTCCA"
    for command in "solve", "align":
        for given in ("-p", written), ("-P", write("primer.fa", f">806R\n{written}\n")), ("-P", write("bare", written)):
            assert strlcs(command, *pair, *given, "--json").json["sites"] == [{"x": [3, 8], "y": [3, 8]}]
        assert "on either strand" in strlcs(command, *pair, "-p", written).out
        write("result.json", strlcs(command, *pair, "-p", written, "--json").out)
        assert strlcs("verify", "result.json").status == 0


@pytest.mark.parametrize("kind", FLAGS)
def test_a_primer_is_either_strand_in_every_kind(strlcs, kind):
    rng = random.Random(1)
    for _ in range(25):
        x, y, primer = word(rng, "ACGT", 4, 7), word(rng, "ACGT", 4, 7), word(rng, "ACGTR", 2, 3)
        strands = primer, primer[::-1].translate(str.maketrans("ACGTR", "TGCAY"))
        holds = {z: any(oracle.holds(z, kind, each) for each in strands) for z in oracle.common(x, y)}
        best = max((len(z) for z in holds if holds[z] == kind.startswith("include")), default=None)
        assert strlcs("solve", "--literal", x, y, FLAGS[kind], f"primer:{primer}", "--json").json["length"] == best


@pytest.mark.parametrize(
    ("motif", "words"),
    [
        ("primer:", "needs the primer's letters"),
        ("primer:KDEL", "'E' is not a nucleotide code"),
        ("primer:/5Phos/ACGT", "modification"),
        ("primer:A*C*GT", "modified bonds"),
        ("primer:ACGT", "compared as protein"),
        *((motif, "write [*]") for motif in ["C-x*-C", "Cx*C", "C[ST]*C", "C{P}*C", "C-A*-C", "A*-C"]),
        *((motif, "x(0,20)") for motif in ["C-x+-C", "C.*C", "C[ST]+", "CA?C"]),
        ("DE   N-glycosylation site.", "PA lines"),
        ("PA   R-G-D. PA   K-D-E-L.", "several patterns"),
        ("PA GK", "several words"),
    ],
)
def test_what_would_be_misread_is_refused(strlcs, write, motif, words):
    for given in ("-p", motif), ("-P", write("motif", motif)):
        outcome = strlcs("solve", "--literal", "MCKLCE", "MCKLCE", *given)
        assert outcome.status == 1
        assert words in outcome.err


@pytest.mark.parametrize(
    ("written", "canonical"),
    [
        *((f"PA{gap}N-{{P}}-[ST]-{{P}}.", "N{P}[ST]{P}") for gap in ["   ", " ", "\t"]),
        *((f"PA   N-{{P}}-{gap}PA   [ST]-{{P}}.", "N{P}[ST]{P}") for gap in ["\n", "\r\n", " "]),
        (ENTRY, "N{P}[ST]{P}"),
        ("P A G K", "PAGK"),
        ("P-A-G", "PAG"),
        *((stop, "KDEL*") for stop in ["KDEL*", "K-D-E-L-*", "K-D-E-L*", "KDEL[*]"]),
        ("K[DE]X*", "K[DE]X*"),
        ("C-x-[*]-C", "CX*C"),
        ("C-[X*]-C", "C[X*]C"),
    ],
)
def test_line_codes_and_real_stops_are_understood(strlcs, write, written, canonical):
    for given in ("-q", written), ("-Q", write("motif", written)):
        outcome = strlcs("solve", "--literal", "MKLE", "MKLE", *given, "--json")
        assert (outcome.json["constraints"]["exclude_subsequence"], outcome.err) == ([canonical], "")
    assert clean_motif(canonical) == canonical


@pytest.mark.parametrize(
    ("motif", "body"), [("KL>", "KL"), ("L*>", r"L\*"), ("<KL(1,2)>", "^KLL?"), ("Kx(0,1)>", "K[KL]?")]
)
def test_a_final_stop_lies_after_the_end(strlcs, write, motif, body):
    rng, regex = random.Random(2), re.compile(body + r"(?=\*?$)")
    parsed = parse_motif(clean_motif(motif), "protein")
    as_before = Motif(tuple(form._replace(stop_letter="") for form in parsed.forms))

    def holds(z, kind):
        if kind.endswith("substring"):
            return bool(regex.search(z))
        return is_subsequence(parse_motif(clean_motif(motif), "protein", kind), z)

    for _ in range(20):
        x, y = (word(rng, "KKLL*", 1, 6) + rng.choice(["*", "*", ""]) for _ in "xy")
        found = find_occurrences(parsed, x)
        assert bool(found) == bool(regex.search(x))
        assert first_occurrence(parsed, x) == min(found, key=lambda span: (span.stop, len(span)), default=None)
        assert find_occurrences(as_before, x) == [span for span in found if span.stop == len(x)]
        for kind, flag in FLAGS.items():
            lengths = (len(z) for z in oracle.common(x, y) if holds(z, kind) == kind.startswith("include"))
            outcome = strlcs("solve", "--literal", x, y, "--alphabet", "protein", flag, motif, "--json")
            assert outcome.json["length"] == max(lengths, default=None)
            assert strlcs("verify", write("result.json", outcome.out)).status == 0


@pytest.mark.parametrize("anchored", [False, True])
@pytest.mark.parametrize("stop", ["*", ""])
def test_the_lcs_keeps_the_stop_and_the_site_does_not(anchored, stop):
    result = solve("MKLLVAKDEL*", "MKLIVAKDEL" + stop, include="KDEL>", anchored=anchored)
    assert (result.lcs, result.motif.lcs, result.sites[0].x) == ("MKLVAKDEL" + stop, (6, 9), (7, 10))
    assert align("MKLLVAKDEL*", "MKLIVAKDEL" + stop, include="KDEL>").sites == result.sites
    ends = [is_subsequence(parse_motif("KL>", "protein", "include_subsequence"), z) for z in ("KAL*", "KL**", "KLA*")]
    assert ends == [True, False, False]


@pytest.mark.parametrize("command", ["solve", "align"])
@pytest.mark.parametrize(
    ("arguments", "strands"),
    [
        ("TTTGAGACCAAC TTTGAGACCAAC -p enzyme:BsaI", "--"),
        ("TTTGGTCTCAAC TTTGGTCTCAAC -p enzyme:BsaI", "++"),
        ("TTTGAGACCAAC GTTGGTCTCAAA -p enzyme:BsaI --strand reverse", "-+"),
        ("TTTGGTCTCAAC GTTGAGACCA -p primer:GGUCUC --strand reverse", "+-"),
        ("CAACTTTGAGAC TTTGAGACCAAC -p primer:GGTCTC --x-region 5-4", "---"),
        ("TTGAATTCAC GTGAATTCAA -p enzyme:EcoRI --strand reverse", "+-"),
    ],
)
def test_bed_has_the_strand_of_the_published_site(strlcs, command, arguments, strands):
    lines = strlcs(command, "--literal", *arguments.split(), "--format", "bed").out.splitlines()
    assert "".join(line[-1] for line in lines) == strands


@pytest.mark.parametrize("arguments", ["solve TTGAGTACCA TTGAGACCA", "align TTGAGTCCA TTGAGACCA --mismatches 1"])
def test_bed_has_the_strand_of_an_inexact_site(strlcs, arguments):
    lines = strlcs(*arguments.split(), "--literal", "-p", "enzyme:BsaI", "--format", "bed").out.splitlines()
    assert [line[-1] for line in lines] == ["-", "-"]


@pytest.mark.needs("bedtools")
@pytest.mark.parametrize("name", ["track1", "Tracker", "browser_2", "backtrack"])
def test_an_id_that_bedtools_skips_is_noticed(strlcs, write, name):
    outcome = strlcs("align", write("pair.fa", f">{name}\nAACGTC\n>y\nAACGTC\n"), "-p", "CGT", "--format", "bed")
    merged = subprocess.run(["bedtools", "merge"], input=outcome.out, capture_output=True, text=True, check=True)
    assert ("bedtools" in outcome.err) == (name not in merged.stdout)


@pytest.mark.parametrize(
    ("compare", "options"), [(solve, {}), (solve, {"anchored": True}), (align, {}), (align, {"mismatches": 1})]
)
def test_hints_at_the_other_strand_are_true_and_complete(compare, options):
    rng, hinted = random.Random(3), 0
    for _ in range(150):
        x, y = word(rng, "ACGT", 6, 12), word(rng, "ACGT", 6, 12)
        motifs = [word(rng, "ACGT", 2, 4) for _ in range(rng.randint(1, 2))]

        def is_feasible(include, strand="forward", pair=(x, y)):
            return compare(*pair, include=include, strand=strand, **options).status == "optimal"

        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            if is_feasible(motifs):
                continue
        notices = [str(each.message) for each in caught]
        assert any("Try --strand both" in each for each in notices) == is_feasible(motifs, "both")
        if hint := next((each for each in notices if "primer:" in each), None):
            hinted += 1
            advised = [f"primer:{each}" if each in re.findall(r"primer:(\w+)", hint) else each for each in motifs]
            assert is_feasible(advised, "both" if "--strand both" in hint else "forward")
        else:
            assert not is_feasible([oracle.reverse_complement(motifs[0]), *motifs[1:]])
    assert hinted
