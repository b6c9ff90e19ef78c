"""Benchmarks of batches on real data, as whole processes. Each docstring is its help.

docs/performance.md says where the files and the peers come from.
"""

from functools import partial

from aligning import READ_LENGTH, require_equal
from measuring import RNG, in_turns, peer, read_fasta, report, strlcs
from oracle import reverse_complement
from sequences import fasta, mutate

PLAIN_P, DEGENERATE_P, AMPLICON_Q = "GCGGTAAT", "GCGGTRAT", "ACGTTGCA"


def batch(options, output, *arguments):
    return partial(strlcs, output, "batch", *arguments, "--threads", options.threads)


def saved(path, sequences):
    path.write_text(fasta((f"{path.stem}{number}", each) for number, each in enumerate(sequences)))
    return path


def rows_of(path):
    return [line.split("\t") for line in path.read_text().splitlines() if line[0] not in "@#"]


def search(options, folder):
    """DATABASE QUERIES: a local search of proteins with the first --queries, against ssearch36."""
    database = saved(folder / "subject.fasta", read_fasta(options.files[0]))
    queries = saved(folder / "query.fasta", read_fasta(options.files[1])[: options.queries])
    scoring = "-s", "BL62", "-f", -11, "-g", -1, "-E", 1e-6, "-m", 8
    wanted = "--align", "--local", "--max-evalue", 1e-6, "--format", "blast6"
    theirs, ours = in_turns(
        options.repeats,
        peer("ssearch36", folder / "theirs", "-T", options.threads, *scoring, queries, database),
        batch(options, folder / "ours", database, queries, *wanted),
    )
    their_hits, our_hits = ({tuple(row[:2]) for row in rows_of(folder / name)} for name in ("theirs", "ours"))
    print(f"hits: {len(our_hits)} here, {len(their_hits)} by ssearch36, {len(our_hits & their_hits)} by both")
    report("", ours, "ssearch36", theirs.seconds)


def genes(options, folder):
    """GENES: the first against the next 3,000 on one thread, against vsearch with every hit accepted."""
    first, *others = read_fasta(options.files[0])[:3001]
    one, many = saved(folder / "one.fasta", [first]), saved(folder / "many.fasta", others)
    everything = "--id", 0, "--maxaccepts", 0, "--maxrejects", 0, "--minwordmatches", 0
    vsearch = "--usearch_global", one, "--db", many, *everything, "--threads", 1, "--quiet", "--blast6out", "-"
    theirs, ours = in_turns(
        options.repeats,
        peer("vsearch", folder / "theirs", *vsearch),
        partial(strlcs, folder / "ours", "batch", one, many, "--align", "--threads", 1),
    )
    require_equal(len(rows_of(folder / "ours")) - 1, len(rows_of(folder / "theirs")), "vsearch")
    report("", ours, "vsearch", theirs.seconds)


def compare_variants(options, folder, baseline_name, baseline, variants):
    commands = (batch(options, folder / "out", *arguments) for arguments in (baseline, *variants.values()))
    base, *runs = in_turns(options.repeats, *commands)
    for name, run in zip(variants, runs, strict=True):
        report(name, run, baseline_name, base.seconds)


def biting(options, folder):
    """AMPLICONS: 10,000 against one, under motifs that have to be enforced."""
    first, *others = read_fasta(options.files[0])[: (options.reads or 10_000) + 1]
    files = saved(folder / "one.fasta", [first]), saved(folder / "many.fasta", others)
    without = "--exclude-substring", "AATT"
    variants = {"LCS, degenerate P": [*files, "-p", DEGENERATE_P, "-q", AMPLICON_Q], "LCS, no AATT": [*files, *without]}
    compare_variants(options, folder, "a plain P", [*files, "-p", PLAIN_P, "-q", AMPLICON_Q], variants)
    compare_variants(
        options, folder, "no motif", [*files, "--align"], {"--align, no AATT": [*files, "--align", *without]}
    )


def shapes(options, folder):
    """AMPLICONS: 20,000 as X against one Y, and as different pairs, against one X with them as Y."""
    count = options.reads or 20_000
    first, *others = read_fasta(options.files[0])[: 2 * count + 1]
    one = saved(folder / "one.fasta", [first])
    many, more = saved(folder / "many.fasta", others[:count]), saved(folder / "more.fasta", others[count:])
    for name, how in ("LCS", ["-p", PLAIN_P, "-q", AMPLICON_Q]), ("--align", ["--align"]):
        variants = {f"{name}, many X": [many, one, *how], f"{name}, zipped": [many, more, "--pairing", "zip", *how]}
        compare_variants(options, folder, "many Y", [one, many, *how], variants)


def genome(options, folder):
    """GENOME: 50,000 reads of 150 letters with 1% errors, on both strands and as SAM, against minimap2."""
    (text,) = read_fasta(options.files[0])
    reference, reads = saved(folder / "genome.fasta", [text]), folder / "reads.fastq"
    starts = [RNG.randrange(len(text) - READ_LENGTH + 1) for _ in range(options.reads or 50_000)]
    with reads.open("w") as lines:
        for number, start in enumerate(starts):
            read = mutate(RNG, text[start : start + READ_LENGTH], 0.01)
            lines.write(f"@{number}\n{reverse_complement(read) if number % 2 else read}\n+\n{'I' * len(read)}\n")
    theirs, ours = in_turns(
        options.repeats,
        peer("minimap2", folder / "theirs", "-ax", "sr", "-t", options.threads, reference, reads),
        batch(options, folder / "ours", reference, reads, "--align", "--strand", "both", "--format", "sam"),
    )
    for name in "ours", "theirs":
        placed = sum(abs(int(row[3]) - 1 - starts[int(row[0])]) <= 20 for row in rows_of(folder / name))
        print(f"{name}: {placed:,} of {len(starts):,} reads are at their source")
    report("", ours, "minimap2", theirs.seconds)
