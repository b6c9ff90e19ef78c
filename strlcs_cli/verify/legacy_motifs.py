"""What a motif meant in release 0.1.0, whose results are recognised by their lack of `sites`.

B, Z, J, inosine and X in DNA were plain letters then, and [AG] did not accept R. Its results are checked that way.
"""

import re
from string import ascii_uppercase

from strlcs_cli.alphabets import IUPAC, comparable
from strlcs_cli.errors import InputError
from strlcs_cli.model import Alphabet, Motif, plain_motif

_BASES = {code: set(bases) for code, bases in IUPAC.items() if code != "X"}


def parse_legacy_motif(motif: str, alphabet: Alphabet) -> Motif:
    if alphabet == "text":
        return plain_motif(map(frozenset, motif))
    places = re.findall(r"\[[A-Z*]+\]|[A-Z*]", comparable(motif, alphabet))
    if sum(map(len, places)) != len(motif):
        raise InputError("one is misspelt.")
    return plain_motif(_accepted(place.strip("[]"), alphabet) for place in places)


def _accepted(written: str, alphabet: Alphabet) -> frozenset[str]:
    if alphabet == "protein":
        return frozenset(written + ascii_uppercase if "X" in written else written)
    within = (letter for letter, bases in _BASES.items() if any(bases <= _BASES.get(code, set()) for code in written))
    return frozenset([*written, *within])
