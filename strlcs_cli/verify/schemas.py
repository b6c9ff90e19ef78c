"""The JSON Schema of each kind of result, derived from its declaration in result.py."""

from typing import Any, Literal

import msgspec

from strlcs_cli.result import AlignResult, FamilyResult, Result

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
