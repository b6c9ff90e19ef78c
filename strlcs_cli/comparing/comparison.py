"""The steps that every kind of comparison shares: the alphabet, the strands, and the spelling of the result."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Generic, Literal, NamedTuple, TypedDict, TypeVar

from strlcs_cli.alphabets import reverse_complement, with_thymine
from strlcs_cli.comparing.caveats import Caveat
from strlcs_cli.comparing.detection import alphabet_caveats, are_only_bases, choose_alphabet, motif_caveats
from strlcs_cli.comparing.posing import Scope, parse_constraints
from strlcs_cli.comparing.regions import region_letters
from strlcs_cli.comparing.strands import CLEAR_LEAD, lead_of_first
from strlcs_cli.errors import LimitError
from strlcs_cli.model import Alphabet, Reason, Record, Region, Strand, StrandChoice
from strlcs_cli.motifs.notation import motif_with_thymine
from strlcs_cli.result import Alignment, AnyResult, Constraints, SequenceInfo
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.operand import Operand
from strlcs_cli.solvers.problem import Problem, Solution
from strlcs_cli.steps import spell_alignment

ResultT = TypeVar("ResultT", bound=AnyResult)

MOST_CELLS_FOR_A_HINT = 10_000_000

STRANDS: dict[StrandChoice, list[Strand]] = {"forward": ["+"], "reverse": ["-"], "both": ["+", "-"]}


class Attempt(NamedTuple):
    """One strand, solved."""

    strand: Strand
    y_region: Region | None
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
    scope: Scope = field(default_factory=Scope)
    anchored: bool = False

    def compare(self, x: Record, y: Record, settings: Settings) -> ResultT:
        alphabet = choose_alphabet(x, y, self.scope.alphabet, self.scope.strand)
        attempts = self._try_strands(x, y, alphabet, settings)
        strand, y_region, problem, outcome = max(attempts, key=_merit)

        solution = outcome if isinstance(outcome, Solution) else None
        tied = solution is not None and len(attempts) == 2 and _merit(attempts[0]) == _merit(attempts[1])
        steps = self.finish_steps(problem, solution) if solution and settings.traceback else None
        thymine = thymine_of(x.letters, y.letters) if alphabet == "dna" else "T"
        fields = BaseFields(
            status="optimal" if solution else "infeasible",
            reason=None if isinstance(outcome, Solution) else outcome,
            alphabet=alphabet,
            x=_describe(x, problem.x, "+", False, self.scope.x_region),
            y=_describe(y, problem.y, strand, tied, y_region),
            constraints=respell(self.constraints, alphabet, thymine),
            alignment=None
            if steps is None
            else spell_alignment(steps, region_letters(x, self.scope.x_region), with_thymine(problem.y.text, thymine)),
        )
        return self.report(fields, problem, solution and solution._replace(steps=steps), settings)

    @property
    def longest_quick(self) -> int:
        """The longest sequences that `compare_quickly` may take; -1 if it takes none."""
        return -1

    def compare_quickly(self, pairs: Sequence[tuple[Record, Record]], settings: Settings) -> Sequence[ResultT | None]:
        """The results of `compare` that are much quicker to get together, and None for the others."""
        return [None] * len(pairs)

    def _try_strands(self, x: Record, y: Record, alphabet: Alphabet, settings: Settings) -> list[Attempt]:
        """Forward first. The likelier strand is solved first, so that the other need only be shown to lose."""
        posed = [(strand, *self.pose(x, y, alphabet, strand)) for strand in STRANDS[self.scope.strand]]
        lead = lead_of_first(posed[0][1], posed[1][1]) if len(posed) == 2 else 0
        attempts = []
        for strand, problem, y_region in reversed(posed) if lead < 0 else posed:
            if (
                settings.rival is not None
                and abs(lead) >= CLEAR_LEAD
                and self.is_below(problem, settings.rival, settings)
            ):
                break
            attempts.append(Attempt(strand, y_region, problem, outcome := self.solve(problem, settings)))
            if len(attempts) < len(posed) and isinstance(outcome, Solution):
                settings = replace(settings, rival=outcome.value)
        return sorted(attempts, key=lambda attempt: attempt.strand == "-")

    def is_below(self, problem: Problem, value: int, settings: Settings) -> bool:
        """True only if a quick bound shows that no solution reaches the value."""
        return False

    def pose(self, x: Record, y: Record, alphabet: Alphabet, strand: Strand) -> tuple[Problem, Region | None]:
        return self.scope.pose(x, y, parse_constraints(self.constraints, self.anchored, alphabet), alphabet, strand)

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

    def caveats(self, x: Record, y: Record, result: ResultT) -> list[Caveat]:
        """What a reader of the result should be told. For most reads that is nothing, and quickly found."""
        caveats: list[Caveat] = []
        is_dna = result.alphabet == "dna"
        if self.scope.alphabet == "auto" and not are_only_bases(x, y):
            caveats += alphabet_caveats(x, y, result)
        if is_dna:
            caveats += self._motif_caveats
        if self.scope.circular:
            caveats.append(_turn_caveat(x, y, result.y.region))
        if result.y.strand_tied:
            message = f"both strands of {y.id} do equally well against {x.id}, so the strand + is no finding."
            caveats.append(Caveat("tied between the strands", message))
        if result.reason and is_dna:
            caveats += self._strand_caveats(x, y, result)
        return caveats

    @cached_property
    def _motif_caveats(self) -> list[Caveat]:
        return motif_caveats(self.constraints)

    def _strand_caveats(self, x: Record, y: Record, result: ResultT) -> Iterator[Caveat]:
        if result.reason in ("include_not_in_x", "include_not_unbroken_in_x"):
            problem, _ = self.pose(x, y, "dna", "+")
            turned = Operand(reverse_complement(problem.x.text), problem.symbols, False)
            if self.find_obstacle(problem._replace(x=turned, y=turned)) is None:
                yield Caveat(
                    "infeasible with motifs that lie on the other strand of X",
                    f"{x.id} holds the motifs only on its other strand, and --strand turns only Y. "
                    "Give their reverse complements.",
                )
        elif self.scope.strand != "both" and self._other_strand_would_do(x, y, result):
            yield Caveat(
                "infeasible on the strand tried, and not on the other",
                f"{y.id} holds the motifs only on its other strand. Try --strand both.",
            )

    def _other_strand_would_do(self, x: Record, y: Record, result: ResultT) -> bool:
        other, _ = self.pose(x, y, "dna", "-" if self.scope.strand == "forward" else "+")
        if self.find_obstacle(other):
            return False
        if result.reason != "no_common_solution":
            return True
        with suppress(LimitError):
            is_quick = len(x.letters) * len(y.letters) <= MOST_CELLS_FOR_A_HINT
            return is_quick and isinstance(self.solve(other, Settings(False, max_memory=1 << 24)), Solution)
        return False


def _turn_caveat(x: Record, y: Record, region: Region | None) -> Caveat:
    if region is None:
        return Caveat("left unturned", f"{y.id} shares no words with {x.id}, so it is not turned.")
    return Caveat(
        "turned",
        f"{y.id} is turned to the region {region[0]:,}-{region[1]:,}. The result is exact for that turn. "
        "No other was tried, and a site across the cut is not seen.",
    )


def _merit(attempt: Attempt) -> tuple[bool, int]:
    return (True, attempt.outcome.value) if isinstance(attempt.outcome, Solution) else (False, 0)


def _describe(record: Record, operand: Operand, strand: Strand, tied: bool, region: Region | None) -> SequenceInfo:
    return SequenceInfo(record.id, len(operand.text), strand, tied, region, len(record.letters) if region else None)


def thymine_of(*sequences: str) -> str:
    """T or U, as the first sequence that has either spells it."""
    return next((letter for letters in sequences for letter in "TU" if letter in letters), "T")


@lru_cache(maxsize=8)
def respell(constraints: Constraints, alphabet: Alphabet, thymine: str) -> Constraints:
    """The motifs with T or U, as X has it."""
    if alphabet != "dna":
        return constraints
    return Constraints(
        *(tuple(motif_with_thymine(motif, thymine) for motif in each) for each in vars(constraints).values())
    )
