"""The last step of every command that compares: results to the writer, and their notices to the user."""

from collections.abc import Iterable
from typing import Any

from strlcs_cli.comparing import Comparison, Hits
from strlcs_cli.notices import notices_for
from strlcs_cli.notices.log import Notice, NoticeLog
from strlcs_cli.reporting.writer import Writer

OTHER_STRAND = " Only one strand of Y was tried; --strand both tries the other too."


def write_all(comparison: Comparison[Any], all_hits: Iterable[Hits], writer: Writer) -> None:
    log, count, kept, by_chance = NoticeLog(writer.notify), 0, 0, 0
    tally = _FilterTally()
    for count, hits in enumerate(all_hits, 1):
        if count == 1:
            writer.start()
        pair = hits.pair
        if hits.results and (notices := notices_for(comparison, pair, hits.results[0])):
            log.add(notices)
        if hits.is_tied and (writer.has_primary or len(hits.results) == 1):
            message = f"{pair.y.id} does as well against another X as against {pair.x.id}, which comes first."
            log.add([Notice("picked from equally good ones", message)])
        writer.write(hits)
        for result in hits.results:
            kept += result.reason is None
        if hits.by_chance:
            by_chance, alphabet = by_chance + len(hits.by_chance), hits.by_chance[0].alphabet
        tally.passed += hits.passed
        if hits.filtered:
            tally.add(hits)
    if not count:
        writer.start()
    writer.finish()
    log.sum_up(count)
    strand_hint = "" if comparison.scope.strand == "both" else OTHER_STRAND
    if tally.failed:
        writer.notify(tally.notice() + (strand_hint if tally.has_lost_dna else ""))
    if by_chance:
        writer.notify(_chance_notice(by_chance, kept + by_chance) + (strand_hint if alphabet == "dna" else ""))


class _FilterTally:
    passed = failed = infeasible = 0
    has_lost_dna = False
    """Whether some Y of nucleotides passed with no X, as one from the other strand would."""

    def add(self, hits: Hits) -> None:
        self.failed += len(hits.filtered)
        self.infeasible += sum(result.reason is not None for result in hits.filtered)
        self.has_lost_dna |= not hits.passed and hits.filtered[0].alphabet == "dna"

    def notice(self) -> str:
        total = self.passed + self.failed
        if total == 1:
            return f"the pair {'is infeasible, so it ' if self.infeasible else ''}fails a filter, and is left out."
        verbs = "fails a filter, and is" if self.failed == 1 else "fail a filter, and are"
        infeasible = f" That includes {self.infeasible:,} infeasible." if self.infeasible else ""
        return f"{self.failed:,} of {total:,} pairs {verbs} left out.{infeasible}"


def _chance_notice(count: int, total: int) -> str:
    which = "the alignment" if total == 1 else f"{count:,} of {total:,} alignments"
    verb, them = ("is", "it") if count == 1 else ("are", "them")
    return f"{which} {verb} no better than chance, and {verb} left unmapped. --keep-chance writes {them}."
