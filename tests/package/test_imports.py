"""Imports run one way."""

import ast
from graphlib import TopologicalSorter

from sequences import ROOT


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


PATHS = {module_name(path): path for path in (ROOT / "strlcs_cli").rglob("*.py")}


def imports_of(name):
    """Those inside functions count too. The package's own __init__ loads the API only when that is used."""
    found = set()
    for node in ast.walk(ast.parse(PATHS[name].read_text())):
        if isinstance(node, ast.ImportFrom):
            found |= {each if (each := f"{node.module}.{alias.name}") in PATHS else node.module for alias in node.names}
    return found & PATHS.keys() - {"strlcs_cli", name}


IMPORTS = {name: imports_of(name) for name in PATHS}


def test_no_files_import_each_other():
    assert len(list(TopologicalSorter(IMPORTS).static_order())) == len(PATHS) > 50


def test_verify_uses_no_solver_and_solvers_read_no_files():
    for folder, other in ("verify", "solvers"), ("solvers", "reading"):
        imported = {each for name in PATHS if f".{folder}" in name for each in IMPORTS[name]}
        assert imported and not any(f".{other}" in each for each in imported)
