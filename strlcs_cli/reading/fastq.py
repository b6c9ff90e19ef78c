"""FASTQ, wrapped or not."""

import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from strlcs_cli.errors import InputError, LimitError, StrlcsError
from strlcs_cli.reading.cleaning import LONGEST_SEQUENCE, Cleaner
from strlcs_cli.reading.source import Block, RawRecord, Source

MOST_LINES = 2_000_000  # in one record: the longest sequence and its qualities, wrapped at 50

_QUALITIES = bytes(range(ord("!"), ord("~") + 1))
_NOT_A_QUALITY = re.compile(r"[^!-~]")


class _CheckedLines(io.TextIOBase):
    """The handle that Biopython reads. It drops comments and enforces the size limits on each record."""

    def __init__(self, source: Source) -> None:
        self.record_line = 1
        """The first line of the record that Biopython is reading, for error messages."""
        self.missing_qualities = ""
        """The cause to report if the next title seems to come before this record's qualities are complete."""
        self._source = source
        self._lines = self._check_lines()

    def read(self, size: int | None = -1, /) -> str:
        return ""  # Biopython calls read(0) to check that the handle gives text

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        return next(self._lines, "")

    def __iter__(self) -> Iterator[str]:  # type: ignore[override]
        return self._lines

    def _check_lines(self) -> Iterator[str]:
        title_line, letters, qualities, in_qualities = 0, 0, 0, True
        for number, line in self._whole_lines():
            between_records = in_qualities and qualities >= letters
            if between_records and line.startswith("@"):
                title_line, letters, qualities, in_qualities = number, 0, 0, False
                yield line + "\n"  # Biopython now yields the previous record
                self.record_line, self.missing_qualities = number, ""
                continue
            if between_records and line.startswith((";", "#", "!")):
                line = ""
            elif in_qualities:
                if line.startswith("@") and (qualities or len(line) != letters) and not self.missing_qualities:
                    self.missing_qualities = f"it has {letters:,} letters but {qualities or len(line):,} qualities"
                qualities += len(line)
            elif line.startswith("+"):
                in_qualities = True
            else:
                letters += len(line)
            if max(letters, qualities) > LONGEST_SEQUENCE or number - title_line > MOST_LINES:
                raise self._too_long(title_line)
            yield line + "\n"

    def _whole_lines(self) -> Iterator[tuple[int, str]]:
        pieces: list[str] = []
        for first, text in self._source:
            pieces.append(text)
            if text.endswith("\n"):
                lines, pieces = "".join(pieces).split("\n")[:-1], []
                yield from enumerate((line.strip(" \t\xa0") for line in lines), first)
            elif sum(map(len, pieces)) > LONGEST_SEQUENCE:
                raise self._too_long(first)

    def _too_long(self, line: int) -> LimitError:
        return LimitError(
            f"{self._source.place(line)}: a FASTQ record may have at most {LONGEST_SEQUENCE:,} letters "
            f"on {MOST_LINES:,} lines."
        )


def _four_line_records(source: Source, cleaner: Cleaner) -> Iterator[RawRecord] | None:
    """The next records, if they have four lines each and nothing to clean, as a sequencer writes them.

    A whole block is checked at once, which is quick. Any other block is left in the source for `_CheckedLines`.
    """
    blocks = [*islice(source, 1)]
    if blocks and blocks[0].text.count("\n") < 4:
        blocks += islice(source, 1)
    first, text = blocks[0].line if blocks else 0, "".join(block.text for block in blocks)
    lines = text.split("\n")
    count = (len(lines) - 1) // 4 * 4
    titles, letters, pluses, qualities = (lines[at:count:4] for at in range(4))
    is_regular = (
        {title[:1] for title in titles} == {"@"}
        and set(pluses) == {"+"}
        and list(map(len, letters)) == list(map(len, qualities))
        and cleaner.is_clean("".join(letters))
        and not "".join(qualities).encode(errors="surrogatepass").translate(None, _QUALITIES)
    )
    if not is_regular:
        source.unread(blocks)
        return None
    rest = "\n".join(lines[count:])
    source.unread([Block(first + count, rest)] if rest else [])
    cleaner.line = first + count
    return zip([title[1:] for title in titles], letters, qualities, strict=True)


def parse_fastq(source: Source, cleaner: Cleaner, wanted: Callable[[str], bool]) -> Iterator[RawRecord]:
    """Regular blocks take the quick way. From the first irregular one on, Biopython parses the file."""
    from Bio.SeqIO.QualityIO import FastqGeneralIterator

    while not cleaner.keeps_blanks and (records := _four_line_records(source, cleaner)):
        yield from records
    handle = _CheckedLines(source)
    try:
        for title, letters, qualities in FastqGeneralIterator(handle):
            if stray := _NOT_A_QUALITY.search(qualities):
                raise ValueError(f"{stray[0]!r} is not a quality character")
            cleaner.start_record()
            clean = cleaner.clean(letters, handle.record_line + 1) if wanted(title) else ""
            yield title, clean, qualities if len(clean) == len(qualities) else ""
    except StrlcsError:
        raise
    except ValueError as error:
        cause = str(error).rstrip(".")[:200]
        if cause.startswith("Lengths"):  # Biopython has counted the next record's lines as qualities
            cause = handle.missing_qualities or cause
        raise InputError(
            f"{source.place(handle.record_line)}: broken FASTQ record: {cause}. Is the file whole?"
        ) from error
