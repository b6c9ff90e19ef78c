"""From the options of a batch to its questions: one, or one for each row of a sheet or each pair of motifs."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields
from itertools import product

from strlcs_cli.batching.running import Request
from strlcs_cli.commands.options import BatchOptions, HitOptions, LcsOptions, ScoringOptions, SharedOptions
from strlcs_cli.compare.comparison import AnyComparison
from strlcs_cli.errors import InputError, LimitError, StrlcsError, UsageError
from strlcs_cli.model import Motifs
from strlcs_cli.reading import ReadingOptions, typed_motif
from strlcs_cli.reading.sheets import MOST_ROWS, MOTIF_COLUMNS, Cell, SheetRow, read_sheet
from strlcs_cli.reading.source import identity_of, require_readable

_OPTION_GROUPS = BatchOptions, SharedOptions, LcsOptions, ScoringOptions, HitOptions
OPTION_NAMES = {field.name for group in _OPTION_GROUPS for field in fields(group)} | {
    "align",
    "format",
    "no_ignore_unknown",
}


def plain_request(batch: BatchOptions, motifs: Motifs) -> Request:
    return Request(None, "", motifs, batch.x or "", tuple(batch.y or ()))


def requests_for_each_motif(plain: Request) -> list[Request]:
    """Every P with every Q."""
    ps, qs, *others = plain.motifs
    if not (ps or qs):
        raise UsageError("--each-motif needs motifs to try. Give them with -P or -Q.")
    if max(len(ps), 1) * max(len(qs), 1) > MOST_ROWS:
        raise LimitError(f"{len(ps):,} P with {len(qs):,} Q are more than the {MOST_ROWS:,} questions of one run.")
    requests = []
    for p, q in product([[p] for p in ps] or [[]], [[q] for q in qs] or [[]]):
        name = "/".join(motif.name or motif.in_proteins or motif.spelling for motif in (*p, *q))
        requests.append(plain._replace(name=name, place=f"motif {name}", motifs=[p, q, *others]))
    return requests


def requests_of_a_sheet(path: str, plain: Request, reading: ReadingOptions) -> list[Request]:
    return [_request_of(row, plain, reading) for row in read_sheet(path, reading.notify, OPTION_NAMES)]


def _request_of(row: SheetRow, plain: Request, reading: ReadingOptions) -> Request:
    given = {cell.column: cell.text for cell in row.cells}
    motifs = [list(each) for each in plain.motifs]
    for cell in row.cells:
        if cell.column in MOTIF_COLUMNS:
            motifs[MOTIF_COLUMNS.index(cell.column)].append(typed_motif(cell.text, cell.place, reading))
        elif cell.column in ("x", "y") and cell.text != "-":
            _check_readable(cell)
    if not (x := given.get("x", plain.x)):
        raise InputError(f"{row.place}, column x: no file is named, here or on the command line.")
    ys = (given["y"],) if "y" in given else plain.ys
    return Request(given.get("name", str(row.line)), row.place, motifs, x, ys, given.get("x_id"), given.get("y_id"))


def _check_readable(cell: Cell) -> None:
    if not os.path.exists(cell.text):
        raise InputError(f"{cell.place}: there is no file {cell.text}. Paths count from the working directory.")
    if os.path.isdir(cell.text) or not os.access(cell.text, os.R_OK):
        raise InputError(f"{cell.place}: {cell.text} is not a file that can be read.")


def check_requests(
    requests: Sequence[Request], batch: BatchOptions, comparison_for: Callable[[Motifs], AnyComparison]
) -> None:
    """Refuse, before any answer, a question whose files or motifs do not go with the options."""
    for request in requests:
        try:
            if batch.pairing == "zip" and not request.ys:
                raise UsageError("--pairing zip needs two files.")
            comparison_for(request.motifs).check_motifs()
        except StrlcsError as error:
            if not request.place:
                raise
            raise (InputError if batch.sheet else type(error))(f"{request.place}: {error}") from error
    for path in files_of(requests):
        require_readable(path)


def files_of(requests: Sequence[Request]) -> Iterator[str]:
    """One path to each file."""
    paths = dict.fromkeys(path for request in requests for path in (request.x, *request.ys))
    return iter({identity_of(path): path for path in paths}.values())
