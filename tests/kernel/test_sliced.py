"""The kernel slices a wide row that goes a long way down. Asking for eight rows keeps it from that."""

import random

import pytest

from strlcs_cli.kernel import BLOCK, Rows, pack
from strlcs_cli.solvers import EncodedSequence, MotifSet, Problem, Settings
from strlcs_cli.solvers.cubic.tables import Tables

from sequences import SHAPES, letters
from twin import bit_rows

PLACES = {
    "one layer": [""],
    "plain": "ACGTTGCAAGCT",
    "degenerate": ["AC", "G", "ACGT", "T", "N", "CT"],
    "wide gaps": ["ACG", "N", "ACGT", "A"],  # a layer that avoids only N leaves the one below it thousands behind
}


def table_for(x, y, places):
    sides = EncodedSequence(x, "ACGTN", is_y=False), EncodedSequence(y, "ACGTN", is_y=True)
    return Tables(Problem(*sides, MotifSet(), "dna"), tuple(map(frozenset, places)), Settings()).forward


def unsliced(kernel, table, row, stop, first_block, blocks):
    data = kernel.advance(table, row, pack([row.position] * 7 + [stop]), first_block, blocks)
    return Rows(data[len(data) // 8 * 7 :], pack([stop]), first_block, blocks, table.layers)


@pytest.mark.parametrize("places", PLACES)
@pytest.mark.parametrize("shape", ["close", "unrelated", "insertion", "repeats", "one letter"])
def test_sliced_rows_are_those_of_the_plain_kernel(each_kernel, shape, places):
    rng = random.Random(f"{shape} {places}")
    x, y = SHAPES[shape](rng, letters(rng, 70_000))
    direction, most = table_for(x, y, PLACES[places]), min(70, len(y) // BLOCK)
    row = unsliced(each_kernel, direction.table, direction.origin, 6000, 0, most)
    for blocks in 5, 14, 31, 32, 33, *rng.choices(range(5, 64), k=5), 65:
        stop, first = row.position + rng.choice([128, 300, 512]), min(row.first_block + rng.randint(0, 1), most - 65)
        expected = unsliced(each_kernel, direction.table, row, stop, first, blocks)
        assert each_kernel.advance(direction.table, row, pack([stop]), first, blocks) == expected.data
        row = expected


@pytest.mark.parametrize("gap", [31, 32, 500, 540, 1023, 1024, 1600, 2047, 2048, 2100])
def test_a_gap_may_close_or_widen_in_every_row_and_column(each_kernel, gap):
    """Letters C widen the gap between a layer that avoids C and one that avoids A, and letters A close it."""
    for letter in "AC":
        text = "C" * gap + letter * 1100
        direction = table_for(text, text + "G" * 32 * BLOCK, "CA")
        row = unsliced(each_kernel, direction.table, direction.origin, gap, 0, 32)
        for stop in gap + 512, gap + 1024:
            expected = unsliced(each_kernel, direction.table, row, stop, 0, 32)
            assert each_kernel.advance(direction.table, row, pack([stop]), 0, 32) == expected.data
            row = expected


def test_sliced_rows_are_those_of_the_twin(each_kernel):
    rng = random.Random(0)
    direction = table_for(letters(rng, 130), letters(rng, 5 * BLOCK), ["A", "CG", "T"])
    arguments = direction.table, direction.origin, pack([130]), 0, 5
    assert each_kernel.advance(*arguments) == bit_rows.advance(*arguments)
