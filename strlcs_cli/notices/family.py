"""What the reader of a family's result should be told."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from statistics import median_high

from strlcs_cli.compare.family import FamilyComparison
from strlcs_cli.compare.strands import orient
from strlcs_cli.model import Record
from strlcs_cli.motifs.finding import presence_of
from strlcs_cli.notices.inputs import alphabet_notices, case_notices, motif_notices
from strlcs_cli.notices.log import OUT_OF_MEMORY, name_a_few
from strlcs_cli.notices.pairs import scattered_notice
from strlcs_cli.notices.strands import spelling_notice
from strlcs_cli.request import Needs
from strlcs_cli.result import FamilyResult
from strlcs_cli.solvers.control import Muted

# Shares of the median. Unrelated DNA scores about 0.4 of related DNA; distant homologs of a protein score less.
ODD_SCORE, ODD_LENGTH = {"dna": 0.6, "protein": 0.25, "text": 0.6}, 0.7
COSTLY_SHARE = 0.1
SHORTEST_GAIN, QUICK_WIDTH = 10, 1000


def family_notices(family: FamilyComparison, result: FamilyResult) -> list[str]:
    messages = [*_about_the_input(family, result), *_about_p(family, result)]
    with suppress(*OUT_OF_MEMORY):
        messages += list(_about_strands(family)) or _about_costly_members(family, result)
    return messages


def _about_the_input(family: FamilyComparison, result: FamilyResult) -> Iterator[str]:
    pair, notices = family.deciding_pair, motif_notices(family.request.motifs, family.alphabet)
    if family.request.alphabet == "auto":
        notices += alphabet_notices(pair, result)
    if family.alphabet == "text":
        notices += case_notices(pair)
    return (notice.message for notice in notices)


def _about_p(family: FamilyComparison, result: FamilyResult) -> Iterator[str]:
    members, ps = family.members, family.motifs.ps
    if result.reason == "no_common_solution" and result.reason_motif:
        yield spelling_notice("the members all", result.reason_motif).message
    if result.lcs and (scattered := {each for each in members.distinct if presence_of(ps, each) == "scattered"}):
        yield scattered_notice(members.ids_of(scattered)).message


def _about_strands(family: FamilyComparison) -> Iterator[str]:
    members = family.members
    if family.alphabet != "dna" or family.request.strand == "both":
        return
    clear = {text: how for text, how in orient(members.texts, family.settings.monitor).items() if how.is_clear}
    in_order = [
        (record.id, clear[text]) for record, text in zip(members.records, members.texts, strict=True) if text in clear
    ]
    with_first = [name for name, how in in_order if how == in_order[0][1]]
    if against := [name for name, how in in_order if how != in_order[0][1]]:
        fewer, more = sorted((against, with_first), key=len)
        lines_up, its = ("line up", "their") if fewer[1:] else ("lines up", "its")
        yield f"{name_a_few(fewer)} {lines_up} far better with {more[0]} on {its} other strand. Try --strand both."
    elif members.have_p_on_other_strand(members.distinct):
        yield "most members have P in one piece only on their other strand. Try --strand both."


def _about_costly_members(family: FamilyComparison, result: FamilyResult) -> Iterator[str]:
    """Members that are far shorter or align far worse than most are suspects. A search without them decides."""
    members = family.members
    if result.length is None or len(members.distinct) < 3:
        return
    scores = family.star.scores
    lowest = ODD_SCORE[family.alphabet] * median_high(scores.values())
    shortest = ODD_LENGTH * median_high(map(len, members.texts))
    odd = {text for text in members.distinct if len(text) < shortest or scores.get(text, lowest) < lowest}
    others = [Record("member", text) for text in members.texts if text not in odd]
    if not odd or len(others) < 2:
        return
    width = min(QUICK_WIDTH, family.request.beam_width)
    quickly = replace(
        family.request, alphabet=family.alphabet, strand="forward", beam_width=width, needs=Needs(alignment=False)
    )
    settings = replace(family.settings, monitor=Muted(family.settings.monitor))
    length = FamilyComparison(others, quickly, settings).compare().length
    if length and length - result.length >= max(COSTLY_SHARE * length, SHORTEST_GAIN):
        ids = members.ids_of(odd)
        yield (
            f"without {name_a_few(ids)}, the members share at least {length:,} letters, and not {result.length:,}. "
            f"{'Each' if ids[1:] else 'It'} may be a fragment, or unrelated."
        )
