"""Seeded inputs, for tests and benchmarks."""

import re
from contextlib import closing
from pathlib import Path

from Bio.Align.substitution_matrices import Array

from strlcs_cli.compare.lcs import LcsComparison
from strlcs_cli.compare.pairs import prepare
from strlcs_cli.compare.scoring import scheme_for
from strlcs_cli.model import Pair, Record
from strlcs_cli.reading import load_records
from strlcs_cli.reading.source import Source
from strlcs_cli.request import MOTIF_OPTIONS, Needs, ScoringChoice, make_request
from strlcs_cli.solvers import MotifSet

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
KEYWORDS = {
    "include_substring": "include",
    "exclude_subsequence": "exclude",
    "include_subsequence": "include_subsequence",
    "exclude_substring": "exclude_substring",
}
# The tests of solvers use N as a letter that matches no base.
ENDS = {
    "free": {"end_gaps": "free", "ignore_unknown": False},
    "charged": {"end_gaps": "charged", "ignore_unknown": False},
    "local": {"local": True},
}


def letters(rng, length, alphabet="ACGT"):
    return "".join(rng.choices(alphabet, k=length))


def mutate(rng, text, rate, alphabet="ACGT"):
    """Substitutions, insertions and deletions in equal shares."""

    def changed(letter):
        return rng.choice([rng.choice(alphabet.replace(letter, "") or letter), letter + rng.choice(alphabet), ""])

    return "".join(changed(letter) if rng.random() < rate else letter for letter in text)


def odd_matrix(rng, diagonal=(6, -2, 5, 3, 0)):
    """An asymmetric matrix for ACGTN, in which a mismatch may beat a match."""
    matrix = Array("ACGTN", dims=2)
    for a, match in zip("ACGTN", diagonal, strict=True):
        for b in "ACGTN":
            matrix[a, b] = match if a == b else rng.randint(-8, 4)
    return matrix


def fasta(records):
    return "".join(f">{name}\n{text}\n" for name, text in records)


def advised_memory(refusal):
    """What a refusal says is needed. The size that it says to pass is this, but at least 1M."""
    return re.search(r"needs (\w+), more .*Pass --max-memory", str(refusal))[1]


def cut(text, region):
    """From 1 and inclusive, and round the origin if need be."""
    first, last = region
    return (text + text)[first - 1 : last + len(text) * (last < first)]


def far_from_the_diagonal(rng, x):
    y = mutate(rng, x, 0.02)
    return x[:100] + "NN" + x[100:], y[:-100] + "NN" + y[-100:]


SHAPES = {
    "identical": lambda rng, x: (x, x),
    "close": lambda rng, x: (x, mutate(rng, x, 0.01)),
    "distant": lambda rng, x: (x, mutate(rng, x, 0.25)),
    "unrelated": lambda rng, x: (x, letters(rng, len(x))),
    "insertion": lambda rng, x: (x, mutate(rng, x[:900] + letters(rng, len(x) // 2) + x[900:], 0.02)),
    "moved block": lambda rng, x: (x, mutate(rng, x[len(x) // 3 :] + x[: len(x) // 3], 0.02)),
    "repeats": lambda rng, x: (mutate(rng, x[:37] * (len(x) // 37), 0.01), x[:37] * (len(x) // 50)),
    "one letter": lambda rng, x: ("A" * len(x) + x[:30], "A" * (len(x) // 2) + x[:30]),
    "short x": lambda rng, x: (mutate(rng, x[len(x) // 2 :], 0.05), x + letters(rng, 3 * len(x))),
    "short y": lambda rng, x: (letters(rng, 3 * len(x)) + x, mutate(rng, x[: len(x) // 2], 0.05)),
    "far p": far_from_the_diagonal,
}


def load(path, options):
    with closing(Source(str(path))) as source:
        return load_records(source, options, "x")


def lcs_comparison(**keywords):
    """The comparison behind `solve` with these keywords, for a test that gives it its own settings."""
    motifs = {
        name: [each] if isinstance(each, str) else each for name, each in keywords.items() if name in MOTIF_OPTIONS
    }
    return LcsComparison(make_request(keywords | motifs, Needs(), print, is_scored=False))


def compare_lcs(x, y, settings, **keywords):
    return lcs_comparison(**keywords).compare([Pair(Record("x", x), Record("y", y))], settings)[0].result


def dna_problem(x, y):
    """Without motifs."""
    return prepare([Pair(Record("x", x), Record("y", y))], MotifSet(), "dna", "+")[0].problem


def scheme(alphabet, **scoring):
    return scheme_for(ScoringChoice(**scoring), alphabet)
