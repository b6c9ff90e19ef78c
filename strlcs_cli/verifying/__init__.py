"""Stored results: reading them, their schemas, and their checks."""

from typing import Literal

ResultKind = Literal["solve", "align"]


def schema_text(kind: ResultKind) -> str:
    from importlib.resources import files

    name = "lcs" if kind == "solve" else kind
    return files(__name__).joinpath(f"{name}.schema.json").read_text(encoding="utf-8")


def check_result(result: object) -> bool:
    """Raise InputError for the first fault in a stored result. Return whether it had an alignment to check."""
    from strlcs_cli.verifying.align_checks import check_align_result
    from strlcs_cli.verifying.fields import require
    from strlcs_cli.verifying.lcs_checks import check_lcs_result

    if not isinstance(result, dict) or "kind" not in result:
        return check_lcs_result(result)
    require(result["kind"] == "align", "its kind is unknown. Upgrade strlcs")
    return check_align_result(result)
