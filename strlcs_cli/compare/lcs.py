"""The constrained LCS of pairs of records."""

import dataclasses
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby
from math import log10
from typing import cast

from msgspec.structs import replace

from strlcs_cli import __version__
from strlcs_cli.alignment import common_letters, letters_of_matches, nth_step, steps_of
from strlcs_cli.alphabets import UNKNOWN_LETTERS
from strlcs_cli.compare.comparison import Comparison, Setup, Solved, blamed_motif, format_rows
from strlcs_cli.compare.origins import around_origin
from strlcs_cli.compare.pairs import (
    Cut,
    PreparedPair,
    SharedRecord,
    prepare,
    region_letters,
    turned_region,
    with_regions,
)
from strlcs_cli.compare.ranking import Compared
from strlcs_cli.compare.strands import solve_strands
from strlcs_cli.errors import InputError, StrlcsError
from strlcs_cli.kernel import letters_at
from strlcs_cli.model import Algorithm, AlgorithmChoice, Alphabet, Pair, Presence, Record, Region, Split
from strlcs_cli.motifs.conservation import find_in_lcs
from strlcs_cli.motifs.finding import presence_of
from strlcs_cli.result import (
    FIRST_INEXACT_COUNT,
    SCHEMA_VERSION,
    CountedResult,
    MotifSpans,
    Result,
    Stretches,
    lcs_identity,
    locate_in_files,
)
from strlcs_cli.solvers import MotifSet, Problem, Settings, Solution
from strlcs_cli.solvers.lcs_engine import LcsEngine
from strlcs_cli.solvers.problem import facts_of

LONGEST_SEARCHED_AGAIN = 2000  # letters. How a longer X holds P is remembered, and not searched again.


class LcsComparison(Comparison[Result, LcsEngine]):
    def compare(self, pairs: Sequence[Pair], settings: Settings) -> list[Compared[Result]]:
        compared, request = super().compare(pairs, settings), self.request
        if request.needs.identity:
            self._add_identities_of_known(compared, settings)
        return [self._with_count(each, settings) for each in compared] if request.count_optima else compared

    def _add_identities_of_known(self, compared: list[Compared[Result]], settings: Settings) -> None:
        """In an LCS, N equals N, which says nothing of likeness. So compare again, with unknown letters removed."""
        masked = [each for each in compared if each.result.length is not None and _has_unknown_letters(each)]
        quickly = dataclasses.replace(settings, traceback=False)
        for alphabet, grouped in groupby(masked, lambda each: each.result.alphabet):
            setup, alike = self.setup_for(alphabet), list(grouped)
            pairs = _without_unknown_letters(alike, alphabet)
            strands = [prepare(pairs, setup.motifs, alphabet, strand) for strand in self.request.strands]
            for each, (known, outcome) in zip(alike, solve_strands(setup.engine, strands, quickly), strict=True):
                identity = lcs_identity(outcome.value, known.x, known.y) if isinstance(outcome, Solution) else None
                each.result = replace(each.result, identity_of_known=identity)

    def _with_count(self, compared: Compared[Result], settings: Settings) -> Compared[Result]:
        from strlcs_cli.solvers.optima import Optima

        result, count = compared.result, 0
        if result.length is not None:
            count = Optima(self.problem_behind(compared.pair, result, result.y.strand), result.length, settings).count()
        exact, logarithm = count if count < FIRST_INEXACT_COUNT else None, round(log10(count), 6) if count else None
        return replace(compared, result=replace(result, optima=exact, log10_optima=logarithm))

    def further_optima(self, compared: Compared[Result], settings: Settings) -> Iterator[Compared[Result]]:
        """The other optima on the strand and the cut of this one. Each is found only when it is asked for."""
        from strlcs_cli.solvers.optima import Optima, solution_for

        pair, first = compared.pair, compared.result
        if not first.alignment:
            return
        prepared = PreparedPair(pair, problem := self.problem_behind(pair, first, first.y.strand), first.x, first.y)
        shown = common_letters(steps_of(first.alignment.cigar), problem.x.text)
        for rank, lcs in enumerate(Optima(problem, len(shown), settings).others_than(shown), 2):
            solved = Solved(prepared, solution_for(lcs, problem, first.algorithm), first.unconstrained_length)
            result = self.build_result(self.setup_for(first.alphabet), solved)
            result = replace(
                result,
                optima=first.optima,
                log10_optima=first.log10_optima,
                rank=rank,
                identity_of_known=first.identity_of_known,
            )
            yield replace(compared, result=result)

    def check_motifs(self) -> None:
        """The alphabet is not known yet, so the motifs are refused only if every possible alphabet refuses them."""
        if not self.request.anchored and self.request.algorithm == "auto":
            return
        alphabets = self.request.possible_alphabets
        *others, last = [*alphabets, "text"] if self.alphabets.may_detect_text else alphabets
        for alphabet in others:
            with suppress(StrlcsError):
                self.setup_for(alphabet)
                return
        with suppress(InputError):  # a motif of digits suits neither DNA nor protein, but does suit typed digits
            self.setup_for(last)

    def make_engine(self, motifs: MotifSet, alphabet: Alphabet) -> LcsEngine:
        return LcsEngine(motifs, cast(AlgorithmChoice, self.request.algorithm))

    def cut_circles(self, setup: Setup[LcsEngine], uncut: list[PreparedPair], settings: Settings) -> list[PreparedPair]:
        return list(map(_with_y_starting_as_x_does, uncut))

    def annotate(self, setup: Setup[LcsEngine], problems: list[Problem], compared: list[Compared[Result]]) -> None:
        """Say how X and Y hold P. This runs for every read, so the usual case of one plain P takes a short cut."""
        if not (self.request.needs.presence_of_p and (motifs := setup.motifs).ps):
            return
        plain_p, last_x = motifs.p if len(motifs.ps) == 1 else "", None
        in_x: Presence
        for problem, each in zip(problems, compared, strict=True):
            x, y = problem.x, problem.y.text
            if x is not last_x and plain_p and len(x.text) <= LONGEST_SEARCHED_AGAIN and plain_p in x.text:
                last_x, in_x = x, "unbroken"
            elif x is not last_x:
                facts = facts_of(last_x := x, motifs)
                in_x = facts.presence = facts.presence or presence_of(motifs.ps, x.text)
            if plain_p and each.result.status == "optimal":  # then Y surely has P's letters
                each.p_in = in_x, "unbroken" if plain_p in y else "scattered"
            else:
                each.p_in = in_x, presence_of(motifs.ps, y)

    def build_result(self, setup: Setup[LcsEngine], solved: Solved) -> Result:
        prepared, outcome = solved.prepared, solved.outcome
        solution, reason = (outcome, None) if isinstance(outcome, Solution) else (None, outcome.reason)
        algorithm = setup.engine.algorithm_for(prepared.problem)
        constraints, alignment = format_rows(setup, solved)
        lcs = motif = None
        sites: tuple[Stretches, ...] | None = None
        if solution and alignment and (steps := solution.steps) is not None:
            lcs, sites = letters_at(steps, alignment.x, "=", ""), ()
            for in_lcs in _ps_in_lcs(prepared.problem, steps, solution.split, algorithm):
                in_x, in_y = letters_of_matches(steps, in_lcs)
                sites += (locate_in_files(prepared.x, prepared.y, in_x, in_y),)
                motif = motif or _motif_spans(in_lcs, in_x, in_y)
        return (CountedResult if self.request.count_optima else Result)(
            schema_version=SCHEMA_VERSION,
            strlcs_version=__version__,
            status="optimal" if solution else "infeasible",
            reason=reason,
            reason_motif=blamed_motif(outcome, constraints),
            alphabet=setup.alphabet,
            x=prepared.x,
            y=prepared.y,
            constraints=constraints,
            alignment=alignment,
            sites=sites,
            algorithm=algorithm,
            anchored=self.request.anchored,
            length=solution.value if solution else None,
            unconstrained_length=solved.unconstrained,
            lcs=lcs,
            split=solution.split if solution else None,
            motif=motif,
        )


def _has_unknown_letters(compared: Compared[Result]) -> bool:
    x, y, alphabet = compared.pair.x.letters, compared.pair.y.letters, compared.result.alphabet
    return alphabet != "text" and ("X" in x or "X" in y or (alphabet == "dna" and ("N" in x or "N" in y)))


def _without_unknown_letters(compared: list[Compared[Result]], alphabet: Alphabet) -> list[Pair]:
    """The letters that were compared. Pairs that shared a record still do, so that they are solved side by side."""
    unknown, known = dict.fromkeys(map(ord, UNKNOWN_LETTERS[alphabet])), dict[tuple[int, Region | None], Record]()

    def known_part(record: Record, region: Region | None) -> Record:
        if (key := (id(record), region)) not in known:
            known[key] = SharedRecord(record.id, region_letters(record, region).translate(unknown))
        return known[key]

    return [
        Pair(known_part(each.pair.x, each.result.x.region), known_part(each.pair.y, each.result.y.region))
        for each in compared
    ]


def _with_y_starting_as_x_does(prepared: PreparedPair) -> PreparedPair:
    if not (around := around_origin(prepared.problem.x.text, prepared.problem.y.text)):
        return replace(prepared, cut=Cut())
    cut = Cut(y_turn=around.y_turn % prepared.y.length)
    return with_regions(replace(prepared, cut=cut), prepared.x.region, turned_region(prepared.y, cut.y_turn))


def _ps_in_lcs(problem: Problem, steps: str, split: Split | None, algorithm: Algorithm) -> list[range]:
    """Where each P first lies in the LCS; under --anchored, where it first lies unbroken in X and Y too."""
    ps = problem.motifs.ps
    if split and algorithm != "quartic":  # the split names the first letter of the one P
        column = nth_step(steps, split.i - 1, "=D")  # that of X's letter i; alignment.py explains the steps
        before = steps.count("=", 0, column)
        return [range(before, before + len(ps[0].forms[0].places))]
    lcs = common_letters(steps, problem.x.text)
    return [span for p in ps if (span := find_in_lcs(p, steps, lcs, anchored=problem.motifs.anchored))]


def _motif_spans(in_lcs: range, in_x: range, in_y: range) -> MotifSpans:
    return MotifSpans(lcs=(in_lcs.start + 1, in_lcs.stop), x=(in_x.start + 1, in_x.stop), y=(in_y.start + 1, in_y.stop))
