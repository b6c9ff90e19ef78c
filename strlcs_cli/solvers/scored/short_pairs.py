"""The route for pairs with a short Y. Many go to the kernel in one call, and are aligned without their motifs.

There are three steps. First, seeds locate most reads on a long X. Then pairs that share a sequence are scored side by
side, one in each vector lane, if knowing the score may save a traceback or some of its rows. The remaining pairs are
traced back one by one, through those rows that can still matter.
"""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import ceil, log

from strlcs_cli.errors import InputError
from strlcs_cli.kernel import (
    ALWAYS_TRACED,
    LETTER_CODES,
    NEVER_TRACED,
    GotohInput,
    Path,
    ShortPairInput,
    WordIndex,
    index_words,
    load_kernel,
)
from strlcs_cli.solvers.control import Settings, T, is_taken
from strlcs_cli.solvers.problem import (
    INDEX_BYTES_PER_LETTER,
    EncodedSequence,
    Problem,
    Solution,
    byte_codes,
    distinct_letters,
    encode,
)
from strlcs_cli.solvers.scored.row_plans import plain_plans
from strlcs_cli.solvers.scored.scheme import Mode, Scheme

LONGEST_Y = 8192
# The largest table that is filled in one call. A larger one reports its progress, and may have a band.
MOST_CELLS = 25_000_000
FEWEST_BYTES, MOST_BYTES = 1 << 21, 1 << 24  # the memory for one call of the kernel
LANE_BYTES_PER_LETTER = 64 * LETTER_CODES
LARGEST_STEP = 1000  # the largest score or cost of a column, so that the lanes' 16 bits cannot overflow
FEWEST_LANES = 4  # fewer pairs than this are quicker to score one by one
LONG_BESIDE_Y = 3  # if X is this many times as long as Y, it pays to find out which rows matter
LONGEST_SCORED_IN_LANES = 4000  # up to this length of X, lanes find a score without a traceback as quickly as seeds

RARITY = 30  # indexed words are so long that about one in this many occurs in X by chance
FEWEST_READS = 4  # for fewer reads on a short X, it is quicker to fill their tables than to index X
SMALLEST_SHARED_INDEX = 1 << 20  # bytes. A smaller one is built by each worker that needs it.


def solve_short_pairs(
    problems: Sequence[Problem], minimums: dict[int, int], scheme: Scheme, settings: Settings
) -> dict[int, Solution]:
    """The optima without motifs, by index, of the problems that suit this route. They must share an alphabet.

    `minimums` has an entry for each problem to solve: the lowest score that is to be traced back. A solution below that
    score has no steps. Its value is then exact only if the entry is NEVER_TRACED, and otherwise says only that the
    optimum is below the entry too.
    """
    if not minimums or problems[0].alphabet == "text" or not (max_bytes := bytes_allowed(settings)):
        return {}
    if not (inputs := _kernel_input(scheme, problems[0].symbols, max_bytes)):
        return {}
    longest = min(LONGEST_Y, max_bytes // LANE_BYTES_PER_LETTER)
    suited = [
        index
        for index in minimums
        if 0 < len((each := problems[index]).y.text) <= longest and each.x.text and not each.is_circle
    ]
    if not any(each.finds_ties for each in problems):
        inputs = inputs._replace(seeks_alternatives=False)
    batch = _Batch(problems, minimums, inputs, settings)
    if problems[0].alphabet == "dna" and scheme.mode is not Mode.GLOBAL and scheme.extend:
        for x, members in _grouped(suited, [each.x for each in problems]).items():
            batch.locate_by_seeds(x, members)
    batch.score_in_lanes(batch.unsolved(suited), has_spans=scheme.mode is not Mode.GLOBAL)
    batch.solve_one_by_one(batch.unsolved(suited))
    return batch.solutions


def lowest_traced(problem: Problem, is_traced: bool) -> int:
    """The lowest score for which the kernel is to trace this problem back."""
    if not is_traced:
        return NEVER_TRACED
    return ALWAYS_TRACED if problem.minimum is None else problem.minimum


def bytes_allowed(settings: Settings) -> int:
    """The memory for one call of the kernel. 0 if the limit is so tight that only a table with checkpoints fits."""
    return min(MOST_BYTES, settings.max_memory // 2) if settings.max_memory // 2 >= FEWEST_BYTES else 0


class _Batch:
    """The three steps. Each takes the indices of some problems, and solves those that it can."""

    def __init__(
        self, problems: Sequence[Problem], minimums: dict[int, int], inputs: ShortPairInput, settings: Settings
    ) -> None:
        self._problems, self._minimums, self._inputs, self._settings = problems, minimums, inputs, settings
        self._xs, self._ys = [each.x.text for each in problems], [each.y.text for each in problems]
        self._scored: dict[int, tuple[int, int, int]] = {}
        self._kernel = load_kernel()
        self.solutions: dict[int, Solution] = {}

    def unsolved(self, indices: list[int]) -> list[int]:
        return [index for index in indices if index not in self.solutions] if self.solutions else indices

    def locate_by_seeds(self, x: EncodedSequence, indices: list[int]) -> None:
        n, ys = len(x.text), self._ys
        is_short = n <= LONGEST_SCORED_IN_LANES
        reads = [
            index
            for index in indices
            if LONG_BESIDE_Y * len(ys[index]) <= n and not (is_short and self._minimums[index] == NEVER_TRACED)
        ]
        if reads and (index_of_x := word_index(x, len(reads), self._settings)):
            texts, minimums = [ys[index] for index in reads], [self._minimums[index] for index in reads]
            self._keep(
                reads, self._kernel.solve_by_seeds(self._inputs, index_of_x, texts, minimums, self._check_cancelled)
            )

    def score_in_lanes(self, indices: list[int], *, has_spans: bool) -> None:
        problems, xs, ys, minimums = self._problems, self._xs, self._ys, self._minimums
        indices = [
            index
            for index in indices
            if minimums[index] == NEVER_TRACED
            or problems[index].minimum is not None
            or (has_spans and len(xs[index]) >= LONG_BESIDE_Y * len(ys[index]))
        ]
        if len(indices) < FEWEST_LANES:
            return
        shares_y = len(set(ys)) < len(set(xs))
        lengths = list(map(len, xs if shares_y else ys))
        for members in _grouped(indices, ys if shares_y else xs).values():
            if len(members) < FEWEST_LANES:
                continue
            members.sort(key=lengths.__getitem__)
            texts = [xs[index] for index in members], [ys[index] for index in members]
            for index, scored in zip(
                members, self._kernel.score_lanes(self._inputs, *texts, shares_y, self._check_cancelled), strict=True
            ):
                if scored and scored[0] < minimums[index]:
                    self.solutions[index] = Solution(scored[0], None, None, scored[0])
                elif scored:
                    self._scored[index] = scored

    def solve_one_by_one(self, indices: list[int]) -> None:
        xs, ys, scored = self._xs, self._ys, self._scored
        indices = [index for index in indices if index in scored or len(xs[index]) * len(ys[index]) <= MOST_CELLS]
        if indices:
            indices.sort(key=lambda index: id(xs[index]))  # the kernel prepares an X once for all that follow
            texts = [xs[index] for index in indices], [ys[index] for index in indices]
            known = [self._minimums[index] for index in indices], list(map(scored.get, indices))
            self._keep(indices, self._kernel.solve_short_pairs(self._inputs, *texts, *known, self._check_cancelled))

    def _keep(self, indices: list[int], paths: Iterable[Path | None]) -> None:
        for index, path in zip(indices, paths, strict=True):
            if path:
                score, steps, start, has_equal_alternative, has_copy = path
                is_tied = has_copy and self._problems[index].finds_ties and not self._problems[index].motifs.each
                self.solutions[index] = Solution(score, None, steps, score, start, has_equal_alternative, is_tied)

    def _check_cancelled(self, _: int) -> None:
        self._settings.monitor.advance(0)


def _grouped(indices: list[int], keys: list[T]) -> dict[T, list[int]]:
    groups = defaultdict(list)
    for index in indices:
        groups[keys[index]].append(index)
    return groups


@lru_cache(maxsize=16)
def _kernel_input(scheme: Scheme, symbols: str, max_bytes: int) -> ShortPairInput | None:
    """The kernel's input for this scheme, or None if this route cannot take the scheme."""
    try:
        rows = [[scheme.pair(a, b) for b in symbols] for a in symbols]
    except InputError:  # the matrix lacks a letter, which matters only to a pair that has it
        return None
    best, costliest = max(0, *map(max, rows)), max(scheme.open, -min(map(min, rows)))
    if scheme.open < scheme.extend or max(best, costliest) > LARGEST_STEP:
        return None
    rows += [[-costliest] * len(symbols)] * (LETTER_CODES - len(symbols))  # for a lane whose X has ended
    scores = array("h", [score for row in rows for score in row + [0] * (LETTER_CODES - len(row))]).tobytes()
    plan_of_row, plans = plain_plans(encode(symbols, symbols), len(symbols), scheme)
    gotoh = GotohInput(b"", b"", plan_of_row, plans, b"", 2, scheme.mode, scheme.open, scheme.extend, bias=0)
    return ShortPairInput(byte_codes(symbols), scores, best, costliest, max_bytes, gotoh)


def word_index(x: EncodedSequence, reads: int, settings: Settings) -> WordIndex | None:
    """The index of where a nucleotide X has each of its words, or None if it does not pay yet or does not fit.

    The index is built once enough reads have asked for it, and is kept for later reads.
    """
    size = INDEX_BYTES_PER_LETTER * len(x.text)
    x.reads_without_an_index += reads
    pays = x.reads_without_an_index >= FEWEST_READS or size >= SMALLEST_SHARED_INDEX
    fits = x.has_room_for_an_index and 2 * size <= settings.max_memory * settings.shares + settings.reserved
    if not x.word_index and fits and is_taken(settings.routes.word_index, pays=pays):
        if size >= SMALLEST_SHARED_INDEX and (x.is_shared or 2 * size > settings.max_memory):
            settings.require_all_memory()
        length = ceil(log(RARITY * len(x.text), 4))
        x.word_index = WordIndex(x.text, distinct_letters(x.text), index_words(x.text, length), length)
    return x.word_index
