"""Benchmarks of scored alignment in lanes and in a band. Each docstring is its help.

Each one stops if a score differs from its peer's.
"""

import csv
import shlex
import sys
from functools import partial

from Bio.SeqIO.QualityIO import FastqGeneralIterator

from strlcs_cli import align

from measuring import PRIMER, RNG, P, in_turns, kernels_of, read_fasta, report, strlcs, timed, use_kernel
from oracle import reverse_complement
from sequences import EXAMPLES, fasta, letters, mutate
from single import pair_of

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"
READ_LENGTH, READ_ERRORS, USUAL_READS = 150, 0.03, 40_000


def require_equal(ours, theirs, peer):
    if ours != theirs:
        sys.exit(f"{peer} and strlcs disagree")


def write_reads_of_both_strands(options, folder, gene, source):
    """The command that aligns reads from `source` to the gene. Every other read is from the minus strand."""
    (folder / "gene.fasta").write_text(fasta([("gene", gene)]))
    errors = READ_ERRORS if options.divergence is None else options.divergence
    with (folder / "reads.fastq").open("w") as reads:
        for number in range(options.reads or USUAL_READS):
            read = mutate(RNG, source[RNG.randrange(len(source) - READ_LENGTH + 1) :][:READ_LENGTH], errors)
            reads.write(f"@{number}\n{reverse_complement(read) if number % 2 else read}\n+\n{'I' * len(read)}\n")
    scoring = ["--local"] if options.local else ["--gap-extend", 1]
    files = folder / "gene.fasta", folder / "reads.fastq"
    return ["batch", *files, "--align", "--strand", "both", "--format", "sam", *scoring, "--threads", options.threads]


def scores_in_sam(path):
    """The score of each mapped read, by its number."""
    records = (line.split("\t") for line in path.read_text().splitlines() if not line.startswith("@"))
    return {int(fields[0]): float(tag[5:]) for fields in records for tag in fields[11:] if tag.startswith("AS:")}


def mapping(options, folder):
    """Reads of 150 letters with 3% errors against a 16S gene, as SAM, against a loop over parasail on one thread."""
    import parasail

    gene = read_fasta(EXAMPLES / "16S.fasta")[0]
    command = [*write_reads_of_both_strands(options, folder, gene, gene), *shlex.split(options.motifs or "")]
    if options.local:
        usual = align(gene, gene, local=True).scoring
        matrix, gaps = parasail.matrix_create("ACGT", usual.match, usual.mismatch), (usual.gap_open, usual.gap_extend)
        score, trace = parasail.sw_striped_profile_16, parasail.sw_trace_striped_profile_16
    else:
        matrix, gaps = parasail.nuc44, (10, 1)
        score, trace = parasail.sg_scan_profile_16, parasail.sg_trace_scan_profile_16
    complements, expected = str.maketrans("ACGT", "TGCA"), {}

    def loop():
        profile = parasail.profile_create_16(gene, matrix)
        with command[2].open() as lines:
            for name, read, _ in FastqGeneralIterator(lines):
                strands = read, read.translate(complements)[::-1]
                traced = trace(profile, max(strands, key=lambda each: score(profile, each, *gaps).score), *gaps)
                expected[int(name)] = traced.score, traced.cigar.decode

    kernels = kernels_of(options)
    commands = (partial(strlcs, folder / f"out{kernel}", *command, kernel=kernel) for kernel in kernels)
    theirs, *ours = in_turns(options.repeats, partial(timed, loop), *commands)
    for kernel, run in zip(kernels, ours, strict=True):
        if options.motifs:  # motifs change the scores, so those of a run without them are compared
            strlcs(folder / f"out{kernel}", *command[: -len(shlex.split(options.motifs))], kernel=kernel)
        scores = scores_in_sam(folder / f"out{kernel}")
        require_equal(scores, {number: each for number, (each, _) in expected.items()}, "parasail")
        report(kernel, run, "a loop over parasail", theirs.seconds)


def primer(options, folder):
    """As `mapping`, with reads that span a degenerate primer: keeping it, against the same run without a motif."""
    gene = read_fasta(EXAMPLES / "16S.fasta")[0]
    first, last = align(gene, gene, include=PRIMER).sites[0].x
    command = write_reads_of_both_strands(options, folder, gene, gene[last - READ_LENGTH : first - 1 + READ_LENGTH])
    motifs = shlex.split(options.motifs) if options.motifs else ["-p", PRIMER]
    for kernel in kernels_of(options):
        without, ours = in_turns(
            options.repeats,
            partial(strlcs, folder / "without", *command, kernel=kernel),
            partial(strlcs, folder / "out", *command, *motifs, kernel=kernel),
        )
        upper_bounds, scores = scores_in_sam(folder / "without"), scores_in_sam(folder / "out")
        if any(score > upper_bounds[number] for number, score in scores.items()):
            sys.exit("a motif raised a score")
        unchanged = sum(score == upper_bounds[number] for number, score in scores.items())
        print(f"of {len(upper_bounds):,} reads, {len(scores):,} keep the motif, {unchanged:,} of them at no cost")
        report(kernel, ours, "no motif", without.seconds)


def protein_family(count):
    """Domains of about 220 letters. Each keeps 45 to 77% of one ancestor, so two share about 20 to 60%."""
    ancestor, family = letters(RNG, 220, AMINO_ACIDS), []
    for _ in range(count):
        kept = RNG.uniform(0.45, 0.77)
        domain = "".join(letter if RNG.random() < kept else RNG.choice(AMINO_ACIDS) for letter in ancestor)
        for _ in range(RNG.randint(1, 5)):
            at, length = RNG.randrange(len(domain)), RNG.randint(1, 10)
            before, after = domain[:at], domain[at:]
            domain = before + RNG.choice([after[length:], letters(RNG, length, AMINO_ACIDS) + after])
        family.append(domain)
    return family


def proteins(options, folder):
    """All pairs of 390 protein domains as TSV, against a loop over parasail's sg_trace_scan_profile_16."""
    import parasail

    count = options.domains
    domains = read_fasta(options.files[0])[:count] if options.files else protein_family(count)
    (folder / "domains.fasta").write_text(fasta(enumerate(domains)))
    command = ["batch", folder / "domains.fasta", "--align", "--gap-extend", 1, "--threads", options.threads]
    command.append("--no-ignore-unknown")  # parasail scores X by its matrix
    expected = {}

    def loop():
        for first, x in enumerate(domains):
            profile = parasail.profile_create_16(x, parasail.blosum62)
            for second in range(first + 1, len(domains)):
                traced = parasail.sg_trace_scan_profile_16(profile, domains[second], 10, 1)
                expected[first, second] = traced.score, traced.cigar.decode

    kernels = kernels_of(options)
    commands = (partial(strlcs, folder / f"out{kernel}", *command, kernel=kernel) for kernel in kernels)
    theirs, *ours = in_turns(options.repeats, partial(timed, loop), *commands)
    for kernel, run in zip(kernels, ours, strict=True):
        with (folder / f"out{kernel}").open() as lines:
            scores = [float(row["score"]) for row in csv.DictReader(lines, delimiter="\t")]
        # Unlike strlcs, parasail always pairs a letter, even at a loss.
        require_equal(scores, [max(0, score) for score, _ in expected.values()], "parasail")
        report(kernel, run, "a loop over parasail", theirs.seconds)


def affine(options, folder):
    """`align` with P, in this process, on one thread, against BiWFA's alignment with the same affine costs."""
    from pywfa import WavefrontAligner

    x, y = pair_of(options, folder)
    found = {}

    def peer():
        costs = {"mismatch": 18, "gap_opening": 18, "gap_extension": 7}
        aligner = WavefrontAligner(distance="affine", memory_mode="biwfa", span="end-to-end", **costs)
        found["cost"], found["cigar"] = abs(aligner.wavefront_align(y, x)), aligner.cigarstring

    def ours():
        scoring = {"gap_extend": 1, "end_gaps": "charged"}
        found["score"] = align(x, y, include=P, threads=1, max_memory=options.max_memory, **scoring).unconstrained_score

    for kernel in kernels_of(options):
        use_kernel(kernel)
        theirs, run = in_turns(options.repeats, partial(timed, peer), partial(timed, ours))
        require_equal(2 * found["score"], 5 * (len(x) + len(y)) - found["cost"], "BiWFA")
        report(kernel, run, "affine BiWFA", theirs.seconds)


def excluded(options, folder):
    """`align` without GAATTC as a substring, in this process, on one thread, against the same call with no motif."""
    x, y = pair_of(options, folder)
    results = {}

    def call(motif):
        results[motif] = align(x, y, exclude_substring=motif, threads=1, max_memory=options.max_memory)

    for kernel in kernels_of(options):
        use_kernel(kernel)
        without, run = in_turns(options.repeats, partial(timed, call, None), partial(timed, call, P))
        require_equal(results[P].unconstrained_score, results[None].score, "the call with no motif")
        print(f"the motif costs {results[None].score - results[P].score} of {results[None].score}")
        report(kernel, run, "no motif", without.seconds)
