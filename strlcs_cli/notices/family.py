"""What the reader of a family's result should be told."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from statistics import median_high

from strlcs_cli.compare.family import FamilyComparison
from strlcs_cli.notices.inputs import alphabet_notices, case_notices, motif_notices
from strlcs_cli.notices.log import OUT_OF_MEMORY
from strlcs_cli.result import FamilyResult
from strlcs_cli.solvers.control import Muted

# Shares of the median. Unrelated DNA scores about 0.4 of related DNA; distant homologs of a protein score less.
ODD_SCORE, ODD_LENGTH = {"dna": 0.6, "protein": 0.25, "text": 0.6}, 0.7
COSTLY_SHARE = 0.1
SHORTEST_GAIN, QUICK_WIDTH, IDS_SHOWN = 10, 1000, 3


def family_notices(family: FamilyComparison, result: FamilyResult) -> list[str]:
    messages: list[str] = []
    for find in _about_the_input, _about_costly_members:
        with suppress(*OUT_OF_MEMORY):
            messages += find(family, result)
    return messages


def _about_the_input(family: FamilyComparison, result: FamilyResult) -> Iterator[str]:
    pair, notices = family.deciding_pair, motif_notices(family.request.motifs, family.alphabet)
    if family.request.alphabet == "auto":
        notices += alphabet_notices(pair, result)
    if family.alphabet == "text":
        notices += case_notices(pair)
    return (notice.message for notice in notices)


def _about_costly_members(family: FamilyComparison, result: FamilyResult) -> Iterator[str]:
    """Members that are far shorter or align far worse than most are suspects. A search without them decides."""
    if result.length is None or len(set(family.texts)) < 3:
        return
    scores = family.star.scores
    lowest = ODD_SCORE[family.alphabet] * median_high(scores.values())
    shortest = ODD_LENGTH * median_high(map(len, family.texts))
    odd = {text for text in family.texts if len(text) < shortest or scores.get(text, lowest) < lowest}
    if not odd:
        return
    members = list(zip(family.records, family.texts, strict=True))
    settings = replace(family.settings, monitor=Muted(family.settings.monitor))
    others = [record for record, text in members if text not in odd]
    quickly = replace(family.request, beam_width=min(QUICK_WIDTH, family.request.beam_width))
    length = FamilyComparison(others, quickly, settings).compare().length if len(others) > 1 else None
    if length and length - result.length >= max(COSTLY_SHARE * length, SHORTEST_GAIN):
        ids = [record.id for record, text in members if text in odd]
        named = ", ".join(ids[:IDS_SHOWN]) + (f" and {len(ids) - IDS_SHOWN:,} more" if ids[IDS_SHOWN:] else "")
        suspect = "a fragment, reversed" if family.alphabet == "dna" else "a fragment"
        yield (
            f"without {named}, the members share at least {length:,} letters, and not {result.length:,}. "
            f"{'Each' if ids[1:] else 'It'} may be {suspect} or unrelated."
        )
