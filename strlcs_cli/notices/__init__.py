"""What the reader of a result should be told, because the result alone could mislead."""

from typing import Any

from strlcs_cli.comparing import Comparison, Pair
from strlcs_cli.notices.infeasible import infeasible_notices
from strlcs_cli.notices.inputs import alphabet_notices, motif_notices
from strlcs_cli.notices.log import Notice
from strlcs_cli.notices.optimum import alignment_notices, lcs_notices, rotation_notices
from strlcs_cli.posing.scope import has_only_bases
from strlcs_cli.result import AnyResult, Result


def notices_for(comparison: Comparison[Any], pair: Pair, result: AnyResult) -> list[Notice]:
    """This runs for every read of a batch, so the usual answer, none, has to be quick."""
    notices: list[Notice] = []
    if comparison.scope.alphabet == "auto" and (result.alphabet != "dna" or not has_only_bases(pair)):
        notices += alphabet_notices(pair, result)
    if result.alphabet == "dna":
        notices += motif_notices(comparison)
    if comparison.scope.circular:
        notices += rotation_notices(result)
    if result.y.strand_tied and (isinstance(result, Result) or result.overlap):  # an empty alignment has no strand
        message = f"both strands of {pair.y.id} do equally well against {pair.x.id}, so + may be the wrong one."
        notices.append(Notice("tied between the strands", message))
    if result.reason:
        notices += infeasible_notices(comparison, pair, result)
    notices += lcs_notices(result) if isinstance(result, Result) else alignment_notices(comparison, result)
    return notices
