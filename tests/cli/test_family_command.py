"""`strlcs family` and `solve_family`: outputs, notices and errors."""

import copy
import io
import json
import random

import jsonschema
import pytest
from Bio import AlignIO, SeqIO

from strlcs_cli import InputError, LimitError, solve_family, view
from strlcs_cli.compare import family
from strlcs_cli.solvers import Monitor, MotifSet, Settings
from strlcs_cli.solvers.family import beam, family_of
from strlcs_cli.verify import check_result

import oracle
from sequences import EXAMPLES, advised_memory, fasta, letters, mutate

SMALL = ["family", "--literal", "MEHLGKEFHGKW", "MHLGKEFHGKWW", "MEHGKEFW", "-p", "HGK"]


def test_the_json_and_its_schema(strlcs):
    result, schema = strlcs(*SMALL, "--anchored", "--json").json, strlcs("schema", "family").json
    assert (result["status"], result["lcs"], result["upper_bound"]) == ("optimal", "MEHGKW", 6)
    assert [member["sites"] for member in result["members"]] == [[[9, 11]], [[8, 10]], [[3, 5]]]
    assert list(result) == list(schema["properties"])
    jsonschema.validate(result, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(result | {"status": "unknown"}, schema)


def test_every_format_shows_the_same_answer(strlcs, write):
    files = write("a", fasta([("=a", "MEHLGKEFHGKW"), ("b", "MHLGKEFHGKWW")])), write("b", fasta([("b", "MEHGKEFW")]))
    tsv, lcs, rows = (strlcs("family", *files, "--format", name).out for name in ("tsv", "fasta", "aligned-fasta"))
    assert dict(zip(*(line.split("\t") for line in tsv.splitlines()), strict=True))["length"] == "7"
    assert SeqIO.read(io.StringIO(lcs), "fasta").seq == "MHGKEFW"
    assert [row.id for row in AlignIO.read(io.StringIO(rows), "fasta")] == ["=a", "b_2", "b_3"]


def test_the_table_says_whether_the_length_is_proved(strlcs):
    proved = strlcs(*SMALL).out
    assert "proved to be the longest" in proved
    assert proved == view(solve_family(SMALL[2:5], include="HGK"))
    narrow = strlcs("family", EXAMPLES / "globins.fasta", "--beam-width", 2)
    assert ("not proved" in narrow.out, "--beam-width above 2" in narrow.out, narrow.err) == (True, True, "")


@pytest.mark.parametrize(
    ("options", "reason", "member"),
    [
        (["-p", "L"], "include_not_in_member", "member3"),
        (["-p", "ME", "--anchored"], "include_not_unbroken_in_member", "member2"),
        (["-q", "HK"], "include_contains_exclude", None),
        (["-p", "EH", "-p", "KEF"], "no_common_solution", None),
    ],
)
def test_why_there_is_no_solution(strlcs, options, reason, member):
    result = strlcs(*SMALL, *options, "--json").json
    assert (result["reason"], result["reason_member"], check_result(result)) == (reason, member, False)
    outcome = strlcs(*SMALL, *options, "--format", "fasta", "--fail-on-infeasible")
    assert (outcome.status, outcome.out, "no records" in outcome.err) == (3, "", True)


def test_unknown_is_no_proof_but_fails_like_one(strlcs, monkeypatch):
    monkeypatch.setattr(beam, "MEMBER_TABLE_BYTES", 0)
    rng = random.Random(0)
    members = [letters(rng, 80) for _ in range(4)]
    outcome = strlcs("family", "--literal", *members, "-p", "AAAAAAAR", "--beam-width", 1, "--fail-on-infeasible")
    assert (outcome.status, "unknown" in outcome.out, "none was ruled out" in outcome.out) == (3, True, True)


@pytest.mark.parametrize("odd", [None, "fragment", "reversed", "unrelated"])
def test_a_costly_member_is_named(strlcs, write, monkeypatch, odd):
    rng = random.Random(3)
    gene = letters(rng, 300)
    odd_one = {"fragment": gene[:90], "reversed": oracle.reverse_complement(gene), "unrelated": letters(rng, 300)}
    members = [("odd", odd_one.get(odd, gene)), *((n, mutate(rng, gene, 0.03)) for n in range(4))]
    command = "family", write("genes", fasta(members)), "--json", "--beam-width", 50
    outcome = strlcs(*command)
    assert outcome.err.startswith("strlcs: notice: without odd,") if odd else outcome.err == ""


@pytest.mark.parametrize("members", [["", "ACG", "AC"], ["AAA", "CCC", "GGG"], ["ACG"] * 3, ["1-2é", "1-é2", "-1-é"]])
def test_odd_families(strlcs, members):
    result = strlcs("family", "--json", "--literal", "--alphabet", "text", "--", *members).json
    common = set.intersection(*map(oracle.subsequences, members))
    assert (result["status"], result["length"], check_result(result)) == ("optimal", max(map(len, common)), True)


def test_rna_and_dna_share_letters():
    result = solve_family(["ACGUU", "ACTGTT", "AGCUU"], include="TT")
    assert (result.length, result.constraints.include_substring, result.members[1].row.count("T")) == (4, ("UU",), 3)
    assert check_result(result.to_dict())


def test_limits_and_bad_input(strlcs, monkeypatch):
    assert strlcs("family", EXAMPLES / "hba_human.fasta").is_refusal("two members")
    assert strlcs(*SMALL, "--beam-width", 0).is_refusal("beam width", status=2)
    assert strlcs(*SMALL[:5], "--anchored").is_refusal("needs a motif", status=2)
    assert strlcs("family", EXAMPLES / "globins.fasta", "--max-memory", "10K").is_refusal(
        "--max-memory", "--beam-width"
    )
    with pytest.raises(LimitError, match="member2 has 65,001"):
        solve_family(["A", "C" * 65_001, "G"])
    with pytest.raises(InputError, match="a list"):
        solve_family("ACGT")
    monkeypatch.setattr(family, "MOST_MEMBERS", 6)
    assert strlcs("family", EXAMPLES / "globins.fasta").is_refusal("at most 6 members")


def test_the_centre_of_the_star_is_typical():
    rng = random.Random(4)
    gene = letters(rng, 200)
    genes = [mutate(rng, gene, 0.05) for _ in range(3)]
    assert family._most_typical([letters(rng, 300), gene[:80], *genes]) in genes


def test_verify_sees_any_false_field(strlcs):
    result = strlcs(*SMALL, "--json").json
    changes = {"length": 6, "upper_bound": 8, "lcs": "MHGKEFF", "status": "feasible", "columns": "7=", "anchored": True}
    faulty = [result | {name: value} for name, value in changes.items()]
    for name, value in {"row": result["members"][2]["row"][::-1], "length": 9, "sites": [[1, 3]]}.items():
        faulty.append(copy.deepcopy(result))
        faulty[-1]["members"][2][name] = value
    assert check_result(json.loads(json.dumps(result)))
    for each in faulty:
        with pytest.raises(InputError):
            check_result(each)


def test_the_advised_memory_is_enough(strlcs):
    command = "family", EXAMPLES / "globins.fasta", "-q", "KWHY", "--beam-width", 2000, "--json"
    advised = advised_memory(strlcs(*command, "--max-memory", "10K").err)
    assert strlcs(*command, "--max-memory", advised).json == strlcs(*command).json


def test_a_search_reports_progress_and_can_be_stopped():
    class Impatient(Monitor):
        levels = 0

        def advance(self, units):
            self.levels += units
            if self.levels:
                raise KeyboardInterrupt

    rng, monitor = random.Random(5), Impatient()
    members = family_of([letters(rng, 400) for _ in range(5)], MotifSet())
    with pytest.raises(KeyboardInterrupt):
        beam.search(members, 5000, -1, Settings(monitor=monitor))
    assert 0 < monitor.levels < 100
