"""The meaning of a motif in each alphabet: which letters each of its places accepts."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import product

from strlcs_cli.alphabets import AMINO_ACIDS, IUPAC, comparable, has_no_letter, reverse_complement, with_thymine
from strlcs_cli.errors import InputError
from strlcs_cli.model import Alphabet, Form, Kind, Motif, WrittenMotif, plain_motif
from strlcs_cli.motifs.syntax import (
    EITHER_STRAND_PREFIXES,
    ENZYME_PREFIX,
    MOTIF_NUCLEOTIDES,
    PRIMER_PREFIX,
    Element,
    Pattern,
    enzyme_hint,
    enzyme_sites,
    read_pattern,
)


@lru_cache(maxsize=256)
def parse_motif(motif: str, alphabet: Alphabet, kind: Kind = "include_substring") -> Motif:
    """Turn the canonical spelling of a motif into its forms and their places.

    >>> [sorted(place) for place in parse_motif("U[AG]", "dna").places]
    [['T'], ['A', 'G', 'R']]
    """
    if alphabet == "text":
        return plain_motif(map(frozenset, motif))
    if has_no_letter(motif):
        raise InputError(
            f"the motif {motif[:40]!r} has no letter, but the sequences are compared as {alphabet}. "
            "To compare any characters, use --alphabet text."
        )
    spellings = [motif]
    if sites := published_sites(motif):
        if alphabet != "dna":
            raise InputError(f"{motif} is a site in DNA, but the sequences are compared as {alphabet}.")
        spellings = [strand for site in sites for strand in (site, on_other_strand(site))]
    patterns = (each for text in spellings for each in _expand_end_choices(read_pattern(comparable(text, alphabet))))
    return Motif(tuple(dict.fromkeys(_form(pattern, alphabet, kind.endswith("subsequence")) for pattern in patterns)))


def published_sites(motif: str) -> list[str]:
    """The sites of an enzyme or a primer, on the strand on which they are published. Empty for any other motif."""
    if not motif.startswith(EITHER_STRAND_PREFIXES):
        return []
    if motif.startswith(PRIMER_PREFIX):
        return [motif.removeprefix(PRIMER_PREFIX)]
    return enzyme_sites(motif.removeprefix(ENZYME_PREFIX))


def places_as_written(motif: str, alphabet: Alphabet) -> list[str]:
    """The notation for each place of a subsequence that has one form.

    >>> places_as_written("K[ST](2)", "protein")
    ['K', '[ST]', '[ST]']
    """
    if alphabet == "text":
        return list(motif)
    elements = read_pattern((published_sites(motif) or [motif])[0]).elements
    return [str(Element(each.letters, each.is_negated)) for each in elements for _ in range(each.min_count)]


def on_other_strand(motif: str) -> str:
    """The reverse complement of a nucleotide motif that has no prefix.

    >>> on_other_strand("<AU{G}N(2,3)Y")
    'RN(2,3){C}AT>'
    """
    pattern, other_end = read_pattern(comparable(motif, "dna")), {"<": ">", ">": "<", "": ""}
    elements = (
        each._replace(letters=reverse_complement(each.letters), or_end=other_end[each.or_end])
        for each in reversed(pattern.elements)
    )
    return str(Pattern(tuple(elements), at_start=pattern.at_end, at_end=pattern.at_start))


def is_alike_on_both_strands(motif: str) -> bool:
    """
    >>> [is_alike_on_both_strands(each) for each in ("GAATTC", "primer:GATC", "GGTCTC")]
    [True, True, False]
    """
    return motif.startswith(EITHER_STRAND_PREFIXES) or on_other_strand(motif) == motif


def as_restriction_site(motif: str) -> str:
    """The spelling of a site that was written with cut marks. An enzyme finds it on either strand.

    >>> [as_restriction_site(site) for site in ("GGTCTC", "GAATTC", "ENLYFQG")]
    ['primer:GGTCTC', 'GAATTC', 'ENLYFQG']
    """
    if motif.startswith(EITHER_STRAND_PREFIXES) or foreign_letters(motif):
        return motif
    return motif if on_other_strand(motif) == comparable(motif, "dna") else PRIMER_PREFIX + motif


def foreign_letters(motif: str) -> str:
    """Those letters of a canonical motif that no nucleotide matches."""
    return "" if motif.startswith(ENZYME_PREFIX) else re.sub(f"[^A-Z*]|[{MOTIF_NUCLEOTIDES}]", "", motif)


def refuse_enzyme_name(motif: WrittenMotif) -> None:
    """Refuse an enzyme's name that lacks its prefix. A name such as BSAI, in capitals, is read as nucleotide codes."""
    is_codes = motif.as_typed.isupper() and not foreign_letters(motif.spelling)
    if not is_codes and (hint := enzyme_hint(motif.as_typed)):
        as_codes = "" if foreign_letters(motif.spelling) else f" For nucleotide codes, write {motif.spelling}."
        raise InputError(f"the motif {motif.as_typed} is the name of an enzyme.{hint}{as_codes}")


def _expand_end_choices(pattern: Pattern) -> Iterator[Pattern]:
    """Spell out the forms of a choice that includes a sequence end: L-[G>] is L-G or L>."""
    elements = pattern.elements
    may_drop_first = [False, True] if elements[0].or_end == "<" else [False]
    may_drop_last = [False, True] if elements[-1].or_end == ">" else [False]
    for drop_first, drop_last in product(may_drop_first, may_drop_last):
        rest = elements[drop_first : len(elements) - drop_last]
        yield Pattern(rest, pattern.at_start or drop_first, pattern.at_end or drop_last)


def _form(pattern: Pattern, alphabet: Alphabet, is_subsequence: bool) -> Form:
    # Other letters may lie between the places of a subsequence anyway, so only the minimum of a range matters.
    has_ranges = not is_subsequence or pattern.at_start or pattern.at_end
    places: list[frozenset[str]] = []
    optional, ranges = 0, []
    for element in pattern.elements:
        count = element.max_count if has_ranges else element.min_count
        if count > element.min_count:
            ranges.append(range(len(places), len(places) + count))
        optional |= (1 << count) - (1 << element.min_count) << len(places)
        places += [_accepted_letters(Element(element.letters, element.is_negated), alphabet)] * count
    stop_letter = "*" if pattern.at_end and alphabet == "protein" else ""
    return Form(tuple(places), optional, pattern.at_start, pattern.at_end, stop_letter, tuple(ranges))


def _accepted_letters(element: Element, alphabet: Alphabet) -> frozenset[str]:
    """The letters that the element allows, and each ambiguity code that stands only for such letters."""
    meanings = IUPAC if alphabet == "dna" else AMINO_ACIDS
    letters = element.letters.replace("I", "N") if alphabet == "dna" else element.letters  # inosine pairs with any base
    allowed = {each for letter in letters for each in meanings.get(letter, letter)}
    if element.is_negated:
        allowed = set(meanings["X"]) - allowed
    return frozenset(allowed | {code for code, meaning in meanings.items() if allowed.issuperset(meaning)})


def motif_with_thymine(motif: str, thymine: str) -> str:
    """A nucleotide motif spelt with `thymine`, which is T or U."""
    return motif if motif.startswith(ENZYME_PREFIX) else with_thymine(comparable(motif, "dna"), thymine)
