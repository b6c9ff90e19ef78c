"""What solvers are given and what they return."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from strlcs_cli.model import NO_Q, Alphabet, Constraint, Kind, Motif, Places, Split, plain_motif
from strlcs_cli.solvers.operand import Operand


@dataclass(frozen=True, eq=False)
class MotifSet:
    """The constraints, parsed. A batch makes them once, and what follows from them is cached by identity."""

    each: tuple[Constraint, ...] = ()
    anchored: bool = False

    def of_kind(self, kind: Kind) -> list[Motif]:
        return [constraint.motif for constraint in self.each if constraint.kind == kind]

    @cached_property
    def p(self) -> str:
        """The paper's P, where it has one spelling. Empty if there is none."""
        return "".join(motif.spelling for motif in self.of_kind("include_substring"))

    @cached_property
    def q(self) -> Places:
        """The paper's Q."""
        return next((motif.places for motif in self.of_kind("exclude_subsequence")), NO_Q)

    @cached_property
    def shortest_q(self) -> Places:
        """Of several, it costs most, and so bounds best."""
        return min(filter(None, (each.places for each in self.of_kind("exclude_subsequence"))), key=len, default=NO_Q)

    @cached_property
    def is_one_p_one_q(self) -> bool:
        """At most, and each of a fixed length."""
        kinds = [constraint.kind for constraint in self.each]
        is_paper_s = len(set(kinds)) == len(kinds) and set(kinds) <= {"include_substring", "exclude_subsequence"}
        return is_paper_s and all(constraint.motif.places for constraint in self.each)

    @cached_property
    def p_is_degenerate(self) -> bool:
        return not all(motif.spelling for motif in self.of_kind("include_substring"))


class Problem(NamedTuple):
    """One pair, on one strand."""

    x: Operand
    y: Operand
    motifs: MotifSet
    alphabet: Alphabet

    def with_p_as(self, spelling: str) -> "Problem":
        others = (each for each in self.motifs.each if each.kind != "include_substring")
        p = Constraint("include_substring", plain_motif(map(frozenset, spelling)))
        return self._replace(motifs=MotifSet((p, *others), self.motifs.anchored))

    @property
    def symbols(self) -> str:
        return self.x.symbols

    @property
    def p(self) -> str:
        return self.motifs.p

    @property
    def q(self) -> Places:
        return self.motifs.q


class Solution(NamedTuple):
    value: int
    """What the solver makes as large as it can: the length of the LCS, or a score in whole units."""
    split: Split | None = None
    steps: str | None = None
    """The path through X and Y; see steps.py."""
    unconstrained: int | None = None
    """The value without motifs, from a solver that finds it on the way."""
