"""What all output formats have in common."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Generic, Literal, NamedTuple, TextIO
from urllib.parse import quote

from strlcs_cli.compare.hits import Hits
from strlcs_cli.compare.selection import Selection
from strlcs_cli.errors import InputError
from strlcs_cli.model import Pair, Record
from strlcs_cli.notices.log import NoticeLog
from strlcs_cli.result import ResultT


class Labels(NamedTuple):
    """What a batch says of its rows besides their results. None is for what it does not say."""

    name: str | None = None
    y_file: str | None = None
    turn_of: Callable[[Pair], int] | None = None
    """Numbers the pairs of the whole batch, from 0."""


@dataclass
class Writer(Generic[ResultT]):
    """A format overrides `write_result`, or `write` if it needs more than the results themselves."""

    stream: TextIO
    notices: NoticeLog
    is_scored: bool
    references: Sequence[Record]
    """The records of X, unless they are streamed."""
    selection: Selection = field(default_factory=Selection)
    labels: Labels = field(default_factory=Labels)
    counts_optima: bool = False
    lists_optima: bool = False
    full_view: bool = False
    to_file: bool = False

    traceback: ClassVar[Literal["required", "optional", "unused"]] = "required"
    """Whether the format needs an LCS to be traced back. One that has no use for that shows no columns at all."""
    shows_infeasible: ClassVar[bool] = False
    shows_optima: ClassVar[bool] = False
    """Whether it has a place for the count of optima, and tells several apart."""
    groups_by_y: ClassVar[bool] = False
    """Whether it takes all the results of one Y together, with the best first."""
    has_primary: ClassVar[bool] = False
    """Whether it singles out the first of those results, so that a tie matters."""
    lists_references: ClassVar[bool] = False
    """Whether its header needs every record of X."""

    def start(self) -> None:
        """Write the header."""

    def write(self, hits: Hits[ResultT]) -> None:
        for each in hits.kept:
            self.write_result(each.result)
            for hit in each.further:
                self.write_result(hit.result)

    def write_result(self, result: ResultT) -> None:
        """Write the lines of one pair."""

    def gather(self, text: str) -> None:
        """Take what another writer wrote for a chunk. Only the writer that gathers gets a `start` and a `finish`."""
        self.stream.write(text)

    def finish(self) -> None:
        """Write what follows the last result."""

    def escaped_id(self, record_id: str, forbidden: re.Pattern[str]) -> str:
        """The id, with the characters that the format cannot hold percent-encoded."""
        if not forbidden.search(record_id):
            return record_id
        name = forbidden.sub(lambda found: _percent_encoded(found[0]), record_id)
        message = f"this format cannot hold the id {record_id}, so it is written {name}. Others may be, too."
        self.notices.say_once(message, topic="renamed")
        return name

    def reference_names(self, forbidden: re.Pattern[str]) -> list[str]:
        names: dict[str, None] = {}
        for record in self.references:
            if (name := self.escaped_id(record.id, forbidden)) in names:
                raise InputError(
                    f"two records of X have the id {record.id!r}, and this format needs unique ids. "
                    "Rename one, or use --full-ids if their headers differ."
                )
            names[name] = None
        return list(names)


def _percent_encoded(character: str) -> str:
    return f"%{ord(character):02X}" if character.isascii() else quote(character, errors="surrogatepass")
