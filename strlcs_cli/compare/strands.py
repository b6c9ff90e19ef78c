"""Choosing strands: the better strand of Y in a pair, and the strand of each member in a family."""

from collections.abc import Iterable, Iterator, Sequence
from math import ceil, log, sqrt
from typing import NamedTuple

from msgspec.structs import replace

from strlcs_cli.alphabets import reverse_complement
from strlcs_cli.compare.pairs import PreparedPair, SharedRecord, prepare
from strlcs_cli.kernel import found_seeds, has_word, locate_seeds, longest_chain, unpack
from strlcs_cli.model import Pair, Record, Strand
from strlcs_cli.solvers import Engine, Infeasible, Monitor, Outcome, Problem, Settings, Solution
from strlcs_cli.solvers.control import Muted
from strlcs_cli.solvers.lcs_engine import LcsEngine
from strlcs_cli.solvers.problem import NO_MOTIFS, value_of

# For guessing the better strand from sampled k-mers.
MOST_SAMPLES = 24
CELLS_PER_SAMPLE = 100_000  # a small pair is solved so quickly that it is worth only a few samples
CLEAR_LEAD = 3

# For lining sequences up by seeds: the k-mers into which the shorter one is cut.
RARITY = 1000  # about one seed in this many is in the other sequence by chance
LEAST_GAIN = 5  # seeds
LEAST_SHARE_CHAINED = 0.01
WORTH_REVERSING = 2  # times the chain as it is. An inverted repeat has about as long a chain on either strand.

# For a family.
MOST_REFERENCES_TRIED = 12
MOST_CELLS = 10**8  # longer sequences have so many seeds that their LCS would tell no more
CLEAR_GAIN = 2  # letters of the LCS, times the root of the length. Chance gives about a sixth of that.


def solve_strands(
    engine: Engine, strands: list[list[PreparedPair]], settings: Settings
) -> Iterable[tuple[PreparedPair, Outcome]]:
    """`strands` has the same pairs on one strand of Y or on both. Gives each on its better strand, with its outcome."""
    if len(strands) == 2:
        return _solve_both_strands(engine, strands[0], strands[1], settings)
    return zip(strands[0], engine.solve_many([each.problem for each in strands[0]], settings), strict=True)


def _solve_both_strands(
    engine: Engine, forward: list[PreparedPair], reverse: list[PreparedPair], settings: Settings
) -> Iterator[tuple[PreparedPair, Outcome]]:
    """Forward wins a tie. If neither strand is feasible, the one that does better without motifs is reported.

    The likelier strand is solved first. The other then has to reach its value, and mostly gives up early.
    A wrong guess costs time, but never changes a result.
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
            first, second = (
                _with_unconstrained(first, likelier, engine, settings),
                _with_unconstrained(second, other, engine, settings),
            )
        if likelier.y.strand == "+":
            yield _better(likelier, first, other, second)
        else:
            yield _better(other, second, likelier, first)


def _with_unconstrained(outcome: Infeasible, prepared: PreparedPair, engine: Engine, settings: Settings) -> Infeasible:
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
            return replace(plus, y=replace(plus.y, strand_tied=True)), forward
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


class Chain(NamedTuple):
    """The most seeds that the longer sequence has in their order. A long chain shows that two sequences line up."""

    starts: Sequence[int]
    """Where the longer sequence has each seed. Negative for one that it has never, or more than once."""
    seeds: Sequence[int]
    """The numbers of the seeds in the chain."""


def chain_of(problem: Problem) -> Chain:
    short, long = sorted((problem.x, problem.y), key=lambda each: len(each.text))
    starts = locate_seeds(short.codes[0], long.codes[0], ceil(log(RARITY * max(len(long.text), 1), 4)))
    return Chain(unpack(starts), unpack(longest_chain(starts, 1)))


def is_clearly_longer(chained: int, on_other_strand: int, seeds: int) -> bool:
    """Whether a chain of so many seeds shows which strand is the right one."""
    return chained >= max(WORTH_REVERSING * on_other_strand + LEAST_GAIN, LEAST_SHARE_CHAINED * seeds)


class Orientation(NamedTuple):
    """How a member lies, relative to a typical member of its family."""

    is_reversed: bool
    is_clear: bool
    """False if the member is so short or so distant that chance may have decided."""


def orient(members: Iterable[str], monitor: Monitor) -> dict[str, Orientation]:
    """The orientation of each member.

    Each is first put on the strand that sorts first. So neither the order of the members, nor copies, nor the strands
    on which they were given can change which ones end up on the same strand.
    """
    normal = {member: min(member, reverse_complement(member)) for member in set(members)}
    distinct = sorted(set(normal.values()), key=lambda member: (-len(member), member))
    sample = distinct[:: ceil(len(distinct) / MOST_REFERENCES_TRIED)]
    reference = _as_shared(max(sample, key=lambda member: _seeds_shared(member, sample)))
    quiet = Settings(traceback=False, monitor=Muted(monitor))  # its tables are too small to need a budget
    found = {member: _orientation(reference, member, quiet) for member in distinct}
    found[reference.letters] = Orientation(is_reversed=False, is_clear=True)
    return {
        member: found[text]._replace(is_reversed=found[text].is_reversed != (text != member))
        for member, text in normal.items()
    }


def _as_shared(member: str) -> Record:
    return SharedRecord.of(Record("reference", member))


def _on_both_strands(reference: Record, member: str) -> list[Problem]:
    strands: list[Strand] = ["+", "-"]
    return [prepare([Pair(reference, Record("member", member))], NO_MOTIFS, "dna", each)[0].problem for each in strands]


def _seeds_shared(member: str, sample: list[str]) -> int:
    reference = _as_shared(member)
    problems = (_on_both_strands(reference, other) for other in sample if other != member)
    return sum(max(len(chain_of(problem).seeds) for problem in both) for both in problems)


def _orientation(reference: Record, member: str, settings: Settings) -> Orientation:
    """The seeds decide. Where they are too few, the length of the LCS does, as it does for a pair."""
    problems = _on_both_strands(reference, member)
    forward, reverse = map(chain_of, problems)
    fewer, more = sorted((len(forward.seeds), len(reverse.seeds)))
    by_seeds = Orientation(len(reverse.seeds) > len(forward.seeds), is_clearly_longer(more, fewer, len(forward.starts)))
    if by_seeds.is_clear or len(reference.letters) * len(member) > MOST_CELLS:
        return by_seeds
    as_given, turned = map(value_of, LcsEngine(NO_MOTIFS, "auto").solve_many(problems, settings))
    is_clear = abs(turned - as_given) > CLEAR_GAIN * sqrt(min(len(reference.letters), len(member)))
    if not is_clear and (more - fewer > 1 or turned == as_given):  # a read fits whole into either strand of a gene
        return by_seeds
    return Orientation(turned > as_given, is_clear)
