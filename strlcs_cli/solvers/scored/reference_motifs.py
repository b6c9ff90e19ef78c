"""The motif state of `gotoh-reference`: every partial match, stepped column by column.

It is slow and plain on purpose, and shares no code with the automaton of the native solver that it checks.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from strlcs_cli.model import Constraint, Form, Motif


class Half(NamedTuple):
    """One row's half of a column."""

    letter: str
    """Empty for a gap."""
    at_start: bool
    """No letter of this sequence comes before the column."""
    rest: str
    """The letters of this sequence after the column, up to two."""


class Progress(NamedTuple):
    """One row has matched the places of a form before `place`, with this many mismatches."""

    form: int
    place: int
    mismatches: int


class MotifState(NamedTuple):
    is_conserved: bool = False
    partial_matches: frozenset[tuple[Progress, Progress]] = frozenset()
    """The progress in X and in Y of each match. The two rows may spell a substring in different ways."""


def after_column(constraint: Constraint, state: MotifState, a: Half, b: Half, mismatches: int) -> MotifState:
    kind, motif = constraint
    if state.is_conserved:
        return state
    matches: set[tuple[Progress, Progress]] = set()
    for in_x, in_y in [*state.partial_matches, *product(_starts(motif, a), _starts(motif, b))]:
        matches.update(_extend_both(constraint, in_x, in_y, a, b, mismatches if kind == "include_substring" else 0))
    if any(_is_complete(motif, in_x, a) and _is_complete(motif, in_y, b) for in_x, in_y in matches):
        return MotifState(is_conserved=True)
    if kind.endswith("subsequence"):  # it may also skip this column
        matches |= state.partial_matches
    return MotifState(partial_matches=frozenset(matches))


def _starts(motif: Motif, half: Half) -> Iterator[Progress]:
    for number, form in enumerate(motif.forms):
        if half.at_start or not form.at_start:
            yield Progress(number, place=0, mismatches=0)


def _extend_both(
    constraint: Constraint, in_x: Progress, in_y: Progress, a: Half, b: Half, allowed: int
) -> Iterator[tuple[Progress, Progress]]:
    kind, motif = constraint
    form, everywhere = motif.forms[in_x.form], range(max(len(form.places) for form in motif.forms))
    is_pair = bool(a.letter and b.letter)
    # The stretches of places that the column may fill. Both rows must keep to the same one.
    if kind == "include_substring" and any(form.ranges for form in motif.forms):
        fixed = [range(at, at + 1) for at in everywhere if not any(at in each for each in form.ranges)]
        stretches = [*form.ranges, *fixed * is_pair] if in_x.form == in_y.form else []
    else:
        stretches = [everywhere] if is_pair else []
    for places in stretches:
        for next_x, next_y in product(
            _extend(motif, in_x, a, places, allowed), _extend(motif, in_y, b, places, allowed)
        ):
            # In a subsequence, both letters of a column fill the same place.
            if kind.endswith("substring") or next_x == next_y:
                yield next_x, next_y


def _extend(motif: Motif, progress: Progress, half: Half, places: range, allowed: int) -> Iterator[Progress]:
    """A letter fills one of these places, and a gap waits among them. Only optional places may be passed over."""
    form = motif.forms[progress.form]
    if not half.letter:
        if progress.place <= places.stop and _are_optional(form, range(progress.place, places.start)):
            yield progress._replace(place=max(progress.place, places.start))
        return
    for place in range(max(progress.place, places.start), min(places.stop, len(form.places))):
        mismatches = progress.mismatches + (half.letter not in form.places[place])
        if mismatches <= allowed and _are_optional(form, range(progress.place, place)):
            yield Progress(progress.form, place + 1, mismatches)


def _is_complete(motif: Motif, progress: Progress, half: Half) -> bool:
    form = motif.forms[progress.form]
    ends_well = not form.at_end or half.rest in ("", form.stop_letter)
    return ends_well and _are_optional(form, range(progress.place, len(form.places)))


def _are_optional(form: Form, places: range) -> bool:
    return all(form.optional >> place & 1 for place in places)
