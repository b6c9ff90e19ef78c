"""What an engine is given and what it returns: a `Problem`, with its sequences and motifs, and an `Outcome`."""

import sys
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from math import inf

from msgspec import Struct
from msgspec.structs import replace

from strlcs_cli.alignment import Aligned
from strlcs_cli.errors import LimitError
from strlcs_cli.kernel import Barred, WordIndex, reverse
from strlcs_cli.model import NO_Q, Alphabet, Constraint, Kind, Motif, Places, Presence, Reason, Split, plain_motif
from strlcs_cli.motifs.finding import is_subsequence, is_substring

MOST_SYMBOLS = 50_000  # codes must stay below the UTF-16 surrogates
INDEX_BYTES_PER_LETTER = 12  # the most that a word index takes for each letter of X
_ASCII = bytes(range(128))


class _Codes(dict[int, int]):
    """A table for `str.translate` that maps every letter outside the symbols to the code `unshared`."""

    unshared: int

    def __missing__(self, letter: int) -> int:
        return self.unshared


def alphabet_size(symbols: str) -> int:
    """The number of codes: one for each symbol, one for all other letters of X, and one for those of Y."""
    return len(symbols) + 2


def _codes(symbols: str, is_y: bool) -> _Codes:
    if len(symbols) > MOST_SYMBOLS:
        raise LimitError(f"X and Y share more than {MOST_SYMBOLS:,} different characters.")
    codes = _Codes({ord(letter): code for code, letter in enumerate(symbols)})
    codes.unshared = len(symbols) + is_y
    return codes


def encode(text: str, symbols: str, is_y: bool = False) -> bytes:
    """The text as the kernel reads it: the index of each letter in `symbols`, as uint16."""
    utf_16 = "utf-16-le" if sys.byteorder == "little" else "utf-16-be"
    return text.translate(_codes(symbols, is_y)).encode(utf_16)


def distinct_letters(text: str) -> str:
    """The different letters of the text, in sorted order. For ASCII, `translate` is far quicker than a set."""
    if text.isascii():
        return _ASCII.translate(None, _ASCII.translate(None, text.encode())).decode()
    return "".join(sorted(set(text)))


def byte_codes(symbols: str) -> bytes:
    """The code of each of the 256 byte values.

    The kernel's calls for short pairs use this table to read sequences that have not been encoded. Every letter of such
    a sequence must be a symbol.
    """
    codes = {ord(letter): code for code, letter in enumerate(symbols)}
    return bytes(map(codes.get, range(256), repeat(0)))


class EncodedSequence(Struct, eq=False):
    """One strand of a record, as X or as Y, together with what solvers have cached about it.

    Its `text` is normalised, so that letters which match are equal.
    """

    text: str
    symbols: str
    """Every letter that X and Y may have in common."""
    is_y: bool
    is_shared: bool = False
    """Whether many pairs use this sequence, so that the caches below outlive any one pair."""
    has_room_for_an_index: bool = True
    word_index: WordIndex | None = None
    reads_without_an_index: int = 0
    motif_facts: "MotifFacts | None" = None
    _stretches: "dict[range, EncodedSequence] | None" = None
    _codes: tuple[bytes, bytes] | None = None

    def stretch(self, letters: range) -> "EncodedSequence":
        """A part of the sequence. On a circle, the range may start before the origin and go round more than once."""
        if letters == range(len(self.text)):
            return self
        start = letters.start % len(self.text)
        text = self.text[start : start + len(letters)]
        while len(text) < len(letters):
            text += self.text[: len(letters) - len(text)]
        return EncodedSequence(text, self.symbols, self.is_y)

    def shared_stretch(self, letters: range) -> "EncodedSequence":
        """Like `stretch`, but cached, for a part that many pairs ask for."""
        if self._stretches is None:
            self._stretches = {}
        if letters not in self._stretches:
            if (stretch := self.stretch(letters)) is self:
                return self
            stretch.is_shared, stretch.has_room_for_an_index = self.is_shared, self.has_room_for_an_index
            self._stretches[letters] = stretch
        return self._stretches[letters]

    @property
    def codes(self) -> tuple[bytes, bytes]:
        """The letters encoded for the kernel, forward and reversed."""
        if self._codes is None:
            forward = encode(self.text, self.symbols, self.is_y)
            self._codes = forward, reverse(forward)
        return self._codes


@dataclass(frozen=True, eq=False)
class MotifSet:
    """The parsed constraints. All pairs of a batch share one object, so a cache may use its identity as a key."""

    each: tuple[Constraint, ...] = ()
    anchored: bool = False

    def of_kind(self, kind: Kind) -> list[Motif]:
        return [constraint.motif for constraint in self.each if constraint.kind == kind]

    @cached_property
    def ps(self) -> list[Motif]:
        """The motifs that a solution must contain as substrings."""
        return self.of_kind("include_substring")

    @cached_property
    def p(self) -> str:
        """The letters of the paper's P. Empty if there is no P, or if it is degenerate."""
        return "".join(motif.spelling for motif in self.ps)

    @cached_property
    def q(self) -> Places:
        """The places of the paper's Q, or NO_Q if there is none."""
        return next((motif.places for motif in self.of_kind("exclude_subsequence")), NO_Q)

    @cached_property
    def shortest_q(self) -> Places:
        """The shortest Q of a fixed length. It shortens the LCS most, so it gives the tightest upper bound."""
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
        """Whether more than one string matches a P. Each such string is called a spelling of it."""
        return not all(motif.spelling for motif in self.ps)

    @cached_property
    def contradiction(self) -> "Infeasible | None":
        """Why the motifs can never be met together, if a required motif with a single spelling has an excluded one."""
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
    """Whether X and Y are whole circles, which have no ends."""
    minimum: int | None = None
    """Solutions below this value are not wanted, for instance because the other strand already reaches it."""
    barred: Barred = NO_BARS
    """The pairs of letters that a scored alignment may not contain."""
    finds_ties: bool = True
    """Whether a scored alignment that is traced back is also checked for a tied position."""

    def require_minimum(self, upper_bound: int) -> None:
        """Raise BelowMinimum if the upper bound is below the minimum. Solvers check this before they trace back."""
        if self.minimum is not None and upper_bound < self.minimum:
            raise BelowMinimum

    def aligned(self, solution: "Solution") -> Aligned:
        return Aligned(solution.steps or "", self.x.text, self.y.text, *solution.start)

    def without_motifs(self) -> "Problem":
        return replace(self, motifs=NO_MOTIFS, minimum=None)

    def with_p_as(self, spelling: str) -> "Problem":
        """This problem with a degenerate P replaced by one of its spellings."""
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
    """The length of the LCS, or the score as a whole number of the scheme's units."""
    split: Split | None = None
    steps: str | None = None
    """The path through X and Y, as alignment.py describes it. None if no traceback was asked for."""
    unconstrained: int | None = None
    """The optimum without motifs, if the solver found it on the way."""
    start: tuple[int, int] = (0, 0)
    """The number of letters of X and of Y before the first step. Only a local alignment has any."""
    has_equal_alternative: bool = False
    """Whether a different alignment scores as well under the motifs that were enforced. See scored/ties.py."""
    position_tied: bool = False


class Infeasible(Struct, frozen=True):
    """The problem has no solution."""

    reason: Reason
    constraint: int | None = None
    """The index of the constraint that cannot be met, if a single one is to blame."""
    unconstrained: int | None = None


class BelowMinimum(Exception):
    """No solution reaches the problem's `minimum`. Whether there is a worse solution is not known.

    A solver raises this to stop its work, and the engine returns it as the outcome.
    """


Outcome = Solution | Infeasible | BelowMinimum


def value_of(outcome: Outcome) -> float:
    return outcome.value if isinstance(outcome, Solution) else -inf


class MotifFacts(Struct):
    """Cached facts about the motifs in one X, which is often in many pairs and may be a whole genome."""

    motifs: MotifSet
    obstacles: dict[int | None, Infeasible | None]
    """Why X rules out any solution, if it does. The key is the mismatches allowed, or None for an LCS."""
    presence: Presence | None = None


def facts_of(x: EncodedSequence, motifs: MotifSet) -> MotifFacts:
    """The cache of X for these motifs. It replaces any cache for other motifs."""
    if (facts := x.motif_facts) is None or facts.motifs is not motifs:
        facts = x.motif_facts = MotifFacts(motifs, {})
    return facts
