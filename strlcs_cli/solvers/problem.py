"""What an engine is given, and what it returns."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

from msgspec import Struct
from msgspec.structs import replace

from strlcs_cli.alignment import Aligned
from strlcs_cli.kernel import Barred
from strlcs_cli.model import NO_Q, Alphabet, Constraint, Kind, Motif, Places, Reason, Split, plain_motif
from strlcs_cli.motifs.finding import is_subsequence, is_substring
from strlcs_cli.solvers.encoding import EncodedSequence


@dataclass(frozen=True, eq=False)
class MotifSet:
    """The parsed constraints. All pairs of a batch share one object, so caches may key on its identity."""

    each: tuple[Constraint, ...] = ()
    anchored: bool = False

    def of_kind(self, kind: Kind) -> list[Motif]:
        return [constraint.motif for constraint in self.each if constraint.kind == kind]

    @cached_property
    def ps(self) -> list[Motif]:
        """The substrings to keep."""
        return self.of_kind("include_substring")

    @cached_property
    def p(self) -> str:
        """The letters of the paper's P. Empty if there is no P, or if it is degenerate."""
        return "".join(motif.spelling for motif in self.ps)

    @cached_property
    def q(self) -> Places:
        """The paper's Q."""
        return next((motif.places for motif in self.of_kind("exclude_subsequence")), NO_Q)

    @cached_property
    def shortest_q(self) -> Places:
        """The shortest Q costs the LCS most, so it gives the tightest upper bound."""
        fixed_length = [motif.places for motif in self.of_kind("exclude_subsequence") if motif.places]
        return min(fixed_length, key=len, default=NO_Q)

    @cached_property
    def is_str_ic_seq_ec(self) -> bool:
        """Whether this is the paper's problem: at most one P and one Q, each of a fixed length."""
        kinds = sorted(constraint.kind for constraint in self.each)
        has_paper_kinds = kinds in ([], ["include_substring"], ["exclude_subsequence"], _Q_AND_P)
        return has_paper_kinds and all(constraint.motif.places for constraint in self.each)

    @cached_property
    def p_is_degenerate(self) -> bool:
        return not all(motif.spelling for motif in self.ps)

    @cached_property
    def contradiction(self) -> "Infeasible | None":
        """A motif to keep that has only one spelling, and in that spelling contains a motif to avoid."""
        qs = [q for q in self.of_kind("exclude_subsequence") if not q.is_pinned]
        sites = [site for site in self.of_kind("exclude_substring") if not site.is_pinned]
        for index, (kind, motif) in enumerate(self.each):
            if kind.startswith("include") and (letters := motif.spelling):
                has_site = kind == "include_substring" and any(is_substring(site, letters) for site in sites)
                if has_site or any(is_subsequence(q, letters) for q in qs):
                    return Infeasible("include_contains_exclude", index)
        return None


NO_MOTIFS, NO_BARS = MotifSet(), Barred()
_Q_AND_P = ["exclude_subsequence", "include_substring"]


class Problem(Struct, frozen=True):
    """One pair of sequences, on one strand."""

    x: EncodedSequence
    y: EncodedSequence
    motifs: MotifSet
    alphabet: Alphabet
    is_circle: bool = False
    """X and Y are whole circles, which have no ends."""
    minimum: int | None = None
    """Solutions below this value are of no interest, for instance because the other strand reaches it."""
    barred: Barred = NO_BARS
    finds_ties: bool = True
    """Whether a scored alignment that is traced back is also checked for a tied position."""

    def require_minimum(self, upper_bound: int) -> None:
        """Give up if no solution can reach the minimum. Solvers ask before they trace back."""
        if self.minimum is not None and upper_bound < self.minimum:
            raise BelowMinimum

    def aligned(self, solution: "Solution") -> Aligned:
        return Aligned(solution.steps or "", self.x.text, self.y.text, *solution.start)

    def without_motifs(self) -> "Problem":
        return replace(self, motifs=NO_MOTIFS, minimum=None)

    def with_p_as(self, spelling: str) -> "Problem":
        others = (each for each in self.motifs.each if each.kind != "include_substring")
        p = Constraint("include_substring", plain_motif(map(frozenset, spelling)))
        return replace(self, motifs=MotifSet((p, *others), self.motifs.anchored))

    @property
    def symbols(self) -> str:
        return self.x.symbols

    @property
    def shared_letters(self) -> str:
        """The symbols that both X and Y have."""
        x, y = self.x.text, self.y.text
        return "".join([letter for letter in self.x.symbols if letter in x and letter in y])

    @property
    def p(self) -> str:
        return self.motifs.p

    @property
    def q(self) -> Places:
        return self.motifs.q


class Solution(Struct, frozen=True):
    value: int
    """The length of the LCS, or the score in the scheme's whole units."""
    split: Split | None = None
    steps: str | None = None
    """The path through X and Y, as steps.py describes it. None if no traceback was asked for."""
    unconstrained: int | None = None
    """The optimum without motifs, if the solver found it on the way."""
    start: tuple[int, int] = (0, 0)
    """How many letters of X and of Y come before the steps, as they may in a local alignment."""
    has_equal_alternative: bool = False
    """Another alignment scores as well under the motifs that were enforced, and has no pair of this one's core."""
    position_tied: bool = False


class Infeasible(Struct, frozen=True):
    reason: Reason
    constraint: int | None = None
    """The index of the constraint that cannot be met, if a single one is to blame."""
    unconstrained: int | None = None


class BelowMinimum(Exception):
    """No solution reaches the problem's `minimum`. Whether a lower one exists is not known.

    A solver raises this to stop its work, and the engine returns it as the outcome.
    """


Outcome = Solution | Infeasible | BelowMinimum


def value_of(outcome: Outcome) -> float:
    return outcome.value if isinstance(outcome, Solution) else -inf
