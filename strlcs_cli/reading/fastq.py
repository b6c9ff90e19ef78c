"""FASTQ, wrapped or not. A record ends with its last quality, so nothing that follows it changes how it is read."""

import io
import re
from collections import deque
from collections.abc import Callable, Iterator
from operator import itemgetter

from strlcs_cli.errors import InputError, LimitError
from strlcs_cli.reading.cleaning import LONGEST_SEQUENCE, Cleaner
from strlcs_cli.reading.source import Blocks, RawRecord

MOST_LINES = 2_000_000  # in one record: the longest sequence and its qualities, wrapped at 50
BLANKS = " \t\xa0"
GREP_SEPARATOR = "--"  # what `grep -A3` puts between the records that it picks
BLANK_PLUS_LINES = """awk 'NR % 4 == 3 { $0 = "+" } 1'"""

_QUALITIES = bytes(range(ord("!"), ord("~") + 1))
_NOT_A_QUALITY = re.compile(r"[^!-~]")


class _Lines:
    """The whole lines of a source, of which one block is held at a time."""

    def __init__(self, source: Blocks) -> None:
        self.source = source
        self.held: deque[str] = deque()
        self.number = 0
        """That of the line last taken."""
        self.last_title = 1
        self.is_new_block = False

    def has_more(self) -> bool:
        pieces: list[str] = []
        while not self.held and (block := next(self.source, None)):
            pieces.append(block.text)
            if block.text.endswith("\n"):
                self.held, self.is_new_block = deque("".join(pieces).split("\n")[:-1]), True
                self.number = block.line - 1
            else:
                self.require_room(sum(map(len, pieces)))
        return bool(self.held)

    def take(self) -> str | None:
        if not (self.held or self.has_more()):
            return None
        self.number += 1
        return self.held.popleft().strip(BLANKS)

    def require_room(self, characters: int) -> None:
        if characters > LONGEST_SEQUENCE or self.number - self.last_title > MOST_LINES:
            raise LimitError(
                f"{self.source.place(self.last_title)}: a FASTQ record may have at most {LONGEST_SEQUENCE:,} letters "
                f"on {MOST_LINES:,} lines."
            )

    def broken(self, line: int, cause: str, *, at_the_end: bool = False) -> InputError:
        question = " Is the file whole?" if at_the_end else ""
        return InputError(f"{self.source.place(line)}: broken FASTQ record: {cause}.{question}")


def parse_fastq(source: Blocks, cleaner: Cleaner, wanted: Callable[[str], bool]) -> Iterator[RawRecord]:
    lines = _Lines(source)
    while lines.has_more():
        if lines.is_new_block and not cleaner.keeps_blanks:
            lines.is_new_block = False
            yield from _four_line_records(lines, cleaner)
        elif (line := lines.take() or "").startswith("@"):
            yield _any_record(line, lines, cleaner, wanted)
        elif line and line != GREP_SEPARATOR and not line.startswith((";", "#", "!")):
            raise lines.broken(lines.number, "a record must start here, with '@'")
        else:
            lines.require_room(0)


def _four_line_records(lines: _Lines, cleaner: Cleaner) -> Iterator[RawRecord]:
    """The whole records that are held, if they have four lines each and nothing to clean, as a sequencer writes them.

    They are checked all at once, which is quick. Otherwise none is taken, and `_any_record` reads them.
    """
    held = list(lines.held)
    count = len(held) // 4 * 4
    titles, letters, pluses, qualities = (held[at:count:4] for at in range(4))
    names = [title[1:] for title in titles]
    is_regular = (
        are_four_line_records(held[:count])
        and (set(pluses) == {"+"} or pluses == ["+" + name for name in names])
        and cleaner.is_clean("".join(letters))
        and not "".join(qualities).encode(errors="surrogatepass").translate(None, _QUALITIES)
    )
    if not is_regular:
        return iter(())
    lines.held = deque(held[count:])
    lines.number += count
    lines.last_title = lines.number - 3
    return zip(names, letters, qualities, strict=True)


def are_four_line_records(lines: list[str]) -> bool:
    """By their shape alone."""
    try:
        first_characters = set(map(itemgetter(0), lines[::4])), set(map(itemgetter(0), lines[2::4]))
    except IndexError:  # a blank line
        return False
    return first_characters == ({"@"}, {"+"}) and list(map(len, lines[1::4])) == list(map(len, lines[3::4]))


def _any_record(title_line: str, lines: _Lines, cleaner: Cleaner, wanted: Callable[[str], bool]) -> RawRecord:
    """Find the lines of the record that starts with `title_line`, and have Biopython parse them."""
    from Bio.SeqIO.QualityIO import FastqGeneralIterator

    first = lines.last_title = lines.number
    letter_lines, length = [], 0
    while (line := lines.take()) is not None and not line.startswith("+"):
        if line.startswith("@") and not cleaner.is_text:
            raise lines.broken(first, "it has no '+' line")
        letter_lines.append(line)
        lines.require_room(length := length + len(line))
    if line is None:
        raise lines.broken(first, "the file ends before its '+' line", at_the_end=True)
    if line[1:] and line[1:].rstrip() != title_line[1:].rstrip():
        raise lines.broken(
            lines.number, f"a '+' line must be bare, or repeat the title. This mends it: {BLANK_PLUS_LINES}"
        )
    record = f"{title_line}\n{''.join(letter_lines)}\n{line}\n{_qualities(lines, length)}\n"
    try:
        ((title, _, qualities),) = FastqGeneralIterator(io.StringIO(record))
    except ValueError as error:
        raise lines.broken(first, str(error).rstrip(".")[:200]) from error
    cleaner.start_record(first)
    letters = cleaner.finish_record(title, cleaner.clean("\n".join(letter_lines), first + 1)) if wanted(title) else ""
    return title, letters, qualities if len(letters) == len(qualities) else ""


def _qualities(lines: _Lines, length: int) -> str:
    """A line of qualities may start with '@' too, so only their number tells where they end."""
    parts: list[str] = []
    count, before_a_title, stray = 0, 0, None
    while count < length and (line := lines.take()) is not None:
        if line.startswith("@") and not before_a_title:
            before_a_title = count
        if not stray and (found := _NOT_A_QUALITY.search(line)):
            stray = lines.broken(lines.number, f"{found[0]!r} is not a quality character")
        parts.append(line)
        lines.require_room(count := count + len(line))
    if count != length:
        cause = f"it has {length:,} letters but {before_a_title or count:,} qualities"
        raise lines.broken(lines.last_title, cause, at_the_end=count < length and not before_a_title)
    if stray:
        raise stray
    return "".join(parts)
