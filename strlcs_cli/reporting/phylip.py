"""The square matrix of distances, in PHYLIP's relaxed form: a name of any length, then blanks."""

import re
from array import array

from strlcs_cli.errors import InputError
from strlcs_cli.model.alphabets import UNKNOWN_LETTERS
from strlcs_cli.reporting.wording import why_infeasible
from strlcs_cli.reporting.writer import Writer
from strlcs_cli.result import AlignResult, AnyResult

LONGEST_STRICT_NAME = 10

_NOT_IN_A_TREE = re.compile(r"[^!-~]|[][():;,']")  # Newick's punctuation


class PhylipWriter(Writer[AnyResult]):
    """Expects all pairs of one file in the order 1-2, 1-3, ..., 2-3, ..., which is the matrix's upper triangle."""

    traceback = "unused"

    def start(self) -> None:
        self._distances = array("d")
        self._names = self.reference_names(_NOT_IN_A_TREE)
        if long_names := [name for name in self._names if len(name) > LONGEST_STRICT_NAME]:
            self.notices.say_once(
                f"PHYLIP's own programs, such as neighbor, refuse a name of over ten characters, as {long_names[0]} "
                "is. Shorten the ids for them, or use a program that reads relaxed PHYLIP."
            )

    def write_result(self, result: AnyResult) -> None:
        if result.reason or (result.identity is None and _needs_unknown_letters(result)):
            pair = f"{result.x.id} and {result.y.id}"
            why = why_infeasible(result) if result.reason else "They hold the motifs only with their unknown letters."
            raise InputError(f"a matrix needs every pair, but {pair} have no distance. {why}")
        alike = _share_alike(result) if isinstance(result, AlignResult) else result.identity
        self.stream.write(f"{1 - (alike or 0)}\n")  # two sequences without a known letter are not put together

    def gather(self, text: str) -> None:
        """A chunk has a distance on each line."""
        self._distances.extend(map(float, text.split()))

    def finish(self) -> None:
        count, width = len(self._names), max([LONGEST_STRICT_NAME, *map(len, self._names)])

        def distance(a: int, b: int) -> float:
            a, b = min(a, b), max(a, b)
            return 0 if a == b else self._distances[a * (2 * count - a - 1) // 2 + b - a - 1]

        self.stream.write(f"{count}\n")
        for a, name in enumerate(self._names):
            self.stream.write(name.ljust(width) + "".join(f" {distance(a, b):.6f}" for b in range(count)) + "\n")


def _needs_unknown_letters(result: AnyResult) -> bool:
    return bool(result.constraints.include_substring or result.constraints.include_subsequence)


def _share_alike(result: AlignResult) -> float:
    """The identity, unless the overlap is shorter than both sequences: unrelated ones overlap by one equal letter."""
    assert result.counts and result.alignment
    x_length, y_length = result.x.length, result.y.length
    if result.scoring.ignore_unknown:
        unknown = UNKNOWN_LETTERS[result.alphabet]
        for a, b in zip(result.alignment.x, result.alignment.y, strict=True):
            if a in unknown or b in unknown:
                x_length, y_length = x_length - (a != "-"), y_length - (b != "-")
    return min(result.identity or 0, result.counts.identities / (min(x_length, y_length) or 1))
