"""What it means for an alignment to conserve a motif, by trying every way. It shares no code with the package."""

from itertools import combinations, product
from typing import NamedTuple

import oracle


class Element(NamedTuple):
    letters: str
    fewest: int = 1
    most: int = 1


class Pattern(NamedTuple):
    elements: tuple
    at_start: bool = False
    at_end: bool = False

    def __str__(self):
        body = "-".join(f"[{letters}]({fewest},{most})" for letters, fewest, most in self.elements)
        return ("<" if self.at_start else "") + body + (">" if self.at_end else "")

    def reverse_complement(self):
        elements = (each._replace(letters=oracle.reverse_complement(each.letters)) for each in self.elements[::-1])
        return Pattern(tuple(elements), self.at_end, self.at_start)

    def spellings(self):
        """The places of the pattern, for each choice of counts."""
        for counts in product(*(range(each.fewest, each.most + 1) for each in self.elements)):
            yield [each.letters for each, count in zip(self.elements, counts, strict=True) for _ in range(count)]


class Alignment(NamedTuple):
    """Two rows, which hold the letters of x and y from i and j on. A motif is a list of patterns to choose from."""

    x: str
    y: str
    top: str
    bottom: str
    alphabet: str
    i: int = 0
    j: int = 0

    def letters_before(self, column):
        return self.i + len(self.top[:column].replace("-", "")), self.j + len(self.bottom[:column].replace("-", ""))

    def meets(self, constraints, mismatches):
        return all(self.conserves(kind, motif, mismatches) == kind.startswith("include") for kind, motif in constraints)

    def conserves(self, kind, motif, mismatches):
        if kind.endswith("subsequence"):
            return any(self._has_subsequence(pattern) for pattern in motif)
        return any(self.sites(motif, mismatches) if kind == "include_substring" else self._gapless_sites(motif, 0))

    def sites(self, motif, allowed):
        """The mismatches of both rows, the first column and the stop, for each way to conserve a substring to keep."""
        if all(each.fewest == each.most for pattern in motif for each in pattern.elements):
            yield from self._gapless_sites(motif, allowed)
            return
        for pattern, start in product(motif, range(len(self.top))):
            for stop, in_x, in_y in self._splits(pattern.elements, start, allowed, allowed):
                if all(self._is_in_place(pattern, row, start, stop) for row in (0, 1)):
                    yield in_x + in_y, start, stop

    def _splits(self, elements, start, x_allowed, y_allowed):
        """Share out the columns from `start` on among the elements. Yields the stop and each row's mismatches."""
        if not elements:
            yield start, 0, 0
            return
        (place, fewest, most), *rest = elements
        for stop in range(start, min(len(self.top), start + 2 * most) + 1):
            rows = [row[start:stop].replace("-", "") for row in (self.top, self.bottom)]
            if all(fewest <= len(row) <= most for row in rows) and (fewest < most or stop - start == most):
                in_x, in_y = (self._mismatches([place] * len(row), row) for row in rows)
                if in_x <= x_allowed and in_y <= y_allowed:
                    for end, more_x, more_y in self._splits(rest, stop, x_allowed - in_x, y_allowed - in_y):
                        yield end, in_x + more_x, in_y + more_y

    def _gapless_sites(self, motif, allowed):
        for start, stop in combinations(range(len(self.top) + 1), 2):
            if "-" not in self.top[start:stop] + self.bottom[start:stop]:
                counts = [min(self._readings(motif, row, start, stop), default=allowed + 1) for row in (0, 1)]
                if max(counts) <= allowed:
                    yield sum(counts), start, stop

    def _readings(self, motif, row, start, stop):
        """The mismatches of each way to read one row of these columns as the motif."""
        for pattern in motif:
            for places in pattern.spellings() if self._is_in_place(pattern, row, start, stop) else ():
                if len(places) == stop - start:
                    yield self._mismatches(places, (self.top, self.bottom)[row][start:stop])

    def _has_subsequence(self, pattern):
        paired = [at for at in range(len(self.top)) if "-" not in self.top[at] + self.bottom[at]]
        return any(
            not any(self._mismatches(places, [row[at] for at in columns]) for row in (self.top, self.bottom))
            and all(self._is_in_place(pattern, row, columns[0], columns[-1] + 1) for row in (0, 1))
            for places in pattern.spellings()
            for columns in combinations(paired, len(places))
        )

    def _mismatches(self, places, letters):
        return sum(not oracle.accepts(*each, self.alphabet) for each in zip(places, letters, strict=True))

    def _is_in_place(self, pattern, row, start, stop):
        if pattern.at_start and self.letters_before(start)[row]:
            return False
        return not pattern.at_end or (self.x, self.y)[row][self.letters_before(stop)[row] :] in ("", "*")


def global_alignments(x, y, alphabet):
    return [Alignment(x, y, *rows, alphabet) for rows in oracle.alignments(x, y)]


def local_alignments(x, y, alphabet):
    def pieces(text):
        return [(start, text[start:stop]) for stop in range(len(text) + 1) for start in range(stop + 1)]

    pairs = product(pieces(x), pieces(y))
    return [Alignment(x, y, *rows, alphabet, i, j) for (i, a), (j, b) in pairs for rows in oracle.alignments(a, b)]
