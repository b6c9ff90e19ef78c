"""The strings and digits of a textbook get the paper's answer, and real proteins keep their degenerate motifs."""

import json
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from strlcs_cli import InputError, align, solve, solve_family, solve_many
from strlcs_cli.verify import check_result

from sequences import fasta, letters

CASES = [
    ("ABCBDAB", "BDCABA", "B", "DA", 4, (2, 1, 1, 1)),
    ("aabcacbaca", "aacbacacca", "ac", "bb", 8, (2, 2, 1, 1)),
    ("XMJYAUZ", "MZJAWXU", "JA", "X", 4, (3, 3, 1, 1)),
    ("banana", "ANANAS", "nan", "b", 5, (3, 2, 1, 1)),
    ("banana", "ananas", "b", "s", None, None),
    ("0110100", "1001011", "01", "000", 4, (1, 2, 1, 2)),
    ("(()())", "(a)()", "()", "((", 3, (1, 1, 1, 2)),
]


def answer(result):
    return result["length"], result["split"] and tuple(result["split"].values())


@pytest.mark.parametrize(("x", "y", "p", "q", "length", "split"), CASES)
def test_the_command_batch_and_python_agree(strlcs, write, x, y, p, q, length, split):
    outcome = strlcs("solve", "--literal", x, y, "-p", p, "-Q", write("q", f"{q}\n"), "--json")
    assert (outcome.json["alphabet"], answer(outcome.json)) == ("text", (length, split))
    assert "compared as text" in outcome.err
    check_result(outcome.json)
    with pytest.warns(UserWarning, match="compared as text"):
        assert solve(x, y, include=p, exclude=q).to_dict() == outcome.json
    if x.isalpha():
        batch = strlcs("batch", write("in", fasta([("x", x), ("y", y)])), "-p", p, "-q", q, "--format", "jsonl")
        assert json.loads(batch.out) == outcome.json


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=6 * settings().max_examples)
@given(st.sampled_from(["ab", "aaabccc", "ABCD", "aaaccccd", "abcdef", "abcj", "01"]), st.integers(0, 2**32))
def test_textbook_strings_get_the_answer_of_the_plain_reference(symbols, seed):
    rng = random.Random(seed)
    x, y, p, q = (letters(rng, rng.randint(1, most), symbols) for most in (12, 12, 2, 3))
    found = solve(x, y, include=p, exclude=q)
    expected = solve(x, y, include=p, exclude=q, alphabet="text", algorithm="cubic-reference")
    assert (found.length, found.split) == (expected.length, expected.split)


def test_codes_stay_codes_beside_other_letters():
    assert solve("ACGTACGGAT", "ACGTACGGAT", include="GBA").lcs == "ACGTACGGAT"
    assert solve("MEKDL", "MEKDL", include="KB").lcs == "MEKDL"
    assert solve("ACCA", "ACCA", include="B", strand="both").alphabet == "dna"
    assert solve_family(["ACCAC", "ACCA", "AGCA"], include="B").alphabet == "dna"
    with pytest.warns(UserWarning, match="only the letters A to F"):
        assert solve_family(["ACCAC", "ACCA", "ABCA"], exclude="B").lcs == "ACA"


def test_in_a_file_a_run_of_a_and_c_is_dna(strlcs, write):
    assert strlcs("solve", write("in", fasta([("a", "AAAC"), ("b", "AAC")])), "-p", "B", "--json").json["length"] == 3


@pytest.mark.parametrize(
    ("x", "options", "alphabet", "notice"),
    [
        ("MKGAGKTGVLEQWBDFPIYHRSTNACMKLV", "-p GXGXXG", "protein", ""),
        ("GAGBTGE", "-p GXGXXG --alphabet protein", "protein", ""),
        ("GAGBTGE", "-p GAG", "protein", ""),
        ("GAGBTGE", "-p G-x-G", "protein", "--alphabet text"),
        ("GAGBTGE", "-p B -q [AG]W", "protein", "--alphabet text"),
        ("GAGBTGE", "--exclude-substring x", "text", "--alphabet protein"),
        ("XYXXYA", "-q X", "protein", "--alphabet text"),
        ("ACGUACGUAB", "-p B", "dna", ""),
        (" ", "", "dna", ""),
    ],
)
def test_other_pairs_keep_their_alphabet(strlcs, x, options, alphabet, notice):
    outcome = strlcs("solve", "--literal", x, x, *options.split(), "--json")
    assert (outcome.json["alphabet"], bool(outcome.err)) == (alphabet, bool(notice))
    assert notice in outcome.err


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_each_pair_of_a_stream_has_its_own_alphabet():
    results = solve_many([("ac1", "011"), ("acgt", "agt"), ("acgt", "12"), ("abba", "jab")], exclude="bbb")
    assert [(each.alphabet, each.lcs) for each in results] == [
        ("text", "1"),
        ("dna", "AGT"),
        ("text", ""),
        ("text", "AB"),
    ]
    assert align("ABCBDAB", "BDCABA", include="B").alphabet == "protein"
    with pytest.raises(InputError, match="--alphabet text"):
        align("0110", "101")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("digits digits", "--alphabet text"),
        ("--literal ACGT ACGT -p 01", "--alphabet text"),
        ("--literal 011 01 --alphabet dna", "--alphabet text"),
        ("--literal 011 01 --strand both", "Leave --strand out"),
    ],
)
def test_digits_are_never_dropped_in_silence(strlcs, write, arguments, words):
    write("digits", "0110100\n")
    assert strlcs("solve", *arguments.split()).is_refusal(words)
