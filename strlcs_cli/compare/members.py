"""The members of a family as they are compared: each on its strand, in a fixed order, and without copies."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from strlcs_cli.alphabets import comparable, reverse_complement
from strlcs_cli.compare.comparison import Setup
from strlcs_cli.compare.strands import orient
from strlcs_cli.errors import InputError, LimitError, UsageError
from strlcs_cli.model import Record, Strand, StrandChoice
from strlcs_cli.motifs.finding import presence_of
from strlcs_cli.motifs.notation import is_alike_on_both_strands
from strlcs_cli.result import list_motifs
from strlcs_cli.solvers import Monitor
from strlcs_cli.solvers.family import LONGEST_MEMBER
from strlcs_cli.solvers.lcs_engine import LcsEngine

MOST_MEMBERS, MOST_LETTERS = 10_000, 20_000_000


def check_size(members: int, letters: int) -> None:
    if members > MOST_MEMBERS or letters > MOST_LETTERS:
        raise LimitError(f"a family may have at most {MOST_MEMBERS:,} members, and {MOST_LETTERS:,} letters in all.")


def check_family(records: Sequence[Record]) -> None:
    if len(records) < 2:
        raise InputError(f"a family needs two members or more, and this has {len(records)}.")
    check_size(len(records), sum(len(record.letters) for record in records))


class Members:
    def __init__(
        self, records: Sequence[Record], setup: Setup[LcsEngine], strand: StrandChoice, monitor: Monitor
    ) -> None:
        if strand == "reverse":
            raise UsageError("--strand must be forward or both for a family, not 'reverse'.")
        self.records, self._setup = records, setup
        given = [comparable(record.letters, setup.alphabet) for record in records]
        self.texts = self._on_one_strand(given, monitor) if strand == "both" else given
        """The letters that are compared, for each record."""
        self.strands: list[Strand] = ["+" if a == b else "-" for a, b in zip(self.texts, given, strict=True)]
        self.distinct = sorted(set(self.texts))
        """All work is done on these, so that order and copies change nothing."""
        longest = max(records, key=lambda record: len(record.letters))
        if len(self.distinct) > 2 and len(longest.letters) > LONGEST_MEMBER:
            raise LimitError(
                f"{longest.id} has {len(longest.letters):,} letters. A member may have {LONGEST_MEMBER:,}."
            )

    def ids_of(self, texts: set[str]) -> list[str]:
        return [record.id for record, text in zip(self.records, self.texts, strict=True) if text in texts]

    def _on_one_strand(self, given: list[str], monitor: Monitor) -> list[str]:
        """Each member on the strand of the first, unless P shows that the first itself is reversed."""
        found = orient(given, monitor)
        first = found[given[0]].is_reversed
        texts = [each if found[each].is_reversed == first else reverse_complement(each) for each in given]
        return list(map(reverse_complement, texts)) if self.have_p_on_other_strand(texts) else texts

    def have_p_on_other_strand(self, texts: Iterable[str]) -> bool:
        """Whether most of these members have P in one piece on their other strand, and not on this one."""
        distinct, ps = set(texts), self._setup.motifs.ps

        def is_in_most(members: Iterable[str]) -> bool:
            return 2 * sum(presence_of(ps, each) == "unbroken" for each in members) > len(distinct)

        return not is_in_most(distinct) and is_in_most(map(reverse_complement, distinct))

    @cached_property
    def are_searched_reversed(self) -> bool:
        """Whether the search reads the other strand of every member.

        The search is a heuristic, and can find different lengths on the two strands. So unless a motif tells them
        apart, it always reads the strand with more purines. For most genes that is the coding strand.
        """
        if self._setup.alphabet != "dna" or len(self.distinct) <= 2:
            return False
        if not all(is_alike_on_both_strands(motif) for _, motif in list_motifs(self._setup.constraints["T"])):
            return False
        purines, pyrimidines = (
            sum(each.count(base) for each in self.distinct for base in kind) for kind in ("AG", "CT")
        )
        if purines == pyrimidines:
            return sorted(map(reverse_complement, self.distinct)) < self.distinct
        return purines < pyrimidines

    @cached_property
    def searched(self) -> list[str]:
        return sorted(map(self.convert, self.distinct))

    def convert(self, letters: str) -> str:
        """Letters as they are compared to letters as they are searched, or the other way round."""
        return reverse_complement(letters) if self.are_searched_reversed else letters
