"""Two records and a question to a result: the alphabet, the strands, the solver and the spelling."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Literal

from strlcs_cli import solvers
from strlcs_cli.alphabets import (
    NUCLEOTIDES,
    RESIDUES,
    comparable,
    looks_like_nucleotides,
    reverse_complement,
)
from strlcs_cli.errors import InputError
from strlcs_cli.model import (
    NO_Q,
    AlgorithmChoice,
    Alphabet,
    AlphabetChoice,
    Constraint,
    Letters,
    MotifSet,
    Problem,
    Reason,
    Record,
    Solution,
    Split,
    StrandChoice,
)
from strlcs_cli.motifs.finding import occurrences
from strlcs_cli.motifs.notation import parse_motif
from strlcs_cli.reading.cleaning import Notify
from strlcs_cli.result import Constraints, MotifSpans, Result, SequenceInfo, list_motifs
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cubic import unconstrained_length
from strlcs_cli.steps import common_letters, deletions_first, position_after, spell_alignment, steps_until

Strand = Literal["+", "-"]

STRANDS: dict[StrandChoice, list[Strand]] = {"forward": ["+"], "reverse": ["-"], "both": ["+", "-"]}


class Subject:
    """A record, and the forms of it that one pair after another can use."""

    def __init__(self, record: Record, keep_forms: bool = True) -> None:
        self.id, self.letters = record.id, record.letters
        self._keep_forms = keep_forms
        self._forms: dict[tuple[Alphabet, Strand], Letters] = {}

    @cached_property
    def is_nucleotide(self) -> bool:
        return looks_like_nucleotides(self.letters)

    def form(self, alphabet: Alphabet, strand: Strand = "+") -> Letters:
        form = self._forms.get((alphabet, strand))
        if form is None:
            text = comparable(self.letters, alphabet)
            form = Letters(text if strand == "+" else reverse_complement(text))
            if self._keep_forms:
                self._forms[alphabet, strand] = form
        return form


@dataclass(frozen=True, kw_only=True)
class Question:
    """What is asked of every pair. The motifs are clean."""

    constraints: Constraints
    anchored: bool
    strand: StrandChoice
    alphabet: AlphabetChoice
    algorithm: AlgorithmChoice
    notify: Notify
    _noticed: set[str] = field(default_factory=set)

    def answer(self, x: Subject, y: Subject, settings: Settings) -> Result:
        alphabet = self._alphabet_of(x, y)
        if self.strand != "forward" and alphabet != "dna":
            raise InputError(
                f"--strand {self.strand} needs nucleotides, but {x.id} and {y.id} are compared as {alphabet}. "
                "If they are nucleotides, use --alphabet dna."
            )
        if alphabet == "text":
            symbols = "".join(sorted(set(x.letters) & set(y.letters)))
        else:
            symbols = NUCLEOTIDES if alphabet == "dna" else RESIDUES
        motifs = _parse(self.constraints, self.anchored, alphabet)
        algorithm = solvers.choose_algorithm(motifs, self.algorithm)

        candidates = []
        for strand in STRANDS[self.strand]:
            problem = Problem(x.form(alphabet), y.form(alphabet, strand), symbols, motifs)
            candidates.append((strand, problem, solvers.run_solver(problem, algorithm, settings)))
        strand, problem, outcome = max(candidates, key=lambda each: _length(each[2]))

        solution = outcome if isinstance(outcome, Solution) else None
        plain = solution.unconstrained_length if solution else None
        thymine = _thymine(x.letters, y.letters) if alphabet == "dna" else "T"
        lcs = motif = alignment = None
        if solution and solution.steps is not None and settings.traceback:
            steps = deletions_first(solution.steps)
            lcs = common_letters(steps, x.letters)
            motif = _motif_spans(problem, solution, steps, comparable(lcs, alphabet))
            alignment = spell_alignment(steps, x.letters, problem.y.text.replace("T", thymine))
        return Result(
            status="optimal" if solution else "infeasible",
            reason=None if isinstance(outcome, Solution) else outcome,
            algorithm=algorithm,
            alphabet=alphabet,
            x=SequenceInfo(x.id, len(x.letters)),
            y=SequenceInfo(y.id, len(y.letters), strand),
            constraints=_respell(self.constraints, alphabet, thymine),
            anchored=self.anchored,
            length=solution.length if solution else None,
            unconstrained_length=unconstrained_length(problem, settings) if plain is None else plain,
            lcs=lcs,
            split=_reported_split(problem, solution.split) if solution and solution.split else None,
            motif=motif,
            alignment=alignment,
        )

    def _alphabet_of(self, x: Subject, y: Subject) -> Alphabet:
        if self.alphabet != "auto":
            return self.alphabet
        if x.is_nucleotide and y.is_nucleotide:
            if self._not_nucleotide:
                self._notice_once(
                    "motif",
                    f"{x.id} and {y.id} look like nucleotides, so {self._not_nucleotide!r} in a motif matches "
                    "nothing. Use --alphabet protein if they are proteins.",
                )
            return "dna"
        for nucleotide, protein in (x, y), (y, x):
            if nucleotide.is_nucleotide and nucleotide.letters:
                self._notice_once(
                    "kinds",
                    f"{nucleotide.id} looks like nucleotides and {protein.id} like protein; "
                    "they are compared as protein. Use --alphabet to choose.",
                )
        return "protein"

    @cached_property
    def _not_nucleotide(self) -> str:
        """The first letter of the motifs that is no nucleotide code, if any."""
        return "".join(motif for _, motif in list_motifs(self.constraints)).lstrip(NUCLEOTIDES + "U[]")[:1]

    def _notice_once(self, topic: str, message: str) -> None:
        if topic not in self._noticed:
            self._noticed.add(topic)
            self.notify(message)


def _thymine(*sequences: str) -> str:
    """T or U, as the first sequence that has either spells it."""
    return next((letter for letters in sequences for letter in "TU" if letter in letters), "T")


def _length(outcome: Solution | Reason) -> int:
    return outcome.length if isinstance(outcome, Solution) else -1


@lru_cache(maxsize=8)
def _parse(constraints: Constraints, anchored: bool, alphabet: Alphabet) -> MotifSet:
    each = (Constraint(kind, parse_motif(motif, alphabet)) for kind, motif in list_motifs(constraints))
    return MotifSet(tuple(each), anchored)


@lru_cache(maxsize=8)
def _respell(constraints: Constraints, alphabet: Alphabet, thymine: str) -> Constraints:
    """The motifs with T or U, as X has it."""
    return Constraints(
        *(
            tuple(comparable(motif, alphabet).replace("T", thymine) for motif in motifs)
            for motifs in vars(constraints).values()
        )
    )


def _reported_split(problem: Problem, split: Split) -> Split:
    return replace(split, k=None, r=None) if problem.q == NO_Q else split


def _motif_spans(problem: Problem, solution: Solution, steps: str, lcs: str) -> MotifSpans | None:
    """Where the first P first lies in the LCS; under --anchored, where it lies unbroken."""
    p = next(iter(problem.motifs.of_kind("include_substring")), None)
    if p is None:
        return None
    if problem.motifs.anchored and solution.split:
        first = steps.count("=", 0, steps_until(steps, solution.split.i, "=D"))
    else:
        first = next(occurrences(p, lcs)) + 1
    last = first + len(p) - 1
    (x_first, y_first), (x_last, y_last) = (position_after(steps, steps_until(steps, at)) for at in (first, last))
    return MotifSpans((first, last), (x_first, x_last), (y_first, y_last))
