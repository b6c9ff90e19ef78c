"""The fields of a stored result, and the checks that every kind of result shares. Each raises InputError."""

import re
from collections.abc import Callable
from types import NoneType
from typing import Any, NamedTuple, get_args

from strlcs_cli.alignment import position_after, steps_of, ungapped, x_row, y_row
from strlcs_cli.alphabets import comparable
from strlcs_cli.errors import InputError, StrlcsError
from strlcs_cli.model import Alphabet, Constraint, Kind, Motif, Reason, Strand
from strlcs_cli.motifs.notation import parse_motif
from strlcs_cli.motifs.syntax import clean_motif
from strlcs_cli.result import SequenceInfo, StrandInfo
from strlcs_cli.verify.legacy_motifs import parse_legacy_motif


class Inputs(NamedTuple):
    alphabet: Alphabet
    lengths: tuple[int, int]
    motifs: dict[Kind, list[Motif]]

    def as_in_release_0_2(self) -> "Inputs":
        """A range had one length in both rows then, and a final `*` was a letter like any other."""
        return self._replace(motifs={kind: list(map(_as_in_release_0_2, each)) for kind, each in self.motifs.items()})


def _as_in_release_0_2(motif: Motif) -> Motif:
    return Motif(tuple(form._replace(ranges=(), stop_letter="") for form in motif.forms))


def check_version(result: object, latest_version: int) -> None:
    version = field_at(result, "schema_version", int)
    require(version == latest_version, f"schema_version {version} is unknown. Upgrade strlcs")


def check_inputs(result: object, latest_version: int, algorithms: tuple[str, ...]) -> Inputs:
    check_version(result, latest_version)
    alphabet: Alphabet = choice_at(result, "alphabet", get_args(Alphabet))
    choice_at(result, "algorithm", algorithms)
    strand = choice_at(result, "y.strand", ("+", "-") if alphabet == "dna" else ("+",))
    if "strand_tied" in field_at(result, "y", dict):
        require(field_at(result, "y.strand_tied", bool) and strand == "+", "y.strand_tied should be true, on strand +")
    check_labels(result, "name", "strlcs_version")
    check_labels(field_at(result, "y", dict), "file")
    lengths = sequence_info(result, "x").length, sequence_info(result, "y").length
    return Inputs(alphabet, lengths, motifs_of(result, alphabet))


def motifs_of(result: object, alphabet: Alphabet) -> dict[Kind, list[Motif]]:
    return {kind: _motifs(result, kind, alphabet) for kind in get_args(Kind)}


def is_infeasible(result: object, inputs: Inputs, null_fields: list[str]) -> bool:
    """Check `status` and `reason`, and that an infeasible result has no value in `null_fields`."""
    if choice_at(result, "status", ("optimal", "infeasible")) == "optimal":
        require_null(result, "reason")
        return False
    choice_at(result, "reason", get_args(Reason))
    require_null(result, *null_fields)
    has_required_motif = bool(inputs.motifs["include_substring"] or inputs.motifs["include_subsequence"])
    require(has_required_motif, "it is infeasible, but no motif had to be included")
    return True


def check_alignment(result: object, inputs: Inputs, operations: str) -> tuple[str, str, str]:
    """Check that the CIGAR has only these operations and agrees with the rows. Return its steps, X and Y."""
    cigar, operation = field_at(result, "alignment.cigar", str), re.compile(f"([1-9][0-9]{{0,9}})[{operations}]")
    require(not operation.sub("", cigar), "the CIGAR is malformed")
    top, bottom = (comparable(field_at(result, f"alignment.{side}", str), inputs.alphabet) for side in "xy")
    columns = sum(int(each[1]) for each in operation.finditer(cigar))
    require(len(top) == len(bottom) == columns, "the CIGAR and the rows differ in length")
    steps = steps_of(cigar)
    require(position_after(steps, columns) == inputs.lengths, "the CIGAR does not span X and Y")
    x, y = ungapped(top, steps, "I"), ungapped(bottom, steps, "D")
    for side, letters, gaps_agree in ("X", x, x_row(steps, x) == top), ("Y", y, y_row(steps, y) == bottom):
        has_extra_gap = inputs.alphabet != "text" and "-" in letters
        require(gaps_agree and not has_extra_gap, f"the gaps in {side} are not those of the CIGAR")
    return steps, x, y


def check_constraints(inputs: Inputs, subject: str, is_met: Callable[[Constraint], bool]) -> None:
    for kind, motifs in inputs.motifs.items():
        for number, motif in enumerate(motifs, 1):
            require(is_met(Constraint(kind, motif)), f"{subject} breaks {kind} motif {number}")


def check_price(inputs: Inputs, value: float, unconstrained: float, name: str) -> None:
    require(value <= unconstrained, f"{name} exceeds unconstrained_{name}")
    has_motifs = any(inputs.motifs.values())
    require(has_motifs or value == unconstrained, f"there is no motif, so unconstrained_{name} should equal {name}")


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


def check_labels(holder: Any, *names: str) -> None:
    """Fields that may be absent, and say nothing that could be checked."""
    for name in names:
        require(isinstance(holder.get(name, ""), str), f"{name} should be of type str")


def flag_at(result: Any, name: str) -> bool:
    """A field that is present only if it is true."""
    require(result.get(name, True) is True, f"{name} should be true or absent")
    return name in result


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


def sequence_info(result: Any, name: str) -> SequenceInfo:
    record_id, length = field_at(result, f"{name}.id", str), field_at(result, f"{name}.length", int)
    strand: Strand = result["y"]["strand"] if name == "y" else "+"
    if "region" not in result[name]:
        return StrandInfo(id=record_id, length=length, strand=strand)
    (first, last), whole = span_at(result, f"{name}.region"), field_at(result, f"{name}.record_length", int)
    fits = 1 <= min(first, last) <= max(first, last) <= whole and (last - first) % whole + 1 == length
    require(fits, f"{name}.region does not fit {name}.length and {name}.record_length")
    return StrandInfo(id=record_id, length=length, strand=strand, region=(first, last), record_length=whole)


def site_json(x: SequenceInfo, y: SequenceInfo, in_x: range, in_y: range) -> dict[str, list[int]]:
    """Ranges of the compared letters of X and Y, as an entry of `sites` would give them."""
    return {"x": list(x.in_file(in_x)), "y": list(y.in_file(in_y))}


def _motifs(result: Any, kind: Kind, alphabet: Alphabet) -> list[Motif]:
    motifs, fault = field_at(result, f"constraints.{kind}", list), f"constraints.{kind} should list canonical motifs"
    require(all(isinstance(motif, str) and motif for motif in motifs), fault)
    try:
        if "sites" not in result and "kind" not in result:  # release 0.1.0 wrote it
            return [parse_legacy_motif(motif, alphabet) for motif in motifs]
        require(alphabet == "text" or all(clean_motif(motif) == motif for motif in motifs), "one is misspelt")
        return [parse_motif(motif, alphabet, kind) for motif in motifs]
    except StrlcsError as error:
        raise InputError(f"{fault} in the alphabet's letters: {error}") from None
