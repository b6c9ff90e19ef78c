"""What every command does with its results: select them, give their notices, and write them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from strlcs_cli.comparing import Compared
from strlcs_cli.notices import Notices
from strlcs_cli.notices.selection import SelectionNotices
from strlcs_cli.reporting.writer import Writer
from strlcs_cli.selecting import Selection, Step

INFEASIBLE_STATUS = 3


def write_results(
    compared: Iterable[Compared[Any]],
    selection: Selection,
    notices: Notices,
    writer: Writer[Any],
    watchers: Sequence[Step] = (),
) -> None:
    """The `watchers` see every pair, also those that the selection or the format leaves out."""
    told = SelectionNotices(notices, selection, names_a_best=selection.best_only or writer.has_primary)
    stream: Iterable[Any] = compared
    for step in [*watchers, *selection.steps(), told.watching]:
        stream = step(stream)
    writer.write_all(stream)
    told.sum_up()


class InfeasibleWatch:
    was_seen = False

    def watching(self, compared: Iterable[Compared[Any]]) -> Iterator[Compared[Any]]:
        for each in compared:
            self.was_seen |= each.result.reason is not None
            yield each
