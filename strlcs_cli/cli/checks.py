"""The checks that concern files and output formats. A Request checks all other options itself."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

from strlcs_cli.cli.options import BatchOptions
from strlcs_cli.cli.output import IMAGE_FORMATS, check_targets, image_format, require_matplotlib
from strlcs_cli.errors import InputError, UsageError
from strlcs_cli.formats import writer_for
from strlcs_cli.reading.source import identity_of, is_stream
from strlcs_cli.request import MOTIF_OPTIONS, flag_of

FORMATS_BY_ENDING = {
    **dict.fromkeys(["json", "jsonl", "ndjson"], ("json", "jsonl")),
    **dict.fromkeys(["tsv", "tab"], ("tsv",)),
    **dict.fromkeys(["fasta", "fa", "fas", "fna", "faa"], ("fasta", "aligned-fasta")),
    **dict.fromkeys(["html", "htm"], ("html",)),
    "afa": ("aligned-fasta",),
    **dict.fromkeys(["phy", "phylip"], ("phylip",)),
    **dict.fromkeys(["m8", "b6", "blast6"], ("blast6",)),
    **{name: (name,) for name in ("sam", "paf", "bed")},
    "csv": (),
}
"""An ending stands for the first of its formats that the command offers."""
BINARY_ENDINGS = {
    **dict.fromkeys(["bam", "cram"], "Pipe --format sam through `samtools sort -o`."),
    **dict.fromkeys(["xls", "xlsx"], "A spreadsheet opens a file whose name ends in .tsv."),
    **dict.fromkeys(IMAGE_FORMATS, "--plot draws a picture."),
}


def choose_format(wants_json: bool, named: str | None, path: str | None, choices: object) -> str:
    """The format that the options name, or else the ending of the output's name, or else the first of the choices."""
    offered: tuple[str, ...] = get_args(choices)
    ending = Path((path or "").lower().removesuffix(".gz")).suffix.removeprefix(".")
    if ending in BINARY_ENDINGS:
        raise UsageError(f"{path}: strlcs does not write {ending.upper()}. {BINARY_ENDINGS[ending]}")
    if wants_json:
        if named not in (None, "json", "jsonl"):
            raise UsageError(f"--json and --format {named} contradict each other.")
        ending = "json"
    if named or ending not in FORMATS_BY_ENDING:
        return named or offered[0]
    if not (fitting := [name for name in FORMATS_BY_ENDING[ending] if name in offered]):
        other = ".tsv" if "tsv" in offered else ".html"
        raise UsageError(
            f"{path}: this command does not write {ending.upper()}. "
            f"Choose another ending, such as {other}, or a --format."
        )
    return fitting[0]


def check_files(options: Mapping[str, Any], arguments: list[str | None]) -> None:
    """Refuse to read a stream twice, or to write over an input."""
    motif_files = [path for name in MOTIF_OPTIONS for path in options.get(f"{name}_file") or ()]
    inputs = [path for path in (*arguments, options.get("matrix"), *motif_files) if path is not None]
    output, plot = options["output"], options.get("plot")
    streams = [identity_of(path) for path in inputs if is_stream(path)]
    for path in filter(is_stream, inputs):
        if streams.count(identity_of(path)) > 1:
            raise UsageError(f"{path} is a stream and can be read only once. Give it once, or save it to a file.")
    if "" in (*inputs, output, plot):
        raise InputError("a file name is empty. Is a shell variable unset?")
    if plot:
        image_format(plot)
        require_matplotlib()
    check_targets([output or "-", plot], inputs)


def check_format(output_format: str, options: Mapping[str, Any]) -> None:
    """Refuse options that this format cannot serve."""
    writer, given = writer_for(output_format), {name for name, value in options.items() if _is_given(value)}
    if "length_only" in given and not writer.takes_length_only:
        raise UsageError(f"--length-only leaves nothing for --format {output_format}.")
    if (of_optima := given & {"count_optima", "max_optima", "safe_pairs", "shuffles"}) and not writer.shows_optima:
        raise UsageError(
            f"--format {output_format} has no place for {flag_of(min(of_optima))}. Use JSON, TSV or FASTA."
        )
    if "show_tables" in given and output_format not in ("table", "json", "html"):
        raise UsageError(f"--format {output_format} has no place for --show-tables. Use the table, JSON or HTML.")
    if "show_tables" in given and "length_only" in given:
        raise UsageError("--length-only leaves no letters for the edges of --show-tables.")
    if output_format == "bed" and not given & {"include", "include_file"}:
        raise UsageError("--format bed lists the sites of P. Give one with -p or -P.")
    if output_format == "sam" and options["alphabet"] in ("protein", "text"):
        raise UsageError(f"SAM holds nucleotides, not {options['alphabet']}. Use --format paf.")
    if output_format == "phylip" and given & {"min_identity", "min_coverage", "max_evalue"}:
        raise UsageError("--format phylip needs every pair, so it takes no filter.")
    if output_format == "phylip" and "max_hits" in given:
        raise UsageError("--format phylip has one distance for each pair, so it takes no --max-hits.")


def _is_given(value: object) -> bool:
    return value is not None and value is not False and value != []


def check_batch(batch: BatchOptions, output_format: str, plot: str | None) -> None:
    if batch.x is None and batch.sheet is None:
        raise UsageError("give a file as X, or a --sheet that names one. See `strlcs batch --help`.")
    if batch.sheet is not None and batch.each_motif:
        raise UsageError("--sheet and --each-motif both list questions. Give one or the other.")
    if batch.sheet is not None or batch.each_motif:
        flag = "--each-motif" if batch.each_motif else "--sheet"
        if output_format not in ("tsv", "jsonl", "fasta"):
            raise UsageError(f"{flag} needs a format that names each question: tsv, jsonl or fasta.")
        if plot:
            raise UsageError(f"--plot draws one question, so it does not go with {flag}.")
    if output_format == "phylip" and (batch.y or batch.shard != "1/1" or batch.best):
        raise UsageError("--format phylip is the matrix of all pairs in one file. It takes no Y, --shard or --best.")
    if output_format == "fasta" and batch.align:
        raise UsageError("--format fasta is for an LCS, and does not go with --align.")
    if output_format == "blast6" and not batch.align:
        raise UsageError("--format blast6 needs --align and --local.")


def refuse_any(group: object, why: str) -> None:
    """Refuse the first option of this group that was given."""
    for name, default in vars(type(group)()).items():
        if (value := getattr(group, name)) != default:
            raise UsageError(f"{flag_of('no_' + name if value is False else name)} {why}.")
