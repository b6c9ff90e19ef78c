"""The Snakemake example gives what one unsharded run gives."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from sequences import EXAMPLES

ON_A_CLUSTER = ["--executor", "cluster-generic", "--cluster-generic-submit-cmd", "./submit-locally.sh", "--jobs", "3"]
OPTIONS = ["--include", "GTGCCAGC", "--exclude", "ACGTTGCA", "--strand", "both"]


@pytest.fixture
def workflow(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples", ignore=shutil.ignore_patterns("results", "logs", ".snakemake"))
    return tmp_path / "examples" / "snakemake"


@pytest.mark.needs("snakemake")
@pytest.mark.needs("samtools")
@pytest.mark.parametrize("how", [["--cores", "2"], ON_A_CLUSTER], ids=["local", "cluster"])
def test_the_workflow(strlcs, workflow, how):
    subprocess.run(["snakemake", *how, "--seconds-between-status-checks", "1"], cwd=workflow, check=True)
    for sample, name in ("reads", "reads.fastq"), ("genes", "16S.fasta"):
        whole = strlcs("batch", EXAMPLES / "16S.fasta", EXAMPLES / name, *OPTIONS).out
        assert (workflow / "results" / f"{sample}.tsv").read_text() == whole
    placed = subprocess.check_output(["samtools", "view", workflow / "results/reads.bam", "L09663:454-573"], text=True)
    assert placed.split("\t")[:6] == ["read3", "16", "L09663", "454", "255", "120="]


@pytest.mark.needs("snakemake")
def test_odd_names_and_empty_shards(strlcs, workflow):
    sample, options = workflow / "it's $one; x.fa", ["--alphabet", "text", "--include", "{a} $b"]
    sample.write_text(">a\n{a} $b\n")
    config = {"reference": sample.name, "samples": {"my sample": sample.name}, "options": options}
    (workflow / "config.yaml").write_text(json.dumps(config | {"shards": 2, "threads": 1, "mem_mb": 300}))
    subprocess.run(["snakemake", "--cores", "2"], cwd=workflow, check=True)
    assert (workflow / "results" / "my sample.tsv").read_text() == strlcs("batch", sample, sample, *options).out


@pytest.mark.needs("snakemake")
def test_words_that_yaml_would_change_and_a_blank_sample(strlcs, workflow):
    (workflow / "one.fa").write_text(">a\nMKYESL\n")
    (workflow / "blank.fq").touch()
    (workflow / "run.yaml").write_text("samples: {101: one.fa, 007: blank.fq}\noptions: [-p, YES, -q, NO]\n")
    (workflow / "config.yaml").write_text("reference: one.fa\nshards: 2\nthreads: 1\nmem_mb: 1000\n")
    command = ["snakemake", "--cores", "2", "--printshellcmds", "--configfile", "run.yaml", "--config", "shards=1"]
    log = subprocess.run(command, cwd=workflow, check=True, capture_output=True, text=True).stderr
    assert re.findall(r"--shard (\S+) .*--max-memory (\S+)", log) == [("1/1", "744000000")] * 2
    header, row = strlcs("batch", *[workflow / "one.fa"] * 2, "-p", "YES", "-q", "NO").out.splitlines(keepends=True)
    assert "optimal" in row
    assert (workflow / "results" / "101.tsv").read_text() == header + row
    assert (workflow / "results" / "007.tsv").read_text() == header


OTHER_COLUMNS = """# Checked in March
Sample\tx\ty\ty_id\tinclude\tinclude\texclude_substring
horse\t../hba_human.fasta\t../globins.fasta\tHBA_HORSE\tHG\tLH\tKV
#old\t../hba_human.fasta
all pairs\t../globins.fasta\t\t\t"H-x(1,3)-K"\t\t
all pairs\t../kinases.fasta
"""


@pytest.mark.needs("snakemake")
@pytest.mark.parametrize(
    ("sheet", "names"),
    [(None, ["hemoglobin", "globins", "reads"]), (OTHER_COLUMNS, ["horse", "all pairs"])],
    ids=range(2),
)
def test_the_workflow_with_a_sample_sheet(strlcs, workflow, monkeypatch, sheet, names):
    monkeypatch.chdir(workflow.with_name("snakemake-sheet"))
    if sheet:
        Path("samples.tsv").write_text(sheet)
    subprocess.run(["snakemake", "--cores", "2"], check=True)
    assert Path("results/all.tsv").read_text() == strlcs("batch", "--sheet", "samples.tsv").out
    together = strlcs("batch", "--sheet", "samples.tsv", "--json").out
    assert "".join(Path(f"results/{name}.jsonl").read_text() for name in names) == together
    page = f"results/{names[0]}.html"
    assert Path(page).read_text() == strlcs("view", f"results/{names[0]}.jsonl", "--format", "html").out
