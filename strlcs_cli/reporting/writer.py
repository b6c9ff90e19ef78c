"""What the formats that take many results have in common."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TextIO
from urllib.parse import quote

from strlcs_cli.errors import InputError
from strlcs_cli.model import Notify, Record
from strlcs_cli.result import AnyResult


class Writer(ABC):
    def __init__(self, stream: TextIO, notify: Notify, is_scored: bool, references: Sequence[Record]) -> None:
        """`references` are the records of X, where they are held."""
        self.stream, self.is_scored, self.references = stream, is_scored, references
        self.notify, self._has_renamed = notify, False

    def start(self) -> None:  # noqa: B027
        """Just before the first result, so that a refusal prints nothing."""

    @abstractmethod
    def write(self, y: Record, results: Sequence[AnyResult], is_tied: bool = False) -> None:
        """What there is to say of one Y. The best result comes first, and only SAM gets more than that.

        `is_tied` says that another X did as well.
        """

    def finish(self) -> None:  # noqa: B027
        """After the last."""

    def name(self, record_id: str, forbidden: re.Pattern[str]) -> str:
        """An id with what the format cannot hold percent-encoded."""
        name = forbidden.sub(lambda found: _encoded(found[0]), record_id)
        if name != record_id and not self._has_renamed:
            self._has_renamed = True
            self.notify(f"this format cannot hold the id {record_id}, so it is written {name}. Others may be, too.")
        return name

    def reference_names(self, forbidden: re.Pattern[str]) -> list[str]:
        names: dict[str, None] = {}
        for record in self.references:
            if (name := self.name(record.id, forbidden)) in names:
                raise InputError(
                    f"two records of X have the id {record.id!r}, and this format needs them apart. Rename one."
                )
            names[name] = None
        return list(names)


def _encoded(character: str) -> str:
    return f"%{ord(character):02X}" if character.isascii() else quote(character, errors="surrogatepass")
