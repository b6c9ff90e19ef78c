"""Files to records. Each is opened once and read forward, so pipes work as files do."""

from collections.abc import Sequence
from contextlib import suppress

from strlcs_cli.errors import InputError, LimitError
from strlcs_cli.model import Record
from strlcs_cli.reading.letters import ReadingOptions, typed_record, typed_records
from strlcs_cli.reading.motifs import read_motifs, typed_motif
from strlcs_cli.reading.parsing import Wanted
from strlcs_cli.reading.records import Reader, open_reader
from strlcs_cli.reading.source import ReadLimitReached, Source

__all__ = [
    "ReadingOptions",
    "load_records",
    "open_reader",
    "pick_records",
    "read_motifs",
    "typed_motif",
    "typed_record",
    "typed_records",
]

MOST_LOADED_RECORDS = 1_000_000
MOST_LOADED_LETTERS = 500_000_000
LOOK_AHEAD = 1 << 20  # characters after the last wanted record that are still checked for damage
IDS_SHOWN = 3


def load_records(
    source: Source, options: ReadingOptions, default_id: str, wanted: Wanted | None = None
) -> list[Record]:
    loaded: list[Record] = []
    size, reader = 0, Reader(source, options, default_id)
    for record in reader.records(wanted):
        if wanted is None or wanted(record.id):
            loaded.append(record)
            size += len(record.id) + len(record.letters)
        if len(loaded) > MOST_LOADED_RECORDS or size > MOST_LOADED_LETTERS:
            raise LimitError(
                f"{source.name}: X is held in memory, and may have at most {MOST_LOADED_RECORDS:,} "
                f"records and {MOST_LOADED_LETTERS:,} letters. Give the large file as Y, which is streamed."
            )
    reader.give_notices()
    return loaded


def pick_records(path: str, ids: Sequence[str | None], options: ReadingOptions, default_id: str) -> list[Record]:
    """The record for each of `ids`, where None takes the next record that no id names. No other letters are loaded."""
    named: dict[str, Record] = {}
    unnamed: list[Record] = []
    first_ids: list[str] = []
    similar_ids: list[str] = []
    names, unnamed_count, total = [name for name in ids if name is not None], ids.count(None), 0

    def wanted(record_id: str) -> bool:
        return record_id in names or len(unnamed) < unnamed_count

    with open_reader(path, options, default_id) as reader:
        source = reader.source
        with suppress(ReadLimitReached):
            for total, record in enumerate(reader.records(wanted), 1):
                if record.id in named:
                    remedy = "Rename one" if options.full_ids else "Rename one, or pick by the whole header: --full-ids"
                    raise InputError(f"{source.name}, record {total:,}: the id {record.id!r} is not unique. {remedy}.")
                if record.id in names:
                    named[record.id] = record
                    continue
                if len(unnamed) < unnamed_count:
                    unnamed.append(record)
                    if len(unnamed) == unnamed_count and not names:  # only checking an id needs the whole file
                        source.read_limit = source.characters + LOOK_AHEAD
                if len(first_ids) <= IDS_SHOWN:
                    first_ids.append(record.id)
                if len(similar_ids) < IDS_SHOWN and any(name.lower() in record.id.lower() for name in names):
                    similar_ids.append(record.id)
        source.verify_checksum()

    for name in names:
        if name not in named:
            listed = ", ".join(first_ids[:IDS_SHOWN] or list(named)[:1]) + (", ..." if first_ids[IDS_SHOWN:] else "")
            hint = f"Did you mean {' or '.join(similar_ids)}?" if similar_ids else f"It has {listed}."
            raise InputError(f"{source.name}: no record has the id {name!r}. {hint}")
    if len(unnamed) < unnamed_count:
        raise InputError(f"{source.name}: the file has one record, and two are needed. Give a second file.")
    if unnamed and (total > len(named) + len(unnamed) or source.characters > source.read_limit):
        options.notify(
            f"{source.name}: using {' and '.join(record.id for record in unnamed)}; other records are unused. "
            "Pick with --x-id and --y-id, or compare them all: in pairs with `strlcs batch`, "
            "or at once with `strlcs family`."
        )
    return [unnamed.pop(0) if name is None else named[name] for name in ids]
