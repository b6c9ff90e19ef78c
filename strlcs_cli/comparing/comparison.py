"""The steps that every kind of comparison shares: the alphabet, the strands, and the spelling of the result."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Generic, Literal, NamedTuple, TypedDict, TypeVar

from strlcs_cli.alphabets import NUCLEOTIDES, RESIDUES, comparable, reverse_complement
from strlcs_cli.comparing.caveats import Caveat
from strlcs_cli.comparing.detection import alphabet_caveats, choose_alphabet, motif_caveats
from strlcs_cli.errors import LimitError
from strlcs_cli.model import Alphabet, AlphabetChoice, Constraint, Reason, Record, Strand, StrandChoice
from strlcs_cli.motifs.notation import parse_motif, with_thymine_as
from strlcs_cli.result import Alignment, AnyResult, Constraints, SequenceInfo, list_motifs
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.operand import Operand
from strlcs_cli.solvers.problem import MotifSet, Problem, Solution
from strlcs_cli.steps import spell_alignment

ResultT = TypeVar("ResultT", bound=AnyResult)

MOST_CELLS_FOR_A_HINT = 10_000_000

STRANDS: dict[StrandChoice, list[Strand]] = {"forward": ["+"], "reverse": ["-"], "both": ["+", "-"]}


class Attempt(NamedTuple):
    """One strand, solved."""

    strand: Strand
    problem: Problem
    outcome: Solution | Reason


class BaseFields(TypedDict):
    """Those of a BaseResult."""

    status: Literal["optimal", "infeasible"]
    reason: Reason | None
    alphabet: Alphabet
    x: SequenceInfo
    y: SequenceInfo
    constraints: Constraints
    alignment: Alignment | None


@dataclass(frozen=True, kw_only=True)
class Comparison(ABC, Generic[ResultT]):
    """What is asked of every pair. The motifs are clean. Any number of threads may use it at once."""

    constraints: Constraints
    strand: StrandChoice = "forward"
    alphabet: AlphabetChoice = "auto"
    anchored: bool = False

    def compare(self, x: Record, y: Record, settings: Settings) -> ResultT:
        alphabet = choose_alphabet(x, y, self.alphabet, self.strand)
        attempts = []
        for strand in STRANDS[self.strand]:
            problem = self.pose(x, y, alphabet, strand)
            attempts.append(Attempt(strand, problem, self.solve(problem, settings)))
        strand, problem, outcome = max(attempts, key=_merit)

        solution = outcome if isinstance(outcome, Solution) else None
        tied = solution is not None and len(attempts) == 2 and _merit(attempts[0]) == _merit(attempts[1])
        steps = self.finish_steps(problem, solution) if solution and settings.traceback else None
        thymine = _thymine(x.letters, y.letters) if alphabet == "dna" else "T"
        fields = BaseFields(
            status="optimal" if solution else "infeasible",
            reason=None if isinstance(outcome, Solution) else outcome,
            alphabet=alphabet,
            x=SequenceInfo(x.id, len(x.letters)),
            y=SequenceInfo(y.id, len(y.letters), strand, tied),
            constraints=_respell(self.constraints, alphabet, thymine),
            alignment=None
            if steps is None
            else spell_alignment(steps, x.letters, problem.y.text.replace("T", thymine)),
        )
        return self.report(fields, problem, solution and solution._replace(steps=steps), settings)

    def pose(self, x: Record, y: Record, alphabet: Alphabet, strand: Strand) -> Problem:
        if alphabet == "text":
            symbols = "".join(sorted(set(x.letters) & set(y.letters)))
        else:
            symbols = NUCLEOTIDES if alphabet == "dna" else RESIDUES
        motifs = _parse(self.constraints, self.anchored, alphabet)
        return Problem(
            _operand(x, alphabet, "+", symbols, False), _operand(y, alphabet, strand, symbols, True), motifs, alphabet
        )

    @abstractmethod
    def find_obstacle(self, problem: Problem) -> Reason | None:
        """A reason for having no solution that shows without a table."""

    @abstractmethod
    def solve(self, problem: Problem, settings: Settings) -> Solution | Reason:
        """The optimum on one strand, or the reason that there is none."""

    def finish_steps(self, problem: Problem, solution: Solution) -> str:
        """The solver's path, as it is to be shown."""
        return solution.steps or ""

    @abstractmethod
    def report(self, fields: BaseFields, problem: Problem, solution: Solution | None, settings: Settings) -> ResultT:
        """Add the fields of this kind of result."""

    def caveats(self, x: Record, y: Record, result: ResultT) -> Iterator[Caveat]:
        """What a reader of the result should be told."""
        if self.alphabet == "auto":
            yield from alphabet_caveats(x, y, result)
        if result.alphabet == "dna":
            yield from motif_caveats(self.constraints)
        if result.y.strand_tied:
            yield Caveat(
                "tied between the strands",
                f"both strands of {y.id} do equally well against {x.id}, so the strand + is no finding.",
            )
        if result.reason and result.alphabet == "dna":
            yield from self._strand_caveats(x, y, result)

    def _strand_caveats(self, x: Record, y: Record, result: ResultT) -> Iterator[Caveat]:
        if result.reason in ("include_not_in_x", "include_not_unbroken_in_x"):
            turned = self.pose(x, x, "dna", "-")
            if self.find_obstacle(turned._replace(x=turned.y)) is None:
                yield Caveat(
                    "infeasible with motifs that lie on the other strand of X",
                    f"{x.id} holds the motifs only on its other strand, and --strand turns only Y. "
                    "Give their reverse complements.",
                )
        elif self.strand != "both" and self._other_strand_would_do(x, y, result):
            yield Caveat(
                "infeasible on the strand tried, and not on the other",
                f"{y.id} holds the motifs only on its other strand. Try --strand both.",
            )

    def _other_strand_would_do(self, x: Record, y: Record, result: ResultT) -> bool:
        other = self.pose(x, y, "dna", "-" if self.strand == "forward" else "+")
        if self.find_obstacle(other):
            return False
        if result.reason != "no_common_solution":
            return True
        with suppress(LimitError):
            is_quick = len(x.letters) * len(y.letters) <= MOST_CELLS_FOR_A_HINT
            return is_quick and isinstance(self.solve(other, Settings(False, max_memory=1 << 24)), Solution)
        return False


def _merit(attempt: Attempt) -> tuple[bool, int]:
    return (True, attempt.outcome.value) if isinstance(attempt.outcome, Solution) else (False, 0)


def _operand(record: Record, alphabet: Alphabet, strand: Strand, symbols: str, is_y: bool) -> Operand:
    # Under `text` the symbols change from pair to pair, so only the latest are kept.
    operand: Operand | None = record.memo.get((alphabet, strand, is_y))
    if operand is None or operand.symbols != symbols:
        text = comparable(record.letters, alphabet)
        operand = Operand(text if strand == "+" else reverse_complement(text), symbols, is_y)
        if record.keeps_operands:
            record.memo[alphabet, strand, is_y] = operand
    return operand


def _thymine(*sequences: str) -> str:
    """T or U, as the first sequence that has either spells it."""
    return next((letter for letters in sequences for letter in "TU" if letter in letters), "T")


@lru_cache(maxsize=8)
def _parse(constraints: Constraints, anchored: bool, alphabet: Alphabet) -> MotifSet:
    each = (Constraint(kind, parse_motif(motif, alphabet, kind)) for kind, motif in list_motifs(constraints))
    return MotifSet(tuple(each), anchored)


@lru_cache(maxsize=8)
def _respell(constraints: Constraints, alphabet: Alphabet, thymine: str) -> Constraints:
    """The motifs with T or U, as X has it."""
    if alphabet != "dna":
        return constraints
    return Constraints(
        *(tuple(with_thymine_as(motif, thymine) for motif in each) for each in vars(constraints).values())
    )
