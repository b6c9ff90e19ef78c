"""One LCS fits X and Y in many ways. This picks the way with the fewest gaps, so that one indel shows as one."""

from strlcs_cli.kernel import load_kernel
from strlcs_cli.solvers.problem import Problem
from strlcs_cli.steps import position_after

MOST_PLACINGS = 1 << 20  # a stretch with more ways to place its letters is first cut at long exact words


def tidy_steps(problem: Problem, steps: str, fixed: range) -> str:
    """The same LCS, with each gap's D's before its I's. The `fixed` steps are matches, and stay where they are."""
    join_gaps, x, y = load_kernel().join_gaps, problem.x.codes[0], problem.y.codes[0]
    before = join_gaps(x, y, steps[: fixed.start], 0, 0, MOST_PLACINGS)
    after = join_gaps(x, y, steps[fixed.stop :], *position_after(steps, fixed.stop), MOST_PLACINGS)
    return before + "=" * len(fixed) + after
