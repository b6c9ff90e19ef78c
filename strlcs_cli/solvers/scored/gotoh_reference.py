"""Gotoh's recurrence over (i, j, state) in plain Python. The native `gotoh` must give the same scores.

A state holds every partial match of every motif, and is advanced column by column. That is slow and plain on purpose,
and shares no code with the automaton of the native solver that it checks.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

from strlcs_cli.errors import LimitError
from strlcs_cli.model import Constraint, Form, Motif
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.problem import Problem, Solution
from strlcs_cli.solvers.scored.scheme import Mode, Scheme

MOST_PAIRS = 1_000_000  # the limit on n x m, which takes about a minute without motifs


class Half(NamedTuple):
    """One row's half of a column."""

    letter: str
    """Empty for a gap."""
    at_start: bool
    """No letter of this sequence comes before the column."""
    rest: str
    """The letters of this sequence after the column, up to two."""


class RowMatch(NamedTuple):
    """One row has matched the places of a form before `place`, with this many mismatches."""

    form: int
    place: int
    mismatches: int


class MotifState(NamedTuple):
    is_conserved: bool = False
    partial_matches: frozenset[tuple[RowMatch, RowMatch]] = frozenset()
    """How far each partial match has come in X and in Y. The two rows may spell a substring in different ways."""


def after_column(constraint: Constraint, state: MotifState, a: Half, b: Half, mismatches: int) -> MotifState:
    kind, motif = constraint
    if state.is_conserved:
        return state
    matches: set[tuple[RowMatch, RowMatch]] = set()
    for in_x, in_y in [*state.partial_matches, *product(_starts(motif, a), _starts(motif, b))]:
        matches.update(_extend_both(constraint, in_x, in_y, a, b, mismatches if kind == "include_substring" else 0))
    if any(_is_complete(motif, in_x, a) and _is_complete(motif, in_y, b) for in_x, in_y in matches):
        return MotifState(is_conserved=True)
    if kind.endswith("subsequence"):  # it may also skip this column
        matches |= state.partial_matches
    return MotifState(partial_matches=frozenset(matches))


def _starts(motif: Motif, half: Half) -> Iterator[RowMatch]:
    for number, form in enumerate(motif.forms):
        if half.at_start or not form.at_start:
            yield RowMatch(number, place=0, mismatches=0)


def _extend_both(
    constraint: Constraint, in_x: RowMatch, in_y: RowMatch, a: Half, b: Half, allowed: int
) -> Iterator[tuple[RowMatch, RowMatch]]:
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


def _extend(motif: Motif, match: RowMatch, half: Half, places: range, allowed: int) -> Iterator[RowMatch]:
    """Advance one row's match. A letter fills one of these places, and a gap fills none of them.

    Only optional places may be skipped.
    """
    form = motif.forms[match.form]
    if not half.letter:
        if match.place <= places.stop and _are_optional(form, range(match.place, places.start)):
            yield match._replace(place=max(match.place, places.start))
        return
    for place in range(max(match.place, places.start), min(places.stop, len(form.places))):
        mismatches = match.mismatches + (half.letter not in form.places[place])
        if mismatches <= allowed and _are_optional(form, range(match.place, place)):
            yield RowMatch(match.form, place + 1, mismatches)


def _is_complete(motif: Motif, match: RowMatch, half: Half) -> bool:
    form = motif.forms[match.form]
    ends_well = not form.at_end or half.rest in ("", form.stop_letter)
    return ends_well and _are_optional(form, range(match.place, len(form.places)))


def _are_optional(form: Form, places: range) -> bool:
    return all(form.optional >> place & 1 for place in places)


class Prefix(NamedTuple):
    """An alignment that ends in one cell, as its score, its last step and the prefix before that."""

    score: int
    step: str
    before: "Prefix | None"


State = tuple[MotifState, ...]
"""One entry for each constraint."""

Best = dict[tuple[State, str], Prefix]
"""The best prefixes of one cell, by state and by last column: two letters (M), one of X (D), or one of Y (I)."""


def solve_gotoh_reference(problem: Problem, scheme: Scheme, settings: Settings) -> Solution | None:
    x, y = problem.x.text, problem.y.text
    n, m = len(x), len(y)
    if n * m > MOST_PAIRS:
        raise LimitError(f"gotoh-reference takes at most {MOST_PAIRS:,} pairs of letters. Use --algorithm gotoh.")
    constraints, is_local = problem.motifs.each, scheme.mode is Mode.LOCAL
    required = [each.kind.startswith("include") for each in constraints]

    @cache
    def next_state(state: State, a: Half, b: Half) -> State | None:
        """None if the column completes an excluded motif."""
        after = tuple(after_column(*each, a, b, scheme.mismatches) for each in zip(constraints, state, strict=True))
        return None if any(each.is_conserved > wanted for each, wanted in zip(after, required, strict=True)) else after

    def extend(before: Best, best: Best, kind: str, i: int, j: int) -> None:
        """Add a column of this kind, which ends in cell (i, j), to each of the prefixes `before` it."""
        a, b = _half(x, i, has_letter=kind != "I"), _half(y, j, has_letter=kind != "D")
        is_end_gap = j in (0, m) if kind == "D" else i in (0, n)
        for (state, last), prefix in before.items():
            if kind == "M":
                step, gain = "=" if a.letter == b.letter else "X", scheme.pair(a.letter, b.letter)
            elif is_end_gap and scheme.mode is Mode.SEMIGLOBAL:
                step, gain = kind, 0
            else:
                step, gain = kind, -scheme.extend if kind == last else -scheme.open
            if (after := next_state(state, a, b)) is not None:
                _offer(best, (after, kind), prefix, step, gain)

    above: list[Best] = []
    optimum: tuple[Prefix, int, int] | None = None
    settings.monitor.begin("Aligning", n + 1)
    for i in range(n + 1):
        row: list[Best] = [{} for _ in range(m + 1)]
        for j, best in enumerate(row):
            if i == j == 0 or is_local:
                best[(MotifState(),) * len(constraints), "M"] = Prefix(0, "", None)
            if i and j:
                extend(above[j - 1], best, "M", i, j)
            if i:
                extend(above[j], best, "D", i, j)
            if j:
                extend(row[j - 1], best, "I", i, j)
            for (state, _), prefix in best.items() if (i, j) == (n, m) or is_local else ():
                if [each.is_conserved for each in state] == required and (
                    not optimum or prefix.score > optimum[0].score
                ):
                    optimum = prefix, i, j
        above = row
        settings.monitor.advance(1)
    return optimum and _trace_back(*optimum)


def _half(text: str, stop: int, has_letter: bool) -> Half:
    """One row of a column after which `stop` letters of the sequence lie behind."""
    start = stop - has_letter
    return Half(text[start:stop], at_start=start == 0, rest=text[stop : stop + 2])


def _offer(best: Best, key: tuple[State, str], prefix: Prefix, step: str, gain: int) -> None:
    if key not in best or prefix.score + gain > best[key].score:
        best[key] = Prefix(prefix.score + gain, step, prefix)


def _trace_back(whole: Prefix, i: int, j: int) -> Solution:
    steps, prefix = [], whole
    while prefix.before:
        steps.append(prefix.step)
        i, j, prefix = i - (prefix.step != "I"), j - (prefix.step != "D"), prefix.before
    return Solution(whole.score, steps="".join(reversed(steps)), start=(i, j))
