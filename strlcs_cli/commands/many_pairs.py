"""From the files and options of a batch to its pairs."""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import islice
from math import comb, perm
from typing import NamedTuple

from strlcs_cli.commands.options import BatchOptions
from strlcs_cli.errors import InputError, UsageError
from strlcs_cli.model import Record
from strlcs_cli.posing.pairing import Pair, all_pairs, crossed_pairs, pairs_with_others, zipped_pairs
from strlcs_cli.reading import ReadingOptions, load_records, open_reader


class Shard(NamedTuple):
    number: int
    total: int


class Pairs(NamedTuple):
    each: Iterator[Pair]
    expected: Callable[[], int]
    """The current estimate of how many pairs there are, for the progress bar. 0 for a pipe."""
    references: list[Record]
    """The records of X, unless they are streamed."""


def parse_shard(shard: str) -> Shard:
    match = re.fullmatch(r"(\d{1,9})/(\d{1,9})", shard)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise UsageError(f"--shard {shard}: write K/N with K from 1 to N, such as 2/8.")
    return Shard(int(match[1]), int(match[2]))


def open_pairs(
    stack: ExitStack, batch: BatchOptions, shard: Shard, reading: ReadingOptions, *, by_y: bool, holds_x: bool
) -> Pairs:
    """With `by_y`, all the pairs of one Y come together, and in one shard. Only zipped X can be streamed."""
    each, expected, references = _unsharded_pairs(stack, batch, reading, by_y, holds_x)
    if by_y:
        each = (pair for pair in each if pair.y_index % shard.total == shard.number - 1)
    else:
        each = islice(each, shard.number - 1, None, shard.total)
    return Pairs(each, lambda: expected() // shard.total, references)


def _unsharded_pairs(
    stack: ExitStack, batch: BatchOptions, reading: ReadingOptions, by_y: bool, holds_x: bool
) -> Pairs:
    is_zipped = batch.pairing == "zip"
    x_is_streamed = is_zipped and not holds_x
    held = [] if x_is_streamed else load_records(batch.x, reading, "x")
    if batch.y is None:
        if len(held) < 2 and not reading.allow_empty:
            raise InputError(f"{batch.x}: it holds one record, so no pair. Give a second file, or pass --allow-empty.")
        if by_y:
            return Pairs(pairs_with_others(held), lambda: perm(len(held), 2), held)
        return Pairs(all_pairs(held), lambda: comb(len(held), 2), held)
    xs = stack.enter_context(open_reader(batch.x, reading, "x")).records() if x_is_streamed else held
    ys = stack.enter_context(open_reader(batch.y, reading, "y"))
    if is_zipped:
        names = "standard input" if batch.x == "-" else batch.x, ys.source.name
        return Pairs(zipped_pairs(xs, ys.records(), names), ys.expected_records, held)
    return Pairs(crossed_pairs(held, ys.records()), lambda: len(held) * ys.expected_records(), held)
