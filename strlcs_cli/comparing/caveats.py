"""What a reader of a result should be told, and telling it once however many pairs it holds for."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from strlcs_cli.model import Notify


class Caveat(NamedTuple):
    topic: str
    """Completes "So many pairs were ..."."""
    message: str


class CaveatLog:
    """Tells of the first pair at once, and of how many there were at the end."""

    def __init__(self, notify: Notify) -> None:
        self._notify = notify
        self._counts: Counter[str] = Counter()

    def add(self, caveats: Iterable[Caveat]) -> None:
        for topic, message in caveats:
            if topic not in self._counts:
                self._notify(message)
            self._counts[topic] += 1

    def sum_up(self, pairs: int) -> None:
        for topic, count in self._counts.items():
            if count > 1:
                self._notify(f"{count:,} of {pairs:,} pairs were {topic}.")
