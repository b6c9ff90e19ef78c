"""The plan of each row for the kernel: which states the row holds, and from which states above they are computed.

A row holds only the states that the letters of X can reach, and from which they can still meet every motif.
"""

from array import array
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from strlcs_cli.errors import LimitError
from strlcs_cli.kernel import look_up, pack
from strlcs_cli.solvers.scored.columns import ColumnAutomaton, ColumnState
from strlcs_cli.solvers.scored.scheme import Scheme

MOST_STATES_IN_A_ROW = 20_000

States = frozenset[ColumnState]
Profile = tuple[int | None, ...]
"""The score of pairing one position of X with each context of Y. None forbids that pair."""


class RowPlans(NamedTuple):
    plan_of_row: bytes
    """Where in `plans` each row's plan starts. Most rows share theirs with others."""
    plans: bytes
    profiles: list[Profile]
    contexts_of_y: "array[int]"
    layers: int
    """The most layers that any row has."""
    total_states: int
    """The number of states in all rows together."""
    final_layers: list[int]
    """The layers of the last row whose states meet every motif."""


class _Planner:
    """Rows far from any occurrence repeat one another, so every step here is cached."""

    def __init__(self, automaton: ColumnAutomaton, scheme: Scheme) -> None:
        self._automaton, self._scheme = automaton, scheme
        self._sets: dict[States, States] = {}
        self.plans: list[int] = []
        self.profiles: dict[Profile, int] = {}
        self.moves, self.reached = cache(self._moves), cache(self._reached)
        self.useful, self.plan = cache(self._useful), cache(self._plan)

    def unique(self, states: Iterable[ColumnState]) -> States:
        """Equal sets become one object, which the caches then compare at no cost."""
        states = frozenset(states)
        if len(states) > MOST_STATES_IN_A_ROW:
            raise LimitError(
                f"the motifs combine into more than {MOST_STATES_IN_A_ROW:,} states, which is the limit. "
                "Use fewer or shorter motifs."
            )
        return self._sets.setdefault(states, states)

    def _moves(self, state: ColumnState, context: int) -> dict[ColumnState, Profile]:
        """The states that a column of two letters can lead to, each with the scores of the columns that do."""
        a, others = self._automaton.x.contexts[context], self._automaton.y.contexts
        afters = [self._automaton.after_pair(state, a, b) for b in others]
        scores = [self._scheme.pair(a.letter, b.letter) for b in others]
        return {
            target: tuple(score if after == target else None for after, score in zip(afters, scores, strict=True))
            for target in dict.fromkeys(afters)
            if target
        }

    def _reached(self, states: States, context: int) -> States:
        """The states of the next row."""
        paired = {after for state in states for after in self.moves(state, context)}
        return self.unique(paired | {state.after_gap() for state in paired | states})

    def _useful(self, states: States, context: int, below: States) -> States:
        """The states of a row that lead to a state of the row below."""
        leaving = {
            state for state in states if state.after_gap() in below or not below.isdisjoint(self.moves(state, context))
        }
        return self.unique(state for state in states if state in leaving or state.after_gap() in leaving)

    def _plan(self, above: States, context: int, below: States) -> int:
        """Append one row's plan to `plans`, as the kernel reads it, and return where it starts."""
        sources, groups, start = _layers_of(above), _groups(below), len(self.plans)
        edges: defaultdict[ColumnState, list[int]] = defaultdict(list)
        for state in sorted(above):
            for target, profile in self.moves(state, context).items():
                if target in below:
                    edges[target] += [sources[state], self.profiles.setdefault(profile, len(self.profiles))]
        self.plans.append(len(groups))
        for group in groups:
            self.plans += [sources.get(group[0], 0) - 1, len(group)]
            for state in group:
                self.plans += [len(edges[state]) // 2, *edges[state]]
        return start


def _groups(states: States) -> list[list[ColumnState]]:
    """The states, grouped by the state that a gap leads them to. That state comes first in its group."""
    groups = defaultdict(list)
    for state in sorted(states | {state.after_gap() for state in states}):
        groups[state.after_gap()].append(state)
    return list(groups.values())


def _layers_of(states: States) -> dict[ColumnState, int]:
    """Each group has a layer for its gaps, and then one for each state."""
    slots = (slot for group in _groups(states) for slot in (None, *group))
    return {state: layer for layer, state in enumerate(slots) if state}


def plan_rows(automaton: ColumnAutomaton, scheme: Scheme, has_motifs: bool) -> RowPlans | None:
    """None if the letters of X alone rule out every alignment."""
    planner, contexts = _Planner(automaton, scheme), automaton.x.at
    rows = [planner.unique([automaton.start])]
    if has_motifs:
        for context in contexts:
            rows.append(planner.reached(rows[-1], context))
        rows[-1] = planner.unique(filter(automaton.accepts, rows[-1]))
        for i in reversed(range(len(contexts))):
            rows[i] = planner.useful(rows[i], contexts[i], rows[i + 1])
        if not rows[0]:
            return None
        plan_of_row = pack(map(planner.plan, rows, contexts, rows[1:]))
    else:
        starts = [planner.plan(rows[0], context, rows[0]) for context in range(len(automaton.x.contexts))]
        plan_of_row = look_up(contexts.tobytes(), pack(starts), len(starts), 4)
    return RowPlans(
        plan_of_row=plan_of_row,
        plans=pack(planner.plans),
        profiles=list(planner.profiles),
        contexts_of_y=automaton.y.at,
        layers=_most_layers(rows),
        total_states=sum(map(len, rows[1:])) if has_motifs else len(contexts),
        final_layers=list(_layers_of(rows[-1]).values()),
    )


def worst_case(automaton: ColumnAutomaton, scheme: Scheme) -> tuple[int, int]:
    """Upper bounds on the layers and the profiles under any subset of the motifs. The automaton must not reject."""
    planner = _Planner(automaton, scheme)
    rows = list(accumulate(automaton.x.at, planner.reached, initial=planner.unique([automaton.start])))
    sources = {(state, context) for states, context in set(zip(rows, automaton.x.at, strict=False)) for state in states}
    return _most_layers(rows), sum(len(planner.moves(*source)) for source in sources)


def _most_layers(rows: list[States]) -> int:
    return max(max(_layers_of(states).values()) for states in set(rows)) + 1
