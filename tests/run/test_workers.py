"""A batch gives the same bytes however it is cut into chunks, and whichever process answers them."""

import gc
import gzip
import os
import random
import re
import select
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from strlcs_cli import LimitError, align, align_many, solve
from strlcs_cli.run import batch

from marks import extra
from oracle import reverse_complement
from sequences import fasta, letters, mutate

needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="looks for processes in /proc")

RNG = random.Random(8)
GENE = letters(RNG, 240)
SITE = GENE[100:108]
LINES = [
    f"genes reads.fq -p {SITE} -q ACGTTGCA --strand both",
    f"genes reads.fa -p {SITE} --format jsonl --shard 2/3",
    f"genes reads.fq -p {SITE} --best --format bed --fail-on-infeasible",
    "genes reads.fq --align --strand both --format sam",
    "genes reads.fa --align --best --format paf --min-identity 0.95",
    f"genes reads.fq --align --local --max-evalue 1e-12 -p {SITE[:4]}",
    "genes reads.fa --align --local --format blast6 --max-hits 2 --shard 1/2",
    "genes reads.fa --align --local --match 3 --gap-open 9",
    "reads.fa reads.fq --pairing zip --align --circular",
    "reads.fa reads.fq --pairing zip --format sam",
    "genes --align --format phylip",
    "genes --best --format jsonl",
    "genes -q ACGT --shard 2/2",
    "genes damaged.fq --align --format sam",
    "genes odd.fa --strand both --best",
    "reads.fa genes --pairing zip",
]


@pytest.fixture
def files(write):
    rng = random.Random(9)
    genes = [GENE, mutate(rng, GENE, 0.1), GENE, letters(rng, 90), GENE[:120] * 2, reverse_complement(GENE)]
    kinds = [
        lambda: mutate(rng, GENE[40:170], 0.03),
        lambda: reverse_complement(GENE[:140]),
        lambda: letters(rng, 100),
        lambda: GENE[:60] + "N" * 12 + GENE[150:],
        lambda: "",
    ]
    reads = [(f"r{number % 19}é {number}", kinds[number % 5]()) for number in range(20)]
    fastq = "".join(f"@{title}\n{read}\n+\n{'@' * len(read)}\n" for title, read in reads)
    write("genes", fasta((f"g({number})", gene) for number, gene in enumerate(genes)))
    write("reads.fa", fasta((title.replace("r0", "s"), f"{read}-") for title, read in [*reads[:19], ("t", "AC")]))
    write("reads.fq", gzip.compress(fastq.encode())), write("damaged.fq", fastq.replace("@r13", "r13"))
    write("odd.fa", fasta([*reads[:13], ("protein", "MEEF"), *reads[13:]]))


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize("line", LINES)
def test_forked_workers_give_one_thread_s_bytes(strlcs, in_tiny_chunks, line):
    expected = strlcs("batch", *line.split(), "-t", 1)
    assert expected.out.count("\n") > 5 and expected.err
    for threads in 1, 3:
        with in_tiny_chunks("fork", threads) as started:
            assert strlcs("batch", *line.split(), "-t", threads) == expected
        assert len(started) == threads * (threads > 1)


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize("line", [LINES[3], *extra(*LINES[:3], *LINES[4:])])
def test_spawned_workers_give_one_thread_s_bytes(strlcs, in_tiny_chunks, line):
    with in_tiny_chunks("spawn") as started:
        outcome = strlcs("batch", *line.split(), "-t", 2)
    assert (outcome, len(started)) == (strlcs("batch", *line.split(), "-t", 1), 2)


@pytest.mark.usefixtures("files")
def test_files_and_plots_are_the_same_too(strlcs, in_tiny_chunks):
    strlcs("batch", "genes", "reads.fa", "-o", "a.gz", "--plot", "a.svg", "-t", 1)
    with in_tiny_chunks("fork"):
        strlcs("batch", "genes", "reads.fa", "-o", "b.gz", "--plot", "b.svg", "-t", 3)
    assert [Path(f"a.{end}").read_bytes() == Path(f"b.{end}").read_bytes() for end in ("gz", "svg")] == [True, True]


def test_only_the_first_hundred_pairs_of_the_run_get_a_sampled_check(strlcs, write, in_tiny_chunks):
    write("x", GENE), write("y", fasta((number, reverse_complement(GENE)) for number in range(130)))
    with in_tiny_chunks("fork"):
        outcome = strlcs("batch", "x", "y", "-t", 3)
    assert outcome == strlcs("batch", "x", "y", "-t", 1)
    assert "at least 100 of 130 pairs were better lined up" in outcome.err


def test_a_pair_that_outgrows_its_share_is_done_with_all_the_memory(strlcs, write, in_tiny_chunks):
    rng = random.Random(0)
    long, q = letters(rng, 40_000), letters(rng, 170)
    write("x", fasta([("x", long[:50])])), write("y", fasta(enumerate([GENE, long * 2, GENE, GENE])))
    line = "batch", "x", "y", "-q", q, "--algorithm", "cubic", "--max-memory", "48M", "--quiet"
    with in_tiny_chunks("fork") as started:
        outcome = strlcs(*line, "-t", 3)
    assert (outcome, outcome.status) == (strlcs(*line, "-t", 1), 0)
    assert started and strlcs(*line[:-2], "16M", "--quiet").is_refusal("--max-memory")


def test_a_long_x_is_indexed_once_for_all_workers(strlcs, write, in_tiny_chunks, monkeypatch, tmp_path):
    from strlcs_cli.solvers.scored import short_pairs

    genome, index_words = letters(random.Random(1), 100_000), short_pairs.index_words
    write("x", genome), write("y", fasta((at, genome[at : at + 100]) for at in range(0, 3000, 100)))

    def counted(*given):
        with (tmp_path / "indexed").open("a") as file:
            print(os.getpid(), file=file)
        return index_words(*given)

    monkeypatch.setattr(short_pairs, "index_words", counted)
    with in_tiny_chunks("fork") as started:
        assert strlcs("batch", "x", "y", "--align", "-t", 4, "--max-memory", "80M").out.count("\n") == 31
    assert (Path("indexed").read_text().split(), len(started) > 4) == ([str(os.getpid())], True)


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize("allowed", [0, 1, 2])
def test_a_cap_on_processes_only_costs_time(strlcs, in_tiny_chunks, monkeypatch, allowed):
    fork, left = os.fork, [None] * allowed

    def capped():
        if not left:
            raise BlockingIOError
        return left.pop() or fork()

    monkeypatch.setattr(os, "fork", capped)
    with in_tiny_chunks("fork"):
        assert strlcs("batch", "genes", "reads.fa", "-t", 8) == strlcs("batch", "genes", "reads.fa", "-t", 1)


def test_reads_that_take_the_whole_table_are_told_once(strlcs, write, monkeypatch):
    rng = random.Random(2)
    genome = letters(rng, 260_000)
    write("x", genome), write("far", fasta((n, letters(rng, 100)) for n in range(4)))
    write("near", fasta((at, genome[at : at + 100]) for at in range(4)))
    monkeypatch.setattr(batch, "LONG_WORK", 0)
    said = [strlcs("batch", "x", name, "--align").err for name in ("far", "near")]
    assert [each.count("most reads take the whole table") for each in said] == [1, 0]


def test_the_advice_on_memory_keeps_the_band(strlcs, monkeypatch):
    x = letters(random.Random(3), 20_000)
    with pytest.raises(LimitError) as refusal:
        solve(x, x, exclude=GENE[:100], max_memory="1M")
    least, advised = re.search(r"needs (\w+), .* --max-memory (\w+)", str(refusal.value)).groups()
    monkeypatch.setattr("strlcs_cli.solvers.control.LONG_WORK", 0)
    line = "solve", "--literal", x, x, "-q", GENE[:100], "--length-only", "--max-memory"
    assert f"--max-memory {advised} keeps the band" in strlcs(*line, least).err
    assert strlcs(*line, advised).err == ""


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("options", [{}, {"strand": "both"}, {"local": True}, {"exclude_substring": "ACG"}])
def test_a_table_is_freed_without_the_garbage_collector(whole_table, options):
    with whole_table():
        align(GENE, GENE, **options)
        gc.collect()
        gc.disable()
        try:
            align(GENE[1:], mutate(random.Random(0), GENE, 0.1), **options)
            assert gc.collect() == 0
        finally:
            gc.enable()


def test_a_generator_that_is_left_unfinished_lets_python_exit():
    script = (
        "import random, strlcs_cli; long = [''.join(random.Random(n).choices('ACGT', k=10**6)) for n in (0, 1)]\n"
        "results = strlcs_cli.align_many([('AC', 'AC')] * 3 + [long] * 4, threads=2); next(results); next(results)"
    )
    assert subprocess.run([sys.executable, "-W", "ignore", "-c", script], timeout=60).returncode == 0


def test_the_library_starts_no_process(monkeypatch):
    monkeypatch.setattr(os, "fork", None)
    assert len(list(align_many([(GENE, GENE)] * 200, threads=3))) == 200


@contextmanager
def running(folder, *arguments, **streams):
    command = ["strlcs", "batch", *arguments]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, start_new_session=True, **streams) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def test_rows_come_while_the_producer_pauses(tmp_path, write):
    gene = letters(random.Random(4), 2500)
    write("x", gene)
    with running(tmp_path, "x", "-", "-t", "2", stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        process.stdin.write("".join(f"@{n}\n{gene}\n+\n{gene}\n" for n in range(200)).encode() + b"@half\nAC")
        rows = b""
        while rows.count(b"\n") < 201 and select.select([process.stdout], [], [], 30)[0]:
            rows += process.stdout.read(1 << 16)
    assert rows.count(b"\n") == 201


@needs_proc
@pytest.mark.parametrize(("victim", "sent"), [("worker", "SIGKILL"), ("parent", "SIGKILL"), ("group", "SIGINT")])
def test_a_process_that_is_killed_leaves_no_other(tmp_path, write, victim, sent):
    rng = random.Random(5)
    write("in", fasta((name, letters(rng, 300_000)) for name in "abc"))  # minutes of work
    default = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with running(tmp_path, "in", "--align", "--quiet", "-t", "2", "-o", "out", **default) as process:
        while len(children := Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()) < 2:
            time.sleep(0.02)
        os.kill(
            {"worker": int(children[1]), "parent": process.pid, "group": -process.pid}[victim], signal.Signals[sent]
        )
        said = process.communicate(timeout=30)[1].decode()  # which ends once no process has standard error open
    if victim == "worker":
        assert (process.returncode, said.count("\n"), "killed by signal 9" in said) == (1, 1, True)
    else:
        assert said == ""
    assert victim == "parent" or os.listdir(tmp_path) == ["in"]
