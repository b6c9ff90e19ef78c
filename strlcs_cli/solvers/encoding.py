"""Letters as the kernel takes them."""

import sys
from functools import lru_cache

from strlcs_cli.errors import LimitError

MOST_SYMBOLS = 50_000  # codes must stay below the UTF-16 surrogates


class _Codes(dict[int, int]):
    stranger: int

    def __missing__(self, letter: int) -> int:
        return self.stranger


def alphabet_size(symbols: str) -> int:
    """There is a code for each symbol, one for X's other letters, and one for Y's."""
    return len(symbols) + 2


@lru_cache(maxsize=8)
def _codes(symbols: str, is_y: bool) -> _Codes:
    if len(symbols) > MOST_SYMBOLS:
        raise LimitError(f"X and Y share more than {MOST_SYMBOLS:,} different characters.")
    codes = _Codes({ord(letter): code for code, letter in enumerate(symbols)})
    codes.stranger = len(symbols) + is_y
    return codes


def encode(text: str, symbols: str, is_y: bool = False) -> bytes:
    """Each letter's index in `symbols`, as uint16."""
    utf_16 = "utf-16-le" if sys.byteorder == "little" else "utf-16-be"
    return text.translate(_codes(symbols, is_y)).encode(utf_16)
