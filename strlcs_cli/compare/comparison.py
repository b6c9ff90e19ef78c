"""The path that every pair takes: prepare it as a problem, have an engine solve it, and build its result."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, groupby
from typing import Any, Generic, TypeVar

from msgspec import Struct
from msgspec.structs import astuple, replace

from strlcs_cli.alignment import cigar, x_row, y_row
from strlcs_cli.alphabets import thymine_of, with_thymine
from strlcs_cli.compare.hits import Compared, PresenceOfP
from strlcs_cli.compare.pairs import PreparedPair, SequenceSelection, region_letters, with_regions
from strlcs_cli.kernel import found_seeds, has_word
from strlcs_cli.model import Alphabet, Constraint, Motifs, Pair, Strand
from strlcs_cli.motifs.notation import motif_with_thymine, parse_motif, refuse_enzyme_name
from strlcs_cli.result import Alignment, Constraints, ResultT, list_motifs, spell_constraints
from strlcs_cli.solvers import BelowMinimum, Engine, Infeasible, MotifSet, Outcome, Problem, Settings, Solution
from strlcs_cli.solvers.problem import value_of

EngineT = TypeVar("EngineT", bound=Engine)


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

    motifs: Motifs = ((), (), (), ())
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
    kinds = astuple(constraints)
    return Constraints(*(tuple(motif_with_thymine(motif, thymine) for motif in motifs) for motifs in kinds))


MOST_SAMPLES = 24
CELLS_PER_SAMPLE = 100_000  # a small pair is solved so quickly that it is worth only a few samples
CLEAR_LEAD = 3


def solve_both_strands(
    engine: Engine, forward: list[PreparedPair], reverse: list[PreparedPair], settings: Settings
) -> Iterator[tuple[PreparedPair, Outcome]]:
    """The better strand of each pair, and its outcome. If neither is feasible, the better one without motifs.

    Forward wins a tie. The likelier strand is solved first. Its value is the minimum for the other, which mostly spares
    that its traceback and much of its table. A wrong guess costs time, and never changes a result.
    """
    guesses = [
        (minus, plus) if _lead_of_forward(plus.problem, minus.problem) < 0 else (plus, minus)
        for plus, minus in zip(forward, reverse, strict=True)
    ]
    firsts = engine.solve_many([likelier.problem for likelier, _ in guesses], settings)
    contested = [
        replace(other.problem, minimum=first.value) if isinstance(first, Solution) else other.problem
        for (_, other), first in zip(guesses, firsts, strict=True)
    ]
    for (likelier, other), first, second in zip(guesses, firsts, engine.solve_many(contested, settings), strict=True):
        if isinstance(first, Infeasible) and isinstance(second, Infeasible):
            first, second = _priced(first, likelier, engine, settings), _priced(second, other, engine, settings)
        if likelier.y.strand == "+":
            yield _better(likelier, first, other, second)
        else:
            yield _better(other, second, likelier, first)


def _priced(outcome: Infeasible, prepared: PreparedPair, engine: Engine, settings: Settings) -> Infeasible:
    if outcome.unconstrained is not None:
        return outcome
    return replace(outcome, unconstrained=engine.unconstrained(prepared.problem, settings))


def _better(
    plus: PreparedPair, forward: Outcome, minus: PreparedPair, reverse: Outcome
) -> tuple[PreparedPair, Outcome]:
    if isinstance(reverse, Solution):
        if not isinstance(forward, Solution) or reverse.value > forward.value:
            return minus, reverse
        if reverse.value == forward.value:
            return replace(plus, y=replace(plus.y, strand_tied=True)), forward
    if isinstance(forward, Infeasible) and isinstance(reverse, Infeasible):
        return (minus, reverse) if (reverse.unconstrained or 0) > (forward.unconstrained or 0) else (plus, forward)
    return plus, forward


def _lead_of_forward(forward: Problem, reverse: Problem) -> int:
    """How many more of some sampled k-mers X shares with the forward strand than with the reverse one."""
    x, plus, minus = forward.x.text, forward.y.text, reverse.y.text
    if index := forward.x.word_index:
        return found_seeds(index, plus) - found_seeds(index, minus)
    shorter, longer = min(len(x), len(plus)), max(len(x), len(plus))
    k = longer.bit_length() // 2 + 4  # so that about one k-mer in 250 is shared by chance
    samples = min(MOST_SAMPLES, 3 + shorter * longer // CELLS_PER_SAMPLE) if shorter >= k else 0
    lead, enough = 0, CLEAR_LEAD if samples == MOST_SAMPLES else 1  # a wrong guess costs a small pair little
    for sample in range(1, samples):
        at = (shorter - k) * (7 * sample % MOST_SAMPLES) // MOST_SAMPLES
        if len(x) > len(plus):
            lead += has_word(x, plus[at : at + k]) - has_word(x, minus[at : at + k])
        else:
            lead += has_word(plus, x[at : at + k]) - has_word(minus, x[at : at + k])
        if abs(lead) >= enough:
            break
    return lead


__all__ = ["AnyComparison", "Compared", "Comparison"]
