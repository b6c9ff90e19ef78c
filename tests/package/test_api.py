"""The public Python names, and the examples in docstrings."""

import doctest
import importlib
import json
import pkgutil
from importlib.resources import files

import numpy as np
import pytest
from Bio.Align.substitution_matrices import Array
from Bio.Seq import MutableSeq, Seq
from Bio.SeqRecord import SeqRecord

import strlcs_cli
from strlcs_cli import InputError, UsageError, align, solve, view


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
    with pytest.warns(UserWarning, match="x: removed its gaps"):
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


def test_numpy_s_numbers_are_numbers():
    plain = {"gap_open": 11, "gap_extend": 0.1, "match": 3, "mismatch": -2.5, "mismatches": 1, "threads": 1}
    kinds = np.int64, np.float32, np.uint8, np.float16, np.array, np.int32
    theirs = {name: kind(number) for (name, number), kind in zip(plain.items(), kinds, strict=True)}
    x, y = np.array(["ACGTACGGTCA", "CGTAGGTC"])
    results = [align(x, y, include="GT", x_region=np.array([1, 10]), **each).to_dict() for each in (theirs, plain)]
    assert json.dumps(results[0]) == json.dumps(results[1])
    assert results[0]["scoring"]["gap_extend"] == 0.1
    assert solve(x, y, include="GT", anchored=np.True_, max_memory=np.int64(1 << 24)).anchored is True


def test_a_matrix_may_list_its_letters_in_a_tuple():
    assert align("ACGT", "ACGT", matrix=Array(tuple("ACGT"), 2, np.eye(4, dtype=np.float32))).score == 4
    for matrix, words in [
        (Array(("AA", "AC"), 2), "single letters"),
        (Array("AC", 2, np.full((2, 2), np.inf)), "finite"),
        (np.eye(4), "not a ndarray"),
    ]:
        with pytest.raises(InputError, match=words):
            align("AC", "AC", matrix=matrix)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("function", [solve, align])
def test_view_is_what_the_command_prints(strlcs, monkeypatch, function):
    x, y = "GATTACAGGCTTAACGTCCATG" * 9, "GGCTTACGTCCTTGGATTACAG" * 3
    arguments = function.__name__, "--literal", x, y, "-p", "CGT", "-q", "AAAAAAAAAAAAG"
    result = function(x, y, include="CGT", exclude="AAAAAAAAAAAAG")
    wide = strlcs(*arguments).out
    monkeypatch.setenv("COLUMNS", "50")
    narrow = strlcs(*arguments).out
    monkeypatch.setenv("FORCE_COLOR", "1")
    assert (view(result), view(result, width=50)) == (wide, narrow)
    with pytest.raises(TypeError, match="not a str"):
        view("result.json")
    with pytest.raises(UsageError, match="width"):
        view(result, 0)


def test_a_repeated_call_forgets_nothing_and_remembers_no_file(tmp_path):
    """What follows from the keywords is kept from one call to the next."""
    for _ in range(2):
        with pytest.warns(UserWarning, match="three-letter codes"):
            assert solve("MRGDLE", "RGDF", include="Arg-Gly-Asp").lcs == "RGD"
    motifs, matrix = ["GD"], tmp_path / "matrix"
    assert solve("MRGDLE", "RGDF", exclude=motifs).length == 2
    motifs.clear()
    assert solve("MRGDLE", "RGDF", exclude=motifs).length == 3
    for score in 2, 3:
        matrix.write_text(f"   A  C\nA  {score} -1\nC -1  {score}\n")
        assert align("ACCA", "ACCA", matrix=str(matrix), alphabet="dna").score == 4 * score
