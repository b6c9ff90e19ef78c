"""The output formats. To add one, write a Writer in a module of this folder, and name it here: in `_WRITERS`, and
for each command that offers it. cli/checks.py refuses the options that a format cannot serve.
"""

from importlib import import_module
from typing import Any, Literal

from strlcs_cli.formats.writer import Writer

SolveFormat = Literal["table", "json", "tsv", "fasta", "aligned-fasta", "sam", "paf", "bed", "html"]
AlignFormat = Literal["table", "json", "tsv", "aligned-fasta", "sam", "paf", "blast6", "bed", "html"]
FamilyFormat = Literal["table", "json", "tsv", "fasta", "aligned-fasta", "html"]
ViewFormat = Literal["table", "html"]
BatchFormat = Literal["tsv", "jsonl", "fasta", "sam", "paf", "blast6", "bed", "phylip"]

_WRITERS = {
    "table": "table.TableWriter",
    "html": "page.PageWriter",
    "json": "tabular.JsonWriter",
    "jsonl": "tabular.JsonLinesWriter",
    "tsv": "tabular.TsvWriter",
    "fasta": "fasta.LcsWriter",
    "aligned-fasta": "fasta.AlignedWriter",
    "sam": "mappings.SamWriter",
    "paf": "mappings.PafWriter",
    "blast6": "mappings.Blast6Writer",
    "bed": "bed.BedWriter",
    "phylip": "tabular.PhylipWriter",
}


def writer_for(output_format: str) -> type[Writer[Any]]:
    """A run imports only the writer that it uses."""
    module, name = _WRITERS[output_format].split(".")
    writer: type[Writer[Any]] = getattr(import_module(f"{__package__}.{module}"), name)
    return writer
