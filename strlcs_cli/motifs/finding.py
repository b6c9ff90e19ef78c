"""Finding a motif in one sequence, in one piece or spread out. Spans are 0-based and half-open."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby

from strlcs_cli.errors import LimitError
from strlcs_cli.model import Chain, Motif, Places
from strlcs_cli.motifs.scanner import scanner_for

MOST_RANGE_STEPS = 100_000
MOST_SPANS = 5_000_000


def _character_class(place: frozenset[str]) -> str:
    return f"[{re.escape(''.join(sorted(place)))}]" if place else "(?!)"


@lru_cache(maxsize=256)
def _whole(places: Places) -> re.Pattern[str]:
    return re.compile("".join(map(_character_class, places)))


@lru_cache(maxsize=256)
def _each_place(places: Places) -> list[re.Pattern[str]]:
    return [re.compile(_character_class(place)) for place in places]


def occurrence_starts(places: Places, text: str) -> Iterator[int]:
    """The start of each unbroken occurrence, overlapping ones too."""
    start, search = 0, _whole(places).search
    while found := search(text, start):
        yield found.start()
        start = found.start() + 1


def greedy_match(places: Places, text: str) -> list[int]:
    """The earliest position of each place in turn, for as many places as `text` holds."""
    positions: list[int] = []
    start = 0
    for place in _each_place(places):
        found = place.search(text, start)
        if not found:
            break
        positions.append(found.start())
        start = found.end()
    return positions


def has_letters_for(motif: Motif, text: str) -> bool:
    """Whether some subsequence of `text` is the motif, and so whether an LCS could hold it."""
    return any(len(greedy_match(chain.required, text)) == len(chain.required) for chain in motif.chains)


def is_subsequence(motif: Motif, text: str) -> bool:
    return scanner_for(motif, True).first_end(text) is not None if motif.has_ends else has_letters_for(motif, text)


def first_occurrence(motif: Motif, text: str) -> range | None:
    """Of the unbroken occurrences that end first, the shortest."""
    if motif.places:
        start = next(occurrence_starts(motif.places, text), None)
        return None if start is None else range(start, start + len(motif.places))
    stop = scanner_for(motif, False).first_end(text)
    if stop is None:
        return None
    backwards = Motif(tuple(_read_back(chain) for chain in motif.chains if stop == len(text) or not chain.at_end))
    return range(stop - (scanner_for(backwards, False).first_end(text[stop - 1 :: -1]) or 0), stop)


def _read_back(chain: Chain) -> Chain:
    """From where it ends."""
    optional = int(f"{chain.optional:0{len(chain.places)}b}"[::-1], 2)
    return Chain(chain.places[::-1], optional, at_start=True, at_end=chain.at_start)


def is_substring(motif: Motif, text: str) -> bool:
    return first_occurrence(motif, text) is not None


def find_occurrences(motif: Motif, text: str, mismatches: int = 0) -> list[range]:
    """The sorted start and stop of each stretch that is the motif, but for at most `mismatches` places."""
    if motif.places and not mismatches:
        length = len(motif.places)
        return [range(start, start + length) for start in occurrence_starts(motif.places, text)]
    found = []
    for chain in motif.chains:
        for length, starts in _starts_by_length(chain, text, mismatches).items():
            starts &= (1 if chain.at_start else -1) & (1 << max(len(text) - length, 0) if chain.at_end else -1)
            found.append((length, starts))
    if sum(starts.bit_count() for _, starts in found) > MOST_SPANS:
        raise LimitError(f"a motif occurs in more than {MOST_SPANS:,} ways. Use a less degenerate one.")
    ones = ((one.start(), length) for length, starts in found for one in re.finditer("1", f"{starts:b}"[::-1]))
    return [range(start, start + length) for start, length in sorted(set(ones))]


def shared_spellings(motif: Motif, x: str, y: str) -> set[str]:
    in_x, in_y = ({text[span.start : span.stop] for span in find_occurrences(motif, text)} for text in (x, y))
    return in_x & in_y


def _starts_by_length(chain: Chain, text: str, mismatches: int) -> dict[int, int]:
    """Bit s of `ways[length][e]` says that text[s : s + length] fits the places so far, but for at most e."""
    letters, budget = set(text), MOST_RANGE_STEPS
    ways = {0: [(1 << len(text)) - 1] * (min(mismatches, len(chain.places)) + 1)}
    numbered = ((place, chain.optional >> number & 1) for number, place in enumerate(chain.places))
    fitting = {
        place: _bits_of(text, {ord(each): "01"[each in place] for each in letters}) for place in set(chain.places)
    }
    for (place, is_optional), run in groupby(numbered):
        longer, ways = ways, dict(ways) if is_optional else {}
        for _ in run:
            longer = {
                n + 1: _extend(each, fitting[place] >> n, len(text) - n) for n, each in longer.items() if each[-1]
            }
            if (budget := budget - len(longer)) < 0:
                raise LimitError("a motif's ranges allow too many lengths. Use narrower ones.")
            for length, within in longer.items() if is_optional else ():
                ways[length] = [a | b for a, b in zip(within, ways.get(length, within), strict=True)]
        ways = ways if is_optional else longer
    return {length: within[-1] for length, within in ways.items()}


def _extend(within: list[int], fits: int, starts_with_room: int) -> list[int]:
    room = (1 << max(starts_with_room, 0)) - 1
    return [starts & fits | fewer & room for starts, fewer in zip(within, [0, *within], strict=False)]


def _bits_of(text: str, digits: dict[int, str]) -> int:
    return int(text.translate(digits)[::-1] or "0", 2)
