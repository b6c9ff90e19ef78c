"""Alignments that are no better than chance are not mapped."""

from random import Random

import pytest

from strlcs_cli.alphabets import reverse_complement

from sequences import EXAMPLES, fasta, letters, mutate

PROTEIN = "AAACDDEEFGGHIIKKLLLMNPQRRSSTTVVWY"


@pytest.fixture
def batch(strlcs, write):
    def run(genes, reads, *options, output_format="paf"):
        x, y = write("x.fa", fasta(enumerate(genes))), write("y.fa", fasta(enumerate(reads)))
        outcome = strlcs("batch", x, y, "--align", "--format", output_format, *options)
        assert outcome.status == 0, outcome.err
        return [line.split("\t") for line in outcome.out.splitlines() if line[0] != "@"], outcome.err

    return run


@pytest.mark.parametrize(
    ("alphabet", "options"),
    [
        ("ACGT", "--strand both"),
        ("ACGT", "--match 1 --mismatch -3 --gap-open 5 --gap-extend 2"),
        ("ACGT", "--match 2 --mismatch -1 --gap-open 2 --gap-extend 1"),
        ("ACGT", "--end-gaps charged"),
        ("AAAATTTTCG", ""),
        (PROTEIN, ""),
        ("abcdefgh", "--alphabet text"),
    ],
)
def test_true_reads_pass_and_unrelated_ones_do_not(batch, alphabet, options):
    rng = Random(1)
    gene = letters(rng, 300, alphabet)
    true = [mutate(rng, gene[at : at + 150], 0.15, alphabet) for at in range(0, 150, 5)]
    lines, _ = batch([gene], true + [letters(rng, 150, alphabet) for _ in range(200)], *options.split())
    assert [int(line[0]) for line in lines[:30]] == list(range(30))
    assert len(lines) <= 32


def test_each_format_and_the_notice(batch):
    rng = Random(2)
    genes = [letters(rng, 500), letters(rng, 500)]
    reads = [genes[1][100:125], reverse_complement(genes[0][:150])]
    lines, notices = batch(genes, reads, output_format="sam")
    assert [line[:3] for line in lines] == [["0", "0", "1"], ["1", "4", "*"]]
    assert notices.count("\n") == 1
    assert all(words in notices for words in ("3 of 4", "chance", "--keep-chance", "--strand both"))
    assert "--strand" not in batch(genes, reads, "--strand", "both")[1]
    assert len(batch(genes, reads, "--keep-chance", output_format="sam")[0]) == 4
    assert len(batch(genes, reads, "--best", output_format="jsonl")[0]) == 2


def test_the_best_hit_may_score_less_than_chance_does_elsewhere(batch):
    rng = Random(3)
    read = letters(rng, 300)
    lines, notices = batch([*(letters(rng, 2000) for _ in range(5)), read[100:140]], [read], "--best")
    assert ([line[5] for line in lines], notices) == (["5"], "")


def test_a_tie_between_chance_hits_gets_no_notice(batch):
    rng = Random(4)
    lines, notices = batch([letters(rng, 500)] * 2, [letters(rng, 100)], "--best")
    assert (lines, notices.count("\n")) == ([], 1)


@pytest.mark.parametrize("options", ["", "--local", "--match 5", "--ignore-unknown"])
@pytest.mark.parametrize("mask", "NX")
def test_runs_of_n_are_no_evidence(batch, mask, options):
    rng = Random(5)
    gene = letters(rng, 400) + "N" * 100 + letters(rng, 400)
    reads = ["N" * 80, "A", *(letters(rng, 40) + "N" * 70 + letters(rng, 40) for _ in range(50))]
    assert len(batch([gene.replace("N", mask)], [read.replace("N", mask) for read in reads], *options.split())[0]) <= 1


def test_an_exact_oligo_is_found_in_a_genome_of_any_composition(batch):
    rng = Random(7)
    genome = letters(rng, 500_000, "AATTCG")
    lines, _ = batch([genome], [genome[at : at + 20] for at in range(1000, 21_000, 1000)], "--strand", "both")
    assert len(lines) == 20


def test_chance_decides_the_notice_of_a_local_hit_without_an_evalue(strlcs):
    rng = Random(8)
    x, options = letters(rng, 400), ("--local", "--match", 3, "--json")
    assert "no better than chance" in strlcs("align", "--literal", x, letters(rng, 200), *options).err
    related = strlcs("align", "--literal", x, mutate(rng, x[:200], 0.3), *options)
    assert (related.json["evalue"], related.err) == (None, "")


def test_a_long_pair_is_judged_by_a_piece(batch):
    rng = Random(6)
    genome = letters(rng, 9000)
    lines, _ = batch([genome], [mutate(rng, genome[6000:8500], 0.42), letters(rng, 2500)])
    assert [line[0] for line in lines] == ["0"]


def test_distant_proteins_pass(strlcs):
    assert strlcs("align", EXAMPLES / "kinases.fasta", "--format", "paf").out
    assert strlcs(
        "align", EXAMPLES / "globins.fasta", "--x-id", "MYG_PHYCA", "--y-id", "LGB2_LUPLU", "--format", "paf"
    ).out


def test_sam_refuses_unrelated_proteins_too(strlcs):
    assert strlcs("align", "--literal", "MKLWEF", "PQEDSL", "--format", "sam").is_refusal("nucleotides")


def test_an_lcs_has_no_chance_to_keep(strlcs):
    assert strlcs("batch", EXAMPLES / "globins.fasta", "--keep-chance").is_refusal("--align", status=2)


@pytest.mark.parametrize("options", ["tsv", "sam", "paf", "bed", "phylip", "tsv --best", "sam --align --best"])
def test_any_infeasible_pair_gives_status_3(strlcs, write, options):
    records = write("x.fa", fasta(enumerate(["ACGGTA", "ACGGTT", "AAAAAA"])))
    files = [records] if options == "phylip" else [records, write("y.fa", ">y\nACGGTA\n")]
    assert strlcs("batch", *files, "-p", "GG", "--fail-on-infeasible", "--format", *options.split()).status == 3
