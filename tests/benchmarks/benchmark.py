"""Speed and memory, as ratios to peers in the same run. docs/performance.md has the commands and results.

With no files, each benchmark makes its own seeded input.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent))

from real_jobs import biting, genes, genome, search, shapes

from aligning import affine, excluded, mapping, primer, proteins
from families import family_growth, mafft, records
from several import batch, questions, reads, stream
from single import (
    baseline,
    biwfa,
    growth,
    lopsided,
    optima,
    pair,
    published,
    quicked,
    release,
    scored,
    startup,
    strands,
    threads,
)
from workers import cores, shares, small


def plot(options, _):
    """Draw the ratios that were kept with --label into the file given."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    kept = {row["label"]: row for row in map(json.loads, options.ratios.read_text().splitlines())}.values()
    rows = sorted(kept, key=lambda row: -row["ratio"])
    with rc_context({"svg.hashsalt": "strlcs", "svg.fonttype": "none"}):
        axes = Figure(figsize=(8.5, 1 + 0.3 * len(rows)), layout="constrained").subplots()
        colours = ["#0072B2" if row["ratio"] <= 1 else "#D55E00" for row in rows]
        bars = axes.barh([row["label"] for row in rows], [row["ratio"] - 1 for row in rows], left=1, color=colours)
        axes.bar_label(bars, [f"{row['ratio']:.2g} of {row['peer']}" for row in rows], padding=4, fontsize=8)
        axes.axvline(1, color="black", linewidth=0.8)
        axes.set(xscale="log", xlim=(4e-3, 60), xlabel="Our time over the peer's; further left is quicker")
        axes.spines[["top", "right"]].set_visible(False)
        axes.figure.savefig(options.files[0], metadata={"Date": None})


BENCHMARKS = [pair, biwfa, threads, strands, lopsided, scored, published, growth, baseline, batch, reads, stream]
BENCHMARKS += [mapping, primer, proteins, affine, excluded, search, genes, biting, shapes, genome, release]
BENCHMARKS += [questions, cores, shares, small, records, mafft, family_growth, optima, quicked, startup, plot]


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
    parser.add_argument("--other", type=Path, help="the `strlcs` program of another release")
    parser.add_argument("--each-kernel", action="store_true", help="time every instruction set")
    parser.add_argument("--max-memory", default="1G")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--reads", type=int, help="in place of the benchmark's usual number")
    parser.add_argument("--q-length", type=int, default=16, help="for `quicked`; 0 for P alone")
    parser.add_argument("--queries", type=int, default=10, help="for `search`")
    parser.add_argument("--local", action="store_true", help="for `mapping` and `primer`")
    parser.add_argument("--domains", type=int, default=390, help="for `proteins`")
    parser.add_argument("--label", help="keep the ratios under this name, for `plot`")
    parser.add_argument("--ratios", type=Path, default=Path("ratios.jsonl"), help="where they are kept")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        benchmarks[options.benchmark](options, Path(folder))


if __name__ == "__main__":
    main()
