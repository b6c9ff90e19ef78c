"""The steps that all LCS algorithms share, before and after they fill a table.

Before, a problem may turn out to have no solution, or to need only the start of its longer sequence. After, the
alignment is rearranged to have the fewest gaps.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress

from msgspec.structs import replace

from strlcs_cli.alignment import common_letters, nth_step, position_after
from strlcs_cli.kernel import join_gaps
from strlcs_cli.model import Algorithm, Motif, Reason
from strlcs_cli.motifs.conservation import find_in_lcs
from strlcs_cli.motifs.finding import has_letters_for, is_substring, shared_spellings
from strlcs_cli.solvers.control import Settings, is_taken
from strlcs_cli.solvers.problem import EncodedSequence, Infeasible, MotifSet, Problem, Solution, facts_of

FEWEST_CROPPED_CELLS = 1 << 22  # a smaller table is not worth cropping

# Joining gaps needs a table. A stretch whose table would be larger than this is first cut at long exact matches.
MOST_GAP_CELLS = 1 << 20


def lcs_obstacle(problem: Problem) -> Infeasible | None:
    """The reason why the problem has no solution, if one can be seen without filling a table.

    For the paper's problem the test is complete: if it finds no obstacle, there is a solution.
    """
    motifs, x, y = problem.motifs, problem.x.text, problem.y.text
    if None not in (in_x := facts_of(problem.x, motifs).obstacles):
        in_x[None] = _lacking_letters(x, motifs, "include_not_in_x")
    obstacle = in_x[None] or _lacking_letters(y, motifs, "include_not_in_y") or motifs.contradiction
    if obstacle or not motifs.anchored:
        return obstacle
    ps = [(index, each.motif.unpinned) for index, each in enumerate(motifs.each) if each.kind == "include_substring"]
    reasons: list[tuple[Reason, Callable[[Motif], bool]]] = [
        ("include_not_unbroken_in_x", lambda p: not is_substring(p, x)),
        ("include_not_unbroken_in_y", lambda p: not is_substring(p, y)),
        ("no_common_solution", lambda p: not p.spelling and not shared_spellings(p, x, y)),
    ]
    return next((Infeasible(reason, index) for reason, fails in reasons for index, p in ps if fails(p)), None)


def _lacking_letters(text: str, motifs: MotifSet, reason: Reason) -> Infeasible | None:
    for index, (kind, motif) in enumerate(motifs.each):
        if kind.startswith("include") and not has_letters_for(motif, text):
            return Infeasible(reason, index)
    return None


def feasible_spellings(problem: Problem, spellings: Iterable[str]) -> list[str]:
    """Those spellings of a degenerate P that meet no obstacle when they are used instead of P."""
    return [spelling for spelling in spellings if not lcs_obstacle(problem.with_p_as(spelling))]


def cropped(problem: Problem, settings: Settings, p: str = "") -> Problem:
    """The problem with its longer sequence cut short. It has the same optimum and, for this P, the same split.

    Once a prefix of the longer sequence contains all of the shorter one as a subsequence, it contains every common
    subsequence. To keep the split, that prefix is extended by the next match of P, and then by enough letters to
    contain the shorter sequence again. A later match of P has no better prefix or suffix than that one, and loses the
    tie to it.
    """
    x, y = problem.x, problem.y
    short, long = (x, y) if len(x.text) < len(y.text) else (y, x)
    pays = len(x.text) * len(y.text) >= FEWEST_CROPPED_CELLS and len(long.text) >= 4 * len(short.text)
    if not is_taken(settings.routes.cropping, pays=pays):
        return problem
    shared = _letters_also_in(short.text, long.text)
    try:
        stop = _end_of_greedy_match(shared, long.text, 0)
        if p:
            stop = (
                long.text.index(p, stop) + len(p)
                if problem.motifs.anchored
                else _end_of_greedy_match(p, long.text, stop)
            )
            stop = _end_of_greedy_match(shared, long.text, stop)
    except ValueError:
        return problem
    start = EncodedSequence(long.text[:stop], long.symbols, long.is_y)
    return replace(problem, y=start) if long is y else replace(problem, x=start)


def fits_twice(problem: Problem) -> bool:
    """Whether the longer sequence holds two copies of the shorter as a subsequence, but for letters it lacks."""
    short, long = sorted((problem.x.text, problem.y.text), key=len)
    with suppress(ValueError):
        return 2 * len(short) <= len(long) and _end_of_greedy_match(2 * _letters_also_in(short, long), long, 0) >= 0
    return False


def _letters_also_in(text: str, other: str) -> str:
    return text.translate({ord(letter): None for letter in set(text) if letter not in other})


def _end_of_greedy_match(letters: str, text: str, at: int) -> int:
    """Where the greedy match of `letters` in text[at:] ends. Raises ValueError if there is none."""
    for letter in letters:
        at = text.index(letter, at) + 1
    return at


def uncropped(solution: Solution, part: Problem, whole: Problem) -> Solution:
    """Extend the solution of a cropped problem with a gap over the letters that were cut off."""
    if solution.steps is None or part is whole:
        return solution
    rest = "D" * (len(whole.x.text) - len(part.x.text)) + "I" * (len(whole.y.text) - len(part.y.text))
    return replace(solution, steps=solution.steps + rest)


def with_fewest_gaps(problem: Problem, solution: Solution, algorithm: Algorithm) -> str:
    """Steps that spell the same LCS with the fewest gaps. Within a gap, the D's come before the I's.

    One LCS fits X and Y in many ways. In this one, a single insertion or deletion shows as a single gap.
    """
    steps = solution.steps or ""
    x, y = problem.x.codes[0], problem.y.codes[0]
    pinned = sorted(_pinned_steps(problem, solution, steps, algorithm), key=lambda run: run.start)
    parts, done = [], 0
    for run in [*pinned, range(len(steps), len(steps))]:
        parts.append(join_gaps(x, y, steps[done : run.start], *position_after(steps, done), MOST_GAP_CELLS))
        parts.append(steps[max(run.start, done) : run.stop])
        done = max(done, run.stop)
    return "".join(parts)


def _pinned_steps(problem: Problem, solution: Solution, steps: str, algorithm: Algorithm) -> list[range]:
    """The matches that must not move: the letter of P that the split names, and any P that is aligned without gaps."""
    ps, split = problem.motifs.ps, solution.split
    if split is None:
        lcs = common_letters(steps, problem.x.text)
        spans = (find_in_lcs(p, steps, lcs, anchored=True) for p in ps if problem.motifs.anchored)
        return [range(first := nth_step(steps, span.start, "="), first + len(span)) for span in spans if span]
    at_split = nth_step(steps, split.i - 1, "=D")
    if algorithm == "quartic":  # its split lies after P, so P ends with the last match before the split
        last = steps.rindex("=", 0, at_split + 1)
        return [range(last, last + 1)]
    is_unbroken = steps.startswith("=" * len(ps[0].places), at_split)
    return [range(at_split, at_split + (len(ps[0].places) if is_unbroken else 1))]
