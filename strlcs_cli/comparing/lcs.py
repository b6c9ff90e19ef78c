"""The constrained LCS of pairs of records."""

from dataclasses import dataclass

from strlcs_cli.comparing import CommonFields, Comparison, PosedPair
from strlcs_cli.kernel import letters_at
from strlcs_cli.model import Algorithm, AlgorithmChoice, Alphabet, Split
from strlcs_cli.motifs.conservation import find_in_lcs
from strlcs_cli.result import MotifSpans, Result, assemble, locate_in_files
from strlcs_cli.solvers import Infeasible, MotifSet, Problem, Solution
from strlcs_cli.solvers.lcs_engine import LcsEngine, algorithm_for
from strlcs_cli.steps import common_letters, letters_of_matches, nth_step


@dataclass(frozen=True, kw_only=True, eq=False)
class LcsComparison(Comparison[Result]):
    algorithm: AlgorithmChoice = "auto"

    def make_engine(self, motifs: MotifSet, alphabet: Alphabet) -> LcsEngine:
        return LcsEngine(motifs, self.algorithm)

    def complete_result(
        self, fields: CommonFields, posed: PosedPair, outcome: Solution | Infeasible, unconstrained: int
    ) -> Result:
        algorithm = algorithm_for(posed.problem, self.algorithm)
        length = split = lcs = motif = sites = None
        if isinstance(outcome, Solution):
            length, split, steps = outcome.value, outcome.split, outcome.steps
            if steps is not None and fields["alignment"]:
                lcs = letters_at(steps, fields["alignment"].x, "=", "")
                spans = [
                    (span, *letters_of_matches(steps, span))
                    for span in _ps_in_lcs(posed.problem, steps, split, algorithm)
                ]
                sites = tuple([locate_in_files(posed.x, posed.y, in_x, in_y) for _, in_x, in_y in spans])
                motif = _motif_spans(*spans[0]) if spans else None
        return assemble(
            Result,
            **fields,
            sites=sites,
            algorithm=algorithm,
            anchored=self.anchored,
            length=length,
            unconstrained_length=unconstrained,
            lcs=lcs,
            split=split,
            motif=motif,
        )


def _ps_in_lcs(problem: Problem, steps: str, split: Split | None, algorithm: Algorithm) -> list[range]:
    """Where each P first lies in the LCS; under --anchored, where it first lies unbroken in X and Y too."""
    ps = problem.motifs.ps
    if split and algorithm != "quartic":  # the split names the first letter of the one P
        before = steps.count("=", 0, nth_step(steps, split.i - 1, "=D"))
        return [range(before, before + len(ps[0].forms[0].places))]
    lcs = common_letters(steps, problem.x.text)
    return [span for p in ps if (span := find_in_lcs(p, steps, lcs, anchored=problem.motifs.anchored))]


def _motif_spans(in_lcs: range, in_x: range, in_y: range) -> MotifSpans:
    return assemble(
        MotifSpans, lcs=(in_lcs.start + 1, in_lcs.stop), x=(in_x.start + 1, in_x.stop), y=(in_y.start + 1, in_y.stop)
    )
