"""Giving each notice once, however many pairs it holds for, and however those are shared out among workers."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from strlcs_cli.solvers.control import NeedsAllMemory

MOST_LOOKS, MOST_CELLS = 100, 10**10  # in one run, for each notice that takes work to find


class Notice(NamedTuple):
    topic: str
    """Completes the sentence "5 of 6 pairs were ..."."""
    message: str
    is_sampled: bool = False
    """Only the first pairs of a long run are examined for it, so their count may be too low."""


class Look(NamedTuple):
    """What a chunk found by a look that counts only if earlier chunks have not used up the allowance."""

    purpose: str
    cost: int
    notices: list[Notice]


Probe = Callable[[], Iterable[Notice]]


def findings_of(probe: Probe) -> list[Notice]:
    """Whatever stops a probe, such as a limit, must not cost the result."""
    try:
        return list(probe())
    except NeedsAllMemory:  # the same notices are owed for any number of workers
        raise
    except Exception:
        return []


class NoticeLog:
    """Of a run, or of a chunk. It keeps the first notice of each topic, and counts the rest for the end."""

    def __init__(self) -> None:
        self._new: list[Notice | Look] = []
        self._firsts: dict[str, Notice] = {}
        self._counts: Counter[str] = Counter()
        self._spent: Counter[str] = Counter()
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
        """For what is not counted. Without a topic, the message is its own."""
        if (topic or message) not in self._firsts:
            self._add_first(Notice(topic or message, message))

    def may_look(self, purpose: str) -> bool:
        return self._spent.get(purpose, 0) < MOST_CELLS

    def look(self, purpose: str, probe: Probe, cells: int = 0) -> None:
        """Run a costly probe, unless those with this purpose have had their allowance."""
        cost = max(cells, MOST_CELLS // MOST_LOOKS)
        if cost <= MOST_CELLS and self._grants(purpose, cost):
            if self._is_of_a_chunk:
                self._new.append(Look(purpose, cost, findings_of(probe)))
            else:
                self.add(findings_of(probe))

    def merge(self, later: "NoticeLog") -> None:
        for each in later._new:
            if isinstance(each, Look):
                self.add(each.notices if self._grants(each.purpose, each.cost) else ())
            elif each.topic not in self._firsts:
                self._add_first(each)
        self._counts.update(later._counts)

    def take_messages(self) -> list[str]:
        """Those that are new since the last call."""
        new, self._new = self._new, []
        return [each.message for each in new if isinstance(each, Notice)]

    def counted(self, pairs: int) -> Iterator[str]:
        for topic, first in self._firsts.items():
            if (count := self._counts[topic]) > 1:
                yield f"{'at least ' * first.is_sampled}{count:,} of {pairs:,} pairs were {topic}."

    def _add_first(self, notice: Notice) -> None:
        self._firsts[notice.topic] = notice
        self._new.append(notice)

    def _grants(self, purpose: str, cost: int) -> bool:
        """A chunk knows of less spending than the run does, so it makes every look that the run will grant."""
        is_granted = self.may_look(purpose)
        self._spent[purpose] += cost
        return is_granted
