"""Notices about the results that were picked, and about those that were left out."""

from collections.abc import Iterator
from typing import Any

from strlcs_cli.compare.hits import Hits
from strlcs_cli.compare.selection import Selection, Tally
from strlcs_cli.notices.log import Notice

OTHER_STRAND = " Only one strand of Y was tried; --strand both tries the other too."


def tie_notice(hits: Hits[Any]) -> Notice:
    message = f"{hits.y.id} does as well against another X as against {hits.kept[0].pair.x.id}, which comes first."
    return Notice("picked from equally good ones", message)


def selection_notices(selection: Selection, tally: Tally, *, tries_both_strands: bool) -> Iterator[str]:
    hint = "" if tries_both_strands else OTHER_STRAND
    has_losers = selection.best_only and tally.with_a_choice > 0  # which are not all tried against the filters
    if has_losers and tally.without_a_pass:
        count, verb = tally.without_a_pass, "has" if tally.without_a_pass == 1 else "have"
        message = f"{count:,} of {tally.rankings:,} records of Y {verb} no X that passes the filters."
        yield message + hint * bool(tally.dna_filtered)
    elif tally.failed and not has_losers:
        yield _of_filters(tally, "hit" if selection.max_hits else "pair") + hint * bool(tally.dna_filtered)
    if tally.by_chance:
        yield _of_chance(tally) + hint * bool(tally.dna_by_chance)


def _of_filters(tally: Tally, unit: str) -> str:
    total, infeasible = tally.passed + tally.failed, tally.failed_infeasible
    if total == 1:
        return f"the {unit} {'is infeasible, so it ' if infeasible else ''}fails a filter, and is left out."
    verbs = "fails a filter, and is" if tally.failed == 1 else "fail a filter, and are"
    included = f" That includes {infeasible:,} infeasible." if infeasible else ""
    return f"{tally.failed:,} of {total:,} {unit}s {verbs} left out.{included}"


def _of_chance(tally: Tally) -> str:
    count, total = tally.by_chance, tally.written + tally.by_chance
    which = "the alignment" if total == 1 else f"{count:,} of {total:,} alignments"
    verb, them = ("is", "it") if count == 1 else ("are", "them")
    return f"{which} {verb} no better than chance, and {verb} left unmapped. --keep-chance writes {them}."
