"""The longest common subsequence of three or more sequences, the members of a family, under motifs.

An exact table is out of reach, so this is a heuristic. A beam search (beam.py) finds a solution and an upper bound, and
`refine` lengthens that solution by solving one window of it after another again. The solution is proved optimal if it
reaches the upper bound.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import NamedTuple

from strlcs_cli.errors import LimitError
from strlcs_cli.kernel import pack, unpack
from strlcs_cli.model import Constraint, plain_motif
from strlcs_cli.motifs.finding import shared_spellings
from strlcs_cli.solvers.control import Muted, Settings
from strlcs_cli.solvers.family.beam import NODE_LETTERS_PER_SECOND, affordable_pairs, most_bytes, plan_for, search
from strlcs_cli.solvers.family.problem import (
    BestFound,
    Dfa,
    Family,
    Pieces,
    automata_for,
    leftmost_end,
    length_of,
    rightmost_start,
)
from strlcs_cli.solvers.lcs_engine import LcsEngine
from strlcs_cli.solvers.problem import EncodedSequence, MotifSet, Problem, Solution

LONGEST_MEMBER = 65_000
MOST_SHARED_LETTERS = 250
# If the members have more letters than this in all, the beam is narrowed so that the effort stays the same.
FULL_WIDTH_LETTERS = 2000
# The beam width is divided by these for the first search, for a window, and for a search without one letter.
NARROW, WINDOW, WITHOUT_A_LETTER = 50, 10, 5
NARROWEST = 20  # those divisions never make a beam narrower than this
MOST_LETTERS_TO_OMIT = 5  # searches without one letter are tried only for an alphabet this small
LONG_PAIRS = 8  # the number of pairs that give an upper bound for very long members
ALIGNED_SHARE, LOOSE_BOUND = 0.7, 1.05  # times the length of the best solution; see `_is_settled_by_windows`
SECONDS_PER_LETTER = 2.5e-5  # of all members: roughly what aligning them and the passes of `refine` take

# Each pass of `refine` moves its window by one of these strides. A window is two strides long, and since the strides
# differ, so do the edges of the windows.
STRIDES = 20, 32, 45, 26, 38, 60, 22, 35, 50, 29, 41, 70
IDLE_PASSES = 3  # `refine` stops after this many passes in a row that gain nothing
REMEMBERED_WINDOWS = 256


class Window(NamedTuple):
    """Where a window starts and stops in each member, and from and to which states it must lead each automaton."""

    starts: bytes
    stops: bytes
    states: tuple[int, ...]
    goals: tuple[bytes, ...]
    length: int
    """The letters that the solution has there now."""


WindowSearch = Callable[[Window], Pieces | None]


def family_of(members: Sequence[str], motifs: MotifSet) -> Family:
    letters = "".join(sorted(set(members[0]).intersection(*members)))
    if len(letters) > MOST_SHARED_LETTERS:
        raise LimitError(f"the members of a family may share at most {MOST_SHARED_LETTERS} different characters.")
    automata = automata_for(motifs.each, motifs.anchored, letters)
    return Family((), letters, automata, motifs.anchored).with_members(members)


def solve_family(
    family: Family, motifs: MotifSet, beam_width: int, conserved: Callable[[], Sequence[str]], settings: Settings
) -> BestFound:
    """Improve on several cheap first solutions, and then search at full width, unless one is proved optimal before.

    `conserved` returns the runs of columns that an alignment of the members conserves. It is called only if it is
    needed.
    """
    narrowed = partial(_narrowed, family, beam_width)
    # Different first solutions soon come to share most of their windows.
    search_window = lru_cache(REMEMBERED_WINDOWS)(partial(_search_window, family, narrowed(WINDOW), settings))

    def searched(known: BestFound, divisor: int) -> BestFound:
        settings.monitor.begin(f"Searching with a beam of {narrowed(divisor):,}", known.upper_bound)
        return known.combined(search(family, narrowed(divisor), length_of(known.pieces), settings))

    def refined(known: BestFound, start: Pieces | None) -> BestFound:
        if known.is_proved or start is None:
            return known
        return known.combined(known._replace(pieces=refine(family, start, search_window, settings)))

    plan_for(family).require_memory(narrowed(NARROW), settings)
    settings.monitor.announce(f"the search of these {len(family.members):,} members", _seconds_for(family, narrowed(1)))
    best = searched(BestFound(_motifs_alone(family, motifs), _first_bound(family, motifs, settings)), NARROW)
    aligned = None
    if not (best := refined(best, best.pieces)).is_proved:
        best = refined(best, aligned := _within_conserved(family, conserved(), narrowed(NARROW), settings))
    if not best.is_proved:
        found = _without_a_letter(family, narrowed(WITHOUT_A_LETTER), settings)
        best = refined(best, max(found, key=length_of, default=None))
    if best.is_proved:
        return best
    if _is_settled_by_windows(family, best, aligned):
        if (checked := searched(best, WINDOW)).pieces == best.pieces:
            return checked
        best = refined(checked, checked.pieces)
    widest = searched(best, 1)
    return widest if widest.pieces == best.pieces else refined(widest, widest.pieces)


def _is_settled_by_windows(family: Family, best: BestFound, aligned: Pieces | None) -> bool:
    """Whether the search at full width is unlikely either to find more or to prove anything.

    That is so for long, related members with a loose bound. Their solution mostly follows their alignment, and the
    windows have already tried its alternatives.
    """
    length, is_large = length_of(best.pieces), sum(map(len, family.members)) > FULL_WIDTH_LETTERS
    return is_large and length_of(aligned) > ALIGNED_SHARE * length and best.upper_bound > LOOSE_BOUND * length > 0


def _narrowed(family: Family, beam_width: int, divisor: int) -> int:
    width = beam_width * FULL_WIDTH_LETTERS // max(FULL_WIDTH_LETTERS, sum(map(len, family.members)))
    return max(width // divisor, min(NARROWEST, beam_width))


def bytes_for(family: Family, beam_width: int) -> int:
    """Enough memory for all the searches of `solve_family`."""
    return most_bytes(family, _narrowed(family, beam_width, 1))


def _seconds_for(family: Family, width: int) -> float:
    return sum(map(len, family.members)) * (SECONDS_PER_LETTER + width / NODE_LETTERS_PER_SECOND)


def _motifs_alone(family: Family, motifs: MotifSet) -> Pieces | None:
    """The required motifs and nothing else, if that is a solution. For one plain P and one Q it is, if any exists."""
    pieces: Pieces = []
    for kind, motif in motifs.each:
        if kind.startswith("include"):
            is_anchored = motifs.anchored and kind == "include_substring"
            spelling = (
                min(shared_spellings(motif.unpinned, *family.members), default="") if is_anchored else motif.spelling
            )
            pieces += [spelling] if is_anchored and spelling else spelling
    return pieces if family.is_solved_by(pieces) else None


def _first_bound(family: Family, motifs: MotifSet, settings: Settings) -> int:
    """A first upper bound.

    For members that are too long for the search's own tables, it is the exact LCS of a few pairs under the shortest Q.
    """
    members, q = family.members, motifs.shortest_q
    if affordable_pairs(members, len(q))[0]:
        return len(members[0])
    relaxed = MotifSet((Constraint("exclude_subsequence", plain_motif(q)),))
    symbols = family.letters
    shortest, others = EncodedSequence(members[0], symbols, False), members[:0:-1][:LONG_PAIRS]
    problems = [Problem(shortest, EncodedSequence(each, symbols, True), relaxed, "text") for each in others]
    outcomes = LcsEngine(relaxed, "cubic").solve_many(problems, replace(settings, traceback=False))
    return min((each.value for each in outcomes if isinstance(each, Solution)), default=len(members[0]))


def _within_conserved(family: Family, runs: Sequence[str], width: int, settings: Settings) -> Pieces | None:
    """The best solution that uses only conserved columns. Any subsequence of those is common to all members."""
    no_letter = next(chr(code) for code in range(MOST_SHARED_LETTERS + 1) if chr(code) not in family.letters)
    columns = (no_letter if family.anchored else "").join(runs)[:LONGEST_MEMBER]  # a piece must keep within a run
    return search(family.with_members([columns]), width, -1, replace(settings, monitor=Muted(settings.monitor))).pieces


def _without_a_letter(family: Family, width: int, settings: Settings) -> Iterator[Pieces | None]:
    """For each letter, the best solution found that does not use it.

    Under several Q and with few letters, the best solution usually lacks one letter altogether. The search's bounds
    consider one Q at a time, so they do not lead it there.
    """
    if sum(bool(each.q) for each in family.automata) < 2 or len(family.letters) > MOST_LETTERS_TO_OMIT:
        return
    for code, letter in enumerate(family.letters):
        settings.monitor.begin(f"Searching without {letter}", len(family.members[0]))
        kept = [symbol for symbol in range(family.symbols) if symbol % len(family.letters) != code]
        automata = [each for each in (each.with_only(kept) for each in family.automata) if not each.accepts_anything]
        fewer = family._replace(letters=family.letters.replace(letter, ""), automata=automata)
        yield search(fewer, width, -1, settings).pieces


def refine(family: Family, pieces: Pieces, search_window: WindowSearch, settings: Settings) -> Pieces:
    """Lengthen a solution by solving one window of it after another again.

    In each member, the part before the window is moved as far left as it goes, and the part after it as far right. The
    window may then be replaced by any string that fits between those parts, and that leads each automaton from its
    state after the first part to a state from which it accepts the second.
    """
    idle = 0
    for stride in STRIDES:
        before, pieces = length_of(pieces), _one_pass(family, pieces, stride, search_window, settings)
        if (idle := idle + 1 if length_of(pieces) == before else 0) == IDLE_PASSES:
            break
    return pieces


def _one_pass(family: Family, pieces: Pieces, stride: int, search_window: WindowSearch, settings: Settings) -> Pieces:
    parts = [pieces[at : at + stride] for at in range(0, len(pieces), stride)]
    settings.monitor.begin(f"Improving on {length_of(pieces):,} letters", len(parts))
    starts, states = [0] * len(family.members), [0] * len(family.automata)
    done, window = Pieces(), Pieces()
    for part, (stops, goals) in zip(parts, _right_edges(family, parts), strict=True):
        window += part
        window = (
            search_window(Window(pack(starts), pack(stops), tuple(states), tuple(goals), length_of(window))) or window
        )
        left, window = window[:-stride], window[-stride:]
        done += left
        starts = [leftmost_end(left, member, start) for member, start in zip(family.members, starts, strict=True)]
        states = [
            each.read(state, family.symbols_of(left)) for each, state in zip(family.automata, states, strict=True)
        ]
        settings.monitor.advance(1)
    return done + window


def _search_window(family: Family, width: int, settings: Settings, window: Window) -> Pieces | None:
    """A solution of the same length is accepted too, since it may leave more space for a later window."""
    edges = zip(family.members, unpack(window.starts), unpack(window.stops), strict=True)
    between = map(Dfa.between, family.automata, window.states, window.goals)
    inner = family.with_members(member[start:stop] for member, start, stop in edges)
    if window.length >= len(inner.members[0]):
        return None
    inner = inner._replace(automata=[each for each in between if not each.accepts_anything])
    return search(inner, width, window.length - 1, replace(settings, monitor=Muted(settings.monitor))).pieces


def _right_edges(family: Family, parts: list[Pieces]) -> list[tuple[list[int], list[bytes]]]:
    """For each part, where the parts after it start in each member, and from which states they are accepted."""
    stops, goals = list(map(len, family.members)), [each.accepting for each in family.automata]
    edges, leading_to = [], cache(Dfa.leading_to)
    for part in reversed(parts):
        edges.append((stops, goals))
        stops = [rightmost_start(part, member, stop) for member, stop in zip(family.members, stops, strict=True)]
        for symbol in reversed(family.symbols_of(part)):
            goals = [leading_to(each, marked, symbol) for each, marked in zip(family.automata, goals, strict=True)]
    return edges[::-1]
