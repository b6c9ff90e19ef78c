"""Reasons for having no solution that can be seen without a table. The paper's problem has no others."""

from collections.abc import Callable

from msgspec import Struct

from strlcs_cli.model import Motif, Presence, Reason
from strlcs_cli.motifs.finding import has_letters_for, is_subsequence, is_substring, occurs, shared_spellings
from strlcs_cli.solvers import EncodedSequence, Infeasible, MotifSet, Problem


class MotifFacts(Struct):
    """What is known of one X under some motifs. It is often in many pairs, and may be a genome."""

    motifs: MotifSet
    obstacles: dict[int | None, Infeasible | None]
    """By the mismatches that an alignment allows; under None, for an LCS."""
    presence: Presence | None = None


def facts_of(x: EncodedSequence, motifs: MotifSet) -> MotifFacts:
    """Only those for the latest motifs are kept."""
    if (facts := x.motif_facts) is None or facts.motifs is not motifs:
        facts = x.motif_facts = MotifFacts(motifs, {})
    return facts


def lcs_obstacle(problem: Problem) -> Infeasible | None:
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


def alignment_obstacle(problem: Problem, mismatches: int) -> Infeasible | None:
    motifs, x = problem.motifs, problem.x
    if mismatches not in (in_x := facts_of(x, motifs).obstacles):
        in_x[mismatches] = _missing_motif(x.text, motifs, mismatches, "include_not_in_x", "include_not_unbroken_in_x")
    return (
        in_x[mismatches]
        or _missing_motif(problem.y.text, motifs, mismatches, "include_not_in_y", "include_not_unbroken_in_y")
        or (None if mismatches else motifs.contradiction)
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


def _lacking_letters(text: str, motifs: MotifSet, reason: Reason) -> Infeasible | None:
    for index, (kind, motif) in enumerate(motifs.each):
        if kind.startswith("include") and not has_letters_for(motif, text):
            return Infeasible(reason, index)
    return None
