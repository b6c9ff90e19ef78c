"""The best scored alignment of two records."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from strlcs_cli.alphabets import NUCLEOTIDES
from strlcs_cli.comparing.caveats import Caveat
from strlcs_cli.comparing.comparison import BaseFields, Comparison
from strlcs_cli.comparing.scoring import ScoringChoice, scheme_for
from strlcs_cli.errors import UsageError
from strlcs_cli.model import AlignAlgorithm, Reason, Record
from strlcs_cli.motifs.conservation import conserved_sites
from strlcs_cli.result import AlignResult, ColumnCounts, Scoring, Stretches, list_motifs, locate_in_files
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.feasibility import alignment_obstacle
from strlcs_cli.solvers.problem import Problem, Solution
from strlcs_cli.solvers.scored import solve_scored, unconstrained_score
from strlcs_cli.solvers.scored.scheme import Scheme, as_number
from strlcs_cli.steps import between_end_gaps, common_letters, paired_stretches, unequal_letters, x_row

SLIGHT_OVERLAP = 0.2  # of the shorter sequence


@dataclass(frozen=True, kw_only=True)
class ScoredComparison(Comparison[AlignResult]):
    scoring: ScoringChoice = field(default_factory=ScoringChoice)
    algorithm: AlignAlgorithm = "gotoh"

    def __post_init__(self) -> None:
        if self.scoring.mismatches and not self.constraints.include_substring:
            raise UsageError("--mismatches needs a motif P. The score of a mismatch is --mismatch.")

    def find_obstacle(self, problem: Problem) -> Reason | None:
        obstacle = alignment_obstacle(problem, self.scoring.mismatches)
        return obstacle.reason if obstacle else None

    def solve(self, problem: Problem, settings: Settings) -> Solution | Reason:
        return solve_scored(problem, scheme_for(self.scoring, problem.alphabet), self.algorithm, settings)

    def report(
        self, fields: BaseFields, problem: Problem, solution: Solution | None, settings: Settings
    ) -> AlignResult:
        scheme, x, y = scheme_for(self.scoring, problem.alphabet), problem.x.text, problem.y.text
        plain = solution.unconstrained if solution else None
        if plain is None:
            plain = unconstrained_score(problem, scheme, self.algorithm, settings)
        steps = (solution and solution.steps) or ""
        unequal = Counter(zip(*unequal_letters(steps, x, y), strict=True))
        equal = set(common_letters(steps, x_row(steps, x)))
        obstacle = None if solution else alignment_obstacle(problem, scheme.mismatches)
        overlap = paired_stretches(steps)

        def first_sites() -> Iterator[Stretches]:
            for p in problem.motifs.of_kind("include_substring"):
                yield locate_in_files(
                    fields["x"], fields["y"], *next(conserved_sites(p, scheme.mismatches, steps, x, y))
                )

        return AlignResult(
            **fields,
            reason_motif=list_motifs(fields["constraints"])[obstacle.number][1] if obstacle else None,
            algorithm=self.algorithm,
            scoring=_describe(scheme, [*unequal, *zip(equal, equal, strict=True)]),
            score=as_number(solution.value * scheme.unit) if solution else None,
            unconstrained_score=as_number(plain * scheme.unit),
            sites=tuple(first_sites()) if solution else None,
            overlap=overlap and locate_in_files(fields["x"], fields["y"], *overlap),
            counts=solution and _count(steps, unequal, scheme),
        )

    def caveats(self, x: Record, y: Record, result: AlignResult) -> list[Caveat]:
        return [*super().caveats(x, y, result), *self._scoring_caveats(x, y, result)]

    def _scoring_caveats(self, x: Record, y: Record, result: AlignResult) -> Iterator[Caveat]:
        matrix, scoring = self.scoring.matrix, result.scoring
        if matrix and result.alphabet == "dna" and not matrix.scores.keys() <= {*NUCLEOTIDES, *"U*-"}:
            yield Caveat(
                "nucleotides scored with a matrix for proteins",
                f"{x.id} and {y.id} are compared as nucleotides, but {matrix.name} is a matrix for proteins.",
            )
        if scoring.mismatch is not None and scoring.mismatch > 0:
            yield Caveat(
                "scored with a reward for mismatches",
                f"--mismatch is a score, so {scoring.mismatch} rewards a mismatch. A penalty is negative.",
            )
        if result.counts:
            paired = result.counts.columns - result.counts.gaps
            if paired < SLIGHT_OVERLAP * min(result.x.length, result.y.length):
                other_strand = ", or on opposite strands" * (result.alphabet == "dna" and self.scope.strand != "both")
                yield Caveat(
                    "aligned over only a small part of either",
                    f"only {paired:,} letters of {x.id} and {y.id} are paired. They may be unrelated{other_strand}.",
                )


def _describe(scheme: Scheme, pairs: list[tuple[str, str]]) -> Scoring:
    matrix = scheme.matrix
    return Scoring(
        matrix=matrix.name if matrix else None,
        pairs={a + b: as_number(scheme.score(a, b)) for a, b in sorted(pairs)} if matrix else None,
        match=None if matrix else as_number(scheme.match),
        mismatch=None if matrix else as_number(scheme.mismatch),
        gap_open=as_number(scheme.gap_open),
        gap_extend=as_number(scheme.gap_extend),
        end_gaps="free" if scheme.free_ends else "charged",
        mismatches=scheme.mismatches,
    )


def _count(steps: str, unequal: Counter[tuple[str, str]], scheme: Scheme) -> ColumnCounts:
    identities, similar = steps.count("="), sum(count for pair, count in unequal.items() if scheme.pair(*pair) > 0)
    gaps, end_gaps = len(steps) - identities - unequal.total(), len(steps) - len(between_end_gaps(steps))
    return ColumnCounts(len(steps), identities, identities + similar, gaps, end_gaps)
