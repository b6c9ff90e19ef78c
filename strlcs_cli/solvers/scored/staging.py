"""What the kernel is to do in each row: only for the states that X's letters can reach, and can still finish from."""

from array import array
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from strlcs_cli.errors import LimitError
from strlcs_cli.kernel import load_kernel, pack
from strlcs_cli.solvers.scored.columns import ColumnAutomaton, ColumnState
from strlcs_cli.solvers.scored.scheme import Scheme

MOST_STATES_IN_A_ROW = 20_000

Live = frozenset[ColumnState]
Profile = tuple[int | None, ...]
"""For each mark of Y, the score of its pair with one letter of X; None bars it."""


class Stages(NamedTuple):
    stage_of: bytes
    stages: bytes
    profiles: list[Profile]
    marks_of_y: "array[int]"
    layers: int
    """In the row that has most."""
    work: int
    """The states of all rows together."""
    finals: list[int]
    """The layers of the last row that hold whole alignments."""


class _Stager:
    """Rows far from any occurrence repeat one another, so every step here is cached."""

    def __init__(self, automaton: ColumnAutomaton, scheme: Scheme) -> None:
        self._automaton, self._scheme = automaton, scheme
        self._sets: dict[Live, Live] = {}
        self.stages: list[int] = []
        self.profiles: dict[Profile, int] = {}
        self.moves, self.reached = cache(self._moves), cache(self._reached)
        self.useful, self.stage = cache(self._useful), cache(self._stage)

    def unique(self, states: Iterable[ColumnState]) -> Live:
        """One object for equal sets, which caches then compare at no cost."""
        live = frozenset(states)
        if len(live) > MOST_STATES_IN_A_ROW:
            raise LimitError(
                f"the motifs combine into more than {MOST_STATES_IN_A_ROW:,} states, which is the limit. "
                "Use fewer or shorter motifs."
            )
        return self._sets.setdefault(live, live)

    def _moves(self, state: ColumnState, mark: int) -> dict[ColumnState, Profile]:
        """The states that a pair can lead to, each with the pairs that do."""
        a, others = self._automaton.x.marks[mark], self._automaton.y.marks
        afters = [self._automaton.after_pair(state, a, b) for b in others]
        scores = [self._scheme.pair(a.letter, b.letter) for b in others]
        return {
            target: tuple(score if after == target else None for after, score in zip(afters, scores, strict=True))
            for target in dict.fromkeys(afters)
            if target
        }

    def _reached(self, live: Live, mark: int) -> Live:
        paired = {after for state in live for after in self.moves(state, mark)}
        return self.unique(paired | {state.after_gap() for state in paired | live})

    def _useful(self, live: Live, mark: int, below: Live) -> Live:
        leaving = {
            state for state in live if state.after_gap() in below or not below.isdisjoint(self.moves(state, mark))
        }
        return self.unique(state for state in live if state in leaving or state.after_gap() in leaving)

    def _stage(self, above: Live, mark: int, below: Live) -> int:
        """Add it to `stages`, as affine.h lays it out, and return where it starts."""
        sources, groups, start = _layers_of(above), _groups(below), len(self.stages)
        edges: defaultdict[ColumnState, list[int]] = defaultdict(list)
        for state in sorted(above):
            for target, profile in self.moves(state, mark).items():
                if target in below:
                    edges[target] += [sources[state], self.profiles.setdefault(profile, len(self.profiles))]
        self.stages.append(len(groups))
        for group in groups:
            self.stages += [sources.get(group[0], 0) - 1, len(group)]
            for state in group:
                self.stages += [len(edges[state]) // 2, *edges[state]]
        return start


def _groups(live: Live) -> list[list[ColumnState]]:
    """Each starts with the state that a gap leads its others to."""
    groups = defaultdict(list)
    for state in sorted(live | {state.after_gap() for state in live}):
        groups[state.after_gap()].append(state)
    return list(groups.values())


def _layers_of(live: Live) -> dict[ColumnState, int]:
    """Each group has a layer for its gaps, and then one for each state."""
    slots = (slot for group in _groups(live) for slot in (None, *group))
    return {state: layer for layer, state in enumerate(slots) if state}


def plan_stages(automaton: ColumnAutomaton, scheme: Scheme, has_motifs: bool) -> Stages | None:
    """None if the letters of X alone rule out every alignment."""
    stager, marks = _Stager(automaton, scheme), automaton.x.at
    rows = [stager.unique([automaton.start])]
    if has_motifs:
        for mark in marks:
            rows.append(stager.reached(rows[-1], mark))
        rows[-1] = stager.unique(filter(automaton.accepts, rows[-1]))
        for i in reversed(range(len(marks))):
            rows[i] = stager.useful(rows[i], marks[i], rows[i + 1])
        if not rows[0]:
            return None
        stage_of, work = pack(map(stager.stage, rows, marks, rows[1:])), sum(map(len, rows[1:]))
    else:
        starts = [stager.stage(rows[0], mark, rows[0]) for mark in range(len(automaton.x.marks))]
        stage_of, work = load_kernel().look_up(marks.tobytes(), pack(starts), len(starts), 4), len(marks)
    layers = max(max(_layers_of(live).values()) for live in set(rows)) + 1
    finals = list(_layers_of(rows[-1]).values())
    return Stages(stage_of, pack(stager.stages), list(stager.profiles), automaton.y.at, layers, work, finals)
