"""A family's result in each format."""

from collections import Counter
from typing import TextIO

from strlcs_cli.errors import InputError
from strlcs_cli.formats.fasta import write_records
from strlcs_cli.formats.tabular import as_cell
from strlcs_cli.formats.writer import is_named_file
from strlcs_cli.result import FamilyResult

FORMATS_WITH_ROWS = "table", "html", "json", "aligned-fasta"
_TSV_FIELDS = "status", "reason", "reason_member", "length", "upper_bound", "beam_width"


def write_family(result: FamilyResult, output_format: str, stream: TextIO, *, full_view: bool) -> None:
    if output_format == "table":
        from strlcs_cli.formats.table import write_table

        write_table(result, stream, to_file=is_named_file(stream), full_view=full_view)
    elif output_format == "html":
        from strlcs_cli.formats.page import write_page

        write_page([result], stream, full_view=full_view)
    elif output_format == "json":
        print(result.to_json(), file=stream)
    elif output_format == "tsv":
        cells = {"members": len(result.members)} | {name: getattr(result, name) for name in _TSV_FIELDS}
        cells["reason_members"] = ",".join(result.reason_members)
        print(*cells, sep="\t", file=stream)
        print(*("" if cell is None else as_cell(str(cell)) for cell in cells.values()), sep="\t", file=stream)
    elif result.lcs is not None and output_format == "fasta":
        about = f"members={len(result.members)} length={result.length} upper_bound={result.upper_bound}"
        write_records([(f"lcs {about} status={result.status}", result.lcs)], stream)
    elif result.lcs is not None:
        write_records(_named_rows(result), stream)


def _named_rows(result: FamilyResult) -> list[tuple[str, str]]:
    """Tree builders and viewers refuse or merge rows of one name, so a repeated id gets its member's number."""
    counts = Counter(member.id for member in result.members)
    taken, named = set(counts), []
    for number, member in enumerate(result.members, 1):
        if len(row := member.row or "") - row.count("-") != member.length:
            raise InputError("aligned FASTA cannot tell the text's own '-' from a gap. Use --format json.")
        name = member.id
        while counts[member.id] > 1 and name in taken:
            name += f"_{number}"
        taken.add(name)
        named.append((name + (" strand=-" if member.strand == "-" else ""), row))
    return named
