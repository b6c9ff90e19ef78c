"""Each constraint as a small automaton, and all of them as one."""

from collections.abc import Callable
from functools import lru_cache
from math import log10
from typing import NamedTuple

from strlcs_cli.errors import LimitError
from strlcs_cli.model import Constraint
from strlcs_cli.motifs.scanner import FOUND, scanner_for

MOST_STATES = 100_000


class Automaton(NamedTuple):
    """Reads Z. `step` returns None for a letter that breaks the constraint for good."""

    start: int
    step: Callable[[int, str], int | None]
    accepts: Callable[[int], bool]


def automaton_for(constraint: Constraint) -> Automaton:
    scanner = scanner_for(constraint.motif, constraint.kind.endswith("subsequence"))
    if constraint.kind.startswith("include"):
        return Automaton(scanner.start, scanner.step, scanner.is_found)

    def step(state: int, letter: str) -> int | None:
        return None if (after := scanner.step(state, letter)) == FOUND else after

    return Automaton(scanner.start, step, lambda state: not scanner.is_found(state))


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
    for constraint in sorted(dict.fromkeys(constraints), key=lambda each: each.kind):
        larger = _multiply(product, automaton_for(constraint), letters)
        if larger is None:
            digits = round(sum(log10(len(each.motif.chains[0].places) + 1) for each in constraints))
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
    pairs, numbers, transitions = [(0, factor.start)], {(0, factor.start): 0}, []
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
