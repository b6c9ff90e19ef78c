"""Lining up two circles by the k-mers that they share on either side of X's origin."""

from collections.abc import Iterator
from math import ceil, log
from typing import NamedTuple

from strlcs_cli.alphabets import NUCLEOTIDES

MOST_KMERS = 300  # each costs a search through Y
MOST_VOTERS = 32


class AroundOrigin(NamedTuple):
    """The letters between the last shared k-mer of X and its first. Those of Y may start at a negative index."""

    x_before: int
    x_after: int
    in_y: range

    @property
    def y_turn(self) -> int:
        """Where Y should start. If X starts with letters that Y lacks, going back as far could reach X's end."""
        return self.in_y.stop - min(self.x_after, len(self.in_y))


def around_origin(x: str, y: str) -> AroundOrigin | None:
    """None if they share no k-mer."""
    head, tail = _first_shared_word(x, y), _first_shared_word(x[::-1], y[::-1])
    if head is None:
        return None
    between = (head.in_y + tail.in_y) % len(y) if tail else len(y)
    return AroundOrigin(tail.in_x if tail else 0, head.in_x, range(head.in_y - between, head.in_y))


class SharedWord(NamedTuple):
    """The start of a k-mer that X and Y share."""

    in_x: int
    in_y: int


def _first_shared_word(x: str, y: str) -> SharedWord | None:
    """The first shared k-mer whose rotation others confirm. Those that are unique in Y are tried first."""
    if not x or not y:
        return None
    sample = set(y[:1000])
    largest_alphabet = 4 if sample <= set(NUCLEOTIDES) else 20
    alphabet_size = max(2, min(len(sample), largest_alphabet))
    k = min(ceil(log(1000 * len(y), alphabet_size)), len(x), len(y))  # one k-mer in a thousand is in Y by chance
    for unique in True, False:
        words = list(_shared_words(x, y + y[: k - 1], k, unique))
        voters = words[:: len(words) // MOST_VOTERS + 1]
        support = [sum(_same_diagonal(each, other, k, len(y)) for other in voters) for each in words]
        most = max(support, default=0)
        if most or (words and len(x) < 4 * k):
            return next(each for each, count in zip(words, support, strict=True) if 3 * count >= 2 * most)
    return None


def _shared_words(x: str, circle: str, k: int, unique: bool) -> Iterator[SharedWord]:
    """Shared k-mers, sampled densely at the start of X and ever more sparsely after it."""
    at = 0
    for _ in range(MOST_KMERS):
        kmer = x[at : at + k]
        if len(kmer) < k:
            return
        if (found := circle.find(kmer)) >= 0 and not (unique and circle.find(kmer, found + 1) >= 0):
            yield SharedWord(at, found)
        at += max(1, k // 2, at // 24)


def _same_diagonal(a: SharedWord, b: SharedWord, k: int, y_length: int) -> bool:
    """Whether two shared words do not overlap and imply about the same rotation."""
    apart, drift = abs(a.in_x - b.in_x), ((a.in_y - a.in_x) - (b.in_y - b.in_x)) % y_length
    return apart >= k and min(drift, y_length - drift) <= 10 + apart // 10
