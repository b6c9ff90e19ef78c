"""What only a real process shows: pipes, signals, a full disk, locales and terminals."""

import gzip
import json
import os
import pty
import random
import resource
import signal
import subprocess
import sys
import time

import pytest

from sequences import EXAMPLES, fasta, letters

GLOBINS = str(EXAMPLES / "globins.fasta")


def shell(script, folder, **options):
    return subprocess.run(["bash", "-o", "pipefail", "-c", script], cwd=folder, capture_output=True, **options)


@pytest.mark.parametrize("arguments", [["--help"], ["solve", "--help"], ["solve", "--literal", "AC", "AC"]])
def test_biopython_is_imported_only_for_files(arguments):
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "strlcs_cli", *arguments], capture_output=True)
    assert done.returncode == 0
    assert b" typer\n" in done.stderr
    assert b" Bio\n" not in done.stderr


@pytest.mark.parametrize("option", ["-t null", "-t 1.5", "--strand Both", "--gap-open null", "--format null"])
def test_a_value_of_the_wrong_type_is_bad_usage(strlcs, option):
    assert strlcs("align", GLOBINS, *option.split()).is_refusal("Invalid value", status=2)
    assert strlcs("align", GLOBINS, "--gap-extend", ".5", "-t", "+1").out == strlcs("align", GLOBINS).out


def test_standard_input_a_fifo_and_process_substitution(tmp_path):
    script = "mkfifo p; echo GC > p & strlcs solve - <(echo AGCT) -P p --format fasta"
    done = shell(script, tmp_path, input=gzip.compress(b">x\nAGGCT\n"))
    assert done.stdout.splitlines()[1:] == [b"AGCT"]


def test_a_fifo_cannot_serve_twice(strlcs):
    os.mkfifo("fifo")
    assert strlcs("solve", "fifo", "fifo").is_refusal("only once", status=2)


def test_a_plot_cut_short_by_a_closed_pipe_is_an_error(tmp_path, write):
    write("one", "ACGT")
    done = shell("strlcs batch one <(yes $'>a\\nAC') --plot lengths.png | head -1", tmp_path)
    assert (done.returncode, b"lengths.png: not written" in done.stderr, os.listdir(tmp_path)) == (1, True, ["one"])


def test_output_never_replaces_redirected_input(tmp_path, write):
    write("in", ">a\nA\n>b\nA\n")
    assert b"also an input" in shell("strlcs solve - -o in < in", tmp_path).stderr


def test_standard_output_is_no_input(tmp_path, write):
    reads = write("reads.fa", ">a\nACGT\n>b\nAGT\n")
    done = shell("timeout 20 strlcs batch reads.fa *.fa --format fasta >> reads.fa", tmp_path)
    assert (done.returncode, b"reads.fa: this input is also" in done.stderr) == (1, True)
    assert reads.read_text() == ">a\nACGT\n>b\nAGT\n"


def test_a_caller_that_ignores_its_children(tmp_path, write):
    rng = random.Random(0)
    write("x", letters(rng, 500)), write("y", fasta((number, letters(rng, 200)) for number in range(20_000)))
    done = shell("trap '' CHLD; exec strlcs batch x y -p GC -q ACGTTGCA -t 2", tmp_path)
    assert (done.returncode, done.stdout.count(b"\n")) == (0, 20_001)


@pytest.mark.parametrize("threads", ["1", "2"])
def test_a_hail_of_signals_gives_no_traceback(tmp_path, write, threads):
    rng = random.Random(0)
    write("in", fasta((name, letters(rng, 600_000)) for name in "ab"))
    arguments = ["strlcs", "solve", "in", "-q", "ACGT" * 16, "-o", "out", "-t", threads]
    with subprocess.Popen(arguments, cwd=tmp_path, stderr=subprocess.PIPE) as process:
        while len(os.listdir(tmp_path)) == 1:  # until it has opened its output
            time.sleep(0.02)
        while process.poll() is None:
            process.terminate()
        assert (process.returncode, process.stderr.read(), os.listdir(tmp_path)) == (143, b"", ["in"])


STOP_WITHIN = """
import signal, time, weakref
from strlcs_cli.__main__ import main
from strlcs_cli.cli import app

class Field:
    def __set_name__(self, *_):
        signal.raise_signal(signal.SIGTERM)

def run(_):
    try:
        {}
        time.sleep(60)
    finally:
        print("unwound", flush=True)

app.run = run
main()
"""


@pytest.mark.parametrize("line", ["weakref.finalize(set(), signal.raise_signal, 15)", "class Owner: field = Field()"])
def test_a_signal_stops_the_run_even_where_python_ignores_or_wraps_exceptions(line):
    done = subprocess.run([sys.executable, "-c", STOP_WITHIN.format(line)], capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (143, b"unwound\n", b"")


@pytest.mark.parametrize("command", [f"solve '{EXAMPLES}/mitochondria.fasta' -q ACGT", "batch one <(yes $'>a\\nAC')"])
def test_a_closed_pipe_ends_quietly(tmp_path, write, command):
    write("one", "ACGT")
    done = shell(f"strlcs {command} | head -1", tmp_path)
    assert (done.returncode, done.stderr, done.stdout.count(b"\n")) == (0, b"", 1)


@pytest.mark.parametrize("target", ["-o out", "> redirected", "--plot out.png > /dev/null"])
def test_a_full_disk_is_an_error_and_loses_nothing(tmp_path, write, target):
    old = write("out", "earlier")
    done = shell(
        # Under the limit, Python would leave truncated bytecode behind for every later run.
        f"PYTHONDONTWRITEBYTECODE=1 PYTHONUNBUFFERED=1 strlcs batch '{GLOBINS}' --format jsonl {target}",
        tmp_path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
    )
    assert done.returncode == 1
    assert b"cannot be written" in done.stderr.splitlines()[-1]
    assert b"Traceback" not in done.stderr
    assert (old.read_text(), set(os.listdir(tmp_path)) - {"redirected"}) == ("earlier", {"out"})


def test_a_locale_that_is_not_utf_8(tmp_path, write):
    write("in", fasta([("名é", "ACGT"), ("b", "AGT")]))
    ascii_locale = "export LC_ALL=C PYTHONCOERCECLOCALE=0 PYTHONUTF8=0 PYTHONIOENCODING=; "
    table, as_json, tsv = (
        shell(f"{ascii_locale} strlcs solve in --x-id 名é --format {name}", tmp_path)
        for name in ("table", "json", "tsv")
    )
    assert "\\u540d\\xe9" in table.stdout.decode("ascii")
    assert json.loads(as_json.stdout)["x"]["id"] == "名é"
    assert "名é" in tsv.stdout.decode("utf-8")


@pytest.mark.parametrize(
    ("arguments", "sent", "status"),
    [
        (["solve", "-q", "ACGT" * 16], signal.SIGINT, 130),
        (["solve", "--exclude-substring", "GAATTC"], signal.SIGINT, 130),
        (["align", "-p", "GAATTC"], signal.SIGINT, 130),
        (["batch", "-q", "ACGT" * 16], signal.SIGINT, 130),
        (["solve", "-q", "ACGT" * 16, "-t", "1"], signal.SIGTERM, 143),
        pytest.param(["solve", "-q", "ACGT" * 16], signal.SIGHUP, 129, marks=pytest.mark.extra),
    ],
)
def test_long_work_shows_progress_and_can_be_stopped(tmp_path, write, arguments, sent, status):
    rng = random.Random(0)
    write("in", fasta((name, letters(rng, 600_000)) for name in "ab"))  # many minutes of work
    assert status_once_stopped([*arguments, "in", "-o", "out"], tmp_path, b"%", sent) == status
    assert os.listdir(tmp_path) == ["in"]


@pytest.mark.parametrize(("option", "stage"), [("--count-optima", b"Counting"), ("--max-optima=999999999", b"Listing")])
def test_so_does_work_on_very_many_optima(tmp_path, write, option, stage):
    write("in", fasta([("a", "ACGT" * 12_000), ("b", "CATG" * 12_000)]))
    arguments = ["solve", option, "--format", "tsv", "in", "-o", "out"]
    assert status_once_stopped(arguments, tmp_path, stage, signal.SIGINT) == 130
    assert os.listdir(tmp_path) == ["in"]


def status_once_stopped(arguments, folder, awaited, sent):
    """The signal is sent once the terminal shows these bytes."""
    screen, terminal = pty.openpty()
    with (
        subprocess.Popen(
            ["strlcs", *arguments],
            cwd=folder,
            stderr=terminal,
            env=os.environ | {"TERM": "xterm"},
            preexec_fn=lambda: signal.signal(sent, signal.SIG_DFL),
        ) as process,
        os.fdopen(screen, "rb", 0) as shown,
    ):
        os.close(terminal)
        try:
            seen = b""
            while awaited not in seen:
                seen += shown.read(4096)
            process.send_signal(sent)
            return process.wait(timeout=30)
        finally:
            process.kill()
