"""`strlcs family` and `solve_family`: outputs, notices and errors."""

import copy
import io
import json
import random
import re
import tracemalloc
from itertools import permutations

import jsonschema
import pytest
from Bio import AlignIO, SeqIO

from strlcs_cli import InputError, LimitError, solve_family, view
from strlcs_cli.compare import members as members_module
from strlcs_cli.formats.view import view_lines
from strlcs_cli.solvers import Monitor, MotifSet, Settings
from strlcs_cli.solvers import family as solver
from strlcs_cli.solvers.family import beam, family_of
from strlcs_cli.verify import check_result, read_result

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


def test_a_numbered_row_does_not_take_another_member_s_id(strlcs, write):
    path = write("ids", fasta([("a", "MKV"), ("a", "MKL"), ("a_2", "MKI")]))
    rows = AlignIO.read(io.StringIO(strlcs("family", path, "--format", "aligned-fasta").out), "fasta")
    assert [row.id for row in rows] == ["a_1", "a_2_2", "a_2"]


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


def test_every_member_to_blame_is_named(strlcs):
    command = "family", "--literal", "MDFGW", "MDAFGW", "MEDFGW", "MDLGW", "MDAFGW", "-p", "DFG", "--anchored"
    result = strlcs(*command, "--json").json
    assert (result["reason_member"], result["reason_members"]) == ("member2", ["member2", "member4", "member5"])
    assert strlcs(*command, "--format", "tsv").out.endswith("\tmember2,member4,member5\n")
    assert "also missing from member4 and member5" in view(read_result(result), width=200)
    for blamed in ["member4"], ["member2", "nobody"]:
        with pytest.raises(InputError, match="reason_members"):
            check_result(result | {"reason_members": blamed})


@pytest.mark.parametrize(
    ("middles", "blamed"),
    [(["A"] * 11 + ["K"], ["member12"]), (["AK", "KR", "RA"], ["member2"]), (["AK"] * 11 + ["K"], [])],
)
def test_an_anchored_p_needs_one_spelling_in_all_members(strlcs, middles, blamed):
    rng = random.Random(7)
    members = [letters(rng, 60, "DEFGHILMN").join(["", *(f"WW{each}CC" for each in own), ""]) for own in middles]
    outcome = strlcs("family", "--literal", *members, "-p", "W-W-[AKR]-C-C", "--anchored", "--beam-width", 1, "--json")
    assert (outcome.json["reason_members"], check_result(outcome.json)) == (blamed, not blamed)
    assert ("only in different spellings" in outcome.err) == bool(blamed)


def test_two_members_without_a_solution_settle_it(monkeypatch):
    monkeypatch.setattr(beam, "MEMBER_TABLE_BYTES", 0)
    rng = random.Random(8)
    members = [letters(rng, 40, "DEFGH").join(["", *ends, ""]) for ends in ("WCW", "WC", "CWC", "CW")]
    result = solve_family(members, include_subsequence=["W", "C"], beam_width=1)
    assert (result.status, sorted(result.reason_members)) == ("infeasible", ["member2", "member4"])


def test_unknown_is_no_proof_but_fails_like_one(strlcs, monkeypatch):
    monkeypatch.setattr(beam, "MEMBER_TABLE_BYTES", 0)
    rng = random.Random(0)
    members = [letters(rng, 80) for _ in range(4)]
    outcome = strlcs("family", "--literal", *members, "-p", "AAAAAAAR", "--beam-width", 1, "--fail-on-infeasible")
    assert (outcome.status, "unknown" in outcome.out, "none was ruled out" in outcome.out) == (3, True, True)


@pytest.mark.parametrize("odd", [None, "fragment", "unrelated"])
def test_a_costly_member_is_named(strlcs, write, monkeypatch, odd):
    rng = random.Random(3)
    gene = letters(rng, 300)
    odd_one = {"fragment": gene[:90], "unrelated": letters(rng, 300)}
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
    for members in permutations(["ACGUU", "ACTGTT", "AGCUU"]):
        result = solve_family(members, include="UU")
        assert (result.lcs[-2:], result.length, result.constraints.include_substring) == ("TT", 4, ("TT",))
        assert tuple(each.row.replace("-", "") for each in result.members) == members
        assert check_result(result.to_dict())
    assert solve_family(["ACG", "ACGUU", "AGCUU"], exclude="TT").constraints.exclude_subsequence == ("UU",)


def test_a_copy_is_no_evidence_for_an_alphabet():
    members = ["ACGTRYACGTACGT", "ACGTACACGTACG", "ACGTGTACGTACG"]
    assert [solve_family(each).alphabet for each in (members, members + members[:1])] == ["dna", "dna"]


def test_copies_of_a_pair_are_solved_as_that_pair():
    long = letters(random.Random(6), 70_000)
    assert solve_family([long, long[1:], long]).length == 69_999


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
    monkeypatch.setattr(members_module, "MOST_MEMBERS", 6)
    assert strlcs("family", EXAMPLES / "globins.fasta").is_refusal("at most 6 members")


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


@pytest.mark.parametrize("alphabet", ["protein", "text"])
def test_verify_takes_no_gaps_for_letters(alphabet):
    result = solve_family(["MKHGKKVAD", "MHGRKVAE", "KHGKVW"], include="HG", alphabet=alphabet).to_dict()
    result |= {"lcs": result["lcs"] + "--", "length": 6, "upper_bound": 6, "columns": result["columns"] + "2="}
    with pytest.raises(InputError, match="gaps"):
        check_result(result | {"members": [each | {"row": each["row"] + "--"} for each in result["members"]]})


def test_the_advised_memory_is_enough(strlcs, write):
    """Once the short Q is met or cannot occur, a search makes its tables for the long one."""
    rng = random.Random(9)
    path = write("genes", fasta((n, letters(rng, 700)) for n in range(6)))
    command = "family", path, "-q", "CTG", "-q", "GAGGCCCAGCAGGCACGAGGCCCAGCAGGCAC", "--beam-width", 50, "--json"
    advised = re.search(r"Pass --max-memory (\w+)", strlcs(*command, "--max-memory", "4K").err)[1]
    assert strlcs(*command, "--max-memory", advised).json == strlcs(*command).json


def test_rows_are_built_only_if_wanted_and_count_against_the_memory(strlcs, write):
    rng = random.Random(10)
    read = letters(rng, 60)
    path = write("reads", fasta(enumerate([read] * 999 + [letters(rng, 10_000) + read + letters(rng, 10_000)])))
    strlcs(*SMALL)  # so that imports are not counted
    tracemalloc.start()
    try:
        tsv = strlcs("family", path, "--format", "tsv", "--max-memory", "5M")
        refusal = strlcs("family", path, "--json", "--max-memory", "5M")
        assert tracemalloc.get_traced_memory()[1] < 5 << 20
    finally:
        tracemalloc.stop()
    assert tsv.out.splitlines()[1].startswith("1000\toptimal\t\t\t60")
    assert refusal.is_refusal("a row for each of 1,000 members", "--format tsv")
    assert strlcs("family", path, "--json", "--max-memory", advised_memory(refusal.err)).json["length"] == 60


def test_a_long_search_is_announced_before_it_starts():
    def stop(message):
        raise RuntimeError(message)

    rng = random.Random(11)
    members = family_of([letters(rng, 1500) for _ in range(1000)], MotifSet())
    with pytest.raises(RuntimeError, match=r"these 1,000 members will take roughly \d+ seconds"):
        solver.solve_family(members, MotifSet(), 30_000, list, Settings(monitor=Monitor(stop)))


def test_a_terminal_gets_the_first_members_and_the_ends():
    rng = random.Random(12)
    gene = letters(rng, 700)
    result = solve_family([mutate(rng, gene, 0.02) for _ in range(30)], beam_width=20)
    short, full = (
        list(view_lines(result, 80, lambda text, _: text, abridge=each, fold_end_gaps=True)) for each in (True, False)
    )
    assert (len(short) < 60, short[-1]) == (True, "... 22 more members; --full-view shows all")
    assert ("columns; --full-view" in "".join(short), "--full-view" in "".join(full)) == (True, False)
    last_row = next(line for line in reversed(short) if line.startswith("member8 "))
    assert int(last_row.split()[-1]) == result.members[7].length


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
