"""The twins of the walk along all optimal paths."""

from array import array
from dataclasses import astuple, dataclass, replace
from functools import cache
from math import ldexp

from strlcs_cli.kernel import BLOCK, CELL_TYPES, JOIN, NOT_EXPANDED, STRIPE_BYTES, WALK_EVENT, WALK_NODE, pack, unpack

from twin.bit_rows import letters_of, unpack_layer


@dataclass(frozen=True)
class Node:
    column: int
    state: int
    length: int
    row: int
    event: int
    scale: int
    count: float


class Sweep:
    def __init__(self, given, front, bounds):
        self.given, self.bounds, self.x, self.y = given, bounds, letters_of(given.x), letters_of(given.y)
        self.row, self.first_event, self.last_rows = front.row, front.events, list(unpack(front.last_rows))
        self.nodes, self.events = [Node(*each) for each in WALK_NODE.iter_unpack(front.nodes)], []
        self.h = cache(lambda row, layer: unpack_layer(bounds[0], self.index_in(bounds[0], row), layer, len(self.y)))
        self.must_pause = False

    def index_in(self, rows, row):
        return list(unpack(rows.positions)).index(len(self.x) - row)

    def facts(self, state):
        return unpack(self.given.facts)[state * (2 + len(self.bounds)) :][: 2 + len(self.bounds)]

    def is_rigid(self, node):
        return self.facts(node.state)[1]

    def targets(self, node, letter):
        start, stop = unpack(self.given.offsets)[self.facts(node.state)[0] + letter :][:2]
        return unpack(self.given.targets)[start:stop]

    def may_finish(self, node):
        _, is_rigid, h_layer, *layers = self.facts(node.state)
        column, lanes = len(self.y) - node.column, STRIPE_BYTES // self.given.cell_bytes
        most = [self.h(self.row, h_layer)[column]]
        for rows, layer in () if is_rigid else zip(self.bounds[1:], layers, strict=True):
            cells, width = memoryview(rows.data).cast(CELL_TYPES[self.given.cell_bytes]), rows.blocks * lanes
            held = cells[(self.index_in(rows, self.row) * rows.layers + layer) * width :][:width]
            most.append(dict(enumerate(held, rows.first_block * lanes)).get(column, 0) - 1)
        return node.length + min(most) >= self.given.length

    def record(self, *event):
        if not self.given.is_recorded:
            return 0
        self.events.append(event)
        return self.first_event + len(self.events) - 1

    def merged(self, a, b):
        if a.length != b.length:
            return a if a.length > b.length else b
        a = a if a.event == b.event else replace(a, event=self.record(a.event, JOIN, b.event))
        if not self.given.is_leftmost:
            return a
        scale = max(a.scale, b.scale)
        count = ldexp(a.count, a.scale - scale) + ldexp(b.count, b.scale - scale)
        excess = 512 * (count > 2.0**512)
        return replace(a, count=ldexp(count, -excess), scale=scale + excess)

    def keep(self, node):
        alike = [at for at, each in enumerate(self.nodes) if (each.column, each.state) == (node.column, node.state)]
        for at in alike[-1:]:
            newer = self.nodes[at]
            has_other_letters = any(node.row < row <= newer.row for row in self.last_rows)
            if not (self.given.is_leftmost and newer.length == node.length and has_other_letters):
                self.nodes[at] = self.merged(newer, node)
                return
        self.nodes.append(node)

    def take_pair(self, node, letter, j):
        moved = replace(node, column=j + 1, length=node.length + 1, row=self.row)
        longer = list(filter(self.may_finish, (replace(moved, state=each) for each in self.targets(node, letter))))
        event = longer and self.record(node.event, self.row, j + 1)
        for each in longer:
            self.must_pause |= self.facts(each.state)[0] == NOT_EXPANDED
            self.keep(replace(each, event=event))
        return bool(longer)

    def sweep_row(self):
        letter, self.row = self.x[self.row], self.row + 1
        last_row, self.last_rows[letter] = self.last_rows[letter], self.row
        above, self.nodes, longest, waiting = self.nodes, [], {}, {}
        for j in range(len(self.y) + 1):
            for node in (each for each in above if each.column == j):
                if not self.is_rigid(node):
                    if node.length < longest.get(node.state, 0):
                        continue
                    longest[node.state] = node.length
                    if self.may_finish(node):
                        self.keep(node)
                if self.targets(node, letter) and not (self.given.is_leftmost and node.row < last_row):
                    waiting[node.state] = self.merged(waiting[node.state], node) if node.state in waiting else node
            for state, node in list(waiting.items()):
                stays = j < len(self.y) - self.bounds[0].first_block * BLOCK
                if stays and self.y[j] == letter:
                    stays = self.take_pair(node, letter, j) and not self.given.is_leftmost
                if not stays or self.is_rigid(node):
                    del waiting[state]


def ancestors(events, ends):
    """The numbers of the events that lead to one of the ends. `events` is a dict by number."""
    live = set(ends)
    for number, (before, row, other) in reversed(events.items()):
        if number in live:
            live |= {before, other} if row == JOIN else {before}
    return [number for number in events if number in live]


def walk(given, front, bounds, stop):
    sweep, work = Sweep(given, front, bounds), 0
    while sweep.row < stop and work + len(sweep.events) < given.max_work and not sweep.must_pause:
        work += len(sweep.nodes)
        sweep.sweep_row()
    events = dict(enumerate(sweep.events, front.events))
    numbers = {old: new for new, old in enumerate(ancestors(events, (n.event for n in sweep.nodes)), front.events)}
    kept = [(numbers.get(a, a), row, numbers.get(b, b) if row == JOIN else b) for a, row, b in map(events.get, numbers)]
    nodes = b"".join(WALK_NODE.pack(*astuple(replace(n, event=numbers.get(n.event, n.event)))) for n in sweep.nodes)
    front = front._replace(row=sweep.row, nodes=nodes, last_rows=pack(sweep.last_rows), events=front.events + len(kept))
    return front, b"".join(WALK_EVENT.pack(*each) for each in kept)


def safe_runs(history, ends, rows):
    """By the definition: the pairs that are in every path."""
    on_every_path = [set()]
    for before, row, other in list(WALK_EVENT.iter_unpack(history))[1:]:
        own = on_every_path[before]
        on_every_path.append(own & on_every_path[other] if row == JOIN else own | {(row - 1, other - 1)})
    runs = array("i")
    for i, j in sorted(set.intersection(*(on_every_path[end] for end in unpack(ends)))):
        if runs and (runs[-3] + runs[-1], runs[-2] + runs[-1]) == (i, j):
            runs[-1] += 1
        else:
            runs.extend((i, j, 1))
    return runs.tobytes()
