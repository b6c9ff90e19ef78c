"""Stored results: reading them, checking them, and their schemas. Nothing here uses a solver.

files.py     finds the results in a file
stored.py    converts each into the types of result.py, and derives their schemas
upgrade.py   knows how the results of older releases differ from today's
checks.py    has what lcs.py, scored.py and family.py share, each of which checks one kind of result
"""

from strlcs_cli.errors import InputError
from strlcs_cli.result import AlignResult, AnyResult, FamilyResult
from strlcs_cli.verify.checks import check_pair, read_motifs
from strlcs_cli.verify.family import check_family
from strlcs_cli.verify.files import read_results
from strlcs_cli.verify.lcs import check_lcs
from strlcs_cli.verify.scored import check_scored
from strlcs_cli.verify.stored import read_result, read_with_rules, schema_of

__all__ = ["check_result", "read_checked", "read_result", "read_results", "schema_of"]


def check_result(stored: object) -> bool:
    """Raise InputError for the first fault in a stored result. Return whether it had an alignment to check."""
    return read_checked(stored)[1]


def read_checked(stored: object) -> tuple[AnyResult | FamilyResult, bool]:
    """Like `check_result`, but it also gives the result."""
    result, possible_rules = read_with_rules(stored)
    faults = []
    for rules in possible_rules:
        try:
            motifs = read_motifs(result.constraints, result.alphabet, rules)
            if isinstance(result, FamilyResult):
                return result, check_family(result, motifs)
            check_pair(result, motifs)
            if isinstance(result, AlignResult):
                return result, check_scored(result, motifs, rules)
            return result, check_lcs(result, motifs, rules)
        except InputError as fault:
            faults.append(fault)
    raise faults[0]
