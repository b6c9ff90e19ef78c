"""Which alphabet a pair is compared in, and whether that choice is in doubt."""

import re
from collections.abc import Iterator

from strlcs_cli.alphabets import ONLY_BASES, composition_of
from strlcs_cli.comparing.caveats import Caveat
from strlcs_cli.errors import InputError
from strlcs_cli.model import Alphabet, AlphabetChoice, Composition, Record, StrandChoice
from strlcs_cli.motifs.enzymes import ENZYME_PREFIX, enzyme_hint
from strlcs_cli.motifs.syntax import MOTIF_NUCLEOTIDES
from strlcs_cli.result import BaseResult, Constraints, list_motifs

DEGENERATE_PRIMER = 0.75  # with this share of plain bases, codes beside DNA are DNA beyond doubt


def _composition(record: Record) -> Composition:
    record.composition = record.composition or composition_of(record.letters)
    return record.composition


def are_only_bases(x: Record, y: Record) -> bool:
    return (x.composition or _composition(x)) is ONLY_BASES is (y.composition or _composition(y))


def choose_alphabet(x: Record, y: Record, wanted: AlphabetChoice, strand: StrandChoice) -> Alphabet:
    if wanted != "auto":
        if strand != "forward" and wanted != "dna":
            raise InputError(f"--strand {strand} needs nucleotides, but the alphabet is {wanted}. Leave --strand out.")
        return wanted
    if are_only_bases(x, y):
        return "dna"
    for record in x, y:
        if foreign := _composition(record).foreign:
            if strand != "forward":
                raise InputError(
                    f"--strand {strand} needs nucleotides, but {record.id} has the letter {foreign}. "
                    "For proteins, leave --strand out."
                )
            return "protein"
    evidence = [each for each in map(_composition, (x, y)) if each.has_unmasked]
    is_dna = strand != "forward" or not evidence or any(each.is_mostly_bases for each in evidence)
    return "dna" if is_dna else "protein"


def alphabet_caveats(x: Record, y: Record, result: BaseResult) -> Iterator[Caveat]:
    """For a pair whose alphabet was not given."""
    if result.alphabet == "dna":
        for record in x, y:
            if _composition(record).share_of_bases < DEGENERATE_PRIMER:
                yield Caveat(
                    "compared as nucleotides on little evidence",
                    f"{record.id} is rich in ambiguity codes, and is compared as nucleotides. "
                    "If it is a protein, use --alphabet protein.",
                )
                break
        return
    culprit = next((record for record in (x, y) if _composition(record).foreign), None)
    if culprit is None:
        yield Caveat(
            "compared as protein on little evidence",
            f"{x.id} and {y.id} hold only nucleotide codes, but so many ambiguous ones that they are compared as "
            "protein. If they are nucleotides, use --alphabet dna.",
        )
    elif doubtful := next((record for record in (x, y) if _composition(record).is_mostly_bases), None):
        yield Caveat(
            "compared as protein despite a look of nucleotides",
            f"{doubtful.id} looks like nucleotides, but the pair is compared as protein, since {culprit.id} has the "
            f"letter {_composition(culprit).foreign}. If that is a stray letter, make it an N; "
            "--alphabet protein ends this notice.",
        )


def motif_caveats(constraints: Constraints) -> list[Caveat]:
    """For a pair that is compared as nucleotides."""
    caveats = []
    for _, motif in list_motifs(constraints):
        foreign = "" if motif.startswith(ENZYME_PREFIX) else re.sub(f"[^A-Z*]|[{MOTIF_NUCLEOTIDES}]", "", motif)
        if hint := enzyme_hint(motif):
            caveats.append(Caveat(f"compared with {motif} as letters", f"the motif {motif} is read as letters.{hint}"))
        elif foreign:
            message = (
                f"the sequences look like nucleotides, so {foreign[0]!r} in a motif matches nothing. "
                "Use --alphabet protein if they are proteins."
            )
            caveats.append(Caveat("compared as nucleotides with a motif of other letters", message))
    return list({each.topic: each for each in caveats}.values())
