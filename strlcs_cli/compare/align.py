"""The best scored alignment of pairs of records."""

import dataclasses
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import groupby
from typing import cast

from msgspec.structs import replace

from strlcs_cli import __version__
from strlcs_cli.alignment import Aligned, count_columns
from strlcs_cli.compare.comparison import Comparison, Setup, Solved, blamed_motif, format_rows
from strlcs_cli.compare.pairs import PreparedPair, prepare
from strlcs_cli.compare.scoring import parameters_for, require_statistics, scheme_for, score_sheet
from strlcs_cli.errors import LimitError, UsageError
from strlcs_cli.model import AlignAlgorithm, Alphabet, Pair, Strand
from strlcs_cli.motifs.conservation import best_site
from strlcs_cli.request import Request
from strlcs_cli.result import SCHEMA_VERSION, AlignResult, LocalResult, Stretches, locate_in_files
from strlcs_cli.scores import evalue
from strlcs_cli.solvers import MotifSet, Problem, Settings, Solution
from strlcs_cli.solvers.problem import NO_MOTIFS
from strlcs_cli.solvers.scored.engine import ScoredEngine


class ScoredComparison(Comparison[AlignResult, ScoredEngine]):
    def __init__(self, request: Request) -> None:
        super().__init__(request)
        assert request.scoring
        self.scoring, self._algorithm = request.scoring, cast(AlignAlgorithm, request.algorithm)
        # Without the details of its columns, an alignment has no similarities and no scores of its pairs.
        self._has_details = request.needs.alignment or request.circular
        self._finds_ties = (request.needs.alignment and request.needs.ties) or request.circular  # ties guide its cut

    def check_motifs(self) -> None:
        if self.scoring.mismatches and not self.request.motifs[0]:
            raise UsageError("--mismatches needs a motif P. The score of a mismatch is --mismatch.")
        self._require_evalues(self.request.possible_alphabets)

    def _require_evalues(self, alphabets: list[Alphabet]) -> None:
        if self.request.max_evalue is not None:
            require_statistics(self.scoring, alphabets, "--max-evalue")
        elif self.request.needs.evalues:
            require_statistics(self.scoring, alphabets, "this output format")

    def make_engine(self, motifs: MotifSet, alphabet: Alphabet) -> ScoredEngine:
        self._require_evalues([alphabet])
        return ScoredEngine(scheme_for(self.scoring, alphabet), self._algorithm)

    def prepare(
        self, pairs: Iterable[Pair], motifs: MotifSet, alphabet: Alphabet, strand: Strand
    ) -> list[PreparedPair]:
        regions = self.request.x_region, self.request.y_region
        return prepare(pairs, motifs, alphabet, strand, regions, finds_ties=self._finds_ties)

    def cut_circles(
        self, setup: Setup[ScoredEngine], uncut: list[PreparedPair], settings: Settings
    ) -> list[PreparedPair]:
        from strlcs_cli.compare.circles import cut_circles

        return cut_circles(uncut, setup.engine, settings)

    def problem_behind(self, pair: Pair, result: AlignResult, strand: Strand) -> Problem:
        return replace(super().problem_behind(pair, result, strand), is_circle=result.circular)

    def scores_without_motifs(self, pairs: Sequence[Pair], alphabet: Alphabet, settings: Settings) -> list[float]:
        """For each pair, the score on its better strand."""
        engine, of_strands = self.setup_for(alphabet).engine, []
        for strand in self.request.strands:
            problems = [each.problem for each in self.prepare(pairs, NO_MOTIFS, alphabet, strand)]
            of_strands.append([each.value for each in cast(list[Solution], engine.solve_many(problems, settings))])
        return list(map(score_sheet(engine.scheme).score, map(max, zip(*of_strands, strict=True))))

    def may_beat(self, result: AlignResult, pair: Pair, settings: Settings) -> bool:
        """Whether the pair, without its motifs, scores more than this result. A high score spares most of the table."""
        engine = self.setup_for(result.alphabet).engine
        minimum = round((result.score or 0) / engine.scheme.unit) + 1
        problems = [
            replace(prepared.problem, minimum=minimum)
            for strand in self.request.strands
            for prepared in self.prepare([pair], NO_MOTIFS, result.alphabet, strand)
        ]
        outcomes = engine.solve_many(problems, dataclasses.replace(settings, traceback=False))
        return any(isinstance(outcome, Solution) for outcome in outcomes)

    def count_plainly_infeasible(self, pairs: Sequence[Pair]) -> int:
        """How many of these pairs are infeasible, as far as that shows without a table."""
        count = 0
        for alphabet, grouped in groupby(pairs, self.alphabets.of_pair) if any(self.request.motifs) else ():
            setup, alike = self.setup_for(alphabet), list(grouped)
            strands = [self.prepare(alike, setup.motifs, alphabet, strand) for strand in self.request.strands]
            for both in zip(*strands, strict=True):
                with suppress(LimitError):  # the count is only for a notice
                    count += all(setup.engine.find_obstacle(each.problem) for each in both)
        return count

    def build_result(self, setup: Setup[ScoredEngine], solved: Solved) -> AlignResult:
        prepared, outcome, problem, is_local = (
            solved.prepared,
            solved.outcome,
            solved.prepared.problem,
            self.scoring.local,
        )
        scheme = setup.engine.scheme.for_problem(problem)
        constraints, alignment = format_rows(setup, solved)
        sheet, is_tied = score_sheet(scheme), False
        score = sites = overlap = counts = reason = bits = expected = None
        scores: dict[str, float] = {}
        if isinstance(outcome, Solution):
            aligned, score = problem.aligned(outcome), sheet.score(outcome.value)
            has_ends = not (problem.is_circle or is_local)
            listed = sheet if self._has_details else None
            counts, scores, in_x, in_y = count_columns(aligned, listed, scheme.unknown, has_ends=has_ends)
            if is_local and counts.columns != len(in_x) + len(in_y) - (counts.columns - counts.gaps):
                in_x, in_y = aligned.letters_in(range(counts.columns))  # a range in a motif can end a hit in a gap
            overlap = locate_in_files(prepared.x, prepared.y, in_x, in_y) if in_x or in_y else None
            sites = _sites(prepared, aligned, scheme.mismatches) if problem.motifs.ps else ()
            if is_local and (parameters := parameters_for(self.scoring, problem.alphabet)):
                bits = parameters.bits(score)
                expected = evalue(bits, prepared.x.length, prepared.y.length)
            is_tied = outcome.position_tied or (prepared.cut is not None and prepared.cut.hides_a_copy)
        else:
            reason = outcome.reason
        return (LocalResult if is_local else AlignResult)(
            schema_version=SCHEMA_VERSION,
            strlcs_version=__version__,
            kind="align",
            status="infeasible" if reason else "optimal",
            reason=reason,
            alphabet=setup.alphabet,
            x=prepared.x,
            y=prepared.y,
            constraints=constraints,
            alignment=alignment,
            sites=sites,
            reason_motif=blamed_motif(outcome, constraints),
            algorithm=self._algorithm,
            scoring=sheet.describe(scores),
            score=score,
            unconstrained_score=sheet.score(solved.unconstrained),
            overlap=overlap,
            counts=counts,
            local=is_local,
            bits=bits,
            evalue=expected,
            circular=problem.is_circle,
            position_tied=is_tied,
        )


def _sites(prepared: PreparedPair, aligned: Aligned, mismatches: int) -> tuple[Stretches, ...]:
    best_sites = filter(None, (best_site(p, mismatches, aligned) for p in prepared.problem.motifs.ps))
    return tuple(locate_in_files(prepared.x, prepared.y, *aligned.letters_in(site.columns)) for site in best_sites)
