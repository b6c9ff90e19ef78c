"""Finding the results in a file."""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import closing
from typing import TypeVar

from strlcs_cli.errors import InputError, LimitError
from strlcs_cli.reading.source import Block, Source
from strlcs_cli.verify.stored import read_as_written

LONGEST_RESULT = 600_000_000  # characters; enough for the rows, CIGAR and LCS of the longest sequences

_BLANKS = re.compile(r"\s*")
_JSON = json.JSONDecoder()
T = TypeVar("T")


def read_results(path: str, allow_empty: bool, read: Callable[[object], T]) -> Iterator[T]:
    """What `read` makes of each result in a file. An InputError that it raises is told where the result lies.

    The file may be JSON Lines, or JSON on any number of lines. The items of an array, as `jq -s` makes, are results.
    """
    with closing(Source(path, expected="a file of results, as --format json or jsonl writes it")) as source:
        count = 0
        for value, block, start in _json_values(source):
            for item in value if isinstance(value, list) else [value]:
                count += 1
                try:
                    yield read(item)
                except InputError as fault:
                    location = source.location(block.line_at(start))
                    raise InputError(f"{location} (result {count:,}) is not valid: {fault}") from fault
        if not count and not allow_empty:
            raise InputError(f"{source.name}: no results. The file is empty. Only `verify --allow-empty` accepts that.")


def _json_values(source: Source) -> Iterator[tuple[object, Block, int]]:
    """Each JSON value in the file, with a block that holds it and its start in that block."""
    pieces: list[str] = []
    line, size, retry_at, at_end = 1, 0, 0, False
    while not at_end:
        piece = next(source, None)
        at_end = piece is None
        if piece:
            line = line if size else piece.line
            pieces.append(piece.text)
            size += len(piece.text)
            if size > LONGEST_RESULT:
                raise LimitError(f"{source.location(line)}: a result may have at most {LONGEST_RESULT:,} characters.")
            if size < retry_at or not piece.text.endswith("\n"):
                continue
        block, end = Block(line, "".join(pieces)), 0
        while (start := _BLANKS.match(block.text, end).end()) < size:  # type: ignore[union-attr]
            try:
                value, end = _value_at(block.text, start)
            except json.JSONDecodeError as error:
                if error.pos == size and not at_end:  # the value continues in the next piece
                    line = block.line_at(start)
                    break
                location = source.location(block.line_at(error.pos))
                raise InputError(f"{location}: not JSON ({error.msg}). Write it with --format json or jsonl.") from None
            except (ValueError, RecursionError) as error:
                location = source.location(block.line_at(start))
                raise InputError(
                    f"{location}: not a result: it is nested too deeply, or a number is too long."
                ) from error
            yield value, block, start
        pieces, size = [block.text[start:]], size - start
        # An unfinished value is parsed again only once its text has doubled, which keeps the total time linear.
        retry_at = 2 * size


def _value_at(text: str, start: int) -> tuple[object, int]:
    """The value that starts there, and its end. A line that strlcs wrote for an LCS gives the Result itself."""
    if start == 0 or text[start - 1] == "\n":
        end = text.index("\n", start)
        if result := read_as_written(text[start:end]):
            return result, end
    return _JSON.raw_decode(text, start)
