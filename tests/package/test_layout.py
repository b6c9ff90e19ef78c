"""The package is laid out as docs/development.md says, and a name means one thing in it."""

import ast
import re
from collections import Counter

from sequences import ROOT

PACKAGE = ROOT / "strlcs_cli"
MODULES = sorted(PACKAGE.rglob("*.py"))


def repeated(names):
    return [name for name, count in Counter(names).items() if count > 1]


def defined_in(module):
    for node in ast.parse(module.read_text()).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            yield from (each.id for each in ast.walk(target) if isinstance(each, ast.Name))


def test_no_two_files_or_folders_share_a_name():
    sources = [*MODULES, *PACKAGE.rglob("*.[ch]")]
    names = [source.parent.name if source.stem == "__init__" else source.stem for source in sources]
    assert repeated(names) == ["kernel"]  # the folder and its header


def test_no_two_definitions_share_a_name():
    assert repeated(name for module in MODULES for name in defined_in(module) if not name.startswith("_")) == []


def test_the_layout_table_lists_all_that_there_is():
    rows = re.findall(r"^\| (`[a-z].*?) \|", (ROOT / "docs/development.md").read_text(), re.MULTILINE)
    listed = {name for row in rows for name in re.findall("`(.*?)`", row)}
    folders = {f"{module.parent.relative_to(PACKAGE)}/" for module in MODULES} - {"./"}
    assert listed == folders | {module.name for module in PACKAGE.glob("[!_]*.py")}
