"""What reading dropped, joined or reinterpreted, and which of that deserves a notice."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum

from strlcs_cli.reading.shapes import LineWidths

GAPS = "gaps (- and .)"
REMEMBERED_IDS = 10_000
LONGEST_ID_SHOWN = 60
ADD_HEADERS = """awk '{ print ">" NR; print }'"""


class Oddity(Enum):
    """What may be unexpected about one record, in the words of its notice."""

    EMPTY = "has no letters."
    EMPTY_BUT_FOR_ITS_HEADER = "has no letters, but its header seems to hold them. Put them on a line of their own."
    LETTERS_IN_ITS_HEADER = "has a header that ends in letters. If they belong to the sequence, put them on a new line."
    PLACEHOLDER = "only says that its sequence is unavailable, and is read as empty."
    THREE_LETTER_CODES = "is read as three-letter codes, one residue each. For single letters, run them together."
    NEARLY_THREE_LETTER_CODES = (
        "resembles three-letter codes, but is read letter by letter. For codes, write nothing else, as in Arg-Gly-Asp."
    )
    WORDS = "has words, and is read as one sequence without its blanks. For a phrase, use --alphabet text."
    WORDS_IN_A_MOTIF = "has words, and is read as one motif. Leave out any name, and give each motif by itself."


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
    is_motif: bool
    file_number: int = 0
    """Tells apart the files that a batch streams."""
    removed: set[str] = field(default_factory=set)
    may_have_lost_stops: bool = False
    joined_lines: LineWidths = field(default_factory=LineWidths)
    has_no_records: bool = False
    ids: list[str] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    """Those of the records that have not been checked for repeats yet."""
    _seen: SeenIds = field(default_factory=SeenIds)
    _first_with: dict[Oddity, str] = field(default_factory=dict)
    _counts: Counter[Oddity] = field(default_factory=Counter)

    def note(self, oddity: Oddity, title: str) -> None:
        """An argument has no title."""
        self._first_with.setdefault(oddity, title)
        self._counts[oddity] += 1

    def merge(self, later: "ReadingReport") -> None:
        self.removed |= later.removed
        self.may_have_lost_stops |= later.may_have_lost_stops
        self.has_no_records |= later.has_no_records
        if later.joined_lines.count:  # a file without headers is one portion
            self.joined_lines = later.joined_lines
        for oddity, title in later._first_with.items():
            self._first_with.setdefault(oddity, title)
        self._counts += later._counts
        self._seen.add(later.ids, later.titles)

    def notices(self) -> Iterator[str]:
        """None if the input has only one sensible reading, and nothing that had a meaning was dropped."""
        if self.has_no_records:
            yield f"{self.name}: no records."
        if self.removed:
            yield self._of_removed()
        for oddity, title in self._first_with.items():
            subject = f"{self.name}: record {title.split()[0][:LONGEST_ID_SHOWN]}" if title.strip() else self.name
            count = self._counts[oddity]
            yield f"{subject} {oddity.value}" + (f" {count:,} records are like that." if count > 1 else "")
        if self.joined_lines.may_be_a_list and Oddity.THREE_LETTER_CODES not in self._counts:
            noun = "motif" if self.is_motif else "sequence"
            yield (
                f"{self.name}: it has no header, so its {self.joined_lines.count:,} lines were read as one {noun}. "
                f"If each is a {noun} of its own, give each a '>' header: {ADD_HEADERS}"
            )
        self._seen.add(self.ids, self.titles)
        self.ids, self.titles = [], []
        if self._seen.repeated is not None:
            remedy = "--full-ids takes the whole header as the id" if self._seen.headers_differ else "Give each its own"
            yield (
                f"{self.name}: two records have the id {self._seen.repeated}, so their results cannot be told apart. "
                f"Other ids may repeat, too. {remedy}."
            )

    def _of_removed(self) -> str:
        message = f"{self.name}: removed {', '.join(sorted(self.removed))}."
        if GAPS in self.removed and not self.is_motif:
            message += " Every position counts letters only, and not the columns of the file's alignment."
        if self.may_have_lost_stops:
            message += " In a protein a . may be a stop; write * to keep it."
        return message
