"""The best scored alignment of pairs of records."""

import dataclasses
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import groupby
from typing import cast

from msgspec.structs import replace

from strlcs_cli.alignments.aligned import Aligned, count_columns
from strlcs_cli.alignments.significance import evalue
from strlcs_cli.comparing import Comparison
from strlcs_cli.comparing.comparison import Plan, Solved, blamed_motif, spell
from strlcs_cli.errors import LimitError, UsageError
from strlcs_cli.model import AlignAlgorithm, Alphabet, Strand
from strlcs_cli.motifs.conservation import best_site
from strlcs_cli.posing.pairing import Pair
from strlcs_cli.posing.scope import PosedPair
from strlcs_cli.posing.scoring import ScoringChoice, parameters_for, require_statistics, scheme_for, score_sheet
from strlcs_cli.result import AlignResult, Stretches, new_align_result
from strlcs_cli.result.parts import list_motifs, locate_in_files
from strlcs_cli.solvers import MotifSet, Problem, Settings, Solution
from strlcs_cli.solvers.problem import NO_MOTIFS
from strlcs_cli.solvers.scored.engine import ScoredEngine


@dataclass(frozen=True, kw_only=True, eq=False)
class ScoredComparison(Comparison[AlignResult, ScoredEngine]):
    scoring: ScoringChoice = field(default_factory=ScoringChoice)
    algorithm: AlignAlgorithm = "gotoh"
    needs_evalues: str | None = None
    """The option, if any, that cannot do without E-values."""
    lists_scores: bool = True
    """False leaves `scoring.pairs` empty. For proteins, listing those takes a third as long as aligning them."""

    def __post_init__(self) -> None:
        if self.scoring.mismatches and not self.constraints.include_substring:
            raise UsageError("--mismatches needs a motif P. The score of a mismatch is --mismatch.")
        if self.needs_evalues:
            require_statistics(self.scoring, self.scope.possible_alphabets, self.needs_evalues)

    def make_engine(self, motifs: MotifSet, alphabet: Alphabet) -> ScoredEngine:
        if self.needs_evalues:
            require_statistics(self.scoring, [alphabet], self.needs_evalues)
        return ScoredEngine(scheme_for(self.scoring, alphabet), self.algorithm)

    def cut_circles(self, plan: Plan[ScoredEngine], uncut: list[PosedPair], settings: Settings) -> list[PosedPair]:
        from strlcs_cli.posing.circles import cut_circles

        return cut_circles(uncut, plan.engine, settings)

    def problem_behind(self, pair: Pair, result: AlignResult, strand: Strand) -> Problem:
        return replace(super().problem_behind(pair, result, strand), is_circle=result.circular)

    def scores_without_motifs(self, pairs: Sequence[Pair], alphabet: Alphabet, settings: Settings) -> list[float]:
        """For each pair, the score on its better strand."""
        engine, of_strands = self.plan_for(alphabet).engine, []
        for strand in self.scope.strands:
            problems = [each.problem for each in self.scope.pose(pairs, NO_MOTIFS, alphabet, strand)]
            of_strands.append([each.value for each in cast(list[Solution], engine.solve_many(problems, settings))])
        return list(map(score_sheet(engine.scheme).score, map(max, zip(*of_strands, strict=True))))

    def may_beat(self, result: AlignResult, pair: Pair, settings: Settings) -> bool:
        """Whether the pair scores more than this result without its motifs. A high score spares most of the table."""
        engine = self.plan_for(result.alphabet).engine
        minimum = round((result.score or 0) / engine.scheme.unit) + 1
        problems = [
            replace(posed.problem, minimum=minimum)
            for strand in self.scope.strands
            for posed in self.scope.pose([pair], NO_MOTIFS, result.alphabet, strand)
        ]
        outcomes = engine.solve_many(problems, dataclasses.replace(settings, traceback=False))
        return any(isinstance(outcome, Solution) for outcome in outcomes)

    def count_obstructed(self, pairs: Sequence[Pair]) -> int:
        """How many of these pairs are infeasible, as far as that shows without a table."""
        count = 0
        for alphabet, grouped in groupby(pairs, self.scope.choose_alphabet) if list_motifs(self.constraints) else ():
            plan, alike = self.plan_for(alphabet), list(grouped)
            strands = [self.scope.pose(alike, plan.motifs, alphabet, strand) for strand in self.scope.strands]
            for both in zip(*strands, strict=True):
                with suppress(LimitError):  # the count is only for a notice
                    count += all(plan.engine.find_obstacle(each.problem) for each in both)
        return count

    def build_result(self, plan: Plan[ScoredEngine], solved: Solved) -> AlignResult:
        posed, outcome, problem, is_local = solved.posed, solved.outcome, solved.posed.problem, self.scoring.local
        scheme = plan.engine.scheme.for_problem(problem)
        constraints, alignment = spell(plan, solved)
        sheet, is_tied = score_sheet(scheme), False
        score = sites = overlap = counts = reason = bits = expected = None
        scores: dict[str, float] = {}
        if isinstance(outcome, Solution):
            aligned, score = problem.aligned(outcome), sheet.score(outcome.value)
            has_ends = not (problem.is_circle or is_local)
            counts, scores, in_x, in_y = count_columns(
                aligned, sheet, scheme.unknown, has_ends=has_ends, lists_scores=self.lists_scores
            )
            if is_local and counts.columns != len(in_x) + len(in_y) - (counts.columns - counts.gaps):
                in_x, in_y = aligned.letters_in(range(counts.columns))  # a range in a motif can end a hit in a gap
            overlap = locate_in_files(posed.x, posed.y, in_x, in_y) if in_x or in_y else None
            sites = _sites(posed, aligned, scheme.mismatches) if problem.motifs.ps else ()
            if is_local and (parameters := parameters_for(self.scoring, problem.alphabet)):
                bits = parameters.bits(score)
                expected = evalue(bits, posed.x.length, posed.y.length)
            is_tied = outcome.position_tied or (posed.cut is not None and posed.cut.hides_a_copy)
        else:
            reason = outcome.reason
        return new_align_result(
            status="infeasible" if reason else "optimal",
            reason=reason,
            alphabet=plan.alphabet,
            x=posed.x,
            y=posed.y,
            constraints=constraints,
            alignment=alignment,
            sites=sites,
            reason_motif=blamed_motif(outcome, constraints),
            algorithm=self.algorithm,
            scoring=sheet.describe(scores) if self.lists_scores else sheet.without_pairs,
            score=score,
            unconstrained_score=sheet.score(solved.unconstrained),
            overlap=overlap,
            counts=counts,
            local=is_local,
            hit=1,
            bits=bits,
            evalue=expected,
            circular=problem.is_circle,
            position_tied=is_tied,
        )


def _sites(posed: PosedPair, aligned: Aligned, mismatches: int) -> tuple[Stretches, ...]:
    best_sites = filter(None, (best_site(p, mismatches, aligned) for p in posed.problem.motifs.ps))
    return tuple(locate_in_files(posed.x, posed.y, *aligned.letters_in(site.columns)) for site in best_sites)
