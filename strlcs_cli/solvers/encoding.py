"""A sequence as solvers and the kernel take it."""

import sys
from typing import TYPE_CHECKING

from msgspec import Struct

from strlcs_cli.errors import LimitError
from strlcs_cli.kernel import WordIndex, reverse

if TYPE_CHECKING:
    from strlcs_cli.solvers.feasibility import MotifFacts

MOST_SYMBOLS = 50_000  # codes must stay below the UTF-16 surrogates
_ASCII = bytes(range(128))


class _Codes(dict[int, int]):
    """A table for `str.translate`, which gives every letter outside the symbols one code."""

    unshared: int

    def __missing__(self, letter: int) -> int:
        return self.unshared


def alphabet_size(symbols: str) -> int:
    """There is a code for each symbol, one for X's other letters, and one for Y's."""
    return len(symbols) + 2


def _codes(symbols: str, is_y: bool) -> _Codes:
    if len(symbols) > MOST_SYMBOLS:
        raise LimitError(f"X and Y share more than {MOST_SYMBOLS:,} different characters.")
    codes = _Codes({ord(letter): code for code, letter in enumerate(symbols)})
    codes.unshared = len(symbols) + is_y
    return codes


def encode(text: str, symbols: str, is_y: bool = False) -> bytes:
    """Each letter's index in `symbols`, as uint16."""
    utf_16 = "utf-16-le" if sys.byteorder == "little" else "utf-16-be"
    return text.translate(_codes(symbols, is_y)).encode(utf_16)


def distinct_letters(text: str) -> str:
    """In order. Deleting from ASCII what the text lacks is far quicker than making a set of it."""
    if text.isascii():
        return _ASCII.translate(None, _ASCII.translate(None, text.encode())).decode()
    return "".join(sorted(set(text)))


def byte_codes(symbols: str) -> bytes:
    """The code of each of the 256 bytes, for lanes, which read letters as they are. All of those are symbols."""
    return bytes(max(0, symbols.find(chr(byte))) for byte in range(256))


class EncodedSequence(Struct, eq=False):
    """One strand of a record, as X or as Y. Its `text` is spelt so that matching letters are equal."""

    text: str
    symbols: str
    """Every letter that X and Y may have in common."""
    is_y: bool
    is_shared: bool = False
    """Whether it outlives its pair, with the fields below."""
    has_room_for_an_index: bool = True
    word_index: WordIndex | None = None
    reads_without_an_index: int = 0
    motif_facts: "MotifFacts | None" = None
    _stretches: "dict[range, EncodedSequence] | None" = None
    _codes: tuple[bytes, bytes] | None = None

    def stretch(self, letters: range) -> "EncodedSequence":
        """Some of its letters. On a circle they may start before the origin, and go round more than once."""
        if letters == range(len(self.text)):
            return self
        start = letters.start % len(self.text)
        text = self.text[start : start + len(letters)]
        while len(text) < len(letters):
            text += self.text[: len(letters) - len(text)]
        return EncodedSequence(text, self.symbols, self.is_y)

    def shared_stretch(self, letters: range) -> "EncodedSequence":
        """The same, for letters that many pairs ask for."""
        if self._stretches is None:
            self._stretches = {}
        if letters not in self._stretches:
            if (stretch := self.stretch(letters)) is self:
                return self
            stretch.is_shared, stretch.has_room_for_an_index = self.is_shared, self.has_room_for_an_index
            self._stretches[letters] = stretch
        return self._stretches[letters]

    @property
    def codes(self) -> tuple[bytes, bytes]:
        """The letters encoded for the kernel: in their order, and reversed."""
        if self._codes is None:
            forward = encode(self.text, self.symbols, self.is_y)
            self._codes = forward, reverse(forward)
        return self._codes
