"""Motifs as people publish them: PROSITE patterns, REBASE sites and primers. One grammar reads them all.

    motif    = "enzyme:" name | ["primer:"] pattern
    pattern  = ["5'"] [cuts] ["<"] element+ [">"] [cuts] ["3'"] ["."]
    element  = (letter | "[" letters "]" | "(" letter "/" letter ... ")" | "{" letters "}" | "[^" letters "]") [count]
    count    = "(" number ["," number] ")"
    cuts     = "(" number "/" number ")"

Blanks, hyphens and the cut marks ^ and _ stand for no letter. notation.py says what letters mean.
"""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from strlcs_cli.alphabets import NUCLEOTIDES
from strlcs_cli.errors import InputError, LimitError

ENZYME_PREFIX = "enzyme:"
PRIMER_PREFIX = "primer:"
EITHER_STRAND_PREFIXES = ENZYME_PREFIX, PRIMER_PREFIX
LONGEST_MOTIF = 10_000
MOTIF_NUCLEOTIDES = NUCLEOTIDES + "UI"

_PRIME = "['`\u2019\u2032\u00b4]"
_CUTS = r"(?:\(\s*-?\d+\s*/\s*-?\d+\s*\))?"
_SEPARATORS = "[-\\s^_\u2010-\u2015\u2212]*"
_OPENING = re.compile(rf"\s*(?:5\s*{_PRIME})?[-\s]*{_CUTS}\s*(<)?")
_CLOSING = re.compile(rf"(>)?\s*{_CUTS}{_SEPARATORS}(?:3\s*{_PRIME})?\s*(\.)?\s*\Z")
_CUT_MARK = re.compile(r"\^|\d\s*/\s*-?\d")
_BETWEEN_ELEMENTS = re.compile(_SEPARATORS)
_ELEMENT = re.compile(
    r"""(?: (?P<one>[A-Za-z*])
          | \[\s*\^ (?P<caret>[A-Za-z*\s]+) \] | \{ (?P<braces>[A-Za-z*\s]+) \}
          | \[ (?P<choice><?[A-Za-z*\s]+>?) \]
          | [(\[] (?P<slashes>[A-Za-z](?:/[A-Za-z])+) [])] )
        (?: \s*\(\s* (?P<min_count>[0-9]{1,12}) \s* (?:,\s* (?P<max_count>[0-9]{1,12}) \s*)? \) )?""",
    re.VERBOSE,
)
_NAMED_AS_PRIMER = re.compile(r"\s*primer\s*:", re.IGNORECASE)
_REPEAT_ADVICE = "a repeat is written as a count with limits, like x(0,20) or [ST](1,5)"
# A * that is probably meant as in a regular expression: after x, a choice or a part of a hyphenated pattern.
# At the end of a motif such a repeat would say nothing, so there it is a stop.
_STAR_AS_REPEAT = re.compile(
    r"""(?: [Xx\]}] (?:\([\d,\s]+\))? | /[A-Za-z]\) | [^-\s'`]\s*-\s*[A-Za-z] (?:\([\d,\s]+\))?
          | [A-Za-z)] (?=\s*\*\s*-\s*[A-Za-z\[{]) )
        \s* (?P<star>\*) (?![\s>.]*$) (?![A-Za-z*\s]*>?[]}])""",
    re.VERBOSE,
)
# PROSITE's line code for a pattern. With a single blank, the letters PA are a code only before a hyphenated pattern.
_PATTERN_LINE = re.compile(r"^[ \t]*PA(?: {2,}|\t| (?=<?(?:[A-Z]|\[.*?\]|\{.*?\})(?:\(.*?\))?-))(.*)", re.M | re.I)
_OTHER_LINE = re.compile(r"^[ \t]*(ID|AC|DT|DE|MA|PP|NR|CC|DR|3D|PR|DO|RU) {3}\S", re.MULTILINE)
_MISTAKES = [  # what the unreadable text starts with, and the advice for it
    (r"\.[*+?]", f"'.' is no wildcard here; use x for any letter. And {_REPEAT_ADVICE}"),
    (r"[+?]", _REPEAT_ADVICE),
    (r"\[[^]]*-", "a choice takes no ranges. List its letters, like [ST]"),
    (r"\{\s*\d", "a count goes in parentheses, like x(2) or x(2,4)"),
    (r"[][{}]", "this bracket is empty or unmatched, or holds more than letters. Write [ST], or {P} for any but P"),
    (r"\(\s*-?\d+\s*/", "cut positions such as (1/5) stand before or after the whole site"),
    (r"[()]", "a count follows one letter or choice, like x(2) or [ST](2,4)"),
    (r"\.", "'.' is no wildcard here; use x for any letter. To read a file, use the motif's -file option"),
    (r"\$", "the end of the sequence is written >"),
    (r"[,;|]", "one motif is expected. Leave out any name, and repeat the option or use one line of a file for each"),
    ("[<>]", "< may stand only at the start, and > only at the end"),
    (rf"3\s*{_PRIME}", "a primer is read from its 5' end. Reverse the order of its letters"),
    (":", "enzyme: or primer: may stand only at the start. In a file, put each motif on a line of its own"),
    (r"/\w{3,}/", "a modification such as /5Phos/ is no part of the sequence. Leave it out, and write inosine as I"),
    ("/", "'/' could be a cut or a choice. Write a cut as ^, and a choice like [AG]"),
]

_LOOKS_LIKE_A_NAME = re.compile(r"[a-z][\w.-]{2,20}(?:[ivx]|-HF|v2)", re.IGNORECASE | re.ASCII)


class Element(NamedTuple):
    letters: str
    is_negated: bool = False
    min_count: int = 1
    max_count: int = 1
    or_end: str = ""
    """`<` or `>`, if that end of the sequence may match instead of a letter, as in [G>]."""

    def __str__(self) -> str:
        choice = f"<{self.letters}" if self.or_end == "<" else self.letters + self.or_end
        if self.is_negated:
            choice = f"{{{choice}}}"
        elif len(choice) > 1:
            choice = f"[{choice}]"
        if self.min_count < self.max_count:
            return f"{choice}({self.min_count},{self.max_count})"
        return choice if self.max_count == 1 else f"{choice}({self.max_count})"


class Pattern(NamedTuple):
    elements: tuple[Element, ...]
    at_start: bool = False
    at_end: bool = False

    def __str__(self) -> str:
        return ("<" if self.at_start else "") + "".join(map(str, self.elements)) + (">" if self.at_end else "")


@lru_cache(maxsize=64)  # a program may give the same motif with every call
def clean_motif(text: str, nucleotides_only: bool = False) -> str:
    """The canonical spelling of a motif, which results show.

    >>> [clean_motif(text) for text in ("<c-x(2,4)-[^P].", "5'-GTG YCA-3'", "GGTCTC(1/5)", "Enzyme: bsai")]
    ['<CX(2,4){P}', 'GTGYCA', 'GGTCTC', 'enzyme:BsaI']
    """
    if text.strip().lower().startswith(ENZYME_PREFIX):
        return ENZYME_PREFIX + enzyme_named(text.strip()[len(ENZYME_PREFIX) :].strip())
    if prefix := _NAMED_AS_PRIMER.match(text):
        return PRIMER_PREFIX + str(_read_primer(text[prefix.end() :]))
    return str(read_pattern(text, nucleotides_only))


def _read_primer(text: str) -> Pattern:
    if not re.search("[A-Za-z]", text):
        raise InputError(f"{PRIMER_PREFIX} needs the primer's letters after it, as in {PRIMER_PREFIX}GTGYCAGC.")
    pattern = read_pattern(text)
    if foreign := "".join(each.letters for each in pattern.elements).lstrip(MOTIF_NUCLEOTIDES):
        advice = "Leave out the marks of modified bonds" if foreign[0] == "*" else "A protein has no other strand"
        raise InputError(f"{PRIMER_PREFIX} takes nucleotides, and {foreign[0]!r} is not a nucleotide code. {advice}.")
    return pattern


def has_line_codes(text: str) -> bool:
    """Whether the text has a PA line, as PROSITE entries do."""
    return bool(_PATTERN_LINE.search(text))


def continues_on_the_next_line(text: str) -> bool:
    """Whether these lines start a PROSITE entry, which ends with //, or its pattern, which ends with a dot."""
    if _OTHER_LINE.match(text):
        return not text.rstrip().endswith("//")
    return has_line_codes(text) and not text.rstrip().endswith((".", "//"))


def has_cut_marks(text: str) -> bool:
    """Whether a motif says where an enzyme cuts, as REBASE's sites do."""
    return bool(_CUT_MARK.search(re.sub(r"\[.*?\]", "", text)))


def without_line_codes(text: str) -> str:
    """The pattern in the PA lines of a PROSITE entry. Text without line codes is returned as it is."""
    lines, other = _PATTERN_LINE.findall(text), _OTHER_LINE.search(text)
    if other and not lines:
        raise InputError(f"{other[1]} starts a line of a PROSITE entry that holds no pattern. Give its PA lines.")
    if not lines:
        return text
    # Outside a whole entry, a line may have lost its code, and a shell may have joined the lines.
    pattern = re.sub(r"(?<!\S)PA\s+", "", " ".join(lines) if other else _PATTERN_LINE.sub(r"\1", text))
    pattern = pattern.strip().removesuffix("//")
    if re.search(r"\.\s+\S", pattern):
        raise InputError("the PA lines hold several patterns. Repeat the option, or put them in a file.")
    return pattern


def refuse_star_as_repeat(text: str) -> None:
    """Refuse a * that seems to mean "repeat", as in a regular expression.

    Call this only on a motif as the user wrote it. The canonical spelling of C-x-*-C is CX*C, which would be refused.
    """
    if not _NAMED_AS_PRIMER.match(text) and (found := _STAR_AS_REPEAT.search(text)):
        why = f"* is a protein's stop, and {_REPEAT_ADVICE}. For a stop here, write [*]"
        raise _syntax_error(text, found.start("star"), why)


def read_pattern(text: str, nucleotides_only: bool = False) -> Pattern:
    opening = _OPENING.match(text)
    assert opening
    elements, at = list[Element](), _skip_separators(text, opening.end())
    while not (closing := _CLOSING.match(text, at)):
        found = _ELEMENT.match(text, at)
        if not found:
            fault = next((why for sign, why in _MISTAKES if re.compile(sign).match(text, at)), None)
            raise _syntax_error(text, at, fault or f"{text[at]!r} has no meaning in a motif")
        element = _element(found)
        if nucleotides_only and (foreign := element.letters.lstrip(MOTIF_NUCLEOTIDES)):
            raise _syntax_error(
                text, at, f"{foreign[0]!r} is not a nucleotide code. Use --alphabet protein for proteins"
            )
        if (element.or_end == "<" and elements) or (elements and elements[-1].or_end == ">"):
            raise _syntax_error(text, at, "< may stand only in the first choice, and > only in the last")
        elements.append(element)
        at = _skip_separators(text, found.end())
    if closing[2] and not re.search(r"[-{(<>\[]", text):  # outside PROSITE, a final dot may be meant as a wildcard
        raise _syntax_error(text, closing.start(2), "'.' is no wildcard here; use x for any letter")
    if text.lstrip().startswith("^"):
        why = "^ could be the start of the sequence, or an enzyme's cut. Write < for the start, or leave the cut out"
        raise _syntax_error(text, text.index("^"), why)
    if not elements:
        raise InputError("the motif is empty. Leave the option out for no constraint.")
    if sum(each.max_count for each in elements) > LONGEST_MOTIF:
        raise LimitError(f"a motif may have at most {LONGEST_MOTIF:,} letters, its counts included.")
    if not any(each.min_count and not each.or_end for each in elements):
        raise InputError("every part of the motif is optional, so it matches any sequence.")
    return Pattern(tuple(elements), bool(opening[1]), bool(closing[1]))


def _skip_separators(text: str, at: int) -> int:
    separators = _BETWEEN_ELEMENTS.match(text, at)
    return separators.end() if separators else at


def _element(found: re.Match[str]) -> Element:
    negated = found["caret"] or found["braces"]
    written = negated or found["one"] or found["choice"] or found["slashes"]
    letters, edge = re.sub("[^A-Z*]", "", written.upper()), re.sub("[^<>]", "", written)
    min_count = int(found["min_count"] or 1)
    max_count = int(found["max_count"] or min_count)
    if not letters or len(edge) > 1 or (edge and found["min_count"]):
        raise _syntax_error(found.string, found.start(), "a bracket takes letters, and one < or > if it has no count")
    if min_count > max_count:
        raise _syntax_error(found.string, found.start("min_count"), "a range must give its smaller count first")
    return Element(letters, bool(negated), min_count, max_count, edge)


def _syntax_error(text: str, at: int, why: str) -> InputError:
    before, after = " ".join(text[max(at - 20, 0) : at].split()), " ".join(text[at : at + 20].split())
    shown = f"{'...' if at > 20 else ''}{before} HERE {after}{'...' if len(text) > at + 20 else ''}"
    return InputError(f"at character {at + 1:,} of the motif ({shown}): {why}.{enzyme_hint(text.strip())}")


@cache
def _enzymes() -> dict[str, tuple[str, str]]:
    """The name and recognition site of each enzyme in Biopython's copy of REBASE, by lookup key."""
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
