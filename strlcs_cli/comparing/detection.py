"""Which alphabet a pair is compared in."""

from collections.abc import Iterator

from strlcs_cli.alphabets import NUCLEOTIDES, looks_like_nucleotides
from strlcs_cli.comparing.caveats import Caveat
from strlcs_cli.errors import InputError
from strlcs_cli.model import Alphabet, AlphabetChoice, Record, StrandChoice
from strlcs_cli.result import BaseResult, list_motifs


def _is_nucleotide(record: Record) -> bool:
    if _is_nucleotide not in record.memo:
        record.memo[_is_nucleotide] = looks_like_nucleotides(record.letters)
    return bool(record.memo[_is_nucleotide])


def choose_alphabet(x: Record, y: Record, wanted: AlphabetChoice, strand: StrandChoice) -> Alphabet:
    alphabet: Alphabet = wanted if wanted != "auto" else "dna" if _is_nucleotide(x) and _is_nucleotide(y) else "protein"
    if strand != "forward" and alphabet != "dna":
        raise InputError(
            f"--strand {strand} needs nucleotides, but {x.id} and {y.id} are compared as {alphabet}. "
            "If they are nucleotides, use --alphabet dna."
        )
    return alphabet


def alphabet_caveats(x: Record, y: Record, result: BaseResult) -> Iterator[Caveat]:
    if result.alphabet == "dna":
        if odd := "".join(motif for _, motif in list_motifs(result.constraints)).lstrip(NUCLEOTIDES + "U[]")[:1]:
            yield Caveat(
                "motif",
                f"{x.id} and {y.id} look like nucleotides, so {odd!r} in a motif matches "
                "nothing. Use --alphabet protein if they are proteins.",
            )
        return
    for nucleotide, protein in (x, y), (y, x):
        if _is_nucleotide(nucleotide) and nucleotide.letters:
            yield Caveat(
                "kinds",
                f"{nucleotide.id} looks like nucleotides and {protein.id} like protein; "
                "they are compared as protein. Use --alphabet to choose.",
            )
