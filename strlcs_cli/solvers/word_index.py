"""Where a long X has each of its words, for the seeds of reads."""

from math import ceil, log

from strlcs_cli.kernel import WordIndex, index_words
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.encoding import EncodedSequence, distinct_letters

RARITY = 30  # about one word in this many is in X by chance
BYTES_PER_LETTER = 12  # at most
FEWEST_READS = 4  # on a short X, the tables of fewer are filled sooner than it is indexed
SMALLEST_SHARED_INDEX = 1 << 20  # bytes. A smaller one is built by each worker that needs it.


def word_index(x: EncodedSequence, reads: int, settings: Settings) -> WordIndex | None:
    """For nucleotides. It is made once it pays, and kept for the next reads."""
    size = BYTES_PER_LETTER * len(x.text)
    x.reads_without_an_index += reads
    pays = x.reads_without_an_index >= FEWEST_READS or size >= SMALLEST_SHARED_INDEX
    fits = x.has_room_for_an_index and 2 * size <= settings.max_memory * settings.shares + settings.reserved
    if not x.word_index and pays and fits:
        if size >= SMALLEST_SHARED_INDEX and (x.is_shared or 2 * size > settings.max_memory):
            settings.require_all_memory()
        length = ceil(log(RARITY * len(x.text), 4))
        x.word_index = WordIndex(x.text, distinct_letters(x.text), index_words(x.text, length), length)
    return x.word_index
