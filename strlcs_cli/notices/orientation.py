"""A hint that Y lies on the other strand, or is a circle that was cut elsewhere, from the words that X and Y share.

The shorter sequence is cut into seeds. Those that the longer one has in the same order form a chain, which is long if
the two line up. A chain takes a few passes over the letters, far less than any table.
"""

from math import ceil, log
from typing import NamedTuple

from strlcs_cli.compare.comparison import AnyComparison
from strlcs_cli.compare.hits import Compared
from strlcs_cli.kernel import locate_seeds, longest_chain, pack, unpack
from strlcs_cli.notices.log import Notice
from strlcs_cli.notices.optimum import fits_by_chance
from strlcs_cli.result import AlignResult, AnyResult
from strlcs_cli.solvers import Problem

RARITY = 1000  # about one seed in this many is in the other sequence by chance
LEAST_GAIN = 5  # seeds
LEAST_SHARE_CHAINED = 0.01
WORTH_REVERSING = 2  # times the chain as it is. An inverted repeat has about as long a chain on either strand.
WORTH_ROTATING = 1.125  # A circle that is cut within a ninth of its length loses little.
CLEARLY_LINED_UP = 0.9  # identity


class Chains(NamedTuple):
    """The seeds in the longest chain, on one strand."""

    linear: int
    rotated: int
    seeds: int


def may_be_turned(compared: Compared[AnyResult], comparison: AnyComparison) -> bool:
    """False where the result itself rules that out, or another notice covers it."""
    result = compared.result
    n, m = result.x.length, result.y.length
    if isinstance(result, AlignResult):
        if result.local or not result.counts or result.counts.identities >= CLEARLY_LINED_UP * (n if n < m else m):
            return False
    elif 2 * result.unconstrained_length >= CLEARLY_LINED_UP * (n + m) or fits_by_chance(result):
        return False
    return result.alphabet == "dna" and not (comparison.sequences.strand == "both" and comparison.sequences.circular)


def orientation_notices(compared: Compared[AnyResult], comparison: AnyComparison) -> list[Notice]:
    pair, result, sequences = compared.pair, compared.result, comparison.sequences
    chains = {strand: _chains(comparison.problem_behind(pair, result, strand)) for strand in ("+", "-")}
    may_rotate = not (sequences.circular or sequences.x_region or sequences.y_region)

    def at_best(each: Chains) -> int:
        return each.rotated if may_rotate or sequences.circular else each.linear

    best, other = max((chains[strand] for strand in sequences.strands), key=at_best), max(chains.values(), key=at_best)
    causes = {}
    if at_best(other) >= WORTH_REVERSING * at_best(best) + LEAST_GAIN:
        best, causes["--strand both"] = other, "on its other strand"
    if may_rotate and best.rotated >= WORTH_ROTATING * best.linear + LEAST_GAIN:
        causes["--circular"] = "from another origin"
    if not causes or at_best(best) < LEAST_SHARE_CHAINED * best.seeds:
        return []
    how = " and ".join(causes.values())
    message = (
        f"{pair.y.id} lines up far better with {pair.x.id} {how}, by the words they share. Try {' '.join(causes)}."
    )
    return [Notice(f"better lined up with Y {how}", message, is_sampled=True)]


def _chains(problem: Problem) -> Chains:
    short, long = sorted((problem.x, problem.y), key=lambda each: len(each.text))
    length = len(long.text)
    packed = locate_seeds(short.codes[0], long.codes[0], ceil(log(RARITY * max(length, 1), 4)))
    starts, chain = unpack(packed), unpack(longest_chain(packed, 1))
    if not chain:
        return Chains(0, 0, len(starts))
    pivot = chain[len(chain) // 2]  # both circles are cut here, where they surely line up
    origin = starts[pivot]
    rotated = [start if start < 0 else (start - origin) % length for start in (*starts[pivot:], *starts[:pivot])]
    return Chains(len(chain), len(unpack(longest_chain(pack(rotated), 1))), len(starts))
