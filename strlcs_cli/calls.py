"""One call of a function in api.py: its keywords as a Request, its sequences as records, its notices as warnings."""

import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import closing
from functools import lru_cache
from itertools import islice
from typing import Any, Generic, NamedTuple, cast

from strlcs_cli.compare.lcs import LcsComparison
from strlcs_cli.compare.pairs import MOST_SHARED_LETTERS, SharedRecord, shared_size
from strlcs_cli.compare.ranking import Compared
from strlcs_cli.errors import InputError, StrlcsError, WrongType, at_location
from strlcs_cli.model import Pair, Record
from strlcs_cli.notices.log import NoticeLog
from strlcs_cli.notices.pairs import rotation_notice
from strlcs_cli.reading import typed_record, typed_records
from strlcs_cli.request import MOTIF_OPTIONS, Needs, Request, make_request
from strlcs_cli.result import AlignResult, FamilyResult, Result, ResultT
from strlcs_cli.run.job import Job, comparison_for, selection_for
from strlcs_cli.run.pools import ThreadPool
from strlcs_cli.run.runner import compare_pair, compare_pairs
from strlcs_cli.solvers import Monitor

MOST_REMEMBERED_LETTERS = MOST_SHARED_LETTERS // 20
NO_SEQUENCES = dict.fromkeys(["x", "y", "pairs", "sequences"])
PLAIN_TYPES = {str, int, bool, float, type(None)}


class Prepared(NamedTuple):
    """What follows from the keywords alone."""

    request: Request
    job: Job
    notices: list[str]


def _prepare(keywords: dict[str, Any], is_scored: bool) -> Prepared:
    motifs = {name: [_id_and_text(each, name)[1] for each in _as_several(keywords[name])] for name in MOTIF_OPTIONS}
    options, notices = _with_plain_numbers(keywords) | motifs, list[str]()
    request = make_request(options, Needs(identity_if_read=True), notices.append, is_scored=is_scored)
    return Prepared(request, Job(selection_for(comparison_for(request))), notices)


@lru_cache(maxsize=16)
def _prepare_once(names: tuple[str, ...], values: tuple[Any, ...], _types: object, is_scored: bool) -> Prepared:
    """The types keep 1, 1.0 and True apart."""
    return _prepare(dict(zip(names, values, strict=True)), is_scored)


def _prepared(arguments: dict[str, Any], is_scored: bool) -> Prepared:
    """A loop mostly repeats its keywords, and preparing them takes several times as long as solving a short pair.

    Only plain values are remembered: an object, or the file that names a matrix, could change between calls.
    """
    keywords = arguments | NO_SEQUENCES
    types = tuple(map(type, values := tuple(keywords.values())))
    if not (is_plain := PLAIN_TYPES.issuperset(types)):
        is_plain = all(type(value) in PLAIN_TYPES or _is_list_of_texts(value) for value in values)
        values = tuple(tuple(value) if type(value) is list else value for value in values)
    if is_plain and keywords.get("matrix") is None:
        return _prepare_once(tuple(keywords), values, types, is_scored)
    return _prepare(keywords, is_scored)


def _is_list_of_texts(value: Any) -> bool:
    return type(value) in (list, tuple) and all(type(each) is str for each in value)


class Call(Generic[ResultT]):
    def __init__(self, keywords: dict[str, Any], *, is_scored: bool = False) -> None:
        self._log = NoticeLog()
        self._request, self._job, notices = _prepared(keywords, is_scored)
        for message in notices:
            self._log.say_once(message)
        self._reading = self._request.reading(self._log.say_once)
        # A warning of long work cannot wait for the result, as the other notices do.
        self._settings = self._request.settings(Monitor(warnings.warn))
        self._recent_xs: dict[tuple[str, str, bool], Record] = {}
        self._remembered_letters = 0

    def one(self, x: object, y: object) -> ResultT:
        return self._first(self._pair(x, y), stacklevel=5).result

    def many(self, pairs: Iterable[Any]) -> Iterator[ResultT]:
        read = (self._pair(*(pair if type(pair) is tuple and len(pair) == 2 else _two_sides(pair))) for pair in pairs)
        done = 0
        with closing(compare_pairs(self._job, read, self._settings, ThreadPool(), self._log.say_once)) as found:
            try:
                for ranking in found:
                    self._warn(stacklevel=3)
                    done += 1
                    yield ranking.kept[0].result
            except StrlcsError as error:
                raise at_location(f"pair {done + 1}", error) from error
        self._warn(stacklevel=3)

    def every_optimum(self, x: object, y: object) -> Iterator[Result]:
        """The pair is read at once, but each result is found only when it is asked for."""
        pair, comparison = self._pair(x, y), cast(LcsComparison, self._job.selection.comparison)

        def optima() -> Iterator[Result]:
            first: Compared[Any] = self._first(pair, stacklevel=4)
            yield first.result
            yield from (each.result for each in comparison.further_optima(first, self._settings))

        return optima()

    def hits(self, x: object, y: object, max_hits: int) -> Iterator[AlignResult]:
        """Like `every_optimum`, for the hits of a local alignment."""
        from strlcs_cli.compare.search import ScoredSelection

        pair, search = self._pair(x, y), cast(ScoredSelection, self._job.selection).search

        def hits() -> Iterator[AlignResult]:
            first: Compared[Any] = self._first(pair, stacklevel=4)
            yield first.result
            if started := search.start_from(first, self._settings):
                for _, hit in search.further_hits([started], max_hits, self._settings):
                    if not hit.is_cut_exact:
                        self._log.say_once(rotation_notice(hit.result).message)
                        self._warn(stacklevel=3)
                    yield hit.result

        return hits()

    def family(self, sequences: Iterable[object]) -> FamilyResult:
        from strlcs_cli.compare.family import FamilyComparison
        from strlcs_cli.compare.members import MOST_MEMBERS
        from strlcs_cli.notices.family import family_notices

        if isinstance(sequences, Set) or hasattr(sequences, "upper"):
            raise WrongType(f"sequences must be a list or a dict of sequences, not a {type(sequences).__name__}.")
        if isinstance(sequences, Mapping):
            members = ((str(name), _id_and_text(each, str(name))[1]) for name, each in sequences.items())
        else:
            members = (_id_and_text(each, f"member{number}") for number, each in enumerate(sequences, 1))
        given = list(islice(members, MOST_MEMBERS + 1))
        family = FamilyComparison(typed_records(given, self._reading), self._request, self._settings)
        for message in family_notices(family, result := family.compare()):
            self._log.say_once(message)
        self._warn(stacklevel=4)
        return result

    def _first(self, pair: Pair, stacklevel: int) -> Compared[ResultT]:
        ranking, _ = compare_pair(self._job, pair, self._settings, self._log.say_once)
        self._warn(stacklevel)
        return ranking.kept[0]

    def _pair(self, x: object, y: object) -> Pair:
        """An X that recurs is the same record again, so that its pairs share its tables and are solved together."""
        (x_id, x_text), (y_id, y_text), reading = _id_and_text(x, "x"), _id_and_text(y, "y"), self._reading
        is_text = reading.takes_as_text(x_text) or reading.takes_as_text(y_text)
        if not (record := self._recent_xs.get(key := (x_id, x_text, is_text))):
            if self._remembered_letters > MOST_REMEMBERED_LETTERS:
                self._recent_xs, self._remembered_letters = {}, 0
            record = self._recent_xs[key] = SharedRecord.of(typed_record(x_id, x_text, "x", reading, is_text=is_text))
            self._remembered_letters += shared_size(record)
        return Pair(record, typed_record(y_id, y_text, "y", reading, is_text=is_text))

    def _warn(self, stacklevel: int) -> None:
        """Notices are held back until here, where a warning can name the caller's line."""
        for message in self._log.take_messages():
            warnings.warn(message, stacklevel=stacklevel)


def _with_plain_numbers(keywords: dict[str, Any]) -> dict[str, Any]:
    """NumPy's scalars as Python's own, which results, caches and JSON all expect."""
    if "numpy" not in sys.modules:
        return keywords
    return {name: _plain_number(value) for name, value in keywords.items()}


def _plain_number(value: Any) -> Any:
    if _is_instance(value, "numpy", "ndarray") and value.ndim == 0:
        value = value[()]
    if _is_instance(value, "numpy", "floating"):
        return float(str(value))  # float32(0.1) means 0.1, and not its nearest 32 bits
    return value.item() if _is_instance(value, "numpy", "generic") else value


def _two_sides(pair: object) -> tuple[object, ...]:
    """A dict would give its keys, a set has no order, and one sequence of two letters would give those."""
    if isinstance(pair, Mapping | Set) or hasattr(pair, "upper") or not isinstance(pair, Iterable):
        raise WrongType(f"each item must be a pair of sequences, (x, y), not a {type(pair).__name__}.")
    if len(sides := tuple(islice(pair, 3))) != 2:
        raise WrongType(
            f"each item must be a pair of sequences, (x, y), but this has {'more' if sides[2:] else 'fewer'}."
        )
    return sides


def _as_several(motifs: Any) -> Iterable[object]:
    """A string, a Seq or bytes is one motif, though it would iterate as many of one letter."""
    if motifs is None:
        return ()
    return [motifs] if hasattr(motifs, "upper") else list(motifs)


def _id_and_text(given: Any, name: str) -> tuple[str, str]:
    if isinstance(given, str):
        return name, str(given)  # NumPy's strings are a subclass
    record_id = name
    if _is_instance(given, "Bio.SeqRecord", "SeqRecord"):
        record_id = name if given.id in (None, "", "<unknown id>") else given.id
        given = given.seq
    if _is_instance(given, "Bio.Seq", "Seq", "MutableSeq"):
        if not given.defined:
            raise InputError(f"{name}: the Seq has a length, but no letters.")
        given = str(given)
    if not isinstance(given, str):
        raise WrongType(f"{name} must be a str, a Seq or a SeqRecord, not {type(given).__name__}.")
    return record_id, given


def _is_instance(value: object, module: str, *classes: str) -> bool:
    """Avoids importing Biopython: a caller who holds one of its objects has imported its module already."""
    return module in sys.modules and isinstance(value, tuple(getattr(sys.modules[module], name) for name in classes))
