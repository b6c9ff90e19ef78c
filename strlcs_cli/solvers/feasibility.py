"""Reasons for having no solution that can be seen without a table. The paper's problem has no others."""

from functools import lru_cache

from strlcs_cli.model import Reason
from strlcs_cli.motifs.finding import has_letters_for, is_subsequence, is_substring, occurs, shared_spellings
from strlcs_cli.solvers import Infeasible, MotifSet, Operand, Problem


def lcs_obstacle(problem: Problem) -> Infeasible | None:
    motifs = problem.motifs
    if not _holds_inclusions(problem.x, motifs):
        return Infeasible("include_not_in_x")
    if not _holds_inclusions(problem.y, motifs):
        return Infeasible("include_not_in_y")
    if contradiction := _contradiction(motifs):
        return contradiction
    anchored = [p.unpinned for p in motifs.ps] if motifs.anchored else []
    if not all(is_substring(p, problem.x.text) for p in anchored):
        return Infeasible("include_not_unbroken_in_x")
    if not all(is_substring(p, problem.y.text) for p in anchored):
        return Infeasible("include_not_unbroken_in_y")
    if any(not p.spelling and not shared_spellings(p, problem.x.text, problem.y.text) for p in anchored):
        return Infeasible("no_common_solution")
    return None


def alignment_obstacle(problem: Problem, mismatches: int) -> Infeasible | None:
    motifs, x = problem.motifs, problem.x
    if (key := (_missing_motif, motifs, mismatches)) not in x.cache:  # X is often in many pairs
        x.cache[key] = _missing_motif(x.text, motifs, mismatches, "include_not_in_x", "include_not_unbroken_in_x")
    in_x: Infeasible | None = x.cache[key]
    return (
        in_x
        or _missing_motif(problem.y.text, motifs, mismatches, "include_not_in_y", "include_not_unbroken_in_y")
        or (None if mismatches else _contradiction(motifs))
    )


def _missing_motif(
    text: str, motifs: MotifSet, mismatches: int, absent: Reason, broken_up: Reason
) -> Infeasible | None:
    for index, (kind, motif) in enumerate(motifs.each):
        if kind == "include_substring" and not occurs(motif, text, mismatches):
            return Infeasible(broken_up if has_letters_for(motif, text) else absent, index)
        if kind == "include_subsequence" and not is_subsequence(motif, text):
            return Infeasible(absent, index)
    return None


def _holds_inclusions(operand: Operand, motifs: MotifSet) -> bool:
    """Whether the sequence has the letters of every motif to keep. A yes is remembered for its next pair."""
    if operand.cache.get(_holds_inclusions) is motifs:
        return True
    holds = all(has_letters_for(motif, operand.text) for kind, motif in motifs.each if kind.startswith("include"))
    if holds:
        operand.cache[_holds_inclusions] = motifs
    return holds


@lru_cache(maxsize=8)
def _contradiction(motifs: MotifSet) -> Infeasible | None:
    """Find a motif to keep that has only one spelling, and in that spelling contains a motif to avoid."""
    qs = [q for q in motifs.of_kind("exclude_subsequence") if not q.is_pinned]
    sites = [site for site in motifs.of_kind("exclude_substring") if not site.is_pinned]
    for index, (kind, motif) in enumerate(motifs.each):
        if kind.startswith("include") and (letters := motif.spelling):
            has_site = kind == "include_substring" and any(is_substring(site, letters) for site in sites)
            if has_site or any(is_subsequence(q, letters) for q in qs):
                return Infeasible("include_contains_exclude", index)
    return None
