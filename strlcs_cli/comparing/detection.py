"""Which alphabet a pair is compared in."""

from strlcs_cli.alphabets import ONLY_BASES, composition_of
from strlcs_cli.comparing.pairing import Pair
from strlcs_cli.errors import InputError
from strlcs_cli.model import Alphabet, AlphabetChoice, Composition, Record, StrandChoice


def composition(record: Record) -> Composition:
    record.composition = record.composition or composition_of(record.letters)
    return record.composition


def has_only_bases(pair: Pair) -> bool:
    x, y = pair.x, pair.y
    return (x.composition or composition(x)) is ONLY_BASES and (y.composition or composition(y)) is ONLY_BASES


def choose_alphabet(pair: Pair, wanted: AlphabetChoice, strand: StrandChoice) -> Alphabet:
    needs_dna = strand != "forward"
    if wanted != "auto":
        if needs_dna and wanted != "dna":
            raise InputError(f"--strand {strand} needs nucleotides, but the alphabet is {wanted}. Leave --strand out.")
        return wanted
    if has_only_bases(pair):
        return "dna"
    for record in pair.x, pair.y:
        if foreign := composition(record).foreign:
            if needs_dna:
                raise InputError(
                    f"--strand {strand} needs nucleotides, but {record.id} has the letter {foreign}. "
                    "For proteins, leave --strand out."
                )
            return "protein"
    evidence = [each for each in map(composition, (pair.x, pair.y)) if each.has_unmasked]
    return "dna" if needs_dna or not evidence or any(each.is_mostly_bases for each in evidence) else "protein"
