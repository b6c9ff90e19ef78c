"""The reasons for having no solution that show without a table. In the paper's problem, that is all."""

from functools import lru_cache
from typing import NamedTuple

from strlcs_cli.model import Reason
from strlcs_cli.motifs.finding import find_occurrences, has_letters_for, is_subsequence, is_substring, shared_spellings
from strlcs_cli.solvers.operand import Operand
from strlcs_cli.solvers.problem import MotifSet, Problem


def lcs_obstacle(problem: Problem) -> Reason | None:
    motifs = problem.motifs
    if not _holds_inclusions(problem.x, motifs):
        return "include_not_in_x"
    if not _holds_inclusions(problem.y, motifs):
        return "include_not_in_y"
    if _contradiction(motifs) is not None:
        return "include_contains_exclude"
    anchored = [p.without_ends for p in motifs.of_kind("include_substring")] if motifs.anchored else []
    if not all(is_substring(p, problem.x.text) for p in anchored):
        return "include_not_unbroken_in_x"
    if not all(is_substring(p, problem.y.text) for p in anchored):
        return "include_not_unbroken_in_y"
    if any(not p.spelling and not shared_spellings(p, problem.x.text, problem.y.text) for p in anchored):
        return "no_common_solution"
    return None


class Obstacle(NamedTuple):
    reason: Reason
    number: int
    """Which of the constraints cannot be met."""


def alignment_obstacle(problem: Problem, mismatches: int) -> Obstacle | None:
    sides: list[tuple[str, Reason, Reason]] = [
        (problem.x.text, "include_not_in_x", "include_not_unbroken_in_x"),
        (problem.y.text, "include_not_in_y", "include_not_unbroken_in_y"),
    ]
    for text, absent, broken_up in sides:
        for number, (kind, motif) in enumerate(problem.motifs.each):
            if kind == "include_substring" and not find_occurrences(motif, text, mismatches):
                return Obstacle(broken_up if has_letters_for(motif, text) else absent, number)
            if kind == "include_subsequence" and not is_subsequence(motif, text):
                return Obstacle(absent, number)
    contradiction = None if mismatches else _contradiction(problem.motifs)
    return None if contradiction is None else Obstacle("include_contains_exclude", contradiction)


def _holds_inclusions(operand: Operand, motifs: MotifSet) -> bool:
    if operand.memo.get(_holds_inclusions) is motifs:
        return True
    holds = all(has_letters_for(motif, operand.text) for kind, motif in motifs.each if kind.startswith("include"))
    if holds:
        operand.memo[_holds_inclusions] = motifs
    return holds


@lru_cache(maxsize=8)
def _contradiction(motifs: MotifSet) -> int | None:
    """The number of a motif to include, of one spelling only, that brings along a motif to exclude."""
    for number, (kind, motif) in enumerate(motifs.each):
        if kind.startswith("include") and (letters := motif.spelling):
            sites = motifs.of_kind("exclude_substring") if kind == "include_substring" else []
            if any(is_subsequence(q, letters) for q in motifs.of_kind("exclude_subsequence") if not q.has_ends):
                return number
            if any(is_substring(site, letters) for site in sites if not site.has_ends):
                return number
    return None
