"""One LCS fits X and Y in many ways. This picks the way with the fewest gaps, so that one indel shows as one."""

from strlcs_cli.kernel import join_gaps
from strlcs_cli.solvers.problem import Problem
from strlcs_cli.steps import position_after

MOST_PLACINGS = 1 << 20  # a stretch with more ways to place its letters is first cut at long exact words


def tidy_steps(problem: Problem, steps: str, fixed: list[range]) -> str:
    """The same LCS, with each gap's D's before its I's. The `fixed` steps are matches, and stay where they are."""
    x, y = problem.x.codes[0], problem.y.codes[0]
    parts, done = [], 0
    for start, stop in [*sorted((each.start, each.stop) for each in fixed), (len(steps), len(steps))]:
        parts.append(join_gaps(x, y, steps[done:start], *position_after(steps, done), MOST_PLACINGS))
        parts.append(steps[max(start, done) : stop])
        done = max(done, stop)
    return "".join(parts)
