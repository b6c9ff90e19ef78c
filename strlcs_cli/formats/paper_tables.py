"""The paper's tables v, h, lx, ly and alpha, laid out for a reader who works an example by hand."""

from collections.abc import Iterator, Sequence

from strlcs_cli.alignment import steps_of, ungapped
from strlcs_cli.formats.view import Paint
from strlcs_cli.formats.wording import STYLES, printable
from strlcs_cli.motifs.notation import places_as_written
from strlcs_cli.result import PaperTables, Result


def paper_lines(result: Result, tables: PaperTables, paint: Paint) -> Iterator[str]:
    """An infeasible result has no rows, so its tables have only numbers along their edges."""
    x, y = _letters(result)
    q = [each for text in result.constraints.exclude_subsequence for each in places_as_written(text, result.alphabet)]
    in_v = in_h = None
    if split := result.split:
        in_v = split.k or 1, split.i - 1, split.j - 1
        in_h = split.r or 1, tables.lx[split.i - 1] + 1, tables.ly[split.j - 1] + 1

    for k, layer in enumerate(tables.v, 1):
        avoids = f" that avoids Q[1..{k}] = {''.join(q[:k])}" if q else ""
        yield from _heading(f"v(i, j, {k})", f"the LCS of X[1..i] and Y[1..j]{avoids}", paint)
        yield from _grid(layer, 0, ["", *x], ["", *y], in_v[1:] if in_v and in_v[0] == k else None, paint)
    for r, layer in enumerate(tables.h, 1):
        avoids = f" that avoids Q[{r}..{len(q)}] = {''.join(q[r - 1 :])}" if q else ""
        yield from _heading(f"h(i, j, {r})", f"the LCS of X[i..n] and Y[j..m]{avoids}", paint)
        yield from _grid(layer, 1, [*x, ""], [*y, ""], in_h[1:] if in_h and in_h[0] == r else None, paint)
    if result.constraints.include_substring:
        for name, side, letters, ends in ("lx(i)", "X[i]", x, tables.lx), ("ly(j)", "Y[j]", y, tables.ly):
            yield from _heading(name, f"where the window of P that starts at {side} ends; 0 if there is none", paint)
            yield from _list(letters, ends)
    if q and result.constraints.include_substring:
        yield from _heading(
            "\N{GREEK SMALL LETTER ALPHA}(k)", "how many letters of Q, from Q[k] on, P holds in order", paint
        )
        yield from _list(q, tables.alpha)
    if in_v and in_h and result.motif:
        (k, i, j), (r, x_next, y_next), (first, last) = in_v, in_h, result.motif.lcs
        numbers = f"{tables.v[k - 1][i][j]} + {last - first + 1} + {tables.h[r - 1][x_next - 1][y_next - 1]}"
        cells = f"v({i}, {j}, {k}) + |P| + h({x_next}, {y_next}, {r})"
        yield from _heading("The split", f"its two cells are in brackets. {cells} = {numbers} = {result.length}", paint)


def _letters(result: Result) -> tuple[list[str], list[str]]:
    if not (rows := result.alignment):
        return [""] * result.x.length, [""] * result.y.length
    steps = steps_of(rows.cigar)
    return list(ungapped(rows.x, steps, "I")), list(ungapped(rows.y, steps, "D"))


def _heading(name: str, meaning: str, paint: Paint) -> list[str]:
    return ["", f"{paint(name, 'bold')}: {printable(meaning)}"]


def _cells(items: Sequence[object], width: int) -> list[str]:
    """Each cell has a blank on either side, which a bracket can replace."""
    return [f" {printable(str(item)):>{width}} " for item in items]


def _grid(
    layer: list[list[int]], first: int, x: list[str], y: list[str], marked: tuple[int, ...] | None, paint: Paint
) -> Iterator[str]:
    """A row for each i and a column for each j, both counted from `first`."""
    width, margin = len(str(len(y))), len(str(len(x))) + 2
    for edge in filter(any, (range(first, first + len(y)), y)):
        yield " " * (margin + 1) + paint("".join(_cells(edge, width)).rstrip(), "dim")
    for i, (letter, row) in enumerate(zip(x, layer, strict=True), first):
        cells = _cells(row, width)
        if marked and marked[0] == i:
            value = f"[{row[marked[1] - first]}]"
            cells[marked[1] - first] = paint(value.rjust(width + 2), STYLES["include_substring"])
        yield paint(f"{i} {printable(letter):1}".rjust(margin), "dim") + " " + "".join(cells).rstrip()


def _list(letters: list[str], values: list[int]) -> Iterator[str]:
    width = max([len(str(len(values))), *map(len, letters)])
    lines = range(1, len(values) + 1), *([letters] if any(letters) else []), values
    return ("".join(_cells(line, width)).rstrip() for line in lines)
