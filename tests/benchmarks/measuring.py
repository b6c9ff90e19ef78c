"""Timing a command or a call beside its peer."""

import gzip
import os
import random
import shutil
import statistics
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

from Bio import SeqIO

import strlcs_cli.kernel
from strlcs_cli.kernel._native import KERNELS

P, Q = "GAATTC", "ACGTTGCAAGCTTCGA"
PRIMER = "GTGYCAGCMGCCGCGGTAA"
RNG = random.Random(0)
STRLCS = Path(sys.executable).with_name("strlcs")

# A child inherits the peak memory of the process that starts it, so a small one does that.
LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - start, usage.ru_maxrss, file=sys.stderr)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Run(NamedTuple):
    seconds: float
    mib: float = 0


def strlcs(output: Path, *arguments: object, kernel: str = "", program: Path = STRLCS) -> Run:
    """The whole process, from start to exit."""
    command = [sys.executable, "-c", LAUNCHER, str(program), *map(str, arguments)]
    environment = os.environ | ({"STRLCS_KERNEL": kernel} if kernel else {})
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an editable install would compile its source in every run
    with output.open("wb") as stream:
        done = subprocess.run(command, stdout=stream, stderr=subprocess.PIPE, text=True, env=environment, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    seconds, peak = done.stderr.split()[-2:]
    return Run(float(seconds), int(peak) / (2**20 if sys.platform == "darwin" else 2**10))


def peer(name, output, *arguments):
    program = shutil.which(name) or sys.exit(f"this benchmark needs {name}")
    return partial(strlcs, output, *arguments, program=Path(program))


def timed(function, *arguments, **options) -> Run:
    start = time.perf_counter()
    function(*arguments, **options)
    return Run(time.perf_counter() - start)


def in_turns(repeats: int, *contenders) -> list[Run]:
    """Each contender's median time and highest peak. Taking turns shares out the machine's moods."""
    rounds = [[contender() for contender in contenders] for _ in range(repeats)]
    return [
        Run(statistics.median(run.seconds for run in runs), max(run.mib for run in runs))
        for runs in zip(*rounds, strict=True)
    ]


def use_kernel(name):
    """For the calls in this process."""
    strlcs_cli.kernel.INSTRUCTION_SET = name


def kernels_of(options):
    return list(KERNELS) if options.each_kernel else [""]


def report(variant: str, run: Run, peer: str, peer_seconds: float) -> None:
    ratio, peak = run.seconds / peer_seconds, f", peak {run.mib:.0f} MiB" * bool(run.mib)
    print(f"{variant.strip() or 'strlcs'}: {run.seconds:.3g} s{peak}; {peer}: {peer_seconds:.3g} s; ratio {ratio:.3g}")


def read_fasta(path: Path) -> list[str]:
    with gzip.open(path, "rt") if path.suffix == ".gz" else path.open() as stream:
        return [str(record.seq).upper() for record in SeqIO.parse(stream, "fasta")]
