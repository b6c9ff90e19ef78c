"""One call of a Python function: its arguments as a comparison and records, and its notices as warnings."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from itertools import islice
from typing import Any, Generic, get_args

from strlcs_cli.comparing import Comparison, ResultT, Scope, parse_region
from strlcs_cli.comparing.pairing import MOST_CACHED_LETTERS, Pair, cached_size
from strlcs_cli.errors import InputError, StrlcsError, UsageError
from strlcs_cli.model import AlphabetChoice, Record, StrandChoice
from strlcs_cli.notices import notices_for
from strlcs_cli.notices.log import NoticeLog
from strlcs_cli.reading import ReadingOptions, clean_argument
from strlcs_cli.result import Constraints
from strlcs_cli.solvers import Monitor, Settings
from strlcs_cli.solvers.control import parse_size
from strlcs_cli.solvers.cpus import default_threads

MOTIF_KEYWORDS = "include", "exclude", "include_subsequence", "exclude_substring"
MOST_REMEMBERED_LETTERS = MOST_CACHED_LETTERS // 20


class Call(Generic[ResultT]):
    def __init__(self, make: Callable[..., Comparison[ResultT]], keywords: dict[str, Any], traceback: bool) -> None:
        """`make` takes the constraints and the scope, which come from the keywords that all functions share."""
        check_choice(keywords, "strand", StrandChoice)
        check_choice(keywords, "alphabet", AlphabetChoice)
        if keywords["threads"] is not None and keywords["threads"] < 1:
            raise UsageError("threads must be at least 1.")
        threads, max_memory = keywords["threads"] or default_threads(), parse_size(keywords["max_memory"])
        # A warning of long work cannot wait for the result, as the other notices do.
        self._settings = Settings(traceback, threads, max_memory, Monitor(warnings.warn))

        self._unsaid: list[str] = []
        self._said: set[str] = set()
        self._reading = ReadingOptions(keywords["alphabet"], self._notify)
        self._recent_xs: dict[tuple[str, str], Record] = {}
        self._remembered_letters = 0

        as_motif = ReadingOptions(keywords["alphabet"], self._notify, is_motif=True)
        motifs = (
            tuple(clean_argument(_id_and_text(motif, name)[1], name, as_motif) for motif in _as_several(keywords[name]))
            for name in MOTIF_KEYWORDS
        )
        x_region, y_region = (parse_region(keywords[name], name) for name in ("x_region", "y_region"))
        scope = Scope(keywords["strand"], keywords["alphabet"], x_region, y_region, keywords["circular"])
        self._comparison = make(constraints=Constraints(*motifs), scope=scope)

    def compare_one(self, x: object, y: object) -> ResultT:
        pair = self._pair(x, y)
        (result,) = self._comparison.compare([pair], self._settings)
        NoticeLog(self._notify).add(notices_for(self._comparison, pair, result))
        self._warn(stacklevel=4)
        return result

    def compare_many(self, pairs: Iterable[object]) -> Iterator[ResultT]:
        from strlcs_cli.comparing.pool import compare_pairs

        log, done = NoticeLog(self._notify), 0
        with closing(compare_pairs(self._comparison, self._pairs(pairs), self._settings)) as compared:
            try:
                for pair, result in compared:
                    log.add(notices_for(self._comparison, pair, result))
                    self._warn(stacklevel=3)
                    done += 1
                    yield result
            except (StrlcsError, _WrongType) as error:
                kind = type(error) if isinstance(error, StrlcsError) else TypeError
                raise kind(f"pair {done + 1}: {error}") from error
        log.sum_up(done)
        self._warn(stacklevel=3)

    def _pairs(self, pairs: Iterable[Any]) -> Iterator[Pair]:
        for pair in pairs:
            is_one_sequence = hasattr(pair, "upper")  # which would pass for a pair if it had two letters
            sides = tuple(islice(pair, 3)) if isinstance(pair, Iterable) and not is_one_sequence else ()
            if len(sides) != 2:
                raise _WrongType("each item must be a pair of sequences, (x, y).")
            yield self._pair(*sides)

    def _pair(self, x: object, y: object) -> Pair:
        """An X that recurs is the same record again, so that its pairs share its tables and are solved together."""
        x_key, (y_id, y_text) = _id_and_text(x, "x"), _id_and_text(y, "y")
        if not (record := self._recent_xs.get(x_key)):
            if self._remembered_letters > MOST_REMEMBERED_LETTERS:
                self._recent_xs, self._remembered_letters = {}, 0
            record = self._recent_xs[x_key] = Record(x_key[0], clean_argument(x_key[1], "x", self._reading), cache={})
            self._remembered_letters += cached_size(record)
        return Pair(record, Record(y_id, clean_argument(y_text, "y", self._reading)))

    def _notify(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            self._unsaid.append(message)

    def _warn(self, stacklevel: int) -> None:
        """Notices are held back until here, where a warning can name the caller's line."""
        while self._unsaid:
            warnings.warn(self._unsaid.pop(0), stacklevel=stacklevel)


class _WrongType(TypeError):
    """Tells a bad argument from a TypeError in the caller's own iterable."""


def check_choice(keywords: dict[str, Any], name: str, choices: object) -> None:
    if keywords[name] not in get_args(choices):
        raise UsageError(f"{name} must be one of {', '.join(get_args(choices))}, not {keywords[name]!r}.")


def _as_several(motifs: Any) -> Iterable[object]:
    """A string, a Seq or bytes is one motif, though it would iterate as many of one letter."""
    if motifs is None:
        return ()
    return [motifs] if hasattr(motifs, "upper") else list(motifs)


def _id_and_text(given: Any, name: str) -> tuple[str, str]:
    if isinstance(given, str):
        return name, given
    record_id = name
    if _is_instance(given, "Bio.SeqRecord", "SeqRecord"):
        record_id = name if given.id in (None, "", "<unknown id>") else given.id
        given = given.seq
    if _is_instance(given, "Bio.Seq", "Seq", "MutableSeq"):
        if not given.defined:
            raise InputError(f"{name}: the Seq has a length, but no letters.")
        given = str(given)
    if not isinstance(given, str):
        raise _WrongType(f"{name} must be a str, a Seq or a SeqRecord, not {type(given).__name__}.")
    return record_id, given


def _is_instance(value: object, module: str, *classes: str) -> bool:
    """Avoids importing Biopython: a caller who holds one of its objects has imported its module already."""
    return module in sys.modules and isinstance(value, tuple(getattr(sys.modules[module], name) for name in classes))
