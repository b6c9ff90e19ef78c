"""Each constraint as a small automaton over the letters of the LCS, and several of them as one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

from strlcs_cli.model import Constraint
from strlcs_cli.motifs.scanner import FOUND, Scanner, scanner_for

MOST_STATES = 100_000

# The states of an anchored P that are not within it.
_NO_LETTER_YET, _WAITING, _FOUND_AT_THE_END = -2, -3, -4


@dataclass(frozen=True, eq=False)
class Automaton:
    """It starts in state 0, and has no states if no string is accepted. Every state can still lead to acceptance."""

    transitions: list[list[tuple[int, ...]]]
    """[state][letter]: the next states. Only an anchored P gives a choice, of where it starts."""
    accepting: list[bool]
    rigid: list[bool]
    """Within an anchored P, no letter of X or Y may be skipped."""
    labels: list[int]
    """For one constraint, its scanner's state."""


class _Rule(NamedTuple):
    start: int
    step: Callable[[int, int], Iterable[int]]
    accepts: Callable[[int], bool]
    is_rigid: Callable[[int], bool]


@lru_cache(maxsize=256)
def automaton_for(constraint: Constraint, anchored: bool, letters: str) -> Automaton | None:
    """None if it has too many states."""
    return _explore(_rule_for(constraint, anchored, letters), len(letters))


def _rule_for(constraint: Constraint, anchored: bool, letters: str) -> _Rule:
    scanner = scanner_for(constraint.motif, constraint.kind.endswith("subsequence"))
    if anchored and constraint.kind == "include_substring":
        return _anchored_rule(scanner, letters)
    is_wanted = constraint.kind.startswith("include")

    def step(state: int, letter: int) -> tuple[int, ...]:
        after = scanner.step(state, letters[letter])
        return (after,) if is_wanted or after != FOUND else ()

    return _Rule(scanner.start, step, lambda state: scanner.is_found(state) == is_wanted, lambda _: False)


def _anchored_rule(scanner: Scanner, letters: str) -> _Rule:
    def step(state: int, letter: int) -> list[int]:
        if state in (FOUND, _FOUND_AT_THE_END):
            return [FOUND] * (state == FOUND)
        active = {_NO_LETTER_YET: scanner.start, _WAITING: scanner.past_the_start(scanner.start)}.get(state, state)
        moved = scanner.move(active, letters[letter])
        ends = [_FOUND_AT_THE_END] * (moved != FOUND and scanner.is_found(moved))
        return [_WAITING] * (state < 0) + [moved] * bool(moved) + ends

    return _Rule(_NO_LETTER_YET, step, lambda state: state in (FOUND, _FOUND_AT_THE_END), lambda state: state >= 0)


@lru_cache(maxsize=16)
def product_automaton(constraints: tuple[Constraint, ...], anchored: bool, letters: str) -> Automaton | None:
    """The states that these letters can reach, and from which they can meet every constraint. None if too many."""
    product: Automaton | None = Automaton([[(0,)] * len(letters)], [True], [False], [0])
    # Exclusions first, and a trim after each factor, keep the products on the way small.
    for constraint in sorted(constraints, key=lambda each: each.kind):
        if product and product.accepting:
            product = _multiply(product, _rule_for(constraint, anchored, letters), len(letters))
    return product


def _multiply(a: Automaton, b: _Rule, letters: int) -> Automaton | None:
    """A pair of states is one number. Only those of `b` are made that the product reaches."""
    size, step_b = len(a.accepting), cache(b.step)

    def step(pair: int, letter: int) -> list[int]:
        return [t * size + s for s in a.transitions[pair % size][letter] for t in step_b(pair // size, letter)]

    def accepts(pair: int) -> bool:
        return a.accepting[pair % size] and b.accepts(pair // size)

    return _explore(
        _Rule(b.start * size, step, accepts, lambda pair: a.rigid[pair % size] or b.is_rigid(pair // size)), letters
    )


def _explore(rule: _Rule, letters: int) -> Automaton | None:
    labels, numbers, transitions = [rule.start], {rule.start: 0}, []
    for label in labels:
        row = [rule.step(label, letter) for letter in range(letters)]
        for targets in row:
            for target in targets:
                if target not in numbers:
                    numbers[target] = len(labels)
                    labels.append(target)
        if len(labels) > MOST_STATES:
            return None
        transitions.append(row)

    # Rigid states come last, as the kernel wants them.
    useful = _leading_to(list(filter(rule.accepts, labels)), labels, transitions)
    kept = sorted((label for label in labels if label in useful), key=rule.is_rigid)
    new = {label: number for number, label in enumerate(kept)}
    rows = (transitions[numbers[label]] for label in kept)
    renumbered = [[tuple([new[each] for each in targets if each in new]) for targets in row] for row in rows]
    return Automaton(renumbered, list(map(rule.accepts, kept)), list(map(rule.is_rigid, kept)), kept)


def _leading_to(goals: list[int], labels: list[int], transitions: list[list[Iterable[int]]]) -> set[int]:
    sources: dict[int, list[int]] = {label: [] for label in labels}
    for label, row in zip(labels, transitions, strict=True):
        for target in set().union(*row):
            sources[target].append(label)
    useful = set(goals)
    for label in goals:
        found = [source for source in sources[label] if source not in useful]
        useful.update(found)
        goals += found
    return useful
