"""Notices that another strand or another origin would give a better result, or any result at all."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from msgspec.structs import replace

from strlcs_cli.compare.comparison import AnyComparison, Setup
from strlcs_cli.compare.ranking import Compared
from strlcs_cli.compare.strands import LEAST_GAIN, LEAST_SHARE_CHAINED, chain_of, is_clearly_longer
from strlcs_cli.errors import LimitError
from strlcs_cli.kernel import longest_chain, pack, unpack
from strlcs_cli.model import Constraint, Kind, Pair
from strlcs_cli.motifs.finding import shared_spellings
from strlcs_cli.motifs.notation import on_other_strand, parse_motif
from strlcs_cli.motifs.syntax import EITHER_STRAND_PREFIXES, PRIMER_PREFIX
from strlcs_cli.notices.log import Notice
from strlcs_cli.request import Request
from strlcs_cli.result import AlignResult, AnyResult, Constraints, Result, list_motifs
from strlcs_cli.solvers import MotifSet, Problem, Settings, Solution

SHORTEST_TAKEN_FOR_A_READ = 12
ROOM_TO_FIT_BY_CHANCE = {"dna": 0.7 * 4, "protein": 0.7 * 20, "text": float("inf")}
"""One base in 4 matches by chance, and one residue in 20. So this many times its length holds nearly any sequence."""

WORTH_ROTATING = 1.125  # times the chain as it is. A circle that is cut within a ninth of its length loses little.
CLEARLY_LINED_UP = 0.9  # identity


class Chains(NamedTuple):
    """How many seeds the longest chain has on one strand: as Y is, and with Y rotated. `seeds` counts them all."""

    linear: int
    rotated: int
    seeds: int


def fits_by_chance(result: Result) -> bool:
    """Whether the shorter sequence fits nearly whole into the other, as any sequence of its length would."""
    n, m = result.x.length, result.y.length
    short, long = (n, m) if n < m else (m, n)
    has_room = long >= ROOM_TO_FIT_BY_CHANCE[result.alphabet] * short
    return has_room and short >= SHORTEST_TAKEN_FOR_A_READ and result.unconstrained_length >= 0.9 * short


def may_be_turned(result: AnyResult, request: Request) -> bool:
    """Whether Y may lie on the other strand, or be a circle cut elsewhere. A good result rules that out."""
    n, m = result.x.length, result.y.length
    if isinstance(result, AlignResult):
        if result.local or not result.counts or result.counts.identities >= CLEARLY_LINED_UP * (n if n < m else m):
            return False
    elif 2 * result.unconstrained_length >= CLEARLY_LINED_UP * (n + m) or fits_by_chance(result):
        return False
    return result.alphabet == "dna" and not (request.strand == "both" and request.circular)


def orientation_notices(compared: Compared[AnyResult], comparison: AnyComparison) -> list[Notice]:
    """Whether the seeds of the pair form a far longer chain on the other strand, or from another origin."""
    pair, result, request = compared.pair, compared.result, comparison.request
    chains = {strand: _chains(comparison.problem_behind(pair, result, strand)) for strand in ("+", "-")}
    may_rotate = not (request.circular or request.x_region or request.y_region)

    def at_best(each: Chains) -> int:
        return each.rotated if may_rotate or request.circular else each.linear

    best, other = max((chains[strand] for strand in request.strands), key=at_best), max(chains.values(), key=at_best)
    causes = {}
    if is_clearly_longer(at_best(other), at_best(best), other.seeds):
        best, causes["--strand both"] = other, "on its other strand"
    if may_rotate and best.rotated >= WORTH_ROTATING * best.linear + LEAST_GAIN:
        causes["--circular"] = "from another origin"
    if not causes or at_best(best) < LEAST_SHARE_CHAINED * best.seeds:
        return []
    how = " and ".join(causes.values())
    message = (
        f"{pair.y.id} lines up far better with {pair.x.id} {how}, by the words they share. Try {' '.join(causes)}."
    )
    return [Notice(f"better lined up with Y {how}", message, is_sampled=True)]


def _chains(problem: Problem) -> Chains:
    (starts, chain), length = chain_of(problem), max(len(problem.x.text), len(problem.y.text))
    if not chain:
        return Chains(0, 0, len(starts))
    pivot = chain[len(chain) // 2]  # both circles are cut here, where they surely line up
    origin = starts[pivot]
    rotated = [start if start < 0 else (start - origin) % length for start in (*starts[pivot:], *starts[:pivot])]
    return Chains(len(chain), len(unpack(longest_chain(pack(rotated), 1))), len(starts))


MOST_CELLS_FOR_A_HINT = 10_000_000
MEMORY_FOR_A_HINT = 1 << 24
MOST_MOTIFS_TRIED = 4


def infeasible_notices(comparison: AnyComparison, pair: Pair, result: AnyResult) -> Iterator[Notice]:
    """Hints for a pair with no solution, where a small change to the command would give one."""
    request, setup = comparison.request, comparison.setup_for(result.alphabet)
    problem = comparison.problem_behind(pair, result, result.y.strand)
    if result.alphabet == "dna":
        other_strand = comparison.problem_behind(pair, result, "-" if result.y.strand == "+" else "+")
        yield from _strand_notices(setup, pair, result, [problem, other_strand], tried_both=request.strand == "both")
    if request.anchored and result.reason == "no_common_solution":
        ps = zip(result.constraints.include_substring, setup.motifs.ps, strict=True)
        if unshared := [text for text, p in ps if not shared_spellings(p.unpinned, problem.x.text, problem.y.text)]:
            yield spelling_notice(f"{pair.x.id} and {pair.y.id} both", unshared[0])


def spelling_notice(holders: str, p: str) -> Notice:
    return Notice(
        "infeasible because X and Y spell a P differently",
        f"{holders} hold {p}, but only in different spellings, and an LCS pairs equal letters. "
        "`strlcs align` lets them differ.",
    )


def _strand_notices(
    setup: Setup[Any], pair: Pair, result: AnyResult, strands: list[Problem], *, tried_both: bool
) -> Iterator[Notice]:
    """Whether turning Y, some motifs or both would help. `strands` starts with the strand of Y that is reported."""
    turning_y_helps = not tried_both and _looks_feasible(setup, strands[1], result)
    if turning_y_helps:
        yield Notice(
            "infeasible on the strand tried, and not on the other",
            f"the motifs fit only with the other strand of {pair.y.id}. Try --strand both.",
        )
    for problem in strands[:1] if turning_y_helps else strands:
        if turned := _motifs_to_turn(setup, problem, result):
            motifs = list_motifs(result.constraints)
            primers = " and ".join(PRIMER_PREFIX + motifs[index][1] for index in turned)
            also = "" if tried_both or problem is strands[0] else ", and add --strand both"
            yield Notice(
                "infeasible with motifs that lie on the other strand",
                f"{pair.x.id} and {pair.y.id} fit if {'a motif is' if len(turned) == 1 else 'some motifs are'} read on "
                f"the other strand, as a reverse primer is. Write {primers}{also}.",
            )
            return


def _motifs_to_turn(setup: Setup[Any], problem: Problem, result: AnyResult) -> tuple[int, ...]:
    """The indices of motifs to keep whose reverse complements make the problem feasible. Empty if none are found.

    A motif that fails alone has to be turned. If that is not enough, each of the others is tried in addition.
    """
    needed: tuple[int, ...] = ()
    optional = []
    for index, as_given, turned in _turnable_motifs(setup.motifs, result.constraints):
        if setup.engine.find_obstacle(replace(problem, motifs=turned)):
            continue
        if setup.engine.find_obstacle(replace(problem, motifs=as_given)):
            needed += (index,)
        else:
            optional.append(index)
    for indices in [needed, *((*needed, index) for index in optional[:MOST_MOTIFS_TRIED])]:
        motifs = _with_turned(setup.motifs, result.constraints, indices)
        if indices and _looks_feasible(setup, replace(problem, motifs=motifs), result):
            return indices
    return ()


@lru_cache(maxsize=8)
def _turnable_motifs(motifs: MotifSet, texts: Constraints) -> list[tuple[int, MotifSet, MotifSet]]:
    """Each motif to keep that differs between the strands: its index, itself alone, and its reverse complement."""
    turnable = []
    for index, (kind, text) in enumerate(list_motifs(texts)):
        if kind.startswith("include") and not text.startswith(EITHER_STRAND_PREFIXES):
            as_given, turned = motifs.each[index], _turned(kind, text)
            if turned != as_given:
                turnable.append((index, MotifSet((as_given,), motifs.anchored), MotifSet((turned,), motifs.anchored)))
    return turnable


def _with_turned(motifs: MotifSet, texts: Constraints, indices: tuple[int, ...]) -> MotifSet:
    each = list(motifs.each)
    for index in indices:
        each[index] = _turned(*list_motifs(texts)[index])
    return MotifSet(tuple(each), motifs.anchored)


def _turned(kind: Kind, text: str) -> Constraint:
    return Constraint(kind, parse_motif(on_other_strand(text), "dna", kind))


def _looks_feasible(setup: Setup[Any], problem: Problem, result: AnyResult) -> bool:
    """Whether a changed problem has a solution. Where that takes a table, only a small pair gets one.

    A large pair counts as feasible if the change removes the obstacle that the result names.
    """
    if setup.engine.find_obstacle(problem):
        return False
    motifs = problem.motifs
    needs_equal_letters = isinstance(result, Result) and not motifs.anchored
    if len(motifs.each) == 1 and motifs.ps and (motifs.p if needs_equal_letters else motifs.ps[0].places):
        return True  # nothing else can stand in the way of a single simple P
    if len(problem.x.text) * len(problem.y.text) <= MOST_CELLS_FOR_A_HINT:
        with suppress(LimitError):
            (outcome,) = setup.engine.solve_many([problem], Settings(traceback=False, max_memory=MEMORY_FOR_A_HINT))
            return isinstance(outcome, Solution)
    return result.reason != "no_common_solution"
