"""`solve_many` and `align_many`, beside one call and beside `batch`."""

import inspect
import json
import random
from itertools import count, islice

import pytest
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from strlcs_cli import InputError, LimitError, UsageError, align, align_many, solve, solve_many

from oracle import reverse_complement
from sequences import fasta, letters, mutate

each_function = pytest.mark.parametrize("many", [solve_many, align_many])


def mixed_pairs():
    """Small and large, on either strand, DNA and RNA, with the motifs and without."""
    rng = random.Random(0)
    site, pairs = "GTGCCAGC", []
    gene, genome = (letters(rng, size) + site + letters(rng, size) for size in (120, 1300))
    for x in gene, gene.replace("T", "U"), genome, "ACAC":
        dna = x.replace("U", "T")
        ys = [
            mutate(rng, dna, 0.05),
            dna[len(x) // 3 :],
            dna.replace("T", "U"),
            "CACA",
            "",
            dna + reverse_complement(dna),
        ]
        pairs += [(x, y) for y in ys] + [(x, reverse_complement(ys[0]))]
    rng.shuffle(pairs)
    return [(SeqRecord(Seq(x), f"x{n}"), SeqRecord(Seq(y), f'y"é{n}')) for n, (x, y) in enumerate(pairs)]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("one", "many", "keywords", "flags"),
    [
        (solve, solve_many, {"include": "GTGCCAGC", "exclude": "ACRTTGCA"}, "-p GTGCCAGC -q ACRTTGCA"),
        (solve, solve_many, {"include": "GTGYCAGC", "anchored": True}, "-p GTGYCAGC --anchored"),
        (solve, solve_many, {"include": "GYG", "length_only": True}, "-p GYG --length-only"),
        (align, align_many, {"include": "GTGYCAGC", "gap_extend": 1}, "--align -p GTGYCAGC --gap-extend 1"),
    ],
)
@pytest.mark.parametrize("strand", ["forward", "both"])
def test_one_call_many_and_batch_agree(strlcs, write, one, many, keywords, flags, strand):
    pairs = mixed_pairs()
    singly = [one(x, y, strand=strand, **keywords) for x, y in pairs]
    assert {result.status for result in singly} == {"optimal", "infeasible"}
    assert {result.y.strand for result in singly} == ({"+", "-"} if strand == "both" else {"+"})
    for threads in 1, 3:
        assert list(many(iter(pairs), strand=strand, threads=threads, **keywords)) == singly
    for name, records in zip("xy", zip(*pairs, strict=True), strict=True):
        write(name, fasta((record.id, record.seq) for record in records))
    outcome = strlcs("batch", "x", "y", "--pairing", "zip", "--format", "jsonl", "--strand", strand, *flags.split())
    assert outcome.out.splitlines() == [json.dumps(result.to_dict()) for result in singly]


@pytest.mark.parametrize(("one", "many"), [(solve, solve_many), (align, align_many)])
def test_the_keywords_are_those_of_one_call(one, many):
    assert list(inspect.signature(many).parameters.values())[1:] == list(inspect.signature(one).parameters.values())[2:]
    with pytest.raises(TypeError, match="colour"):
        many([], colour=1)
    with pytest.raises(UsageError, match="strand"):
        many([], strand="up")  # at the call, and not at the first result


@each_function
@pytest.mark.parametrize(("repeats", "pairs_per_chunk"), [(1, 512), (400, 256)])
def test_an_endless_stream_is_read_only_a_little_ahead(many, repeats, pairs_per_chunk):
    numbers = count()
    results = many((("ACGTAC" * repeats, SeqRecord(Seq("ACTAC" * repeats), str(n))) for n in numbers), threads=2)
    assert [result.y.id for result in islice(results, 600)] == list(map(str, range(600)))
    results.close()
    assert next(numbers) <= 600 + 5 * pairs_per_chunk  # two chunks wait for each thread, and one is being read


@each_function
@pytest.mark.parametrize(
    ("bad", "error", "words"),
    [
        (("ACGT", "AC?T"), InputError, "not a sequence letter"),
        (("ACGT", "MKLV"), InputError, "needs nucleotides"),
        (("ACGT", 7), TypeError, "not int"),
        ("AC", TypeError, "pair of sequences"),
        (("A", "C", "G"), TypeError, "pair of sequences"),
        ({"ref": "ACGT", "read": "ACG"}, InputError, "not a dict"),
        ({"ACGT", "ACG"}, InputError, "not a set"),
        (("ACGT" * 10_000, "AAGCT" * 8_000), LimitError, "--max-memory"),
    ],
    ids=["letter", "alphabet", "type", "string", "triple", "dict", "set", "memory"],
)
def test_a_bad_pair_raises_after_the_results_before_it(many, bad, error, words):
    good, results = [("AACGA", "AACA")] * 40, []
    with pytest.raises(error, match=f"^pair 41: .*{words}"):
        results.extend(many([*good, bad, *good], strand="both", max_memory="50K", threads=2))
    assert len(results) == 40


@each_function
def test_an_error_of_the_caller_s_iterable_comes_unchanged_after_the_results(many):
    def pairs():
        yield from [("ACGT", "ACT")] * 20
        raise KeyError("theirs")

    results = []
    with pytest.raises(KeyError, match="theirs"):
        results.extend(many(pairs()))
    assert len(results) == 20


def test_a_notice_is_given_once_and_counted():
    with pytest.warns(UserWarning, match="strands") as caught:
        assert len(list(solve_many([("ACGT", "ACGT")] * 5, strand="both"))) == 5
    assert [(str(each.message)[:12], each.filename) for each in caught] == [
        ("both strands", __file__),
        ("5 of 5 pairs", __file__),
    ]
