"""Solving both strands of Y, and keeping the better one."""

import dataclasses
from collections.abc import Iterator

from msgspec.structs import replace

from strlcs_cli.kernel import found_seeds, has_word
from strlcs_cli.preparing.sequences import PreparedPair
from strlcs_cli.solvers import Engine, Infeasible, Outcome, Problem, Settings, Solution

MOST_SAMPLES = 24
CELLS_PER_SAMPLE = 100_000  # a small pair is solved so quickly that it is worth only a few samples
CLEAR_LEAD = 3


def solve_both_strands(
    engine: Engine, forward: list[PreparedPair], reverse: list[PreparedPair], settings: Settings
) -> Iterator[tuple[PreparedPair, Outcome]]:
    """The better strand of each pair, and its outcome. If neither is feasible, the better one without motifs.

    Forward wins a tie. The likelier strand is solved first. Its value is the minimum for the other, which mostly spares
    that its traceback and much of its table. A wrong guess costs time, and never changes a result.
    """
    guesses = [
        (minus, plus) if _lead_of_forward(plus.problem, minus.problem) < 0 else (plus, minus)
        for plus, minus in zip(forward, reverse, strict=True)
    ]
    firsts = engine.solve_many([likelier.problem for likelier, _ in guesses], settings)
    contested = [
        replace(other.problem, minimum=first.value) if isinstance(first, Solution) else other.problem
        for (_, other), first in zip(guesses, firsts, strict=True)
    ]
    for (likelier, other), first, second in zip(guesses, firsts, engine.solve_many(contested, settings), strict=True):
        if isinstance(first, Infeasible) and isinstance(second, Infeasible):
            first, second = _priced(first, likelier, engine, settings), _priced(second, other, engine, settings)
        if likelier.y.strand == "+":
            yield _better(likelier, first, other, second)
        else:
            yield _better(other, second, likelier, first)


def _priced(outcome: Infeasible, prepared: PreparedPair, engine: Engine, settings: Settings) -> Infeasible:
    if outcome.unconstrained is not None:
        return outcome
    return replace(outcome, unconstrained=engine.unconstrained(prepared.problem, settings))


def _better(
    plus: PreparedPair, forward: Outcome, minus: PreparedPair, reverse: Outcome
) -> tuple[PreparedPair, Outcome]:
    if isinstance(reverse, Solution):
        if not isinstance(forward, Solution) or reverse.value > forward.value:
            return minus, reverse
        if reverse.value == forward.value:
            return replace(plus, y=dataclasses.replace(plus.y, strand_tied=True)), forward
    if isinstance(forward, Infeasible) and isinstance(reverse, Infeasible):
        return (minus, reverse) if (reverse.unconstrained or 0) > (forward.unconstrained or 0) else (plus, forward)
    return plus, forward


def _lead_of_forward(forward: Problem, reverse: Problem) -> int:
    """How many more of some sampled k-mers X shares with the forward strand than with the reverse one."""
    x, plus, minus = forward.x.text, forward.y.text, reverse.y.text
    if index := forward.x.word_index:
        return found_seeds(index, plus) - found_seeds(index, minus)
    shorter, longer = min(len(x), len(plus)), max(len(x), len(plus))
    k = longer.bit_length() // 2 + 4  # so that about one k-mer in 250 is shared by chance
    samples = min(MOST_SAMPLES, 3 + shorter * longer // CELLS_PER_SAMPLE) if shorter >= k else 0
    lead, enough = 0, CLEAR_LEAD if samples == MOST_SAMPLES else 1  # a wrong guess costs a small pair little
    for sample in range(1, samples):
        at = (shorter - k) * (7 * sample % MOST_SAMPLES) // MOST_SAMPLES
        if len(x) > len(plus):
            lead += has_word(x, plus[at : at + k]) - has_word(x, minus[at : at + k])
        else:
            lead += has_word(plus, x[at : at + k]) - has_word(minus, x[at : at + k])
        if abs(lead) >= enough:
            break
    return lead
