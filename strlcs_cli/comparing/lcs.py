"""The constrained LCS of two records."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from strlcs_cli.alphabets import comparable
from strlcs_cli.comparing.caveats import Caveat
from strlcs_cli.comparing.comparison import BaseFields, Comparison
from strlcs_cli.comparing.tidying import tidy_steps
from strlcs_cli.model import NO_Q, AlgorithmChoice, Reason, Record, Split
from strlcs_cli.motifs.conservation import find_in_lcs
from strlcs_cli.motifs.finding import shared_spellings
from strlcs_cli.result import MotifSpans, Result, locate_in_files
from strlcs_cli.solvers import algorithm_for, run_solver
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cubic import falls_short, unconstrained_length
from strlcs_cli.solvers.cubic.small import LONGEST_SMALL
from strlcs_cli.solvers.feasibility import lcs_obstacle
from strlcs_cli.solvers.problem import Problem, Solution
from strlcs_cli.steps import common_letters, letters_behind, locate, paired_letters, steps_until

SHORTEST_TAKEN_FOR_A_READ = 12


@dataclass(frozen=True, kw_only=True)
class LcsComparison(Comparison[Result]):
    algorithm: AlgorithmChoice = "auto"

    @cached_property
    def longest_quick(self) -> int:
        scope, constraints = self.scope, self.constraints
        is_whole = not (scope.x_region or scope.y_region or scope.circular) and scope.alphabet != "text"
        is_paper_s = len(constraints.include_substring) <= 1 >= len(constraints.exclude_subsequence) and not (
            constraints.include_subsequence or constraints.exclude_substring
        )
        return LONGEST_SMALL if is_whole and is_paper_s and self.algorithm in ("auto", "cubic") else -1

    def compare_quickly(self, pairs: Sequence[tuple[Record, Record]], settings: Settings) -> Sequence[Result | None]:
        from strlcs_cli.comparing.bulk import compare_in_bulk

        return compare_in_bulk(self, pairs, settings) if self.longest_quick >= 0 else [None] * len(pairs)

    def find_obstacle(self, problem: Problem) -> Reason | None:
        return lcs_obstacle(problem)

    def is_below(self, problem: Problem, value: int, settings: Settings) -> bool:
        return falls_short(problem, value, settings)

    def solve(self, problem: Problem, settings: Settings) -> Solution | Reason:
        return run_solver(problem, self.algorithm, settings)

    def finish_steps(self, problem: Problem, solution: Solution) -> str:
        steps = solution.steps or ""
        return tidy_steps(problem, steps, self._fixed_steps(problem, solution.split, steps))

    def _fixed_steps(self, problem: Problem, split: Split | None, steps: str) -> list[range]:
        """The split speaks of one letter of P, and a P that lies unbroken should stay so."""
        if split is None and self.anchored:
            spans = list(_spans_in_lcs(problem, None, steps, paired_letters(steps, problem.x.text, problem.y.text)[0]))
            return [range(first, first + len(span)) for span in spans for first in locate(steps, [span.start])]
        if split is None:
            return []
        if self.algorithm == "quartic":  # P ends with the last match up to the split
            last = steps.rindex("=", 0, steps_until(steps, split.i, "=D"))
            return [range(last, last + 1)]
        p = problem.motifs.of_kind("include_substring")[0].places
        first = steps_until(steps, split.i, "=D") - 1
        return [range(first, first + (len(p) if steps.startswith("=" * len(p), first) else 1))]

    def report(self, fields: BaseFields, problem: Problem, solution: Solution | None, settings: Settings) -> Result:
        plain = solution.unconstrained if solution else None
        lcs = motif = sites = None
        if solution and solution.steps is not None and fields["alignment"]:
            lcs = common_letters(solution.steps, fields["alignment"].x)
            spans = list(_spans_in_lcs(problem, solution.split, solution.steps, comparable(lcs, problem.alphabet)))
            letters = [letters_behind(solution.steps, span) for span in spans]
            motif = MotifSpans(*((each.start + 1, each.stop) for each in (spans[0], *letters[0]))) if spans else None
            sites = tuple(locate_in_files(fields["x"], fields["y"], *each) for each in letters)
        return Result(
            **fields,
            algorithm=algorithm_for(problem, self.algorithm),
            anchored=self.anchored,
            length=solution.value if solution else None,
            unconstrained_length=unconstrained_length(problem, settings) if plain is None else plain,
            lcs=lcs,
            split=_reported_split(problem, solution.split) if solution and solution.split else None,
            motif=motif,
            sites=sites,
        )

    def caveats(self, x: Record, y: Record, result: Result) -> list[Caveat]:
        caveats = super().caveats(x, y, result)
        if self.anchored and result.reason == "no_common_solution":
            caveats += self._spelling_caveats(x, y, result)
        n, m = result.x.length, result.y.length
        if (n > 2 * m or m > 2 * n) and _fits_by_chance(result):
            short, long = (x, y) if n < m else (y, x)
            message = (
                f"{short.id} is so much shorter than {long.id} that almost any sequence would fit as well. "
                "The length does not show that they are related; `strlcs align` finds where it belongs."
            )
            caveats.append(Caveat("so unequal in length that the shorter fits by chance", message))
        return caveats

    def _spelling_caveats(self, x: Record, y: Record, result: Result) -> Iterator[Caveat]:
        problem, _ = self.pose(x, y, result.alphabet, result.y.strand)
        for text, p in zip(
            result.constraints.include_substring, problem.motifs.of_kind("include_substring"), strict=True
        ):
            if not shared_spellings(p.without_ends, problem.x.text, problem.y.text):
                yield Caveat(
                    "infeasible because X and Y spell a P differently",
                    f"{x.id} and {y.id} both hold {text}, but only in different spellings, and an LCS pairs equal "
                    "letters. `strlcs align` lets them differ.",
                )
                return


def _fits_by_chance(result: Result) -> bool:
    """One letter in every `size` matches, so that many times the room holds nearly any sequence whole."""
    size = {"dna": 4, "protein": 20, "text": 0}[result.alphabet]
    short, long = sorted((result.x.length, result.y.length))
    is_lopsided = size > 0 and short >= SHORTEST_TAKEN_FOR_A_READ and long >= 0.7 * size * short
    return is_lopsided and result.reason is None and result.unconstrained_length >= 0.9 * short


def _reported_split(problem: Problem, split: Split) -> Split:
    return replace(split, k=None, r=None) if problem.q == NO_Q else split


def _spans_in_lcs(problem: Problem, split: Split | None, steps: str, lcs: str) -> Iterator[range]:
    """Where each P first lies in the LCS; under --anchored, where it lies unbroken."""
    for p in problem.motifs.of_kind("include_substring"):
        if problem.motifs.anchored and split:
            before = steps.count("=", 0, steps_until(steps, split.i, "=D")) - 1
            span: range | None = range(before, before + len(p.places))
        else:
            span = find_in_lcs(p, steps, lcs, anchored=problem.motifs.anchored)
        assert span
        yield span
