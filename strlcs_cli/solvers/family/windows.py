"""Lengthening a solution by solving one stretch of it after another again.

What comes before a window lies as far left as it can in each member, and what comes after it as far right.
Whatever fits between them, and leads each automaton from the one to the other, may take the window's place.
"""

from dataclasses import replace
from functools import cache

from strlcs_cli.solvers import Settings
from strlcs_cli.solvers.control import Muted
from strlcs_cli.solvers.family.automata import Dfa
from strlcs_cli.solvers.family.beam import search
from strlcs_cli.solvers.family.problem import Family, Pieces, leftmost_end, length_of, rightmost_start

STRIDES = 20, 32, 45, 26, 38, 60, 22, 35, 50, 29, 41, 70  # a window is two strides, so each pass has other edges
IDLE_PASSES = 3  # in a row, after which no more are tried


def refine(family: Family, pieces: Pieces, width: int, settings: Settings) -> Pieces:
    idle = 0
    for stride in STRIDES:
        before, pieces = length_of(pieces), _one_pass(family, pieces, stride, width, settings)
        if (idle := idle + 1 if length_of(pieces) == before else 0) == IDLE_PASSES:
            break
    return pieces


def _one_pass(family: Family, pieces: Pieces, stride: int, width: int, settings: Settings) -> Pieces:
    parts = [pieces[at : at + stride] for at in range(0, len(pieces), stride)]
    settings.monitor.begin(f"Improving on {length_of(pieces):,} letters", len(parts))
    quiet = replace(settings, monitor=Muted(settings.monitor))
    starts, states = [0] * len(family.members), [0] * len(family.automata)
    done, window = Pieces(), Pieces()
    for part, (stops, goals) in zip(parts, _right_edges(family, parts), strict=True):
        window += part
        stretches = (member[start:stop] for member, start, stop in zip(family.members, starts, stops, strict=True))
        automata = [each for each in map(Dfa.between, family.automata, states, goals) if not each.accepts_anything]
        inner, length = family.with_members(stretches)._replace(automata=automata), length_of(window)
        if length < len(inner.members[0]):
            # An equally long answer is taken too: it may leave a later window more room.
            window = search(inner, width, length - 1, quiet).pieces or window
        left, window = window[:-stride], window[-stride:]
        done += left
        starts = [leftmost_end(left, member, start) for member, start in zip(family.members, starts, strict=True)]
        states = [
            each.read(state, family.symbols_of(left)) for each, state in zip(family.automata, states, strict=True)
        ]
        settings.monitor.advance(1)
    return done + window


def _right_edges(family: Family, parts: list[Pieces]) -> list[tuple[list[int], list[bytes]]]:
    """For each part, what the parts after it need: where they start in each member, and in which states."""
    stops, goals = list(map(len, family.members)), [each.accepting for each in family.automata]
    edges, leading_to = [], cache(Dfa.leading_to)
    for part in reversed(parts):
        edges.append((stops, goals))
        stops = [rightmost_start(part, member, stop) for member, stop in zip(family.members, stops, strict=True)]
        for symbol in reversed(family.symbols_of(part)):
            goals = [leading_to(each, marked, symbol) for each, marked in zip(family.automata, goals, strict=True)]
    return edges[::-1]
