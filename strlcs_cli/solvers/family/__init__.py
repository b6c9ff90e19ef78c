"""The longest subsequence of three or more sequences under motifs: a beam search, and windows that improve on it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from strlcs_cli.errors import LimitError
from strlcs_cli.model import Constraint, plain_motif
from strlcs_cli.solvers import EncodedSequence, MotifSet, Problem, Settings, Solution
from strlcs_cli.solvers.control import Muted
from strlcs_cli.solvers.family.automata import automata_for
from strlcs_cli.solvers.family.beam import affordable_pairs, plan_for, search
from strlcs_cli.solvers.family.problem import Answer, Family, Pieces, length_of
from strlcs_cli.solvers.family.windows import refine
from strlcs_cli.solvers.lcs_engine import LcsEngine

LONGEST_MEMBER, MOST_SHARED_LETTERS = 65_000, 250
FULL_WIDTH_LETTERS = 2000  # in all members. A larger family gets a narrower beam, so that the effort stays the same.
NARROW, WINDOW, WITHOUT_A_LETTER = 50, 10, 5  # what the width is divided by for those searches
NARROWEST = 20
MOST_LETTERS_TO_OMIT = 5
LONG_PAIRS = 8


def family_of(members: Sequence[str], motifs: MotifSet) -> Family:
    letters = "".join(sorted(set(members[0]).intersection(*members)))
    if len(letters) > MOST_SHARED_LETTERS:
        raise LimitError(f"the members of a family may share at most {MOST_SHARED_LETTERS} different characters.")
    automata = automata_for(motifs.each, motifs.anchored, letters)
    return Family((), letters, automata, motifs.anchored).with_members(members)


def solve_family(
    family: Family, motifs: MotifSet, beam_width: int, conserved: Callable[[], Sequence[str]], settings: Settings
) -> Answer:
    """`conserved` gives the runs of columns that an alignment of the members conserves. It is called only if needed."""
    width = beam_width * FULL_WIDTH_LETTERS // max(FULL_WIDTH_LETTERS, sum(map(len, family.members)))

    def narrowed(divisor: int) -> int:
        return max(width // divisor, min(NARROWEST, beam_width))

    def searched(known: Answer, divisor: int) -> Answer:
        settings.monitor.begin(f"Searching with a beam of {narrowed(divisor):,}", known.upper_bound)
        return known.combined(search(family, narrowed(divisor), length_of(known.pieces), settings))

    def refined(known: Answer, start: Pieces | None) -> Answer:
        if known.is_proved or start is None:
            return known
        return known.combined(known._replace(pieces=refine(family, start, narrowed(WINDOW), settings)))

    plan_for(family).require_memory(narrowed(NARROW), narrowed(1), settings)
    best = searched(Answer(_motifs_alone(family, motifs), _first_bound(family, motifs, settings)), NARROW)
    if not (best := refined(best, best.pieces)).is_proved:
        best = refined(best, _within_conserved(family, conserved(), narrowed(NARROW), settings))
    if not best.is_proved:
        found = _without_a_letter(family, narrowed(WITHOUT_A_LETTER), settings)
        best = refined(best, max(found, key=length_of, default=None))
    if best.is_proved:
        return best
    widest = searched(best, 1)
    return widest if widest.pieces == best.pieces else refined(widest, widest.pieces)


def _motifs_alone(family: Family, motifs: MotifSet) -> Pieces | None:
    """The motifs to include and nothing else. For one plain P and one Q, that is a solution if anything is."""
    pieces: Pieces = []
    for kind, motif in motifs.each:
        if kind.startswith("include"):
            is_one_piece = motifs.anchored and kind == "include_substring" and motif.spelling
            pieces += [motif.spelling] if is_one_piece else motif.spelling
    return pieces if family.is_solved_by(pieces) else None


def _first_bound(family: Family, motifs: MotifSet, settings: Settings) -> int:
    """Members too long for the search's own tables are bounded by the exact LCS of a few pairs, under one Q."""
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
    """The best that the conserved columns hold under the motifs. Each of their subsequences is common to all."""
    no_letter = next(chr(code) for code in range(MOST_SHARED_LETTERS + 1) if chr(code) not in family.letters)
    columns = (no_letter if family.anchored else "").join(runs)[:LONGEST_MEMBER]  # a piece must keep within a run
    return search(family.with_members([columns]), width, -1, replace(settings, monitor=Muted(settings.monitor))).pieces


def _without_a_letter(family: Family, width: int, settings: Settings) -> Iterator[Pieces | None]:
    """Under several Q and few letters, the best answer mostly goes without one. No bound of a single Q shows that."""
    if sum(bool(each.q) for each in family.automata) < 2 or len(family.letters) > MOST_LETTERS_TO_OMIT:
        return
    for code, letter in enumerate(family.letters):
        settings.monitor.begin(f"Searching without {letter}", len(family.members[0]))
        kept = [symbol for symbol in range(family.symbols) if symbol % len(family.letters) != code]
        automata = [each for each in (each.with_only(kept) for each in family.automata) if not each.accepts_anything]
        fewer = family._replace(letters=family.letters.replace(letter, ""), automata=automata)
        yield search(fewer, width, -1, settings).pieces
