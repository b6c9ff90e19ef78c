"""The best scored alignment of pairs of records."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from strlcs_cli.comparing import Comparison, PosedPair
from strlcs_cli.comparing.scoring import ScoringChoice, describe_scoring, scheme_for
from strlcs_cli.errors import UsageError
from strlcs_cli.model import AlignAlgorithm, Alphabet
from strlcs_cli.motifs.conservation import conserved_sites
from strlcs_cli.result import AlignResult, ColumnCounts, assemble, list_motifs, locate_in_files
from strlcs_cli.scores import as_number
from strlcs_cli.solvers import Infeasible, MotifSet, Solution
from strlcs_cli.solvers.scored.engine import ScoredEngine
from strlcs_cli.solvers.scored.scheme import Scheme
from strlcs_cli.steps import between_end_gaps, overlap_of, paired_letters


@dataclass(frozen=True, kw_only=True, eq=False)
class ScoredComparison(Comparison[AlignResult]):
    scoring: ScoringChoice = field(default_factory=ScoringChoice)
    algorithm: AlignAlgorithm = "gotoh"

    def __post_init__(self) -> None:
        if self.scoring.mismatches and not self.constraints.include_substring:
            raise UsageError("--mismatches needs a motif P. The score of a mismatch is --mismatch.")

    def make_engine(self, motifs: MotifSet, alphabet: Alphabet) -> ScoredEngine:
        return ScoredEngine(scheme_for(self.scoring, alphabet), self.algorithm)

    def complete_result(
        self, fields: dict[str, Any], posed: PosedPair, outcome: Solution | Infeasible, unconstrained: int
    ) -> AlignResult:
        scheme, x, y = scheme_for(self.scoring, fields["alphabet"]), posed.problem.x.text, posed.problem.y.text
        score = sites = overlap = counts = reason_motif = None
        pairs = Counter[tuple[str, str]]()
        if isinstance(outcome, Solution):
            steps, score = outcome.steps or "", as_number(outcome.value * scheme.unit)
            pairs = Counter(zip(*paired_letters(steps, x, y), strict=True))
            counts = _count_columns(steps, pairs, scheme)
            firsts = (next(conserved_sites(p, scheme.mismatches, steps, x, y)) for p in posed.problem.motifs.ps)
            sites = tuple(locate_in_files(posed.x, posed.y, *site) for site in firsts)
            if paired := overlap_of(steps):
                overlap = locate_in_files(posed.x, posed.y, *paired)
        elif outcome.constraint is not None:
            _, reason_motif = list_motifs(fields["constraints"])[outcome.constraint]
        fields |= {
            "sites": sites,
            "reason_motif": reason_motif,
            "algorithm": self.algorithm,
            "scoring": describe_scoring(scheme, pairs),
            "score": score,
            "unconstrained_score": as_number(unconstrained * scheme.unit),
            "overlap": overlap,
            "counts": counts,
        }
        return assemble(AlignResult, fields)


def _count_columns(steps: str, pairs: Counter[tuple[str, str]], scheme: Scheme) -> ColumnCounts:
    return ColumnCounts(
        columns=len(steps),
        identities=steps.count("="),
        similarities=sum(count for (a, b), count in pairs.items() if a == b or scheme.pair(a, b) > 0),
        gaps=len(steps) - pairs.total(),
        end_gaps=len(steps) - len(between_end_gaps(steps)),
    )
