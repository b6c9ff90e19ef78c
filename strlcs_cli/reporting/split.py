"""What the paper's split (i*, j*, k*, r*) means for one pair, in words."""

from collections.abc import Iterator

from strlcs_cli.model import Split
from strlcs_cli.motifs.notation import parse_motif, places_as_written
from strlcs_cli.reporting.wording import shorten
from strlcs_cli.result import Result
from strlcs_cli.result.parts import list_motifs

LONGEST_PART_SHOWN = 30


def split_in_words(result: Result, split: Split) -> Iterator[str]:
    is_quartic = result.algorithm == "quartic"  # whose split lies after P, and not before it
    x, y = result.x.position(split.i - 1), result.y.position(split.j - 1)
    yield f"P {'ends by' if is_quartic else 'starts at'} position {x} of X and {y} of Y."

    if result.motif and result.length is not None:
        before, after = _letters(result.motif.lcs[0] - 1), _letters(result.length - result.motif.lcs[1])
        yield f"The LCS has {before} before P, and {after} after it."
    elif result.length is not None:
        p = parse_motif(result.constraints.include_substring[0], result.alphabet)
        yield f"The LCS has {_letters(result.length - len(p.places))} besides those of P."
    if split.k is None:
        return
    q = places_as_written(result.constraints.exclude_subsequence[0], result.alphabet)
    yield f"{'Up to the end of' if is_quartic else 'Before'} P, it avoids {_part(q, 1, split.k)}."
    yield f"After P, it avoids {_part(q, split.r or split.k, len(q))}."


def _letters(count: int) -> str:
    return "1 letter" if count == 1 else f"{count or 'no'} letters"


def _part(q: list[str], first: int, last: int) -> str:
    return f"Q[{first}..{last}] = {shorten(''.join(q[first - 1 : last]), LONGEST_PART_SHOWN)}"


def why_no_split(result: Result) -> str:
    """For a feasible result that has a P."""
    motifs = [(kind, parse_motif(text, result.alphabet, kind)) for kind, text in list_motifs(result.constraints)]
    if [kind for kind, _ in motifs[1:]] not in ([], ["exclude_subsequence"]):
        return "The paper defines it for one P, at most one Q, and no other motif."
    for label, (_, motif) in zip("PQ", motifs, strict=False):
        if not motif.places:
            return f"The paper's {label} is one run of letters. This one has a range, a fixed end or two strands."
    if not motifs[0][1].spelling:
        return "The paper's P has one spelling, and this one matches several."
    return "--algorithm automaton computes none. For a split, use --algorithm auto."
