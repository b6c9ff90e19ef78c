"""What the parsers of all formats share."""

from collections.abc import Callable, Iterable, Iterator

from strlcs_cli.model import Record
from strlcs_cli.reading.letters import LetterReader, ReadingOptions
from strlcs_cli.reading.report import Finding, ReadingReport
from strlcs_cli.reading.source import location_in
from strlcs_cli.reading.streams import with_escapes

Entry = tuple[str, str, str]
"""A record as a parser yields it: its title, its letters, and in FASTQ its qualities."""

Wanted = Callable[[str], bool]
"""Is asked about each id before its letters are read. If it says no, they may be left out."""


class Parsing:
    """The reading of some records of a file, after `count` others."""

    def __init__(self, options: ReadingOptions, report: ReadingReport, wanted: Wanted | None, count: int = 0) -> None:
        self.options, self.report, self._wanted, self._count = options, report, wanted, count
        self.letters, self.is_text = LetterReader(options, report), options.alphabet == "text"

    def location(self, line: int) -> str:
        return location_in(self.report.name, line)

    def wants(self, title: str) -> bool:
        return self._wanted is None or self._wanted(self._id(title))

    def records(self, entries: Iterable[Entry]) -> Iterator[Record]:
        report, wanted, are_sequences = self.report, self._wanted, not self.options.is_motif
        for title, letters, qualities in entries:
            record_id = self._id(title)
            if are_sequences and (wanted is None or wanted(record_id)):
                report.ids.append(record_id)
                report.titles.append(title)
                if not letters:
                    report.add(Finding.EMPTY, record_id)
            self._count += 1
            yield Record(record_id, letters, qualities)

    def _id(self, title: str) -> str:
        if not (words := title.split(None, 1)):
            return f"record{self._count + 1}"
        record_id = title.strip() if self.options.full_ids else words[0]
        return record_id if record_id.isascii() else with_escapes(record_id)
