"""The path that every pair takes: pose it as a problem, have an engine solve it, and build its result."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, groupby
from typing import Any, Generic, TypeVar

from msgspec import Struct

from strlcs_cli.alignments.steps import cigar, x_row, y_row
from strlcs_cli.comparing.strands import solve_both_strands
from strlcs_cli.model import Alphabet, Constraint, Presence, Strand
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
    p_in: tuple[Presence, Presence] | None = None
    """How X and Y hold P, if an LCS was asked to say so."""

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
    """All that the solvers have to say of a pair."""

    posed: PosedPair
    outcome: Solution | Infeasible
    unconstrained: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison(ABC, Generic[ResultT, EngineT]):
    """What is asked of every pair. Any number of threads may use one comparison."""

    constraints: Constraints
    protein_constraints: Constraints | None = None
    """The same motifs as a pair of proteins reads them, by three-letter codes too."""
    scope: Scope = field(default_factory=Scope)
    anchored: bool = False
    _plans: dict[Alphabet, Plan[EngineT]] = field(default_factory=dict, init=False)

    def compare(self, pairs: Sequence[Pair], settings: Settings) -> list[Compared[ResultT]]:
        """Each pair with its result, in order. One pair is a list of one."""
        return list(self.solve(pairs, settings))

    def solve(self, pairs: Sequence[Pair], settings: Settings) -> Iterator[Compared[ResultT]]:
        """The same, but each result is built only when it is taken, so that it is still in the cache when written."""
        grouped = groupby(pairs, self.scope.choose_alphabet)
        return chain(*[self._solve_alike(self.plan_for(name), list(alike), settings) for name, alike in grouped])

    def constraints_in(self, alphabet: Alphabet) -> Constraints:
        return self.protein_constraints if self.protein_constraints and alphabet == "protein" else self.constraints

    def plan_for(self, alphabet: Alphabet) -> Plan[EngineT]:
        if alphabet not in self._plans:
            texts = self.constraints_in(alphabet)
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

    def _solve_alike(self, plan: Plan[EngineT], pairs: list[Pair], settings: Settings) -> Iterator[Compared[ResultT]]:
        strands = [self.scope.pose(pairs, plan.motifs, plan.alphabet, strand) for strand in self.scope.strands]
        if self.scope.circular:
            strands = [self.cut_circles(plan, uncut, settings) for uncut in strands]
        solved = [_solved(plan, posed, outcome, settings) for posed, outcome in _solve(plan.engine, strands, settings)]
        return (
            Compared(
                each.posed.pair,
                self.build_result(plan, each),
                not each.posed.cut or _is_best_cut(each.posed, each.outcome, [tried[number] for tried in strands]),
                (),
                None,
                self.presence_of_p(each),
            )
            for number, each in enumerate(solved)
        )

    def presence_of_p(self, solved: Solved) -> tuple[Presence, Presence] | None:
        return None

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
    if (unconstrained := outcome.unconstrained) is None:
        unconstrained = plan.engine.unconstrained(posed.problem, settings)
    return Solved(posed, outcome, unconstrained)


def spell(plan: Plan[EngineT], solved: Solved) -> tuple[Constraints, Alignment | None]:
    """The motifs and the rows as every kind of result shows them."""
    posed, outcome = solved.posed, solved.outcome
    thymine = thymine_of(posed.pair.x.letters, posed.pair.y.letters) if plan.alphabet == "dna" else "T"
    if not isinstance(outcome, Solution) or (steps := outcome.steps) is None:
        return plan.constraints[thymine], None
    x, y = region_letters(posed.pair.x, posed.x.region), with_thymine(posed.problem.y.text, thymine)
    if outcome.start != (0, 0):
        x, y = (row[start : start + len(steps)] for row, start in zip((x, y), outcome.start, strict=True))
    return plan.constraints[thymine], new_alignment(cigar=cigar(steps), x=x_row(steps, x), y=y_row(steps, y))


def blamed_motif(outcome: Solution | Infeasible, constraints: Constraints) -> str | None:
    if isinstance(outcome, Solution) or outcome.constraint is None:
        return None
    return list_motifs(constraints)[outcome.constraint][1]


def _is_best_cut(posed: PosedPair, outcome: Outcome, strands: list[PosedPair]) -> bool:
    """Whether the outcome reaches what the cuts of every strand allow."""
    upper_bound = max(each.cut.upper_bound for each in strands if each.cut)
    return posed.cut is not None and posed.cut.is_exact and value_of(outcome) == posed.cut.upper_bound == upper_bound


def _respell(constraints: Constraints, thymine: str) -> Constraints:
    kinds = vars(constraints).values()
    return Constraints(*(tuple(motif_with_thymine(motif, thymine) for motif in motifs) for motifs in kinds))
