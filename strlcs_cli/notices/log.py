"""Giving each notice once, however many pairs it holds for, and however those are shared out among workers."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from strlcs_cli.errors import LimitError

# A check that takes real work is sampled: in one run, it is made for at most so many pairs, and cells of their tables.
MOST_CHECKS, MOST_CELLS = 100, 10**10
MOST_NAMED = 5

OUT_OF_MEMORY = LimitError, MemoryError
"""If a check raises one of these, its notice is left out. The result must not be lost for it."""


class Notice(NamedTuple):
    topic: str
    """Completes the sentence "5 of 6 pairs were ..."."""
    message: str
    is_sampled: bool = False
    """Only the first pairs of a long run are checked for it, so their count may be too low."""


class SampledCheck(NamedTuple):
    """The result of a sampled check in one chunk. The run keeps it only if it is among the run's first 100."""

    purpose: str
    cost: int
    notices: list[Notice]


Check = Callable[[], Iterable[Notice]]


def name_a_few(ids: Sequence[str]) -> str:
    """
    >>> name_a_few("a"), name_a_few("abc"), name_a_few("abcdefg")
    ('a', 'a, b and c', 'a, b, c, d and 3 more')
    """
    *others, last = ids if len(ids) <= MOST_NAMED else [*ids[: MOST_NAMED - 1], f"{len(ids) - MOST_NAMED + 1:,} more"]
    return f"{', '.join(others)} and {last}" if others else last


def findings_of(check: Check) -> list[Notice]:
    try:
        return list(check())
    except OUT_OF_MEMORY:
        return []


class NoticeLog:
    """The notices of a run, or of one chunk. It keeps the first of each topic, and counts the rest for the end."""

    def __init__(self) -> None:
        self._new: list[Notice | SampledCheck] = []
        self._firsts: dict[str, Notice] = {}
        self._counts: defaultdict[str, int] = defaultdict(int)
        self._spent: defaultdict[str, int] = defaultdict(int)
        self._is_of_a_chunk = False

    def for_a_chunk(self) -> "NoticeLog":
        log = NoticeLog()
        log._spent, log._is_of_a_chunk = self._spent.copy(), True
        return log

    def add(self, notices: Iterable[Notice]) -> None:
        for notice in notices:
            if notice.topic not in self._firsts:
                self._add_first(notice)
            self._counts[notice.topic] += 1

    def say_once(self, message: str, topic: str = "") -> None:
        """Add a notice that is not counted. Without a topic, only the same message counts as a repeat."""
        if (topic or message) not in self._firsts:
            self._add_first(Notice(topic or message, message))

    def may_check(self, purpose: str) -> bool:
        return self._spent.get(purpose, 0) < MOST_CELLS

    def check(self, purpose: str, check: Check, cells: int = 0) -> None:
        """Make a sampled check, unless enough have been made for this purpose."""
        cost = max(cells, MOST_CELLS // MOST_CHECKS)
        if cost <= MOST_CELLS and self._spend(purpose, cost):
            if self._is_of_a_chunk:
                self._new.append(SampledCheck(purpose, cost, findings_of(check)))
            else:
                self.add(findings_of(check))

    def merge(self, later: "NoticeLog") -> None:
        for each in later._new:
            if isinstance(each, SampledCheck):
                self.add(each.notices if self._spend(each.purpose, each.cost) else ())
            elif each.topic not in self._firsts:
                self._add_first(each)
        for topic, count in later._counts.items():
            self._counts[topic] += count

    def take_messages(self) -> list[str]:
        """The messages that are new since the last call."""
        new, self._new = self._new, []
        return [each.message for each in new if isinstance(each, Notice)]

    def counted(self, pairs: int) -> Iterator[str]:
        for topic, first in self._firsts.items():
            if (count := self._counts[topic]) > 1:
                yield f"{'at least ' * first.is_sampled}{count:,} of {pairs:,} pairs were {topic}."

    def _add_first(self, notice: Notice) -> None:
        self._firsts[notice.topic] = notice
        self._new.append(notice)

    def _spend(self, purpose: str, cost: int) -> bool:
        """A chunk does not know what chunks beside it spend, so it makes at least the checks that the run will keep."""
        is_allowed = self.may_check(purpose)
        self._spent[purpose] += cost
        return is_allowed
