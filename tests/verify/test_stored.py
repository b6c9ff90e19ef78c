"""Stored results: the rules of older releases, reading a result back, and the schemas."""

import json
import subprocess
import sys
import warnings

import jsonschema
import pytest

from strlcs_cli import InputError, align, align_hits, solve, solve_all, solve_family, view
from strlcs_cli.verify import check_result, read_result, schema_of

from sequences import ROOT

STORED_FILES = sorted((ROOT / "tests" / "stored").iterdir())
GENE = "ATGGCTAGCTTGACCGATCGGATTACAGGCATCGTTAGC"

with warnings.catch_warnings(action="ignore"):  # notices about such short sequences are not the point
    FRESH = {
        "lcs": solve("TCAGGCAT", "TCAGCAT", include="AG", exclude="CAGT", anchored=True),
        "lcs of regions": solve(GENE, GENE[5:30], x_region="3-35", strand="reverse"),
        "lcs of text": solve("né-e", "ne-é", alphabet="text"),
        "length only": solve("TCAGGCAT", "TCAGCAT", include="AG", length_only=True),
        "infeasible lcs": solve("AC", "AC", include="G", count_optima=True),
        "further optimum": list(solve_all("AC", "CA", count_optima=True))[1],
        "alignment": align("MKHGKKVADLW", "HGRKVAELWP", include="HG[KR]KV", exclude="MW"),
        "infeasible alignment": align("ACGT", "ACGT", include="GG"),
        "circles": align(GENE, GENE[9:] + GENE[:9], circular=True),
        "local": align(GENE, GENE[5:30], local=True),
        "local without statistics": align(GENE, GENE[5:30], local=True, match=7, mismatch=-1.5),
        "further hit": list(align_hits(GENE + "T" * 20 + GENE, GENE))[1],
        "family": solve_family(["ACGTT", "ACTGTT", "AGCTT"], include="TT"),
        "infeasible family": solve_family(["ACGTT", "ACTGTT", "AGCTT"], include="GG"),
    }
each_fresh_result = pytest.mark.parametrize("result", FRESH.values(), ids=FRESH)


def stored_in(name):
    return [json.loads(line) for line in (ROOT / "tests" / "stored" / name).read_text().splitlines()]


def validate(results):
    kinds = {result.get("kind", "solve") for result in results}
    validators = {kind: jsonschema.Draft202012Validator(schema_of(kind)) for kind in kinds}
    for result in results:
        validators[result.get("kind", "solve")].validate(result)


def without(result, *names):
    return {name: value for name, value in result.items() if name not in names}


@pytest.mark.parametrize("kind", ["solve", "align", "family"])
def test_each_schema_is_a_valid_one(kind):
    schema = schema_of(kind)
    jsonschema.Draft202012Validator.check_schema(schema)
    assert {"$schema", "title", "description", "properties", "required"} <= schema.keys()
    assert "identity_of_known" not in json.dumps(schema)


@pytest.mark.parametrize("path", STORED_FILES, ids=lambda path: path.name)
def test_stored_results_fit_their_schema_before_and_after_the_upgrade(path):
    stored = stored_in(path.name)
    validate(stored + [read_result(each).to_dict() for each in stored])


@each_fresh_result
def test_a_fresh_result_fits_its_schema_but_not_with_another_status(result):
    fields = result.to_dict()
    validate([fields])
    with pytest.raises(jsonschema.ValidationError):
        validate([fields | {"status": "optimal" if result.status == "infeasible" else "infeasible"}])


@each_fresh_result
def test_a_result_is_read_back_as_it_was(result):
    again = read_result(result.to_dict())
    assert (type(again), again.to_json(), view(again)) == (type(result), result.to_json(), view(result))
    check_result(result.to_dict())


@pytest.mark.parametrize("value", [0.25, "no number"])
def test_a_stored_result_cannot_set_its_identity(value):
    assert read_result(FRESH["lcs"].to_dict() | {"identity_of_known": value}).identity == FRESH["lcs"].identity


@pytest.mark.parametrize("path", ["status", "alphabet", "reason", "kind", "\udc80"])
def test_text_that_is_not_unicode_is_no_crash(path):
    with pytest.raises(InputError):
        check_result(FRESH["lcs"].to_dict() | {path: "\udc80", "length": 0})


def test_only_an_lcs_of_release_0_1_has_b_as_a_plain_letter():
    result = solve("MKDW", "MKDW", alphabet="protein").to_dict()
    result["constraints"]["exclude_substring"] = ["KB"]
    assert check_result(without(result, "strlcs_version", "reason_motif", "sites"))
    for newer in result, without(result, "sites"), without(result, "strlcs_version", "reason_motif"):
        with pytest.raises(InputError, match=r"exclude_substring|sites is missing"):
            check_result(newer)


def test_only_an_lcs_without_a_version_may_have_a_final_stop_as_a_letter():
    result = solve("MAKDEL*", "MGKDEL*").to_dict()
    result["constraints"]["exclude_substring"] = ["L>"]
    assert check_result(without(result, "strlcs_version", "reason_motif"))
    with pytest.raises(InputError, match="exclude_substring"):
        check_result(result)


def test_only_an_alignment_of_release_0_2_has_a_final_stop_as_a_letter():
    result = align("MAKDEL*", "MGKDEL*").to_dict()
    result["constraints"]["exclude_substring"] = ["L>"]
    with pytest.raises(InputError, match="exclude_substring"):
        check_result(without(result, "strlcs_version"))
    del result["scoring"]["ignore_unknown"], result["counts"]["unknown"]
    assert check_result(without(result, "strlcs_version"))
    with pytest.raises(InputError, match="ignore_unknown is missing"):
        check_result(result)


def test_only_a_result_without_a_version_may_have_the_scores_and_evalues_of_release_0_3():
    tiny_evalue, codes_as_mismatches = stored_in("release-0.3.0.jsonl")
    for result, fault in (tiny_evalue, "evalue"), (codes_as_mismatches, "scoring.pairs"):
        assert check_result(result)
        with pytest.raises(InputError, match=fault):
            check_result(result | {"strlcs_version": "0.5.0"})


def test_verify_imports_no_solver():
    program = "import sys, strlcs_cli.verify; sys.exit('strlcs_cli.solvers' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
