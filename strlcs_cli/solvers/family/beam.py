"""One beam search over a family: the tables of upper bounds that guide it, and the call of the kernel.

A pair's table holds the LCS of any two suffixes of two members. A member's table holds how many letters any suffix of
that member could add under each constraint. Which tables are made depends only on the family, so a lower memory limit
can refuse a search, but never changes its result.
"""

from array import array
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, islice
from math import comb, sqrt
from typing import NamedTuple

from strlcs_cli.kernel import (
    NOWHERE,
    SETTLED,
    BeamInput,
    CubicInput,
    Rows,
    blocks_for,
    count_up,
    layer_bytes,
    load_kernel,
    masks,
    pack,
    pair_table,
    search_family,
)
from strlcs_cli.model import NO_Q, Places
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cubic.tables import q_acceptance
from strlcs_cli.solvers.family.problem import DEAD, BestFound, Dfa, Family
from strlcs_cli.solvers.problem import alphabet_size, encode

PAIR_TABLE_BYTES, MEMBER_TABLE_BYTES = 192 << 20, 96 << 20  # the most for all tables of each kind
PAIRS_PER_MEMBER, FEWEST_PAIRS, MOST_PAIRS = 2, 21, 200  # how many pairs get a table, if they fit
MOST_MEMBER_TABLES = 10
BYTES_PER_MOVE = 48
STEEPNESS = 0.7  # see `_penalties`
NODE_LETTERS_PER_SECOND = 1e7  # beam width x letters of all members: a rough rate, to tell short searches from long


class Plan(NamedTuple):
    """Which tables a search makes, and how much memory it needs."""

    automata: list[Dfa]
    q: Places
    pairs: list[tuple[int, int]]
    measured: int
    """How many members, from the shortest on, get a table of their own."""
    table_bytes: int
    bytes_per_node: int

    def bytes_for(self, width: int) -> int:
        return self.table_bytes + width * self.bytes_per_node

    def require_memory(self, width: int, settings: Settings) -> None:
        settings.require_memory(self.bytes_for(width), "the search of this family", ", or a smaller --beam-width")


def plan_for(family: Family) -> Plan:
    members = family.members
    # The pairs' tables can avoid one Q. The shortest Q gives the tightest bound, and the kernel expects it first.
    automata = sorted(family.automata, key=lambda each: (each.is_lenient, not each.q, len(each.q)))
    q, states = automata[0].q if automata else (), sum(len(each.after) for each in automata)
    pairs, pair_bytes = affordable_pairs(members, len(q) or 1)
    member_sizes = accumulate(_member_table_bytes(len(each), states) for each in members[:MOST_MEMBER_TABLES] if states)
    member_bytes = [size for size in member_sizes if size <= MEMBER_TABLE_BYTES]
    tables = _table_bytes(family, pair_bytes, max(member_bytes, default=0))
    per_node = 4 * (len(members) + len(automata) + len(members[0])) + BYTES_PER_MOVE * family.symbols
    return Plan(automata, q, pairs, len(member_bytes), tables, per_node)


def most_bytes(family: Family, width: int) -> int:
    """Enough for any search of this family, of a window of it, or without one of its letters.

    Such a search may have met the shortest Q already, and then makes its tables for a longer one. And its members may
    be just short enough for tables that the whole family does without.
    """
    count, longest = len(family.members), len(family.members[-1])
    layers = max([1, *(len(each.q) for each in family.automata)])
    pair_bytes = min(_wanted_pairs(count) * _pair_table_bytes(longest, longest, layers), PAIR_TABLE_BYTES)
    states = sum(len(each.after) for each in family.automata)
    member_bytes = min(MOST_MEMBER_TABLES * _member_table_bytes(longest, states), MEMBER_TABLE_BYTES)
    return _table_bytes(family, pair_bytes, member_bytes) + width * plan_for(family).bytes_per_node


def _table_bytes(family: Family, of_pairs: int, of_members: int) -> int:
    return 2 * of_pairs + of_members + 2 * (len(family.letters) + 1) * sum(map(len, family.members))


def _member_table_bytes(letters: int, states: int) -> int:
    return 2 * states * (letters + 4)


def _pair_table_bytes(rows: int, columns: int, layers: int) -> int:
    return (rows + 1) * layers * max(layer_bytes(1), 4 * (columns // 16 + 1))


def _wanted_pairs(members: int) -> int:
    return min(max(PAIRS_PER_MEMBER * members, FEWEST_PAIRS), MOST_PAIRS, comb(members, 2))


def search(family: Family, width: int, to_beat: int, settings: Settings) -> BestFound:
    """Search with a beam of this width. The result has pieces only if they are longer than `to_beat`."""
    if not all(each.after for each in family.automata):
        return BestFound(None, to_beat)
    members, letters = family.members, family.letters
    automata, q, pairs, measured, *_ = plan = plan_for(family)
    plan.require_memory(width, settings)
    after, accepting, starts = _in_one_table(automata)
    beam = BeamInput(
        members=[encode(member, letters) for member in members],
        letters=len(letters),
        symbols=family.symbols,
        after=after,
        accepting=accepting,
        starts=starts,
        first_lenient=sum(not each.is_lenient for each in automata),
        q_layers=len(q) if pairs else 0,
        measured=measured,
        pairs=[(a, b, _suffix_lcs(members[a], members[b], letters, q or NO_Q)) for a, b in pairs],
        penalties=_penalties(1 << len(members[-1]).bit_length()),
        width=width,
        to_beat=to_beat,
        threads=settings.for_work_of(width * sum(map(len, members)) / NODE_LETTERS_PER_SECOND).thread_count,
    )
    found, upper_bound = search_family(beam, settings.monitor.advance)
    return BestFound(None if found is None else family.pieces_of(array("H", found)), upper_bound)


def affordable_pairs(members: Sequence[str], layers: int) -> tuple[list[tuple[int, int]], int]:
    """The pairs that get a table, and the bytes of all those tables.

    Members that are far apart in the order are taken first, since they are likely to differ most.
    """
    count, half = len(members), len(members) // 2
    rounds = ((a, (a + distance) % count) for distance in range(half, 0, -1) for a in range(count))
    wanted = _wanted_pairs(count)
    pairs, total = [], 0
    for a, b in list(dict.fromkeys((min(pair), max(pair)) for pair in islice(rounds, 2 * wanted)))[:wanted]:
        size = _pair_table_bytes(len(members[a]), len(members[b]), layers)
        if total + size <= PAIR_TABLE_BYTES:
            pairs.append((a, b))
            total += size
    return pairs, total


def _suffix_lcs(a: str, b: str, letters: str, q: Places) -> bytes:
    """The paper's whole backward table h: the LCS of any two suffixes that avoids any suffix of Q."""
    x, y, alphabet = encode(a[::-1], letters), encode(b[::-1], letters, is_y=True), alphabet_size(letters)
    _, accepts = q_acceptance(q, letters)
    table = CubicInput(x, y, masks(y, alphabet), accepts, alphabet, len(q))
    origin = Rows(bytes(len(q) * layer_bytes(0)), pack([0]), 0, 0, len(q))
    positions, blocks = count_up(0, len(a) + 1), blocks_for(len(b))
    rows = load_kernel().advance(table, origin, positions, 0, blocks)
    return pair_table(Rows(rows, positions, 0, blocks, len(q)), len(b))


def _in_one_table(automata: Sequence[Dfa]) -> tuple[bytes, bytes, bytes]:
    """The transitions, accepting states and starts of all automata, with their states numbered consecutively."""
    after, accepting, starts = array("H"), bytearray(), array("H")
    for automaton in automata:
        starts.append(start := len(accepting))
        for state, (row, accepts) in enumerate(zip(automaton.after, automaton.accepting, strict=True)):
            after.extend(NOWHERE if target == DEAD else start + target for target in row)
            accepting.append(SETTLED if accepts and set(row) == {state} else accepts)
    return after.tobytes(), bytes(accepting), starts.tobytes()


@lru_cache(maxsize=20)
def _penalties(longest: int) -> bytes:
    """The penalty for an upper bound of n letters, about exp(-2 STEEPNESS √n), in steps of an eighth of a letter.

    A node is ranked by the sum of the penalties of its bounds, so its tightest bounds count most. The scale is √n
    because lengths vary by about that much. Unlike `exp`, these operations round alike on every machine.
    """
    factors = (1 - STEEPNESS / 8 / sqrt(1 + eighths / 8) for eighths in range(8 * longest))
    return array("d", accumulate(factors, lambda penalty, factor: penalty * factor, initial=1e150)).tobytes()
