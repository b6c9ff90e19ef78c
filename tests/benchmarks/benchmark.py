"""Speed and memory, as ratios to peers in the same run. docs/performance.md has the commands and results.

With no files, each benchmark makes its own seeded input.
"""

import argparse
import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent))

from interfaces import calls, table, verify
from real_jobs import biting, genes, genome, search, shapes

from aligning import affine, excluded, mapping, primer, proteins
from families import family_growth, mafft, records
from several import batch, questions, reads, stream
from single import (
    batch_optima,
    biwfa,
    growth,
    lopsided,
    optima,
    pair,
    published,
    quicked,
    scored,
    startup,
    strands,
    threads,
)
from workers import cores, shares

BENCHMARKS = [pair, biwfa, threads, strands, lopsided, scored, published, growth, batch, reads, stream]
BENCHMARKS += [mapping, primer, proteins, affine, excluded, search, genes, biting, shapes, genome]
BENCHMARKS += [questions, cores, shares, records, mafft, family_growth, optima, batch_optima, quicked, startup]
BENCHMARKS += [calls, table, verify]


def main():
    benchmarks = {function.__name__: function for function in BENCHMARKS}
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="\n".join(f"{name}: {function.__doc__}" for name, function in benchmarks.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("benchmark", choices=benchmarks)
    parser.add_argument("files", nargs="*", type=Path, help="FASTA, plain or .gz")
    parser.add_argument("--length", type=int, default=100_000, help="of a made pair")
    parser.add_argument("--divergence", type=float, help="of a made pair or a file's changed copy; or of reads")
    parser.add_argument("--peer", choices=["rapidfuzz", "edlib"], default="rapidfuzz")
    parser.add_argument("--motifs", help="options of strlcs, in place of the usual P and Q")
    parser.add_argument("--each-kernel", action="store_true", help="time every instruction set")
    parser.add_argument("--max-memory", default="1G")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--reads", type=int, help="in place of the benchmark's usual number")
    parser.add_argument("--q-length", type=int, default=16, help="for `quicked`; 0 for P alone")
    parser.add_argument("--queries", type=int, default=10, help="for `search`")
    parser.add_argument("--local", action="store_true", help="for `mapping` and `primer`")
    parser.add_argument("--domains", type=int, default=390, help="for `proteins`")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        benchmarks[options.benchmark](options, Path(folder))


if __name__ == "__main__":
    main()
