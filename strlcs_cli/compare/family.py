"""The constrained LCS of a family of records."""

import dataclasses
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

from msgspec.structs import replace

from strlcs_cli import __version__
from strlcs_cli.alignment import cigar, common_letters, steps_of
from strlcs_cli.alphabets import comparable, thymine_of, with_thymine
from strlcs_cli.compare.comparison import blamed_motif
from strlcs_cli.compare.lcs import LcsComparison
from strlcs_cli.compare.pairs import SharedRecord, prepare
from strlcs_cli.errors import InputError, LimitError
from strlcs_cli.model import Alphabet, Pair, Record
from strlcs_cli.motifs.conservation import find_in_lcs
from strlcs_cli.request import Request, ScoringChoice
from strlcs_cli.result import SCHEMA_VERSION, FamilyReason, FamilyResult, Member
from strlcs_cli.solvers import Problem, Settings, Solution
from strlcs_cli.solvers.control import Muted
from strlcs_cli.solvers.family import LONGEST_MEMBER, family_of, solve_family
from strlcs_cli.solvers.family.problem import BestFound, Pieces, length_of, positions_in

MOST_CANDIDATES = 50
PAIRS_AT_A_TIME = 16


class Star(NamedTuple):
    """A star alignment: each member aligned with one typical member, the centre, by the default scores of `align`."""

    conserved: list[str]
    """The runs of the centre's letters that every member has, each unbroken in all."""
    scores: dict[str, float]
    """The score of each member but the centre."""


def align_star(members: Sequence[str], alphabet: Alphabet, settings: Settings) -> Star:
    from strlcs_cli.compare.align import ScoredComparison

    centre = _most_typical(members)
    comparison = ScoredComparison(Request(scoring=ScoringChoice(), alphabet=alphabet, algorithm="gotoh"))
    shared = SharedRecord.of(Record("centre", centre))
    pairs = [Pair(shared, Record("member", member)) for member in members if member != centre]
    settings.monitor.begin("Aligning the members", len(pairs))
    quiet = dataclasses.replace(settings, traceback=True, monitor=Muted(settings.monitor))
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
    """The member that shares the most k-mers with the others, and so is no fragment, and not reversed or unrelated."""
    sample = members[:: -(-len(members) // MOST_CANDIDATES)]
    commonest = Counter(sample[-1]).most_common(5)
    size = 8 if sum(count for _, count in commonest) > 0.9 * len(sample[-1]) else 3  # long enough to be rare by chance
    words = {member: {member[at : at + size] for at in range(len(member) - size + 1)} for member in sample}
    holders = Counter(word for own in words.values() for word in own)
    return max(sample, key=lambda member: sum(holders[word] - 1 for word in words[member]))


MOST_MEMBERS, MOST_LETTERS = 10_000, 20_000_000

_REASONS: dict[str, FamilyReason] = {
    "include_not_in_x": "include_not_in_member",
    "include_not_unbroken_in_x": "include_not_unbroken_in_member",
}


def check_size(members: int, letters: int) -> None:
    if members > MOST_MEMBERS or letters > MOST_LETTERS:
        raise LimitError(f"a family may have at most {MOST_MEMBERS:,} members, and {MOST_LETTERS:,} letters in all.")


class FamilyComparison:
    def __init__(self, records: Sequence[Record], request: Request, settings: Settings) -> None:
        if len(records) < 2:
            raise InputError(f"a family needs two members or more, and this has {len(records)}.")
        check_size(len(records), sum(len(record.letters) for record in records))
        if len(records) > 2 and (long := next((each for each in records if len(each.letters) > LONGEST_MEMBER), None)):
            raise LimitError(f"{long.id} has {len(long.letters):,} letters. A member may have {LONGEST_MEMBER:,}.")
        self.records, self.request, self.settings = records, request, settings
        of_pairs = LcsComparison(request)
        self.alphabet, self.deciding_pair = of_pairs.alphabets.of_family(records)
        self.texts = [comparable(record.letters, self.alphabet) for record in records]
        self._setup = of_pairs.setup_for(self.alphabet)

    @cached_property
    def star(self) -> "Star":

        return align_star(sorted(set(self.texts)), self.alphabet, self.settings)

    def compare(self) -> FamilyResult:
        thymine = thymine_of(self.records[0].letters, self.records[1].letters) if self.alphabet == "dna" else "T"
        result = FamilyResult(
            schema_version=SCHEMA_VERSION,
            strlcs_version=__version__,
            kind="family",
            status="infeasible",
            reason=None,
            reason_motif=None,
            reason_member=None,
            length=None,
            upper_bound=None,
            lcs=None,
            columns=None,
            alphabet=self.alphabet,
            constraints=self._setup.constraints[thymine],
            anchored=self.request.anchored,
            beam_width=self.request.beam_width,
            members=tuple(Member(record.id, len(record.letters), None, None) for record in self.records),
        )
        if blamed := self._with_obstacle(result):
            return blamed
        pieces, upper_bound = self._solve()
        if pieces is None and upper_bound < 0:
            return replace(result, reason="no_common_solution")
        if pieces is None:
            return replace(result, status="unknown", upper_bound=upper_bound)
        length, (columns, members) = length_of(pieces), self._aligned(pieces)
        return replace(
            result,
            status="optimal" if length == upper_bound else "feasible",
            length=length,
            upper_bound=upper_bound,
            lcs=with_thymine("".join(pieces), thymine),
            columns=cigar(columns),
            members=members,
        )

    def _problem(self, x: Record, y: Record) -> Problem:
        (prepared,) = prepare([Pair(x, y)], self._setup.motifs, self.alphabet, "+")
        return prepared.problem

    def _with_obstacle(self, result: FamilyResult) -> FamilyResult | None:
        """The result that blames a member, if one cannot hold the motifs even when it is compared with itself."""
        for record in self.records:
            if obstacle := self._setup.engine.find_obstacle(self._problem(record, record)):
                result = replace(result, reason_motif=blamed_motif(obstacle, result.constraints))
                if obstacle.reason == "include_contains_exclude":
                    return replace(result, reason=obstacle.reason)
                return replace(result, reason=_REASONS[obstacle.reason], reason_member=record.id)
        return None

    def _solve(self) -> BestFound:
        motifs, distinct = self._setup.motifs, sorted(set(self.texts))
        if len(distinct) > 2:
            family = family_of(distinct, motifs)
            return solve_family(family, motifs, self.request.beam_width, lambda: self.star.conserved, self.settings)
        problem = self._problem(Record("x", distinct[0]), Record("y", distinct[-1]))
        (outcome,) = self._setup.engine.solve_many([problem], self.settings)
        if not isinstance(outcome, Solution):
            return BestFound(None, -1)
        steps = outcome.steps or ""
        letters, runs = iter(common_letters(steps, problem.x.text)), steps.replace("D", " ").replace("I", " ").split()
        return BestFound(["".join(next(letters) for _ in run) for run in runs], outcome.value)

    def _aligned(self, pieces: Pieces) -> tuple[str, tuple[Member, ...]]:
        """The kind of each column, and the members with their rows. Letters between those of the LCS are flush left."""
        positions = {text: positions_in(pieces, text) for text in set(self.texts)}
        widths = [0] * (length_of(pieces) + 1)
        for text, found in positions.items():
            widths = list(map(max, widths, (b - a - 1 for a, b in pairwise([-1, *found, len(text)]))))
        columns, lcs, motifs = "=".join("X" * width for width in widths), "".join(pieces), self._setup.motifs
        sites = [find_in_lcs(p, columns, lcs, anchored=motifs.anchored) for p in motifs.ps]
        members = []
        for record, text in zip(self.records, self.texts, strict=True):
            found, letters = positions[text], record.letters
            lead, *parts = (letters[a:b] for a, b in pairwise([0, *found, len(letters)]))
            row = lead.rjust(widths[0], "-") + "".join(
                part.ljust(width + 1, "-") for part, width in zip(parts, widths[1:], strict=True)
            )
            spans = tuple((found[site[0]] + 1, found[site[-1]] + 1) for site in sites if site)
            members.append(Member(record.id, len(letters), row, spans))
        return columns, tuple(members)
