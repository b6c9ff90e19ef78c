"""Hints for a pair with no solution, where a small change to the command would give one."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from msgspec.structs import replace

from strlcs_cli.alphabets import reverse_complement
from strlcs_cli.comparing import Pair
from strlcs_cli.comparing.comparison import Comparison, Plan
from strlcs_cli.errors import LimitError
from strlcs_cli.model import Reason
from strlcs_cli.motifs.finding import shared_spellings
from strlcs_cli.notices.log import Notice
from strlcs_cli.result import AnyResult
from strlcs_cli.solvers import Operand, Problem, Settings, Solution

MOST_CELLS_FOR_A_HINT = 10_000_000
MEMORY_FOR_A_HINT = 1 << 24


def infeasible_notices(comparison: Comparison[Any], pair: Pair, result: AnyResult) -> Iterator[Notice]:
    scope, plan = comparison.scope, comparison.plan_for(result.alphabet)
    problem = scope.pose([pair], plan.motifs, plan.alphabet, result.y.strand)[0].problem
    if result.alphabet == "dna" and result.reason in ("include_not_in_x", "include_not_unbroken_in_x"):
        other_x = Operand(reverse_complement(problem.x.text), problem.symbols, is_y=False)
        if not plan.engine.find_obstacle(replace(problem, x=other_x, y=other_x)):
            yield Notice(
                "infeasible with motifs that lie on the other strand of X",
                f"{pair.x.id} holds the motifs only on its other strand, and --strand turns only Y. "
                "Give their reverse complements.",
            )
    elif result.alphabet == "dna" and scope.strand != "both":
        other_strand = scope.pose([pair], plan.motifs, "dna", "-" if result.y.strand == "+" else "+")[0].problem
        if _looks_feasible(plan, other_strand, result.reason):
            yield Notice(
                "infeasible on the strand tried, and not on the other",
                f"{pair.y.id} holds the motifs only on its other strand. Try --strand both.",
            )
    if comparison.anchored and result.reason == "no_common_solution":
        ps = zip(result.constraints.include_substring, plan.motifs.ps, strict=True)
        if unshared := [text for text, p in ps if not shared_spellings(p.unpinned, problem.x.text, problem.y.text)]:
            yield Notice(
                "infeasible because X and Y spell a P differently",
                f"{pair.x.id} and {pair.y.id} both hold {unshared[0]}, but only in different spellings, and an LCS "
                "pairs equal letters. `strlcs align` lets them differ.",
            )


def _looks_feasible(plan: Plan, other_strand: Problem, reason: Reason | None) -> bool:
    """If it took a table to rule out the strand that was tried, the other needs one too. Only a small pair gets it."""
    if plan.engine.find_obstacle(other_strand):
        return False
    if reason != "no_common_solution":
        return True
    if len(other_strand.x.text) * len(other_strand.y.text) <= MOST_CELLS_FOR_A_HINT:
        with suppress(LimitError):
            (outcome,) = plan.engine.solve_many([other_strand], Settings(traceback=False, max_memory=MEMORY_FOR_A_HINT))
            return isinstance(outcome, Solution)
    return False
