"""Restriction enzymes, from Biopython's copy of REBASE."""

import re
from functools import cache

from strlcs_cli.errors import InputError

ENZYME_PREFIX = "enzyme:"

_LOOKS_LIKE_A_NAME = re.compile(r"[a-z][\w.-]{2,20}(?:[ivx]|-HF|v2)", re.IGNORECASE | re.ASCII)


@cache
def _enzymes() -> dict[str, tuple[str, str]]:
    """The name and recognition site of each enzyme, by lookup key."""
    from Bio.Restriction.Restriction_Dictionary import rest_dict

    return {_lookup_key(name): (name, entry["site"]) for name, entry in rest_dict.items()}


def _lookup_key(name: str) -> str:
    """The name in upper case, without punctuation or a supplier's suffix such as the -HFv2 of BsaI-HFv2."""
    return re.sub(r"-HF(V2)?$|-V2$|[-_.]", "", name.upper())


def enzyme_named(name: str) -> str:
    """The name as REBASE spells it."""
    if _lookup_key(name) in _enzymes():
        return _enzymes()[_lookup_key(name)][0]
    from difflib import get_close_matches

    if len(name.split()) > 1:
        raise InputError("one motif names one enzyme. Repeat the option, or put each on a line of a file.")
    key = _lookup_key(name)[:40]
    roman = re.sub("[1L]+$", lambda ones: "I" * len(ones[0]), key)  # EcoR1 is a common typo for EcoRI
    close = [roman] if roman in _enzymes() else get_close_matches(key, _enzymes(), 3, 0.7)
    hint = f"Did you mean {' or '.join(_enzymes()[each][0] for each in close)}?" if close else "Give its site instead."
    raise InputError(f"Bio.Restriction knows no enzyme {name[:40]!r}. {hint}")


def enzyme_sites(name: str) -> list[str]:
    """The recognition sites on the top strand. A few enzymes have two."""
    return _enzymes()[_lookup_key(enzyme_named(name))][1].split("|")


def enzyme_hint(text: str) -> str:
    """Advice for a motif that is an enzyme's name without the prefix. Empty for any other motif."""
    if not _LOOKS_LIKE_A_NAME.fullmatch(text) or _lookup_key(text) not in _enzymes():
        return ""
    return f" For the enzyme's site, write {ENZYME_PREFIX}{enzyme_named(text)}."
