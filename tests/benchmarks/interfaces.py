"""Benchmarks of the work around a solver: a call from Python, a view and a check. Each docstring is its help."""

import shlex
from functools import partial

import edlib

from strlcs_cli import solve

from measuring import Run, in_turns, peer, report, strlcs, timed
from sequences import EXAMPLES
from single import first_two, on_each, solve_command

CALLS = 500


def calls(options, _):
    """`solve()` in a loop, on two globins with P and Q, against `edlib.align` with its path."""
    pairs = [first_two(options.files or [EXAMPLES / "hba_human.fasta", EXAMPLES / "hba_horse.fasta"])] * CALLS
    functions = partial(edlib.align, task="path"), partial(solve, include="HGKKV", exclude="KWHY")
    theirs, ours = in_turns(options.repeats, *(partial(timed, on_each, each, pairs) for each in functions))
    report("", Run(ours.seconds / CALLS), "edlib", theirs.seconds / CALLS)


def table(options, folder):
    """`strlcs solve` with its table and the whole view, against the same with `--json`."""
    files = options.files or [EXAMPLES / "mitochondria.fasta"]
    commands = (solve_command(options, folder, files, output_format=each) for each in ("json", "table"))
    as_json, as_table = in_turns(options.repeats, *commands)
    report("", as_table, "JSON", as_json.seconds)


def verify(options, folder):
    """`strlcs verify` on the JSON Lines of all pairs of a file, against `jq -c .length`. --motifs is for the batch."""
    results, out = folder / "results.jsonl", folder / "out"
    motifs = shlex.split(options.motifs or "")
    strlcs(results, "batch", *(options.files or [EXAMPLES / "16S.fasta"]), *motifs, "--json", "--quiet")
    theirs, ours = in_turns(
        options.repeats, peer("jq", out, "-c", ".length", results), partial(strlcs, out, "verify", results)
    )
    report("", ours, "jq", theirs.seconds)
