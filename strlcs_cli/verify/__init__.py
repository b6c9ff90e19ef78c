"""Stored results: reading them, checking them, and their schemas. Nothing here uses a solver.

stored.py    finds the results in a file, converts each into the types of result.py, and derives their schemas
upgrade.py   knows how the results of older releases differ from today's
checks.py    checks a result against its own alignment
"""

from strlcs_cli.verify.checks import check_result, read_checked
from strlcs_cli.verify.stored import read_result, read_results, schema_of

__all__ = ["check_result", "read_checked", "read_result", "read_results", "schema_of"]
