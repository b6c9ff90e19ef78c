"""Benchmarks of one pair. Each docstring is its help."""

import gzip
import json
import shlex
import signal
import sys
import time
from contextlib import suppress
from functools import partial
from itertools import combinations

import edlib
from rapidfuzz.distance import LCSseq

from strlcs_cli import LimitError, align, solve

from measuring import PRIMER, RNG, P, Q, Run, in_turns, kernels_of, read_fasta, report, strlcs, timed, use_kernel
from oracle import reverse_complement
from sequences import EXAMPLES, fasta, letters, mutate


def write_pair(folder, length, divergence):
    x = letters(RNG, length)
    y = letters(RNG, length) if divergence is None else mutate(RNG, x, divergence)
    path = folder / f"pair-{length}.fasta"
    path.write_text(fasta([("x", x), ("y", y)]))
    return [path]


def first_two(files):
    return [text for path in files for text in read_fasta(path)[: 2 // len(files)]]


def on_each(function, pairs):
    for x, y in pairs:
        function(x, y)


def solve_command(options, folder, files, q=Q, kernel="", output_format="json"):
    limits = ["--threads", options.threads, "--max-memory", options.max_memory]
    motifs = shlex.split(options.motifs) if options.motifs else ["-p", P, "-q", q]
    return partial(strlcs, folder / "out", "solve", *files, *motifs, "--format", output_format, *limits, kernel=kernel)


def pair_of(options, folder):
    """Given --divergence, the first record of a file is paired with a changed copy of itself."""
    if options.files and options.divergence is not None:
        x = read_fasta(options.files[0])[0]
        return x, mutate(RNG, x, options.divergence)
    return first_two(options.files or write_pair(folder, options.length, options.divergence))


def pair(options, folder):
    """`strlcs solve`, alignment included, against t runs of RapidFuzz or one of edlib."""
    files = options.files or write_pair(folder, options.length, options.divergence)
    x, y = first_two(files)
    if options.peer == "edlib":
        peer_name, times, peer = "edlib", 1, partial(timed, edlib.align, x, y, task="path")
    else:
        peer_name, times, peer = "t \N{MULTIPLICATION SIGN} RapidFuzz", len(Q), partial(timed, LCSseq.similarity, x, y)
    kernels = kernels_of(options)
    commands = [solve_command(options, folder, files, kernel=kernel) for kernel in kernels]
    theirs, *ours = in_turns(options.repeats, peer, *commands)
    for kernel, run in zip(kernels, ours, strict=True):
        report(kernel, run, peer_name, times * theirs.seconds)


def optima(options, folder):
    """`--count-optima`, `--safe-pairs` and `--max-optima 10`, each against the same `strlcs solve` without it."""
    plain = solve_command(options, folder, options.files or [EXAMPLES / "mitochondria.fasta"])
    _against_plain(options, plain, ["--count-optima"], ["--safe-pairs"], ["--max-optima", "10"])


def batch_optima(options, folder):
    """`--count-optima` and `--safe-pairs` for all pairs of some 16S genes, against the same batch without them."""
    files = options.files or [EXAMPLES / "16S.fasta"]
    plain = partial(strlcs, folder / "out", "batch", *files, "-p", "GTGCCAGC", "-q", "ACGTTGCA", "-t", options.threads)
    _against_plain(options, plain, ["--count-optima"], ["--safe-pairs"])


def _against_plain(options, plain, *extras):
    solving, *runs = in_turns(options.repeats, plain, *(partial(plain, *extra) for extra in extras))
    for extra, run in zip(extras, runs, strict=True):
        report(extra[0], run, "solving", solving.seconds)


def startup(options, folder):
    """`strlcs solve` on two proteins, against importing Typer with its Pydantic, Biopython's FASTA parser and Rich."""
    files = options.files or [EXAMPLES / "hba_human.fasta", EXAMPLES / "hba_horse.fasta"]
    libraries = "import typer, pydantic.type_adapter, Bio.SeqIO.FastaIO, rich.table"
    imports = partial(strlcs, folder / "out", "-c", libraries, program=sys.executable)
    solving = partial(strlcs, folder / "out", "solve", *files, "-p", "HGKKV", "-q", "KWHY")
    theirs, ours = in_turns(options.repeats, imports, solving)
    report("", ours, "the imports", theirs.seconds)


def quicked(options, folder):
    """P and a random Q for each repeat, in this process, on one thread, against QuickEd's alignment without motifs."""
    from quicked import QuickedAligner

    x, y = pair_of(options, folder)
    distance, qs = edlib.align(x, y)["editDistance"], [letters(RNG, options.q_length) for _ in range(options.repeats)]

    def peer():
        aligner = QuickedAligner()
        aligner.align(x, y)
        if not aligner.getCigar() or aligner.getScore() != distance:
            sys.exit(f"QuickEd and edlib disagree: {aligner.getScore()} and {distance}")

    def with_next(rest):
        return timed(solve, x, y, include=P, exclude=next(rest) or None, threads=1)

    for kernel in kernels_of(options):
        use_kernel(kernel)
        theirs, ours = in_turns(options.repeats, partial(timed, peer), partial(with_next, iter(qs)))
        report(kernel, ours, "QuickEd", theirs.seconds)


def biwfa(options, folder):
    """P alone, in this process, on one thread, against BiWFA's alignment by insertions and deletions."""
    from pywfa import WavefrontAligner

    def peer():
        aligner = WavefrontAligner(distance="indel", memory_mode="biwfa", span="end-to-end")
        return aligner.wavefront_align(y, x), aligner.cigarstring

    x, y = pair_of(options, folder)
    if len(x) + len(y) - abs(peer()[0]) != 2 * solve(x, y, length_only=True).length:
        sys.exit("BiWFA and strlcs disagree")
    for kernel in kernels_of(options):
        use_kernel(kernel)
        theirs, ours = in_turns(
            options.repeats, partial(timed, peer), partial(timed, solve, x, y, include=P, threads=1)
        )
        report(kernel, ours, "BiWFA", theirs.seconds)


def threads(options, folder):
    """P and Q in this process: several threads against one."""
    ours = partial(timed, solve, *pair_of(options, folder), include=P, exclude=Q)
    one, several = in_turns(options.repeats, partial(ours, threads=1), partial(ours, threads=options.threads))
    report("", several, "one thread", one.seconds)


def strands(options, folder):
    """P alone in this process, with Y on the minus strand: both strands against the right one."""
    x, y = pair_of(options, folder)
    ours = partial(timed, solve, x, reverse_complement(y), include=P, threads=options.threads)
    right, both = in_turns(options.repeats, partial(ours, strand="reverse"), partial(ours, strand="both"))
    report("", both, "the right strand", right.seconds)


def lopsided(options, folder):
    """3 kb from the middle of X, with 3% errors, against all of X, in either order, in this process, on one thread."""
    long, _ = pair_of(options, folder)
    short = mutate(RNG, long[len(long) // 2 :][:3000], 0.03)
    for order, (x, y) in ("short X", (short, long)), ("short Y", (long, short)):
        ours = partial(timed, solve, x, y, include=P, exclude=Q, threads=1)
        theirs, run = in_turns(options.repeats, partial(timed, LCSseq.similarity, x, y), ours)
        report(order, run, "t \N{MULTIPLICATION SIGN} RapidFuzz", len(Q) * theirs.seconds)


def growth(options, folder):
    """Ten times n, and ten times t."""
    small, large = (write_pair(folder, length, options.divergence) for length in (options.length, 10 * options.length))
    cases = {"base": (small, Q), "10 n": (large, Q), "10 t": (small, 10 * Q)}
    runs = in_turns(options.repeats, *(solve_command(options, folder, *case) for case in cases.values()))
    for name, run in zip(cases, runs, strict=True):
        factors = f"time x {run.seconds / runs[0].seconds:.1f}, memory x {run.mib / runs[0].mib:.1f}"
        print(f"{name}: {run.seconds:6.2f} s, {run.mib:4.0f} MiB; {factors}")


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
            use_kernel(kernel)
            runs = in_turns(options.repeats, *(partial(timed, on_each, each, pairs) for each in (theirs, ours)))
            report(f"{name} {kernel}", Run(runs[1].seconds / len(pairs)), "parasail", runs[0].seconds / len(pairs))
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
