"""The path that every pair takes: it is prepared as a Problem, an engine finds its Outcome, and a Result is built."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace as with_changes
from itertools import chain, groupby
from typing import Any, Generic, Self, TypeVar

from msgspec import Struct
from msgspec.structs import astuple

from strlcs_cli.alignment import cigar, x_row, y_row
from strlcs_cli.alphabets import thymine_of, with_thymine
from strlcs_cli.compare.alphabet import AlphabetChooser
from strlcs_cli.compare.pairs import PreparedPair, prepare, region_letters, with_regions
from strlcs_cli.compare.ranking import Compared
from strlcs_cli.compare.strands import solve_strands
from strlcs_cli.model import Alphabet, Constraint, Pair, Strand
from strlcs_cli.motifs.notation import motif_with_thymine, parse_motif, refuse_enzyme_name
from strlcs_cli.request import Request
from strlcs_cli.result import Alignment, Constraints, ResultT, list_motifs, spell_constraints
from strlcs_cli.solvers import BelowMinimum, Engine, Infeasible, MotifSet, Outcome, Problem, Settings, Solution
from strlcs_cli.solvers.problem import value_of

EngineT = TypeVar("EngineT", bound=Engine)


class Setup(Struct, Generic[EngineT]):
    """What all pairs of one alphabet share."""

    alphabet: Alphabet
    motifs: MotifSet
    engine: EngineT
    constraints: dict[str, Constraints]
    """The motifs as results show them: spelt for DNA under "T", and for RNA under "U"."""


class Solved(Struct):
    """A pair with its outcome, and its optimum without motifs."""

    prepared: PreparedPair
    outcome: Solution | Infeasible
    unconstrained: int


class Comparison(ABC, Generic[ResultT, EngineT]):
    """Answers a request for any pairs. Any number of threads may use one comparison."""

    def __init__(self, request: Request) -> None:
        self.request, self.alphabets = request, AlphabetChooser(request)
        self._setups: dict[Alphabet, Setup[EngineT]] = {}

    def __reduce__(self) -> tuple[type[Self], tuple[Request]]:
        """A worker process is sent only the request, and works out the rest again."""
        return type(self), (self.request,)

    def but_with(self, **changes: Any) -> Self:
        """The comparison for a request that differs in these fields."""
        return type(self)(with_changes(self.request, **changes))

    def compare(self, pairs: Sequence[Pair], settings: Settings) -> list[Compared[ResultT]]:
        """Each pair with its result, in order. Pairs that come together can share the processor's vector lanes."""
        compared: list[Compared[ResultT]] = []
        for alphabet, alike in groupby(pairs, self.alphabets.of_pair):
            compared += self._compare_in(self.setup_for(alphabet), list(alike), settings)
        return compared

    def _compare_in(self, setup: Setup[EngineT], pairs: list[Pair], settings: Settings) -> list[Compared[ResultT]]:
        by_strand = [self.prepare(pairs, setup.motifs, setup.alphabet, strand) for strand in self.request.strands]
        if self.request.circular:
            by_strand = [self.cut_circles(setup, uncut, settings) for uncut in by_strand]
        problems, compared = [], []
        for number, (prepared, outcome) in enumerate(solve_strands(setup.engine, by_strand, settings)):
            is_cut_exact = not prepared.cut or _is_best_cut(prepared, outcome, [tried[number] for tried in by_strand])
            compared.append(Compared(prepared.pair, self.result_of(setup, prepared, outcome, settings), is_cut_exact))
            problems.append(prepared.problem)
        self.annotate(setup, problems, compared)
        return compared

    def setup_for(self, alphabet: Alphabet) -> Setup[EngineT]:
        if alphabet not in self._setups:
            for motif in chain(*self.request.motifs) if alphabet == "dna" else ():
                refuse_enzyme_name(motif)
            texts = spell_constraints(self.request.motifs, in_proteins=alphabet == "protein")
            parsed = (Constraint(kind, parse_motif(text, alphabet, kind)) for kind, text in list_motifs(texts))
            motifs = MotifSet(tuple(parsed), self.request.anchored)
            spelt = {base: _respell(texts, base) if alphabet == "dna" else texts for base in "TU"}
            self._setups[alphabet] = Setup(alphabet, motifs, self.make_engine(motifs, alphabet), spelt)
        return self._setups[alphabet]

    def prepare(
        self, pairs: Iterable[Pair], motifs: MotifSet, alphabet: Alphabet, strand: Strand
    ) -> list[PreparedPair]:
        return prepare(pairs, motifs, alphabet, strand, (self.request.x_region, self.request.y_region))

    def problem_behind(self, pair: Pair, result: ResultT, strand: Strand) -> Problem:
        """The problem that gave this result, or the same on Y's other strand."""
        setup = self.setup_for(result.alphabet)
        (prepared,) = self.prepare([pair], setup.motifs, setup.alphabet, strand)
        return with_regions(prepared, result.x.region, result.y.region).problem

    def result_of(self, setup: Setup[EngineT], prepared: PreparedPair, outcome: Outcome, settings: Settings) -> ResultT:
        assert not isinstance(outcome, BelowMinimum), "only the strand that loses has a minimum"
        if (unconstrained := outcome.unconstrained) is None:
            unconstrained = setup.engine.unconstrained(prepared.problem, settings)
        return self.build_result(setup, Solved(prepared, outcome, unconstrained))

    def annotate(self, setup: Setup[EngineT], problems: list[Problem], compared: list[Compared[ResultT]]) -> None:
        """Add what the output needs beside the results themselves."""

    @abstractmethod
    def check_motifs(self) -> None:
        """Refuse, before any pair is read, motifs that cannot go with the other options."""

    @abstractmethod
    def make_engine(self, motifs: MotifSet, alphabet: Alphabet) -> EngineT: ...

    @abstractmethod
    def cut_circles(
        self, setup: Setup[EngineT], uncut: list[PreparedPair], settings: Settings
    ) -> list[PreparedPair]: ...

    @abstractmethod
    def build_result(self, setup: Setup[EngineT], solved: Solved) -> ResultT: ...


AnyComparison = Comparison[Any, Any]


def format_rows(setup: Setup[EngineT], solved: Solved) -> tuple[Constraints, Alignment | None]:
    """The motifs and the rows, as both kinds of result show them."""
    prepared, outcome = solved.prepared, solved.outcome
    thymine = thymine_of(prepared.pair.x.letters, prepared.pair.y.letters) if setup.alphabet == "dna" else "T"
    if not isinstance(outcome, Solution) or (steps := outcome.steps) is None:
        return setup.constraints[thymine], None
    x, y = region_letters(prepared.pair.x, prepared.x.region), with_thymine(prepared.problem.y.text, thymine)
    if outcome.start != (0, 0):
        x, y = (row[start : start + len(steps)] for row, start in zip((x, y), outcome.start, strict=True))
    return setup.constraints[thymine], Alignment(cigar(steps), x_row(steps, x), y_row(steps, y))


def blamed_motif(outcome: Solution | Infeasible, constraints: Constraints) -> str | None:
    if isinstance(outcome, Solution) or outcome.constraint is None:
        return None
    return list_motifs(constraints)[outcome.constraint][1]


def _respell(constraints: Constraints, thymine: str) -> Constraints:
    return Constraints(*(tuple(motif_with_thymine(each, thymine) for each in kind) for kind in astuple(constraints)))


def _is_best_cut(prepared: PreparedPair, outcome: Outcome, strands: list[PreparedPair]) -> bool:
    """Whether no other cut of the circles, on any strand, could give more."""
    upper_bound = max(each.cut.upper_bound for each in strands if each.cut)
    return (
        prepared.cut is not None
        and prepared.cut.is_exact
        and value_of(outcome) == prepared.cut.upper_bound == upper_bound
    )
