"""What shared words say about a long pair: roughly where its alignment runs, and how much it must lose.

Each sequence is cut into seeds, which are words long enough to be rare by chance.
"""

from itertools import pairwise
from math import ceil, log

from strlcs_cli.kernel import Outline, locate_seeds, longest_chain, seed_losses, unpack
from strlcs_cli.solvers import Problem
from strlcs_cli.solvers.encoding import distinct_letters
from strlcs_cli.solvers.scored.scheme import Scheme

RARITY = 100  # about one seed in this many is in the other sequence by chance
ROWS_PER_CHAINED_SEED = 96
GUIDE_MARGIN = 24  # columns on either side of the chain


class Seeds:
    def __init__(self, problem: Problem, scheme: Scheme, best_pair: int) -> None:
        """`best_pair` is the highest score of a column."""
        letters = distinct_letters(problem.x.text), distinct_letters(problem.y.text)
        self._n, self._m = len(problem.x.text), len(problem.y.text)
        alphabet = 4 if problem.alphabet == "dna" else min(10, max(2, len(letters[0])))
        self.length = ceil(log(RARITY * max(self._n, self._m, 1), alphabet))
        x, y = problem.x.codes[0], problem.y.codes[0]
        self._starts_in_y = locate_seeds(x, y, self.length)

        # A seed that the other sequence lacks must take a mismatch, be split by a gap, or have a letter left unpaired.
        # One gap can do that to two seeds.
        mismatches = (scheme.pair(a, b) for a in letters[0] for b in letters[1] if a != b)
        by_mismatch = best_pair - max(mismatches, default=-scheme.open)
        price = min(by_mismatch, scheme.open, best_pair + scheme.open // 2, self.length * best_pair)
        price = max(0, min(price, 2**31 // (max(self._n, self._m) + 1)))  # so that the sums fit 32 bits
        self._x_losses = unpack(seed_losses(self._starts_in_y, price))
        self.y_losses = seed_losses(locate_seeds(y, x, self.length), price)
        """From each seed of Y on, the least by which the rest of Y falls short of `best_pair` for each letter."""

    def x_loss(self, row: int) -> int:
        """The same for the letters of X below this row."""
        seed = -(-row // self.length)
        return self._x_losses[seed] if seed < len(self._x_losses) else 0

    def guide(self) -> Outline:
        """A narrow band from corner to corner, along the longest chain of seeds that Y has exactly once."""
        chain = unpack(longest_chain(self._starts_in_y, max(1, ROWS_PER_CHAINED_SEED // self.length)))
        starts = unpack(self._starts_in_y)
        corners = [(0, 0), *((seed * self.length, starts[seed]) for seed in chain if seed), (self._n, self._m)]
        return [
            (bottom, range(max(0, left - GUIDE_MARGIN), min(self._m, right + GUIDE_MARGIN) + 1))
            for (_, left), (bottom, right) in pairwise(corners)
        ]
