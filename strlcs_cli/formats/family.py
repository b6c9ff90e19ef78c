"""A family's result in each format."""

from collections import Counter
from typing import TextIO

from strlcs_cli.errors import InputError
from strlcs_cli.formats.fasta import write_records
from strlcs_cli.formats.tabular import as_cell
from strlcs_cli.formats.writer import is_named_file
from strlcs_cli.result import FamilyResult


def write_family(result: FamilyResult, output_format: str, stream: TextIO) -> None:
    if output_format == "table":
        from strlcs_cli.formats.table import write_table

        write_table(result, stream, to_file=is_named_file(stream))
    elif output_format == "json":
        stream.write(result.to_json() + "\n")
    elif output_format == "tsv":
        cells = {"members": len(result.members)} | {name: getattr(result, name) for name in _TSV_FIELDS}
        print(*cells, sep="\t", file=stream)
        print(*("" if cell is None else as_cell(str(cell)) for cell in cells.values()), sep="\t", file=stream)
    elif result.lcs is not None and output_format == "fasta":
        about = f"members={len(result.members)} length={result.length} upper_bound={result.upper_bound}"
        write_records([(f"lcs {about} status={result.status}", result.lcs)], stream)
    elif result.lcs is not None:
        write_records(_named_rows(result), stream)


_TSV_FIELDS = "status", "reason", "reason_member", "length", "upper_bound", "beam_width"


def _named_rows(result: FamilyResult) -> list[tuple[str, str]]:
    """Tree builders and viewers refuse or merge rows of one name, so a repeated id gets its member's number."""
    counts, named = Counter(member.id for member in result.members), []
    for number, member in enumerate(result.members, 1):
        if len((row := member.row or "").replace("-", "")) != member.length:
            raise InputError("aligned FASTA cannot tell the text's own '-' from a gap. Use --format json.")
        named.append((f"{member.id}_{number}" if counts[member.id] > 1 else member.id, row))
    return named
