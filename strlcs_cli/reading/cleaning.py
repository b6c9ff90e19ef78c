"""Text to letters: what is kept, what is removed and what is refused. Files and arguments are cleaned alike."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from string import ascii_lowercase, ascii_uppercase

from strlcs_cli.errors import InputError, LimitError, StrlcsError
from strlcs_cli.model import AlphabetChoice, Notify, Record, WrittenMotif
from strlcs_cli.model.alphabets import NUCLEOTIDES, RESIDUES, has_no_letter, looks_like_nucleotides
from strlcs_cli.motifs.syntax import LONGEST_MOTIF, clean_motif, refuse_star_as_repeat, without_line_codes
from strlcs_cli.reading.report import GAPS, Oddity, ReadingReport
from strlcs_cli.reading.shapes import has_words, says_there_is_no_sequence
from strlcs_cli.reading.three_letter import ONE_LETTER, resembles_codes, with_one_letter_codes

LONGEST_SEQUENCE = 50_000_000
MOST_MOTIF_CHARACTERS = 40 * LONGEST_MOTIF  # each motif position may be a long choice, such as [LIVMFYC]
MOST_NON_LETTERS = 64_000_000  # characters of one record that are not letters
LONGEST_JUDGED = 200_000  # characters of a record that are kept as written. Titin in three-letter codes fits.
SHOWS_ITS_LAYOUT = 3_000  # characters

_UPPER_CASE = bytes.maketrans(ascii_lowercase.encode(), ascii_uppercase.encode())
_BLANKS = b" \t\n\r\f\v"
_DROPPED = b"-.0123456789"
_OTHER_BLANKS = re.compile("[\u00a0\u2000-\u200b\u202f\u205f\u3000\ufeff]")
# A number glued to the end of a word is more likely part of a name, as in "seq1".
_POSITION_NUMBER = re.compile(r"^[0-9]+(?![0-9]| ?['`\u2019\u2032\u00b4])|(?<=[ \t])[0-9]+(?=\s|\Z)", re.MULTILINE)


@dataclass(frozen=True)
class ReadingOptions:
    """The alphabet to read under, where notices go, and whether the input is motifs or sequences."""

    alphabet: AlphabetChoice
    notify: Notify
    is_motif: bool = False
    allow_empty: bool | None = None
    """Whether a file may have no records. None if the command has no --allow-empty to suggest."""
    for_an_lcs: bool = False
    full_ids: bool = False
    has_a_motif_on_each_line: bool = False
    """If the file has no headers."""

    def takes_as_text(self, given: str) -> bool:
        """Whether a motif or a typed sequence is kept as it is, as the digits of a textbook's LCS must be."""
        return self.for_an_lcs and self.alphabet == "auto" and has_no_letter(given)


class Cleaner:
    """Cleans the records of one file or argument, each in one or more pieces."""

    def __init__(self, name: str, options: ReadingOptions) -> None:
        self.name, self.options = name, options
        self.is_text = options.alphabet == "text"
        self.keeps_blanks = self.is_text or options.is_motif
        """A motif is read whole by `finish_motif`, since its notation may run over several lines."""
        self._allowed = NUCLEOTIDES + "U" if options.alphabet == "dna" else RESIDUES
        self._allowed_bytes = self._allowed.encode()
        self.report = ReadingReport(name, options.is_motif)
        self.has_headers = True
        self.start_record(None)

    def start_record(self, line: int | None) -> None:
        """`line` is the record's first in a file, and None for an argument."""
        self._first_line, self._letters, self._non_letters = line, 0, 0
        self._written, self._is_plain, self._dropped = "", True, b""
        self.is_placeholder = False

    def finish_record(self, title: str, letters: str) -> str:
        """The record's letters, now that all of it has been seen. An argument has no title."""
        if self.keeps_blanks or (self._is_plain and letters[:3] not in ONE_LETTER):
            return letters
        if not letters and self._dropped.strip(b"-."):
            raise InputError(
                f"{self._location(self._first_line)}: the sequence has digits and no letter. "
                "To compare any characters, use --alphabet text."
            )
        if not (
            self.has_headers and not letters.encode().translate(None, b"ACGTUN")
        ):  # bases under a header have only one reading
            written, may_be_protein = self._written, self.options.alphabet != "dna"
            if may_be_protein and len(written) <= LONGEST_JUDGED and (residues := with_one_letter_codes(written)):
                self.report.note(Oddity.THREE_LETTER_CODES, title)
                return re.sub("[^A-Z*]", "", residues)
            if self._first_line and self.has_headers and says_there_is_no_sequence(written):
                self.report.note(Oddity.PLACEHOLDER, title)
                self.is_placeholder = True
                return ""
            self._note_doubts(written, title, Oddity.WORDS)
        self._note_dropped(letters)
        return letters

    def give_notices(self) -> None:
        for message in self.report.notices():
            self.options.notify(message)

    def check_size(self, letters: int, non_letters: int) -> None:
        line = self._first_line
        self._letters += letters
        self._non_letters += non_letters
        if self.options.is_motif and self._letters > (LONGEST_MOTIF if self.is_text else MOST_MOTIF_CHARACTERS):
            raise LimitError(f"{self._location(line)}: a motif may have at most {LONGEST_MOTIF:,} letters.")
        if self._letters > LONGEST_SEQUENCE:
            raise LimitError(f"{self._location(line)}: a sequence may have at most {LONGEST_SEQUENCE:,} letters.")
        if self._non_letters > MOST_NON_LETTERS:
            raise LimitError(f"{self._location(line)}: a record may have at most {MOST_NON_LETTERS:,} blanks and gaps.")

    def clean(self, text: str, line: int | None = None) -> str:
        """The letters of `text`, which starts on `line` of a file. `line` is None for an argument."""
        if self.is_text:
            letters = text if line is None else text.replace("\n", "")
        else:
            letters = text if self.options.is_motif else self._residues(text, line)
        self.check_size(len(letters), len(text) - len(letters))
        return letters

    def is_clean(self, text: str) -> bool:
        return text.isascii() and not text.encode().translate(None, self._allowed_bytes)

    def finish_motif(self, text: str, record_id: str) -> WrittenMotif:
        """An argument has no id."""
        place, from_file = f"{self.name}, record {record_id}" if record_id else self.name, bool(record_id)
        if self.is_text:
            if not text:
                raise InputError(f"{place}: the motif is empty. Leave the option out for no constraint.")
            return WrittenMotif(text, is_plain=True)
        if self.options.takes_as_text(text):
            return WrittenMotif(text.replace("\n", "") if from_file else text, is_plain=True)
        residues = ""
        try:
            text = self._without_numbers_and_gaps(without_line_codes(_OTHER_BLANKS.sub(" ", text)), from_file)
            residues = with_one_letter_codes(text)
            motif = clean_motif(text, nucleotides_only=self.options.alphabet == "dna")
            refuse_star_as_repeat(text)
            if residues:
                return WrittenMotif(motif, is_plain=False, in_proteins=clean_motif(residues))
        except StrlcsError as error:
            advice = f" In one-letter codes, it is {residues[:60].strip()}." if residues else ""
            raise type(error)(f"{place}: {error}{advice}") from None
        self._note_doubts(text if from_file else text.replace("\n", " "), record_id, Oddity.WORDS_IN_A_MOTIF)
        return WrittenMotif(motif, is_plain=motif == "".join(text.upper().split()) and motif.isalpha())

    def _note_doubts(self, written: str, record_id: str, of_words: Oddity) -> None:
        start = written[:SHOWS_ITS_LAYOUT]
        if resembles_codes(start):
            self.report.note(Oddity.NEARLY_THREE_LETTER_CODES, record_id)
        elif any(has_words(line) for line in start.splitlines() if " " in line or "\t" in line):
            self.report.note(of_words, record_id)

    def _note_dropped(self, letters: str) -> None:
        dropped, alphabet = self._dropped, self.options.alphabet
        if b"-" in dropped or b"." in dropped:
            self.report.removed.add(GAPS)
        if b"." in dropped and (alphabet == "protein" or (alphabet == "auto" and not looks_like_nucleotides(letters))):
            self.report.may_have_lost_stops = True
        if dropped.strip(b"-."):
            self.report.removed.add("position numbers")

    def _without_numbers_and_gaps(self, text: str, from_file: bool) -> str:
        text, numbers = _POSITION_NUMBER.subn("", text)
        is_alignment_row = from_file and ".*" not in text and re.fullmatch(r"[][A-Za-z*\s.-]*", text)
        if is_alignment_row and "." in text:
            if "." in text.rstrip()[:-1] or "-" not in text:  # a dot only at the end may be PROSITE's full stop
                self.report.removed.add(GAPS)
            text = text.replace(".", "")
        if numbers:
            self.report.removed.add("position numbers")
        return text

    def _residues(self, text: str, line: int | None) -> str:
        if not text.isascii():
            text = _OTHER_BLANKS.sub(" ", text)
        if len(self._written) <= LONGEST_JUDGED:
            self._written += text[: LONGEST_JUDGED + 1]
        letters = text.encode("ascii", "replace").replace(b"\n", b"")
        if not letters.translate(None, self._allowed_bytes):
            return letters.decode()
        self._is_plain, letters = False, letters.translate(_UPPER_CASE, _BLANKS)
        others = letters.translate(None, self._allowed_bytes)
        if others.translate(None, b"-."):
            text = _POSITION_NUMBER.sub("", text)
            if stray := re.search(f"[^{re.escape(self._allowed + _BLANKS.decode())}.-]", text, re.I | re.A):
                raise self._invalid_character(stray[0], line and line + text.count("\n", 0, stray.start()))
        if others:
            self._dropped = bytes(each for each in _DROPPED if each in others or each in self._dropped)
        return letters.translate(None, _DROPPED).decode()

    def _invalid_character(self, character: str, line: int | None) -> InputError:
        if character == ">":
            cause = "'>' inside a sequence. A header must start a line; were two files joined?"
        elif character.isascii() and character.upper() in RESIDUES:
            cause = f"{character!r} is not a nucleotide code. Use --alphabet protein for proteins."
        elif character == "?":
            cause = "'?' is not a sequence letter. Write N for an unknown base, or X for an unknown residue."
        else:
            cause = f"{character!r} is not a sequence letter. Remove it, or use --alphabet text."
        return InputError(f"{self._location(line)}: {cause}")

    def _location(self, line: int | None) -> str:
        return self.name if line is None else f"{self.name}, line {line:,}"


def typed_motif(text: str, name: str, options: ReadingOptions) -> WrittenMotif:
    cleaner = Cleaner(name, options)
    motif = cleaner.finish_motif(cleaner.clean(text), record_id="")
    cleaner.give_notices()
    return motif


def typed_records(
    given: Sequence[tuple[str, str]], options: ReadingOptions, name: Callable[[str], str] = str
) -> list[Record]:
    """Ids and sequences that are compared with each other: if one is text, all are. `name` names an id in messages."""
    is_text = any(options.takes_as_text(text) for _, text in given)
    return [typed_record(record_id, text, name(record_id), options, is_text=is_text) for record_id, text in given]


def typed_record(record_id: str, text: str, name: str, options: ReadingOptions, *, is_text: bool) -> Record:
    """A sequence that was given directly, as the argument `name`."""
    if len(text) <= LONGEST_SEQUENCE and text.isascii() and not text.encode().translate(None, b"ACGTN"):
        return Record(record_id, text, is_text=is_text)  # a read needs no cleaning, and a program may give millions
    cleaner = Cleaner(name, replace(options, alphabet="text") if is_text else options)
    letters = cleaner.finish_record("", cleaner.clean(text))
    cleaner.give_notices()
    return Record(record_id, letters, is_text=is_text)
