"""The package is laid out as docs/development.md says, and its imports run one way."""

import re

import pytest

from sequences import ROOT

PACKAGE = ROOT / "strlcs_cli"
MODULES = sorted(PACKAGE.rglob("*.py"))
LAYERS = [
    "model",
    "kernel",
    "result",
    "alignments",
    "motifs",
    "reading",
    "solvers",
    "preparing",
    "comparing",
    "selecting",
]
LAYERS += ["notices", "reporting", "batching", "verifying", "api", "commands"]


def folders_imported_by(folder):
    text = "".join(module.read_text() for module in (PACKAGE / folder).rglob("*.py"))
    return set(re.findall(r"from strlcs_cli\.(\w+)", text))


@pytest.mark.parametrize("folder", LAYERS[:-1])
def test_a_folder_imports_only_those_before_it(folder):
    assert folders_imported_by(folder).isdisjoint(LAYERS[LAYERS.index(folder) + 1 :])


def test_verify_needs_no_solver_and_solvers_read_no_files():
    assert "solvers" not in folders_imported_by("verifying")
    assert "reading" not in folders_imported_by("solvers")


def test_the_layout_table_lists_all_that_there_is():
    rows = re.findall(
        r"^\| (`[a-z].*?) \|", (ROOT / "docs/development.md").read_text().split("## Layout")[1], re.MULTILINE
    )
    listed = {name for row in rows for name in re.findall("`(.*?)`", row)}
    sources = [*MODULES, *PACKAGE.rglob("*.[ch]"), *PACKAGE.rglob("*.pxi")]
    folders = {f"{source.parent.relative_to(PACKAGE)}/" for source in sources} - {"./"}
    assert listed == folders | {module.name for module in PACKAGE.glob("[!_]*.py")}
