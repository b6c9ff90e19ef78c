"""strlcs verify"""

from typing import Annotated

import typer

from strlcs_cli.commands.output_files import open_output
from strlcs_cli.errors import InputError
from strlcs_cli.verify import check_result
from strlcs_cli.verify.stored import read_results


def verify_command(
    path: Annotated[str, typer.Argument(metavar="RESULT", help="A JSON or JSON Lines file, or - for standard input.")],
    allow_empty: Annotated[
        bool, typer.Option("--allow-empty", metavar=" ", help="The file may hold no results.")
    ] = False,
) -> None:
    """Recheck stored results from their own alignments.

    Checks the rows, every constraint, the length or score and the CIGAR, without a solver. \
This proves validity, not optimality.
    """
    checked = unchecked = 0
    for place, result in read_results(path, allow_empty):
        try:
            has_alignment = check_result(result)
        except InputError as fault:
            raise InputError(f"{place} is not valid: {fault}") from fault
        checked += has_alignment
        unchecked += not has_alignment

    with open_output(None) as stream:
        if checked:
            stream.write(f"Valid: {_results(checked)}. Each has the stated length or score and obeys its motifs.\n")
        if unchecked:
            stream.write(
                f"Well-formed only: {_results(unchecked)} with no alignment to check (infeasible or --length-only).\n"
            )
        stream.write("This check proves validity, not optimality.\n" if checked or unchecked else "No results.\n")


def _results(count: int) -> str:
    return f"{count:,} results" if count != 1 else "1 result"
