"""A pair of records as an engine's problem: cut to their regions, rotated if circular, and on one strand."""

from dataclasses import dataclass

from strlcs_cli.alphabets import NUCLEOTIDES, RESIDUES, comparable, reverse_complement
from strlcs_cli.comparing.pairing import Pair
from strlcs_cli.comparing.regions import region_letters, rotated_region
from strlcs_cli.errors import UsageError
from strlcs_cli.model import Alphabet, AlphabetChoice, Record, Region, Strand, StrandChoice
from strlcs_cli.result import SequenceInfo, assemble
from strlcs_cli.solvers.operand import Operand
from strlcs_cli.solvers.problem import MotifSet, Problem

SYMBOLS: dict[Alphabet, str] = {"dna": NUCLEOTIDES, "protein": RESIDUES}


@dataclass(slots=True)
class PosedPair:
    """A problem, and which letters of the pair's records it is about."""

    pair: Pair
    problem: Problem
    x: SequenceInfo
    y: SequenceInfo


@dataclass(frozen=True)
class Scope:
    """Which letters of two records are compared, and in which alphabet."""

    strand: StrandChoice = "forward"
    alphabet: AlphabetChoice = "auto"
    x_region: Region | None = None
    y_region: Region | None = None
    circular: bool = False

    def __post_init__(self) -> None:
        if self.circular and self.y_region:
            raise UsageError("--circular chooses Y's region, so it does not go with --y-region.")

    def pose(self, pair: Pair, motifs: MotifSet, alphabet: Alphabet, strand: Strand) -> PosedPair:
        symbols = SYMBOLS.get(alphabet) or "".join(sorted(set(pair.x.letters) & set(pair.y.letters)))
        x, x_info = _cached_side(pair.x, alphabet, symbols, "+", self.x_region, is_y=False)
        y, y_info = _cached_side(pair.y, alphabet, symbols, strand, self.y_region, is_y=True)
        if self.circular and (rotated := rotated_region(x.text, y.text, strand)):
            y, y_info = _side(pair.y, alphabet, symbols, strand, rotated, is_y=True)
        return PosedPair(pair, Problem(x, y, motifs, alphabet), x_info, y_info)


def _side(
    record: Record, alphabet: Alphabet, symbols: str, strand: Strand, region: Region | None, is_y: bool
) -> tuple[Operand, SequenceInfo]:
    text = comparable(region_letters(record, region), alphabet)
    info = assemble(
        SequenceInfo,
        id=record.id,
        length=len(text),
        strand=strand,
        strand_tied=False,
        region=region,
        record_length=len(record.letters) if region else None,
    )
    return Operand(text if strand == "+" else reverse_complement(text), symbols, is_y), info


def _cached_side(
    record: Record, alphabet: Alphabet, symbols: str, strand: Strand, region: Region | None, is_y: bool
) -> tuple[Operand, SequenceInfo]:
    """Pairs that share a record get the same operand, and with it the tables that solvers derive from it."""
    if record.cache is None:
        return _side(record, alphabet, symbols, strand, region, is_y)
    key = alphabet, strand, region, is_y
    side: tuple[Operand, SequenceInfo] | None = record.cache.get(key)
    if side is None or side[0].symbols != symbols:  # under `text`, the symbols change from pair to pair
        side = record.cache[key] = _side(record, alphabet, symbols, strand, region, is_y)
    return side
