"""--safe-pairs, --shuffles and --show-tables in each output, and showing a result again or elsewhere."""

import copy
import csv
import html
import json
import random
import re
from contextlib import nullcontext
from statistics import mean, stdev

import jsonschema
import pytest

from strlcs_cli import InputError, LimitError, UsageError, align, solve, solve_family, solve_many, view
from strlcs_cli.verify import check_result, schema_of

import oracle
from sequences import EXAMPLES, ROOT, fasta, letters, mutate

GLOBINS = EXAMPLES / "globins.fasta"
ALPHA_AND_BETA = "solve", GLOBINS, "--x-id", "HBA_HUMAN", "--y-id", "HBB_HUMAN", "-p", "HGKKV", "-q", "KWHY"
SMALL = "solve", "--literal", "TCAGGCAT", "TCAGCAT", "-p", "AG", "-q", "CAGT"
COMMANDS = {
    "solve": (*SMALL, "--safe-pairs", "--shuffles", 5, "--count-optima", "--show-tables"),
    "infeasible": (*SMALL, "-p", "GGG", "--safe-pairs", "--shuffles", 1),
    "listed": (*SMALL, "--max-optima", 2, "--safe-pairs"),
    "align": ("align", EXAMPLES / "kinases.fasta", "-p", "APE"),
    "family": ("family", GLOBINS, "-p", "KV", "--beam-width", 20),
}


def text_of(page):
    return html.unescape(re.sub("<[^>]*>", "", "".join(re.findall("<pre.*?</pre>", page, re.DOTALL))))


def test_safe_pairs_in_each_output(strlcs, tmp_path):
    command = *ALPHA_AND_BETA, "--safe-pairs"
    table = strlcs(*command, "--plot", tmp_path / "plot.svg").out
    marks = "".join(line for line in table.split("Q rows")[1].splitlines() if line.startswith(" "))
    assert ("38 of 71" in table, marks.count("?"), marks.count("|") + marks.count("#")) == (True, 33, 38)
    assert "not safe: 33 pairs; safe: 38" in (tmp_path / "plot.svg").read_text()
    assert strlcs(*command, "--format", "tsv").out.endswith("\t38\n")
    assert " safe_length=38\n" in strlcs(*command, "--format", "fasta").out
    assert strlcs(*command, "--length-only", "--json").json["safe"] == strlcs(*command, "--json").json["safe"]
    assert strlcs(*command, "--format", "paf").is_refusal("no place for --safe-pairs", status=2)
    assert strlcs("batch", GLOBINS, "--align", "--safe-pairs").is_refusal("is for an LCS", status=2)


def test_the_fields_are_there_only_if_asked_for(strlcs):
    assert not {"safe", "safe_length", "chance", "tables"} & strlcs(*SMALL, "--json").json.keys()
    infeasible = strlcs(*COMMANDS["infeasible"], "--json").json
    assert (infeasible["safe"], infeasible["safe_length"], infeasible["chance"]["sd"]) == (None, None, None)
    for result in infeasible, strlcs(*COMMANDS["solve"], "--json").json:
        jsonschema.validate(result, schema_of("solve"))


def test_a_batch_gives_what_solve_does(strlcs):
    options = "-p", "HG", "--anchored", "--safe-pairs", "--shuffles", 10
    results = list(map(json.loads, strlcs("batch", GLOBINS, *options, "--json", "-t", 1).out.splitlines()))
    assert results[1] == strlcs(*ALPHA_AND_BETA[:6], *options, "--json").json
    rows = csv.DictReader(strlcs("batch", GLOBINS, *options, "-t", 3).out.splitlines(), delimiter="\t")
    for row, result in zip(rows, results, strict=True):
        assert row["safe_length"] == str(result["safe_length"] if result["length"] else "")
        assert [float(row[f"chance_{name}"]) for name in ("mean", "sd", "as_long")] == [*result["chance"].values()][1:]


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        (["safe_length"], 1, "safe_length"),
        (["safe", 0, "y"], [2, 2], "no run of the alignment"),
        (["safe", 0, "x"], [90, 90], "no run of the alignment"),
        (["safe", 0, "x"], [1, 2], "unequal"),
        (["safe"], None, "safe_length"),
        (["chance", "as_long"], 6, "as_long"),
        (["tables", "v", 0, 2, 2], 2, "at the split"),
        (["tables", "h", 0], [], "tables do not fit"),
    ],
)
def test_verify_sees_a_false_field(strlcs, path, value, fault):
    result = strlcs(*COMMANDS["solve"], "--json").json
    assert check_result(result)
    inner = faulty = copy.deepcopy(result)
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = value
    with pytest.raises(InputError, match=fault):
        check_result(faulty)


@pytest.mark.parametrize("strand", ["forward", "both"])
def test_shuffles_give_the_level_of_chance(strand):
    rng = random.Random(0)
    x, unrelated = letters(rng, 150, "AAACGT"), letters(rng, 140, "AACGTT")
    shuffles = [(x, "".join(rng.sample(unrelated, 140))) for _ in range(300)]
    with pytest.warns(UserWarning, match="strands") if strand == "both" else nullcontext():
        lengths = [each.length for each in solve_many(shuffles, strand=strand)]
        result = solve(x, unrelated, include="GAT", strand=strand, shuffles=300)
    assert result.chance.mean == pytest.approx(mean(lengths), abs=0.5)
    assert result.chance.sd == pytest.approx(stdev(lengths), rel=0.2)
    assert result.chance.as_long == pytest.approx(sum(each >= result.unconstrained_length for each in lengths), abs=35)


def test_shuffles_depend_only_on_the_letters():
    rng = random.Random(1)
    x = letters(rng, 200)
    y = mutate(rng, x, 0.1)
    chance = solve(x, y, strand="both", shuffles=50).chance
    assert chance.as_long == 0
    assert solve(x, oracle.reverse_complement(y), exclude="AAA", strand="both", shuffles=50, threads=3).chance == chance
    assert solve("AAAA", "AAA", shuffles=3).chance.as_long == 3
    assert solve("", "", shuffles=2).chance.mean == 0


def test_too_many_shuffles_are_refused_at_once():
    for count in 0, 2_000_000:
        with pytest.raises(UsageError, match="--shuffles"):
            solve("AC", "CA", shuffles=count)
    with pytest.raises(LimitError, match="fewer shuffles"):
        solve("A" * 1_000_000, "C" * 1_000_000, shuffles=1000)


def test_the_tables_are_those_of_the_definitions(strlcs):
    x, y, p, q = "TCAGGCA", "CATGCA", "AG", "CAGT"
    tables = strlcs("solve", "--literal", x, y, "-p", p, "-q", q, "--show-tables", "--json").json["tables"]

    def longest(a, b, avoided):
        return max(len(z) for z in oracle.common(a, b) if avoided not in oracle.subsequences(z))

    assert tables["v"] == [[[longest(x[:i], y[:j], q[:k]) for j in range(7)] for i in range(8)] for k in range(1, 5)]
    assert tables["h"] == [[[longest(x[i:], y[j:], q[r:]) for j in range(7)] for i in range(8)] for r in range(4)]
    assert (tables["lx"], tables["ly"], tables["alpha"]) == ([0, 0, 4, 0, 0, 0, 0], [0, 4, 0, 0, 0, 0], [0, 2, 1, 0])


def test_the_tables_mark_the_split(strlcs):
    shown = strlcs(*SMALL, "--show-tables").out
    assert re.findall(r"^.*\[\d+\] .*", shown.split("v(i, j, 1)")[1], re.MULTILINE) == [
        "2 C  0  1 [1] 1  1  1  1  1",
        "5 G  4  4  4  4 [3] 2  1  0",
    ]
    assert shown.endswith("v(2, 2, 1) + |P| + h(5, 5, 1) = 1 + 2 + 3 = 6\n")


@pytest.mark.parametrize(
    "motifs", [[], ["-p", "AG"], ["-q", "CR"], ["-p", "GGG", "-q", "A"], ["-p", "GC", "--anchored"]]
)
def test_tables_without_a_motif_or_a_solution(strlcs, motifs):
    command = *SMALL[:4], *motifs, "--show-tables"
    assert view(strlcs(*command, "--json").json) == strlcs(*command).out


def test_tables_are_for_small_cases_of_the_papers_problem(strlcs):
    for options in ["-q", "GG"], ["--algorithm", "quartic"], ["--format", "tsv"], ["--length-only"]:
        assert strlcs(*SMALL, "--show-tables", *options).is_refusal("--show-tables", status=2)
    assert strlcs("solve", EXAMPLES / "mitochondria.fasta", "--show-tables").is_refusal("small examples", "200,000")
    assert strlcs("solve", "--literal", "A" * 200_001, "", "--show-tables").is_refusal("small examples")


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_a_stored_result_and_a_page_show_the_same_table(strlcs, write, tmp_path, command):
    table, stored = strlcs(*command).out, write("stored", strlcs(*command, "--json").out)
    page = strlcs(*command, "--format", "html").out
    assert strlcs("view", stored).out == text_of(page) == table
    assert (page.count("<span") == page.count("</span>") > 0, page.endswith("</html>\n")) == (True, True)
    strlcs("view", stored, "-o", tmp_path / "page.html")
    assert (tmp_path / "page.html").read_text() == page


@pytest.mark.parametrize("stored", sorted((ROOT / "tests" / "stored").iterdir()), ids=lambda path: path.name)
def test_results_of_every_release_can_be_shown(strlcs, stored):
    assert strlcs("view", stored).out.count("╭") == len(stored.read_text().splitlines())


def test_view_refuses_what_verify_does(strlcs, write):
    result = strlcs(*SMALL, "--json").json
    assert strlcs("view", write("false", json.dumps(result | {"length": 5}))).is_refusal("is not valid")
    assert strlcs("view", write("empty", "")).is_refusal("no results")
    stored = write("stored", json.dumps(result | {"name": "sample 1"}))
    assert "sample 1" in strlcs("view", stored).out
    assert strlcs("view", stored, "-o", stored).is_refusal("also an input")
    with pytest.raises(InputError):
        view(result | {"length": 5})


def test_ids_and_text_stay_text_in_a_page(strlcs, write, monkeypatch):
    path = write("ids", fasta([("<script>a</script>", "<b>&lt;"), ("&amp;\x1b[31m", "<i>&lt;")]))
    command = "solve", path, "--alphabet", "text", "-p", "&lt;"
    page = strlcs(*command, "--format", "html").out
    assert set(re.findall(r"<(\w+)", page.split("<body>")[1])) == {"pre", "span"}
    assert text_of(page) == strlcs(*command).out
    for name, value in ("NO_COLOR", "1"), ("TERM", "dumb"), ("COLUMNS", "30"):
        monkeypatch.setenv(name, value)
    assert strlcs(*command, "--format", "html").out == page


def test_results_in_a_notebook():
    x = letters(random.Random(2), 20_000)
    family = solve_family({"<a>": x[:900], 2: x[5:900], "c": x[:890]}, beam_width=1)
    assert [each.id for each in family.members] == ["<a>", "2", "c"]
    for result in solve(x, x[9:], include="GAT", safe_pairs=True), align(x, x[9:], local=True), family:
        assert re.fullmatch(r"(Align|Family)?Result\(.{30,300}\)", repr(result))
        assert (len(shown := result._repr_html_()) < 20_000, "view() shows them" in shown) == (True, True)
        assert view(result.to_dict()) == view(result)
    assert "&lt;a&gt;" in shown
