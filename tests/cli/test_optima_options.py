"""--count-optima and --max-optima, in each format."""

import csv
import json

import jsonschema
import pytest

from strlcs_cli.verify import schema_of

from sequences import EXAMPLES

GLOBINS = EXAMPLES / "globins.fasta"
ALPHA_AND_BETA = "solve", GLOBINS, "--x-id", "HBA_HUMAN", "--y-id", "HBB_HUMAN", "-p", "HGKKV", "-q", "KWHY"
VERY_MANY = "solve", "--literal", "ACGT" * 60, "CATG" * 60, "--count-optima", "--quiet"


def rows(outcome):
    assert outcome.status == 0, outcome.err
    return list(csv.DictReader(outcome.out.splitlines(), delimiter="\t"))


def test_the_hemoglobins_have_400_optima_that_all_verify(strlcs, write):
    outcome = strlcs(*ALPHA_AND_BETA, "--count-optima", "--max-optima", 1000, "--json")
    results = list(map(json.loads, outcome.out.splitlines()))
    assert len({each["lcs"] for each in results}) == len(results) == 400
    assert [each.get("optimum") for each in results] == [None, *range(2, 401)]
    assert results[0] == strlcs(*ALPHA_AND_BETA, "--json").json | {"optima": 400, "log10_optima": 2.60206}
    jsonschema.validate(results[1], schema_of("solve"))
    assert "Valid: 400 results" in strlcs("verify", write("all.jsonl", outcome.out)).out


def test_a_run_without_the_options_has_no_trace_of_them(strlcs):
    for name in "table", "json", "tsv", "fasta":
        text = strlcs(*ALPHA_AND_BETA, "--format", name).out
        assert not any(word in text.lower().replace("optimal", "") for word in ("optima", "optimum", "rank"))


def test_tsv_has_a_row_for_each_with_its_rank(strlcs):
    found = rows(strlcs(*ALPHA_AND_BETA, "--count-optima", "--max-optima", 3, "--format", "tsv"))
    assert [list(row.values())[-3:] for row in found] == [["400", "2.602060", rank] for rank in "123"]
    assert list(found[0])[-3:] == ["optima", "log10_optima", "optimum"]


@pytest.mark.parametrize(("name", "records"), [("fasta", 3), ("aligned-fasta", 6)])
def test_fasta_ids_differ(strlcs, name, records):
    text = strlcs(*ALPHA_AND_BETA, "--count-optima", "--max-optima", 3, "--format", name).out
    assert len({line.split()[0] for line in text.splitlines() if line.startswith(">")}) == records
    assert text.count(" optima=400 ") == 3


def test_the_table_has_the_count_and_the_rank(strlcs):
    text = " ".join(strlcs(*ALPHA_AND_BETA, "--count-optima", "--max-optima", 2).out.split())
    assert (text.count("Optima │ 400 "), text.count("Rank │ 2 ")) == (2, 1)


def test_a_count_that_a_reader_would_round_is_only_a_logarithm(strlcs):
    result = strlcs(*VERY_MANY, "--json").json
    assert (result["optima"], 16 < result["log10_optima"] < 100) == (None, True)
    (row,) = rows(strlcs(*VERY_MANY, "--format", "tsv"))
    assert (row["optima"], float(row["log10_optima"])) == ("", result["log10_optima"])
    assert f"about 10^{result['log10_optima']:.1f}" in strlcs(*VERY_MANY).out


def test_a_batch_counts_each_pair_as_solve_does(strlcs, in_tiny_chunks):
    arguments = "batch", GLOBINS, "-p", "HGKKV", "-p", "WWWWW", "-q", "KWHY", "--each-motif", "--count-optima"
    found = rows(strlcs(*arguments, "-t", 1))
    assert list(found[0])[-5:] == ["optima", "log10_optima", "name", "p", "q"]
    assert {(row["optima"], row["log10_optima"]) for row in found if row["status"] == "infeasible"} == {("0", "")}
    assert [row["optima"] for row in found if {row["x_id"], row["y_id"]} == {"HBA_HUMAN", "HBB_HUMAN"}] == ["400", "0"]
    with in_tiny_chunks("fork"):
        assert rows(strlcs(*arguments, "-t", 2)) == found


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("solve --max-optima 0", "from 1 to"),
        ("solve --max-optima 2 --length-only", "no LCS for --max-optima"),
        ("solve --max-optima 2 --anchored -p HG", "Leave --anchored out"),
        ("solve --max-optima 2 --format paf", "no place for --max-optima"),
        ("batch --count-optima --anchored -p HG", "Leave --anchored out"),
        ("batch --count-optima --format phylip", "no place for --count-optima"),
        ("batch --count-optima --align", "does not go with --align"),
    ],
)
def test_refusals(strlcs, arguments, words):
    outcome = strlcs(*arguments.split(), GLOBINS)
    assert (outcome.is_refusal(words, status=2), outcome.out) == (True, "")


@pytest.mark.parametrize(
    "changes",
    [
        {"optima": 399},
        {"optima": None},
        {"optima": 0},
        {"log10_optima": None},
        {"optimum": 1},
        {"optimum": 401},
        {"optima": 2**53, "log10_optima": 15.95459},
    ],
    ids=str,
)
def test_verify_refuses_a_count_or_rank_that_cannot_be(strlcs, write, changes):
    result = strlcs(*ALPHA_AND_BETA, "--count-optima", "--json").json
    assert strlcs("verify", write("result", json.dumps(result | changes))).is_refusal("optim")
