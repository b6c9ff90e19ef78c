"""Speed and memory, as ratios to peers in the same run. docs/performance.md has the commands and results.

With no files, each benchmark makes its own seeded input.
"""

import argparse
import gzip
import json
import os
import random
import shlex
import signal
import sys
import tempfile
import time
from contextlib import suppress
from functools import partial
from itertools import combinations
from math import comb
from pathlib import Path

import edlib
from rapidfuzz.distance import LCSseq
from rapidfuzz.process import cdist

from strlcs_cli import LimitError, align, solve
from strlcs_cli.kernel._native import KERNELS
from strlcs_cli.model import Constraint
from strlcs_cli.motifs.automata import product_of
from strlcs_cli.motifs.notation import parse_motif

sys.path.append(str(Path(__file__).parent.parent))

from measuring import compile_plain_dp, in_turns, read_fasta, strlcs, timed
from sequences import EXAMPLES, fasta, letters, mutate

P, Q = "GAATTC", "ACGTTGCAAGCTTCGA"
PRIMER = "GTGYCAGCMGCCGCGGTAA"
RNG = random.Random(0)


def write_pair(folder, length, divergence):
    x = letters(RNG, length)
    y = letters(RNG, length) if divergence is None else mutate(RNG, x, divergence)
    path = folder / f"pair-{length}.fasta"
    path.write_text(fasta([("x", x), ("y", y)]))
    return [path]


def first_two(files):
    return [text for path in files for text in read_fasta(path)[: 2 // len(files)]]


def kernels_of(options):
    return list(KERNELS) if options.each_kernel else [""]


def on_each(function, pairs):
    for x, y in pairs:
        function(x, y)


def solve_command(options, folder, files, q=Q, kernel=""):
    limits = ["--threads", options.threads, "--max-memory", options.max_memory]
    motifs = shlex.split(options.motifs) if options.motifs else ["-p", P, "-q", q]
    return partial(strlcs, folder / "out", "solve", *files, *motifs, "--json", *limits, kernel=kernel)


def pair(options, folder):
    """`strlcs solve`, alignment included, against t runs of RapidFuzz or one of edlib."""
    files = options.files or write_pair(folder, options.length, options.divergence)
    x, y = first_two(files)
    if options.peer == "edlib":
        peer_name, times, peer = "edlib path", 1, partial(timed, edlib.align, x, y, task="path")
    else:
        peer_name, times, peer = "t x RapidFuzz", len(Q), partial(timed, LCSseq.similarity, x, y)
    kernels = kernels_of(options)
    commands = [solve_command(options, folder, files, kernel=kernel) for kernel in kernels]
    theirs, *ours = in_turns(options.repeats, peer, *commands)
    print(f"{len(x):,} x {len(y):,}; {peer_name}: {times * theirs.seconds:.2f} s")
    for kernel, run in zip(kernels, ours, strict=True):
        ratio = run.seconds / (times * theirs.seconds)
        print(f"  {kernel or 'strlcs':9} {run.seconds:7.2f} s  ratio {ratio:.3f}  peak {run.mib:.0f} MiB")


def batch(options, folder):
    """All pairs of 170 genes as TSV, against t x RapidFuzz cdist for each pair."""
    seeds = read_fasta(EXAMPLES / "16S.fasta")
    genes = (
        read_fasta(options.files[0])[:170] if options.files else [mutate(RNG, seeds[n % 8], 0.05) for n in range(170)]
    )
    (folder / "genes.fasta").write_text(fasta(enumerate(genes)))
    command = ["batch", folder / "genes.fasta", "-p", "GTGCCAGC", "-q", Q, "--threads", options.threads]
    # A second list makes cdist fill the whole square, which is its quickest way for each pair.
    theirs, ours = in_turns(
        options.repeats,
        partial(timed, cdist, genes, list(genes), scorer=LCSseq.similarity, workers=options.threads),
        partial(strlcs, folder / "out", *command),
    )
    peer_each, each = len(Q) * theirs.seconds / len(genes) ** 2, ours.seconds / comb(len(genes), 2)
    print(f"{comb(len(genes), 2):,} pairs in {ours.seconds:.1f} s, peak {ours.mib:.0f} MiB")
    print(f"  each pair: {each * 1e6:.0f} us; t x cdist: {peer_each * 1e6:.0f} us; ratio {each / peer_each:.2f}")


def stream(options, folder):
    """10,000 and 100,000 reads of 150 letters, streamed against one gene."""
    gene = read_fasta(EXAMPLES / "16S.fasta")[0]
    (folder / "gene.fasta").write_text(fasta([("gene", gene)]))
    commands = []
    for count in 10_000, 100_000:
        reads = (mutate(RNG, gene[RNG.randrange(len(gene) - 150) :][:150], 0.02) for _ in range(count))
        path = folder / f"{count}.fastq"
        path.write_text("".join(f"@{n}\n{read}\n+\n{'I' * len(read)}\n" for n, read in enumerate(reads)))
        arguments = ["batch", folder / "gene.fasta", path, "-p", "GTGCCAGC", "-q", "ACGTTGCA", "-t", options.threads]
        commands.append(partial(strlcs, folder / "out", *arguments))
    few, many = in_turns(options.repeats, *commands)
    print(f"10,000 reads: {few.seconds:.1f} s, {few.mib:.1f} MiB; 100,000: {many.seconds:.1f} s, {many.mib:.1f} MiB")
    print(f"  time x {many.seconds / few.seconds:.1f}, memory x {many.mib / few.mib:.2f}")


def growth(options, folder):
    """Ten times n, and ten times t."""
    small, large = (write_pair(folder, length, options.divergence) for length in (options.length, 10 * options.length))
    cases = {"base": (small, Q), "10 n": (large, Q), "10 t": (small, 10 * Q)}
    runs = in_turns(options.repeats, *(solve_command(options, folder, *case) for case in cases.values()))
    for name, run in zip(cases, runs, strict=True):
        factors = f"time x {run.seconds / runs[0].seconds:.1f}, memory x {run.mib / runs[0].mib:.1f}"
        print(f"{name}: {run.seconds:6.2f} s, {run.mib:4.0f} MiB; {factors}")


def baseline(options, folder):
    """`cubic` and `automaton` against one pass of a plain compiled DP, on one thread, in this process."""
    plain_dp = compile_plain_dp(folder)
    genes = first_two([EXAMPLES / "16S.fasta"])
    genomes = first_two(options.files or [EXAMPLES / "mitochondria.fasta"])
    if plain_dp(*genes, Q) != solve(*genes, exclude=Q).length:
        sys.exit("the baseline and strlcs disagree")
    cases = [
        ("mitochondria, cubic", genomes, [("include_substring", P), ("exclude_subsequence", Q)]),
        ("16S, primer and Q, automaton", genes, [("include_substring", PRIMER), ("exclude_subsequence", Q)]),
        ("mitochondria without GAATTC, automaton", genomes, [("exclude_substring", P)]),
    ]
    keywords = {"include_substring": "include", "exclude_subsequence": "exclude"}
    for name, (x, y), constraints in cases:
        motifs = {keywords.get(kind, kind): motif for kind, motif in constraints}
        ours = partial(timed, solve, x, y, threads=1, max_memory="256M", **motifs)
        plain, *runs = in_turns(
            options.repeats, partial(timed, plain_dp, x, y, Q), ours, partial(ours, length_only=True)
        )
        parsed = tuple(Constraint(kind, parse_motif(motif, "dna", kind)) for kind, motif in constraints)
        shared = "".join(set(x) & set(y))
        layers = len(Q) if name.endswith("cubic") else len(product_of(parsed, False, shared).accepting)
        plain_each = plain.seconds / len(Q)
        nanoseconds = plain_each / len(x) / len(y) * 1e9
        print(f"{name}: {layers} layers; plain DP {plain.seconds:.2f} s, {nanoseconds:.2f} ns a cell and layer")
        for label, run in zip(["with alignment", "length only"], runs, strict=True):
            print(f"  {label:15} {run.seconds:.2f} s  ratio a cell and layer {run.seconds / layers / plain_each:.3f}")


def scored(options, folder):
    """`align` in this process, on one thread, with the alignment, against parasail's sg_trace_scan without motifs."""
    import parasail

    genes = list(combinations(read_fasta(EXAMPLES / "16S.fasta"), 2))
    genomes = [first_two(options.files or [EXAMPLES / "mitochondria.fasta"])]
    # The best alignment keeps each P unasked. The others cannot be met without the motifs' states.
    cases = [
        ("16S, with the primer", genes, parasail.sg_trace_scan_16, {"include": PRIMER}),
        ("16S, without GGATTAGA", genes, parasail.sg_trace_scan_16, {"exclude_substring": "GGATTAGA"}),
        ("genomes, with GAATTC", genomes, parasail.sg_trace_scan_32, {"include": P}),
        ("genomes, without GAATTC", genomes, parasail.sg_trace_scan_32, {"exclude_substring": P}),
    ]
    for name, pairs, peer, motifs in cases:
        ours = partial(align, gap_extend=1, threads=1, max_memory="128M", **motifs)
        theirs = partial(lambda peer, x, y: peer(x, y, 10, 1, parasail.nuc44).cigar.decode, peer)
        if ours(*pairs[0]).unconstrained_score != peer(*pairs[0], 10, 1, parasail.nuc44).score:
            sys.exit("parasail and strlcs disagree")
        for kernel in kernels_of(options):
            os.environ["STRLCS_KERNEL"] = kernel
            runs = in_turns(options.repeats, *(partial(timed, on_each, each, pairs) for each in (theirs, ours)))
            peer_ms, our_ms = (1000 * run.seconds / len(pairs) for run in runs)
            print(f"{name} {kernel}: {our_ms:.1f} ms a pair; parasail {peer_ms:.1f} ms; ratio {our_ms / peer_ms:.2f}")
    (folder / "pair").write_text(fasta(zip("xy", genomes[0], strict=True)))
    run = strlcs(folder / "out", "align", folder / "pair", "-p", P, "--gap-extend", 1, "--max-memory", "128M", "--json")
    print(f"genomes, with GAATTC, as a process: {run.seconds:.1f} s, peak {run.mib:.0f} MiB")


def published(options, _):
    """Instances with many motifs to include: JSON Lines of name, x, y, motifs, optimum and astar_seconds, gzipped."""

    def give_up(*_):
        raise LimitError

    signal.signal(signal.SIGALRM, give_up)
    seconds = {"known": [], "open": []}
    with gzip.open(options.files[0], "rt") as lines:
        instances = list(map(json.loads, lines))
    for each in instances:
        signal.alarm(20)
        start, length = time.perf_counter(), None
        with suppress(LimitError):
            length = solve(each["x"], each["y"], include_subsequence=each["motifs"], alphabet="text", threads=1).length
        signal.alarm(0)
        if each["optimum"] not in (None, length):
            sys.exit(f"{each['name']}: {length}, not {each['optimum']}")
        seconds["open" if each["optimum"] is None else "known"].append(time.perf_counter() - start if length else None)
    for group, times in seconds.items():
        done = list(filter(None, times))
        print(f"{group}: {len(done)} of {len(times)} in 20 s each; {sum(done):.1f} s in all, {max(done):.2f} s at most")
    theirs = [each["astar_seconds"] for each in instances if each["astar_seconds"] is not None]
    print(f"published A*: {len(theirs)} in {sum(theirs):.0f} s, {max(theirs):.0f} s at most")


def main():
    benchmarks = {
        function.__name__: function for function in (pair, batch, stream, growth, baseline, scored, published)
    }
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="\n".join(f"{name}: {function.__doc__}" for name, function in benchmarks.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("benchmark", choices=benchmarks)
    parser.add_argument("files", nargs="*", type=Path, help="FASTA, plain or .gz")
    parser.add_argument("--length", type=int, default=100_000, help="of a made pair")
    parser.add_argument("--divergence", type=float, help="of a made pair; without it the two are unrelated")
    parser.add_argument("--peer", choices=["rapidfuzz", "edlib"], default="rapidfuzz")
    parser.add_argument("--motifs", help="options of strlcs, in place of the usual P and Q")
    parser.add_argument("--each-kernel", action="store_true", help="time every instruction set")
    parser.add_argument("--max-memory", default="1G")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        benchmarks[options.benchmark](options, Path(folder))


if __name__ == "__main__":
    main()
