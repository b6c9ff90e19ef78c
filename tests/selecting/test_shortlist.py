"""`batch --align --best` traces back only what may be written, and writes what it would otherwise."""

import random

import pytest

from strlcs_cli import selecting
from strlcs_cli.comparing.aligning import ScoredComparison

from oracle import reverse_complement
from sequences import letters, mutate

SITE = "GAATTCGG"


@pytest.fixture
def files(write):
    rng = random.Random(5)
    root = letters(rng, 300)
    genes = [mutate(rng, root, 0.1) for _ in range(5)]
    genes += [genes[0], genes[1][:150] + SITE + genes[1][150:], letters(rng, 40)]
    reads = [mutate(rng, rng.choice(genes)[(at := rng.randrange(20, 140)) : at + 70], 0.03) for _ in range(30)]
    reads += [reverse_complement(genes[6][120:200]), genes[7][5:30], letters(rng, 70), "N" * 30]
    return [
        write(f"{name}.fa", "".join(f">{name}{n}\n{each}\n" for n, each in enumerate(records) if each))
        for name, records in (("gene", genes), ("read", reads))
    ]


@pytest.mark.parametrize(
    "options",
    ["--format sam --strand both", "--format paf --local", f"-p {SITE} --strand both", "--exclude-substring ACG"],
)
def test_a_shortlist_changes_no_line_and_no_notice(strlcs, files, monkeypatch, options):
    arguments = "batch", *files, "--align", "--best", *options.split()
    shortlisted = strlcs(*arguments)
    monkeypatch.setattr(selecting, "FEWEST_FOR_A_SHORTLIST", 100)
    assert shortlisted.out.count("\n") > 20
    assert strlcs(*arguments) == shortlisted


def test_most_losers_get_no_result(strlcs, files, monkeypatch):
    built, complete = [], ScoredComparison.build_result
    monkeypatch.setattr(ScoredComparison, "build_result", lambda *given: built.append(1) or complete(*given))
    rows = strlcs("batch", *files, "--align", "--best").out.count("\n") - 1
    assert rows <= len(built) < 3 * rows
