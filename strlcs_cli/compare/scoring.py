"""The scoring that was asked for, completed by the defaults of each alphabet."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from strlcs_cli.alphabets import UNKNOWN_LETTERS
from strlcs_cli.errors import UsageError
from strlcs_cli.model import Alphabet, EndGaps
from strlcs_cli.reading.matrices import builtin_matrix
from strlcs_cli.request import ScoringChoice
from strlcs_cli.result import Scoring
from strlcs_cli.scores import KarlinAltschul, Pairs, as_number, exact, published_parameters, usual_gap_costs
from strlcs_cli.solvers.scored.scheme import Mode, Scheme


class Defaults(NamedTuple):
    matrix: str | None
    match: float
    mismatch: float
    gap_open: float
    gap_extend: float


NEEDLE_DEFAULTS: dict[Alphabet, Defaults] = {
    "dna": Defaults("NUC.4.4", 5, -4, 10, 0.5),
    "protein": Defaults("BLOSUM62", 5, -4, 10, 0.5),
    "text": Defaults(None, 5, -4, 10, 0.5),
}
BLAST_DEFAULTS: dict[Alphabet, Defaults] = {
    "dna": Defaults(None, 2, -3, 7, 2),
    "protein": Defaults("BLOSUM62", 2, -3, 12, 1),
    "text": Defaults(None, 2, -3, 7, 2),
}
"""For --local. Our opening cost includes the gap's first letter, so BLAST calls these costs 5/2 and 11/1."""


@lru_cache(maxsize=16)
def scheme_for(choice: ScoringChoice, alphabet: Alphabet) -> Scheme:
    if choice.ignore_unknown and alphabet == "text":
        raise UsageError("--ignore-unknown is for an N or a protein's X, and text has no unknown letter.")
    defaults = (BLAST_DEFAULTS if choice.local else NEEDLE_DEFAULTS)[alphabet]
    matrix = choice.matrix
    if defaults.matrix and (matrix, choice.match, choice.mismatch) == (None, None, None):
        matrix = builtin_matrix(defaults.matrix)
    ignores_unknown = not choice.local if choice.ignore_unknown is None else choice.ignore_unknown
    mode = Mode.GLOBAL if choice.end_gaps == "charged" else Mode.SEMIGLOBAL
    return Scheme(
        matrix=matrix,
        stand_in="N" if alphabet == "dna" else "X",
        match=exact(defaults.match if choice.match is None else choice.match),
        mismatch=exact(defaults.mismatch if choice.mismatch is None else choice.mismatch),
        gap_open=exact(defaults.gap_open if choice.gap_open is None else choice.gap_open),
        gap_extend=exact(defaults.gap_extend if choice.gap_extend is None else choice.gap_extend),
        mode=Mode.LOCAL if choice.local else mode,
        knows_codes=choice.local and alphabet == "dna",
        mismatches=choice.mismatches,
        unknown=UNKNOWN_LETTERS[alphabet] if ignores_unknown else "",
    )


@lru_cache(maxsize=16)
def parameters_for(choice: ScoringChoice, alphabet: Alphabet) -> KarlinAltschul | None:
    """The statistics of local alignment under this scoring, if they are published."""
    scheme = scheme_for(choice, alphabet)
    return published_parameters(alphabet, _pairs_of(scheme), as_number(scheme.gap_open), as_number(scheme.gap_extend))


def _pairs_of(scheme: Scheme) -> Pairs:
    if scheme.matrix:
        return scheme.matrix.name if scheme.matrix.is_builtin else ""
    return as_number(scheme.match), as_number(scheme.mismatch)


def require_statistics(choice: ScoringChoice, alphabets: Sequence[Alphabet], option: str) -> None:
    """Refuse an option that needs E-values, unless this scoring has them in one of these alphabets."""
    if not choice.local:
        raise UsageError(f"{option} needs --local, since only a local alignment has an E-value.")
    if any(parameters_for(choice, alphabet) for alphabet in alphabets):
        return
    # Without a choice of scores, each alphabet has its own default, and so its own advice.
    usual = {name: costs for name in alphabets if (costs := usual_gap_costs(name, _pairs_of(scheme_for(choice, name))))}
    advice = ", and ".join(f"--gap-open {a:g} --gap-extend {b:g} for {name}" for name, (a, b) in usual.items())
    raise UsageError(
        f"{option} needs E-values, but no statistics are published for this scoring of {' or '.join(alphabets)}. "
        + (f"With these scores, BLAST's usual gap costs are {advice}." if usual else "Use the default scores.")
    )


class ScoreSheet(dict[str, float]):
    """A scheme in the numbers that results show. It maps two letters to their score, worked out on first use."""

    def __init__(self, scheme: Scheme) -> None:
        super().__init__()
        self._scheme, self._unit = scheme, scheme.unit.as_integer_ratio()
        self._matrix = scheme.matrix.name if scheme.matrix else None
        self._match, self._mismatch = (None if scheme.matrix else as_number(s) for s in (scheme.match, scheme.mismatch))
        self._open, self._extend = as_number(scheme.gap_open), as_number(scheme.gap_extend)
        self._end_gaps: EndGaps = "free" if scheme.mode is Mode.SEMIGLOBAL else "charged"

    def __missing__(self, pair: str) -> float:
        return self.setdefault(pair, as_number(self._scheme.score(*pair)))

    def score(self, units: int) -> float:
        """The same as `as_number(units * scheme.unit)`, without the cost of fractions."""
        numerator, denominator = self._unit
        if denominator == 1:
            return units * numerator
        whole, rest = divmod(units * numerator, denominator)
        return units * numerator / denominator if rest else whole

    def describe(self, scores: dict[str, float]) -> Scoring:
        """The scheme as a result records it, given the scores of the pairs of letters in its alignment."""
        if self._matrix is None:
            usual = self._mismatch, self._match
            scores = {pair: score for pair, score in scores.items() if score != usual[pair[0] == pair[1]]}
        return Scoring(
            matrix=self._matrix,
            pairs=None if self._matrix is None and not scores else scores,
            match=self._match,
            mismatch=self._mismatch,
            gap_open=self._open,
            gap_extend=self._extend,
            end_gaps=self._end_gaps,
            mismatches=self._scheme.mismatches,
            ignore_unknown=bool(self._scheme.unknown),
        )


score_sheet = lru_cache(maxsize=16)(ScoreSheet)
