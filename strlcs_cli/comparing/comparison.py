"""The path that every pair takes: prepare it as a problem, have an engine solve it, and build its result."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, groupby
from typing import Any, Generic, TypeVar

from msgspec import Struct

from strlcs_cli.alignments.steps import cigar, x_row, y_row
from strlcs_cli.comparing.strands import solve_both_strands
from strlcs_cli.model import Alphabet, Constraint, Motifs, Presence, Strand
from strlcs_cli.model.alphabets import thymine_of, with_thymine
from strlcs_cli.motifs.notation import motif_with_thymine, parse_motif, refuse_enzyme_name
from strlcs_cli.preparing.pairing import Pair
from strlcs_cli.preparing.regions import region_letters
from strlcs_cli.preparing.sequences import PreparedPair, SequenceSelection, with_regions
from strlcs_cli.result import Alignment, Constraints, ResultT
from strlcs_cli.result.parts import list_motifs, spell_constraints
from strlcs_cli.solvers import BelowMinimum, Engine, Infeasible, MotifSet, Outcome, Problem, Settings, Solution
from strlcs_cli.solvers.problem import value_of

EngineT = TypeVar("EngineT", bound=Engine)
PresenceOfP = tuple[Presence, Presence]


class Compared(Struct, Generic[ResultT]):
    """A pair with its result, as it travels from the solvers to the writer."""

    pair: Pair
    result: ResultT
    is_cut_exact: bool = True
    """False if another cut of the circles might give a better result."""
    further: "tuple[Compared[ResultT], ...]" = ()
    """The further local hits of the pair, in order."""
    p_in: PresenceOfP | None = None
    """How X and Y hold P, if an LCS was asked to say so."""

    @property
    def hits(self) -> "list[Compared[ResultT]]":
        return [self, *self.further]


class Setup(Struct, Generic[EngineT]):
    """What all pairs of one alphabet share, worked out once."""

    alphabet: Alphabet
    motifs: MotifSet
    engine: EngineT
    constraints: dict[str, Constraints]
    """The motifs as results show them: spelt for DNA under "T", and for RNA under "U"."""


class Solved(Struct):
    """All that the solvers have to say of a pair."""

    prepared: PreparedPair
    outcome: Solution | Infeasible
    unconstrained: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison(ABC, Generic[ResultT, EngineT]):
    """What is asked of every pair. Any number of threads may use one comparison."""

    motifs: Motifs = ()
    sequences: SequenceSelection = field(default_factory=SequenceSelection)
    anchored: bool = False
    counts_optima: bool = False
    lists_optima: bool = False
    """These three are for an LCS."""
    is_brief: bool = False
    """For output that would not show them: an alignment's tie, similarities and pairs' scores are left out."""
    _setups: dict[Alphabet, Setup[EngineT]] = field(default_factory=dict, init=False)

    def __getstate__(self) -> dict[str, object]:
        """A worker that is sent a comparison works out its setups again."""
        return vars(self) | {"_setups": {}}

    def compare(self, pairs: Sequence[Pair], settings: Settings) -> list[Compared[ResultT]]:
        """Each pair with its result, in order. One pair is a list of one."""
        grouped = groupby(pairs, self.sequences.choose_alphabet)
        return list(chain(*[self._compare_alike(self.setup_for(name), list(each), settings) for name, each in grouped]))

    def check_motifs(self) -> None:
        """Refuse motifs that do not go with the options in any alphabet that a pair may have."""

    @cached_property
    def constraints(self) -> Constraints:
        return spell_constraints(self.motifs)

    def setup_for(self, alphabet: Alphabet) -> Setup[EngineT]:
        if alphabet not in self._setups:
            for motif in chain(*self.motifs) if alphabet == "dna" else ():
                refuse_enzyme_name(motif)
            texts = spell_constraints(self.motifs, in_proteins=alphabet == "protein")
            parsed = (Constraint(kind, parse_motif(text, alphabet, kind)) for kind, text in list_motifs(texts))
            motifs = MotifSet(tuple(parsed), self.anchored)
            spelt = {base: _respell(texts, base) if alphabet == "dna" else texts for base in "TU"}
            self._setups[alphabet] = Setup(alphabet, motifs, self.make_engine(motifs, alphabet), spelt)
        return self._setups[alphabet]

    def problem_behind(self, pair: Pair, result: ResultT, strand: Strand) -> Problem:
        """The problem that gave this result, or its twin on Y's other strand."""
        setup = self.setup_for(result.alphabet)
        (prepared,) = self.sequences.prepare([pair], setup.motifs, setup.alphabet, strand)
        return with_regions(prepared, result.x.region, result.y.region).problem

    def result_of(self, setup: Setup[EngineT], prepared: PreparedPair, outcome: Outcome, settings: Settings) -> ResultT:
        return self.build_result(setup, _solved(setup, prepared, outcome, settings))

    def _compare_alike(self, setup: Setup[EngineT], pairs: list[Pair], settings: Settings) -> list[Compared[ResultT]]:
        strands = [
            self.sequences.prepare(pairs, setup.motifs, setup.alphabet, strand, not self.is_brief)
            for strand in self.sequences.strands
        ]
        if self.sequences.circular:
            strands = [self.cut_circles(setup, uncut, settings) for uncut in strands]
        solved = [
            _solved(setup, prepared, outcome, settings)
            for prepared, outcome in solve_strands(setup.engine, strands, settings)
        ]
        compared = []
        for number, (each, p_in) in enumerate(zip(solved, self.presence_of_p(setup, solved), strict=True)):
            prepared = each.prepared
            is_exact = not prepared.cut or _is_best_cut(prepared, each.outcome, [tried[number] for tried in strands])
            compared.append(Compared(prepared.pair, self.build_result(setup, each), is_exact, (), p_in))
        return compared

    def presence_of_p(self, setup: Setup[EngineT], solved: list[Solved]) -> Iterable[PresenceOfP | None]:
        return [None] * len(solved)

    @abstractmethod
    def make_engine(self, motifs: MotifSet, alphabet: Alphabet) -> EngineT: ...

    @abstractmethod
    def cut_circles(
        self, setup: Setup[EngineT], uncut: list[PreparedPair], settings: Settings
    ) -> list[PreparedPair]: ...

    @abstractmethod
    def build_result(self, setup: Setup[EngineT], solved: Solved) -> ResultT: ...


AnyComparison = Comparison[Any, Any]


def solve_strands(
    engine: Engine, strands: list[list[PreparedPair]], settings: Settings
) -> Iterable[tuple[PreparedPair, Outcome]]:
    if len(strands) == 2:
        return solve_both_strands(engine, strands[0], strands[1], settings)
    return zip(strands[0], engine.solve_many([each.problem for each in strands[0]], settings), strict=True)


def _solved(setup: Setup[EngineT], prepared: PreparedPair, outcome: Outcome, settings: Settings) -> Solved:
    assert not isinstance(outcome, BelowMinimum), "only a losing strand has a minimum"
    if (unconstrained := outcome.unconstrained) is None:
        unconstrained = setup.engine.unconstrained(prepared.problem, settings)
    return Solved(prepared, outcome, unconstrained)


def format_rows(setup: Setup[EngineT], solved: Solved) -> tuple[Constraints, Alignment | None]:
    """The motifs and the rows as every kind of result shows them."""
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


def _is_best_cut(prepared: PreparedPair, outcome: Outcome, strands: list[PreparedPair]) -> bool:
    """Whether the outcome reaches what the cuts of every strand allow."""
    upper_bound = max(each.cut.upper_bound for each in strands if each.cut)
    return (
        prepared.cut is not None
        and prepared.cut.is_exact
        and value_of(outcome) == prepared.cut.upper_bound == upper_bound
    )


def _respell(constraints: Constraints, thymine: str) -> Constraints:
    kinds = vars(constraints).values()
    return Constraints(*(tuple(motif_with_thymine(motif, thymine) for motif in motifs) for motifs in kinds))
