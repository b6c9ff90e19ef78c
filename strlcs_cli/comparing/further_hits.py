"""The further local hits of one pair, the best first. docs/local.md has their definition."""

import dataclasses
from functools import partial

from msgspec.structs import replace

from strlcs_cli.comparing.aligning import ScoredComparison
from strlcs_cli.comparing.comparison import Compared
from strlcs_cli.model import Constraint, Form, Motif
from strlcs_cli.preparing.arcs import best_arc
from strlcs_cli.preparing.circles import cut_clear_of, whole_circles
from strlcs_cli.preparing.rectangles import Axis, Hit, Rectangles
from strlcs_cli.preparing.sequences import PreparedPair
from strlcs_cli.result import AlignResult
from strlcs_cli.solvers import MotifSet, Problem, Settings, Solution
from strlcs_cli.solvers.scored.engine import ScoredEngine
from strlcs_cli.solvers.scored.ties import are_at_different_places
from strlcs_cli.solvers.tasks import SolverTask


class FurtherHits:
    """Starts from a first hit that pairs some letters. No hit below `minimum`, in the scheme's units, is sought."""

    def __init__(self, comparison: ScoredComparison, first: Compared[AlignResult], minimum: int) -> None:
        result, sequences = first.result, comparison.sequences
        assert result.overlap and result.score is not None
        self._comparison, self._setup, self._rank = comparison, comparison.setup_for(result.alphabet), 1
        self._posed = {
            strand: sequences.prepare([first.pair], self._setup.motifs, result.alphabet, strand)[0]
            for strand in sequences.strands
        }
        prepared, scheme = self._posed[result.y.strand], self._setup.engine.scheme
        in_x, in_y = prepared.x.letters_of(result.overlap.x), prepared.y.letters_of(result.overlap.y)
        is_pinned = any(motif.is_pinned for _, motif in self._setup.motifs.each)  # to the records' own ends
        are_circles = whole_circles(prepared) if sequences.circular and not is_pinned else (False, False)
        # A piece has proved to be a circle if the first hit runs across its origin.
        self._x = Axis(prepared.x.length, are_circles[0] or in_x.stop > prepared.x.length)
        self._y = Axis(prepared.y.length, are_circles[1] or in_y.stop > prepared.y.length)

        def rectangles(problem: Problem) -> Rectangles:
            solve = partial(_best_within, replace(problem, minimum=minimum), self._setup.engine)
            return Rectangles(self._x, self._y, scheme.best_pair, minimum, solve)

        self._with_motifs = {strand: rectangles(each.problem) for strand, each in self._posed.items()}
        self._without_motifs = {
            strand: rectangles(replace(each.problem.without_motifs(), finds_ties=False))
            for strand, each in self._posed.items()
            if self._setup.motifs.each
        }
        self._leave_out(prepared, in_x, in_y, round(result.score / scheme.unit))

    @property
    def cells(self) -> int:
        """At most how much of the table the next hit takes."""
        return sum(each.cells for each in self._with_motifs.values())

    def next_hit(self, settings: Settings) -> SolverTask[Compared[AlignResult] | None]:
        """As for the first hit, the forward strand wins a tie."""
        best: tuple[PreparedPair, Hit] | None = None
        is_strand_tied = False
        for strand, rectangles in self._with_motifs.items():
            if hit := (yield from rectangles.best(at_least=best[1].solution.value if best else 1)):
                is_strand_tied = best is not None and hit.solution.value == best[1].solution.value
                best = best if is_strand_tied else (self._posed[strand], hit)
        if not best:
            return None
        prepared, hit = best
        solution = yield from self._completed(prepared, hit)
        self._leave_out(prepared, hit.in_x, hit.in_y, solution.value)
        self._rank += 1

        if self._comparison.sequences.circular:
            prepared, start = cut_clear_of(prepared, hit.in_x, hit.in_y)
            solution = replace(solution, start=start)
        prepared = replace(prepared, y=dataclasses.replace(prepared.y, strand_tied=is_strand_tied))
        result = dataclasses.replace(
            self._comparison.result_of(self._setup, prepared, solution, settings), hit=self._rank
        )
        return Compared(prepared.pair, result, hit.is_exact)

    def _completed(self, prepared: PreparedPair, hit: Hit) -> SolverTask[Solution]:
        """With what only the other rectangles can tell: the score without motifs, and whether its position is tied."""
        solution, strand, plain = hit.solution, prepared.y.strand, None
        if self._without_motifs:
            plain = yield from self._without_motifs[strand].best(at_least=solution.value)

        def is_elsewhere(other: Hit) -> bool:
            return other.solution.position_tied or are_at_different_places(solution, other.solution)

        is_tied = solution.position_tied or (yield from self._with_motifs[strand].has_equal(hit, is_elsewhere))
        return replace(solution, unconstrained=(plain or hit).solution.value, position_tied=is_tied)

    def _leave_out(self, prepared: PreparedPair, in_x: range, in_y: range, value: int) -> None:
        for strand in self._posed:
            on_strand = in_y if strand == prepared.y.strand else self._y.mirrored(in_y)
            self._with_motifs[strand].leave_out(in_x, on_strand, upper_bound=value)
            if self._without_motifs:
                self._without_motifs[strand].leave_out(in_x, on_strand, upper_bound=None)


def _best_within(whole: Problem, engine: ScoredEngine, in_x: range, in_y: range) -> SolverTask[Hit | None]:
    """A side that is a whole circle is searched twice round, and then cut clear of what is found."""
    x, y = Axis(len(whole.x.text), True), Axis(len(whole.y.text), True)
    if not (motifs := _motifs_within(whole, in_x, in_y)):
        return None
    is_probe = len(in_x) > x.length or len(in_y) > y.length
    part = replace(whole, x=whole.x.stretch(in_x), y=whole.y.stretch(in_y), motifs=motifs)
    found = yield engine, replace(part, finds_ties=False) if is_probe else part
    if not isinstance(found, Solution):
        return None
    aligned = part.aligned(found)
    of_x, of_y = aligned.letters_in(range(len(aligned.steps)))
    if not is_probe:
        of_x, of_y = x.from_first_turn(in_x[of_x.start : of_x.stop]), y.from_first_turn(in_y[of_y.start : of_y.stop])
        return Hit(of_x, of_y, replace(found, start=(of_x.start, of_y.start)))
    if len(of_x) > x.length or len(of_y) > y.length:
        of_x, of_y, _ = best_arc(aligned, engine.scheme, x.length, y.length)
    hit = yield from _best_within(whole, engine, _cut_around(of_x, in_x, x), _cut_around(of_y, in_y, y))
    return hit and replace(hit, is_exact=hit.solution.value == found.value)


def _cut_around(stretch: range, side: range, axis: Axis) -> range:
    if len(side) <= axis.length:
        return side
    start = (stretch.start + stretch.stop - axis.length) // 2
    return axis.from_first_turn(range(start, start + axis.length))


def _motifs_within(whole: Problem, in_x: range, in_y: range) -> MotifSet | None:
    """`<` and `>` remain the ends of the sequences, so some forms cannot match here. None if a motif to keep cannot."""
    if not any(motif.is_pinned for _, motif in whole.motifs.each):
        return whole.motifs
    rests = {whole.x.text[in_x.stop : in_x.stop + 2], whole.y.text[in_y.stop : in_y.stop + 2]}
    return _possible_forms(whole.motifs, in_x.start == in_y.start == 0, frozenset(rests - {""}))


def _possible_forms(motifs: MotifSet, has_both_starts: bool, rests: frozenset[str]) -> MotifSet | None:
    def is_possible(form: Form) -> bool:
        return (has_both_starts or not form.at_start) and (not form.at_end or rests <= {form.stop_letter})

    possible = [Constraint(kind, Motif(tuple(filter(is_possible, motif.forms)))) for kind, motif in motifs.each]
    if any(kind.startswith("include") and not motif.forms for kind, motif in possible):
        return None
    return MotifSet(tuple(each for each in possible if each.motif.forms))
