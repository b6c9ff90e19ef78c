"""Under `--best` or `--max-evalue`, a batch traces back only what may be written, and that changes nothing."""

import random

import pytest

from strlcs_cli.compare.align import ScoredComparison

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
    [
        "--best --format sam --strand both",
        "--best --format paf --local",
        f"--best -p {SITE} --strand both",
        "--best --exclude-substring ACG",
        "--best --local --max-evalue 1e-9 --min-identity 0.97",
        "--best --local --max-evalue 1e-9 --format sam",
        "--local --max-evalue 1e-15 --format blast6 --max-hits 2",
        "--local --max-evalue 1e-9 -p GCA --strand both",
    ],
)
def test_screening_changes_no_line_and_no_notice(strlcs, files, options):
    arguments = "batch", *files, "--align", *options.split()
    screened = strlcs(*arguments)
    assert screened.out.count("\n") > 10
    assert strlcs(*arguments, "--fail-on-infeasible")[1:] == screened[1:]  # which needs the result of every pair


@pytest.mark.parametrize("more", [[], ["--min-identity", 0.5], ["--min-identity", 0.5, "--quiet"]])
def test_most_losers_get_no_result(strlcs, files, monkeypatch, more):
    built, complete = [], ScoredComparison.build_result
    monkeypatch.setattr(ScoredComparison, "build_result", lambda *given: built.append(1) or complete(*given))
    rows = strlcs("batch", *files, "--align", "--best", "-t", 1, *more).out.count("\n") - 1
    assert rows <= len(built) < 3 * rows
