"""Stored results: JSON Lines, or JSON on any number of lines."""

import json
import re
from collections.abc import Iterator
from contextlib import closing

from strlcs_cli.errors import InputError, LimitError
from strlcs_cli.reading.source import Source

LONGEST_RESULT = 600_000_000  # characters: the rows, CIGAR and LCS of the longest sequences

_BLANKS = re.compile(r"\s*")


def read_results(path: str, allow_empty: bool) -> Iterator[tuple[str, object]]:
    """Each JSON value in the file, with its location for messages. An array, as `jq -s` makes, counts as its items."""
    with closing(Source(path, expected="a file of results, as --format json or jsonl writes it")) as source:
        count = 0
        for line, value in _json_values(source):
            for item in value if isinstance(value, list) else [value]:
                count += 1
                yield f"{source.location(line)} (result {count:,})", item
        if not count and not allow_empty:
            raise InputError(f"{source.name}: no results. The file is empty. If that is expected, pass --allow-empty.")


def _json_values(source: Source) -> Iterator[tuple[int, object]]:
    decoder = json.JSONDecoder()
    pieces: list[str] = []
    line, size, retry_at, at_end = 1, 0, 0, False
    while not at_end:
        block = next(source, None)
        at_end = block is None
        if block:
            pieces.append(block.text)
            size += len(block.text)
            if size > LONGEST_RESULT:
                raise LimitError(f"{source.location(line)}: a result may have at most {LONGEST_RESULT:,} characters.")
            if size < retry_at or not block.text.endswith("\n"):
                continue
        text, start = "".join(pieces), 0
        while (value_start := _BLANKS.match(text, start).end()) < len(text):  # type: ignore[union-attr]
            try:
                value, end = decoder.raw_decode(text, value_start)
            except json.JSONDecodeError as error:
                if error.pos == len(text) and not at_end:  # the rest is still to come
                    break
                place = source.location(line + text.count("\n", start, error.pos))
                raise InputError(f"{place}: not JSON ({error.msg}). Write it with --format json or jsonl.") from error
            except (ValueError, RecursionError) as error:
                raise InputError(
                    f"{source.location(line)}: not a result: it is nested too deeply, or a number is too long."
                ) from error
            yield line + text.count("\n", start, value_start), value
            line, start = line + text.count("\n", start, end), end
        pieces, size = [text[start:]], len(text) - start
        retry_at = 2 * size  # waiting for twice the text keeps the parsing of a long value linear
