"""One call of a Python function: its arguments as a comparison and records, and its notices as warnings."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from contextlib import closing
from itertools import islice
from typing import TYPE_CHECKING, Any, Generic, cast, get_args

from strlcs_cli.compare.comparison import Comparison
from strlcs_cli.compare.pairs import MOST_SHARED_LETTERS, SequenceSelection, SharedRecord, parse_region, shared_size
from strlcs_cli.compare.selection import Selection
from strlcs_cli.errors import InputError, StrlcsError, UsageError
from strlcs_cli.model import AlphabetChoice, Pair, Record, StrandChoice
from strlcs_cli.notices import Notices
from strlcs_cli.notices.log import NoticeLog
from strlcs_cli.notices.optimum import rotation_notice
from strlcs_cli.reading import ReadingOptions, typed_motif, typed_record, typed_records
from strlcs_cli.result import AlignResult, FamilyResult, Result, ResultT
from strlcs_cli.solvers import Monitor, Settings
from strlcs_cli.solvers.control import parse_size

if TYPE_CHECKING:
    from strlcs_cli.compare.align import ScoredComparison
    from strlcs_cli.compare.lcs import LcsComparison

MOTIF_KEYWORDS = "include", "exclude", "include_subsequence", "exclude_substring"
MOST_REMEMBERED_LETTERS = MOST_SHARED_LETTERS // 20


class Call(Generic[ResultT]):
    def __init__(
        self, make: Callable[..., Comparison[ResultT, Any]], keywords: dict[str, Any], *, is_lcs: bool
    ) -> None:
        """`make` takes the constraints and the sequences, which come from the keywords that all functions share."""
        check_choice(keywords, "strand", StrandChoice)
        check_choice(keywords, "alphabet", AlphabetChoice)
        if keywords["threads"] is not None and keywords["threads"] < 1:
            raise UsageError("threads must be at least 1.")
        threads, max_memory = keywords["threads"], parse_size(keywords["max_memory"])
        # A warning of long work cannot wait for the result, as the other notices do.
        self._settings = Settings(not keywords.get("length_only"), threads, max_memory, Monitor(warnings.warn))

        self._log, self._is_lcs = NoticeLog(), is_lcs
        self._reading = ReadingOptions(keywords["alphabet"], self._log.say_once, for_an_lcs=is_lcs)
        self._recent_xs: dict[tuple[str, str, bool], Record] = {}
        self._remembered_letters = 0

        motifs = [
            [typed_motif(_id_and_text(motif, name)[1], name, self._reading) for motif in _as_several(keywords[name])]
            for name in MOTIF_KEYWORDS
        ]
        x_region, y_region = (parse_region(keywords[name], name) for name in ("x_region", "y_region"))
        sequences = SequenceSelection(
            keywords["strand"], keywords["alphabet"], x_region, y_region, keywords["circular"]
        )
        self._comparison = make(motifs=motifs, sequences=sequences.for_an_lcs_under(motifs) if is_lcs else sequences)

    def compare_one(self, x: object, y: object) -> ResultT:
        (compared,) = self._comparison.compare([self._pair(x, y)], self._settings)
        self._notices().add(compared)
        self._warn(stacklevel=4)
        return compared.result

    def compare_for_hits(self, x: object, y: object, max_hits: int) -> Iterator[AlignResult]:
        """For a local comparison. The pair is read at once, and each hit is found only when it is asked for."""
        from strlcs_cli.compare.search import LocalSearch

        pair, search = self._pair(x, y), LocalSearch(cast("ScoredComparison", self._comparison))

        def hits() -> Iterator[AlignResult]:
            (first,) = search.comparison.compare([pair], self._settings)
            self._notices(max_hits).add(first)
            self._warn(stacklevel=3)
            yield first.result
            if started := search.start_from(first, self._settings):
                for _, hit in search.further_hits([started], max_hits, self._settings):
                    if not hit.is_cut_exact:
                        self._log.say_once(rotation_notice(hit.result).message)
                        self._warn(stacklevel=3)
                    yield hit.result

        return hits()

    def compare_for_optima(self, x: object, y: object) -> Iterator[Result]:
        """Likewise for the optima of an LCS."""
        pair, comparison = self._pair(x, y), cast("LcsComparison", self._comparison)

        def optima() -> Iterator[Result]:
            (first,) = comparison.compare([pair], self._settings)
            self._notices().add(first)
            self._warn(stacklevel=3)
            yield first.result
            yield from (each.result for each in comparison.further_optima(first, self._settings))

        return optima()

    def compare_many(self, pairs: Iterable[object]) -> Iterator[ResultT]:
        from strlcs_cli.comparing.threads import compare_pairs

        notices, done = self._notices(), 0
        with closing(compare_pairs(self._comparison, self._pairs(pairs), self._settings)) as compared:
            try:
                for each in compared:
                    notices.add(each)
                    self._warn(stacklevel=3)
                    done += 1
                    yield each.result
            except StrlcsError as error:
                raise type(error)(f"pair {done + 1}: {error}") from error
        for message in list(self._log.counted(done)):
            self._log.say_once(message)
        self._warn(stacklevel=3)

    def compare_family(self, sequences: Iterable[object], beam_width: int) -> FamilyResult:
        from strlcs_cli.compare.family import MOST_MEMBERS, FamilyComparison
        from strlcs_cli.notices.family import family_notices

        if isinstance(sequences, Mapping | Set) or hasattr(sequences, "upper"):
            raise WrongType(f"sequences must be a list of sequences, not a {type(sequences).__name__}.")
        given = [_id_and_text(each, f"member{n}") for n, each in enumerate(islice(sequences, MOST_MEMBERS + 1), 1)]
        records = typed_records(given, self._reading)
        family = FamilyComparison(records, cast("LcsComparison", self._comparison), beam_width, self._settings)
        for message in family_notices(family, result := family.compare()):
            self._log.say_once(message)
        self._warn(stacklevel=4)
        return result

    def _pairs(self, pairs: Iterable[Any]) -> Iterator[Pair]:
        for pair in pairs:
            yield self._pair(*(pair if type(pair) is tuple and len(pair) == 2 else _two_sides(pair)))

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

    def _notices(self, max_hits: int | None = None) -> Notices:
        selection = Selection()
        if not self._is_lcs:
            from strlcs_cli.compare.search import LocalSearch

            selection = Selection(search=LocalSearch(cast("ScoredComparison", self._comparison)), max_hits=max_hits)
        return Notices(self._comparison, self._settings, self._log, selection)

    def _warn(self, stacklevel: int) -> None:
        """Notices are held back until here, where a warning can name the caller's line."""
        for message in self._log.take_messages():
            warnings.warn(message, stacklevel=stacklevel)


class WrongType(InputError, TypeError):
    """An argument is of a type that cannot stand for what is asked."""


def with_plain_numbers(keywords: dict[str, Any]) -> dict[str, Any]:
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
