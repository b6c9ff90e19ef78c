"""What a motif means, as people write it."""

import re
from functools import lru_cache
from string import ascii_uppercase

from strlcs_cli.alphabets import IUPAC, comparable
from strlcs_cli.errors import InputError
from strlcs_cli.model import Alphabet, Motif

_PLACE = re.compile(r"\[[^][]+\]|[^][]")


def split_places(motif: str) -> list[str]:
    """The letters written at each place of a nucleotide or protein motif.

    >>> split_places("N[ST]X")
    ['N', 'ST', 'X']
    """
    places = _PLACE.findall(motif)
    if sum(map(len, places)) != len(motif):
        raise InputError("the motif has an empty or unmatched bracket. Write a choice like [ST].")
    return [place.strip("[]") for place in places]


@lru_cache(maxsize=256)
def parse_motif(motif: str, alphabet: Alphabet) -> Motif:
    """The letters that each place of a clean motif accepts.

    >>> [sorted(place) for place in parse_motif("UR", "dna")]
    [['T'], ['A', 'G', 'R']]
    """
    if alphabet == "text":
        return tuple(map(frozenset, motif))
    return tuple(_accepted(place, alphabet) for place in split_places(comparable(motif, alphabet)))


@lru_cache(maxsize=256)
def _accepted(written: str, alphabet: Alphabet) -> frozenset[str]:
    if alphabet == "protein":
        return frozenset(written + ascii_uppercase * ("X" in written))
    choices = [set(IUPAC.get(code, "")) for code in written]
    within = [letter for letter, bases in IUPAC.items() if any(set(bases) <= choice for choice in choices)]
    return frozenset([*written, *within])
