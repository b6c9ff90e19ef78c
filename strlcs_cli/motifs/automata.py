"""Each constraint as a small automaton, and all of them as one.

A new kind of constraint is one function here, and its entry in KINDS.
"""

from collections.abc import Callable
from functools import lru_cache
from math import log10
from typing import NamedTuple

from strlcs_cli.errors import LimitError
from strlcs_cli.model import Constraint, Kind, Motif

FOUND = -1
MOST_STATES = 100_000


class Automaton(NamedTuple):
    """Reads Z from state 0. `step` returns None for a letter that breaks the constraint for good."""

    step: Callable[[int, str], int | None]
    accepts: Callable[[int], bool]


def subsequence(motif: Motif) -> Callable[[int, str], int]:
    """The state is the number of places passed so far."""

    def step(passed: int, letter: str) -> int:
        passed += letter in motif[passed]
        return FOUND if passed == len(motif) else passed

    return step


def substring(motif: Motif) -> Callable[[int, str], int]:
    """Bit p of the state says that Z ends with the first p + 1 places (shift-and)."""
    masks: dict[str, int] = {}
    for index, place in enumerate(motif):
        for letter in place:
            masks[letter] = masks.get(letter, 0) | 1 << index

    def step(prefixes: int, letter: str) -> int:
        prefixes = (prefixes << 1 | 1) & masks.get(letter, 0)
        return FOUND if prefixes.bit_length() == len(motif) else prefixes

    return step


def include(search: Callable[[int, str], int]) -> Automaton:
    return Automaton(
        lambda state, letter: FOUND if state == FOUND else search(state, letter), lambda state: state == FOUND
    )


def exclude(search: Callable[[int, str], int]) -> Automaton:
    return Automaton(lambda state, letter: None if (after := search(state, letter)) == FOUND else after, lambda _: True)


KINDS: dict[Kind, Callable[[Motif], Automaton]] = {
    "include_substring": lambda motif: include(substring(motif)),
    "exclude_subsequence": lambda motif: exclude(subsequence(motif)),
    "include_subsequence": lambda motif: include(subsequence(motif)),
    "exclude_substring": lambda motif: exclude(substring(motif)),
}


class Product(NamedTuple):
    """State 0 is the start. There are no states if no string meets the constraints."""

    transitions: list[list[int]]
    """[state][letter]: the next state, or -1."""
    accepting: list[bool]


@lru_cache(maxsize=16)
def compile_product(constraints: tuple[Constraint, ...], letters: str) -> Product:
    """The states that these letters can reach, and from which they can still meet every constraint."""
    product = Product([[0] * len(letters)], [True])
    # Exclusions first, and a trim after each factor, keep the products on the way small.
    for kind, motif in sorted(dict.fromkeys(constraints), key=lambda constraint: constraint.kind):
        larger = _multiply(product, KINDS[kind](motif), letters)
        if larger is None:
            digits = round(sum(log10(len(constraint.motif) + 1) for constraint in constraints))
            estimate = f" (about 10^{digits})" if digits > log10(MOST_STATES) else ""
            raise LimitError(
                f"the constraints combine into more than {MOST_STATES:,} states{estimate}, which is the limit. "
                "Use fewer, shorter or less degenerate motifs."
            )
        product = _trim(larger)
        if not product.accepting:
            break
    return product


def _multiply(product: Product, factor: Automaton, letters: str) -> Product | None:
    """The reachable pairs of states, or None if there are too many."""
    pairs, numbers, transitions = [(0, 0)], {(0, 0): 0}, []
    for state, factor_state in pairs:
        row = []
        for letter, after in zip(letters, product.transitions[state], strict=True):
            factor_after = None if after < 0 else factor.step(factor_state, letter)
            if factor_after is None:
                row.append(-1)
                continue
            row.append(numbers.setdefault((after, factor_after), len(pairs)))
            if row[-1] == len(pairs):
                pairs.append((after, factor_after))
        if len(pairs) > MOST_STATES:
            return None
        transitions.append(row)
    return Product(transitions, [product.accepting[a] and factor.accepts(b) for a, b in pairs])


def _trim(product: Product) -> Product:
    """Drop the states that lead to no accepting one."""
    sources: list[list[int]] = [[] for _ in product.accepting]
    for state, row in enumerate(product.transitions):
        for after in set(row) - {-1}:
            sources[after].append(state)
    queue = [state for state, accepts in enumerate(product.accepting) if accepts]
    useful = set(queue)
    for state in queue:
        found = [source for source in sources[state] if source not in useful]
        useful.update(found)
        queue += found
    numbers = {state: number for number, state in enumerate(sorted(useful))}
    return Product(
        [[numbers.get(after, -1) for after in product.transitions[state]] for state in numbers],
        [product.accepting[state] for state in numbers],
    )
