"""The motif state of `gotoh-reference`: every partial match, stepped column by column.

It is slow and plain on purpose, and shares no code with the automaton of the native solver that it checks.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from strlcs_cli.model import Constraint, Form, Motif


class Letter(NamedTuple):
    """One row's half of a column."""

    letter: str
    is_first: bool
    is_last: bool


class Progress(NamedTuple):
    """One row has matched the places of a form before `place`, with this many mismatches."""

    form: int
    place: int
    mismatches: int


class MotifState(NamedTuple):
    is_conserved: bool = False
    partial_matches: frozenset[tuple[Progress, Progress]] = frozenset()
    """The progress in X and in Y of each match. The two rows may spell a substring in different ways."""


def after_gap(constraint: Constraint, state: MotifState) -> MotifState:
    """A gap ends every partial match of a substring, and none of a subsequence."""
    return MotifState(state.is_conserved) if constraint.kind.endswith("substring") else state


def after_pair(constraint: Constraint, state: MotifState, a: Letter, b: Letter, mismatches: int) -> MotifState:
    """The state after a column that pairs `a` of X with `b` of Y."""
    if state.is_conserved:
        return state
    kind, motif = constraint
    allowed = mismatches if kind == "include_substring" else 0
    matches: set[tuple[Progress, Progress]] = set()
    for in_x, in_y in [*state.partial_matches, *product(_starts(motif, a), _starts(motif, b))]:
        for next_x, next_y in product(_extend(motif, in_x, a, allowed), _extend(motif, in_y, b, allowed)):
            # In a subsequence, both letters of a column fill the same place.
            if kind.endswith("substring") or next_x == next_y:
                matches.add((next_x, next_y))
    if any(_is_complete(motif, in_x, a) and _is_complete(motif, in_y, b) for in_x, in_y in matches):
        return MotifState(is_conserved=True)
    if kind.endswith("subsequence"):  # it may also skip this column
        matches |= state.partial_matches
    return MotifState(partial_matches=frozenset(matches))


def _starts(motif: Motif, at: Letter) -> Iterator[Progress]:
    for number, form in enumerate(motif.forms):
        if at.is_first or not form.at_start:
            yield Progress(number, place=0, mismatches=0)


def _extend(motif: Motif, progress: Progress, by: Letter, allowed: int) -> Iterator[Progress]:
    """The letter fills the next place, or a later one if all the places in between are optional."""
    form = motif.forms[progress.form]
    for place in range(progress.place, len(form.places)):
        mismatches = progress.mismatches + (by.letter not in form.places[place])
        if mismatches <= allowed:
            yield Progress(progress.form, place + 1, mismatches)
        if not _is_optional(form, place):
            break


def _is_complete(motif: Motif, progress: Progress, at: Letter) -> bool:
    form = motif.forms[progress.form]
    rest_is_optional = all(_is_optional(form, place) for place in range(progress.place, len(form.places)))
    return rest_is_optional and (at.is_last or not form.at_end)


def _is_optional(form: Form, place: int) -> bool:
    return bool(form.optional & (1 << place))
