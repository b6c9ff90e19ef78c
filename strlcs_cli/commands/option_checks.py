"""What can be refused from the options alone, before any work starts."""

from pathlib import Path

from strlcs_cli.commands.options import SharedOptions
from strlcs_cli.commands.output_files import check_targets, image_format, require_matplotlib
from strlcs_cli.errors import InputError, UsageError
from strlcs_cli.reporting.formats import writer_for


def check_files(options: SharedOptions, other_inputs: list[str]) -> None:
    inputs = other_inputs + [path for _, _, paths in options.motif_options() for path in paths or ()]
    for path in inputs:
        if inputs.count(path) > 1 and (path == "-" or Path(path).is_fifo()):
            raise UsageError(f"{path} is a stream and can be read only once. Give it once, or save it to a file.")
    if "" in (*inputs, options.output, options.plot):
        raise InputError("a file name is empty. Is a shell variable unset?")
    if options.plot:
        image_format(options.plot)
        require_matplotlib()
    check_targets([options.output, options.plot], inputs)


def check_format(output_format: str, options: SharedOptions, length_only: bool) -> None:
    if length_only and writer_for(output_format).traceback == "required":
        raise UsageError(f"--length-only leaves nothing for --format {output_format}.")
    if output_format == "bed" and not (options.include or options.include_file):
        raise UsageError("--format bed lists the sites of P. Give one with -p or -P.")
    if output_format == "sam" and options.alphabet in ("protein", "text"):
        raise UsageError(f"SAM holds nucleotides, not {options.alphabet}. Use --format paf.")
