"""Giving each notice once, however many pairs it holds for."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from strlcs_cli.model import Notify


class Notice(NamedTuple):
    topic: str
    """Completes the sentence "5 of 6 pairs were ..."."""
    message: str


class NoticeLog:
    """Passes on the first notice of each topic at once, and counts the rest for the end."""

    def __init__(self, notify: Notify) -> None:
        self._notify = notify
        self._counts: Counter[str] = Counter()

    def add(self, notices: Iterable[Notice]) -> None:
        for topic, message in notices:
            if topic not in self._counts:
                self._notify(message)
            self._counts[topic] += 1

    def sum_up(self, pairs: int) -> None:
        for topic, count in self._counts.items():
            if count > 1:
                self._notify(f"{count:,} of {pairs:,} pairs were {topic}.")
