"""The paper's problem: all solvers against brute force."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from strlcs_cli import LimitError, solve

import oracle

ALGORITHMS = ["cubic", "cubic-reference", "quartic", "automaton"]


@st.composite
def problems(draw, longest=8):
    alphabet = draw(st.sampled_from(["A", "AC", "AC", "ACG", "ACGT"]))
    sizes = [(0, longest), (longest // 2, longest), (0, 3), (0, 4)]
    return [draw(st.text(alphabet, min_size=low, max_size=high)) for low, high in sizes]


@pytest.fixture
def algorithm(request):
    """A tiny pair is solved in a vector lane, unless that route is closed."""
    if request.param.endswith("without lanes"):
        request.getfixturevalue("without_lanes")
    return request.param.split()[0]


@pytest.mark.parametrize("algorithm", [*ALGORITHMS, "cubic without lanes"], indirect=True)
@given(problems())
def test_length_is_that_of_brute_force(algorithm, problem):
    x, y, p, q = problem
    result = solve(x, y, include=p or None, exclude=q or None, algorithm=algorithm).to_dict()
    constraints = {"include_substring": [p] * bool(p), "exclude_subsequence": [q] * bool(q)}
    assert result["length"] == oracle.best_length(x, y, constraints)
    assert result["unconstrained_length"] == oracle.best_length(x, y, {})
    if result["length"] is not None:
        oracle.check(result, x, y)


@pytest.mark.parametrize("algorithm", ["cubic", "cubic without lanes", "cubic-reference"], indirect=True)
@given(problems(longest=7), st.booleans())
def test_split_is_the_first_optimum(algorithm, problem, anchored):
    x, y, p, q = problem
    p = p or "A"
    result = solve(x, y, include=p, exclude=q or None, algorithm=algorithm, anchored=anchored)
    found = result.split and (result.length, result.split.i, result.split.j, result.split.k)
    assert found == oracle.best_split(x, y, p, q, anchored)
    if found:
        oracle.check(result.to_dict(), x, y)


@given(problems(longest=6))
def test_quartic_split_is_the_first_cell_where_p_can_end(problem):
    x, y, p, q = problem
    result = solve(x, y, include=p or "A", exclude=q or "G", algorithm="quartic")
    p, q = p or "A", q or "G"

    def total(i, j, k):
        heads = [len(z) for z in oracle.common(x[:i], y[:j]) if z.endswith(p) and not oracle.holds(z, "", q[:k])]
        return max(heads, default=-99) + oracle.best_length(x[i:], y[j:], {"exclude_subsequence": [q[k - 1 :]]})

    cells = [(i + 1, j + 1, k + 1) for i in range(len(x)) for j in range(len(y)) for k in range(len(q))]
    first = next((cell for cell in cells if total(*cell) == result.length), None)
    assert (result.split and (result.split.i, result.split.j, result.split.k)) == first


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    ("x", "y", "p", "q", "reason"),
    [
        ("TAT", "TAAT", "AA", None, "include_not_in_x"),  # the printed `left` would find AA in a lone A
        ("CAT", "TAC", "CA", None, "include_not_in_y"),
        ("TGCA", "TGCA", "TGC", "TC", "include_contains_exclude"),
    ],
)
def test_infeasible_has_a_reason_and_nulls(algorithm, x, y, p, q, reason):
    result = solve(x, y, include=p, exclude=q, algorithm=algorithm)
    assert (result.status, result.reason) == ("infeasible", reason)
    assert result.length is result.lcs is result.split is result.motif is result.alignment is None


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_an_empty_lcs_is_a_solution(algorithm):
    result = solve("TT", "TTT", exclude="T", algorithm=algorithm)
    assert (result.status, result.length, result.lcs, result.alignment.cigar) == ("optimal", 0, "", "2D3I")


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_substitution_is_traced_as_one(algorithm):
    assert solve("KVGAHW", "KVGGHW", algorithm=algorithm).alignment.cigar == "3=1D1I2="


@pytest.mark.parametrize("algorithm", ["cubic-reference", "quartic"])
def test_hopeless_work_is_refused(algorithm):
    with pytest.raises(LimitError, match="--algorithm cubic"):
        solve("ACGT" * 5000, "ACGT" * 5000, include="CG", algorithm=algorithm)
