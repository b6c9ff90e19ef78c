"""Bits and E-values, and BLAST+ as their oracle."""

import re
import subprocess

import pytest
from Bio import SeqIO
from Bio.Align import substitution_matrices

from strlcs_cli import align, align_many
from strlcs_cli.scores import PUBLISHED

from sequences import EXAMPLES, fasta


def records_of(name):
    with (EXAMPLES / name).open() as file:
        return list(SeqIO.parse(file, "fasta"))


KINASES = records_of("kinases.fasta")
PLAIN = {"blastp": "-comp_based_stats 0 -seg no", "blastn": "-task blastn -dust no -strand plus"}


def blast(program, path, *options):
    command = [program, "-query", path, "-subject", path, *PLAIN[program].split(), *map(str, options)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_only_a_published_scoring_has_statistics(write):
    assert align(*KINASES, local=True, matrix="pam250", gap_open=16, gap_extend=2).bits
    matrix = substitution_matrices.load("BLOSUM62")
    for keywords in (
        {"matrix": write("BLOSUM62", str(matrix * 2))},
        {"matrix": matrix},
        {"matrix": "BLOSUM80", "gap_open": 11},
        {"gap_open": 20},
        {"match": 2, "mismatch": -3, "gap_open": 7, "gap_extend": 2},
    ):
        result = align(*KINASES, local=True, **keywords)
        assert (result.bits, result.evalue) == (None, None)


@pytest.mark.needs("blastp")
@pytest.mark.parametrize(("program", "name", "count"), [("blastp", "globins.fasta", 7), ("blastn", "16S.fasta", 3)])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_scores_and_bits_are_those_of_blast(write, program, name, count):
    records = {each.id: str(each.seq) for each in records_of(name)[:count]}
    table = blast(
        program, write("all.fa", fasta(records.items())), "-max_hsps", 1, "-outfmt", "6 sseqid qseqid score bitscore"
    )
    rows = [line.split("\t") for line in table.splitlines()]
    results = align_many([(records[x], records[y]) for x, y, _, _ in rows], local=True)
    equal = 0
    for (_, _, score, bits), result in zip(rows, results, strict=True):
        assert result.score >= int(score)
        if result.score == int(score):
            equal += 1
            assert result.bits == pytest.approx(float(bits), abs=1 if result.bits > 99.9 else 0.06)  # BLAST truncates
    assert equal > 0.7 * count**2


@pytest.mark.needs("blastp")
@pytest.mark.parametrize(("alphabet", "pairs"), [(name, pairs) for name, table in PUBLISHED.items() for pairs in table])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_each_matrix_and_its_parameters_are_those_of_blast(write, alphabet, pairs):
    (opening, extension), parameters = list(PUBLISHED[alphabet][pairs].items())[-1]
    if alphabet == "protein":
        program, text, scores, keywords = "blastp", str(KINASES[0].seq), ["-matrix", pairs], {"matrix": pairs}
    else:
        program, text, scores = "blastn", "GATTACAGGCTTAACCGTATCG", ["-reward", pairs[0], "-penalty", pairs[1]]
        keywords = {"match": pairs[0], "mismatch": pairs[1]}
    report = blast(program, write("one.fa", f">one\n{text}\n"), *scores, "-gapopen", opening, "-gapextend", extension)
    assert tuple(map(float, re.search(r"Gapped\nLambda.*\n +(\S+) +(\S+)", report).groups())) == parameters
    result = align(text, text, local=True, gap_open=opening + extension, gap_extend=extension, **keywords)
    bits, score = re.search(r"Score = +(\S+) bits \((\d+)\)", report).groups()
    assert (result.score, result.bits) == (int(score), pytest.approx(float(bits), abs=1))
