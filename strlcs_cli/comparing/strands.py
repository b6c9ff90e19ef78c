"""Which strand to try first. A wrong guess costs time, and never changes a result."""

from strlcs_cli.solvers.problem import Problem

MOST_SAMPLES = 24
CLEAR_LEAD = 3


def lead_of_first(first: Problem, second: Problem) -> int:
    """How many more sampled words the first pair shares than the second, counted until that is clear."""
    lead = 0
    for sample in range(MOST_SAMPLES):
        lead += _shares_word(first, sample) - _shares_word(second, sample)
        if abs(lead) >= CLEAR_LEAD:
            break
    return lead


def _shares_word(problem: Problem, sample: int) -> bool:
    short, long = sorted((problem.x.text, problem.y.text), key=len)
    size = len(long).bit_length() // 2 + 4  # so that about one in 250 is there by chance
    at = (len(short) - size) * (7 * sample % MOST_SAMPLES) // MOST_SAMPLES
    return at >= 0 and short[at : at + size] in long
