"""Benchmarks of `strlcs batch`, as a whole process. Each docstring is its help."""

from functools import partial
from itertools import cycle
from math import comb

import edlib
from Bio.SeqIO.QualityIO import FastqGeneralIterator
from rapidfuzz.distance import LCSseq
from rapidfuzz.process import cdist

from measuring import RNG, Q, in_turns, kernels_of, read_fasta, report, strlcs, timed
from sequences import EXAMPLES, fasta, mutate

USUAL_READS = 100_000


def batch(options, folder):
    """All pairs of 170 genes as TSV, against t x RapidFuzz cdist for each pair."""
    seeds = read_fasta(EXAMPLES / "16S.fasta")
    genes = (
        read_fasta(options.files[0])[:170] if options.files else [mutate(RNG, seeds[n % 8], 0.05) for n in range(170)]
    )
    (folder / "genes.fasta").write_text(fasta(enumerate(genes)))
    command = ["batch", folder / "genes.fasta", "-p", "GTGCCAGC", "-q", Q, "--threads", options.threads]
    # A second list makes cdist fill the whole square, which is its quickest way for each pair.
    theirs, *ours = in_turns(
        options.repeats,
        partial(timed, cdist, genes, list(genes), scorer=LCSseq.similarity, workers=options.threads),
        *(partial(strlcs, folder / "out", *command, kernel=kernel) for kernel in kernels_of(options)),
    )
    peer = len(Q) * theirs.seconds / len(genes) ** 2 * comb(len(genes), 2)
    for kernel, run in zip(kernels_of(options), ours, strict=True):
        report(kernel, run, "t \N{MULTIPLICATION SIGN} RapidFuzz cdist", peer)


def write_reads(folder, gene, count, size, errors):
    (folder / "gene.fasta").write_text(fasta([("gene", gene)]))
    distinct = [
        mutate(RNG, gene[RNG.randrange(len(gene) - size + 1) :][:size], errors) for _ in range(min(count, 100_000))
    ]
    with (folder / f"{count}.fastq").open("w") as reads:
        reads.writelines(f"@{n}\n{read}\n+\n{'I' * len(read)}\n" for n, read in zip(range(count), cycle(distinct)))
    return ["batch", folder / "gene.fasta", folder / f"{count}.fastq", "-p", "GTGCCAGC", "-q", "ACGTTGCA"]


def reads(options, folder):
    """Reads of 250 letters with 3% errors against their amplicon, against a Python loop over edlib with its path."""
    amplicon = read_fasta(EXAMPLES / "16S.fasta")[0][440:690]
    command = [*write_reads(folder, amplicon, options.reads or USUAL_READS, 250, 0.03), "--threads", options.threads]

    def loop():
        with command[2].open() as lines:
            for _, read, _ in FastqGeneralIterator(lines):
                edlib.align(read, amplicon, task="path")

    cases = [(name, kernel) for name in ("tsv", "jsonl") for kernel in kernels_of(options)]
    commands = (partial(strlcs, folder / "out", *command, "--format", name, kernel=kernel) for name, kernel in cases)
    theirs, *ours = in_turns(options.repeats, partial(timed, loop), *commands)
    for case, run in zip(cases, ours, strict=True):
        report(" ".join(case), run, "a loop over edlib", theirs.seconds)


def stream(options, folder):
    """Reads of 150 letters from all over one gene: so many, and ten times as many."""
    gene, fewer = read_fasta(EXAMPLES / "16S.fasta")[0], options.reads or USUAL_READS
    commands = [write_reads(folder, gene, count, 150, 0.02) for count in (fewer, 10 * fewer)]
    few, many = in_turns(
        options.repeats, *(partial(strlcs, folder / "out", *each, "-t", options.threads) for each in commands)
    )
    print(f"{fewer:,} reads: {few.seconds:.1f} s, {few.mib:.1f} MiB")
    print(f"ten times as many: time x {many.seconds / few.seconds:.1f}, memory x {many.mib / few.mib:.2f}")


def questions(options, folder):
    """1,000 candidate motifs on two proteins against one `solve`; then ten times the rows of a sheet, and the files."""
    proteins, count = (EXAMPLES / "hba_human.fasta", EXAMPLES / "hba_horse.fasta"), options.reads or 1000
    (alpha,) = read_fasta(proteins[0])
    candidates = [alpha[at % 125 :][: 4 + at // 125 % 8] for at in range(count)]
    (folder / "candidates").write_text(fasta(enumerate(candidates)))
    run = partial(strlcs, folder / "out")
    one, each = in_turns(
        options.repeats,
        partial(run, "solve", *proteins, "-p", "HGKKV", "-q", "KWHY"),
        partial(
            run, "batch", *proteins, "-P", folder / "candidates", "-q", "KWHY", "--each-motif", "-t", options.threads
        ),
    )
    report("candidates", each, "one solve", one.seconds)

    gene, files = read_fasta(EXAMPLES / "16S.fasta")[0], [folder / f"{number}" for number in range(10 * count)]
    for file in files:
        file.write_text(fasta([(file.name, mutate(RNG, gene, 0.03))]))
    for size in count, 10 * count:
        rows = (f"{file}\t{files[0]}\t{gene[number % 1400 :][:8]}\n" for number, file in enumerate(files[:size]))
        (folder / f"sheet{size}").write_text("x\ty\tp\n" + "".join(rows))
    for name, arguments in {
        "rows, each with its own X": lambda size: ["--sheet", folder / f"sheet{size}"],
        "files as Y": lambda size: [files[0], *files[:size]],
    }.items():
        commands = (
            partial(run, "batch", *arguments(size), "-q", Q, "-t", options.threads) for size in (count, 10 * count)
        )
        few, many = in_turns(options.repeats, *commands)
        print(
            f"{count:,} {name}: {few.seconds:.1f} s, {few.mib:.0f} MiB; ten times as many: "
            f"time x {many.seconds / few.seconds:.1f}, memory x {many.mib / few.mib:.2f}"
        )
