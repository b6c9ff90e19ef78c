"""GenBank and EMBL."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from typing import Literal

from strlcs_cli.errors import InputError, LimitError
from strlcs_cli.reading.fasta import COMMENT
from strlcs_cli.reading.letters import Cleaner
from strlcs_cli.reading.source import Block, Source

LONGEST_ENTRY = 150_000_000  # characters: the longest sequence as these formats set it, with its features

Format = Literal["GenBank", "EMBL"]

_END = re.compile(r"\n//.*\n")


def parse(source: Source, cleaner: Cleaner, wanted: Callable[[str], bool], kind: Format) -> Iterator[tuple[str, str]]:
    for line, entry in _entries(source, kind):
        title, letters = _parse_entry(entry, kind, source.place(line))
        cleaner.start_record()
        yield title, cleaner.clean(letters, line) if wanted(title) else ""


def _entries(source: Source, kind: Format) -> Iterator[Block]:
    """Each entry, up to and with its `//` line."""
    pieces: list[str] = []
    size, first = 0, 0
    for line, text in source:
        first, start = first or line, 0
        for end in _END.finditer("\n" + text) if "//" in text else ():
            entry = "".join([*pieces, text[start : end.end() - 1]])
            yield Block(first, entry)
            pieces, size, first, start = [], 0, first + entry.count("\n"), end.end() - 1
        pieces.append(text[start:])
        size += len(pieces[-1])
        if size > LONGEST_ENTRY:
            raise LimitError(f"{source.place(first)}: a {kind} entry may have at most {LONGEST_ENTRY:,} characters.")
    if COMMENT.sub("", "".join(pieces)).strip():
        raise InputError(f"{source.place(first)}: the {kind} entry does not end with //. Is the file whole?")


def _parse_entry(entry: str, kind: Format, place: str) -> tuple[str, str]:
    from Bio.GenBank.Scanner import EmblScanner, GenBankScanner

    scanner = GenBankScanner() if kind == "GenBank" else EmblScanner()
    lines = (line for line in io.StringIO(entry) if line.strip() and line[0] not in ";#!")
    with warnings.catch_warnings():
        # Most warnings are about annotation, which we do not use. This one means lost letters.
        warnings.simplefilter("ignore")
        warnings.filterwarnings("error", "Expected sequence length")
        try:
            record = scanner.parse(io.StringIO("".join(lines)), do_features=False)
            if record is None:
                raise ValueError("it lacks its first line")
            return record.id, str(record.seq)
        except Exception as error:  # on damaged entries the scanner raises errors of many classes
            cause = " ".join(str(error).split()).rstrip(".")[:200]
            raise InputError(f"{place}: broken {kind} entry: {cause or 'it is malformed'}.") from error
