"""A lopsided pair needs only the start of its longer sequence.

Once a prefix of the longer holds all of the shorter as a subsequence, it holds every common subsequence. For the
split, that prefix is followed by the next window of P and then by room for the shorter once more. Any later window
has no better prefix or suffix than that one, and loses the tie to it.
"""

from msgspec.structs import replace

from strlcs_cli.solvers import EncodedSequence, Problem, Settings, Solution

FEWEST_CROPPED_CELLS = 1 << 22


def cropped(problem: Problem, settings: Settings, p: str = "") -> Problem:
    """A problem with the longer sequence cut short, which has the same optimum and, for this P, the same split."""
    x, y = problem.x, problem.y
    short, long = (x, y) if len(x.text) < len(y.text) else (y, x)
    pays = len(x.text) * len(y.text) >= FEWEST_CROPPED_CELLS and len(long.text) >= 4 * len(short.text)
    if not (pays and settings.routes.cropping):
        return problem
    shared = short.text.translate({ord(letter): None for letter in set(short.text) if letter not in long.text})
    try:
        stop = _after(shared, long.text, 0)
        if p:
            stop = long.text.index(p, stop) + len(p) if problem.motifs.anchored else _after(p, long.text, stop)
            stop = _after(shared, long.text, stop)
    except ValueError:
        return problem
    start = EncodedSequence(long.text[:stop], long.symbols, long.is_y)
    return replace(problem, y=start) if long is y else replace(problem, x=start)


def _after(letters: str, text: str, at: int) -> int:
    """Where the greedy match of `letters` in text[at:] ends. Raises ValueError if there is none."""
    for letter in letters:
        at = text.index(letter, at) + 1
    return at


def uncropped(solution: Solution, part: Problem, whole: Problem) -> Solution:
    if solution.steps is None or part is whole:
        return solution
    rest = "D" * (len(whole.x.text) - len(part.x.text)) + "I" * (len(whole.y.text) - len(part.y.text))
    return replace(solution, steps=solution.steps + rest)
