"""What can be refused, or warned of, from the options alone, before any work starts."""

from pathlib import Path
from typing import get_args

from strlcs_cli.commands.options import CommonOptions, HitOptions, LcsOptions, ScoringOptions, SharedOptions
from strlcs_cli.commands.output_files import IMAGE_FORMATS, check_targets, image_format, require_matplotlib
from strlcs_cli.errors import InputError, UsageError
from strlcs_cli.formats import writer_for
from strlcs_cli.reading.source import identity_of, is_stream

LARGEST_COUNT = 10**18

FORMATS_BY_ENDING = {
    **dict.fromkeys(["json", "jsonl", "ndjson"], ("json", "jsonl")),
    **dict.fromkeys(["tsv", "tab"], ("tsv",)),
    **dict.fromkeys(["fasta", "fa", "fas", "fna", "faa"], ("fasta", "aligned-fasta")),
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
        raise UsageError(
            f"{path}: this command does not write {ending.upper()}. Choose another ending, such as .tsv, or a --format."
        )
    return fitting[0]


def check_files(options: CommonOptions, other_inputs: list[str]) -> None:
    plot = options.plot if isinstance(options, SharedOptions) else None
    inputs = other_inputs + [path for _, _, paths in options.motif_options() for path in paths or ()]
    streams = [identity_of(path) for path in inputs if is_stream(path)]
    for path in filter(is_stream, inputs):
        if streams.count(identity_of(path)) > 1:
            raise UsageError(f"{path} is a stream and can be read only once. Give it once, or save it to a file.")
    if "" in (*inputs, options.output, plot):
        raise InputError("a file name is empty. Is a shell variable unset?")
    if plot:
        image_format(plot)
        require_matplotlib()
    check_targets([options.output or "-", plot], inputs)


def check_format(output_format: str, options: SharedOptions, length_only: bool) -> None:
    if length_only and writer_for(output_format).traceback == "required":
        raise UsageError(f"--length-only leaves nothing for --format {output_format}.")
    if output_format == "bed" and not (options.include or options.include_file):
        raise UsageError("--format bed lists the sites of P. Give one with -p or -P.")
    if output_format == "sam" and options.alphabet in ("protein", "text"):
        raise UsageError(f"SAM holds nucleotides, not {options.alphabet}. Use --format paf.")


def check_optima_options(lcs: LcsOptions, output_format: str, max_optima: int | None = None) -> None:
    for flag, is_given in ("--count-optima", lcs.count_optima), ("--max-optima", max_optima is not None):
        if is_given and not writer_for(output_format).shows_optima:
            raise UsageError(f"--format {output_format} has no place for {flag}. Use JSON, TSV or FASTA.")
    if max_optima is not None:
        _check_count("--max-optima", max_optima)
        if lcs.length_only:
            raise UsageError("--length-only leaves no LCS for --max-optima. For their number, use --count-optima.")


def _check_count(flag: str, count: int) -> None:
    if not 1 <= count <= LARGEST_COUNT:
        raise UsageError(f"{flag} {count}: give a number from 1 to {LARGEST_COUNT:.0e}.")


def check_hit_options(wanted: HitOptions, scoring: ScoringOptions, output_format: str) -> None:
    for flag, share in ("--min-identity", wanted.min_identity), ("--min-coverage", wanted.min_coverage):
        if share is not None and not 0 <= share <= 1:
            hint = f" For {share:g}%, write {share / 100:g}." if 1 < share <= 100 else ""
            raise UsageError(f"{flag} {share:g}: give a fraction from 0 to 1.{hint}")
    if wanted.max_evalue is not None and not wanted.max_evalue >= 0:  # written so that nan fails too
        raise UsageError(f"--max-evalue {wanted.max_evalue:g}: give a number that is not negative, such as 1e-6.")
    if wanted.coverage_of and wanted.min_coverage is None:
        raise UsageError("--coverage-of says what --min-coverage is a share of. Give that too.")
    for flag, count in ("--max-hits", wanted.max_hits), ("--database-size", wanted.database_size):
        if count is not None:
            _check_count(flag, count)
            if not scoring.local:
                raise UsageError(f"{flag} needs --local, since only a local alignment has further hits and E-values.")
    if output_format == "phylip" and wanted.has_filter:
        raise UsageError("--format phylip needs every pair, so it takes no filter.")
    if output_format == "phylip" and wanted.max_hits:
        raise UsageError("--format phylip has one distance for each pair, so it takes no --max-hits.")
