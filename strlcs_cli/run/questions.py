"""The questions of a batch: just one, or one for each row of a sheet, or one for each pair of motifs."""

import os
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from strlcs_cli.errors import InputError, LimitError, StrlcsError, UsageError
from strlcs_cli.model import Notify
from strlcs_cli.reading import typed_motif
from strlcs_cli.reading.sheets import MOST_ROWS, MOTIF_COLUMNS, Cell, SheetRow, read_sheet
from strlcs_cli.reading.source import identity_of, require_readable
from strlcs_cli.request import Request
from strlcs_cli.run.job import comparison_for


class Question(NamedTuple):
    """A request, and the files that its pairs come from."""

    request: Request
    x: str
    ys: tuple[str, ...]
    x_id: str | None = None
    y_id: str | None = None
    name: str | None = None
    location: str = ""
    """Where it was asked, for errors. The one question of a plain batch has neither name nor location."""

    def uses(self) -> Iterator[tuple[str, str | None]]:
        """Each time that it reads a file, with the id that it picks there."""
        yield self.x, self.x_id
        if self.ys or self.x_id or self.y_id:
            yield from ((path, self.y_id) for path in self.ys or [self.x])


def for_each_motif(plain: Question) -> list[Question]:
    """Every P with every Q."""
    ps, qs, *others = plain.request.motifs
    if not (ps or qs):
        raise UsageError("--each-motif needs motifs to try. Give them with -P or -Q.")
    if max(len(ps), 1) * max(len(qs), 1) > MOST_ROWS:
        raise LimitError(f"{len(ps):,} P with {len(qs):,} Q are more than the {MOST_ROWS:,} questions of one run.")
    questions = []
    for p, q in product([[p] for p in ps] or [[]], [[q] for q in qs] or [[]]):
        name = "/".join(motif.name or motif.in_proteins or motif.spelling for motif in (*p, *q))
        request = replace(plain.request, motifs=[p, q, *others])
        questions.append(plain._replace(request=request, name=name, location=f"motif {name}"))
    return questions


def of_a_sheet(path: str, plain: Question, notify: Notify, option_names: Collection[str]) -> list[Question]:
    """`plain` has what the command line says, which each row adds to."""
    return [_question_of(row, plain, notify) for row in read_sheet(path, notify, option_names)]


def _question_of(row: SheetRow, plain: Question, notify: Notify) -> Question:
    given = {cell.column: cell.text for cell in row.cells}
    motifs, reading = [list(each) for each in plain.request.motifs], plain.request.reading(notify)
    for cell in row.cells:
        if cell.column in MOTIF_COLUMNS:
            motifs[MOTIF_COLUMNS.index(cell.column)].append(typed_motif(cell.text, cell.location, reading))
        elif cell.column in ("x", "y") and cell.text != "-":
            _check_readable(cell)
    if not (x := given.get("x", plain.x)):
        raise InputError(f"{row.location}, column x: no file is named, here or on the command line.")
    ys, name = (given["y"],) if "y" in given else plain.ys, given.get("name", str(row.line))
    request = replace(plain.request, motifs=motifs)
    return Question(request, x, ys, given.get("x_id"), given.get("y_id"), name, row.location)


def _check_readable(cell: Cell) -> None:
    if not os.path.exists(cell.text):
        raise InputError(f"{cell.location}: there is no file {cell.text}. Paths count from the working directory.")
    if os.path.isdir(cell.text) or not os.access(cell.text, os.R_OK):
        raise InputError(f"{cell.location}: {cell.text} is not a file that can be read.")


def check_questions(questions: Sequence[Question], *, are_rows: bool) -> None:
    """Refuse, before any answer, files or motifs that do not go with the options. In a sheet, that is bad input."""
    for question in questions:
        try:
            if question.request.pairing == "zip" and not question.ys:
                raise UsageError("--pairing zip needs two files.")
            comparison_for(question.request)
        except StrlcsError as error:
            if not question.location:
                raise
            raise (InputError if are_rows else type(error))(f"{question.location}: {error}") from error
    for path in files_of(questions):
        require_readable(path)


def files_of(questions: Sequence[Question]) -> list[str]:
    """One path to each file."""
    paths = dict.fromkeys(path for question in questions for path in (question.x, *question.ys))
    return list({identity_of(path): path for path in paths}.values())
