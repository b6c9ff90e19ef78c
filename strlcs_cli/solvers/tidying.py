"""One LCS fits X and Y in many ways. This picks the way with the fewest gaps, so that one indel shows as one."""

from strlcs_cli.alignment import common_letters, nth_step, position_after
from strlcs_cli.kernel import join_gaps
from strlcs_cli.model import Algorithm
from strlcs_cli.motifs.conservation import find_in_lcs
from strlcs_cli.solvers import Problem, Solution

MOST_PLACINGS = 1 << 20  # a stretch with more ways to place its letters is first cut at long exact words


def with_fewest_gaps(problem: Problem, solution: Solution, algorithm: Algorithm) -> str:
    """Steps that spell the same LCS. Within a gap, the D's come before the I's."""
    steps = solution.steps or ""
    x, y = problem.x.codes[0], problem.y.codes[0]
    pinned = sorted(_pinned_steps(problem, solution, steps, algorithm), key=lambda run: run.start)
    parts, done = [], 0
    for run in [*pinned, range(len(steps), len(steps))]:
        parts.append(join_gaps(x, y, steps[done : run.start], *position_after(steps, done), MOST_PLACINGS))
        parts.append(steps[max(run.start, done) : run.stop])
        done = max(done, run.stop)
    return "".join(parts)


def _pinned_steps(problem: Problem, solution: Solution, steps: str, algorithm: Algorithm) -> list[range]:
    """The matches that must not move: the letter of P that the split names, and any P that lies unbroken."""
    ps, split = problem.motifs.ps, solution.split
    if split is None:
        lcs = common_letters(steps, problem.x.text)
        spans = (find_in_lcs(p, steps, lcs, anchored=True) for p in ps if problem.motifs.anchored)
        return [range(first := nth_step(steps, span.start, "="), first + len(span)) for span in spans if span]
    at_split = nth_step(steps, split.i - 1, "=D")
    if algorithm == "quartic":  # its split lies after P, which ends with the last match up to there
        last = steps.rindex("=", 0, at_split + 1)
        return [range(last, last + 1)]
    is_unbroken = steps.startswith("=" * len(ps[0].places), at_split)
    return [range(at_split, at_split + (len(ps[0].places) if is_unbroken else 1))]
