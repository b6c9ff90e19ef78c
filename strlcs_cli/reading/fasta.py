"""FASTA. A bare sequence is read as one FASTA record with a default title."""

import re
from collections.abc import Callable, Iterator
from typing import Literal
from urllib.parse import quote, unquote

from strlcs_cli.errors import InputError, LimitError
from strlcs_cli.reading.cleaning import Cleaner
from strlcs_cli.reading.source import Blocks, RawRecord

LONGEST_SKIPPED = 1 << 32  # characters; more than any chromosome, so it only stops an endless record

PieceKind = Literal["title", "lines", "rest of a line"]

COMMENT = re.compile(r"^[ \t]*[;#!].*", re.MULTILINE)
HEADER = re.compile(r"\n[ \t]*>(.*)(?=\n)")  # a line feed is found far sooner than the start of a line


def parse_fasta(
    source: Blocks, cleaner: Cleaner, wanted: Callable[[str], bool], default_title: str | None = None
) -> Iterator[RawRecord]:
    from Bio.SeqIO.FastaIO import SimpleFastaParser

    for title, letters in SimpleFastaParser(_clean_lines(source, cleaner, wanted, default_title)):
        # The parser has only just taken the next header, so the cleaner is still at this record.
        yield title, unquote(letters) if cleaner.keeps_blanks else cleaner.finish_record(title, letters), ""


def _clean_lines(
    source: Blocks, cleaner: Cleaner, wanted: Callable[[str], bool], default_title: str | None
) -> Iterator[str]:
    """The lines that Biopython reads: every header, and the cleaned letters of the wanted records."""
    keep, skipped = False, 0
    if default_title is not None:
        yield ">" + default_title
        keep = wanted(default_title)
        cleaner.start_record(1)
    for line, text, piece in _pieces(source, cleaner.is_text):
        if piece == "title":
            if default_title is not None:
                raise InputError(f"{source.place(line)}: a header after text that has none. Start the file with '>'.")
            yield ">" + text
            keep, skipped = wanted(text), 0
            cleaner.start_record(line)
        elif not keep:
            skipped += len(text)
            if skipped > LONGEST_SKIPPED:
                raise LimitError(f"{source.place(line)}: a record runs past {LONGEST_SKIPPED:,} characters.")
        else:
            text = _without_comments(text, cleaner) if piece == "lines" else text
            if default_title is not None:
                cleaner.report.joined_lines.add(text)
            if letters := cleaner.clean(text, line):
                # Biopython drops spaces, so text and motifs pass through it percent-encoded.
                yield quote(letters) if cleaner.keeps_blanks else letters


def _without_comments(text: str, cleaner: Cleaner) -> str:
    if cleaner.is_text or not (";" in text or "#" in text or "!" in text):
        return text
    rest = COMMENT.sub("", text)
    cleaner.check_size(letters=0, non_letters=len(text) - len(rest))
    return rest


def _pieces(source: Blocks, is_text: bool) -> Iterator[tuple[int, str, PieceKind]]:
    """Each title, and each piece of text between titles, with the number of its first line."""
    not_sequence = (">",) if is_text else (">", ";", "#", "!")
    in_long_line = False
    for line, text in source:
        start = 0
        if in_long_line:
            start = text.find("\n") + 1 or len(text)
            yield line, text[:start], "rest of a line"
            line += 1
        elif not text.endswith("\n") and text.lstrip(" \t").startswith(not_sequence):
            raise LimitError(f"{source.place(line)}: a header or comment runs to millions of characters.")
        in_long_line = not text.endswith("\n")
        # With a line feed in front, the span of a match is that of the header's whole line in `text`.
        for header in HEADER.finditer("\n" + text, start) if ">" in text else ():
            between = text[start : header.start()]
            yield line, between, "lines"
            line += between.count("\n")
            yield line, header[1], "title"
            line, start = line + 1, header.end()
        yield line, text[start:], "lines"
