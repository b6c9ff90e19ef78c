"""Two records that are to be compared."""

from msgspec import Struct

from strlcs_cli.model import Record

LETTERS_OF_OVERHEAD = 256  # added to both lengths to estimate a pair's work: a long X is costly even against a short Y


class Pair(Struct):
    """Where reads are mapped, X is the reference and Y the read."""

    x: Record
    y: Record
    x_index: int = 0
    """Which record of its file X is, counted from 0."""
    y_index: int = 0
