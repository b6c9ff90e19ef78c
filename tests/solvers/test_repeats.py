"""`position_tied`: whether Y scores as well at another place in X."""

import random

import pytest

from strlcs_cli import align
from strlcs_cli.verify import check_result

from oracle import reverse_complement
from sequences import ENDS, letters

pytestmark = [pytest.mark.parametrize("ends", ENDS), pytest.mark.parametrize("seed", range(4))]


def pieces(seed, ends):
    """A read, and three flanks. The first or the last flank may be empty, unless that would save a charged gap."""
    rng = random.Random(seed)
    left, right = (90, 90) if ends == "charged" else (90 * (seed % 2), 90 * (seed // 2))
    return letters(rng, 60), letters(rng, left), letters(rng, 70), letters(rng, right)


def changed(read, at):
    return read[:at] + reverse_complement(read[at]) + read[at + 1 :]


def is_tied(x, y, **options):
    result = align(x, y, **options)
    assert check_result(result.to_dict())
    assert align(x, y, max_memory="40K", **options) == result
    return result.position_tied


def test_an_exact_repeat_is_tied(seed, ends):
    read, left, middle, right = pieces(seed, ends)
    x = left + read + middle + read + right
    assert is_tied(x, read, **ENDS[ends])
    assert is_tied(x, changed(read[:40] + read[42:], 20), **ENDS[ends])
    assert is_tied(x, reverse_complement(read), strand="both", **ENDS[ends])
    assert is_tied(x, read, include=read[10:20], **ENDS[ends])
    assert is_tied(left + read[:7] * 10 + right, read[:7] * 8, **ENDS[ends])


def test_a_unique_read_is_not_tied(seed, ends):
    read, left, _, right = pieces(seed, ends)
    assert not is_tied(left + read + right, read, **ENDS[ends])
    assert not is_tied(left + read + right, changed(changed(read, 0), 59), **ENDS[ends])
    assert not is_tied(read, left + read + right, **ENDS[ends])


def test_a_homopolymer_at_the_end_of_a_read_is_no_other_place(seed, ends):
    read, left, _, right = pieces(seed, ends)
    x = left + "A" * 12 + read + "T" * 12 + right
    for y in "A" * 5 + read + "T" * 5, "A" * 14 + read + "T" * 14, read[:-4] + "T" * 6, "A" * 6 + read[4:]:
        assert not is_tied(x, y, **ENDS[ends])


def test_a_near_repeat_is_not_tied(seed, ends):
    read, left, middle, right = pieces(seed, ends)
    for first, second in (read, changed(read, 30)), (changed(read, 30), read):
        assert not is_tied(left + first + middle + second + right, read, **ENDS[ends])


def test_a_copy_that_breaks_a_motif_is_no_other_place(seed, ends):
    read, left, middle, right = pieces(seed, ends)
    copies = changed(read, 15), changed(read, 45)
    for first, second in copies, copies[::-1]:
        x = left + first + middle + second + right
        assert is_tied(x, read, **ENDS[ends])
        assert not is_tied(x, read, include=read[10:22], **ENDS[ends])
        assert not is_tied(x, read, exclude_substring=read[10:22], **ENDS[ends])


@pytest.mark.parametrize("copies", [1, 2])
def test_a_tail_that_is_inserted_does_not_hide_a_repeat(seed, ends, copies):
    read, before, between, _ = pieces(seed, ends)
    result = align(before + (read + between) * copies, read + "N" * 9, **ENDS[ends])
    assert ends != "free" or "9I" in result.alignment.cigar
    assert result.position_tied == (copies == 2)


def test_a_stretch_that_y_has_twice_is_no_tie(seed, ends):
    read, flank = pieces(seed, ends)[0], "C" * 20 * (ends == "local")
    assert not is_tied(flank + read + flank, read + "N" * 200 + read, **ENDS[ends])


def test_a_read_with_wrong_ends_is_tied_only_in_a_repeat(seed, ends):
    read, left, middle, right = pieces(seed, ends)
    for first, last in zip("ACGT", "GTCA", strict=True):
        y = first + read[1:-1] + last
        assert is_tied(f"{left}N{read}N{middle}N{read}N{right}", y, **ENDS[ends])
        assert not is_tied(f"{left}N{read}N{right}", y, **ENDS[ends])
