"""The path that every pair takes: pose it as a problem, have an engine solve it, and build its result."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, Generic, TypeVar

from msgspec import Struct

from strlcs_cli.alignments.steps import cigar, x_row, y_row
from strlcs_cli.comparing.strands import solve_both_strands
from strlcs_cli.model import Alphabet, Constraint, Strand
from strlcs_cli.model.alphabets import thymine_of, with_thymine
from strlcs_cli.motifs.notation import motif_with_thymine, parse_motif
from strlcs_cli.posing.pairing import Pair
from strlcs_cli.posing.regions import region_letters
from strlcs_cli.posing.scope import PosedPair, Scope, with_regions
from strlcs_cli.result import Alignment, Constraints, ResultT
from strlcs_cli.result.parts import list_motifs, new_alignment
from strlcs_cli.solvers import BelowMinimum, Engine, Infeasible, MotifSet, Outcome, Problem, Settings, Solution
from strlcs_cli.solvers.problem import value_of

EngineT = TypeVar("EngineT", bound=Engine)


class LeftOut(Struct, frozen=True):
    """Pairs that have no result, since their scores showed that they would fail a filter."""

    count: int
    infeasible: int


class Compared(Struct, Generic[ResultT]):
    """A pair with its result, as it travels from the solvers to the writer."""

    pair: Pair
    result: ResultT
    is_cut_exact: bool = True
    """False if another cut of the circles might give a better result."""
    further: "tuple[Compared[ResultT], ...]" = ()
    """The further local hits of the pair, in order."""
    left_out: LeftOut | None = None

    @property
    def hits(self) -> "list[Compared[ResultT]]":
        return [self, *self.further]


class Plan(Struct, Generic[EngineT]):
    """What all pairs of one alphabet share, worked out once."""

    alphabet: Alphabet
    motifs: MotifSet
    engine: EngineT
    constraints: dict[str, Constraints]
    """The motifs as results show them: spelt for DNA under "T", and for RNA under "U"."""


class Solved(Struct):
    """An outcome, and the fields that every kind of result derives from it."""

    posed: PosedPair
    outcome: Solution | Infeasible
    unconstrained: int
    constraints: Constraints
    alignment: Alignment | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison(ABC, Generic[ResultT, EngineT]):
    """What is asked of every pair. Any number of threads may use one comparison."""

    constraints: Constraints
    scope: Scope = field(default_factory=Scope)
    anchored: bool = False
    _plans: dict[Alphabet, Plan[EngineT]] = field(default_factory=dict, init=False)

    def compare(self, pairs: Sequence[Pair], settings: Settings) -> list[Compared[ResultT]]:
        """Each pair with its result, in order. One pair is a list of one."""
        compared: list[Compared[ResultT]] = []
        for alphabet, alike in groupby(pairs, self.scope.choose_alphabet):
            compared += self._compare_alike(self.plan_for(alphabet), list(alike), settings)
        return compared

    def plan_for(self, alphabet: Alphabet) -> Plan[EngineT]:
        if alphabet not in self._plans:
            texts = self.constraints
            parsed = (Constraint(kind, parse_motif(text, alphabet, kind)) for kind, text in list_motifs(texts))
            motifs = MotifSet(tuple(parsed), self.anchored)
            spelt = {base: _respell(texts, base) if alphabet == "dna" else texts for base in "TU"}
            self._plans[alphabet] = Plan(alphabet, motifs, self.make_engine(motifs, alphabet), spelt)
        return self._plans[alphabet]

    def problem_behind(self, pair: Pair, result: ResultT, strand: Strand) -> Problem:
        """The problem that gave this result, or its twin on Y's other strand."""
        plan = self.plan_for(result.alphabet)
        (posed,) = self.scope.pose([pair], plan.motifs, plan.alphabet, strand)
        return with_regions(posed, result.x.region, result.y.region).problem

    def result_of(self, plan: Plan[EngineT], posed: PosedPair, outcome: Outcome, settings: Settings) -> ResultT:
        return self.build_result(plan, _solved(plan, posed, outcome, settings))

    def _compare_alike(self, plan: Plan[EngineT], pairs: list[Pair], settings: Settings) -> list[Compared[ResultT]]:
        strands = [self.scope.pose(pairs, plan.motifs, plan.alphabet, strand) for strand in self.scope.strands]
        if self.scope.circular:
            strands = [self.cut_circles(plan, uncut, settings) for uncut in strands]
        build_result = self.build_result
        return [
            Compared(
                posed.pair,
                build_result(plan, _solved(plan, posed, outcome, settings)),
                not posed.cut or _is_best_cut(posed, outcome, [tried[number] for tried in strands]),
            )
            for number, (posed, outcome) in enumerate(_solve(plan.engine, strands, settings))
        ]

    @abstractmethod
    def make_engine(self, motifs: MotifSet, alphabet: Alphabet) -> EngineT: ...

    @abstractmethod
    def cut_circles(self, plan: Plan[EngineT], uncut: list[PosedPair], settings: Settings) -> list[PosedPair]: ...

    @abstractmethod
    def build_result(self, plan: Plan[EngineT], solved: Solved) -> ResultT: ...


AnyComparison = Comparison[Any, Any]


def _solve(engine: Engine, strands: list[list[PosedPair]], settings: Settings) -> Iterable[tuple[PosedPair, Outcome]]:
    if len(strands) == 2:
        return solve_both_strands(engine, strands[0], strands[1], settings)
    return zip(strands[0], engine.solve_many([each.problem for each in strands[0]], settings), strict=True)


def _solved(plan: Plan[EngineT], posed: PosedPair, outcome: Outcome, settings: Settings) -> Solved:
    assert not isinstance(outcome, BelowMinimum), "only a losing strand has a minimum"
    pair, problem, alignment = posed.pair, posed.problem, None
    thymine = thymine_of(pair.x.letters, pair.y.letters) if plan.alphabet == "dna" else "T"
    if isinstance(outcome, Solution) and (steps := outcome.steps) is not None:
        x, y = region_letters(pair.x, posed.x.region), with_thymine(problem.y.text, thymine)
        if outcome.start != (0, 0):
            x, y = (row[start : start + len(steps)] for row, start in zip((x, y), outcome.start, strict=True))
        alignment = new_alignment(cigar=cigar(steps), x=x_row(steps, x), y=y_row(steps, y))
    unconstrained = outcome.unconstrained
    if unconstrained is None:
        unconstrained = plan.engine.unconstrained(problem, settings)
    return Solved(posed, outcome, unconstrained, plan.constraints[thymine], alignment)


def _is_best_cut(posed: PosedPair, outcome: Outcome, strands: list[PosedPair]) -> bool:
    """Whether the outcome reaches what the cuts of every strand allow."""
    upper_bound = max(each.cut.upper_bound for each in strands if each.cut)
    return posed.cut is not None and posed.cut.is_exact and value_of(outcome) == posed.cut.upper_bound == upper_bound


def _respell(constraints: Constraints, thymine: str) -> Constraints:
    kinds = vars(constraints).values()
    return Constraints(*(tuple(motif_with_thymine(motif, thymine) for motif in motifs) for motifs in kinds))
