"""The letters of one X, as a source of matches by chance."""

from typing import NamedTuple

from strlcs_cli.model import Alphabet, Record, Region
from strlcs_cli.model.alphabets import UNKNOWN_LETTERS, comparable, letter_shares
from strlcs_cli.posing.regions import region_letters


class Background(NamedTuple):
    """What a random letter of Y meets in one X."""

    shares: dict[str, float]
    """Each letter's share of the known letters, which is how likely it is to find its equal."""
    commonest: str
    has_unknown: bool
    bias: float
    """How often two of its letters are equal."""


def background_of(x: Record, region: Region | None, alphabet: Alphabet) -> Background:
    cache, key = {} if x.cache is None else x.cache, (Background, alphabet)
    if key not in cache:
        text = comparable(region_letters(x, region), alphabet)
        shares = letter_shares(text, alphabet) or {"": 1.0}
        has_unknown = any(letter in text for letter in UNKNOWN_LETTERS[alphabet])
        bias = sum(share**2 for share in shares.values())
        cache[key] = Background(shares, max(reversed(shares), key=shares.__getitem__), has_unknown, bias)
    background: Background = cache[key]
    return background
