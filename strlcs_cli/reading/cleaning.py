"""Text to letters: what is kept, what is removed and what is refused. Files and arguments share it."""

import re
from dataclasses import dataclass
from string import ascii_lowercase, ascii_uppercase

from strlcs_cli.alphabets import NUCLEOTIDES, RESIDUES, looks_like_nucleotides
from strlcs_cli.errors import InputError, LimitError
from strlcs_cli.model import AlphabetChoice, Notify
from strlcs_cli.motifs.notation import split_places

LONGEST_SEQUENCE = 50_000_000
LONGEST_MOTIF = 10_000
MOST_FILLER = 64_000_000  # characters of one record that are not letters

_UPPER_CASE = bytes.maketrans(ascii_lowercase.encode(), ascii_uppercase.encode())
_BLANKS = b" \t\n\r\f\v"
_OTHER_BLANKS = re.compile("[\u00a0\u2000-\u200b\u202f\u205f\u3000\ufeff]")
# A number glued to the end of a word is more likely part of a name, as in "seq1".
_POSITION_NUMBER = re.compile(r"^[0-9]+|(?<=[ \t])[0-9]+(?=\s|\Z)", re.MULTILINE)


@dataclass(frozen=True)
class Rules:
    """How to read: under which alphabet, whether motifs or sequences, and who hears the notices."""

    alphabet: AlphabetChoice
    notify: Notify
    is_motif: bool = False
    allow_empty: bool | None = None
    """Whether a file may have no records. None where no option allows it."""


class Cleaner:
    """Cleans the records of one file or argument, each in one or more pieces."""

    def __init__(self, name: str, rules: Rules) -> None:
        self.name, self.rules = name, rules
        self.is_text = rules.alphabet == "text"
        self.longest = LONGEST_MOTIF if rules.is_motif else LONGEST_SEQUENCE
        self._allowed = (NUCLEOTIDES + "U" if rules.alphabet == "dna" else RESIDUES) + "[]" * rules.is_motif
        self.line = 1
        """How far the cleaning has come."""
        self._removed: dict[str, None] = {}
        self._may_have_lost_stops = False
        self._letters = self._filler = 0

    def start_record(self) -> None:
        self._letters = self._filler = 0

    def note_removed(self, what: str) -> None:
        self._removed[what] = None

    def report(self) -> None:
        """One notice for all that was removed."""
        if self._removed:
            stops = " In a protein a . may be a stop; write * to keep it." * self._may_have_lost_stops
            self.rules.notify(f"{self.name}: removed {', '.join(self._removed)}.{stops}")

    def count(self, letters: int, filler: int, line: int | None) -> None:
        self._letters += letters
        self._filler += filler
        if self._letters > self.longest:
            what = "motif" if self.rules.is_motif else "sequence"
            raise LimitError(f"{self._place(line)}: a {what} may have at most {self.longest:,} letters.")
        if self._filler > MOST_FILLER:
            raise LimitError(f"{self._place(line)}: a record may have at most {MOST_FILLER:,} blanks and gaps.")

    def clean(self, text: str, line: int | None = None) -> str:
        """The letters of `text`, which starts on `line` of a file, or is an argument."""
        self.line = line or 1
        if self.is_text:
            letters = text if line is None else text.replace("\n", "")
            count = len(letters)
        else:
            letters = self._residues(text, line)
            count = len(letters) - (letters.count("[") + letters.count("]") if self.rules.is_motif else 0)
        self.count(count, len(text) - count, line)
        return letters

    def check_motif(self, motif: str, place: str) -> str:
        if not motif:
            raise InputError(f"{place}: the motif is empty. Leave the option out for no constraint.")
        if not self.is_text:
            try:
                split_places(motif)
            except InputError as error:
                raise InputError(f"{place}: {error}") from None
        return motif

    def _residues(self, text: str, line: int | None) -> str:
        if not text.isascii():
            text = _OTHER_BLANKS.sub(" ", text)
        letters = text.encode("ascii", "replace").translate(_UPPER_CASE, _BLANKS)
        others = letters.translate(None, self._allowed.encode())
        if not others:
            return letters.decode()
        if self.rules.is_motif and re.search(r"\[[^]]*-", text):
            raise InputError(f"{self._place(line)}: a choice takes no ranges. List its letters, like [ST].")
        if self.rules.is_motif and line is None and b"." in others:
            raise InputError(f"{self.name}: '.' is no wildcard; write N or X. A file needs the -file option.")
        if b"-" in others or b"." in others:
            self.note_removed("gaps (- and .)")
        if b"." in others and self.rules.alphabet != "dna" and not self._may_have_lost_stops:
            is_dna = looks_like_nucleotides(letters.translate(None, b"-.0123456789").decode())
            self._may_have_lost_stops = self.rules.alphabet == "protein" or not is_dna
        if others.translate(None, b"-."):
            text = _POSITION_NUMBER.sub("", text)
            if stray := re.search(f"[^{re.escape(self._allowed + _BLANKS.decode())}.-]", text, re.I | re.A):
                raise self._refusal(stray[0], line and line + text.count("\n", 0, stray.start()))
            self.note_removed("position numbers")
        return letters.translate(None, b"-.0123456789").decode()

    def _refusal(self, character: str, line: int | None) -> InputError:
        if character == ">":
            cause = "'>' inside a sequence. A header must start a line; were two files joined?"
        elif character.isascii() and character.upper() in RESIDUES:
            cause = f"{character!r} is not a nucleotide code. Use --alphabet protein for proteins."
        else:
            cause = f"{character!r} is not a sequence letter. Remove it, or use --alphabet text."
        return InputError(f"{self._place(line)}: {cause}")

    def _place(self, line: int | None) -> str:
        return self.name if line is None else f"{self.name}, line {line:,}"


def clean_argument(text: str, name: str, rules: Rules) -> str:
    """The letters of a sequence or motif that was given directly."""
    cleaner = Cleaner(name, rules)
    letters = cleaner.clean(text)
    if rules.is_motif:
        cleaner.check_motif(letters, name)
    cleaner.report()
    return letters
