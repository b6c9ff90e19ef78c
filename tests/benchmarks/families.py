"""Benchmarks of `strlcs family`, as a whole process. Each docstring is its help."""

import gzip
import json
from functools import partial
from itertools import groupby

from Bio import AlignIO

from measuring import RNG, in_turns, peer, read_fasta, strlcs
from sequences import EXAMPLES, fasta, letters, mutate


def solved(options, folder, members, *arguments, peers=()):
    """The run and the result of `strlcs family`, and then the run of each peer."""
    (folder / "members").write_text(fasta(enumerate(members)))
    command = "family", folder / "members", *arguments, "--json", "--quiet", "-t", options.threads
    run, *theirs = in_turns(options.repeats, partial(strlcs, folder / "out", *command), *peers)
    return run, json.loads((folder / "out").read_text()), *theirs


def records(options, folder):
    """FILE: published instances, as gzipped JSON Lines with set, sequences, constraints and published."""
    flags = {"include_subsequence": "--include-subsequence", "exclude_subsequence": "-q"}
    for name, cases in groupby(
        map(json.loads, gzip.decompress(options.files[0].read_bytes()).splitlines()), key=lambda case: case["set"]
    ):
        effort, rows = ["--beam-width", 100_000] * (name == "proved"), []
        for case in cases:
            motifs = [word for kind, motif in case["constraints"] for word in (flags[kind], motif)]
            run, result = solved(options, folder, case["sequences"], *motifs, *effort, "--alphabet", "text")
            rows.append((result["length"] or 0, case["published"], result["status"] == "optimal", *run))
        lengths, published, proved, seconds, mib = zip(*rows, strict=True)
        print(
            f"{name}: {sum(lengths):,} letters, published {sum(published):,}; of {len(rows)}, {sum(proved)} proved, "
            f"{sum(row[0] > row[1] for row in rows)} ahead, {sum(row[0] < row[1] for row in rows)} behind; "
            f"at most {max(seconds):.1f} s and {max(mib):.0f} MiB"
        )


def mafft(options, folder):
    """FILE...: each family, without motifs, against the conserved columns of `mafft --auto`."""
    for path in options.files:
        command = "--auto", "--quiet", "--thread", options.threads, folder / "members"
        run, result, theirs = solved(
            options, folder, read_fasta(path), peers=[peer("mafft", folder / "rows", *command)]
        )
        rows = (str(row.seq) for row in AlignIO.read(folder / "rows", "fasta"))
        conserved = sum(len(set(column)) == 1 for column in zip(*rows, strict=True))
        print(
            f"{path.name}: {result['length']:,} letters of at most {result['upper_bound']:,}, {run.seconds:.1f} s; "
            f"MAFFT {conserved:,}, {theirs.seconds:.1f} s; ratio {run.seconds / theirs.seconds:.2g}"
        )


def family_growth(options, folder):
    """Twenty copies of a 16S gene with 2% changed, under P and Q; then ten times the members, and the length."""
    gene, runs = read_fasta(EXAMPLES / "16S.fasta")[0], {}
    longer = gene + letters(RNG, 9 * len(gene))
    for name, count, ancestor in ("base", 20, gene), ("members", 200, gene), ("length", 20, longer):
        members = [mutate(RNG, ancestor, 0.02) for _ in range(count)]
        runs[name], _ = solved(options, folder, members, "-p", "GTGCCAGC", "-q", "ACGTTGCA")
    print(f"{(base := runs.pop('base')).seconds:.1f} s, {base.mib:.0f} MiB")
    for name, run in runs.items():
        print(f"ten times the {name}: time x {run.seconds / base.seconds:.1f}, memory x {run.mib / base.mib:.1f}")
