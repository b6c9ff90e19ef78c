"""The writer of each format that takes many results."""

from importlib import import_module

from strlcs_cli.reporting.writer import Writer

_WRITERS = {
    "tsv": ("tsv", "TsvWriter"),
    "json": ("json_lines", "JsonWriter"),
    "jsonl": ("json_lines", "JsonWriter"),
    "sam": ("sam", "SamWriter"),
    "paf": ("paf", "PafWriter"),
    "bed": ("bed", "BedWriter"),
    "phylip": ("phylip", "PhylipWriter"),
}


def writer_for(output_format: str) -> type[Writer]:
    module, name = _WRITERS[output_format]
    writer: type[Writer] = getattr(import_module(f"{__package__}.{module}"), name)
    return writer
