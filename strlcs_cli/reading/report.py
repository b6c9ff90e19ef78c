"""What reading found in a file or an argument that deserves a notice."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum

REMEMBERED_IDS = 10_000
LONGEST_ID_SHOWN = 60


class Finding(Enum):
    """What may be unexpected about one record, in the words of its notice."""

    EMPTY = "has no letters, or only says that its sequence is unavailable. It is read as empty."
    THREE_LETTER_CODES = "is read as three-letter codes, one residue each."


class SeenIds:
    """Finds a repeated id in bounded memory.

    The latest ids catch mates that are interleaved, and the first ones catch two files that were joined.
    """

    def __init__(self) -> None:
        self._windows: list[dict[int, int]] = [{}]
        """The first ids, the last whole window of them, and those since. Each maps an id's hash to its header's."""
        self.repeated: str | None = None
        self.headers_differ = False

    def add(self, ids: list[str], titles: list[str]) -> None:
        while ids and self.repeated is None:
            if len(self._windows[-1]) == REMEMBERED_IDS:
                self._windows.append({})
                del self._windows[1:-2]
            room = REMEMBERED_IDS - len(self._windows[-1])
            new = dict(zip(map(hash, ids[:room]), map(hash, titles[:room]), strict=True))
            if len(new) < len(ids[:room]) or not all(each.keys().isdisjoint(new) for each in self._windows):
                self._name_the_first_repeat(ids, titles)
            self._windows[-1] |= new
            ids, titles = ids[room:], titles[room:]

    def _name_the_first_repeat(self, ids: list[str], titles: list[str]) -> None:
        seen = {key: title for each in self._windows for key, title in each.items()}
        for record_id, title in zip(ids, titles, strict=True):
            if hash(record_id) in seen:
                self.repeated, self.headers_differ = record_id, seen[hash(record_id)] != hash(title)
                return
            seen[hash(record_id)] = hash(title)


@dataclass
class ReadingReport:
    """Of one file or argument, or of a portion of a file."""

    name: str
    file_number: int = 0
    """Tells apart the files that a batch streams."""
    has_gaps: bool = False
    may_have_lost_stops: bool = False
    has_no_records: bool = False
    ids: list[str] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    """Those of the records that have not been checked for repeats yet."""
    _seen: SeenIds = field(default_factory=SeenIds)
    _first_with: dict[Finding, str] = field(default_factory=dict)
    _counts: Counter[Finding] = field(default_factory=Counter)

    def add(self, finding: Finding, title: str) -> None:
        """An argument has no title."""
        self._first_with.setdefault(finding, title)
        self._counts[finding] += 1

    def merge(self, later: "ReadingReport") -> None:
        self.has_gaps |= later.has_gaps
        self.may_have_lost_stops |= later.may_have_lost_stops
        for finding, title in later._first_with.items():
            self._first_with.setdefault(finding, title)
        self._counts += later._counts
        self._seen.add(later.ids, later.titles)

    def notices(self) -> Iterator[str]:
        if self.has_no_records:
            yield f"{self.name}: no records."
        if self.has_gaps:
            stops = " In a protein a . may be a stop; write * to keep it." * self.may_have_lost_stops
            yield f"{self.name}: removed its gaps, so positions count letters and not columns.{stops}"
        for finding, title in self._first_with.items():
            subject = f"{self.name}: record {title.split()[0][:LONGEST_ID_SHOWN]}" if title.strip() else self.name
            count = self._counts[finding]
            yield f"{subject} {finding.value}" + (f" {count:,} records are like that." if count > 1 else "")
        self._seen.add(self.ids, self.titles)
        self.ids, self.titles = [], []
        if self._seen.repeated is not None:
            remedy = "--full-ids takes the whole header as the id" if self._seen.headers_differ else "Give each its own"
            yield (
                f"{self.name}: two records have the id {self._seen.repeated}, so their results cannot be told apart. "
                f"Other ids may repeat, too. {remedy}."
            )
