"""Motifs as users give them. A motif in a file is read exactly as if it had been typed."""

import re
from collections.abc import Iterator

from strlcs_cli.errors import InputError, LimitError, StrlcsError
from strlcs_cli.model import WrittenMotif
from strlcs_cli.motifs import syntax
from strlcs_cli.motifs.notation import as_restriction_site
from strlcs_cli.motifs.syntax import ENZYME_PREFIX
from strlcs_cli.reading import layout
from strlcs_cli.reading.formats import HEADERLESS
from strlcs_cli.reading.letters import OTHER_BLANKS, UNCLEAR_CODES, ReadingOptions
from strlcs_cli.reading.records import open_reader
from strlcs_cli.reading.streams import refuse_undecoded

MOST_MOTIFS, MOST_CANDIDATES = 1_000, 100_000
MOST_CHARACTERS = 40 * syntax.LONGEST_MOTIF  # each position may be a long choice, such as [LIVMFYC]

_CHOICE = re.compile(r"\[.*?\]|\{.*?\}|\(\w(?:/\w)+\)")
_NO_POSITION = re.compile(r"^\s*\w+\s*:|\([^A-Za-z)]*\)|[^A-Za-z*\s]")  # a prefix, a count or a mark


def typed_motif(text: str, location: str, options: ReadingOptions) -> WrittenMotif:
    """`location` says in messages where the motif was given."""
    refuse_undecoded(text, lambda _: location)
    try:
        if len(text) > (syntax.LONGEST_MOTIF if options.alphabet == "text" else MOST_CHARACTERS):
            raise LimitError(f"a motif may have at most {syntax.LONGEST_MOTIF:,} letters.")
        if not text:
            raise InputError("the motif is empty. Leave the option out for no constraint.")
        if options.alphabet == "text" or options.takes_as_text(text):
            return WrittenMotif(text, is_plain=True)
        return _in_notation(syntax.without_line_codes(OTHER_BLANKS.sub(" ", text)), options)
    except StrlcsError as error:
        raise type(error)(f"{location}: {error}") from None


def _in_notation(text: str, options: ReadingOptions) -> WrittenMotif:
    if len(lines := text.split()) > 1 and text.strip().count("\n") == len(lines) - 1 and layout.is_wrapped(lines):
        text = "".join(lines)
    residues = layout.with_one_letter_codes(text)
    try:
        spelling = syntax.clean_motif(text, nucleotides_only=options.alphabet == "dna")
        syntax.refuse_star_as_repeat(text)
    except StrlcsError as error:
        advice = f" In one-letter codes, it is {residues[:60].strip()}." if residues else ""
        raise type(error)(f"{error}{advice}") from None
    if residues:
        return WrittenMotif(spelling, is_plain=False, in_proteins=syntax.clean_motif(residues))
    if not spelling.startswith(ENZYME_PREFIX):
        _refuse_words(text)
    if syntax.has_cut_marks(text):
        return WrittenMotif(as_restriction_site(spelling), is_plain=False, in_proteins=spelling)
    return WrittenMotif(spelling, is_plain=text.replace(" ", "").strip().isalpha(), as_typed=text.strip())


def _refuse_words(text: str) -> None:
    if layout.resembles_codes(text):
        raise InputError(UNCLEAR_CODES)
    positions = _NO_POSITION.sub("", _CHOICE.sub("X", re.sub(r"\s*-\s*", "-", text)))
    if layout.has_words(positions):
        raise InputError(
            f"{' '.join(text.split())[:60]!r} has several words. For one motif, remove the blanks and any name. "
            "For several, repeat the option, or put each on a line of a file."
        )


def read_motifs(path: str, options: ReadingOptions, *, are_candidates: bool = False) -> list[WrittenMotif]:
    """Each record of a file, or each line if it has no headers. Candidates are tried singly, so there may be more."""
    motifs: list[WrittenMotif] = []
    most, is_text = MOST_CANDIDATES if are_candidates else MOST_MOTIFS, options.alphabet == "text"
    with open_reader(path, options._replace(is_motif=True), "") as reader:
        if reader.format == HEADERLESS:
            written = (("", reader.source.location(line), text) for line, text in _listed(reader.whole_text(), is_text))
        else:
            written = (
                (each.id, f"{reader.source.name}, record {each.id}", _joined(each.letters, is_text))
                for each in reader.records()
            )
        for name, location, text in written:
            motifs.append(typed_motif(text, location, options)._replace(name=name))
            if len(motifs) > most:
                raise LimitError(f"{reader.source.name}: a file may hold at most {most:,} motifs.")
        if not motifs:
            raise InputError(
                f"{reader.source.name}: no records, and so no motif. The file is empty, or holds only comments."
            )
    return motifs


def _joined(lines: str, is_text: bool) -> str:
    """The lines of one motif as one line, unless they are PROSITE's or hold three-letter codes."""
    if is_text:
        return lines.replace("\n", "")
    stays_apart = syntax.has_line_codes(lines) or layout.with_one_letter_codes(lines[:MOST_CHARACTERS])
    return lines if stays_apart else "".join(line.strip() for line in lines.split("\n"))


def _listed(text: str, is_text: bool) -> Iterator[tuple[int, str]]:
    """The first line and the text of each motif in a file without headers."""
    text = text if is_text else layout.without_comments(text)
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if (line if is_text else line.strip())]
    if len(lines) > 1 and not syntax.has_line_codes(text) and layout.is_wrapped([line for _, line in lines]):
        yield lines[0][0], _joined(text, is_text)
        return
    first, unfinished = 0, ""
    for number, line in lines:
        first, unfinished = first if unfinished else number, unfinished + line
        if not is_text and syntax.continues_on_the_next_line(unfinished):
            unfinished += "\n"
        else:
            yield first, unfinished if is_text else unfinished.strip()
            unfinished = ""
    if unfinished:
        yield first, unfinished
