"""The JSON Schema of each kind of result."""

from typing import Any, get_args

from strlcs_cli.model import Algorithm, AlignAlgorithm, Alphabet, EndGaps, Kind, Reason, Strand
from strlcs_cli.result import SCHEMA_VERSION, FamilyReason, FamilyStatus

Schema = dict[str, Any]

STRING, NUMBER, NULL = {"type": "string"}, {"type": "number"}, {"type": "null"}
COUNT, POSITION, COST = {"type": "integer", "minimum": 0}, {"type": "integer", "minimum": 1}, NUMBER | {"minimum": 0}
FURTHER_RANK = {"type": "integer", "minimum": 2}
SPAN, MOTIFS, STRETCHES = ({"$ref": f"#/$defs/{name}"} for name in ("span", "motifs", "stretches"))


def lcs_schema() -> Schema:
    split = _object(i=POSITION, j=POSITION, k=_or_null(POSITION), r=_or_null(POSITION))
    fields = {
        **_origin(SCHEMA_VERSION),
        **_status(),
        "reason_motif": _optional(
            _or_null(STRING), "The motif that the reason refers to. Absent before release 0.5.0."
        ),
        **_inputs(Algorithm),
        "anchored": _flag("Present only under --anchored: P lies unbroken in X and in Y."),
        "length": _or_null(COUNT, "The length of the constrained LCS."),
        "unconstrained_length": _described(COUNT, "The length of the plain LCS of X and the reported strand of Y."),
        "optima": _optional(
            _or_null(COUNT), "Present only under --count-optima: how many strings are optimal. Null from 2^53 on."
        ),
        "log10_optima": _optional(_or_null(COST), "Present with optima. Null if there is no solution."),
        "optimum": _optional(FURTHER_RANK, "The rank of a further optimum under --max-optima. The first has none."),
        "lcs": _or_null(STRING, "Null under --length-only."),
        "split": _or_null(
            split,
            "The paper's (i*, j*, k*, r*). Null without P and under automaton. k and r are null without Q. "
            "Under quartic, i and j bound the end of P and r is null.",
        ),
        "motif": _or_null(_object(lcs=SPAN, x=SPAN, y=SPAN), "Where the first P lies. Null without P or an LCS."),
        "sites": _optional(_sites(), "Where each P lies. Null under --length-only, and absent before release 0.2.0."),
        "alignment": _alignment("=ID"),
    }
    about = "One LCS. The positions in split and motif count along the letters compared."
    return _document("strlcs result", about, fields, ["length"], ["lcs", "split", "motif", "alignment"])


def align_schema() -> Schema:
    pairs = {"type": ["object", "null"], "additionalProperties": NUMBER}
    scoring = _object(
        matrix=_or_null(STRING),
        pairs=_described(
            pairs,
            "The score of each pair of letters in a column, X's first. Without a matrix, only the exceptions.",
        ),
        match=_or_null(NUMBER),
        mismatch=_or_null(NUMBER),
        gap_open=COST,
        gap_extend=COST,
        end_gaps=_one_of(EndGaps),
        mismatches=COUNT,
        ignore_unknown=_optional({"type": "boolean"}, "Whether unknown letters score 0. Absent before release 0.3.0."),
    )
    unknown = _optional(COUNT, "The overlap's columns that --ignore-unknown leaves out. Absent before release 0.3.0.")
    counts = _object(columns=COUNT, identities=COUNT, similarities=COUNT, gaps=COUNT, end_gaps=COUNT, unknown=unknown)
    fields = {
        **_origin(SCHEMA_VERSION),
        "kind": {"const": "align"},
        **_status(),
        "reason_motif": _or_null(STRING, "The motif that the reason refers to."),
        **_inputs(AlignAlgorithm),
        "local": _flag("Present only under --local: the rows hold only the hit, and overlap says where it lies."),
        "hit": _optional(FURTHER_RANK, "The rank of a further local hit. The first has none."),
        "circular": _flag("Present only if X and Y are whole circles, which have no end gaps."),
        "scoring": scoring,
        "score": _or_null(NUMBER),
        "unconstrained_score": NUMBER,
        "bits": _optional(_or_null(NUMBER), "Present with local. Null unless the scoring has published statistics."),
        "evalue": _optional(_or_null(COST), "Present with local. For this one pair, and null if bits is."),
        "sites": _described(_sites(), "For each P, where it is conserved: with the fewest mismatches, and then first."),
        "overlap": _or_null(STRETCHES, "From the first pair of letters to the last."),
        "position_tied": _flag("Present only if Y scores as well at another place in X."),
        "counts": _or_null(counts, "Similarities include identities, and gaps include end gaps."),
        "alignment": _alignment("=XID"),
    }
    about = "One scored alignment."
    return _document("strlcs align result", about, fields, ["score", "sites", "counts", "alignment"], ["overlap"])


def family_schema() -> Schema:
    member = _object(
        id=STRING,
        length=COUNT,
        row=_or_null(STRING, "Its letters, with - for gaps."),
        sites=_or_null({"type": "array", "items": SPAN}, "Where each P lies."),
    )
    fields = {
        "schema_version": {"const": SCHEMA_VERSION},
        "strlcs_version": STRING,
        "kind": {"const": "family"},
        "status": _described(_one_of(FamilyStatus), "optimal and infeasible are proved; feasible and unknown are not."),
        "reason": _described({"enum": [None, *get_args(FamilyReason)]}, "Why it is infeasible."),
        "reason_motif": _or_null(STRING, "The motif that the reason refers to."),
        "reason_member": _or_null(STRING, "The id of the member that the reason refers to."),
        "alphabet": _one_of(Alphabet),
        "constraints": _object(**dict.fromkeys(get_args(Kind), MOTIFS)),
        "anchored": {"type": "boolean"},
        "beam_width": POSITION,
        "length": _or_null(COUNT),
        "upper_bound": _or_null(COUNT, "No solution is longer. Null if there is none."),
        "lcs": _or_null(STRING),
        "columns": _or_null(
            STRING | {"pattern": "^([1-9][0-9]*[=X])*$"}, "A CIGAR, with = for the columns of the LCS."
        ),
        "members": {"type": "array", "items": member, "minItems": 2},
    }
    solution = ["length", "lcs", "columns"]
    return _document("strlcs family result", "What a family shares.", fields, [], []) | {
        "if": {"properties": {"status": {"enum": ["infeasible", "unknown"]}}},
        "then": {"properties": dict.fromkeys(solution, NULL)},
        "else": {"properties": {"reason": NULL, **{name: {"not": NULL} for name in [*solution, "upper_bound"]}}},
    }


def _document(title: str, about: str, fields: Schema, in_every_optimum: list[str], in_some: list[str]) -> Schema:
    """The fields in the two lists are null in an infeasible result."""
    along_files = "Counted along the records in their files. A first position after the last runs across the origin."
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": title,
        "description": f"{about} Positions are 1-based and inclusive. Later releases may add fields.",
        **_object(**fields),
        "if": {"properties": {"status": {"const": "infeasible"}}},
        "then": {"properties": {"reason": STRING, **dict.fromkeys(in_every_optimum + in_some, NULL)}},
        "else": {"properties": {"reason": NULL, **{name: {"not": NULL} for name in in_every_optimum}}},
        "$defs": {
            "span": {"type": "array", "items": POSITION, "minItems": 2, "maxItems": 2},
            "motifs": {"type": "array", "items": STRING | {"minLength": 1}},
            "stretches": _described(_object(x=SPAN, y=SPAN), along_files),
        },
    }


def _origin(schema_version: int) -> Schema:
    return {
        "name": _optional(STRING, "Present only under --sheet or --each-motif: the question that it answers."),
        "schema_version": {"const": schema_version},
        "strlcs_version": _optional(STRING, "The release that wrote it. Absent before release 0.5.0."),
    }


def _status() -> Schema:
    reason = _described({"enum": [None, *get_args(Reason)]}, "Why there is no solution; null when there is one.")
    return {"status": {"enum": ["optimal", "infeasible"]}, "reason": reason}


def _inputs(algorithms: object) -> Schema:
    side = {
        "id": STRING,
        "length": _described(COUNT, "The number of letters compared."),
        "region": _optional(SPAN, "Present only if a region of the record was compared, or the record was rotated."),
        "record_length": _optional(POSITION, "Present with region."),
    }
    tied = _flag("Present only if both strands were tried and did equally well.")
    file = _optional(STRING, "Present only in a batch with several files as Y.")
    return {
        "algorithm": _one_of(algorithms),
        "alphabet": _one_of(Alphabet),
        "x": _object(**side),
        "y": _object(**side, strand=_one_of(Strand), strand_tied=tied, file=file),
        "constraints": _object(**dict.fromkeys(get_args(Kind), MOTIFS)),
    }


def _sites() -> Schema:
    return _or_null({"type": "array", "items": STRETCHES})


def _alignment(operations: str) -> Schema:
    rows = _object(cigar=STRING | {"pattern": f"^([1-9][0-9]*[{operations}])*$"}, x=STRING, y=STRING)
    return _or_null(rows, "D is a letter of X alone, and I one of Y, on the strand reported. The rows have - for gaps.")


class _Optional(Schema):
    """The schema of a field that may be absent."""


def _object(**fields: Schema) -> Schema:
    required = [name for name, field in fields.items() if not isinstance(field, _Optional)]
    return {"type": "object", "required": required, "properties": fields}


def _one_of(choices: object) -> Schema:
    return {"enum": list(get_args(choices))}


def _described(schema: Schema, description: str) -> Schema:
    return {"description": description, **schema} if description else schema


def _optional(schema: Schema, description: str) -> Schema:
    return _Optional(_described(schema, description))


def _flag(description: str) -> Schema:
    return _optional({"const": True}, description)


def _or_null(schema: Schema, description: str = "") -> Schema:
    is_simple = schema.get("type", "object") != "object"
    return _described(
        schema | {"type": [schema["type"], "null"]} if is_simple else {"anyOf": [schema, NULL]}, description
    )


def schema_of(kind: str) -> Schema:
    return {"solve": lcs_schema, "align": align_schema, "family": family_schema}[kind]()
