"""What several outputs share: the reasons for no solution, the labels of motifs, and making ids safe to print."""

from strlcs_cli.model import Kind, Reason
from strlcs_cli.notices.log import name_a_few
from strlcs_cli.result import AlignResult, AnyResult, Constraints, FamilyReason, FamilyResult, MotifSpans

REASONS: dict[Reason, str] = {
    "include_not_in_x": "X does not hold the letters of {}, in their order.",
    "include_not_in_y": "Y does not hold the letters of {}, in their order.",
    "include_contains_exclude": "{} itself contains a motif to exclude.",
    "include_not_unbroken_in_x": "X does not hold {} in one piece, which --anchored requires.",
    "include_not_unbroken_in_y": "Y does not hold {} in one piece, which --anchored requires.",
    "no_common_solution": "No common subsequence of X and Y meets all the constraints at once.",
}

_ALIGN_REASONS: dict[Reason, str] = {
    "include_not_in_x": "X does not hold {}, even as a subsequence.",
    "include_not_in_y": "Y does not hold {}, even as a subsequence.",
    "include_contains_exclude": "{} itself contains a motif to exclude.",
    "include_not_unbroken_in_x": "X does not hold {} in one piece{}",
    "include_not_unbroken_in_y": "Y does not hold {} in one piece{}",
    "no_common_solution": "No alignment of X and Y meets all the constraints at once.",
}

_FAMILY_REASONS: dict[FamilyReason | None, str] = {
    "include_not_in_member": "{member} does not hold the letters of {motif}, in their order.",
    "include_not_unbroken_in_member": "{member} does not hold {motif} in one piece, which --anchored requires.",
    "include_contains_exclude": "{motif} itself contains a motif to exclude.",
    "no_common_solution": "No subsequence of all members meets all the constraints at once.",
    None: "No solution was found, and none was ruled out. A --beam-width above {width} may settle it.",
}
_SAME_LETTERS = "An anchored {} must have the same letters in {}, unlike in `strlcs align`."

ROLES: dict[Kind, str] = {
    "include_substring": "kept as a substring",
    "exclude_subsequence": "avoided as a subsequence",
    "include_subsequence": "kept as a subsequence",
    "exclude_substring": "avoided as a substring",
}

STYLES: dict[Kind, str] = {
    "include_substring": "bold green",
    "exclude_subsequence": "bold magenta",
    "include_subsequence": "bold cyan",
    "exclude_substring": "bold red",
}
"""The Rich style of each kind of motif, in the table and in the view."""

_SYMBOLS: dict[Kind, str] = {
    "include_substring": "P",
    "exclude_subsequence": "Q",
    "include_subsequence": "S",
    "exclude_substring": "E",
}


def printable(text: str) -> str:
    r"""Text with its control characters spelt out, so that a terminal does not obey them.

    >>> print(printable("id\x1b[2J"))
    id\x1b[2J
    """
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def shorten(text: str, width: int) -> str:
    """Text of at most this width. Its middle is cut out, since ids often differ only in their last characters."""
    head = (width - 2) // 2
    return text if len(text) <= width else f"{text[:head]}..{text[head + 2 - width :]}"


def why_infeasible(result: AnyResult) -> str:
    """The reason of an infeasible result, as a sentence."""
    assert result.reason
    motif = shorten(printable(result.reason_motif or "a motif to include"), 60)
    if isinstance(result, AlignResult):
        allowed = result.scoring.mismatches
        ending = ". --mismatches allows an inexact match."
        if allowed:
            ending = f", even with {allowed} mismatch{'es' * (allowed > 1)}."
        return _ALIGN_REASONS[result.reason].format(motif, ending)
    why = REASONS[result.reason].format(motif)
    if result.anchored and result.reason == "no_common_solution":
        p = motif if result.reason_motif else "P"
        return f"{why} {_SAME_LETTERS.format(p, 'both')}"
    return why


def why_no_family_solution(result: FamilyResult) -> str:
    """The explanation for a family whose status is infeasible or unknown."""
    motif, *blamed = (shorten(printable(each), 60) for each in (result.reason_motif or "", *result.reason_members))
    why = _FAMILY_REASONS[result.reason].format(member=next(iter(blamed), ""), motif=motif, width=result.beam_width)
    if result.reason != "no_common_solution":
        return f"{why} A motif is also missing from {name_a_few(blamed[1:])}." if blamed[1:] else why
    if motif and blamed:
        return f"{why} {_SAME_LETTERS.format(motif, 'all')} Its commonest spelling is not in {name_a_few(blamed)}."
    return f"{why} Even {name_a_few(blamed)} alone have none." if blamed else why


def labelled_motifs(constraints: Constraints) -> list[tuple[str, Kind, str]]:
    """The label, kind and text of each motif. A label is a letter such as Q, or Q1 and Q2 if there are several."""
    labelled = []
    for kind, symbol in _SYMBOLS.items():
        motifs = getattr(constraints, kind)
        for number, motif in enumerate(motifs, 1):
            labelled.append((f"{symbol}{number}" if len(motifs) > 1 else symbol, kind, motif))
    return labelled


def scattered_in(spans: MotifSpans) -> list[str]:
    """The sequences, X or Y, in which other letters lie between those of P."""
    size = spans.lcs[1] - spans.lcs[0]
    return [name for name, (first, last) in (("X", spans.x), ("Y", spans.y)) if last - first > size]
