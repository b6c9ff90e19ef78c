"""The public Python names, and the examples in docstrings."""

import doctest
import importlib
import pkgutil
from importlib.resources import files

import pytest
from Bio.Seq import MutableSeq, Seq
from Bio.SeqRecord import SeqRecord

import strlcs_cli
from strlcs_cli import InputError, UsageError, align, solve


def test_docstring_examples():
    names = [module.name for module in pkgutil.walk_packages(strlcs_cli.__path__, "strlcs_cli.")]
    outcomes = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(outcome.failed for outcome in outcomes) == 0 < sum(outcome.attempted for outcome in outcomes)


def test_the_package_is_typed():
    assert files("strlcs_cli").joinpath("py.typed").is_file()


def test_to_dict_is_the_json_of_the_command(strlcs):
    printed = strlcs("solve", "--literal", "ac gt", "AGT", "-p", "gt", "--json").json
    assert solve("ac gt", "AGT", include="gt").to_dict() == printed


def test_notices_are_warnings():
    with pytest.warns(UserWarning, match="x: removed gaps"):
        assert solve("A-C", "AC").lcs == "AC"


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"include": ""}, InputError),
        ({"exclude": "A?"}, InputError),
        ({"include": b"AC"}, TypeError),
        ({"include": Seq(None, 5)}, InputError),
        ({"strand": "up"}, UsageError),
        ({"algorithm": "fast"}, UsageError),
        ({"threads": 0}, UsageError),
        ({"max_memory": -1}, UsageError),
    ],
)
def test_bad_arguments(options, error):
    with pytest.raises(error):
        solve("AC", "AC", **options)


@pytest.mark.parametrize("function", [solve, align])
def test_biopython_s_sequences(function):
    expected = function("ACGTTGCA", "ACGTGCA", include="GCA").to_dict()
    assert function(MutableSeq("ACGTTGCA"), SeqRecord(Seq("acgtgca")), include=Seq("GCA")).to_dict() == expected
    assert function(SeqRecord(Seq("AC"), id="gene"), "AC", include=[SeqRecord(Seq("C"))]).x.id == "gene"
