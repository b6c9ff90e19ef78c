"""What release 0.1.0 promised. Its own answers are in release-0.1.0.json, which is never regenerated."""

import inspect
import json
import pickle
from pathlib import Path

import pytest
import typer

import strlcs_cli
from strlcs_cli.cli.app import build_app

from sequences import ROOT

RELEASE = json.loads(Path(__file__).with_name("release-0.1.0.json").read_text())
each_run = pytest.mark.parametrize("run", RELEASE["runs"], ids=lambda run: run["command"])

ONE_OF_EQUAL_OPTIMA = {"lcs", "alignment", "motif"}


def assert_kept(old, new, same_values=True):
    """Objects may have gained fields."""
    if isinstance(old, dict):
        for name, value in old.items():
            assert_kept(value, new[name], same_values and name not in ONE_OF_EQUAL_OPTIMA)
    else:
        assert type(new) is type(old)
        assert new == old or not same_values


@pytest.mark.parametrize("command", RELEASE["options"])
def test_commands_keep_their_flags_and_defaults(command):
    options = typer.main.get_command(build_app()).commands[command].params
    defaults = {flag: option.default for option in options for flag in option.opts}
    assert (RELEASE["options"][command] | {"--format": None}).items() <= (defaults | {"--format": None}).items()


@each_run
def test_json_fields_keep_their_values(strlcs, monkeypatch, run):
    monkeypatch.chdir(ROOT)
    outcome = strlcs(*run["command"].split(), "--format", "json" + "l" * run["command"].startswith("batch"))
    for old, line in zip(run["json"], outcome.out.splitlines(), strict=True):
        assert_kept(old, json.loads(line))


@each_run
def test_tsv_columns_keep_their_places_and_values(strlcs, monkeypatch, run):
    monkeypatch.chdir(ROOT)
    rows = strlcs(*run["command"].split(), "--format", "tsv").out.splitlines()
    assert ["\t".join(row.split("\t")[:13]) for row in rows] == run["tsv"]


def test_python_names_keep_their_meaning():
    assert {"InputError", "LimitError", "Result", "StrlcsError", "UsageError", "solve"} <= set(strlcs_cli.__all__)
    for error, bases in ("InputError", [ValueError]), ("UsageError", [ValueError]), ("LimitError", []):
        assert all(issubclass(getattr(strlcs_cli, error), base) for base in [strlcs_cli.StrlcsError, *bases])
    parameters = inspect.signature(strlcs_cli.solve).parameters
    assert list(parameters)[:2] == ["x", "y"]
    assert {name: parameters[name].default for name in RELEASE["keywords"]} == RELEASE["keywords"]


def test_a_result_keeps_its_attributes():
    result = strlcs_cli.solve(x="TCAGGCAT", y="TCAGCAT", include=["AG"], exclude="CAGT")
    assert (result.status, result.reason, result.algorithm, result.alphabet) == ("optimal", None, "cubic", "dna")
    assert (result.x.id, result.x.length, result.x.strand, result.y.strand) == ("x", 8, "+", "+")
    assert (result.length, result.unconstrained_length, result.lcs, result.anchored) == (6, 7, "TAGCAT", False)
    assert (result.split.i, result.split.j, result.split.k, result.split.r) == (3, 3, 1, 1)
    assert (result.motif.lcs, result.motif.x, result.motif.y) == ((2, 3), (3, 4), (3, 4))
    assert (result.alignment.cigar, result.alignment.x, result.alignment.y) == (
        "1=1D1I2=1D3=",
        "TC-AGGCAT",
        "T-CAG-CAT",
    )
    assert (result.constraints.include_substring, result.constraints.exclude_subsequence) == (("AG",), ("CAGT",))
    with pytest.raises(AttributeError):
        result.length = 0


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("options", [{}, {"local": True}, {"count_optima": True}], ids=str)
def test_a_result_can_be_hashed_and_pickled(options):
    result = (strlcs_cli.align if "local" in options else strlcs_cli.solve)("TCAGGNCATGGA", "TCAGCATGGA", **options)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy in {result}, copy.identity, copy.to_dict()) == (True, result.identity, result.to_dict())
