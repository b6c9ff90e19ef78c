"""The constrained LCS of a family of records: the result with its rows, or the members to blame."""

import dataclasses
from array import array
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, cached_property
from itertools import combinations, islice
from typing import TYPE_CHECKING, NamedTuple

from msgspec.structs import replace

from strlcs_cli import __version__
from strlcs_cli.alignment import cigar, common_letters
from strlcs_cli.alphabets import thymine_of, with_thymine
from strlcs_cli.compare.comparison import blamed_motif
from strlcs_cli.compare.lcs import LcsComparison
from strlcs_cli.compare.members import Members, check_family
from strlcs_cli.compare.pairs import prepare
from strlcs_cli.compare.placement import place, targets_from
from strlcs_cli.errors import LimitError
from strlcs_cli.model import Pair, Record
from strlcs_cli.motifs.finding import spellings_in
from strlcs_cli.request import Request
from strlcs_cli.result import SCHEMA_VERSION, FamilyReason, FamilyResult, Member
from strlcs_cli.solvers import Infeasible, Outcome, Problem, Settings, Solution
from strlcs_cli.solvers.control import SMALLEST_SHARE, USUAL_MEMORY, Muted
from strlcs_cli.solvers.family import bytes_for, family_of, solve_family
from strlcs_cli.solvers.family.problem import BestFound, Pieces

if TYPE_CHECKING:
    from strlcs_cli.compare.star import Star

BYTES_PER_CELL = 4  # of the rows, since writing them as JSON takes three more copies
# If the search finds no solution, pairs of members are solved, to see if one of them has none. These are the limits.
MOST_PAIRS_TRIED, MOST_CELLS_TRIED = 500, 10**8

_REASONS: dict[str, FamilyReason] = {
    "include_not_in_x": "include_not_in_member",
    "include_not_unbroken_in_x": "include_not_unbroken_in_member",
    "include_contains_exclude": "include_contains_exclude",
    "no_common_solution": "no_common_solution",
}


class Blame(NamedTuple):
    """Why a family has no solution, and the letters of the members that cause it."""

    why: Infeasible
    members: set[str]


class FamilyComparison:
    def __init__(self, records: Sequence[Record], request: Request, settings: Settings) -> None:
        check_family(records)
        of_pairs = LcsComparison(request)
        self.alphabet, self.deciding_pair = of_pairs.alphabets.of_family(records)
        self._setup = of_pairs.setup_for(self.alphabet)
        self.request, self.motifs = request, self._setup.motifs
        self.settings = dataclasses.replace(settings, traceback=True)
        self.members = Members(records, self._setup, request.strand, settings.monitor)

        # The result is spelt with U only if no member has a T, so that their order does not matter.
        thymines = {base for base in "TU" if any(base in record.letters for record in records)}
        self._thymine = "U" if self.alphabet == "dna" and thymines == {"U"} else "T"

    def compare(self) -> FamilyResult:
        if blame := self._blame_members() or self._blame_spellings():
            return self._infeasible(blame)
        pieces, upper_bound = self._search() if len(self.members.distinct) > 2 else self._solve_as_a_pair()
        if pieces is None and upper_bound < 0:
            return self._infeasible(Blame(Infeasible("no_common_solution"), set()))
        if pieces is None:
            blame = self._blame_a_pair()
            return self._infeasible(blame) if blame else replace(self._unknown(), upper_bound=upper_bound)
        lcs = with_thymine("".join(pieces), self._thymine)
        status = "optimal" if len(lcs) == upper_bound else "feasible"
        result = replace(self._unknown(), status=status, length=len(lcs), upper_bound=upper_bound, lcs=lcs)
        return self._with_rows(result, pieces) if self.request.needs.alignment else result

    def _unknown(self) -> FamilyResult:
        """A result that says only what was asked."""
        members = zip(self.members.records, self.members.strands, strict=True)
        return FamilyResult(
            schema_version=SCHEMA_VERSION,
            strlcs_version=__version__,
            kind="family",
            status="unknown",
            reason=None,
            reason_motif=None,
            reason_member=None,
            length=None,
            upper_bound=None,
            lcs=None,
            columns=None,
            alphabet=self.alphabet,
            constraints=self._setup.constraints[self._thymine],
            anchored=self.request.anchored,
            beam_width=self.request.beam_width,
            members=tuple(
                Member(id=record.id, length=len(record.letters), strand=strand, row=None, sites=None)
                for record, strand in members
            ),
        )

    # Solving

    def _search(self) -> BestFound:
        family, width = family_of(self.members.searched, self.motifs), self.request.beam_width
        self._plan_memory(bytes_for(family, width))
        found = solve_family(family, self.motifs, width, lambda: self._searched_star.conserved(), self.settings)
        if found.pieces and self.members.are_searched_reversed:
            return found._replace(pieces=list(map(self.members.convert, reversed(found.pieces))))
        return found

    def _solve_as_a_pair(self) -> BestFound:
        self._plan_memory(0)
        if not isinstance(outcome := self._outcome_of_pair, Solution):
            return BestFound(None, -1)
        steps = outcome.steps or ""
        letters, runs = iter(common_letters(steps, self.members.distinct[0])), steps.replace("I", "D").split("D")
        return BestFound(["".join(islice(letters, len(run))) for run in runs if run], outcome.value)

    @cached_property
    def _outcome_of_pair(self) -> Outcome:
        problem = self._problem(self.members.distinct[0], self.members.distinct[-1])
        return self._setup.engine.solve_many([problem], self.settings)[0]

    def _problem(self, x: str, y: str) -> Problem:
        return prepare([Pair(Record("x", x), Record("y", y))], self.motifs, self.alphabet, "+")[0].problem

    @cached_property
    def _searched_star(self) -> "Star":
        from strlcs_cli.compare.star import align_star

        return align_star(self.members.searched, self.alphabet, self.settings)

    @cached_property
    def star(self) -> "Star":
        return self._searched_star.reversed() if self.members.are_searched_reversed else self._searched_star

    # The rows

    def _with_rows(self, result: FamilyResult, pieces: Pieces) -> FamilyResult:
        distinct = self.members.distinct
        targets = targets_from(self.star, "".join(pieces)) if len(distinct) > 2 else self._on_the_path_of_the_pair
        placement = place(pieces, distinct, self.motifs, targets, self.settings.monitor)
        self._require_memory_for_rows(len(columns := placement.columns))
        row_of, members = cache(placement.row), []
        for member, record, text in zip(result.members, self.members.records, self.members.texts, strict=True):
            letters, found = record.letters, placement.positions[text]
            if member.strand == "-":
                letters = with_thymine(text, thymine_of(letters, self._thymine))
            sites = (member.compared.in_file(range(found[span[0]], found[span[-1]] + 1)) for span in placement.ps)
            members.append(replace(member, row=row_of(text, letters), sites=tuple(sites)))
        return replace(result, columns=cigar(columns), members=tuple(members))

    def _on_the_path_of_the_pair(self, member: str) -> Sequence[int]:
        assert isinstance(self._outcome_of_pair, Solution)
        steps = (self._outcome_of_pair.steps or "").replace("I" if member == self.members.distinct[0] else "D", "")
        return array("i", (at for at, step in enumerate(steps) if step == "="))

    def _plan_memory(self, for_searches: int) -> None:
        """Make any error advise enough for the whole run. Refuse at once rows that cannot fit.

        The rows have at least as many columns as the longest member has letters, and at most as many as all have. The
        second bound is far too high for a large family, so the advice for rows stops at a generous amount.
        """
        lengths = list(map(len, self.members.distinct))
        generous = max(USUAL_MEMORY, self._bytes_for_rows(2 * max(lengths)))
        enough = max(SMALLEST_SHARE, for_searches, min(self._bytes_for_rows(sum(lengths)), generous))
        self.settings = dataclasses.replace(self.settings, least_advice=enough)
        self._require_memory_for_rows(max(lengths))

    def _bytes_for_rows(self, columns: int) -> int:
        return BYTES_PER_CELL * len(self.members.records) * columns if self.request.needs.alignment else 0

    def _require_memory_for_rows(self, columns: int) -> None:
        what, remedy = f"a row for each of {len(self.members.records):,} members", ", or --format tsv or fasta"
        self.settings.require_memory(self._bytes_for_rows(columns), what, remedy)

    # Why there is no solution

    def _blame_members(self) -> Blame | None:
        """The members that cannot hold the motifs, even when they are compared with themselves."""
        in_order = dict.fromkeys(self.members.texts)
        found = {each: self._setup.engine.find_obstacle(self._problem(each, each)) for each in in_order}
        if lacking := {each: why for each, why in found.items() if why and why != self.motifs.contradiction}:
            return Blame(next(iter(lacking.values())), set(lacking))
        return Blame(self.motifs.contradiction, set()) if self.motifs.contradiction else None

    def _blame_spellings(self) -> Blame | None:
        """If no spelling of an anchored P is in all members: those that lack its commonest spelling."""
        distinct = self.members.distinct
        for index, (kind, motif) in enumerate(self.motifs.each):
            if self.motifs.anchored and kind == "include_substring" and not motif.spelling:
                holders = Counter(spelling for each in distinct for spelling in spellings_in(motif.unpinned, each))
                commonest = max(sorted(holders), key=holders.__getitem__)
                if lacking := {each for each in distinct if commonest not in each}:
                    return Blame(Infeasible("no_common_solution", index), lacking)
        return None

    def _blame_a_pair(self) -> Blame | None:
        """Two members that have no solution. Their memory is fixed, so that --max-memory cannot change the status."""
        settings, cells = Settings(traceback=False, max_memory=SMALLEST_SHARE, monitor=Muted(self.settings.monitor)), 0
        for x, y in islice(combinations(sorted(self.members.searched, key=len), 2), MOST_PAIRS_TRIED):
            if (cells := cells + len(x) * len(y)) > MOST_CELLS_TRIED:
                break
            with suppress(LimitError):
                if isinstance(self._setup.engine.solve_many([self._problem(x, y)], settings)[0], Infeasible):
                    return Blame(Infeasible("no_common_solution"), set(map(self.members.convert, (x, y))))
        return None

    def _infeasible(self, blame: Blame) -> FamilyResult:
        result, ids = self._unknown(), self.members.ids_of(blame.members)
        return replace(
            result,
            status="infeasible",
            reason=_REASONS[blame.why.reason],
            reason_motif=blamed_motif(blame.why, result.constraints),
            reason_member=next(iter(ids), None),
            reason_members=tuple(ids),
        )
