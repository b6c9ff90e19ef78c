"""Reasons for having no solution that can be seen without a table. The paper's problem has no others."""

from collections.abc import Callable
from functools import lru_cache

from strlcs_cli.model import Motif, Reason
from strlcs_cli.motifs.finding import has_letters_for, is_subsequence, is_substring, occurs, shared_spellings
from strlcs_cli.solvers import Infeasible, MotifSet, Operand, Problem


def lcs_obstacle(problem: Problem) -> Infeasible | None:
    motifs, x, y = problem.motifs, problem.x.text, problem.y.text
    obstacle = _lacking_letters(problem.x, motifs) or _lacking_letters(problem.y, motifs) or _contradiction(motifs)
    if obstacle or not motifs.anchored:
        return obstacle
    ps = [(index, each.motif.unpinned) for index, each in enumerate(motifs.each) if each.kind == "include_substring"]
    reasons: list[tuple[Reason, Callable[[Motif], bool]]] = [
        ("include_not_unbroken_in_x", lambda p: not is_substring(p, x)),
        ("include_not_unbroken_in_y", lambda p: not is_substring(p, y)),
        ("no_common_solution", lambda p: not p.spelling and not shared_spellings(p, x, y)),
    ]
    return next((Infeasible(reason, index) for reason, fails in reasons for index, p in ps if fails(p)), None)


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


def _lacking_letters(operand: Operand, motifs: MotifSet) -> Infeasible | None:
    """For the first motif to keep whose letters the sequence lacks. That it has all is remembered for its next pair."""
    if operand.cache.get(_lacking_letters) is not motifs:
        for index, (kind, motif) in enumerate(motifs.each):
            if kind.startswith("include") and not has_letters_for(motif, operand.text):
                return Infeasible("include_not_in_y" if operand.is_y else "include_not_in_x", index)
        operand.cache[_lacking_letters] = motifs
    return None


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
