"""Notices that a result, though optimal, means less than it seems to."""

from strlcs_cli.compare.hits import Compared
from strlcs_cli.notices.log import Notice, NoticeLog
from strlcs_cli.result import AnyResult, Result

SHORTEST_TAKEN_FOR_A_READ = 12
ROOM_TO_FIT_BY_CHANCE = {"dna": 0.7 * 4, "protein": 0.7 * 20, "text": float("inf")}
"""One base in 4 matches by chance, and one residue in 20. So this many times its length holds nearly any sequence."""


def rotation_notice(result: AnyResult) -> Notice:
    """For a result whose cut is not known to be the best."""
    x, y = result.x, result.y
    if y.region is None:
        return Notice("left unrotated", f"{y.id} shares no words with {x.id}, so it is not rotated.")
    turned = [(side.id, *side.region) for side in (x, y) if side.region and side.before_origin]
    what = " and ".join("{} is rotated to the region {:,}-{:,}".format(*each) for each in turned)
    return Notice(
        "compared on one rotation only",
        f"{what or f'neither {x.id} nor {y.id} is rotated'}. The result is exact for that rotation. "
        "No other was tried, and a site across the cut is not seen.",
    )


def fits_by_chance(result: Result) -> bool:
    """Whether the shorter sequence fits nearly whole into the other, as any sequence of its length would."""
    n, m = result.x.length, result.y.length
    short, long = (n, m) if n < m else (m, n)
    has_room = long >= ROOM_TO_FIT_BY_CHANCE[result.alphabet] * short
    return has_room and short >= SHORTEST_TAKEN_FOR_A_READ and result.unconstrained_length >= 0.9 * short


def add_lcs_notices(log: NoticeLog, compared: Compared[Result]) -> None:
    result = compared.result
    if result.reason:
        return
    if compared.p_in and "scattered" in compared.p_in:
        side = result.x if compared.p_in[0] == "scattered" else result.y
        message = (
            f"{side.id} holds P only as scattered letters, so its LCS does not show that it has the site. "
            "--anchored demands P in one piece."
        )
        log.add([Notice("solved with a P that X or Y holds only scattered", message)])
    if fits_by_chance(result):
        short, long = (result.x, result.y) if result.x.length < result.y.length else (result.y, result.x)
        message = (
            f"{short.id} is so much shorter than {long.id} that almost any sequence would fit as well. "
            "The length does not show that they are related; `strlcs align` finds where it belongs."
        )
        log.add([Notice("so unequal in length that the shorter fits by chance", message)])
