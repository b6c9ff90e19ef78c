"""Each constraint as a finite automaton over the letters of the LCS, and the product of several such automata."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import chain
from math import inf
from typing import NamedTuple

from strlcs_cli.model import Constraint
from strlcs_cli.motifs.finding import FOUND, Scanner, scanner_for

MOST_STATES = 100_000

# The states outside an anchored P: at the start, before P, after a P that `>` pins to the end, and after the stop
# symbol that may follow such a P.
_NO_LETTER_YET, _WAITING, _FOUND_IF_LAST, _STOPPED = -2, -3, -4, -5


@dataclass(frozen=True, eq=False)
class Automaton:
    """A table of transitions. State 0 is the start.

    States that cannot reach acceptance are left out, so an automaton that accepts nothing has no states.
    """

    transitions: list[list[tuple[int, ...]]]
    """The next states, by [state][letter]. There are several only where an anchored P may start now or later."""
    accepting: list[bool]
    rigid: list[bool]
    """Whether each state lies within an anchored P, where no letter of X or Y may be skipped."""
    labels: list[int]
    """In the automaton of a single constraint, the Scanner state that each state stands for."""

    def as_lazy(self) -> "LazyAutomaton":
        transitions = self.transitions
        return LazyAutomaton(
            0, lambda state, letter: transitions[state][letter], self.accepting.__getitem__, self.rigid.__getitem__
        )


class LazyAutomaton(NamedTuple):
    """An automaton whose states are made only as they are reached."""

    start: int
    step: Callable[[int, int], Iterable[int]]
    accepts: Callable[[int], bool]
    is_rigid: Callable[[int], bool]


@lru_cache(maxsize=256)
def automaton_for(constraint: Constraint, anchored: bool, letters: str) -> Automaton | None:
    """The automaton of one constraint, or None if it has more than MOST_STATES states."""
    return _tabulate(lazy_automaton(constraint, anchored, letters), len(letters))


def lazy_automaton(constraint: Constraint, anchored: bool, letters: str) -> LazyAutomaton:
    scanner = scanner_for(constraint.motif, constraint.kind.endswith("subsequence"))
    if anchored and constraint.kind == "include_substring":
        return _anchored_automaton(scanner, letters)
    is_required = constraint.kind.startswith("include")

    def step(state: int, letter: int) -> tuple[int, ...]:
        after = scanner.read(state, letters[letter])
        return (after,) if is_required or after != FOUND else ()

    return LazyAutomaton(scanner.start, step, lambda state: scanner.is_found(state) == is_required, lambda _: False)


def _anchored_automaton(scanner: Scanner, letters: str) -> LazyAutomaton:
    outside = {_NO_LETTER_YET: scanner.start, _WAITING: scanner.past_the_start(scanner.start)}
    accepting = FOUND, _FOUND_IF_LAST, _STOPPED

    def step(state: int, letter: int) -> list[int]:
        if state == _FOUND_IF_LAST and letters[letter] == scanner.stop_letter:
            return [_STOPPED]
        if state in accepting:
            return [FOUND] if state == FOUND else []
        targets = [_WAITING] if state in outside else []
        if extended := scanner.extend(outside.get(state, state), letters[letter]):
            targets.append(extended)
        if extended != FOUND and scanner.is_found(extended):
            targets.append(_FOUND_IF_LAST)
        return targets

    return LazyAutomaton(_NO_LETTER_YET, step, lambda state: state in accepting, lambda state: state >= 0)


@lru_cache(maxsize=16)
def product_automaton(constraints: tuple[Constraint, ...], anchored: bool, letters: str) -> Automaton | None:
    """The automaton that accepts what meets every constraint, or None if it has more than MOST_STATES states."""
    product: Automaton | None = Automaton([[(0,)] * len(letters)], [True], [False], [0])
    # Taking exclusions first, and trimming after each factor, keeps the intermediate products small.
    for constraint in sorted(constraints, key=lambda each: each.kind):
        if product and product.accepting:
            product = _multiply(product, lazy_automaton(constraint, anchored, letters), len(letters))
    return product


def _multiply(a: Automaton, b: LazyAutomaton, letters: int) -> Automaton | None:
    """State s of `a` with state t of `b` is numbered t * size + s. Only reachable states of `b` are computed."""
    size, step_b = len(a.accepting), cache(b.step)

    def step(pair: int, letter: int) -> list[int]:
        return [t * size + s for s in a.transitions[pair % size][letter] for t in step_b(pair // size, letter)]

    def accepts(pair: int) -> bool:
        return a.accepting[pair % size] and b.accepts(pair // size)

    def is_rigid(pair: int) -> bool:
        return a.rigid[pair % size] or b.is_rigid(pair // size)

    return _tabulate(LazyAutomaton(b.start * size, step, accepts, is_rigid), letters)


def _tabulate(lazy: LazyAutomaton, letters: int) -> Automaton | None:
    """Build the table of transitions, with only the live states. None if more than MOST_STATES are reachable."""
    transitions: dict[int, list[Iterable[int]]] = {}

    def successors(label: int) -> Iterable[int]:
        transitions[label] = [lazy.step(label, letter) for letter in range(letters)]
        return chain.from_iterable(transitions[label])

    if (live := live_states(lazy.start, successors, lazy.accepts, MOST_STATES)) is None:
        return None
    kept = sorted(live, key=lazy.is_rigid)  # the kernel needs the rigid states last
    numbers = {label: number for number, label in enumerate(kept)}
    rows = (transitions[label] for label in kept)
    renumbered = [[tuple([numbers[each] for each in targets if each in numbers]) for targets in row] for row in rows]
    return Automaton(renumbered, list(map(lazy.accepts, kept)), list(map(lazy.is_rigid, kept)), kept)


def live_states(
    start: int, successors: Callable[[int], Iterable[int]], accepts: Callable[[int], object], most: float = inf
) -> list[int] | None:
    """The states that lie on some path from `start` to an accepting state, in breadth-first order.

    Returns None as soon as more than `most` states have been reached.
    """
    reached, sources = [start], {start: list[int]()}
    for state in reached:
        for target in dict.fromkeys(successors(state)):
            if target not in sources:
                reached.append(target)
                sources[target] = []
            sources[target].append(state)
        if len(reached) > most:
            return None
    waiting = list(filter(accepts, reached))
    live = set(waiting)
    for state in waiting:
        found = [source for source in sources[state] if source not in live]
        live.update(found)
        waiting += found
    return [state for state in reached if state in live]
