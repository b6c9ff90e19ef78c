"""The fields of a stored result, and the checks that every kind of result shares. Each raises InputError."""

import re
from types import NoneType
from typing import Any, NamedTuple, get_args

from strlcs_cli.alphabets import comparable
from strlcs_cli.errors import InputError, StrlcsError
from strlcs_cli.model import Alphabet, Kind, Motif, Strand
from strlcs_cli.motifs.notation import parse_motif
from strlcs_cli.motifs.syntax import clean_motif
from strlcs_cli.result import SequenceInfo
from strlcs_cli.steps import position_after, steps_of, ungapped, x_row, y_row
from strlcs_cli.verifying.first_notation import parse_as_first_released


class Inputs(NamedTuple):
    alphabet: Alphabet
    lengths: tuple[int, int]
    motifs: dict[Kind, list[Motif]]


def check_inputs(result: object, latest_version: int, algorithms: tuple[str, ...]) -> Inputs:
    version = field_at(result, "schema_version", int)
    require(version == latest_version, f"schema_version {version} is unknown. Upgrade strlcs")
    alphabet: Alphabet = choice_at(result, "alphabet", get_args(Alphabet))
    choice_at(result, "algorithm", algorithms)
    strand = choice_at(result, "y.strand", ("+", "-") if alphabet == "dna" else ("+",))
    if "strand_tied" in field_at(result, "y", dict):
        require(field_at(result, "y.strand_tied", bool) and strand == "+", "y.strand_tied should be true, and + win")
    field_at(result, "x.id", str), field_at(result, "y.id", str)
    lengths = _side(result, "x").length, _side(result, "y").length
    return Inputs(alphabet, lengths, {kind: _motifs(result, kind, alphabet) for kind in get_args(Kind)})


def check_rows(result: object, operations: str, lengths: tuple[int, int], alphabet: Alphabet) -> tuple[str, list[str]]:
    """The steps of the CIGAR and the rows, once their gaps are seen to agree."""
    cigar, operation = field_at(result, "alignment.cigar", str), re.compile(f"([1-9][0-9]{{0,9}})[{operations}]")
    require(not operation.sub("", cigar), "the CIGAR is malformed")
    rows = [comparable(field_at(result, f"alignment.{side}", str), alphabet) for side in "xy"]
    columns = sum(int(each[1]) for each in operation.finditer(cigar))
    require(len(rows[0]) == len(rows[1]) == columns, "the CIGAR and the rows differ in length")
    steps = steps_of(cigar)
    require(position_after(steps, columns) == lengths, "the CIGAR does not span X and Y")
    for side, row, gap_step, respell in zip("XY", rows, "ID", (x_row, y_row), strict=True):
        letters = ungapped(row, steps, gap_step)
        gaps_agree = respell(steps, letters) == row and (alphabet == "text" or "-" not in letters)
        require(gaps_agree, f"the gaps in {side} are not those of the CIGAR")
    return steps, rows


def require(holds: bool, fault: str) -> None:
    if not holds:
        raise InputError(f"{fault}.")


def field_at(result: object, path: str, *kinds: type) -> Any:
    value: Any = result
    for name in path.split("."):
        require(isinstance(value, dict) and name in value, f"{path} is missing")
        value = value[name]
    expected = " or ".join("null" if kind is NoneType else f"of type {kind.__name__}" for kind in kinds)
    require(type(value) in kinds, f"{path} should be {expected}")
    return value


def require_null(result: object, *paths: str) -> None:
    for path in paths:
        field_at(result, path, NoneType)


def is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300


def number_at(result: object, path: str) -> float:
    number: float = field_at(result, path, int, float)
    require(is_number(number), f"{path} should be finite")
    return number


def choice_at(result: object, path: str, choices: tuple[str, ...]) -> Any:
    value = field_at(result, path, str)
    require(value in choices, f"{path} should be one of {', '.join(choices)}")
    return value


def span_at(result: object, path: str) -> tuple[int, int]:
    span = field_at(result, path, list)
    require(list(map(type, span)) == [int, int], f"{path} should be two positions")
    return span[0], span[1]


def sites_at(result: object, count: int) -> list[object]:
    sites: list[object] = field_at(result, "sites", list)
    require(len(sites) == count, "sites should have one entry for each P")
    return sites


def _side(result: Any, name: str) -> SequenceInfo:
    length = field_at(result, f"{name}.length", int)
    strand: Strand = result["y"]["strand"] if name == "y" else "+"
    if "region" not in result[name]:
        return SequenceInfo("", length, strand)
    (first, last), whole = span_at(result, f"{name}.region"), field_at(result, f"{name}.record_length", int)
    fits = 1 <= min(first, last) <= max(first, last) <= whole and (last - first) % whole + 1 == length
    require(fits, f"{name}.region does not fit {name}.length and {name}.record_length")
    return SequenceInfo("", length, strand, region=(first, last), record_length=whole)


def stretches_of(result: Any, in_x: range, in_y: range) -> dict[str, list[int]]:
    """Letters of the rows, as `sites` would give them."""
    x, y = _side(result, "x"), _side(result, "y")
    return {"x": list(x.in_file(in_x)), "y": list(y.in_file(in_y))}


def _motifs(result: Any, kind: Kind, alphabet: Alphabet) -> list[Motif]:
    motifs, fault = field_at(result, f"constraints.{kind}", list), f"constraints.{kind} should list clean motifs"
    require(all(isinstance(motif, str) and motif for motif in motifs), fault)
    try:
        if "sites" not in result:
            return [parse_as_first_released(motif, alphabet) for motif in motifs]
        require(alphabet == "text" or all(clean_motif(motif) == motif for motif in motifs), "one is not clean")
        return [parse_motif(motif, alphabet, kind) for motif in motifs]
    except StrlcsError as error:
        raise InputError(f"{fault} in the alphabet's letters: {error}") from None
