"""The reasons for having no solution that show without a table. In the paper's problem, that is all."""

from functools import lru_cache

from strlcs_cli.model import Demands, Letters, Problem, Reason
from strlcs_cli.motifs.finding import is_subsequence, is_substring


def find_obstacle(problem: Problem) -> Reason | None:
    demands = problem.demands
    if not _holds_inclusions(problem.x, demands):
        return "include_not_in_x"
    if not _holds_inclusions(problem.y, demands):
        return "include_not_in_y"
    if _contradicts_itself(demands):
        return "include_contains_exclude"
    if demands.anchored:
        (p,) = demands.motifs("include_substring")
        if not is_substring(p, problem.x.text):
            return "include_not_unbroken_in_x"
        if not is_substring(p, problem.y.text):
            return "include_not_unbroken_in_y"
    return None


def _holds_inclusions(letters: Letters, demands: Demands) -> bool:
    if letters.memo.get(_holds_inclusions) is demands:
        return True
    holds = all(is_subsequence(motif, letters.text) for kind, motif in demands.each if kind.startswith("include"))
    if holds:
        letters.memo[_holds_inclusions] = demands
    return holds


@lru_cache(maxsize=8)
def _contradicts_itself(demands: Demands) -> bool:
    """Whether a motif to include, of one spelling only, brings along a motif to exclude."""
    for kind, motif in demands.each:
        if kind.startswith("include") and all(len(place) == 1 for place in motif):
            letters = "".join(map(min, motif))
            sites = demands.motifs("exclude_substring") if kind == "include_substring" else []
            if any(is_subsequence(q, letters) for q in demands.motifs("exclude_subsequence")):
                return True
            if any(is_substring(site, letters) for site in sites):
                return True
    return False
