"""A sequence as solvers and the kernel take it."""

import sys
from functools import lru_cache
from typing import Any

from strlcs_cli.errors import LimitError
from strlcs_cli.kernel import reverse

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


@lru_cache(maxsize=8)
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


class Operand:
    """One strand of a record, as X or as Y. Its `text` is spelt so that matching letters are equal."""

    __slots__ = ("_codes", "cache", "is_y", "symbols", "text")

    def __init__(self, text: str, symbols: str, is_y: bool) -> None:
        self.text, self.is_y = text, is_y
        self.symbols = symbols
        """Every letter that X and Y may have in common."""
        self.cache: dict[object, Any] = {}
        """Lets a solver keep, between pairs, what depends on this sequence alone."""
        self._codes: tuple[bytes, bytes] | None = None

    def stretch(self, letters: range) -> "Operand":
        """Some of its letters. On a circle they may start before the origin, and go round more than once."""
        if letters == range(len(self.text)):
            return self
        start = letters.start % len(self.text)
        text = self.text[start : start + len(letters)]
        while len(text) < len(letters):
            text += self.text[: len(letters) - len(text)]
        return Operand(text, self.symbols, self.is_y)

    def shared_stretch(self, letters: range) -> "Operand":
        """The same, for letters that many pairs ask for."""
        if (key := (Operand, letters)) not in self.cache:
            self.cache[key] = self.stretch(letters)
        stretch: Operand = self.cache[key]
        return stretch

    @property
    def codes(self) -> tuple[bytes, bytes]:
        """The letters encoded for the kernel: in their order, and reversed."""
        if self._codes is None:
            forward = encode(self.text, self.symbols, self.is_y)
            self._codes = forward, reverse(forward)
        return self._codes
