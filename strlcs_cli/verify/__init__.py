"""Stored results: reading them, checking them, and their schemas. Nothing here uses a solver.

stored.py    finds the results in a file, and converts each into the types of result.py
upgrade.py   knows how the results of older releases differ from today's
checks.py    checks a result against its own alignment
schemas.py   derives the JSON Schemas from result.py
"""

from strlcs_cli.verify.checks import check_result
from strlcs_cli.verify.schemas import schema_of
from strlcs_cli.verify.stored import read_result, read_results

__all__ = ["check_result", "read_result", "read_results", "schema_of"]
