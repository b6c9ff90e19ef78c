"""What all output formats have in common."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, TextIO
from urllib.parse import quote

from strlcs_cli.comparing import Hits
from strlcs_cli.errors import InputError
from strlcs_cli.model import Notify, Record
from strlcs_cli.result import AnyResult


@dataclass
class Writer:
    """A format overrides `write_result`, or `write` if it needs more than the results themselves."""

    stream: TextIO
    notify: Notify
    is_scored: bool
    references: Sequence[Record]
    """The records of X, unless they are streamed."""
    full_view: bool = False
    to_file: bool = False
    _has_renamed = False

    traceback: ClassVar[Literal["required", "optional", "unused"]] = "required"
    """Whether the format needs an LCS to be traced back."""
    shows_infeasible: ClassVar[bool] = False
    groups_by_y: ClassVar[bool] = False
    """Whether it takes all the results of one Y together, with the best first."""
    has_primary: ClassVar[bool] = False
    """Whether it singles out the first of those results, so that a tie matters."""

    def start(self) -> None:
        """Write the header. This is called just before the first result, so that a refusal prints nothing."""

    def write(self, hits: Hits) -> None:
        for result in hits.results:
            self.write_result(result)

    def write_result(self, result: AnyResult) -> None:
        """Write the lines of one pair."""

    def finish(self) -> None:
        """Write what follows the last result."""

    def escaped_id(self, record_id: str, forbidden: re.Pattern[str]) -> str:
        """The id, with the characters that the format cannot hold percent-encoded."""
        if not forbidden.search(record_id):
            return record_id
        name = forbidden.sub(lambda found: _percent_encoded(found[0]), record_id)
        if not self._has_renamed:
            self._has_renamed = True
            self.notify(f"this format cannot hold the id {record_id}, so it is written {name}. Others may be, too.")
        return name

    def reference_names(self, forbidden: re.Pattern[str]) -> list[str]:
        names: dict[str, None] = {}
        for record in self.references:
            if (name := self.escaped_id(record.id, forbidden)) in names:
                raise InputError(
                    f"two records of X have the id {record.id!r}, and this format needs unique ids. Rename one."
                )
            names[name] = None
        return list(names)


def _percent_encoded(character: str) -> str:
    return f"%{ord(character):02X}" if character.isascii() else quote(character, errors="surrogatepass")
