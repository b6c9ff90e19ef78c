"""What all output formats have in common."""

import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic, NamedTuple, TextIO
from urllib.parse import quote

from strlcs_cli.compare.ranking import Ranking
from strlcs_cli.errors import InputError
from strlcs_cli.model import Pair, Record
from strlcs_cli.notices.log import NoticeLog
from strlcs_cli.request import Needs, Request
from strlcs_cli.result import ResultT


class Labels(NamedTuple):
    """What a batch says about its rows, besides their results. Each is None if the batch does not say it."""

    name: str | None = None
    y_file: str | None = None
    index_of: Callable[[Pair], int] | None = None
    """Numbers the pairs of the whole batch, from 0."""


@dataclass
class Writer(Generic[ResultT]):
    """A format overrides `write_result`, or `write` if it needs more than the results themselves.

    In a batch, each chunk has a writer of its own. One more writer gets the `start`, every chunk's text to `gather`,
    and the `finish`.
    """

    stream: TextIO
    request: Request
    notices: NoticeLog
    labels: Labels = Labels()
    full_view: bool = False

    needs: ClassVar[Needs] = Needs()
    takes_length_only: ClassVar[bool] = False
    shows_infeasible: ClassVar[bool] = False
    shows_optima: ClassVar[bool] = False
    """Whether it tells several optima apart, and has a place for their count, their safe pairs and the shuffles."""
    lists_references: ClassVar[bool] = False
    """Whether its header needs every record of X."""

    def start(self, references: Sequence[Record]) -> None:
        """Write the header. `references` are the records of X, unless those are streamed."""

    def write(self, ranking: Ranking[ResultT]) -> None:
        for each in ranking.kept:
            self.write_result(each.result)
            for hit in each.further:
                self.write_result(hit.result)

    def write_result(self, result: ResultT) -> None:
        """Write the lines of one pair."""

    def gather(self, text: str) -> None:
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

    def reference_names(self, references: Sequence[Record], forbidden: re.Pattern[str]) -> list[str]:
        names: dict[str, None] = {}
        for record in references:
            if (name := self.escaped_id(record.id, forbidden)) in names:
                raise InputError(
                    f"two records of X have the id {record.id!r}, and this format needs unique ids. "
                    "Rename one, or use --full-ids if their headers differ."
                )
            names[name] = None
        return list(names)


def is_named_file(stream: TextIO) -> bool:
    """Whether the output goes to a file that -o names, and not to standard output."""
    return sys.stdout is None or stream.fileno() != sys.stdout.fileno()


def _percent_encoded(character: str) -> str:
    return f"%{ord(character):02X}" if character.isascii() else quote(character, errors="surrogatepass")
