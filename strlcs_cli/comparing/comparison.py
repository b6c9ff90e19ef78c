"""The path that every pair takes: pose it as a problem, have an engine solve it, and build its result."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from typing import Any, Generic, NamedTuple, TypeVar

from msgspec.structs import replace

from strlcs_cli.alignments.steps import cigar, x_row, y_row
from strlcs_cli.comparing.strands import solve_both_strands
from strlcs_cli.model import Alphabet, Constraint, Record, Region, Strand
from strlcs_cli.model.alphabets import thymine_of, with_thymine
from strlcs_cli.motifs.notation import motif_with_thymine, parse_motif
from strlcs_cli.posing.pairing import Pair
from strlcs_cli.posing.regions import region_letters
from strlcs_cli.posing.scope import PosedPair, Scope
from strlcs_cli.result import Alignment, AlignResult, AnyResult, Constraints, assemble, list_motifs
from strlcs_cli.solvers import BelowMinimum, Engine, Infeasible, MotifSet, Outcome, Problem, Settings, Solution

ResultT = TypeVar("ResultT", bound=AnyResult)


class Plan(NamedTuple):
    """What all pairs of one alphabet share, worked out once."""

    alphabet: Alphabet
    motifs: MotifSet
    engine: Engine
    constraints: dict[str, Constraints]
    """The motifs as results show them: spelt for DNA under "T", and for RNA under "U"."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison(ABC, Generic[ResultT]):
    """What is asked of every pair. Any number of threads may use one comparison."""

    constraints: Constraints
    scope: Scope = field(default_factory=Scope)
    anchored: bool = False
    _plans: dict[Alphabet, Plan] = field(default_factory=dict, init=False)

    def compare(self, pairs: Sequence[Pair], settings: Settings) -> list[ResultT]:
        """The result of each pair, in order. One pair is a list of one."""
        results: list[ResultT] = []
        for alphabet, alike in groupby(pairs, self.scope.choose_alphabet):
            plan = self.plan_for(alphabet)
            solved = self._solve(plan, list(alike), settings)
            results += [self._build_result(plan, posed, outcome, settings) for posed, outcome in solved]
        return results

    def plan_for(self, alphabet: Alphabet) -> Plan:
        if alphabet not in self._plans:
            texts = self.constraints
            parsed = (Constraint(kind, parse_motif(text, alphabet, kind)) for kind, text in list_motifs(texts))
            motifs = MotifSet(tuple(parsed), self.anchored)
            spelt = {base: _respell(texts, base) if alphabet == "dna" else texts for base in "TU"}
            self._plans[alphabet] = Plan(alphabet, motifs, self.make_engine(motifs, alphabet), spelt)
        return self._plans[alphabet]

    def pose(self, plan: Plan, pairs: list[Pair], settings: Settings, strand: Strand) -> list[PosedPair]:
        return self.scope.pose(pairs, plan.motifs, plan.alphabet, strand)

    def problem_behind(self, pair: Pair, result: AnyResult, strand: Strand) -> Problem:
        """The problem that gave this result, or its twin on Y's other strand."""
        plan = self.plan_for(result.alphabet)
        if not self.scope.circular:
            return self.scope.pose([pair], plan.motifs, plan.alphabet, strand)[0].problem
        problem = pose_regions(pair, plan, strand, result.x.region, result.y.region).problem
        return replace(problem, is_circle=isinstance(result, AlignResult) and result.circular)

    def _solve(self, plan: Plan, pairs: list[Pair], settings: Settings) -> Iterable[tuple[PosedPair, Outcome]]:
        pose = partial(self.pose, plan, pairs, settings)
        if self.scope.strand == "both":
            return solve_both_strands(plan.engine, pose("+"), pose("-"), settings)
        posed = pose("+" if self.scope.strand == "forward" else "-")
        return zip(posed, plan.engine.solve_many([each.problem for each in posed], settings), strict=True)

    def _build_result(self, plan: Plan, posed: PosedPair, outcome: Outcome, settings: Settings) -> ResultT:
        assert not isinstance(outcome, BelowMinimum), "only a losing strand has a minimum"
        pair, problem = posed.pair, posed.problem
        thymine = thymine_of(pair.x.letters, pair.y.letters) if plan.alphabet == "dna" else "T"
        fields: dict[str, Any] = {
            "status": "optimal",
            "reason": None,
            "alphabet": plan.alphabet,
            "x": posed.x,
            "y": posed.y,
            "constraints": plan.constraints[thymine],
            "alignment": None,
        }
        if isinstance(outcome, Infeasible):
            fields["status"], fields["reason"] = "infeasible", outcome.reason
        elif (steps := outcome.steps) is not None:
            x, y = region_letters(pair.x, posed.x.region), with_thymine(problem.y.text, thymine)
            if outcome.start != (0, 0):
                x, y = (row[start : start + len(steps)] for row, start in zip((x, y), outcome.start, strict=True))
            fields["alignment"] = assemble(
                Alignment, {"cigar": cigar(steps), "x": x_row(steps, x), "y": y_row(steps, y)}
            )
        unconstrained = outcome.unconstrained
        if unconstrained is None:
            unconstrained = plan.engine.unconstrained(problem, settings)
        return self.complete_result(fields, posed, outcome, unconstrained)

    @abstractmethod
    def make_engine(self, motifs: MotifSet, alphabet: Alphabet) -> Engine: ...

    @abstractmethod
    def complete_result(
        self, fields: dict[str, Any], posed: PosedPair, outcome: Solution | Infeasible, unconstrained: int
    ) -> ResultT:
        """Add the fields that only this kind of result has, and assemble it."""


def pose_regions(pair: Pair, plan: Plan, strand: Strand, x_region: Region | None, y_region: Region | None) -> PosedPair:
    """For regions that are this pair's own, and so are not worth keeping in the records' caches."""
    uncached = Pair(Record(pair.x.id, pair.x.letters), Record(pair.y.id, pair.y.letters))
    (posed,) = Scope(x_region=x_region, y_region=y_region).pose([uncached], plan.motifs, plan.alphabet, strand)
    return replace(posed, pair=pair)


def _respell(constraints: Constraints, thymine: str) -> Constraints:
    kinds = vars(constraints).values()
    return Constraints(*(tuple(motif_with_thymine(motif, thymine) for motif in motifs) for motifs in kinds))
