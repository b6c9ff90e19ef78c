"""The letters of one sequence, from a file or an argument. What is not plainly a sequence is refused."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from strlcs_cli.alphabets import NUCLEOTIDES, RESIDUES, has_no_letter, looks_like_nucleotides
from strlcs_cli.errors import InputError, LimitError
from strlcs_cli.model import AlphabetChoice, Notify, Record
from strlcs_cli.reading import layout
from strlcs_cli.reading.layout import GAPS, ONE_LETTER, POSITION_NUMBER
from strlcs_cli.reading.report import Finding, ReadingReport
from strlcs_cli.reading.source import location_in
from strlcs_cli.reading.streams import refuse_undecoded, why_undecoded

LONGEST_SEQUENCE = 50_000_000
LONGEST_IN_THREE_LETTER_CODES = 200_000  # characters. Titin fits.
ENOUGH_TO_SEE_THE_LAYOUT = 3_000  # characters

OTHER_BLANKS = re.compile("[\u00a0\u2000-\u200b\u202f\u205f\u3000\ufeff]")
UNCLEAR_CODES = (
    "this resembles three-letter codes, but could also be single letters. "
    "Write codes alone, as in Arg-Gly-Asp, or put a blank between all single letters."
)

_BLANKS = b" \t\n\r\f\v"
_ALLOWED = {True: (NUCLEOTIDES + "U").encode(), False: RESIDUES.encode()}
"""The letters of a sequence, by whether it is known to be nucleotides."""
_FILE_NAME = re.compile(r"\.(?:(?![acgtun]+$)[a-z][a-z0-9]{1,6}|FASTA|FASTQ|FA|FQ|TXT)$")


class ReadingOptions(NamedTuple):
    alphabet: AlphabetChoice
    notify: Notify
    is_motif: bool = False
    """The records are motifs, which keep their text as it was written."""
    allow_empty: bool | None = None
    """Whether a file may have no records. None if the command has no --allow-empty to suggest."""
    for_an_lcs: bool = False
    full_ids: bool = False

    def takes_as_text(self, given: str) -> bool:
        """Whether a motif or a typed sequence is kept as it is, as the digits of a textbook's LCS must be."""
        return self.for_an_lcs and self.alphabet == "auto" and has_no_letter(given)

    def is_plain(self, letters: str) -> bool:
        """Whether reading would return these letters as they are. This is quick, and true of most records."""
        if self.is_motif or self.alphabet == "text" or not letters.isascii() or len(letters) > LONGEST_SEQUENCE:
            return False
        return not letters.encode().translate(None, _ALLOWED[self.alphabet == "dna"]) and letters[:3] not in ONE_LETTER


class LetterReader:
    """Reads the sequences of one file or argument, and adds what it removes or reinterprets to the report."""

    def __init__(self, options: ReadingOptions, report: ReadingReport) -> None:
        self._options, self._report, self._allowed = options, report, _ALLOWED[options.alphabet == "dna"]

    def read(self, written: str, line: int | None = None, title: str = "") -> str:
        """The letters of text that starts on `line` of a file. An argument has neither line nor title."""
        if self._options.is_motif:
            return written
        if self._options.alphabet == "text":
            refuse_undecoded(written, lambda at: self._location(written, line, at))
            letters = written if line is None else written.replace("\n", "")
        else:
            letters = self._residues(written if written.isascii() else OTHER_BLANKS.sub(" ", written), line, title)
        return self._within_the_limit(letters, line)

    def read_row(self, row: str, title: str) -> str:
        """The letters of a row of a multiple alignment, whose format leaves no doubt about what is a gap."""
        letters = row.translate(dict.fromkeys(map(ord, GAPS)))
        if self._options.alphabet != "text":
            if stray := self._stray_in(letters, " "):
                raise InputError(f"{self._report.name}, record {title}: {_why_stray(stray[0])}")
            letters = letters.replace(" ", "").upper()
        refuse_undecoded(letters, lambda _: f"{self._report.name}, record {title}")
        return self._within_the_limit(letters, None)

    def _residues(self, written: str, line: int | None, title: str) -> str:
        letters = written.encode("ascii", "replace").translate(None, _BLANKS).upper()
        if removed := letters.translate(None, self._allowed):
            if removed.translate(None, GAPS.encode()):
                self._refuse_stray_characters(POSITION_NUMBER.sub("", written), line)
            letters = letters.translate(None, GAPS.encode() + b"0123456789")
        if not letters and removed.strip(GAPS.encode()):
            raise InputError(
                f"{self._location(written, line)}: the sequence has digits and no letter. "
                "To compare any characters, use --alphabet text."
            )
        if letters.translate(None, b"ACGTUN"):  # plain bases have only one reading, however they are laid out
            may_be_codes = self._options.alphabet != "dna" and len(written) <= LONGEST_IN_THREE_LETTER_CODES
            if may_be_codes and (residues := layout.with_one_letter_codes(written)):
                self._report.add(Finding.THREE_LETTER_CODES, title)
                return re.sub("[^A-Z*]", "", residues)
            if title and layout.says_there_is_no_sequence(written):
                return ""
            self._refuse_words(written, line)
        text = letters.decode()
        if removed.strip(b"0123456789"):
            self._report.has_gaps = True
            alphabet = self._options.alphabet
            if b"." in removed and (alphabet == "protein" or (alphabet == "auto" and not looks_like_nucleotides(text))):
                self._report.may_have_lost_stops = True
        return text

    def _refuse_stray_characters(self, written: str, line: int | None) -> None:
        if stray := self._stray_in(written, _BLANKS.decode() + GAPS):
            raise InputError(f"{self._location(written, line, stray.start())}: {_why_stray(stray[0])}")

    def _stray_in(self, written: str, also_allowed: str) -> re.Match[str] | None:
        return re.search(f"[^{re.escape(self._allowed.decode() + also_allowed)}]", written, re.IGNORECASE | re.ASCII)

    def _refuse_words(self, written: str, line: int | None) -> None:
        if layout.resembles_codes(written[:ENOUGH_TO_SEE_THE_LAYOUT]):
            raise InputError(f"{self._location(written, line)}: {UNCLEAR_CODES}")
        for with_blanks in (
            re.finditer(r"^\s*\S+[ \t]+\S.*", written, re.M) if " " in written or "\t" in written else ()
        ):
            if layout.has_words(with_blanks[0]) and with_blanks[0].upper().strip("ACGTUN \t\n0123456789" + GAPS):
                raise InputError(
                    f"{self._location(written, line, with_blanks.end())}: the sequence has words. "
                    "For one sequence, remove the blanks and any name. For a phrase, use --alphabet text."
                )

    def _within_the_limit(self, letters: str, line: int | None) -> str:
        if len(letters) > LONGEST_SEQUENCE:
            raise LimitError(f"{self._location('', line)}: a sequence may have at most {LONGEST_SEQUENCE:,} letters.")
        return letters

    def _location(self, written: str, line: int | None, at: int = 0) -> str:
        return self._report.name if line is None else location_in(self._report.name, line + written.count("\n", 0, at))


def _why_stray(character: str) -> str:
    if character == ">":
        return "'>' inside a sequence. A header must start a line; were two files joined?"
    if character == "?":
        return "'?' is not a sequence letter. Write N for an unknown base, or X for an unknown residue."
    if character == "!":
        return "'!' is not a sequence letter. Replace a frameshift's mark by N, X or -, and start a comment with #."
    if character.isascii() and character.upper() in RESIDUES:
        return f"{character!r} is not a nucleotide code. Use --alphabet protein for proteins."
    return why_undecoded(character) or f"{character!r} is not a sequence letter. Remove it, or use --alphabet text."


def typed_records(
    given: Sequence[tuple[str, str]], options: ReadingOptions, name: Callable[[str], str] = str
) -> list[Record]:
    """Ids and sequences that are compared with each other: if one is text, all are. `name` names an id in messages."""
    is_text = any(options.takes_as_text(text) for _, text in given)
    return [typed_record(record_id, text, name(record_id), options, is_text=is_text) for record_id, text in given]


def typed_record(record_id: str, text: str, name: str, options: ReadingOptions, *, is_text: bool) -> Record:
    """A sequence that was given directly, as the argument `name`."""
    if options.is_plain(text):
        return Record(record_id, text, "", True, is_text)  # a program may give millions of reads, so this is quick
    if not is_text and options.alphabet != "text" and _FILE_NAME.search(text[-8:]):
        raise InputError(
            f"{name}: {text[-60:]!r} looks like the name of a file, but the letters themselves are expected. "
            "Leave out --literal, or in Python read the file with Bio.SeqIO. If the dot is a gap, write it as -."
        )
    report = ReadingReport(name)
    letters = LetterReader(options._replace(alphabet="text") if is_text else options, report).read(text)
    for message in report.notices():
        options.notify(message)
    return Record(record_id, letters, is_typed=True, is_text=is_text)
