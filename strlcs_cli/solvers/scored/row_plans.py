"""The plan of each row for the kernel: which states the row holds, and from which other states they are computed.

A row holds only the states that the letters of X above it can reach, and from which the letters below it can still meet
every motif. kernel/scored/row_plan.h describes how a plan is laid out.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from functools import cache
from itertools import accumulate, chain
from typing import NamedTuple
from weakref import WeakKeyDictionary

from strlcs_cli.errors import LimitError
from strlcs_cli.kernel import look_up, pack
from strlcs_cli.solvers.control import Monitor, PacedStage
from strlcs_cli.solvers.problem import distinct_letters, encode
from strlcs_cli.solvers.scored.columns import ColumnAutomaton, ColumnState
from strlcs_cli.solvers.scored.scheme import Mode, Scheme

MOST_STATES_IN_A_ROW = 20_000
MOST_STATES_IN_RANGES = 100_000  # about a minute of planning. A range of width w has up to w * w states.

LOOPS, FEEDS, STARTS, ACCEPTS = 1, 2, 4, 8
"""The flags of a group, as kernel/scored/scored.h describes them."""
# The layers of a row without motifs: the score that a gap would bring to the row below, and the best score.
DOWN, BEST = 0, 1

States = frozenset[ColumnState]
Profile = tuple[int | None, ...]
"""The score of one kind of step at each context of Y. None forbids the step there."""

MOST_KEPT, LARGEST_KEPT = 32, 1 << 19  # the number of cached plans for one scheme, and the most bytes of each


class RowPlans(NamedTuple):
    plan_of_row: bytes
    """For each row from 0 to n, where its plan starts in `plans`. Most rows share their plan with others."""
    plans: bytes
    profiles: list[Profile]
    contexts_of_y: "array[int]"
    layers: int
    """The most layers that any row has."""
    total_states: int
    """The number of states in all rows together."""


class _Group(NamedTuple):
    """States that differ only in their `run`, the first of which has none, and their layers in the row.

    `down` is the layer for gaps that lead to the next row. `right` is that for gaps into later groups, if any.
    """

    states: list[ColumnState]
    down: int
    right: int | None


class _Planner:
    """Works out each row's states and plan. Rows far from any occurrence are alike, so every step is cached."""

    def __init__(self, automaton: ColumnAutomaton, scheme: Scheme, report: Callable[[], None] = lambda: None) -> None:
        """`report` is called before each step that is not cached, as a single one can take a second."""
        self._automaton, self._scheme, self._report = automaton, scheme, report
        self._is_local = scheme.mode is Mode.LOCAL
        self._sets: dict[States, States] = {}
        self._states_in_ranges = 0
        self.plans: list[int] = []
        self.profiles: dict[Profile, int] = {}
        self.pairs, self.insertions, self.groups = cache(self._pairs), cache(self._insertions), cache(self._groups)
        self.reached, self.useful, self.plan = cache(self._reached), cache(self._useful), cache(self._plan)

    def close(self) -> None:
        """Delete the caches. They refer to the planner, and that cycle would keep them until a garbage collection."""
        del self.pairs, self.insertions, self.groups, self.reached, self.useful, self.plan

    def first_row(self) -> States:
        return self._with_insertions({self._automaton.start})

    def _unique(self, states: Iterable[ColumnState]) -> States:
        """Return one object for all equal sets, so that the caches can compare them by identity."""
        states = frozenset(states)
        return self._sets.setdefault(states, states)

    def _pairs(self, state: ColumnState, context: int) -> dict[ColumnState, Profile]:
        """The states that a column of two letters can lead to, each with the scores of the columns that do."""
        a, others = self._automaton.x.contexts[context], self._automaton.y.contexts
        afters = [self._automaton.after_pair(state, a, b) for b in others]
        return _profiles(afters, [self._scheme.pair(a.letter, b.letter) for b in others])

    def _insertions(self, state: ColumnState) -> dict[ColumnState, Profile]:
        """Like `_pairs`, for an unpaired letter of Y. Its score is 0 here, since the kernel adds the gap's cost."""
        afters = [self._automaton.after_gap(state, None, b) for b in self._automaton.y.contexts]
        self._states_in_ranges += bool(state.ranged)
        if self._states_in_ranges > MOST_STATES_IN_RANGES:
            raise LimitError("a motif's ranges allow too many lengths. Use narrower ones.")
        return _profiles(afters, [0] * len(afters))

    def _deletions(self, state: ColumnState, context: int) -> list[ColumnState]:
        return self._automaton.after_gap(state, self._automaton.x.contexts[context], None)

    def _with_insertions(self, states: set[ColumnState]) -> States:
        waiting = list(states)
        for state in waiting:
            waiting += self.insertions(state).keys() - states
            states |= self.insertions(state).keys()
            if len(states) > MOST_STATES_IN_A_ROW:
                raise LimitError(
                    f"the motifs combine into more than {MOST_STATES_IN_A_ROW:,} states, which is the limit. "
                    "Use fewer or shorter motifs."
                )
        return self._unique(states)

    def _reached(self, states: States, context: int) -> States:
        """The states of the next row."""
        self._report()
        afters = (chain(self.pairs(state, context), self._deletions(state, context)) for state in states)
        return self._with_insertions(set(chain.from_iterable(afters)))

    def _useful(self, states: States, context: int | None, below: States) -> States:
        """The states of a row that lead to a state of the row below, or to an end. The last row has no context."""
        self._report()
        useful = set(filter(self._automaton.accepts, states if self._is_local or context is None else ()))
        if context is not None:
            for state in states:
                if not below.isdisjoint(chain(self.pairs(state, context), self._deletions(state, context))):
                    useful.add(state)
        # Unpaired letters of Y lead to states that have no run and sort later, so decide on those first.
        for state in sorted(states, key=lambda state: (not state.run, state), reverse=True):
            if not useful.isdisjoint(self.insertions(state)):
                useful.add(state)
        return self._unique(useful)

    def _groups(self, states: States) -> list[_Group]:
        members = defaultdict(list)
        for state in sorted(states | {state.without_run() for state in states}):
            members[state.without_run()].append(state)
        groups, layer = [], 0
        for first, each in members.items():
            feeds = any(after != first and after in states for after in self.insertions(first))
            groups.append(_Group(each, layer, layer + 1 + len(each) if feeds else None))
            layer += 1 + len(each) + feeds
        return groups

    def best_layers(self, states: States) -> Iterator[tuple[int, ColumnState]]:
        for group in self.groups(states):
            yield from enumerate(group.states, group.down + 1)

    def most_layers(self, rows: Iterable[States]) -> int:
        lasts = [self.groups(states)[-1] for states in set(rows) if states]
        return 1 + max(group.right or group.down + len(group.states) for group in lasts)

    def _plan(self, above: States, context: int | None, states: States) -> int:
        """Append a row's plan to `plans`, as the kernel reads it, and return its start. Row 0 has no context."""
        self._report()
        pairs, deletions, insertions = (defaultdict[ColumnState, list[int]](list) for _ in range(3))
        if context is not None:
            for layer, state in self.best_layers(above):
                self._add_edges(pairs, layer, self.pairs(state, context) if state in above else {}, states)
            for group in self.groups(above):
                for after in self._deletions(group.states[0], context):
                    deletions[after].append(group.down)

        start = len(self.plans)
        self.plans.append(len(self.groups(states)))
        for members, _, right in self.groups(states):
            first, onwards = members[0], dict(self.insertions(members[0]))
            flags = LOOPS if onwards.pop(first, None) else 0
            if right:
                flags |= FEEDS
                self._add_edges(insertions, right, onwards, states)
            if first == self._automaton.start and (self._is_local or context is None):
                flags |= STARTS
            if self._automaton.accepts(first):
                flags |= ACCEPTS
            self.plans += [flags, len(deletions[first]), *deletions[first]]
            self.plans += [len(insertions[first]) // 2, *insertions[first], len(members)]
            for state in members:
                self.plans += [len(pairs[state]) // 2, *pairs[state]]
        return start

    def _add_edges(
        self, edges: dict[ColumnState, list[int]], source: int, steps: dict[ColumnState, Profile], targets: States
    ) -> None:
        for target, profile in steps.items():
            if target in targets:
                edges[target] += [source, self.profiles.setdefault(profile, len(self.profiles))]


def _profiles(afters: list[list[ColumnState]], scores: list[int]) -> dict[ColumnState, Profile]:
    """Turn the states after each context of Y into a profile for each state."""
    return {
        target: tuple(score if target in after else None for after, score in zip(afters, scores, strict=True))
        for target in sorted(set(chain.from_iterable(afters)))
    }


def plan_rows(automaton: ColumnAutomaton, scheme: Scheme, monitor: Monitor | None = None) -> RowPlans | None:
    """Plan all rows. None if the letters of X alone rule out every alignment."""
    stage = PacedStage(monitor or Monitor(), "Planning the motifs", 3 * len(automaton.x.at) + 1)
    with closing(_Planner(automaton, scheme, stage.report)) as planner:
        return _plan_with(planner, automaton, stage)


def _plan_with(planner: _Planner, automaton: ColumnAutomaton, stage: PacedStage) -> RowPlans | None:
    contexts, nothing = automaton.x.at, frozenset[ColumnState]()
    rows = list(accumulate(stage.through(contexts), planner.reached, initial=planner.first_row()))
    rows[-1] = planner.useful(rows[-1], None, nothing)
    for i in stage.through(range(len(contexts))[::-1]):
        rows[i] = planner.useful(rows[i], contexts[i], rows[i + 1])
    if not rows[0]:
        return None
    plan_of_row = pack(map(planner.plan, stage.through([nothing, *rows[:-1]]), [None, *contexts], rows))
    stage.report()
    return RowPlans(
        plan_of_row=plan_of_row,
        plans=pack(planner.plans),
        profiles=list(planner.profiles),
        contexts_of_y=automaton.y.at,
        layers=planner.most_layers(rows),
        total_states=sum(map(len, rows[1:])),
    )


def plan_plain_rows(x: str, y: str, scheme: Scheme) -> RowPlans:
    """The plans without motifs, where each row has one state, and uses the profile of its letter."""
    of_x, of_y = distinct_letters(x), distinct_letters(y)
    plan_of_row, plans = plain_plans(encode(x, of_x), len(of_x), scheme)
    profiles: list[Profile] = [tuple(scheme.pair(a, b) for b in of_y) for a in of_x]
    return RowPlans(plan_of_row, plans, profiles, array("H", encode(y, of_y)), 2, len(x))


def plain_plans(x_codes: bytes, alphabet: int, scheme: Scheme) -> tuple[bytes, bytes]:
    """`plan_of_row` and `plans` without motifs, for profiles that are numbered by the codes of X."""
    flags = LOOPS | ACCEPTS | (STARTS if scheme.mode is Mode.LOCAL else 0)
    plans, starts = [1, flags | STARTS, 0, 0, 1, 0], []  # row 0 has no row above it
    for code in range(alphabet):
        starts.append(len(plans))
        plans += [1, flags, 1, DOWN, 0, 1, 1, BEST, code]
    return pack([0]) + look_up(x_codes, pack(starts), alphabet, 4), pack(plans)


def worst_case(automaton: ColumnAutomaton, scheme: Scheme) -> tuple[int, int]:
    """Upper bounds on the layers and the profiles under any subset of the motifs. The automaton must not reject."""
    planner = _Planner(automaton, scheme)
    rows = list(accumulate(automaton.x.at, planner.reached, initial=planner.first_row()))
    sources = {(state, context) for states, context in set(zip(rows, automaton.x.at, strict=False)) for state in states}
    insertions = sum(len(planner.insertions(state)) - 1 for state in set().union(*rows) if state.ranged)
    return planner.most_layers(rows), max(0, insertions) + sum(len(planner.pairs(*source)) for source in sources)


# The cache of `plans_for`. A scheme's plans are freed with it.
recent_plans: WeakKeyDictionary[Scheme, dict[ColumnAutomaton, RowPlans]] = WeakKeyDictionary()


def plans_for(automaton: ColumnAutomaton, scheme: Scheme, monitor: Monitor) -> RowPlans | None:
    """Like `plan_rows`, but cached. Planning takes far longer than filling a small table, and one X needs few plans."""
    kept = recent_plans.setdefault(scheme, {})
    if plans := kept.get(automaton):
        return plans._replace(contexts_of_y=automaton.y.at)
    plans = plan_rows(automaton, scheme, monitor)
    if plans and len(plans.plans) + len(plans.plan_of_row) + 2 * len(plans.contexts_of_y) <= LARGEST_KEPT:
        if len(kept) >= MOST_KEPT:
            kept.clear()
        kept[automaton] = plans
    return plans
