"""An open file as numbered blocks of lines. Blocks keep the work per line out of Python."""

import os
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple

from strlcs_cli.errors import InputError
from strlcs_cli.reading.streams import CHUNK, Damage, decode, decompress, read_chunks

LONGEST_WHOLE_LINE = 1 << 22
CHECKED_AHEAD = 1 << 26  # bytes that are unpacked only to reach a checksum
END_OF_DOS_FILE = "\x1a"


class Block(NamedTuple):
    """Whole lines, each with its `\\n`, or one piece of a very long line."""

    line: int
    text: str


Parsed = tuple[str, str, str]
"""What a parser makes of a record: its title, its letters, and their qualities or none."""


class SeenEnough(Exception):
    """The source has passed its `horizon`."""


class Source:
    def __init__(self, path: str) -> None:
        self.name = "standard input" if path == "-" else path
        self.characters = 0
        self.horizon = float("inf")
        self._line = 1
        self._unread: deque[Block] = deque()
        self._file = read_chunks(path)
        self._size, self._bytes_read = os.path.getsize(path) if path != "-" and os.path.isfile(path) else 0, 0
        with self._naming_errors():
            self._chunks, self._compressed = decompress(map(self._count_bytes, self._file))
        self._blocks = self._read_blocks()

    def __iter__(self) -> Iterator[Block]:
        return self

    def __next__(self) -> Block:
        if self._unread:
            return self._unread.popleft()
        if self.characters > self.horizon:
            raise SeenEnough
        with self._naming_errors():
            return next(self._blocks)

    def unread(self, blocks: list[Block]) -> None:
        self._unread.extendleft(reversed(blocks))

    def check_ahead(self) -> None:
        """Damage to compressed data may show only at the checksum, which comes last."""
        if self._compressed:
            with self._naming_errors():
                deque(islice(self._chunks, CHECKED_AHEAD // CHUNK), maxlen=0)

    def close(self) -> None:
        self._file.close()

    def place(self, line: int) -> str:
        return f"{self.name}, line {line:,}"

    def expected_lines(self) -> float:
        """From the share of the file read so far; 0 for a pipe."""
        return self._line * self._size / max(self._bytes_read, 1)

    def _count_bytes(self, chunk: bytes) -> bytes:
        self._bytes_read += len(chunk)
        return chunk

    def _read_blocks(self) -> Iterator[Block]:
        unfinished = ""
        for text in decode(self._chunks):
            self.characters += len(text)
            if "\0" in text:
                self._line += text.count("\n", 0, text.index("\0"))
                raise Damage("this is binary data, not text. Give FASTA, FASTQ, GenBank or EMBL")
            end = text.rfind("\n") + 1
            if end:
                first, self._line = self._line, self._line + text.count("\n")
                yield Block(first, unfinished + text[:end])
                unfinished = ""
            unfinished += text[end:]
            if len(unfinished) > LONGEST_WHOLE_LINE:
                yield Block(self._line, unfinished[:-1])
                unfinished = unfinished[-1:]  # so that the line is sure to get its end
        if unfinished:
            yield Block(self._line, unfinished.removesuffix(END_OF_DOS_FILE) + "\n")

    @contextmanager
    def _naming_errors(self) -> Iterator[None]:
        try:
            yield
        except Damage as damage:
            raise InputError(f"{self.place(self._line)}: {damage}.") from damage
        except FileNotFoundError as error:
            hint = " To give the letters themselves, use --literal, -p or -q." if self.name.isalpha() else ""
            raise InputError(f"{self.name}: no such file.{hint}") from error
        except OSError as error:
            raise InputError(f"{self.name}: cannot be read: {error.strerror}.") from error
