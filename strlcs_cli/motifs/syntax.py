"""Motifs as people publish them: PROSITE patterns, REBASE sites and primers. One grammar reads them all.

    motif    = "enzyme:" name | ["5'"] [cuts] ["<"] element+ [">"] [cuts] ["3'"] ["."]
    element  = (letter | "[" letters "]" | "(" letter "/" letter ... ")" | "{" letters "}" | "[^" letters "]") [count]
    count    = "(" number ["," number] ")"
    cuts     = "(" number "/" number ")"

Blanks, hyphens and the cut marks ^ and _ mean nothing between elements. notation.py says what letters mean.
"""

import re
from typing import NamedTuple

from strlcs_cli.alphabets import NUCLEOTIDES
from strlcs_cli.errors import InputError, LimitError
from strlcs_cli.motifs.enzymes import ENZYME_PREFIX, enzyme_hint, enzyme_named

LONGEST_MOTIF = 10_000
MOTIF_NUCLEOTIDES = NUCLEOTIDES + "UI"

_PRIME = "['`\u2019\u2032\u00b4]"
_CUTS = r"(?:\(\s*-?\d+\s*/\s*-?\d+\s*\))?"
_FILLER = "[-\\s^_\u2010-\u2015\u2212]*"
_OPENING = re.compile(rf"\s*(?:5\s*{_PRIME})?[-\s]*{_CUTS}\s*(<)?")
_CLOSING = re.compile(rf"(>)?\s*{_CUTS}{_FILLER}(?:3\s*{_PRIME})?\s*(\.)?\s*\Z")
_BETWEEN = re.compile(_FILLER)
_ELEMENT = re.compile(
    r"""(?: (?P<one>[A-Za-z*])
          | \[\s*\^ (?P<caret>[A-Za-z*\s]+) \] | \{ (?P<braces>[A-Za-z*\s]+) \}
          | \[ (?P<choice><?[A-Za-z*\s]+>?) \]
          | [(\[] (?P<slashes>[A-Za-z](?:/[A-Za-z])+) [])] )
        (?: \s*\(\s* (?P<least>[0-9]{1,12}) \s* (?:,\s* (?P<most>[0-9]{1,12}) \s*)? \) )?""",
    re.VERBOSE,
)
_FAULTS = [
    (r"\[[^]]*-", "a choice takes no ranges. List its letters, like [ST]"),
    (r"\{\s*\d", "a count goes in parentheses, like x(2) or x(2,4)"),
    (r"[][{}]", "this bracket is empty or unmatched, or holds more than letters. Write [ST], or {P} for any but P"),
    (r"\(\s*-?\d+\s*/", "cut positions such as (1/5) stand before or after the whole site"),
    (r"[()]", "a count follows one letter or choice, like x(2) or [ST](2,4)"),
    (r"\.", "'.' is no wildcard; x is. A file needs the -file option"),
    ("[<>]", "< stands only at the start, and > only at the end"),
    (rf"3\s*{_PRIME}", "a primer is read from its 5' end. Reverse the order of its letters"),
    ("/", "'/' could be a cut or a choice. Write a cut as ^, and a choice like [AG]"),
]


class Element(NamedTuple):
    letters: str
    is_negated: bool = False
    least: int = 1
    most: int = 1
    or_edge: str = ""
    """`<` or `>`, where the edge of the sequence will do in place of a letter, as in [G>]."""

    def __str__(self) -> str:
        choice = f"<{self.letters}" if self.or_edge == "<" else self.letters + self.or_edge
        place = f"{{{choice}}}" if self.is_negated else f"[{choice}]" if len(choice) > 1 else choice
        counts = f"({self.least},{self.most})" if self.least < self.most else f"({self.most})"
        return place + counts * (counts != "(1)")


class Pattern(NamedTuple):
    elements: tuple[Element, ...]
    at_start: bool = False
    at_end: bool = False

    def __str__(self) -> str:
        return "<" * self.at_start + "".join(map(str, self.elements)) + ">" * self.at_end


def clean_motif(text: str, nucleotides_only: bool = False) -> str:
    """The one spelling of a motif that results keep.

    >>> [clean_motif(text) for text in ("<c-x(2,4)-[^P].", "5'-GTG YCA-3'", "GGTCTC(1/5)", "Enzyme: bsai")]
    ['<CX(2,4){P}', 'GTGYCA', 'GGTCTC', 'enzyme:BsaI']
    """
    if text.strip().lower().startswith(ENZYME_PREFIX):
        return ENZYME_PREFIX + enzyme_named(text.strip()[len(ENZYME_PREFIX) :].strip())
    return str(read_pattern(text, nucleotides_only))


def read_pattern(text: str, nucleotides_only: bool = False) -> Pattern:
    opening = _OPENING.match(text)
    assert opening
    elements, at = list[Element](), _skip(text, opening.end())
    while not (closing := _CLOSING.match(text, at)):
        found = _ELEMENT.match(text, at)
        if not found:
            fault = next((why for sign, why in _FAULTS if re.compile(sign).match(text, at)), None)
            raise _refusal(text, at, fault or f"{text[at]!r} has no meaning in a motif")
        element = _element(found)
        if nucleotides_only and (foreign := element.letters.lstrip(MOTIF_NUCLEOTIDES)):
            raise _refusal(text, at, f"{foreign[0]!r} is not a nucleotide code. Use --alphabet protein for proteins")
        if (element.or_edge == "<" and elements) or (elements and elements[-1].or_edge == ">"):
            raise _refusal(text, at, "< stands only in the first choice, and > only in the last")
        elements.append(element)
        at = _skip(text, found.end())
    if closing[2] and not re.search(
        r"[-{(<>\[]", text
    ):  # with nothing else of PROSITE's, it may be meant as a wildcard
        raise _refusal(text, closing.start(2), "'.' is no wildcard; x is")
    if text.lstrip().startswith("^") and "".join(each.letters for each in elements).strip(MOTIF_NUCLEOTIDES):
        raise _refusal(text, text.index("^"), "^ marks an enzyme's cut. The start of a sequence is <")
    if not elements:
        raise InputError("the motif is empty. Leave the option out for no constraint.")
    if sum(each.most for each in elements) > LONGEST_MOTIF:
        raise LimitError(f"a motif may have at most {LONGEST_MOTIF:,} letters, its counts included.")
    if not any(each.least and not each.or_edge for each in elements):
        raise InputError("every part of the motif is optional, so any sequence holds it.")
    return Pattern(tuple(elements), bool(opening[1]), bool(closing[1]))


def _skip(text: str, at: int) -> int:
    between = _BETWEEN.match(text, at)
    return between.end() if between else at


def _element(found: re.Match[str]) -> Element:
    negated = found["caret"] or found["braces"]
    written = negated or found["one"] or found["choice"] or found["slashes"]
    letters, edge = re.sub("[^A-Z*]", "", written.upper()), re.sub("[^<>]", "", written)
    least = int(found["least"] or 1)
    most = int(found["most"] or least)
    if not letters or len(edge) > 1 or (edge and found["least"]):
        raise _refusal(found.string, found.start(), "a bracket holds letters, or with no count also one < or >")
    if least > most:
        raise _refusal(found.string, found.start("least"), "a range gives its smaller count first")
    return Element(letters, bool(negated), least, most, edge)


def _refusal(text: str, at: int, why: str) -> InputError:
    before, after = " ".join(text[max(at - 20, 0) : at].split()), " ".join(text[at : at + 20].split())
    shown = f"{'...' * (at > 20)}{before} HERE {after}{'...' * (len(text) > at + 20)}"
    return InputError(f"at character {at + 1:,} of the motif ({shown}): {why}.{enzyme_hint(text.strip())}")
