"""Notices that a sequence or a motif may have been taken for something that it is not."""

from collections.abc import Iterator
from itertools import chain

from strlcs_cli.alphabets import AMINO_ACIDS, is_too_odd_for_protein
from strlcs_cli.compare.alphabet import composition, has_textbook_letters
from strlcs_cli.model import Alphabet, Motifs, Pair
from strlcs_cli.motifs.notation import foreign_letters
from strlcs_cli.motifs.syntax import PRIMER_PREFIX
from strlcs_cli.notices.log import Notice
from strlcs_cli.result import AnyResult, Constraints, FamilyResult, list_motifs

CLEARLY_NUCLEOTIDES = 0.75  # the share of plain bases that even a degenerate primer has
FOR_WORDS = "To take every letter as itself, use --alphabet text."


def are_clearly_proteins(pair: Pair) -> bool:
    x, y = composition(pair.x), composition(pair.y)
    return bool(x.foreign or y.foreign) and not (x.is_mostly_bases or y.is_mostly_bases)


def alphabet_notices(pair: Pair, result: AnyResult | FamilyResult) -> Iterator[Notice]:
    """For a pair whose alphabet was detected, and not given."""
    records, both = (pair.x, pair.y), f"{pair.x.id} and {pair.y.id}"
    if result.alphabet == "text":
        if pair.x.is_text:
            why, remedy = "one has no letter", "--alphabet text ends this notice"
        elif has_textbook_letters(pair.x) and has_textbook_letters(pair.y):
            why, remedy = "they have only the letters A to F", "For ambiguity codes, use --alphabet dna or protein"
        else:
            why, remedy = "B, J, O, U and Z are rare in proteins", "If they are proteins, use --alphabet protein"
        yield Notice(
            "compared as text",
            f"{both} are compared as text, since {why}. Each character of a motif stands for itself. {remedy}.",
        )
    elif result.alphabet == "dna":
        if doubtful := [each for each in records if composition(each).share_of_bases < CLEARLY_NUCLEOTIDES]:
            yield Notice(
                "compared as nucleotides on little evidence",
                f"{doubtful[0].id} is rich in ambiguity codes, and is compared as nucleotides. "
                f"If it is a protein, use --alphabet protein. {FOR_WORDS}",
            )
    elif not (proteins := [each for each in records if composition(each).foreign]):
        yield Notice(
            "compared as protein on little evidence",
            f"{both} hold only nucleotide codes, but so many ambiguous ones that they are "
            f"compared as protein. If they are nucleotides, use --alphabet dna. {FOR_WORDS}",
        )
    elif doubtful := [each for each in records if composition(each).is_mostly_bases]:
        yield Notice(
            "compared as protein despite a look of nucleotides",
            f"{doubtful[0].id} looks like nucleotides, but the pair is compared as protein, since {proteins[0].id} has "
            f"the letter {composition(proteins[0]).foreign}. --alphabet protein ends this notice.",
        )
    elif _has_protein_code(result.constraints) and is_too_odd_for_protein(pair.x.letters, pair.y.letters):
        yield Notice(
            "compared as protein despite many rare residues",
            f"{both} have many B, J, O, U or Z, but are compared as protein, so B, J, X and Z in a motif stand for "
            f"several residues. {FOR_WORDS}",
        )


def _has_protein_code(constraints: Constraints) -> bool:
    return any(code in motif for _, motif in list_motifs(constraints) for code in AMINO_ACIDS)


def case_notices(pair: Pair) -> list[Notice]:
    """For a pair that is compared as text."""
    x, y = pair.x.letters, pair.y.letters
    if not ((x.isupper() and y.islower()) or (x.islower() and y.isupper())):
        return []
    message = (
        f"{pair.x.id} and {pair.y.id} differ in case throughout, and as text no letter matches one of the other case. "
        "Convert one, or leave --alphabet text out."
    )
    return [Notice("compared as text in different case", message)]


def motif_notices(motifs: Motifs, alphabet: Alphabet) -> list[Notice]:
    """For every pair that is compared in this alphabet."""
    messages = {}
    for motif in chain(*motifs):
        if alphabet == "protein" and motif.in_proteins not in ("", motif.spelling.removeprefix(PRIMER_PREFIX)):
            messages[f"compared with {motif.in_proteins} for its three-letter codes"] = (
                f"a motif is read as three-letter codes, which spell {motif.in_proteins}. "
                f"For single letters, write {motif.spelling}."
            )
        elif alphabet == "dna" and (foreign := foreign_letters(motif.spelling)):
            messages["compared as nucleotides with a motif of other letters"] = (
                f"the sequences look like nucleotides, so {foreign[0]!r} in a motif matches nothing. "
                f"Use --alphabet protein if they are proteins. {FOR_WORDS}"
            )
    return [Notice(topic, message) for topic, message in messages.items()]
