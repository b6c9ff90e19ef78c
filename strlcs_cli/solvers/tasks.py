"""Work on one pair that takes several problems in turn, each prepared from the outcomes before it.

Written as a generator, such work reads from top to bottom, and the problems of many pairs can still share vector lanes.
"""

import dataclasses
from collections import defaultdict
from collections.abc import Generator, Sequence
from typing import TypeAlias

from strlcs_cli.solvers.control import Settings, T
from strlcs_cli.solvers.engine import Engine
from strlcs_cli.solvers.problem import Outcome, Problem

SolverTask: TypeAlias = Generator[tuple[Engine, Problem], Outcome, T]
"""Yields a problem with the engine for it, is sent the traced outcome, and in the end returns its answer."""


def run_in_step(tasks: Sequence[SolverTask[T]], settings: Settings) -> list[T]:
    """Their answers, in order. Each round solves the next problem of every task that has one."""
    settings = dataclasses.replace(settings, traceback=True)
    answers: dict[int, T] = {}
    replies: list[tuple[int, Outcome | None]] = [(number, None) for number in range(len(tasks))]
    while replies:
        waiting: defaultdict[Engine, dict[int, Problem]] = defaultdict(dict)
        for number, reply in replies:
            try:
                engine, problem = next(tasks[number]) if reply is None else tasks[number].send(reply)
                waiting[engine][number] = problem
            except StopIteration as finished:
                answers[number] = finished.value
        replies = []
        for engine, problems in waiting.items():
            replies += zip(problems, engine.solve_many(list(problems.values()), settings), strict=True)
    return [answers[number] for number in range(len(tasks))]
