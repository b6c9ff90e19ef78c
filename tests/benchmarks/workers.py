"""Benchmarks of how a batch uses its cores, as whole processes. Each docstring is its help."""

import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

from aligning import READ_LENGTH
from measuring import RNG, STRLCS, Run, in_turns, read_fasta, report, strlcs
from oracle import reverse_complement
from sequences import EXAMPLES, fasta, mutate

MOST_DISTINCT_READS = 30_000


def save_reads(folder, name, make, count):
    """All of them, and each half."""
    distinct = [make(number) for number in range(min(count, MOST_DISTINCT_READS))]
    records = [f"@{n}\n{(read := distinct[n % len(distinct)])}\n+\n{'I' * len(read)}\n" for n in range(count)]
    parts = {"all": records, "first": records[: count // 2], "second": records[count // 2 :]}
    for part, lines in parts.items():
        (folder / f"{name}-{part}.fastq").write_text("".join(lines))
    return [folder / f"{name}-{part}.fastq" for part in parts]


def jobs(options, folder):
    """For each job its name, its files of reads, and the command for one of those."""
    amplicon = read_fasta(EXAMPLES / "16S.fasta")[0][400:650]
    genome = read_fasta(options.files[0] if options.files else EXAMPLES / "mitochondria.fasta")[0]
    (folder / "amplicon").write_text(fasta([("amplicon", amplicon)]))
    (folder / "genome").write_text(fasta([("genome", genome)]))

    def read_of_the_genome(number):
        read = mutate(RNG, genome[(at := RNG.randrange(len(genome) - READ_LENGTH)) : at + READ_LENGTH], 0.01)
        return reverse_complement(read) if number % 2 else read

    count = options.reads or 300_000
    reads = save_reads(folder, "amplicon", lambda _: mutate(RNG, amplicon, 0.03), count)
    yield "LCS", reads, lambda path: ["batch", folder / "amplicon", path, "-p", "GTGCCAGC", "-q", "ACGTTGCA"]
    reads = save_reads(folder, "genome", read_of_the_genome, count // 2)
    yield (
        "SAM",
        reads,
        lambda path: ["batch", folder / "genome", path, "--align", "--strand", "both", "--format", "sam"],
    )


def side_by_side(folder, commands):
    start = time.perf_counter()
    processes = [
        subprocess.Popen([STRLCS, *command, "-t", "1"], stdout=output, stderr=subprocess.DEVNULL)
        for number, command in enumerate(commands)
        for output in [os.open(folder / f"out{number}", os.O_WRONLY | os.O_CREAT | os.O_TRUNC)]
    ]
    if sum(process.wait() != 0 for process in processes):
        sys.exit("a batch failed")
    return Run(time.perf_counter() - start)


def cores(options, folder):
    """[GENOME]: -t 2 against two processes on half of the reads each."""
    for name, (reads, *halves), command in jobs(options, folder):
        ours = partial(strlcs, folder / "out", *command(reads), "-t")
        limit, two = in_turns(
            options.repeats, partial(side_by_side, folder, list(map(command, halves))), partial(ours, 2)
        )
        report(f"{name}, -t 2", two, "two processes", limit.seconds)


def watch(folder, arguments):
    """The CPU seconds of the parent and then of each worker, and the peak MiB of all, with shared pages once."""
    with (folder / "out").open("wb") as output:
        process = subprocess.Popen([STRLCS, *map(str, arguments)], stdout=output, stderr=subprocess.DEVNULL)
    seconds, peak = {}, 0
    while process.poll() is None:
        try:
            children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
            folders = [Path("/proc", str(each)) for each in (process.pid, *children)]
            for each in folders:
                ticks = (each / "stat").read_text().rpartition(")")[2].split()[11:13]
                seconds[each] = sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")
            kib = sum(int((each / "smaps_rollup").read_text().split("Pss:")[1].split()[0]) for each in folders)
            peak = max(peak, kib / 1024)
        except (OSError, IndexError):  # a process has just ended
            pass
        time.sleep(0.05)
    if process.returncode:
        sys.exit("a batch failed")
    return list(seconds.values()), peak


def shares(options, folder):
    """[GENOME]: the parent's share of the CPU time with -t 8, and the memory of all processes. It needs Linux."""
    for name, (reads, *_), command in jobs(options, folder):
        (parent, *workers), peak = watch(folder, [*command(reads), "-t", 8])
        lines = reads.read_text().splitlines(keepends=True)
        (folder / "tenth").write_text("".join(lines[: len(lines) // 40 * 4]))
        (start_up, *_), _ = watch(folder, [*command(EXAMPLES / "reads.fastq"), "-t", 8])
        few, many = (watch(folder, [*command(path), "-t", 2])[1] for path in (folder / "tenth", reads))
        total = parent + sum(workers)
        print(
            f"{name}: the busiest process has {max(parent, *workers) / total:.3f} of {total:.1f} s; without start-up, "
            f"the parent has {(parent - start_up) / (total - start_up):.3f}. Peak MiB: {peak:.0f} with -t 8, "
            f"{many:.0f} with -t 2, and {few:.0f} for a tenth of the reads."
        )
