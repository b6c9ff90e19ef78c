"""The constrained LCS of pairs of records."""

import dataclasses
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby
from typing import Any, cast

from msgspec import UNSET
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
    region_length,
    region_letters,
    turned_region,
    with_regions,
)
from strlcs_cli.compare.ranking import Compared
from strlcs_cli.compare.strands import solve_strands
from strlcs_cli.errors import InputError, LimitError, StrlcsError, UsageError
from strlcs_cli.kernel import letters_at
from strlcs_cli.model import Algorithm, AlgorithmChoice, Alphabet, Pair, Presence, Record, Region, Split
from strlcs_cli.motifs.conservation import find_in_lcs
from strlcs_cli.motifs.finding import presence_of
from strlcs_cli.request import Request
from strlcs_cli.result import (
    FIRST_INEXACT_COUNT,
    SCHEMA_VERSION,
    MotifSpans,
    Result,
    Stretches,
    lcs_identity,
    lcs_result_type,
    locate_in_files,
)
from strlcs_cli.solvers import Monitor, MotifSet, Problem, Settings, Solution
from strlcs_cli.solvers.lcs_engine import LcsEngine
from strlcs_cli.solvers.problem import facts_of

LONGEST_SEARCHED_AGAIN = 2000  # letters. How a longer X holds P is remembered, and not searched again.
MOST_SHUFFLED_CELLS = 10**14  # over half an hour
MOST_CELLS_SHOWN = 200_000
SAME_FOR_EVERY_OPTIMUM = "optima", "log10_optima", "safe", "safe_length", "chance", "identity_of_known"


class LcsComparison(Comparison[Result, LcsEngine]):
    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self._result_type = lcs_result_type(is_counted=request.count_optima, has_safe_pairs=request.safe_pairs)

    def compare(self, pairs: Sequence[Pair], settings: Settings) -> list[Compared[Result]]:
        request = self.request
        for pair in pairs if request.show_tables or request.shuffles else ():
            self._check_shuffles_and_tables(pair)
        compared = super().compare(pairs, settings)
        if request.needs.identity:
            self.add_identities_of_known(compared, settings)
        for each in filter(_has_unknown_letters, compared) if request.needs.identity_if_read else ():
            each.result = replace(each.result, identity_of_known=_IdentityOnDemand(self, each))
        if request.count_optima or request.safe_pairs or request.shuffles or request.show_tables:
            for each in compared:
                each.result = replace(each.result, **self._further_fields(each.pair, each.result, settings))
        return compared

    def _check_shuffles_and_tables(self, pair: Pair) -> None:
        """Refuse what these options cannot do before the pair is solved, which could take long."""
        request = self.request
        n, m = region_length(pair.x, request.x_region), region_length(pair.y, request.y_region)
        cells = (n or 1) * (m or 1)  # beside an empty sequence, the tables still have a cell for each letter
        if (shuffled := cells * len(request.strands) * (request.shuffles or 0)) > MOST_SHUFFLED_CELLS:
            raise LimitError(
                f"--shuffles {request.shuffles} would fill {shuffled:,} cells, and the limit is 10^14. "
                "Ask for fewer shuffles, or compare regions."
            )
        if not request.show_tables:
            return
        motifs = self.setup_for(self.alphabets.of_pair(pair)).motifs
        if not motifs.is_str_ic_seq_ec or motifs.p_is_degenerate or request.algorithm in ("automaton", "quartic"):
            raise UsageError(
                "--show-tables shows the paper's cubic algorithm, which takes one P of plain letters, one Q of a fixed "
                "length, and no other motif or --algorithm."
            )
        if cells * len(motifs.q) > MOST_CELLS_SHOWN:
            raise LimitError(
                "--show-tables is for small examples: the lengths of X, Y and Q multiply to "
                f"{cells * len(motifs.q):,}, and the limit is {MOST_CELLS_SHOWN:,}. Compare regions, or leave it out."
            )

    def add_identities_of_known(self, compared: list[Compared[Result]], settings: Settings) -> None:
        """In an LCS, N equals N, which says nothing of likeness. So compare again, with unknown letters removed."""
        masked = [each for each in compared if each.result.length is not None and _has_unknown_letters(each)]
        for alphabet, grouped in groupby(masked, lambda each: each.result.alphabet):
            quickly = dataclasses.replace(settings, traceback=False)
            setup, alike = self.setup_for(alphabet), list(grouped)
            pairs = _without_unknown_letters(alike, alphabet)
            strands = [prepare(pairs, setup.motifs, alphabet, strand) for strand in self.request.strands]
            for each, (known, outcome) in zip(alike, solve_strands(setup.engine, strands, quickly), strict=True):
                identity = lcs_identity(outcome.value, known.x, known.y) if isinstance(outcome, Solution) else None
                each.result = replace(each.result, identity_of_known=identity)

    def _further_fields(self, pair: Pair, result: Result, settings: Settings) -> dict[str, Any]:
        """What the options ask for beyond one LCS. It is about the strand and the cut that the result reports."""
        request, fields = self.request, dict[str, Any]()
        problem = self.problem_behind(pair, result, result.y.strand)
        if request.shuffles:
            from strlcs_cli.compare.shuffles import compare_shuffles

            both, plain = request.strand == "both", result.unconstrained_length
            fields["chance"] = compare_shuffles(problem, request.shuffles, plain, both_strands=both, settings=settings)
        if request.show_tables:
            from strlcs_cli.solvers.paper.cubic_reference import fill_tables

            fields["tables"] = fill_tables(problem)
        if request.count_optima:
            fields |= _count_fields(problem, result.length, settings)
        if request.safe_pairs and result.length is not None:
            from strlcs_cli.solvers.optima import find_safe_pairs

            runs = find_safe_pairs(problem, result.length, settings)
            fields["safe"] = tuple(locate_in_files(result.x, result.y, *run) for run in runs)
            fields["safe_length"] = sum(len(in_x) for in_x, _ in runs)
        return fields

    def further_optima(self, compared: Compared[Result], settings: Settings) -> Iterator[Compared[Result]]:
        """The other optima on the strand and the cut of this one. Each is found only when it is asked for."""
        from strlcs_cli.solvers.optima import other_optima, solution_for

        pair, first = compared.pair, compared.result
        if not first.alignment:
            return
        prepared = PreparedPair(pair, problem := self.problem_behind(pair, first, first.y.strand), first.x, first.y)
        shown = common_letters(steps_of(first.alignment.cigar), problem.x.text)
        shared = {name: getattr(first, name) for name in SAME_FOR_EVERY_OPTIMUM}
        for rank, lcs in enumerate(other_optima(problem, shown, settings), 2):
            solved = Solved(prepared, solution_for(lcs, problem, first.algorithm), first.unconstrained_length)
            result = self.build_result(self.setup_for(first.alphabet), solved)
            yield replace(compared, result=replace(result, rank=rank, **shared))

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
        return self._result_type(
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


class _IdentityOnDemand:
    """Most callers never read a result's identity, and for a genome with one N it takes as long as the result did."""

    def __init__(self, comparison: LcsComparison, compared: Compared[Result]) -> None:
        x, y = (Record(each.id, each.letters) for each in (compared.pair.x, compared.pair.y))  # without their caches
        self._comparison, self._compared = comparison, Compared(Pair(x, y), compared.result)

    def __call__(self) -> float | None:
        if self._compared.result.identity_of_known is UNSET:
            self._comparison.add_identities_of_known([self._compared], self._comparison.request.settings(Monitor()))
        return self._compared.result.identity

    def __eq__(self, other: object) -> bool:
        """The other fields of two results say whether they are equal."""
        return isinstance(other, _IdentityOnDemand)

    def __hash__(self) -> int:
        return 0


def _count_fields(problem: Problem, length: int | None, settings: Settings) -> dict[str, Any]:
    from strlcs_cli.solvers.optima import count_optima

    if length is None:
        return {"optima": 0}
    count = count_optima(problem, length, settings)
    is_exact = not count.scale and count.mantissa < FIRST_INEXACT_COUNT
    return {"optima": int(count.mantissa) if is_exact else None, "log10_optima": round(count.log10, 6)}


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
