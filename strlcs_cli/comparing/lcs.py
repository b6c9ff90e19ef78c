"""The constrained LCS of pairs of records."""

from dataclasses import dataclass
from typing import Any

from strlcs_cli.alignments.steps import common_letters, letters_of_matches, nth_step
from strlcs_cli.comparing import Comparison, PosedPair
from strlcs_cli.kernel import letters_at
from strlcs_cli.model import Algorithm, AlgorithmChoice, Alphabet, Split
from strlcs_cli.motifs.conservation import find_in_lcs
from strlcs_cli.result import MotifSpans, Result, assemble, locate_in_files
from strlcs_cli.solvers import Infeasible, MotifSet, Problem, Solution
from strlcs_cli.solvers.lcs_engine import LcsEngine, algorithm_for


@dataclass(frozen=True, kw_only=True, eq=False)
class LcsComparison(Comparison[Result]):
    algorithm: AlgorithmChoice = "auto"

    def make_engine(self, motifs: MotifSet, alphabet: Alphabet) -> LcsEngine:
        return LcsEngine(motifs, self.algorithm)

    def complete_result(
        self, fields: dict[str, Any], posed: PosedPair, outcome: Solution | Infeasible, unconstrained: int
    ) -> Result:
        solution = outcome if isinstance(outcome, Solution) else None
        fields |= {
            "algorithm": algorithm_for(posed.problem, self.algorithm),
            "anchored": self.anchored,
            "length": solution and solution.value,
            "unconstrained_length": unconstrained,
            "split": solution and solution.split,
            "lcs": None,
            "motif": None,
            "sites": None,
        }
        if solution and (steps := solution.steps) is not None:
            fields["lcs"], fields["sites"] = letters_at(steps, fields["alignment"].x, "=", ""), ()
            for in_lcs in _ps_in_lcs(posed.problem, steps, solution.split, fields["algorithm"]):
                in_x, in_y = letters_of_matches(steps, in_lcs)
                fields["sites"] += (locate_in_files(posed.x, posed.y, in_x, in_y),)
                fields["motif"] = fields["motif"] or _motif_spans(in_lcs, in_x, in_y)
        return assemble(Result, fields)


def _ps_in_lcs(problem: Problem, steps: str, split: Split | None, algorithm: Algorithm) -> list[range]:
    """Where each P first lies in the LCS; under --anchored, where it first lies unbroken in X and Y too."""
    ps = problem.motifs.ps
    if split and algorithm != "quartic":  # the split names the first letter of the one P
        before = steps.count("=", 0, nth_step(steps, split.i - 1, "=D"))
        return [range(before, before + len(ps[0].forms[0].places))]
    lcs = common_letters(steps, problem.x.text)
    return [span for p in ps if (span := find_in_lcs(p, steps, lcs, anchored=problem.motifs.anchored))]


def _motif_spans(in_lcs: range, in_x: range, in_y: range) -> MotifSpans:
    spans = {"lcs": (in_lcs.start + 1, in_lcs.stop), "x": (in_x.start + 1, in_x.stop), "y": (in_y.start + 1, in_y.stop)}
    return assemble(MotifSpans, spans)
