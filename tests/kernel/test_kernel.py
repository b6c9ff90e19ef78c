"""Every native backend against its Python twin, and against `cubic-reference`."""

import random
import sys
from collections import Counter
from dataclasses import replace
from itertools import product

import pytest

from strlcs_cli import StrlcsError, align, kernel, solve
from strlcs_cli.comparing import tidying
from strlcs_cli.comparing.lcs import LcsComparison
from strlcs_cli.kernel._native import KERNELS
from strlcs_cli.model import Record
from strlcs_cli.result import Constraints
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cubic import band, direction, tables
from strlcs_cli.solvers.general import state_table

import oracle
import twin
from sequences import letters, mutate


class Witness:
    """A kernel that makes each call on the twin and on every native backend, and demands one answer."""

    def __init__(self):
        self.calls = Counter()

    def __getattr__(self, name):
        def call(*arguments):
            self.calls[name] += 1
            expected = twin.ROUTINES[name](*arguments)
            for backend, native in KERNELS.items():
                assert getattr(native, name)(*arguments) == expected, f"{name} on {backend}"
            return expected

        return call


def test_every_native_routine_agrees_with_its_twin(monkeypatch):
    witness, rng = Witness(), random.Random(1)
    monkeypatch.setattr(kernel, "_kernel_named", lambda _: witness)
    x = letters(rng, 600)
    solve(x, mutate(rng, x, 0.1), include="GAT", exclude="ACG", threads=1)
    solve(x[:40], letters(rng, 2700), include="TT", exclude="RAC", anchored=True, max_memory="40K", threads=1)
    for longest_narrow in 100, 0:
        monkeypatch.setattr(state_table, "LONGEST_NARROW", longest_narrow)
        solve(x[:60], letters(rng, 70), include="CNG", exclude_substring="AT", max_memory="64K", threads=1)
        solve(x[:60], x[5:70], include=["CNG", "TR"], anchored=True, threads=1)
    with monkeypatch.context() as briefly:  # or a module that is first imported below would keep the value
        briefly.setattr(tidying, "MOST_PLACINGS", 300)
        solve(x[:400], x[:90] + x[200:230] + x[330:400], threads=1)
    monkeypatch.setattr(tables, "SHORTEST_BANDED", 0)
    monkeypatch.setattr(band, "STRIP_HEIGHT", 100)
    solve(x[:250], letters(rng, 500) + x[:250], include="CCA", exclude="GT", threads=1)
    monkeypatch.setattr(direction, "LARGEST_HELD_STRIP", 0)
    solve(x[:120], x[10:130], include="CA", exclude="GT", threads=1)
    monkeypatch.setattr(band, "LEG_HEIGHT", 30)
    solve(x[:250], mutate(rng, x[:250], 0.02), exclude_substring="GAT", threads=1)
    for options in {}, {"end_gaps": "charged", "gap_extend": 0.001}, {"gap_open": 1, "gap_extend": 2.000000001}:
        motifs = {"include": "CNG", "exclude_substring": "AT", "exclude": "TTTTT", "mismatches": 1}
        align(x[:50], letters(rng, 70) + mutate(rng, x[:50], 0.2), max_memory="1M", **motifs, **options)
    reads = [(Record("x", x[:70]), Record("y", mutate(rng, x[:70], 0.1) * n)) for n in (0, 1, 1, 2)]
    for p, anchored in ((), False), (("GAT",), False), ((x[30:36],), True):
        LcsComparison(constraints=Constraints(p, ("ACG",)), anchored=anchored).compare_quickly(reads, Settings())
    align("é猫a", "猫🧬é", alphabet="text")
    assert set(witness.calls) == {name for name in dir(KERNELS["portable"]) if not name.startswith("_")}


def edge_case(m, seed):
    rng = random.Random(m * 100 + seed)
    alphabet = ["AC", "ACGT", "ACGT", "ACDEFGHIKLMNPQRSTVWY"][seed]
    y = letters(rng, m, alphabet)
    x = mutate(rng, y[-40:], 0.2, alphabet) if seed % 2 else letters(rng, 40, alphabet)
    x, y = (y, x) if seed == 2 else (x, y)
    options = {"include": x[20:23], "exclude": letters(rng, rng.randint(4, 7), alphabet)}
    return x, y, options, solve(x, y, algorithm="cubic-reference", **options)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("m", [63, 64, 65, 255, 256, 257, 511, 512, 513, 1023, 1024, 1025, 2049])
def test_backends_agree_with_the_reference_across_edges(monkeypatch, m, seed):
    x, y, options, reference = edge_case(m, seed)
    for name, budget in product(KERNELS, ["1G", smallest_budget(x, y, options)]):
        monkeypatch.setenv("STRLCS_KERNEL", name)
        result = solve(x, y, max_memory=budget, **options)
        assert replace(result, algorithm="cubic-reference") == reference
    if reference.length is not None:
        oracle.check(result.to_dict(), x, y)


def smallest_budget(x, y, options):
    """Just enough for the masks and 16 rows, so that most rows are computed several times."""
    blocks, t = kernel.blocks_for(len(y)), len(options["exclude"])
    return 2 * 29 * (64 * blocks + t) + 16 * t * kernel.layer_bytes(blocks)


@pytest.mark.parametrize("seed", range(20))
def test_rows_agree_when_gaps_between_layers_are_wide(monkeypatch, seed):
    """Long runs of one letter open gaps past each of the tight mask's clamps, and close them again."""
    rng = random.Random(seed)
    x, y = ("".join(rng.choice("ACG") * rng.choice([1, 3, 9, 70, 140, 600]) for _ in range(40)) for _ in "xy")
    options = {"exclude": letters(rng, 5, "ACG"), "include": "AC", "length_only": True}
    expected = solve(x[:3000], y[:3000], algorithm="automaton", **options).length
    for name in KERNELS:
        monkeypatch.setenv("STRLCS_KERNEL", name)
        assert solve(x[:3000], y[:3000], **options).length == expected


def test_an_unknown_backend_is_an_error(monkeypatch):
    monkeypatch.setenv("STRLCS_KERNEL", "sse9")
    with pytest.raises(StrlcsError, match=r"sse9.*portable"):
        solve("A", "A")


def test_a_missing_kernel_is_an_error(monkeypatch):
    monkeypatch.setitem(sys.modules, "strlcs_cli.kernel._native", None)
    kernel._kernel_named.cache_clear()
    with pytest.raises(StrlcsError, match="native kernel is missing"):
        solve("A", "A")


def test_the_binding_refuses_buffers_of_the_wrong_size(each_kernel):
    with pytest.raises(ValueError, match="whole rows"):
        each_kernel.column(kernel.Rows(bytes(8), kernel.pack([0]), 0, 1, 1), 0)
