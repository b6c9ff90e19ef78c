"""Two records to a solver's problem: cut to their regions, turned, on one strand, with the motifs parsed."""

from dataclasses import dataclass
from functools import lru_cache

from strlcs_cli.alphabets import NUCLEOTIDES, RESIDUES, comparable, reverse_complement
from strlcs_cli.comparing.regions import region_letters, rotated_region
from strlcs_cli.errors import UsageError
from strlcs_cli.model import Alphabet, AlphabetChoice, Constraint, Record, Region, Strand, StrandChoice
from strlcs_cli.motifs.notation import parse_motif
from strlcs_cli.result import Constraints, list_motifs
from strlcs_cli.solvers.operand import Operand
from strlcs_cli.solvers.problem import MotifSet, Problem

SYMBOLS: dict[Alphabet, str] = {"dna": NUCLEOTIDES, "protein": RESIDUES}


@dataclass(frozen=True)
class Scope:
    """Which letters of two records are compared, and as what."""

    strand: StrandChoice = "forward"
    alphabet: AlphabetChoice = "auto"
    x_region: Region | None = None
    y_region: Region | None = None
    circular: bool = False

    def __post_init__(self) -> None:
        if self.circular and self.y_region:
            raise UsageError("--circular chooses Y's region, so it does not go with --y-region.")

    def pose(
        self, x: Record, y: Record, motifs: MotifSet, alphabet: Alphabet, strand: Strand
    ) -> tuple[Problem, Region | None]:
        """With the region of Y that it is about."""
        symbols = SYMBOLS.get(alphabet) or "".join(sorted(set(x.letters) & set(y.letters)))
        first = _operand(x, alphabet, "+", self.x_region, symbols, False)
        second, region = _operand(y, alphabet, strand, self.y_region, symbols, True), self.y_region
        if self.circular and (region := rotated_region(first.text, second.text, strand)):
            second = Operand(_text(y, alphabet, strand, region), symbols, True)
        return Problem(first, second, motifs, alphabet), region


def _text(record: Record, alphabet: Alphabet, strand: Strand, region: Region | None) -> str:
    text = comparable(region_letters(record, region), alphabet)
    return text if strand == "+" else reverse_complement(text)


def _operand(
    record: Record, alphabet: Alphabet, strand: Strand, region: Region | None, symbols: str, is_y: bool
) -> Operand:
    # Under `text` the symbols change from pair to pair, so only the latest are kept.
    key = alphabet, strand, region, is_y
    operand: Operand | None = record.memo.get(key)
    if operand is None or operand.symbols != symbols:
        operand = Operand(_text(record, alphabet, strand, region), symbols, is_y)
        if record.keeps_operands:
            record.memo[key] = operand
    return operand


@lru_cache(maxsize=8)
def parse_constraints(constraints: Constraints, anchored: bool, alphabet: Alphabet) -> MotifSet:
    each = (Constraint(kind, parse_motif(motif, alphabet, kind)) for kind, motif in list_motifs(constraints))
    return MotifSet(tuple(each), anchored)
