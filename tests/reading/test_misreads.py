"""What has one sensible reading is read that way, and what has two is an error that names both."""

import random
import re
import subprocess
import textwrap
import tracemalloc

import pytest
from Bio.SeqUtils import seq3
from hypothesis import given, settings
from hypothesis import strategies as st

from strlcs_cli import InputError, align, solve
from strlcs_cli.reading import ReadingOptions, read_motifs
from strlcs_cli.reading.layout import ONE_LETTER
from strlcs_cli.reading.report import REMEMBERED_IDS, SeenIds

from sequences import EXAMPLES, fasta, letters, load

PROTEIN = "ACDEFGHIKLMNPQRSTVWY"
NAMES = ["human", "rat", "yak", "seq1", "Mus musculus", "P69905.2", "NA", "A/duck/1"]
SEEDED = st.integers(0, 2**32).map(random.Random)
many_examples = settings(max_examples=4 * settings().max_examples)
GENE = letters(random.Random(1), 600)


@pytest.fixture
def read(write):
    """The letters of each record or motif, and all that was said."""

    def read_file(content, alphabet="auto", is_motif=False):
        said, path = [], str(write("in", content))
        options = ReadingOptions(alphabet, said.append)
        try:
            if is_motif:
                return [each.in_proteins or each.spelling for each in read_motifs(path, options)], " ".join(said)
            return [each.letters for each in load(path, options)], " ".join(said)
        except InputError as error:
            return None, str(error)

    return read_file


def wrapped(text, width):
    return "".join(text[at : at + width] + "\n" for at in range(0, len(text), width))


def as_table(rng, named):
    separator, quote = rng.choice(["\t", ",", ";", " ", "   ", ", ", "|"]), rng.choice(["", "", '"'])
    rows = [("name", "sequence")] * rng.randint(0, 1) + named
    order, more = rng.choice([1, 1, -1]), ["a note"] * (separator.strip(" ") != "" and rng.random() < 0.3)
    return "".join(separator.join(f"{quote}{cell}{quote}" for cell in [*row[::order], *more]) + "\n" for row in rows)


def as_codes(rng, text):
    case, between = rng.choice([(str, ""), (str, "-"), (str, " "), (str.upper, "-"), (str.lower, " ")])
    return between.join(case(seq3(letter)) for letter in text)


def ways_to_save(rng, named, is_protein):
    """Each with the words of which a message must have one, unless the file reads as the clean one."""
    width = rng.choice([rng.randint(1, 130), 60, 80])
    yield "".join(f">{name}\n{wrapped(text, width)}" for name, text in named), []
    yield "".join(f">{name}\n{' '.join(textwrap.wrap(text, 10))}\n" for name, text in named), []
    yield "".join(text + rng.choice(["\n", "\n\n", "\r\n"]) for _, text in named), ["one sequence or several"]
    yield " ".join(text for _, text in named), ["several words"]
    yield (
        as_table(rng, named),
        ["table", "several words", "one sequence or", "of the motif"],
    )
    yield "".join(f">{name} {text}\n" for name, text in named), ["the header ends in"]
    if is_protein:
        yield "".join(f">{name}\n{wrapped(as_codes(rng, text), width)}" for name, text in named), []


@many_examples
@given(st.sampled_from(["ACGT", PROTEIN]), st.booleans(), SEEDED)
def test_any_way_to_save_gives_the_clean_result_or_names_the_cause(read, alphabet, is_motif, rng):
    sizes = range(13, 30) if is_motif else range(31, 59) if rng.random() < 0.5 else range(81, 200)
    lengths = rng.choice([rng.sample(sizes, rng.randint(2, 6)), [rng.choice(sizes)] * rng.randint(2, 6)])
    named = [(name, letters(rng, size, alphabet)) for name, size in zip(rng.sample(NAMES, 6), lengths, strict=False)]
    for content, causes in ways_to_save(rng, named, alphabet == PROTEIN):
        found, said = read(content, is_motif=is_motif)
        is_refused = found is None and any(cause in said for cause in causes)
        assert is_refused or found == [text for _, text in named], (content, said)
        assert causes or not said or "three-letter codes, one residue" in said, (content, said)


@given(st.integers(1, 130), st.integers(1, 600))
def test_lines_without_a_header_are_joined_only_if_plainly_wrapped(read, width, length):
    found, said = read(wrapped(GENE[:length], width))
    is_plain = length <= width or (length % width and (width in (60, 70, 80) or 120 <= 3 * width < length))
    assert (found, bool(said)) == (([GENE[:length]], False) if is_plain else (None, True))


def test_position_numbers_show_that_lines_are_one_sequence(read):
    assert read(f"  1 {GENE[:60]}\n 61 {GENE[60:120]}\n") == ([GENE[:120]], "")
    assert read(f"1 {GENE[:60]}\n2 {GENE[60:120]}\n")[0] is None


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.fast[aq]")), ids=lambda path: path.name)
def test_the_examples_are_quiet(read, path):
    assert read(path.read_bytes())[1] == ""


@pytest.mark.parametrize(
    "content",
    [
        f">{GENE[:250]}\n{GENE[:250]}\n",  # as DADA2 names its variants
        f"@r 1:N:0:{GENE[:10]}+{GENE[10:20]}\nACGT\n+\nIIII\n",
        f">amplicon from primer {GENE[:25]}\n{GENE[100:]}\n",
        ">p hypoxanthine phosphoribosyltransferase\nM K V L E\n",
        ">p\nMETLEKVLE\n>q\nALAGLY\n",
        "ATG GCC AAA\n",
        "ATG\tGCC\tAAA\n",
        ">a\nACGT AC GGGTT\n",
        ">p\nAAAMKVLEHG KKVADALTNA VA\n",
        f">asv sequence={GENE[:60]}\n{GENE[100:]}\n",
    ],
)
def test_what_has_one_reading_is_quiet(read, content):
    assert read(content)[1] == ""


@pytest.mark.parametrize(
    ("content", "found", "words"),
    [
        (">a\nSequence unavailable\n>b\nMK\n", ["", "MK"], "its sequence is unavailable"),
        (">a\nNo UTR is annotated for this transcript\n", [""], "unavailable"),
        (">a\n>b\nMK\n>c\n", ["", "MK", ""], "2 records are like that"),
        (f">a 1:N:0:{GENE[:8]}\n>b {GENE[:16]}\n\n>c\nAC\n", ["", "", "AC"], "has no letters"),
        (f">c\nAC\n>a {GENE[:57]}\n{GENE[57:]}\n", None, "line 3: the header ends in what may be letters"),
        (">a MKVLEHG\n>b MKVLE\n", None, "line 1: the header ends in"),
        (f">a|{GENE[:20]}\n\n", None, "line 1: the header ends in"),
        (">a\nMKV\nthe cat sat\n", None, "line 3: the sequence has words"),
        (">a\nH-Arg-Gly-Asp-OH\n", None, "resembles three-letter codes"),
        (">a\nMETALAGLYLYS\n", None, "resembles three-letter codes"),
        (">a\nMet Ala Gly Lys Leu\n1               5\nSer Ter\n", ["MAGKLS*"], "three-letter codes, one residue"),
        (f"rat {GENE[:50]}\n", None, "several words"),
        ("@a\nAC\n+\nII\n--\n@b\nGT\n+\nII\n", ["AC", "GT"], ""),
        (">a\nAC?T\n", None, "Write N"),
    ],
)
def test_what_is_read_and_what_is_said(read, content, found, words):
    got, said = read(content)
    assert (got, words in said, bool(said)) == (found, True, bool(words))


@pytest.mark.parametrize(
    ("content", "is_asked"),
    [
        ("@a\nACGT\n+\nII\n", True),
        ("@a\nACGT\n", True),
        ("@a\nACGT\n+\nII\n@b\nAC\n+\nII\n", False),
        ("@a\nACGT\n+\nIIIII\n", False),
        ("@a\nACGT\n+b\nIIII\n", False),
        ("@a\nACGT\n+\nIIII\nstray\n", False),
    ],
)
def test_truncation_is_suspected_only_at_the_end(read, content, is_asked):
    found, said = read(content)
    assert (found, "whole" in said) == (None, is_asked)


@pytest.mark.parametrize(
    ("content", "advice", "mended"),
    [
        ("ACG\n\nTTTT\n", "one on each line: (.*)", ["ACG", "TTTT"]),
        ("ACG\nTTTT\n", "through: (.*) For one on", ["ACGTTTT"]),
        ('"a b","ACG"\nrat\tTTTT\n', "through: (.*)", ["ACG", "TTTT"]),
        ("@a\nACG\n+c\nIII\n@b\nTTTT\n+\nIIII\n", "mends it: (.*)", ["ACG", "TTTT"]),
    ],
)
def test_the_advised_one_liner_works(read, content, advice, mended):
    command = re.search(advice, read(content)[1])[1]
    done = subprocess.run(command, shell=True, input=content, capture_output=True, text=True, check=True)
    assert read(done.stdout) == (mended, "")


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("the cat sat", "has words"),
        ("H-Gly-Ala-OH", "three-letter codes"),
        ("H-Gly-OH", "three-letter codes"),
        *((name, "name of a file") for name in ["human.fasta", "data/seq1.fa.gz", "HUMAN.FA", "reads.fq"]),
        ("caf\udce9", "not UTF-8"),
    ],
)
def test_a_typed_sequence_with_two_readings(strlcs, typed, words):
    assert strlcs("solve", "--literal", typed, "MKVLE").is_refusal("X: ", words)
    with pytest.raises(InputError, match=words):
        solve(typed, "MKVLE")


@pytest.mark.parametrize("typed", ["ac.gt", "ACG T", "a-c~gt", "AC\nGT\n", "1 acgt"])
def test_a_typed_sequence_with_one_reading(strlcs, typed):
    assert strlcs("solve", "--literal", typed, "ACGT", "--json").json["lcs"] == "ACGT"


def test_the_three_letter_codes_are_biopython_s():
    assert {code: seq3(letter).upper() for code, letter in ONE_LETTER.items()} == {code: code for code in ONE_LETTER}


@pytest.mark.parametrize("compare", [solve, align])
@pytest.mark.parametrize(("written", "motif"), [("Arg-Gly-Asp", "RGD"), ("ARG TYR", "RY"), ("Gly-x(2)-Leu", "GX(2)L")])
def test_codes_in_a_motif_are_residues_only_for_proteins(compare, written, motif):
    with pytest.warns(UserWarning, match="three-letter codes"):
        result = compare("MEFRGDYLRY", "MEFRGDYLRY", include=written)
    assert (result.constraints.include_substring, result.status) == ((motif,), "optimal")
    assert compare("CAAGTCGA", "CAAGTCGA", include="ARG TYR").sites[0].x == (2, 7)


def test_text_in_two_cases(strlcs):
    assert "differ in case" in strlcs("solve", "--literal", "AC?T", "ac?t", "--alphabet", "text").err
    assert strlcs("solve", "--literal", "Abc", "abc", "--alphabet", "text").err == ""


def test_full_ids(strlcs, write):
    write("flu", fasta([("A/New York/1", GENE), ("A/New York/2 ", GENE[5:])]))
    assert "--full-ids" in strlcs("batch", "flu").err
    assert strlcs("solve", "flu", "--x-id", "A/New").is_refusal("--full-ids")
    outcome = strlcs("solve", "flu", "--full-ids", "--x-id", "A/New York/2", "--json")
    assert (outcome.json["x"]["id"], outcome.json["y"]["id"], outcome.err) == ("A/New York/2", "A/New York/1", "")
    assert "SN:A/New%20York/1" in strlcs("batch", "flu", "--full-ids", "--align", "--format", "sam").out


def test_equal_headers_are_not_mended_by_full_ids(read):
    assert read(">a b\nAC\n>a b\nGT\n")[1].endswith("Give each its own.")


def test_records_that_are_not_used_get_no_notice(strlcs, write):
    write("in", fasta([("a", GENE), ("b", GENE), ("c", ""), ("c", "Sequence unavailable")]))
    assert strlcs("solve", "in", "--x-id", "a", "--y-id", "b").err == ""


@pytest.mark.parametrize("repeated", [0, 6 * REMEMBERED_IDS - 2])
def test_ids_that_repeat_from_the_start_or_soon_are_seen_in_bounded_memory(repeated):
    seen = SeenIds()
    tracemalloc.start()
    for start in range(0, 6 * REMEMBERED_IDS, 600):
        seen.add([f"r{number}" for number in range(start, start + 600)], [""] * 600)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (seen.repeated, peak < 400 * REMEMBERED_IDS) == (None, True)
    seen.add([f"r{repeated}"], [""])
    assert seen.repeated == f"r{repeated}"


def test_a_name_of_bases_does_not_hide_a_table(read):
    found, said = read(f"{GENE[:40]} NA\n{GENE[40:80]} A/duck/1\n")
    assert (found, "table" in said) == (None, True)
