"""A star alignment: each member of a family aligned with one typical member, by `align` and its default scores."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from strlcs_cli.alignments.steps import steps_of
from strlcs_cli.comparing.aligning import ScoredComparison
from strlcs_cli.model import Alphabet, Record
from strlcs_cli.preparing.pairing import Pair
from strlcs_cli.preparing.sequences import SequenceSelection
from strlcs_cli.preparing.shared_records import SharedRecord
from strlcs_cli.solvers import Settings
from strlcs_cli.solvers.control import Muted

MOST_CANDIDATES = 50
PAIRS_AT_A_TIME = 16


class Star(NamedTuple):
    conserved: list[str]
    """The runs of the centre's letters that every member has, each unbroken in all."""
    scores: dict[str, float]
    """Of each member but the centre."""


def align_star(members: Sequence[str], alphabet: Alphabet, settings: Settings) -> Star:
    centre = _most_typical(members)
    comparison = ScoredComparison(sequences=SequenceSelection(alphabet=alphabet))
    shared = SharedRecord.of(Record("centre", centre))
    pairs = [Pair(shared, Record("member", member)) for member in members if member != centre]
    settings.monitor.begin("Aligning the members", len(pairs))
    quiet = replace(settings, traceback=True, monitor=Muted(settings.monitor))
    lost, after_an_insertion, scores = set[int](), set[int](), {}
    for first in range(0, len(pairs), PAIRS_AT_A_TIME):
        for each in comparison.compare(pairs[first : first + PAIRS_AT_A_TIME], quiet):
            assert each.result.alignment and each.result.score is not None
            scores[each.pair.y.letters], at = each.result.score, 0
            for step, run in groupby(steps_of(each.result.alignment.cigar)):
                if step == "I":
                    after_an_insertion.add(at)
                    continue
                start, at = at, at + len(list(run))
                if step != "=":
                    lost.update(range(start, at))
            settings.monitor.advance(1)
    runs = [""]
    for at, letter in enumerate(centre):
        if runs[-1] and (at in lost or at in after_an_insertion):
            runs.append("")
        runs[-1] += "" if at in lost else letter
    return Star(runs, scores)


def _most_typical(members: Sequence[str]) -> str:
    """The one whose words most others have too. That is neither a fragment, nor a reversed or unrelated sequence."""
    sample = members[:: -(-len(members) // MOST_CANDIDATES)]
    commonest = Counter(sample[-1]).most_common(5)
    size = 8 if sum(count for _, count in commonest) > 0.9 * len(sample[-1]) else 3  # long enough to be rare by chance
    words = {member: {member[at : at + size] for at in range(len(member) - size + 1)} for member in sample}
    holders = Counter(word for own in words.values() for word in own)
    return max(sample, key=lambda member: sum(holders[word] - 1 for word in words[member]))
