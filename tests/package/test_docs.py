"""The commands in the README and the docs run, and print what is shown."""

import doctest
import json
import re
import subprocess

import pytest
import typer

from strlcs_cli import solve
from strlcs_cli.cli.app import build_app

from sequences import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEXT = {page.name: page.read_text(encoding="utf-8") for page in PAGES}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", TEXT[page], re.MULTILINE | re.DOTALL)


RECIPES = [
    pytest.param(
        block,
        id=f"{page}-{number}",
        marks=[pytest.mark.needs(tool) for tool in ("jq", "samtools", "pandas") if f"{tool} " in block],
    )
    for page in ("README.md", "guide.md", "pipelines.md")
    for number, block in enumerate(blocks(page, "sh"))
    if not block.startswith("python3 -m venv")
]


@pytest.mark.parametrize("recipe", RECIPES)
def test_shell_recipes(tmp_path, recipe):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    done = subprocess.run(["bash", "-e", "-c", recipe], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    if shown := re.findall("^#> (.*)", recipe, re.MULTILINE):
        assert done.stdout.splitlines() == shown


def test_the_readme_shows_real_output(strlcs, monkeypatch):
    monkeypatch.chdir(ROOT)
    arguments = blocks("README.md", "sh")[0].split("bin/strlcs ")[1].split()
    assert strlcs(*arguments).out.strip() == blocks("README.md", "text")[0].strip()


@pytest.mark.parametrize("page", ["README.md", "commands.md"])
def test_python_examples(page):
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(TEXT[page], {}, page, page, 0))
    assert outcome.failed == 0 < outcome.attempted


def test_the_json_example():
    shown = json.loads(blocks("results.md", "json")[0])
    assert shown == solve("TCAGGCAT", "TCAGCAT", include="AG", exclude="CAGT").to_dict()


def test_every_option_is_documented():
    commands = typer.main.get_command(build_app()).commands.values()
    flags = {flag for command in commands for option in command.params for flag in option.opts if flag.startswith("-")}
    assert "--anchored" in flags
    assert flags <= set(re.findall(r"-[-\w]+", TEXT["commands.md"] + TEXT["align.md"]))


def test_every_link_has_its_target():
    links = [(page, *link) for page in PAGES for link in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose(page))]
    assert len(links) > 50
    for page, path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists(), (page.name, path)
        if anchor:
            headings = re.findall("^#+ (.*)", prose(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], page.name


def prose(page):
    return re.sub(r"```.*?```|`[^`\s]*\]\([^`\s]*`", "", TEXT[page.name], flags=re.DOTALL)
