"""--min-identity, --min-coverage and --max-evalue."""

from random import Random

import pytest

from sequences import EXAMPLES, fasta, letters

RNG = Random(1)
GENE = letters(RNG, 600)
SPOILT = "".join("CGTA"["ACGT".index(base)] if at % 10 == 5 else base for at, base in enumerate(GENE[:200]))
READS = {"exact": GENE[:200], "spoilt": SPOILT, "half": GENE[-100:] + "N" * 100, "junk": letters(RNG, 200)}
KINASES = EXAMPLES / "kinases.fasta"


@pytest.fixture
def batch(strlcs, write):
    def run(options, genes=(("gene", GENE),), reads=READS):
        x, y = write("x.fa", fasta(genes)), write("y.fa", fasta(reads.items()))
        outcome = strlcs("batch", x, y, "--align", *options.split())
        assert outcome.status == 0, outcome.err
        lines = [line for line in outcome.out.splitlines() if not line.startswith(("@", "x_id"))]
        return [line.split("\t") for line in lines], outcome.err

    return run


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ("--local --max-evalue 1e-6", "exact spoilt half"),
        ("--local --min-coverage 0.5", "exact spoilt half"),
        ("--local --min-coverage 0.51", "exact spoilt"),
        ("--local --min-identity 0.9 --min-coverage 1", "exact spoilt"),
        ("--local --min-identity 0.91 --min-coverage 0.3", "exact half"),
        ("--min-identity 0.8 --min-coverage 0.8", "exact spoilt"),
        ("--local --max-evalue 0", ""),
    ],
)
@pytest.mark.parametrize("best", ["", "--best"])
def test_a_pair_that_fails_has_no_row_and_is_counted(batch, options, kept, best):
    rows, notices = batch(f"{options} {best}")
    assert [row[1] for row in rows] == kept.split()
    assert f"{4 - len(rows)} of 4 pairs fail" in notices
    assert notices.count("filter") == 1


def test_a_read_with_no_pair_left_is_unmapped(batch):
    rows, notices = batch("--local --min-identity 0.95 --min-coverage 0.3 --format sam --strand both")
    assert [row[1] for row in rows] == ["0", "4", "0", "4"]
    assert notices == "strlcs: notice: 2 of 4 pairs fail a filter, and are left out.\n"


def test_the_best_hit_is_the_best_that_passes(batch):
    genes = [("long", SPOILT), ("longer", SPOILT + "A"), ("short", GENE[:60])]
    read = {"read": GENE[:200]}
    assert batch("--local --best", genes, read)[0][0][0] == "long"
    rows, notices = batch("--local --best --min-identity 0.99", genes, read)
    assert [row[0] for row in rows] == ["short"]
    assert notices == ""  # every Y has a hit


def test_a_filter_leaves_the_chance_test_on(batch):
    assert batch("--local --format sam")[0][3][1] == "4"
    assert batch("--local --format sam --max-evalue 100")[0][3][1] == "4"
    assert batch("--local --format sam --max-evalue 100 --keep-chance")[0][3][1] == "0"
    assert batch("--local --format sam --min-identity 0.1")[0][3][1] == "4"


def test_an_infeasible_pair_fails_every_filter(batch, strlcs):
    rows, notices = batch(f"--min-identity 0 -p {GENE[:12]}")
    assert [row[1] for row in rows] == ["exact"]
    assert "3 infeasible" in notices
    assert strlcs("batch", KINASES, "--align", "-p", "WWW", "--min-identity", 0, "--fail-on-infeasible").status == 3


def test_one_pair(strlcs):
    assert strlcs("align", KINASES, "--local", "--json", "--max-evalue", 1e-6).json["local"]
    assert strlcs("align", KINASES, "--min-identity", 0.9) == (
        0,
        "",
        "strlcs: notice: the pair fails a filter, and is left out.\n",
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--align --min-identity 95", "write 0.95"),
        ("--align --min-coverage -0.1", "from 0 to 1"),
        ("--align --min-coverage nan", "from 0 to 1"),
        ("--align --local --max-evalue nan", "not negative"),
        ("--align --local --max-evalue -1", "not negative"),
        ("--min-identity 0", "needs --align"),
        ("--align --max-evalue 1", "needs --local"),
        ("--align --min-identity 0.5 --format phylip", "every pair"),
        ("--align --local --max-evalue 1 --gap-open 3.3", "no statistics"),
        ("--align --local --max-evalue 1 --alphabet text", "no statistics"),
        ("--align --local --max-evalue 1 --matrix BLOSUM62 --strand both", "no statistics"),
        ("--format blast6", "needs --align and --local"),
        ("--align --format blast6", "needs --local"),
        ("--align --local --format blast6 --matrix BLOSUM80", "no statistics"),
    ],
)
def test_refusals_come_before_any_file_is_read(strlcs, options, words):
    assert strlcs("batch", "missing.fa", *options.split()).is_refusal(words, status=2)


def test_a_scoring_without_statistics_for_this_alphabet_is_refused_at_the_first_pair(strlcs):
    outcome = strlcs("batch", KINASES, "--align", "--local", "--max-evalue", 1, "--match", 2)
    assert outcome.is_refusal("no statistics", "of protein", status=2)
    assert outcome.out == ""
