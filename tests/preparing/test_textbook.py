"""The strings and digits of a textbook get the paper's answer, and real proteins keep their degenerate motifs."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from strlcs_cli import InputError, align, solve, solve_many
from strlcs_cli.verifying import check_result

from sequences import fasta

CASES = [
    ("ABCBDAB", "BDCABA", "B", "DA", 4, (2, 1, 1, 1)),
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


WORD, MOTIF = st.text("abcj", min_size=1, max_size=10), st.text("abcj", min_size=1, max_size=3)


@settings(max_examples=2 * settings().max_examples)
@given(WORD, WORD, MOTIF, MOTIF)
def test_words_get_the_answer_of_the_text_alphabet(strlcs, x, y, p, q):
    command = "solve", "--literal", x, y, "-p", p, "-q", q, "--json"
    detected = strlcs(*command).json
    could_be_dna = "j" not in x + y and any(10 * word.count("b") <= len(word) for word in (x, y))
    assert (detected["alphabet"] == "dna") == could_be_dna
    if not could_be_dna or "b" not in p + q:  # in DNA, B stands for C, G or T
        assert answer(detected) == answer(strlcs(*command, "--alphabet", "text").json)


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
