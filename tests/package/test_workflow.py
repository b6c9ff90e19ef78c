"""The Snakemake example gives what one unsharded run gives."""

import json
import shutil
import subprocess

import pytest

from sequences import EXAMPLES

ON_A_CLUSTER = ["--executor", "cluster-generic", "--cluster-generic-submit-cmd", "./submit-locally.sh", "--jobs", "3"]
OPTIONS = ["--include", "GTGCCAGC", "--exclude", "ACGTTGCA", "--strand", "both"]


@pytest.fixture
def workflow(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples", ignore=shutil.ignore_patterns("results", "logs", ".snakemake"))
    return tmp_path / "examples" / "snakemake"


@pytest.mark.needs("snakemake")
@pytest.mark.parametrize("how", [["--cores", "2"], ON_A_CLUSTER], ids=["local", "cluster"])
def test_the_workflow(strlcs, workflow, how):
    subprocess.run(["snakemake", *how, "--seconds-between-status-checks", "1"], cwd=workflow, check=True)
    for sample, name in ("reads", "reads.fastq"), ("genes", "16S.fasta"):
        whole = strlcs("batch", EXAMPLES / "16S.fasta", EXAMPLES / name, *OPTIONS).out
        assert (workflow / "results" / f"{sample}.tsv").read_text() == whole


@pytest.mark.needs("snakemake")
def test_odd_names_and_empty_shards(strlcs, workflow):
    sample, options = workflow / "it's $one; x.fa", ["--alphabet", "text", "--include", "{a} $b"]
    sample.write_text(">a\n{a} $b\n")
    config = {"reference": sample.name, "samples": {"my sample": sample.name}, "options": options}
    (workflow / "config.yaml").write_text(json.dumps(config | {"shards": 2, "threads": 1, "mem_mb": 300}))
    subprocess.run(["snakemake", "--cores", "2"], cwd=workflow, check=True)
    assert (workflow / "results" / "my sample.tsv").read_text() == strlcs("batch", sample, sample, *options).out
