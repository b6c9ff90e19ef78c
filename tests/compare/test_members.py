"""The members of a family: their strands, and where the letters of the LCS are placed in them."""

import random
from io import StringIO
from itertools import combinations

import pytest
from Bio.SeqIO.FastaIO import SimpleFastaParser

from strlcs_cli import InputError, UsageError, solve_family, view
from strlcs_cli.alignment import steps_of
from strlcs_cli.compare import placement, star
from strlcs_cli.verify import check_result

from oracle import holds, reverse_complement
from sequences import EXAMPLES, fasta, letters, mutate

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # the notices are tested through the command


def positions(result):
    """For each member, the index of each letter of the LCS."""
    columns = [at for at, step in enumerate(steps_of(result.columns)) if step == "="]
    return [[at - each.row.count("-", 0, at) for at in columns] for each in result.members]


def genes(rng, count, rate=0.03, length=300):
    ancestor = letters(rng, length)
    return ancestor, [mutate(rng, ancestor, rate) for _ in range(count)]


def turned(members, which):
    return [reverse_complement(each) if sign == "-" else each for each, sign in zip(members, which, strict=True)]


def strands(result):
    return "".join(each.strand for each in result.members)


@pytest.mark.parametrize("seed", range(12))
def test_order_copies_and_turning_change_nothing(seed):
    """Some families are unrelated or have an unrelated member, so that nothing but the rule itself decides."""
    rng = random.Random(seed)
    _, members = genes(rng, rng.randint(2, 6), rng.choice([0.05, 0.25, 0.9]), rng.choice([15, 150]))
    members += [letters(rng, 160)] * (seed % 2)
    options = [{}, {"include": "AT", "exclude": "GAATTC"}, {"exclude_substring": "primer:GGT"}][seed % 3]
    found = set()
    for _ in range(4):
        members = rng.sample(members, len(members)) + rng.sample(members, 1)
        members = turned(members, rng.choices("+-", k=len(members)))
        result = solve_family(members, strand="both", beam_width=5, **options)
        assert check_result(result.to_dict()) == (result.lcs is not None)
        assert not result.lcs or [each.row.replace("-", "") for each in result.members] == turned(
            members, strands(result)
        )
        found.add((result.status, result.length, result.upper_bound))
    assert len(found) == 1


@pytest.mark.parametrize("rate", [0.03, 0.3])
@pytest.mark.parametrize("which", ["+-", "+-+-", "+---", "++++"])
def test_turned_members_give_the_answer_of_the_oriented_family(rate, which):
    _, members = genes(random.Random(which), len(which), rate)
    options = {"exclude": "ACGTTGCAGG", "beam_width": 20}
    result, oriented = solve_family(turned(members, which), strand="both", **options), solve_family(members, **options)
    assert (strands(result), result.lcs, result.columns) == (which, oriented.lcs, oriented.columns)


@pytest.mark.parametrize("which", ["+-+-", "-+++", "----"])
def test_p_decides_the_strand_and_sites_count_along_the_record(which):
    members = [gene[300:700] for _, gene in SimpleFastaParser(StringIO((EXAMPLES / "16S.fasta").read_text()))][:4]
    given, p = turned(members, which), "GCCGCGGTAA"
    result = solve_family(given, strand="both", include=p, beam_width=20)
    assert (strands(result), result.length) == (which, solve_family(members, include=p, beam_width=20).length)
    sites = [text[each.sites[0][0] - 1 : each.sites[0][1]] for each, text in zip(result.members, given, strict=True)]
    assert turned(sites, which) == [p] * 4
    stored = result.to_dict()
    assert check_result(stored)
    stored["members"][0]["strand"] = "-" if which[0] == "+" else "+"
    with pytest.raises(InputError, match="site"):
        check_result(stored)


def test_reads_and_fragments_are_turned_beside_an_unrelated_genome():
    rng = random.Random(1)
    gene, members = genes(rng, 3, length=900)
    members += [gene[100:140], gene[500:800], letters(rng, 5000)]
    assert strands(solve_family(turned(members, "+-+--+"), strand="both", beam_width=1))[:5] == "+-+--"


def test_a_turned_member_in_each_output(strlcs):
    command = "family", "--literal", "GGAUUACAGGCAUCAG", "CUGAUGCCUGUAAUC", "GAUUACAGGCAUCA", "--strand", "both"
    assert ">member2 strand=-\n-GAUUACAGGCAUCAG\n" in strlcs(*command, "--format", "aligned-fasta").out
    table = strlcs(*command).out
    assert "member2  (compared on the other strand)" in table
    assert "member2 15 -GAUUACAGGCAUCAG  1" in table


def test_only_nucleotides_have_strands():
    with pytest.raises(InputError, match="needs nucleotides"):
        solve_family(["MKLE", "MKVE", "MKIE"], strand="both")
    with pytest.raises(UsageError, match="forward or both"):
        solve_family(["ACG", "ACT", "AGT"], strand="reverse")


@pytest.mark.parametrize("rate", [0.03, 0.2])
@pytest.mark.parametrize(("which", "named"), [("+-", "1"), ("+-+-", "1 and 3"), ("-+++", "0"), ("++++", "")])
def test_a_notice_names_the_members_on_the_other_strand(strlcs, write, rate, which, named):
    path = write("genes", fasta(enumerate(turned(genes(random.Random(2), len(which), rate, 600)[1], which))))
    notices = strlcs("family", path, "--beam-width", 5).err
    assert notices.startswith(f"strlcs: notice: {named} line") if named else notices == ""
    assert notices.count("\n") == notices.count("Try --strand both.")
    assert strlcs("family", path, "--beam-width", 5, "--strand", "both").err == ""


def test_no_strand_is_suggested_by_chance(strlcs, write):
    rng = random.Random(3)
    for length in 12, 60, 400:
        path = write("random", fasta((n, letters(rng, length)) for n in range(40)))
        assert "--strand" not in strlcs("family", path, "--beam-width", 1, "--format", "tsv").err


def test_a_notice_for_a_p_on_the_other_strand(strlcs, write):
    gene, members = genes(random.Random(4), 3, 0.005)
    options = "-p", reverse_complement(gene[100:112]), "--anchored", "--beam-width", 5, "--json"
    path = write("genes", fasta(enumerate(members)))
    assert "P in one piece only on their other strand" in strlcs("family", path, *options).err
    assert [each["strand"] for each in strlcs("family", path, *options, "--strand", "both").json["members"]] == [
        "-"
    ] * 3


def unbroken_in(lcs, member):
    """By brute force: each stretch of the LCS that some placement in the member leaves unbroken."""
    placements = (
        each for each in combinations(range(len(member)), len(lcs)) if [member[at] for at in each] == list(lcs)
    )
    spans = list(combinations(range(len(lcs)), 2))
    return {(first, last) for each in placements for first, last in spans if each[last] - each[first] == last - first}


@pytest.mark.parametrize("seed", range(4))
def test_p_is_unbroken_wherever_this_lcs_allows(seed):
    rng, mixed = random.Random(seed), 0
    for _ in range(60):
        members = [letters(rng, rng.randint(5, 11), "AAC") for _ in range(rng.randint(2, 4))]
        p = letters(rng, rng.randint(2, 3), "AACCM")
        if not (lcs := (result := solve_family(members, include=p, alphabet="dna")).lcs):
            continue
        assert check_result(result.to_dict())
        allowed = {member: unbroken_in(lcs, member) for member in members}
        start = positions(result)[0].index(result.members[0].sites[0][0] - 1)
        is_unbroken = [each.sites[0][1] - each.sites[0][0] < len(p) for each in result.members]
        assert is_unbroken == [(start, start + len(p) - 1) in allowed[member] for member in members]
        starts = (at for at in range(len(lcs)) if holds(lcs[at : at + len(p)], "substring", p))
        holders = {at: sum((at, at + len(p) - 1) in spans for spans in allowed.values()) for at in starts}
        assert start == max(holders, key=holders.get)
        mixed += len(set(is_unbroken)) > 1
    assert mixed


@pytest.mark.parametrize("last", ["MDFGW", "MEDFGW"])
def test_each_of_several_ps_is_kept_whole(last):
    result = solve_family(["MDAFAGKDFGWAKWK", "MDFGWK", last + "K"], include=["DFG", "WK"])
    assert result.members[0].sites == ((8, 10), (14, 15))


def test_the_view_marks_the_occurrence_that_the_sites_name():
    result = solve_family(["DLFKDFW", "DFKDFW", "DEFKDFW"], include="DF")
    assert ([each.sites for each in result.members], "Note" in view(result)) == (
        [((5, 6),), ((4, 5),), ((5, 6),)],
        False,
    )
    assert "| ||##|" in view(result)


def test_a_scattered_p_gets_a_notice_and_a_note(strlcs):
    outcome = strlcs("family", "--literal", "MKDLFEGW", "MDFGW", "MEDFGW", "-p", "DFG")
    assert "member1 holds P only as scattered letters" in outcome.err
    elsewhere = solve_family(["MDLFGWKDFG", "MDFGWK", "MEDFGWK"], include="DFG")
    assert "scattered in member1. member1 has it unbroken at 8-10." in view(elsewhere, width=200)


@pytest.mark.parametrize("most_positions", [placement.MOST_POSITIONS_TRIED, 0])
@pytest.mark.parametrize("alphabet", ["AACGGT", "ACCGTT", "ACDEFGHIKLMNPQRSTVWY"])
def test_columns_are_homologous(monkeypatch, alphabet, most_positions):
    """Each letter remembers its position in the ancestor. Members differ in their ends and in an insertion."""
    monkeypatch.setattr(placement, "MOST_POSITIONS_TRIED", most_positions)
    rng = random.Random(5)
    ancestor, members = list(enumerate(letters(rng, 500, alphabet))), []
    for number in range(6):
        own = [(at, rng.choice(alphabet) if rng.random() < 0.05 else letter) for at, letter in ancestor]
        own[(cut := rng.randrange(60, 440)) : cut] = [(-1 - number, each) for each in letters(rng, 25, alphabet)]
        members.append(own[rng.randrange(30) : -rng.randrange(1, 30)])
    texts = ["".join(letter for _, letter in each) for each in members]
    result = solve_family(texts, beam_width=50)

    def true_share(placed):
        origins = (
            {member[at][0] for member, at in zip(members, column, strict=True)} for column in zip(*placed, strict=True)
        )
        return sum(len(each) == 1 for each in origins) / result.length

    assert true_share(positions(result)) > 0.04 + true_share([placement._earliest(result.lcs, each) for each in texts])


def test_the_centre_of_the_star_is_typical():
    rng = random.Random(4)
    gene, members = genes(rng, 3, 0.05, 200)
    assert star._most_typical([letters(rng, 300), gene[:80], *members]) in members
