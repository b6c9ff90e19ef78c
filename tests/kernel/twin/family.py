"""The twins of the routines that search a family."""

from array import array
from functools import cache

from strlcs_cli.kernel import NOWHERE, SETTLED

from twin.bit_rows import letters_of, unpack_row


def pair_table(rows, columns):
    entries = array("I")
    for row in range(len(rows.positions) // 4):
        for values in unpack_row(rows, row, columns + 16):
            for j in range(0, columns + 1, 16):
                rises = sum((values[j + bit + 1] - values[j + bit]) << bit for bit in range(16))
                entries.append(values[j] << 16 | rises)
    return entries.tobytes()


class _Beam:
    """A node is the rests, the states, and the length of its last run of joined letters."""

    def __init__(self, beam):
        self.beam, self.members = beam, ["".join(map(chr, letters_of(each))) for each in beam.members]
        self.table, self.penalties = letters_of(beam.after), array("d", beam.penalties)
        self.pairs = [(a, b, array("I", table)) for a, b, table in beam.pairs]
        self.room, self.room_here = cache(self.room), cache(self.room_here)

    def after(self, state, symbol):
        return NOWHERE if state == NOWHERE else self.table[state * self.beam.symbols + symbol]

    def room_here(self, member, rest, state, may_join):
        """The most letters that lead to acceptance, or -1. Only the very next one may be joined to what came before."""
        if state == NOWHERE or not rest:
            return 0 if state != NOWHERE and self.beam.accepting[state] else -1
        letter, best = ord(self.members[member][-rest]), self.room_here(member, rest - 1, state, False)
        for symbol in (
            range(letter, self.beam.symbols, self.beam.letters)[: 1 + may_join] if letter < self.beam.letters else ()
        ):
            if (later := self.room_here(member, rest - 1, self.after(state, symbol), True)) >= 0:
                best = max(best, later + 1)
        return best

    def room(self, member, rest, state):
        return max(self.room_here(member, each, state, True) for each in range(rest + 1))

    def rests_after(self, rests, run, letter):
        found = []
        for text, rest in zip(self.members, rests, strict=True):
            word = text[len(text) - rest - run : len(text) - rest] + chr(letter)
            at = text.find(word, len(text) - rest - run)
            found.append(len(text) - at - len(word) if at >= 0 else -1)
        return tuple(found)

    def child(self, node, symbol):
        (rests, states, run), (is_joined, letter) = node, divmod(symbol, self.beam.letters)
        after = tuple(self.after(state, symbol) for state in states)
        if is_joined and (not run or after == tuple(self.after(state, letter) for state in states)):
            return None
        found = self.rests_after(rests, run * is_joined, letter)
        if NOWHERE in after or -1 in found:
            return None
        for other in () if is_joined else range(self.beam.letters):
            fits = all(a > b for a, b in zip(self.rests_after(rests, 0, other), found, strict=True))
            detour = tuple(self.after(self.after(state, other), letter) for state in states)
            if fits and detour[: self.beam.first_lenient] == after[: self.beam.first_lenient]:
                return None
        return found, after, run * is_joined + 1

    def rate(self, node):
        """Its bound and its penalty."""
        (rests, states, _), beam = node, self.beam
        open_states = [state for state in states if beam.accepting[state] != SETTLED]
        measured = range(beam.measured)
        alone = [min([rests[at], *(self.room(at, rests[at], state) for state in open_states)]) for at in measured]
        if -1 in alone:
            return -1, 0
        under_q = sum(self.room(at, rests[at], states[0]) if beam.q_layers else rests[at] for at in measured)
        scale = (sum(alone) << 16) // under_q if under_q else 1 << 16
        layer, lengths = beam.q_layers and beam.q_layers - 1 - states[0], []
        for a, b, table in self.pairs:
            entry = table[
                (rests[a] * max(beam.q_layers, 1) + layer) * (len(self.members[b]) // 16 + 1) + rests[b] // 16
            ]
            lengths.append((entry >> 16) + (entry & (1 << rests[b] % 16) - 1).bit_count())
        penalty = 0
        for length in *lengths, *rests:  # `sum` rounds otherwise than C does
            penalty += self.penalties[length * scale >> 13]
        return min(*alone, *lengths, *rests, NOWHERE), penalty

    def accepts(self, node):
        return all(self.beam.accepting[state] for state in node[1])


def search_family(given, _listener):
    beam, best, found = _Beam(given), given.to_beat, None
    root = tuple(map(len, beam.members)), tuple(letters_of(given.starts)), 0
    level, upper_bound, length = {root: ()} if beam.rate(root)[0] > best else {}, best, 0
    while level:
        accepted = [path for node, path in level.items() if beam.accepts(node)]
        if accepted and length > best:
            best, found = length, accepted[0]
        ranked = sorted(level, key=lambda node: beam.rate(node)[1])
        upper_bound = max([upper_bound, best, *(length + beam.rate(node)[0] for node in ranked[given.width :])])
        kept, children, length = set(ranked[: given.width]), {}, length + 1
        for node, path in level.items():
            for symbol in range(given.symbols) if node in kept else ():
                if (child := beam.child(node, symbol)) and beam.rate(child)[0] >= max(best + 1 - length, 0):
                    children.setdefault(child, (*path, symbol))
        level = children
    return None if found is None else array("H", found).tobytes(), upper_bound
