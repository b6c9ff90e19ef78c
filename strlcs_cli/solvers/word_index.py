"""Where a long X has each of its words, for the seeds of reads."""

from math import ceil, log

from strlcs_cli.kernel import WordIndex, index_words
from strlcs_cli.solvers.operand import Operand, distinct_letters

RARITY = 30  # about one word in this many is in X by chance
BYTES_PER_LETTER = 12  # at most
FEWEST_READS = 4  # the tables of fewer are filled sooner than a genome is indexed


def word_index(x: Operand, reads: int, max_bytes: int) -> WordIndex | None:
    """For nucleotides. It is made once enough reads have asked for it, and kept for the next."""
    index = known_word_index(x)
    x.cache["reads"] = reads = x.cache.get("reads", 0) + reads
    if not index and reads >= FEWEST_READS and BYTES_PER_LETTER * len(x.text) <= max_bytes:
        length = ceil(log(RARITY * len(x.text), 4))
        index = x.cache[WordIndex] = WordIndex(x.text, distinct_letters(x.text), index_words(x.text, length), length)
    return index


def known_word_index(x: Operand) -> WordIndex | None:
    return x.cache.get(WordIndex)
