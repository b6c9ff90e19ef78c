"""An open file as numbered blocks of lines. Working on blocks avoids a Python call for each line."""

import os
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple

from strlcs_cli.errors import InputError
from strlcs_cli.reading.streams import (
    CHUNK,
    BeforeReading,
    UnreadableData,
    UnreadableFile,
    WrongFormat,
    decode,
    decompress,
    read_chunks,
)

LONGEST_WHOLE_LINE = 1 << 22
CHECKSUM_LOOK_AHEAD = 1 << 26  # bytes that may be decompressed only to reach a checksum
END_OF_DOS_FILE = "\x1a"


class Block(NamedTuple):
    """Whole lines, each with its `\\n`, or one piece of a very long line."""

    line: int
    text: str

    def line_at(self, position: int) -> int:
        return self.line + self.text.count("\n", 0, position)


def name_of(path: str) -> str:
    return "standard input" if path == "-" else path


def location_in(name: str, line: int) -> str:
    return f"{name}, line {line:,}"


def identity_of(path: str) -> Hashable:
    """The same for every path to one file or pipe. Standard input, whatever it is, can be read only once."""
    if path == "-" and not is_stream("/dev/stdin"):
        return path
    try:
        status = os.stat(0 if path == "-" else path)
    except OSError:
        return path
    return status.st_dev, status.st_ino


def is_stream(path: str) -> bool:
    return path == "-" or (os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path))


def require_readable(path: str) -> None:
    """Raise the error that reading the file would, but open no pipe."""
    if not is_stream(path) and not (os.path.isfile(path) and os.access(path, os.R_OK)):
        Source(path).close()


class ReadLimitReached(Exception):
    """The source has read more characters than its `read_limit`, so the caller can stop."""


class Source:
    """A file, or standard input for `-`."""

    def __init__(
        self,
        path: str,
        expected: str | None = None,
        before_reading: BeforeReading | None = None,
        copy_to: Callable[[bytes], object] | None = None,
    ) -> None:
        """`expected` tells someone who gave the wrong file what to give. It is None for a file of sequences.

        `copy_to` is given the bytes as they are read.
        """
        self.name = name_of(path)
        self._unread: deque[Block] = deque()
        self._expected, self._copy_to = expected, copy_to
        self.characters = 0
        self.read_limit = float("inf")
        self._line = 1
        self._file = read_chunks(path, before_reading)
        self._size, self._bytes_read = os.path.getsize(path) if path != "-" and os.path.isfile(path) else 0, 0
        with self._as_input_errors():
            self._chunks, self._compressed = decompress(map(self._count_bytes, self._file))
        self._blocks = self._read_blocks()

    def __iter__(self) -> Iterator[Block]:
        return self

    def __next__(self) -> Block:
        if self._unread:
            return self._unread.popleft()
        if self.characters > self.read_limit:
            raise ReadLimitReached
        with self._as_input_errors():
            return next(self._blocks)

    def location(self, line: int) -> str:
        return location_in(self.name, line)

    def read_all(self, most_characters: int) -> str | None:
        """The rest of the text, or None if the file is longer than allowed."""
        pieces = []
        for block in self:
            pieces.append(block.text)
            if self.characters > most_characters:
                return None
        return "".join(pieces)

    def unread(self, blocks: list[Block]) -> None:
        self._unread.extendleft(reversed(blocks))

    def skip(self, characters: int) -> None:
        while characters > 0:
            block = next(self)
            if len(block.text) > characters:
                self.unread([Block(block.line_at(characters), block.text[characters:])])
            characters -= len(block.text)

    def verify_checksum(self) -> None:
        """Damage to compressed data may show only at the checksum, which comes last."""
        if self._compressed:
            with self._as_input_errors():
                deque(islice(self._chunks, CHECKSUM_LOOK_AHEAD // CHUNK), maxlen=0)

    def close(self) -> None:
        self._file.close()

    def estimated_lines(self) -> float:
        """The lines in the whole file, extrapolated from the share read so far; 0 for a pipe."""
        return self._line * self._size / max(self._bytes_read, 1)

    def _count_bytes(self, chunk: bytes) -> bytes:
        self._bytes_read += len(chunk)
        if self._copy_to:
            self._copy_to(chunk)
        return chunk

    def _read_blocks(self) -> Iterator[Block]:
        unfinished = ""
        for text in decode(self._chunks):
            self.characters += len(text)
            end = text.rfind("\n") + 1
            if end:
                first, self._line = self._line, self._line + text.count("\n")
                yield Block(first, unfinished + text[:end])
                unfinished = ""
            unfinished += text[end:]
            if len(unfinished) > LONGEST_WHOLE_LINE:
                yield Block(self._line, unfinished[:-1])
                unfinished = unfinished[-1:]  # keep a character back, so that a last block ends the line
        if unfinished:
            yield Block(self._line, unfinished.removesuffix(END_OF_DOS_FILE) + "\n")

    @contextmanager
    def _as_input_errors(self) -> Iterator[None]:
        try:
            yield
        except WrongFormat as error:
            remedy = f"Give {self._expected}" if self._expected else error.remedy
            raise InputError(f"{self.location(self._line)}: {error}. {remedy}.") from error
        except UnreadableData as error:
            raise InputError(f"{self.location(self._line)}: {error}.") from error
        except UnreadableFile as error:
            if not isinstance(error.__cause__, FileNotFoundError):
                raise InputError(f"{self.name}: cannot be read: {error}.") from error
            hint = ""
            if self.name.isalnum():  # more likely letters than the name of a file
                literal = " To give the letters themselves, use --literal, -p or -q."
                hint = f" Give {self._expected}." if self._expected else literal
            raise InputError(f"{self.name}: no such file.{hint}") from error
