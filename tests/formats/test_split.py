"""The table says what the split means for the pair at hand, or why there is none."""

import re

import pytest

PAIR = "solve", "--literal", "TTGACGTACA", "GACGTACA"


def words(outcome):
    rows = re.search(r"│ Split .*\n((?:│  .*\n)*)", outcome.out)[1]
    return " ".join(rows.replace("│", " ").split())


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (
            "-p GT -q ACGAA",
            "P starts at position 6 of X and 4 of Y. The LCS has 2 letters before P, and 3 letters after it. "
            "Before P, it avoids Q[1..1] = A. After P, it avoids Q[1..5] = ACGAA.",
        ),
        ("-p GA", "P starts at position 3 of X and 1 of Y. The LCS has no letters before P, and 6 letters after it."),
        (
            "-p AC -q T(2)[CT] --length-only",
            "P starts at position 4 of X and 2 of Y. The LCS has 6 letters besides those of P. "
            "Before P, it avoids Q[1..1] = T. After P, it avoids Q[1..3] = TT[CT].",
        ),
        (
            "-p ACG -q CTT --algorithm quartic",
            "P ends by position 6 of X and 4 of Y. The LCS has 1 letter before P, and 4 letters after it. "
            "Up to the end of P, it avoids Q[1..2] = CT. After P, it avoids Q[2..3] = TT.",
        ),
        ("-p CG --strand reverse --x-region 4-7", "P starts at position 5 of X and 4 of Y."),
        ("-p CG -q enzyme:EcoRI", "Q[1..3] = GAA. After P, it avoids Q[3..6] = ATTC."),
        ("-p CG -q GACAG", "Q[1..3] = GAC. After P, it avoids Q[4..5] = AG."),
        ("-p CR", "one spelling"),
        ("-p CG -p TA", "one P, at most one Q"),
        ("-p CG --exclude-substring AA", "no other motif"),
        ("-p CG(1,2)", "paper's P is one run"),
        ("-p CG -q primer:AAAC", "paper's Q is one run"),
        ("-p CG --algorithm automaton", "--algorithm auto."),
    ],
)
def test_the_split_in_words(strlcs, options, expected):
    assert expected in words(strlcs(*PAIR, *options.split()))


@pytest.mark.parametrize("options", ["-q AC", "-p AAAAA"])
def test_no_p_or_no_solution_needs_no_word_of_a_split(strlcs, options):
    assert "Split" not in strlcs(*PAIR, *options.split()).out
