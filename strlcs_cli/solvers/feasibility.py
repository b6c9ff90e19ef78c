"""The reasons for having no solution that show without a table. In the paper's problem, that is all."""

from functools import lru_cache

from strlcs_cli.model import Reason
from strlcs_cli.motifs.finding import is_subsequence, is_substring
from strlcs_cli.solvers.operand import Operand
from strlcs_cli.solvers.problem import MotifSet, Problem


def lcs_obstacle(problem: Problem) -> Reason | None:
    motifs = problem.motifs
    if not _holds_inclusions(problem.x, motifs):
        return "include_not_in_x"
    if not _holds_inclusions(problem.y, motifs):
        return "include_not_in_y"
    if _contradicts_itself(motifs):
        return "include_contains_exclude"
    if motifs.anchored:
        (p,) = motifs.of_kind("include_substring")
        if not is_substring(p, problem.x.text):
            return "include_not_unbroken_in_x"
        if not is_substring(p, problem.y.text):
            return "include_not_unbroken_in_y"
    return None


def _holds_inclusions(operand: Operand, motifs: MotifSet) -> bool:
    if operand.memo.get(_holds_inclusions) is motifs:
        return True
    holds = all(is_subsequence(motif, operand.text) for kind, motif in motifs.each if kind.startswith("include"))
    if holds:
        operand.memo[_holds_inclusions] = motifs
    return holds


@lru_cache(maxsize=8)
def _contradicts_itself(motifs: MotifSet) -> bool:
    """Whether a motif to include, of one spelling only, brings along a motif to exclude."""
    for kind, motif in motifs.each:
        if kind.startswith("include") and all(len(place) == 1 for place in motif):
            letters = "".join(map(min, motif))
            sites = motifs.of_kind("exclude_substring") if kind == "include_substring" else []
            if any(is_subsequence(q, letters) for q in motifs.of_kind("exclude_subsequence")):
                return True
            if any(is_substring(site, letters) for site in sites):
                return True
    return False
