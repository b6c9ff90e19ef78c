"""The default number of threads, and what a small job does not have to import."""

import os
import subprocess
import sys

import pytest

from sequences import EXAMPLES

USABLE_CPUS = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()


def output_of(script, **environment):
    command = [sys.executable, "-c", script]
    return subprocess.run(command, env=os.environ | environment, check=True, capture_output=True, text=True).stdout


def test_the_default_keeps_to_a_limit_on_the_cpus_unless_the_work_is_short():
    """loky takes this variable as one more limit, beside a container's quota."""
    script = (
        "from strlcs_cli.solvers import Settings; default = Settings(threads=None)\n"
        "print(default.thread_count, default.for_work_of(60).threads, default.for_work_of(0.01).threads)\n"
        "print(Settings(threads=7).thread_count, Settings(threads=7).for_work_of(60).threads)"
    )
    assert output_of(script, LOKY_MAX_CPU_COUNT="1").split() == ["1", "1", str(min(USABLE_CPUS, 4)), "7", "7"]


@pytest.mark.parametrize("files", [["hba_human.fasta", "hba_horse.fasta"], ["mitochondria.fasta"]])
def test_a_small_job_imports_neither_loky_nor_the_other_solvers(files):
    arguments = ["solve", *(str(EXAMPLES / name) for name in files), "-p", "GA", "-q", "ACGTTGCA"]
    script = f"import sys; from strlcs_cli.__main__ import main; sys.argv[1:] = {arguments}\n"
    imported = output_of(script + "try: main()\nfinally: print(*sys.modules)").split()
    assert "strlcs_cli.solvers.cubic" in imported
    assert not {"loky", *(f"strlcs_cli.solvers.{name}" for name in ("general", "family", "scored"))}.intersection(
        imported
    )
