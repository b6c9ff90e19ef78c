"""The last step of every command that compares: results to the writer, and their notices to the user."""

from collections.abc import Iterable
from typing import Any

from strlcs_cli.comparing import Comparison, Hits
from strlcs_cli.notices import notices_for
from strlcs_cli.notices.log import Notice, NoticeLog
from strlcs_cli.reporting.writer import Writer


def write_all(comparison: Comparison[Any], all_hits: Iterable[Hits], writer: Writer) -> bool:
    """Returns whether any pair was infeasible."""
    log, count, any_infeasible = NoticeLog(writer.notify), 0, False
    for count, hits in enumerate(all_hits, 1):
        if count == 1:
            writer.start()
        pair, best = hits.pair, hits.results[0]
        if notices := notices_for(comparison, pair, best):
            log.add(notices)
        if hits.is_tied:
            message = f"{pair.y.id} does as well against another X as against {pair.x.id}, which comes first."
            log.add([Notice("picked from equally good ones", message)])
        writer.write(hits)
        any_infeasible |= best.reason is not None
    if not count:
        writer.start()
    writer.finish()
    log.sum_up(count)
    return any_infeasible
