"""A star alignment of a family: each member is aligned with one typical member, by the default scores of `align`.

It gives the search a solution to start from, and says where the letters of the LCS belong.
"""

import dataclasses
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import ceil

from strlcs_cli.alignment import operations
from strlcs_cli.alphabets import reverse_complement
from strlcs_cli.compare.align import ScoredComparison
from strlcs_cli.compare.pairs import SharedRecord
from strlcs_cli.model import Alphabet, Pair, Record
from strlcs_cli.request import Request, ScoringChoice
from strlcs_cli.solvers import Settings
from strlcs_cli.solvers.control import Muted

MOST_CANDIDATES = 50
PAIRS_AT_A_TIME = 16


@dataclass(frozen=True)
class Star:
    centre: str
    cigars: dict[str, str]
    """The alignment of the centre, as X, with each other member."""
    scores: dict[str, float]

    @cached_property
    def support(self) -> list[int]:
        """For each letter of the centre, how many other members have that letter in its column."""
        changes = [0] * (len(self.centre) + 1)
        for member in self.cigars:
            for step, in_centre, _ in self._runs(member):
                if step == "=":
                    changes[in_centre.start] += 1
                    changes[in_centre.stop] -= 1
        return list(accumulate(changes[:-1]))

    def conserved(self) -> list[str]:
        """The runs of the centre's letters that every member has, each unbroken in all."""
        insertions = {run.start for member in self.cigars for step, run, _ in self._runs(member) if step == "I"}
        runs = [""]
        for at, letter in enumerate(self.centre):
            is_conserved = self.support[at] == len(self.cigars)
            if runs[-1] and (not is_conserved or at in insertions):
                runs.append("")
            runs[-1] += letter * is_conserved
        return runs

    def positions_in(self, member: str) -> Sequence[int]:
        """For each letter of the centre, the member's letter in its column. For a gap, the member's next letter."""
        if member == self.centre:
            return range(len(member))
        positions: list[int] = []
        for step, in_centre, start in self._runs(member):
            positions += [start] * len(in_centre) if step == "D" else range(start, start + len(in_centre))
        return positions

    def reversed(self) -> "Star":
        """The same alignment, seen from the other strand."""
        cigars = {
            reverse_complement(member): "".join(f"{count}{step}" for count, step in operations(cigar)[::-1])
            for member, cigar in self.cigars.items()
        }
        return Star(reverse_complement(self.centre), cigars, dict(zip(cigars, self.scores.values(), strict=True)))

    def _runs(self, member: str) -> Iterator[tuple[str, range, int]]:
        """Each run of equal steps: the step, its letters of the centre, and where it starts in the member."""
        i = j = 0
        for count, step in operations(self.cigars[member]):
            letters = range(i, i if step == "I" else i + count)
            yield step, letters, j
            i, j = letters.stop, j if step == "D" else j + count


def align_star(members: Sequence[str], alphabet: Alphabet, settings: Settings) -> Star:
    star = Star(_most_typical(members), {}, {})
    comparison = ScoredComparison(Request(scoring=ScoringChoice(), alphabet=alphabet, algorithm="gotoh"))
    centre = SharedRecord.of(Record("centre", star.centre))
    pairs = [Pair(centre, Record("member", member)) for member in members if member != star.centre]
    settings.monitor.begin("Aligning the members", len(pairs))
    quiet = dataclasses.replace(settings, traceback=True, monitor=Muted(settings.monitor))
    for first in range(0, len(pairs), PAIRS_AT_A_TIME):
        for each in comparison.compare(pairs[first : first + PAIRS_AT_A_TIME], quiet):
            member, result = each.pair.y.letters, each.result
            assert result.alignment and result.score is not None
            star.cigars[member], star.scores[member] = result.alignment.cigar, result.score
            settings.monitor.advance(1)
    return star


def _most_typical(members: Sequence[str]) -> str:
    """The member that shares the most k-mers with the others, and so is no fragment, and not reversed or unrelated."""
    sample = members[:: ceil(len(members) / MOST_CANDIDATES)]
    commonest = Counter(sample[-1]).most_common(5)
    size = 8 if sum(count for _, count in commonest) > 0.9 * len(sample[-1]) else 3  # long enough to be rare by chance

    def words(member: str) -> set[str]:  # those of all members at once could take hundreds of megabytes
        return {member[at : at + size] for at in range(len(member) - size + 1)}

    holders = Counter(word for member in sample for word in words(member))
    return max(sample, key=lambda member: sum(holders[word] - 1 for word in words(member)))
