"""The search of a family, against brute force."""

import random
from itertools import product

import pytest
from Bio import SeqIO

from strlcs_cli import solve, solve_family
from strlcs_cli.compare.star import align_star
from strlcs_cli.solvers import MotifSet, Settings, family
from strlcs_cli.solvers.family import beam
from strlcs_cli.solvers.family.problem import length_of
from strlcs_cli.verify import check_result

import oracle
from marks import extra
from observing import Stages
from sequences import EXAMPLES, KEYWORDS, letters, mutate


def tiny_case(rng):
    alphabet, ancestor = rng.choice(["AC", "ACG", "ACGT"]), letters(rng, 10, "ACG")
    members = [
        mutate(rng, ancestor, 0.3)[:11] if rng.random() < 0.5 else letters(rng, rng.randint(6, 11), alphabet)
        for _ in range(rng.randint(3, 5))
    ]
    constraints = {}
    for kind in rng.choices(list(KEYWORDS), k=rng.randint(0, 3)):
        motif = letters(rng, rng.randint(1, 2) + kind.startswith("exclude"), "AACCGRN")
        constraints.setdefault(kind, []).append(motif)
    return members, constraints


def solved(members, constraints, **options):
    result = solve_family(
        members, alphabet="dna", **{KEYWORDS[kind]: each for kind, each in constraints.items()}, **options
    )
    assert check_result(result.to_dict()) == (result.lcs is not None)
    assert result.lcs is None or [each.row.replace("-", "") for each in result.members] == members
    return result


def hold_to(best, members, constraints, **options):
    result = solved(members, constraints, **options)
    assert (result.status, result.length) == ("infeasible" if best is None else "optimal", best), (members, constraints)
    for width in 1, 2, 5:
        narrow = solved(members, constraints, beam_width=width, **options)
        assert best is None or narrow.upper_bound >= best, (members, constraints, width)
        assert narrow.lcs is None or (narrow.length <= best and oracle.meets(narrow.lcs, constraints))


@pytest.mark.parametrize("has_tables", [True, False])
@pytest.mark.parametrize("seed", [0, *extra(1, 2)])
def test_every_kind_of_motif_at_every_width(monkeypatch, seed, has_tables):
    monkeypatch.setattr(family, "STRIDES", (1, 2, 3))
    if not has_tables:  # as for genomes
        monkeypatch.setattr(beam, "PAIR_TABLE_BYTES", 0)
        monkeypatch.setattr(beam, "MEMBER_TABLE_BYTES", 0)
    rng = random.Random(seed)
    for _ in range(50):
        members, constraints = tiny_case(rng)
        common = set.intersection(*map(oracle.subsequences, members))
        hold_to(max((len(z) for z in common if oracle.meets(z, constraints)), default=None), members, constraints)


def lies_unbroken(z, spans, member):
    """Whether z fits into the member with no letter skipped inside any of the spans."""
    joined, ends = {at for span in spans for at in span[1:]}, {0}
    for at, letter in enumerate(z):
        starts = ends if at in joined else range(min(ends, default=len(member)), len(member))
        ends = {start + 1 for start in starts if member[start : start + 1] == letter}
    return bool(ends)


@pytest.mark.parametrize("seed", range(3))
def test_anchored_motifs_which_may_overlap(monkeypatch, seed):
    monkeypatch.setattr(family, "STRIDES", (1, 2))
    rng = random.Random(seed)
    for _ in range(30):
        members = [letters(rng, rng.randint(7, 10), "AAC") for _ in range(rng.randint(2, 4))]
        ps = [letters(rng, rng.randint(2, 3), "AACM") for _ in range(rng.randint(1, 2))]
        constraints = {"include_substring": ps, "exclude_subsequence": [letters(rng, 4, "AC")]}

        def is_anchored(z, members=members, ps=ps):
            sites = (
                [range(at, at + len(p)) for at in range(len(z)) if oracle.holds(z[at : at + len(p)], "substring", p)]
                for p in ps
            )
            return any(all(lies_unbroken(z, spans, each) for each in members) for spans in product(*sites))

        common = set.intersection(*map(oracle.subsequences, members))
        best = max((len(z) for z in common if oracle.meets(z, constraints) and is_anchored(z)), default=None)
        hold_to(best, members, constraints, anchored=True)


@pytest.mark.parametrize("anchored", [False, True])
@pytest.mark.parametrize("motif", ["<A-x-C", "C-x(1,3)-D", "D-[AC]>", "{A}-C-x(0,2)-A"])
def test_published_notation_means_what_it_does_for_a_pair(motif, anchored):
    """A third member that holds the first whole changes nothing."""
    rng = random.Random(motif)
    for keyword in ["include"] * 4 if anchored else KEYWORDS.values():
        x, y = letters(rng, 14, "ACD"), letters(rng, 15, "ACD")
        options = {keyword: motif, "anchored": anchored, "alphabet": "protein"}
        result = solve_family([x, y, f"C{x}A"], **options)
        assert (result.length, check_result(result.to_dict())) == (solve(x, y, **options).length, bool(result.columns))


def test_one_p_and_one_q_are_never_unknown(monkeypatch):
    monkeypatch.setattr(beam, "MEMBER_TABLE_BYTES", 0)  # so that nothing leads the search to P
    rng = random.Random(0)
    statuses = {
        solved(
            [letters(rng, 30) for _ in range(4)],
            {"include_substring": ["ACGTA"], "exclude_subsequence": ["GGA"]},
            beam_width=1,
        ).status
        for _ in range(20)
    }
    assert "feasible" in statuses
    assert "unknown" not in statuses


def test_neither_threads_memory_order_nor_copies_change_the_answer():
    rng = random.Random(1)
    members, constraints = [letters(rng, 120) for _ in range(8)], {"exclude_subsequence": ["ACGTAC", "TTGACA"]}
    first = solved(members, constraints, beam_width=1500, threads=1)
    other = solved(members[::-1] * 2, constraints, beam_width=1500, threads=3, max_memory="20M")
    assert (first.status, first.lcs, first.upper_bound) == ("feasible", other.lcs, other.upper_bound)


def test_members_with_different_ends_start_from_their_alignment():
    genes = [str(record.seq) for record in SeqIO.parse(EXAMPLES / "16S.fasta", "fasta")]
    members = [gene[30 * number :][:600] for number, gene in enumerate(genes)]
    aligned = solve_family(members, beam_width=5).length
    without_alignment = family.solve_family(family.family_of(members, MotifSet()), MotifSet(), 5, list, Settings())
    assert aligned > length_of(without_alignment.pieces)


def test_the_widest_search_is_spared_only_for_related_members(monkeypatch):
    def solved_with_widths(members):
        stages = Stages()
        found = family.solve_family(
            family.family_of(members, MotifSet()),
            MotifSet(),
            2000,
            align_star(members, "dna", Settings()).conserved,
            Settings(monitor=stages),
        )
        return length_of(found.pieces), bool(stages.totals_of("Searching with a beam of 1,000"))

    rng = random.Random(2)
    gene = letters(rng, 1000)
    related = [mutate(rng, gene, 0.15)[:800] for _ in range(5)]
    length, is_searched = solved_with_widths(related)
    assert (is_searched, solved_with_widths([letters(rng, 800) for _ in range(5)])[1]) == (False, True)
    monkeypatch.setattr(family, "LOOSE_BOUND", 2)
    assert solved_with_widths(related) == (length, True)
