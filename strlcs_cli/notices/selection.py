"""The notices of the results that are written, and a count of those that were left out."""

from collections.abc import Iterable, Iterator
from typing import Any

from strlcs_cli.notices import Notices
from strlcs_cli.notices.log import Notice
from strlcs_cli.selecting import Hits, Selection

OTHER_STRAND = " Only one strand of Y was tried; --strand both tries the other too."


class SelectionNotices:
    def __init__(self, notices: Notices, selection: Selection, *, names_a_best: bool) -> None:
        self._unit, self._by_y = "hit" if selection.max_hits else "pair", selection.by_y
        self._notices, self._names_a_best = notices, names_a_best
        self._count = self._written = self._by_chance = self._passed = self._failed = self._failed_infeasible = 0
        self._filters_lost_dna = self._chance_lost_dna = False
        """Whether nucleotides were left out, as a read from the other strand would be."""

    def watching(self, stream: Iterable[Hits[Any]]) -> Iterator[Hits[Any]]:
        for hits in stream:
            self._count += 1
            if hits.kept:
                self._notices.add(hits.kept[0])
            if hits.is_tied and self._names_a_best:
                first = hits.kept[0].pair.x.id
                message = f"{hits.y.id} does as well against another X as against {first}, which comes first."
                self._notices.log.add([Notice("picked from equally good ones", message)])
            for each in hits.kept:
                self._written += (each.result.reason is None) + len(each.further)
            self._passed += hits.passed
            if hits.by_chance:
                self._by_chance += len(hits.by_chance)
                self._chance_lost_dna |= hits.by_chance[0].result.alphabet == "dna"
            for left_out in hits.left_out:
                self._count += 0 if self._by_y else left_out.count
                self._failed += left_out.count
                self._failed_infeasible += left_out.infeasible
            if hits.filtered:
                self._failed += len(hits.filtered)
                self._failed_infeasible += sum(each.result.reason is not None for each in hits.filtered)
                self._filters_lost_dna |= not hits.passed and hits.filtered[0].result.alphabet == "dna"
            yield hits

    def sum_up(self) -> None:
        log, hint = self._notices.log, "" if self._notices.comparison.scope.strand == "both" else OTHER_STRAND
        log.sum_up(self._count)
        if self._failed:
            log.notify(self._of_filters() + hint * self._filters_lost_dna)
        if self._by_chance:
            log.notify(self._of_chance() + hint * self._chance_lost_dna)

    def _of_filters(self) -> str:
        total, infeasible = self._passed + self._failed, self._failed_infeasible
        if total == 1:
            return f"the {self._unit} {'is infeasible, so it ' if infeasible else ''}fails a filter, and is left out."
        verbs = "fails a filter, and is" if self._failed == 1 else "fail a filter, and are"
        included = f" That includes {infeasible:,} infeasible." if infeasible else ""
        return f"{self._failed:,} of {total:,} {self._unit}s {verbs} left out.{included}"

    def _of_chance(self) -> str:
        count, total = self._by_chance, self._written + self._by_chance
        which = "the alignment" if total == 1 else f"{count:,} of {total:,} alignments"
        verb, them = ("is", "it") if count == 1 else ("are", "them")
        return f"{which} {verb} no better than chance, and {verb} left unmapped. --keep-chance writes {them}."
