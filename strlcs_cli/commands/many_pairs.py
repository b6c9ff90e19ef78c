"""From the files and options of a batch to its pairing, and running it."""

import re
from contextlib import ExitStack, closing
from typing import TextIO

from strlcs_cli.batching.answering import Answer, Job, Summary
from strlcs_cli.batching.chunks import Chunk, Cutter, HeldCutter, Pace, Shard
from strlcs_cli.batching.gathering import Gatherer
from strlcs_cli.batching.workers import Workers
from strlcs_cli.commands.options import BatchOptions
from strlcs_cli.commands.output_files import reporting_write_errors
from strlcs_cli.commands.progress import Bar
from strlcs_cli.errors import InputError, StrlcsError, UsageError
from strlcs_cli.model import Notify, Record
from strlcs_cli.reading import ReadingOptions, load_records
from strlcs_cli.reading.portions import PortionCutter
from strlcs_cli.reading.source import Source
from strlcs_cli.solvers import Settings


def parse_shard(shard: str) -> Shard:
    match = re.fullmatch(r"(\d{1,9})/(\d{1,9})", shard)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise UsageError(f"--shard {shard}: write K/N with K from 1 to N, such as 2/8.")
    return Shard(int(match[1]), int(match[2]))


def load_x(batch: BatchOptions, reading: ReadingOptions) -> list[Record]:
    held = load_records(batch.x, reading, "x")
    if batch.y is None and len(held) < 2 and not reading.allow_empty:
        raise InputError(f"{batch.x}: it holds one record, so no pair. Give a second file, or pass --allow-empty.")
    return held


def run_batch(
    job: Job,
    batch: BatchOptions,
    settings: Settings,
    stream: TextIO,
    output_name: str,
    notify: Notify,
    bar: Bar,
    summary: Summary,
) -> None:
    """Write all the rows and give all the notices. `summary` has those of the pairs so far, even after an error."""
    pairing, pace = job.pairing, Pace()
    xs: Cutter = HeldCutter(pairing.held)
    ys: Cutter = HeldCutter(pairing.held)

    def expected_pairs() -> int:
        return pairing.expected_pairs(ys)

    def deliver(chunk: Chunk, answer: Answer) -> None:
        pace.learn(chunk, answer.seconds, len(answer.text))
        with reporting_write_errors(output_name):  # here, since this may run within a read
            gatherer.add(answer)
        bar.count_pairs(summary.pairs, expected_pairs())

    def cutter(path: str, default_id: str) -> PortionCutter:
        source = stack.enter_context(closing(Source(path, before_reading=workers.work_until_readable)))
        opened = PortionCutter(source, pairing.reading, default_id, file_number=len(gatherer.reports))
        gatherer.reports.append(opened.report)
        return opened

    gatherer = Gatherer(job.question, settings, stream, notify, summary, expected_pairs)
    workers = Workers(job, settings, summary.notices.for_a_chunk, deliver)
    with ExitStack() as stack:
        stack.callback(workers.stop)
        xs = cutter(batch.x, "x") if pairing.streams_x else xs
        ys = ys if batch.y is None else cutter(batch.y, "y")
        bar.begin("Comparing", expected_pairs())
        try:
            for chunk in pairing.chunks(xs, ys, pace):
                bar.count_pairs(summary.pairs, expected_pairs())
                workers.submit(chunk)
        except StrlcsError:  # if the input is damaged, the rows before the damage are still owed
            workers.finish()
            raise
        workers.finish()
    gatherer.finish()
