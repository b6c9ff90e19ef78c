"""The paper's problem for many small pairs at once. Each result is the one that `compare` gives.

A read takes the kernel some microseconds, and the general course of a comparison some hundreds. So this course hands
the kernel letters, gets back the fields of the results, and does nothing for one pair that it can do for all.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, TypeVar

from strlcs_cli.alphabets import comparable, reverse_complement
from strlcs_cli.comparing.comparison import STRANDS, Comparison, respell, thymine_of
from strlcs_cli.comparing.detection import choose_alphabet
from strlcs_cli.comparing.posing import SYMBOLS, parse_constraints
from strlcs_cli.comparing.tidying import MOST_PLACINGS
from strlcs_cli.model import NO_Q, Alphabet, Record, Split, Strand
from strlcs_cli.result import Alignment, MotifSpans, Result, SequenceInfo, Stretches
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cubic.small import LONGEST_SMALL, Fields, SmallPairs, Spelt

Frozen = TypeVar("Frozen")


def _make(kind: type[Frozen], fields: dict[str, Any]) -> Frozen:
    """A frozen dataclass with all its fields given, at a fifth of the cost of its constructor."""
    made = object.__new__(kind)
    object.__setattr__(made, "__dict__", fields)
    return made


def compare_in_bulk(
    comparison: Comparison[Result], pairs: Sequence[tuple[Record, Record]], settings: Settings
) -> list[Result | None]:
    """None for each pair that must take the general course: a large or an infeasible one."""
    scope, results = comparison.scope, list[Result | None]([None] * len(pairs))
    groups: defaultdict[Alphabet, defaultdict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for number, (x, y) in enumerate(pairs):
        if len(x.letters) <= LONGEST_SMALL >= len(y.letters):
            groups[choose_alphabet(x, y, scope.alphabet, scope.strand)][id(x)].append(number)
    for alphabet, by_x in groups.items():
        motifs = parse_constraints(comparison.constraints, comparison.anchored, alphabet)
        if motifs.is_one_p_one_q and not motifs.p_is_degenerate and (motifs.p or not motifs.anchored):
            bulk = _Bulk(comparison, alphabet, settings)
            numbers = [number for each in by_x.values() if bulk.takes([pairs[n] for n in each]) for number in each]
            for number, result in zip(numbers, bulk.compare([pairs[number] for number in numbers]), strict=True):
                results[number] = result
    return results


class _Bulk:
    def __init__(self, comparison: Comparison[Result], alphabet: Alphabet, settings: Settings) -> None:
        self._comparison, self._alphabet, self._traces = comparison, alphabet, settings.traceback
        self._strands = STRANDS[comparison.scope.strand]
        motifs = parse_constraints(comparison.constraints, comparison.anchored, alphabet)
        self._s, self._has_q = len(motifs.p), motifs.q != NO_Q
        self._solver = SmallPairs(motifs, SYMBOLS[alphabet], MOST_PLACINGS, settings)

    def takes(self, pairs: list[tuple[Record, Record]]) -> bool:
        """They share their X."""
        longest = max(len(y.letters) for _, y in pairs)
        return self._solver.takes(len(pairs[0][0].letters), longest, len(pairs) * len(self._strands))

    def compare(self, pairs: list[tuple[Record, Record]]) -> list[Result | None]:
        strands, count = self._strands, len(self._strands)
        xs = [x.letters for x, _ in pairs for _ in strands]
        ys = [
            y.letters if each == "+" else reverse_complement(comparable(y.letters, "dna"))
            for _, y in pairs
            for each in strands
        ]
        fields = self._solver.solve(xs, ys)
        winners, tied = list(range(0, len(xs), count)), [False] * len(pairs)
        for number, forward, reverse in (
            zip(range(len(pairs)), fields[::2], fields[1::2], strict=True) if count == 2 else ()
        ):
            winners[number] += reverse[0] < 0 or (forward[0] >= 0 and reverse[1] > forward[1])
            tied[number] = reverse[1] == forward[1]
        solved = [at for at in winners if fields[at][0] >= 0 <= fields[at][1]]

        results: list[Result | None] = [None] * len(pairs)
        chosen = [xs[at] for at in solved], [ys[at] for at in solved], [fields[at] for at in solved]
        paths = self._solver.trace(*chosen) if self._traces else [None] * len(solved)
        last_x, shared = None, dict[str, Any]()
        for at, path in zip(solved, paths, strict=True):
            x, y = pairs[at // count]
            if x is not last_x or "T" not in x.letters:  # only then does Y decide between T and U
                last_x, shared = x, self._shared_fields(x, y)
            result = self._fields(shared, y, strands[at % count], tied[at // count], fields[at])
            if path:
                self._add_alignment(result, fields[at], path)
            results[at // count] = _make(Result, result)
        return results

    def _shared_fields(self, x: Record, y: Record) -> dict[str, Any]:
        self._thymine = thymine_of(x.letters, y.letters) if self._alphabet == "dna" else "T"
        return {
            "status": "optimal",
            "reason": None,
            "algorithm": "cubic",
            "alphabet": self._alphabet,
            "anchored": self._comparison.anchored,
            "constraints": respell(self._comparison.constraints, self._alphabet, self._thymine),
            "x": SequenceInfo(x.id, len(x.letters)),
            **dict.fromkeys(("split", "lcs", "motif", "sites", "alignment")),
        }

    def _fields(self, shared: dict[str, Any], y: Record, strand: Strand, tied: bool, fields: Fields) -> dict[str, Any]:
        result = shared.copy()
        result["unconstrained_length"], result["length"], i, j, k, _ = fields
        side = {
            "id": y.id,
            "length": len(y.letters),
            "strand": strand,
            "strand_tied": tied,
            "region": None,
            "record_length": None,
        }
        result["y"] = _make(SequenceInfo, side)
        if self._s:
            layer, r = (k + 1, self._solver.r_after[k]) if self._has_q else (None, None)
            result["split"] = _make(Split, {"i": i + 1, "j": j + 1, "k": layer, "r": r})
        return result

    def _add_alignment(self, result: dict[str, Any], fields: Fields, spelt: Spelt) -> None:
        (_, _, i, j, _, prefix), (cigar, x_row, y_row, result["lcs"], x_last, y_last) = fields, spelt
        if self._alphabet == "dna":
            y_row = y_row.replace("U" if self._thymine == "T" else "T", self._thymine)
        result["alignment"], result["sites"] = _make(Alignment, {"cigar": cigar, "x": x_row, "y": y_row}), ()
        if self._s:
            in_x = i + 1, x_last
            result["motif"] = _make(
                MotifSpans, {"lcs": (prefix + 1, prefix + self._s), "x": in_x, "y": (j + 1, y_last)}
            )
            result["sites"] = (_make(Stretches, {"x": in_x, "y": result["y"].in_file(range(j, y_last))}),)
