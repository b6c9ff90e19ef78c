"""`strlcs verify`."""

import copy
import gzip
import json
from contextlib import closing
from functools import reduce
from operator import getitem

import pytest

from strlcs_cli import InputError, align, solve
from strlcs_cli.verify import check_result, read_checked, read_results
from strlcs_cli.verify.stored import read_as_written

from sequences import EXAMPLES, ROOT

RESULT = solve("TCAGGCAT", "TCAGCAT", include="AG", exclude="CAGT").to_dict()
ALIGNED = align("MKHGKKVADLW", "HGRKVAELWP", include="HG[KR]KV", exclude="MW").to_dict()


def changed(path, value, result=RESULT):
    result, (*parents, name) = copy.deepcopy(result), path.split(".")
    reduce(getitem, parents, result)[name] = value
    return result


def paths_in(value, prefix=""):
    for name, inner in value.items():
        yield prefix + name
        yield from paths_in(inner, f"{prefix}{name}.") if isinstance(inner, dict) else ()


@pytest.mark.parametrize("stored", sorted((ROOT / "tests" / "stored").iterdir()), ids=lambda path: path.name)
def test_results_of_every_format_version_still_verify(strlcs, stored):
    outcome = strlcs("verify", stored)
    assert (outcome.status, outcome.out.startswith("Valid")) == (0, True)


@pytest.mark.parametrize(
    ("content", "count"),
    [
        (json.dumps(RESULT), "1 result."),
        (json.dumps(RESULT, indent=2) * 200, "200 results"),
        (json.dumps([RESULT, RESULT]).encode("utf-16"), "2 results"),
        (gzip.compress((json.dumps(RESULT) + "\r\n\r\n").encode() * 3), "3 results"),
    ],
    ids=["json", "indented", "array", "gzip"],
)
def test_valid_results_in_any_layout(strlcs, write, content, count):
    outcome = strlcs("verify", write("results", content))
    assert outcome.status == 0
    assert count in outcome.out
    assert "not optimality" in outcome.out


def test_results_without_an_alignment_are_not_called_valid(strlcs):
    strlcs("batch", EXAMPLES / "globins.fasta", "-p", "WW", "--format", "jsonl", "--length-only", "-o", "results")
    outcome = strlcs("verify", "results")
    assert "Well-formed only: 21 results" in outcome.out
    assert "Valid" not in outcome.out


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        ("schema_version", 2, "Upgrade"),
        ("status", "infeasible", "reason"),
        ("length", 5, "6 letters"),
        ("unconstrained_length", 5, "exceeds"),
        ("unconstrained_length", 8, "does not fit"),
        ("lcs", "TAGCAA", "do not spell"),
        ("x.length", 9, "does not span"),
        ("alignment.cigar", "9M", "alignment.cigar is malformed"),
        ("alignment.cigar", "9999999999=", "differ in length"),
        ("alignment.cigar", "1=1I1D2=1D3=", "gaps"),
        ("alignment.y", "T-CAT-CAT", "matches in Y"),
        ("alignment.x", "T--AGGCAT", "gaps in X"),
        ("constraints.include_substring", ["AC"], "include_substring"),
        ("constraints.exclude_subsequence", ["CAGT", "TT"], "exclude_subsequence motif 2"),
        ("constraints.include_subsequence", ["GG"], "include_subsequence"),
        ("constraints.exclude_substring", ["SCA"], "exclude_substring"),
        ("constraints.exclude_subsequence", ["gc"], "alphabet's letters"),
        ("motif.lcs", [3, 4], "does not span P"),
        ("motif.x", [3, 5], "where P lies"),
        ("split.j", 2, "does not start"),
        ("split.k", 5, "prefix"),
        ("split.r", 2, "split.r"),
    ],
)
def test_each_fault_is_found(strlcs, write, path, value, fault):
    write("results", json.dumps(RESULT) + "\n" + json.dumps(changed(path, value)))
    outcome = strlcs("verify", "results")
    assert outcome.is_refusal("results, line 2", fault), outcome.err


MASKED = align("ACGTACGGTCAT", "ACGTNNNGTCAT", match=1, mismatch=-1, ignore_unknown=True).to_dict()


@pytest.mark.parametrize(
    ("result", "path", "value", "fault"),
    [
        (solve("ACGTAC", "ACTTAC").to_dict(), "unconstrained_length", 6, "no motif"),
        (MASKED, "unconstrained_score", 10, "no motif"),
        (MASKED, "counts.unknown", 0, "should be 3"),
        (MASKED, "scoring.pairs.AN", 1, "should score 0"),
        (MASKED, "scoring.pairs.AA", 2, "wrong score for 'AA'"),
        (MASKED, "scoring.ignore_unknown", False, "wrong score for 'AN'"),
        (ALIGNED, "circular", True, "end_gaps"),
        (ALIGNED, "position_tied", False, "position_tied should be left out"),
        (ALIGNED, "hit", 2, "not local"),
        (ALIGNED, "x.record_length", 20, "x.region"),
        (ALIGNED, "y.strand", "-", "y.strand"),
        (RESULT, "name", None, "name should be left out"),
        (RESULT, "optima", 1, "log10_optima is missing"),
    ],
)
def test_fields_that_contradict_each_other(strlcs, write, result, path, value, fault):
    outcome = strlcs("verify", write("result", json.dumps(changed(path, value, result))))
    assert outcome.is_refusal(fault), outcome.err


@pytest.mark.parametrize(
    ("result", "path"),
    [(RESULT, path) for path in paths_in(RESULT) if path != "strlcs_version"]
    + [(MASKED, path) for path in paths_in(MASKED) if path not in ("strlcs_version", "kind") and "pairs." not in path],
)
def test_a_missing_field_is_named(result, path):
    result, (*parents, name) = copy.deepcopy(result), path.split(".")
    del reduce(getitem, parents, result)[name]
    with pytest.raises(InputError, match=name):
        check_result(result)


def test_unknown_fields_are_allowed():
    assert check_result(changed("x.note", [1], RESULT | {"sample": "a"}))


def test_a_scattered_p_is_not_anchored(strlcs, write):
    scattered = changed("anchored", True, solve("ACG", "AG", include="AG").to_dict())
    assert strlcs("verify", write("result", json.dumps(scattered))).is_refusal("anchored")


@pytest.mark.parametrize("path", list(paths_in(RESULT)))
def test_a_field_of_the_wrong_type_is_a_fault(strlcs, write, path):
    for value in True, 1.5, [[]], {}:
        assert strlcs("verify", write("result", json.dumps(changed(path, value)))).is_refusal("not valid")


@pytest.mark.parametrize("content", ["", "[]", "7", "x_id\ty_id\n", json.dumps(RESULT)[:-9], "[" * 100_000])
def test_other_files_are_refused(strlcs, write, content):
    assert strlcs("verify", write("result", content)).is_refusal("result")


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        ("kind", "fold", "Upgrade"),
        ("schema_version", 2, "Upgrade"),
        ("score", 45, "rows score 46"),
        ("unconstrained_score", 45, "exceeds"),
        ("scoring.pairs.KR", 3, "rows score 47"),
        ("scoring.pairs", {}, "a score for 'HH'"),
        ("scoring.end_gaps", "charged", "rows score 25.5"),
        ("alignment.cigar", "2D9=1I", "= and X"),
        ("alignment.y", "-H-GRKVAELWP", "gaps in Y"),
        ("constraints.include_substring", ["HGKKV"], "include_substring"),
        ("constraints.exclude_substring", ["KVA"], "exclude_substring"),
        ("constraints.exclude_subsequence", ["HW"], "exclude_subsequence"),
        ("constraints.include_subsequence", ["KK"], "include_subsequence"),
        ("sites", [], "each P"),
        ("sites", [{"x": [3, 7], "y": [2, 6]}], "site 1"),
        ("overlap.y", [1, 10], "overlap"),
        ("counts.similarities", 8, "should be 9"),
    ],
)
def test_each_fault_of_an_alignment_is_found(strlcs, write, path, value, fault):
    outcome = strlcs("verify", write("results", json.dumps(ALIGNED) + json.dumps(changed(path, value, ALIGNED))))
    assert outcome.is_refusal("result 2", fault), outcome.err


@pytest.mark.parametrize("path", list(paths_in(ALIGNED)))
def test_an_alignment_s_field_of_the_wrong_type_is_a_fault(strlcs, write, path):
    for value in 1 if path == "scoring.ignore_unknown" else True, float("inf"), [[]], {}:
        assert strlcs("verify", write("result", json.dumps(changed(path, value, ALIGNED)))).is_refusal("not valid")


def verdict(read, *arguments):
    try:
        return read(*arguments)
    except InputError:
        return "not valid"


@pytest.mark.parametrize("more", [{}, {"count_optima": True}, {"safe_pairs": True}, {"x_region": "2-8"}])
def test_a_line_is_read_as_it_would_be_field_by_field(write, more):
    result = solve("TCAGGCAT", "TCAGCAT", include="AG", exclude="CAGT", **more).to_dict()
    values = None, 0, 1, 10**400, "", "AG", [], False
    variants = [changed(path, value, result) for path in paths_in(result) for value in values]
    variants += [{name: value for name, value in result.items() if name != left_out} for left_out in result]
    for each in result, result | {"kind": "align"}, result | {"anchored": False}, *variants:
        in_file = read_results(str(write("result", json.dumps(each))), False, read_checked)
        with closing(in_file):
            assert verdict(next, in_file) == verdict(read_checked, each)
    assert bool(read_as_written(json.dumps(result))) == (not more.keys() & {"count_optima", "safe_pairs"})
