"""Stored results: reading one as a typed result, and their JSON Schemas."""

import json
from typing import Any, Literal

import msgspec

from strlcs_cli.errors import InputError
from strlcs_cli.result import SCHEMA_VERSION, AlignResult, AnyResult, FamilyResult, LocalResult, Result, lcs_result_type
from strlcs_cli.verify.upgrade import TODAY, Rules, upgrade

LARGEST_NUMBER = 1e300  # arithmetic on a larger one could overflow

_PLAIN_LCS = msgspec.json.Decoder(Result)


def read_as_written(line: str) -> Result | None:
    """The result, if the line is a plain LCS just as this release writes it. That is far quicker than `read_result`."""
    try:
        result = _PLAIN_LCS.decode(line)
    except (msgspec.DecodeError, ValueError, RecursionError):
        return None
    has_more = result.has_count or result.safe is not None or result.safe_length is not None or result.chance
    longest = max(result.x.record_length or result.x.length, result.y.record_length or result.y.length, result.rank)
    is_plain = result.strlcs_version and not has_more and longest < LARGEST_NUMBER
    return result if is_plain and result.to_json() == line else None


def read_result(stored: object) -> AnyResult | FamilyResult:
    """A JSON value that any release wrote, as today's result. Raise InputError if a field is missing or malformed.

    Unknown fields are ignored. Whether the fields agree with each other is for `check_result` to say.
    """
    return read_with_rules(stored)[0]


def read_with_rules(stored: object) -> tuple[AnyResult | FamilyResult, list[Rules]]:
    """The result, and the rules of each release that could have written it."""
    if isinstance(stored, Result):  # from `read_as_written`
        return stored, [TODAY]
    if not isinstance(stored, dict):
        raise InputError("it should be a JSON object.")
    fields, possible_rules = upgrade(stored)
    # This attribute of a Result is not part of the JSON, so a stored result must not set it.
    if "identity_of_known" in fields:
        fields = {name: value for name, value in fields.items() if name != "identity_of_known"}
    try:
        result = msgspec.convert(fields, _type_of(fields))
    except msgspec.ValidationError as error:
        raise InputError(_with_field_first(str(error))) from None
    except UnicodeEncodeError as error:  # JSON can spell half of a surrogate pair, and msgspec cannot look that up
        raise InputError(f"{error.object[:40]!a} is not a known field or value.") from None
    _check_form(fields, result, msgspec.to_builtins(result))
    return result, possible_rules


def _with_field_first(message: str) -> str:
    """msgspec's message in the style of ours.

    >>> _with_field_first("Expected `int`, got `str` - at `$.x.length`")
    'x.length: expected `int`, got `str`.'
    """
    fault, _, path = message.partition(" - at `$.")
    sentence = f"{fault[0].lower()}{fault[1:]}."
    return f"{path.removesuffix('`')}: {sentence}" if path else sentence


def _type_of(fields: dict[str, Any]) -> type[AnyResult | FamilyResult]:
    version = fields.get("schema_version")
    if isinstance(version, int) and version != SCHEMA_VERSION:
        raise InputError(f"schema_version {version} is unknown. Upgrade strlcs.")
    if "kind" not in fields:
        is_counted = "optima" in fields or "log10_optima" in fields
        return lcs_result_type(is_counted=is_counted, has_safe_pairs="safe" in fields or "safe_length" in fields)
    if fields["kind"] == "align":
        return LocalResult if fields.get("local") else AlignResult
    if fields["kind"] == "family":
        return FamilyResult
    raise InputError("its kind is unknown. Upgrade strlcs.")


def _check_form(stored: dict[str, Any], struct: Any, written: dict[str, Any], path: str = "") -> None:
    """Check what the types cannot say: that the stored fields are those that we write, and that numbers are finite.

    `struct` was converted from `stored`, and `written` is the JSON object that strlcs would write for it.
    """
    if stored.keys() != written.keys() and isinstance(struct, msgspec.Struct):
        for name in struct.__struct_encode_fields__:
            if name in written and name not in stored:
                raise InputError(f"{path}{name} is missing.")
            if name in stored and name not in written:
                raise InputError(f"{path}{name} should be left out when it is {json.dumps(stored[name])}.")
    for name, value in written.items():
        if (kind := type(value)) is dict:  # a struct, or the scores of the pairs of letters
            _check_form(stored[name], getattr(struct, name), value, f"{path}{name}.")
        elif (kind is int or kind is float) and not abs(value) < LARGEST_NUMBER:
            raise InputError(f"{path}{name} should be finite.")


Schema = dict[str, Any]
ResultKind = Literal["solve", "align", "family"]

_TYPES = {"solve": Result, "align": AlignResult, "family": FamilyResult}
_TITLES = {"solve": "strlcs result", "align": "strlcs align result", "family": "strlcs family result"}

# The fields that are null without a solution: first those that every solution has, then those that it may lack.
_SOLUTION_FIELDS = {
    "solve": (["length"], ["lcs", "split", "motif", "alignment"]),
    "align": (["score", "sites", "counts", "alignment"], ["overlap"]),
    "family": (["length", "lcs", "columns"], []),
}


def schema_of(kind: ResultKind) -> Schema:
    """The schema of the results that this command writes."""
    definitions = msgspec.json.schema(_TYPES[kind])["$defs"]
    root: Schema = definitions.pop(_TYPES[kind].__name__)
    if kind == "solve":
        del root["properties"]["identity_of_known"]  # it is not part of the JSON
        for index in definitions["Split"]["properties"].values():
            index["minimum"] = 1
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **root,
        "title": _TITLES[kind],
        "description": f"{root['description']} Positions are 1-based and inclusive. Later releases may add fields.",
        **_status_rule(kind),
        "$defs": definitions,
    }


def _status_rule(kind: ResultKind) -> Schema:
    """The rule that ties `status` to the fields that are null."""
    null, not_null = {"type": "null"}, {"not": {"type": "null"}}
    always, sometimes = _SOLUTION_FIELDS[kind]
    unsolved: Schema = dict.fromkeys(always + sometimes, null)
    solved: Schema = {"reason": null, **dict.fromkeys(always, not_null)}
    if kind == "family":  # its status may be "unknown", which has no reason
        solved["upper_bound"] = not_null
    else:
        unsolved["reason"] = not_null
    return {
        "if": {"properties": {"status": {"enum": ["infeasible", "unknown"]}}},
        "then": {"properties": unsolved},
        "else": {"properties": solved},
    }
