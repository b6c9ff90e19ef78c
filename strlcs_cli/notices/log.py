"""Giving each notice once, however many pairs it holds for."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from strlcs_cli.comparing import Compared
from strlcs_cli.model import Notify


class Notice(NamedTuple):
    topic: str
    """Completes the sentence "5 of 6 pairs were ..."."""
    message: str
    is_sampled: bool = False
    """Only the first pairs of a long run are examined for it, so their count may be too low."""


Probe = Callable[[Compared[Any]], Iterable[Notice]]
"""Looks at one result, which may take further problems to be solved."""


class NoticeLog:
    """Passes on the first notice of each topic at once, and counts the rest for the end."""

    def __init__(self, notify: Notify) -> None:
        self.notify = notify
        self._sampled: set[str] = set()
        self._counts: Counter[str] = Counter()

    def add(self, notices: Iterable[Notice]) -> None:
        for topic, message, is_sampled in notices:
            if topic not in self._counts:
                self.notify(message)
            if is_sampled:
                self._sampled.add(topic)
            self._counts[topic] += 1

    def sum_up(self, pairs: int) -> None:
        for topic, count in self._counts.items():
            if count > 1:
                self.notify(f"{'at least ' * (topic in self._sampled)}{count:,} of {pairs:,} pairs were {topic}.")
