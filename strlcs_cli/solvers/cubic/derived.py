"""What the cubic solver derives from one sequence alone."""

from array import array
from functools import cache, partial
from operator import add
from typing import NamedTuple

from strlcs_cli import kernel
from strlcs_cli.kernel import Rows, blocks_for, load_kernel, pack, unpack
from strlcs_cli.solvers.control import Monitor
from strlcs_cli.solvers.encoding import EncodedSequence, alphabet_size, encode

WINDOW_WORK = 1 << 27  # letters x places in one call of the kernel


class Windows(NamedTuple):
    """The greedy matches of P, 0-based."""

    ends: bytes
    """The ends table of kernel/cubic/cubic.h."""
    starts: "array[int]"
    rows_after: "array[int]"
    """How many letters follow each distinct end, in ascending order."""


class SingleSequenceBound(NamedTuple):
    """For each prefix and each suffix of a sequence, its longest subsequence that avoids Q."""

    behind: Rows
    ahead: Rows
    length: int
    longest: int
    """The bound for the whole sequence."""

    def reversed(self) -> "SingleSequenceBound":
        return SingleSequenceBound(self.ahead, self.behind, self.length, self.longest)

    def best_layer(self, letters: int) -> int:
        """The lowest layer that a longest subsequence can be in after so many letters. It never falls."""
        column = load_kernel().column
        behind, ahead = unpack(column(self.behind, letters)), unpack(column(self.ahead, self.length - letters))
        return list(map(add, behind, ahead[::-1])).index(self.longest)


def masks_of(y: EncodedSequence) -> list[bytes]:
    """For each letter the bit vector of its positions in Y, forward and backward."""
    return [kernel.masks(codes, alphabet_size(y.symbols)) for codes in y.codes]


def windows_of(sequence: EncodedSequence, p: str, anchored: bool, stop: int, monitor: Monitor) -> Windows:
    """The windows that start before `stop`."""
    motif, stride, length = encode(p, sequence.symbols), WINDOW_WORK // len(p), len(sequence.text)
    parts = []
    for start in range(0, min(stop, length), stride):
        parts.append(kernel.windows(sequence.codes[0], motif, anchored, start, min(start + stride, stop, length)))
        monitor.advance(0)
    ends, starts, rows_after = map(b"".join, zip(*parts, strict=True))
    return Windows(ends, array("i", starts), array("i", rows_after)[::-1])


def single_sequence_bound(
    sequence: EncodedSequence, q_accepts: tuple[bytes, bytes], monitor: Monitor
) -> SingleSequenceBound:
    length, alphabet = len(sequence.text), alphabet_size(sequence.symbols)
    behind, ahead = (_bound_row(*side, alphabet, monitor) for side in zip(sequence.codes, q_accepts, strict=True))
    return SingleSequenceBound(behind, ahead, length, unpack(load_kernel().column(behind, length))[-1])


def _bound_row(codes: bytes, q_accepts: bytes, alphabet: int, monitor: Monitor) -> Rows:
    length, lowest_for = len(codes) // 2, cache(partial(kernel.bound_layer, codes))  # a long Q repeats its places
    layers: list[bytes] = []
    for start in range(0, len(q_accepts), alphabet):
        lowest = lowest_for(q_accepts[start : start + alphabet])
        layers.append(load_kernel().stack_bound(lowest, layers[-1], length) if layers else lowest)
        monitor.advance(0)
    return Rows(b"".join(layers), pack([0]), 0, blocks_for(length), len(layers))
