"""Where a long X has each of its words, for the seeds of reads."""

from math import ceil, log

from strlcs_cli.kernel import WordIndex, index_words
from strlcs_cli.solvers.operand import Operand, distinct_letters

RARITY = 30  # about one word in this many is in X by chance
BYTES_PER_LETTER = 12  # at most


def word_index(x: Operand) -> WordIndex:
    """For nucleotides. It is kept for the next pair."""
    if not (index := known_word_index(x)):
        length = ceil(log(RARITY * len(x.text), 4))
        index = x.cache[WordIndex] = WordIndex(x.text, distinct_letters(x.text), index_words(x.text, length), length)
    return index


def known_word_index(x: Operand) -> WordIndex | None:
    return x.cache.get(WordIndex)
