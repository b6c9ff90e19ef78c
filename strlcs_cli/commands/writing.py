"""The last step of every command that compares: results to the writer, and their notices to the user."""

from collections.abc import Iterable
from typing import Any

from strlcs_cli.comparing import Comparison, Hits
from strlcs_cli.notices import notices_for
from strlcs_cli.notices.log import Notice, NoticeLog
from strlcs_cli.reporting.writer import Writer


def write_all(comparison: Comparison[Any], all_hits: Iterable[Hits], writer: Writer) -> None:
    log, count, kept, by_chance = NoticeLog(writer.notify), 0, 0, 0
    for count, hits in enumerate(all_hits, 1):
        if count == 1:
            writer.start()
        pair = hits.pair
        if hits.results and (notices := notices_for(comparison, pair, hits.results[0])):
            log.add(notices)
        if hits.is_tied:
            message = f"{pair.y.id} does as well against another X as against {pair.x.id}, which comes first."
            log.add([Notice("picked from equally good ones", message)])
        writer.write(hits)
        for result in hits.results:
            kept += result.reason is None
        if hits.by_chance:
            by_chance, alphabet = by_chance + len(hits.by_chance), hits.by_chance[0].alphabet
    if not count:
        writer.start()
    writer.finish()
    log.sum_up(count)
    if by_chance:
        has_other_strand = alphabet == "dna" and comparison.scope.strand != "both"
        writer.notify(_chance_notice(by_chance, kept + by_chance, has_other_strand))


def _chance_notice(count: int, total: int, has_other_strand: bool) -> str:
    which = "the alignment" if total == 1 else f"{count:,} of {total:,} alignments"
    verb, them = ("is", "it") if count == 1 else ("are", "them")
    hint = " Only one strand of Y was tried; --strand both tries the other too." if has_other_strand else ""
    return f"{which} {verb} no better than chance, and {verb} left unmapped. --keep-chance writes {them}.{hint}"
