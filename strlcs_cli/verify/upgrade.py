"""How the results of older releases differ from today's. No other module allows for an older release.

A field that a release did not write yet is filled in. What a release meant differently cannot always be rewritten:
today's notation has no way to say that B is a plain letter, for example. So each release also has its `Rules`.
"""

import re
from collections.abc import Callable
from fractions import Fraction
from string import ascii_uppercase
from typing import Any, NamedTuple

from strlcs_cli.alphabets import IUPAC, comparable
from strlcs_cli.errors import InputError
from strlcs_cli.model import Alphabet, Kind, Motif, plain_motif
from strlcs_cli.motifs.notation import parse_motif
from strlcs_cli.motifs.syntax import clean_motif
from strlcs_cli.scores import evalue, score_of_bases, unrounded_evalue


class Rules(NamedTuple):
    """The parts of a result's meaning that have changed between releases."""

    read_motif: Callable[[str, Alphabet, Kind], Motif]
    has_sites: bool
    score_of_codes: Callable[[str, str, Fraction, Fraction], Fraction]
    """The score of two nucleotide codes in a local alignment, given the scores of a match and a mismatch."""
    evalue: Callable[[float, int, int], float]
    """The E-value of a local alignment, given its bits and the lengths of X and Y."""


class Upgraded(NamedTuple):
    fields: dict[str, Any]
    """The result with all the fields that today's release would write."""
    possible_rules: list[Rules]
    """The rules of each release that could have written it, newest first. It is valid if it holds under any one."""


def upgrade(stored: dict[str, Any]) -> Upgraded:
    """Results state their release from 0.5.0 on. An older one is recognised by the fields that it lacks."""
    if stored.get("kind") == "family":  # release 0.5.0 blamed one member at most
        blamed = [stored["reason_member"]] if isinstance(stored.get("reason_member"), str) else []
        return Upgraded({"reason_members": blamed} | stored, [TODAY])
    if "strlcs_version" in stored:
        return Upgraded(stored, [TODAY])
    return _upgrade_alignment(stored) if stored.get("kind") == "align" else _upgrade_lcs(stored)


def _upgrade_lcs(stored: dict[str, Any]) -> Upgraded:
    fields = {"reason_motif": None, "sites": None} | stored
    if "sites" not in stored:
        return Upgraded(fields, [RELEASE_0_1])
    # Releases 0.2.0 to 0.4.0 wrote the same fields for an LCS, and the last two of them had today's rules for it.
    return Upgraded(fields, [TODAY, RELEASE_0_2])


def _upgrade_alignment(stored: dict[str, Any]) -> Upgraded:
    scoring, counts = stored.get("scoring"), stored.get("counts")
    if not isinstance(scoring, dict) or "ignore_unknown" in scoring:
        # Releases 0.3.0 and 0.4.0 wrote the same fields, and their rules differ only for a local alignment.
        return Upgraded(stored, [TODAY, RELEASE_0_3] if "local" in stored else [TODAY])
    fields = stored | {"scoring": scoring | {"ignore_unknown": False}}
    if isinstance(counts, dict):
        fields["counts"] = {"unknown": 0} | counts
    return Upgraded(fields, [RELEASE_0_2])


def _read_motif(text: str, alphabet: Alphabet, kind: Kind) -> Motif:
    if alphabet != "text" and clean_motif(text) != text:
        raise InputError("one is misspelt.")
    return parse_motif(text, alphabet, kind)


def _read_motif_of_0_2(text: str, alphabet: Alphabet, kind: Kind) -> Motif:
    """A range had the same length in both rows of an alignment, and a final `*` was a letter like any other."""
    return Motif(tuple(form._replace(ranges=(), stop_letter="") for form in _read_motif(text, alphabet, kind).forms))


def _read_motif_of_0_1(text: str, alphabet: Alphabet, kind: Kind) -> Motif:
    """A motif had only letters and choices such as [AG]."""
    if alphabet == "text":
        return plain_motif(map(frozenset, text))
    places = re.findall(r"\[[A-Z*]+\]|[A-Z*]", comparable(text, alphabet))
    if sum(map(len, places)) != len(text):
        raise InputError("one is misspelt.")
    return plain_motif(_letters_accepted_in_0_1(place.strip("[]"), alphabet) for place in places)


def _letters_accepted_in_0_1(written: str, alphabet: Alphabet) -> frozenset[str]:
    """B, Z and J in a protein were plain letters, and so were I and X in DNA. [AG] did not accept R."""
    if alphabet == "protein":
        return frozenset(written + ascii_uppercase if "X" in written else written)
    bases_of = {code: set(bases) for code, bases in IUPAC.items() if code != "X"}
    meanings = [bases_of[code] for code in written if code in bases_of]
    narrower_codes = [code for code, bases in bases_of.items() if any(bases <= meaning for meaning in meanings)]
    return frozenset([*written, *narrower_codes])


def _score_of_codes_in_0_3(a: str, b: str, match: Fraction, mismatch: Fraction) -> Fraction:
    """An ambiguity code matched nothing, not even itself."""
    return mismatch


TODAY = Rules(read_motif=_read_motif, has_sites=True, score_of_codes=score_of_bases, evalue=evalue)
RELEASE_0_3 = TODAY._replace(score_of_codes=_score_of_codes_in_0_3, evalue=unrounded_evalue)
RELEASE_0_2 = RELEASE_0_3._replace(read_motif=_read_motif_of_0_2)
RELEASE_0_1 = RELEASE_0_2._replace(read_motif=_read_motif_of_0_1, has_sites=False)
