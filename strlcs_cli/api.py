"""The Python interface."""

import warnings
from collections.abc import Iterable
from typing import get_args

from strlcs_cli.comparing.lcs import LcsComparison
from strlcs_cli.errors import UsageError
from strlcs_cli.model import AlgorithmChoice, AlphabetChoice, Record, StrandChoice
from strlcs_cli.reading.cleaning import Rules, clean_argument
from strlcs_cli.result import Constraints, Result
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cpus import default_threads
from strlcs_cli.solvers.sizes import parse_size

MotifTexts = str | Iterable[str] | None


def solve(
    x: str,
    y: str,
    *,
    include: MotifTexts = None,
    exclude: MotifTexts = None,
    include_subsequence: MotifTexts = None,
    exclude_substring: MotifTexts = None,
    anchored: bool = False,
    strand: StrandChoice = "forward",
    alphabet: AlphabetChoice = "auto",
    algorithm: AlgorithmChoice = "auto",
    length_only: bool = False,
    threads: int | None = None,
    max_memory: int | str = "1G",
) -> Result:
    """Find a longest common subsequence of `x` and `y` that keeps `include` and avoids `exclude`.

    `include` must appear in the result as a substring, and `exclude` may not appear in it even as a
    subsequence. Each kind of motif takes one string or several. The other arguments are the options
    of `strlcs solve`, and its notices come as warnings. Positions are 1-based and inclusive. Of equal
    optima, the one with the smallest split (i, j, k) is returned.

    >>> result = solve("GACGTAC", "GACGTAC", include="CG", exclude="ACGC")
    >>> result.lcs, result.split
    ('GCGTAC', Split(i=3, j=3, k=1, r=1))

    Having no solution is a result, not an error:

    >>> solve("ACG", "ACG", include="AA").reason
    'include_not_in_x'

    Raises InputError, LimitError or UsageError, all of which are StrlcsErrors.
    """
    _check_choice("strand", strand, get_args(StrandChoice))
    _check_choice("alphabet", alphabet, get_args(AlphabetChoice))
    _check_choice("algorithm", algorithm, get_args(AlgorithmChoice))
    if threads is not None and threads < 1:
        raise UsageError("threads must be at least 1.")
    settings = Settings(not length_only, threads or default_threads(), parse_size(max_memory))

    notices: list[str] = []
    sequence_rules, motif_rules = (
        Rules(alphabet, notices.append),
        Rules(alphabet, notices.append, is_motif=True),
    )
    constraints = Constraints(
        _clean_motifs(include, "include", motif_rules),
        _clean_motifs(exclude, "exclude", motif_rules),
        _clean_motifs(include_subsequence, "include_subsequence", motif_rules),
        _clean_motifs(exclude_substring, "exclude_substring", motif_rules),
    )
    comparison = LcsComparison(
        constraints=constraints, anchored=anchored, strand=strand, alphabet=alphabet, algorithm=algorithm
    )
    first, second = (Record(name, _clean(text, name, sequence_rules)) for name, text in [("x", x), ("y", y)])
    result = comparison.compare(first, second, settings)
    notices += [caveat.message for caveat in comparison.caveats(first, second, result)]
    for notice in notices:
        warnings.warn(notice, stacklevel=2)
    return result


def _check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise UsageError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")


def _clean(text: object, name: str, rules: Rules) -> str:
    if not isinstance(text, str):
        raise TypeError(f"{name} must be a str, not {type(text).__name__}. For a Biopython Seq, pass str(seq).")
    return clean_argument(text, name, rules)


def _clean_motifs(motifs: MotifTexts, name: str, rules: Rules) -> tuple[str, ...]:
    if motifs is None:
        return ()
    # A Seq or bytes would iterate as many motifs of one letter.
    several = [motifs] if hasattr(motifs, "upper") else motifs
    return tuple(_clean(motif, name, rules) for motif in several)
