"""Substitution matrices: Biopython's by name, or a file in NCBI's format."""

import os
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from difflib import get_close_matches
from fractions import Fraction
from functools import cache
from math import isfinite
from typing import Any

from strlcs_cli.errors import InputError, LimitError
from strlcs_cli.reading.source import Source
from strlcs_cli.scores import Matrix, exact

LARGEST_MATRIX_FILE = 1 << 20
EMBOSS_NAMES = {"EDNAFULL": "NUC.4.4"}


def read_matrix(name: str, keep_case: bool) -> Matrix:
    """The matrix of that name, or else the one in the file of that name."""
    from Bio.Align import substitution_matrices

    known, wanted = substitution_matrices.load(), EMBOSS_NAMES.get(name.upper(), name.upper())
    for candidate in wanted, wanted.removeprefix("E"):
        if candidate in known:
            return builtin_matrix(candidate)
    if name != "-" and not os.path.exists(name):
        close = get_close_matches(wanted, known, 1)
        hint = f"Did you mean {close[0]}?" if close else f"The names are {', '.join(known)}."
        raise InputError(f"--matrix {name}: no such matrix or file. {hint}")
    with closing(Source(name, expected="a matrix as text in NCBI's format, or a name such as BLOSUM62")) as source:
        return Matrix(os.path.basename(source.name), _scores(source, keep_case))


@cache
def builtin_matrix(name: str) -> Matrix:
    from Bio.Align import substitution_matrices

    return replace(matrix_from_array(name, substitution_matrices.load(name)), is_builtin=True)


def matrix_from_array(name: str, array: Any) -> Matrix:
    """Convert one of Biopython's matrices."""
    letters = array.alphabet  # a string, or a tuple
    if len(array.shape) != 2 or not all(isinstance(letter, str) and len(letter) == 1 for letter in letters):
        raise InputError(f"the matrix {name} does not score pairs of single letters.")
    rows = array.tolist()
    if not all(map(isfinite, values := set().union(*rows))):
        raise InputError(f"the matrix {name} has a score that is not a finite number.")
    fractions = {value: exact(value) for value in values}
    scores = (dict(zip(letters, map(fractions.__getitem__, row), strict=True)) for row in rows)
    return Matrix(name, dict(zip(letters, scores, strict=True)))


def _lines(source: Source, keep_case: bool) -> Iterator[tuple[str, list[str]]]:
    for first, text in source:
        if source.characters > LARGEST_MATRIX_FILE:
            raise LimitError(f"{source.name}: a matrix may have at most {LARGEST_MATRIX_FILE:,} characters.")
        for line, words in enumerate(map(str.split, (text if keep_case else text.upper()).split("\n")), first):
            if words and not words[0].startswith("#"):
                yield source.location(line), words


def _scores(source: Source, keep_case: bool) -> dict[str, dict[str, Fraction]]:
    """Biopython's own reader would fill a short row with zeros."""
    lines = _lines(source, keep_case)
    location, letters = next(lines, (source.name, []))
    if not letters or any(len(letter) > 1 for letter in letters) or len(set(letters)) < len(letters):
        raise InputError(f"{location}: a matrix starts with a line of its letters, each once and apart, as in A C G T.")
    scores: dict[str, dict[str, Fraction]] = {}
    for location, (letter, *words) in lines:
        if letter not in letters or letter in scores:
            raise InputError(
                f"{location}: a row of the matrix starts with {letter!r}, and not with a new one of its letters."
            )
        if len(words) != len(letters):
            raise InputError(
                f"{location}: the matrix has {len(letters)} letters, but this row has {len(words)} scores."
            )
        scores[letter] = {other: _number(word, location) for other, word in zip(letters, words, strict=True)}
    if missing := [letter for letter in letters if letter not in scores]:
        raise InputError(f"{source.name}: the matrix has no row for {missing[0]!r}. Is the file whole?")
    return scores


def _number(word: str, location: str) -> Fraction:
    try:
        if isfinite(number := float(word)):
            return exact(number)
    except ValueError:
        pass
    raise InputError(f"{location}: {word!r} in the matrix is not a number.")
