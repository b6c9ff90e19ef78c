"""Stored results: reading them, their schemas, and their checks."""

from strlcs_cli.verify.align_checks import check_align_result
from strlcs_cli.verify.family_checks import check_family_result
from strlcs_cli.verify.fields import require
from strlcs_cli.verify.lcs_checks import check_lcs_result


def check_result(result: object) -> bool:
    """Raise InputError for the first fault in a stored result. Return whether it had an alignment to check."""
    if not isinstance(result, dict) or "kind" not in result:
        return check_lcs_result(result)
    require(result["kind"] in ("align", "family"), "its kind is unknown. Upgrade strlcs")
    return check_align_result(result) if result["kind"] == "align" else check_family_result(result)
