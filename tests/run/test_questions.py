"""Many questions in one run: each gets the answer of its own `solve` or `align`."""

import csv
import io
import json
import os
import random
import subprocess
import tracemalloc
from itertools import chain, product, zip_longest

import pytest
from Bio import SeqIO

from strlcs_cli import __version__
from strlcs_cli.reading import sheets
from strlcs_cli.run import questions

from marks import extra
from sequences import fasta, letters, mutate

GENE = letters(random.Random(0), 90)
FLAGS = {
    "p": "-p",
    "q": "-q",
    "include_subsequence": "--include-subsequence",
    "exclude_substring": "--exclude-substring",
}


@pytest.fixture
def genes(write):
    """Three files of three records."""
    rng = random.Random(1)
    ids = {name: [f"{name}{number}" for number in range(3)] for name in "abc"}
    for name, own in ids.items():
        write(name, fasta((each, mutate(rng, GENE, 0.08)) for each in own))
    return ids


def results(outcome):
    assert outcome.status == 0, outcome.err
    return list(map(json.loads, outcome.out.splitlines()))


def table(outcome):
    assert outcome.status == 0, outcome.err
    return list(csv.DictReader(io.StringIO(outcome.out), delimiter="\t"))


def random_row(rng, ids):
    x, y = rng.choice(["", "a", "b"]), rng.choice(["", "", "b", "c"])
    x_ids, y_ids = ids[x or "a"], ids[y or x or "a"]
    x_id, y_id = rng.choice(["", "", *x_ids]), rng.choice(["", "", *y_ids])
    pairs = [(i, j) for j in y_ids for i in x_ids if x_id in ("", i) and y_id in ("", j)]
    if not y and not (x_id and y_id):
        pairs = [(i, j) for i, j in pairs if i != j] if x_id or y_id else sorted((i, j) for i, j in pairs if i < j)
    motifs = [rng.choice(["", "", GENE[(at := rng.randrange(80)) : at + 4], "G-N(1,2)-T"]) for _ in range(5)]
    return [x, y, x_id, y_id, *motifs], pairs


@pytest.mark.parametrize("seed", [0, *extra(*range(1, 8))])
def test_every_row_is_its_own_solve_for_any_workers_and_shards(strlcs, write, genes, in_tiny_chunks, seed):
    rng, motif_columns = random.Random(seed), [*FLAGS, "p"]
    command, how = [("solve", []), ("align", ["--align"])][seed % 2]
    rows, shared, expected = [random_row(rng, genes) for _ in range(9)], ["-q", "ACGTACGTAC"], []
    write("sheet", "\n".join(map("\t".join, [["x", "y", "x_id", "y_id", *motif_columns], *(row for row, _ in rows)])))
    for line, ((x, y, _, _, *motifs), pairs) in enumerate(rows, 2):
        flags = [
            word
            for column, motif in zip(motif_columns, motifs, strict=True)
            if motif
            for word in (FLAGS[column], motif)
        ]
        for x_id, y_id in pairs:
            one = strlcs(command, x or "a", y or x or "a", "--x-id", x_id, "--y-id", y_id, *shared, *flags, "--json")
            expected.append({"name": str(line), **one.json})
    line = "batch", "a", "--sheet", "sheet", "--json", *how, *shared
    outcome = strlcs(*line, "-t", 1)
    assert results(outcome) == expected
    with in_tiny_chunks("spawn" if seed == 7 else "fork", seed):
        assert strlcs(*line, "-t", 3) == outcome
        shards = [results(strlcs(*line, "-t", 2, "--shard", f"{number}/4")) for number in range(1, 5)]
    assert list(filter(None, chain(*zip_longest(*shards)))) == expected
    assert strlcs("verify", write("all", outcome.out)).status == 0


@pytest.mark.parametrize("more", [["--best"], ["--align", "--best", "--min-identity", 0.85], ["--pairing", "zip"]])
def test_a_row_is_the_batch_of_its_values(strlcs, write, genes, in_tiny_chunks, more):
    rows = [("a", "b", GENE[5:9]), ("b", "c", ""), ("a", "c", GENE[40:43])]
    write("sheet", "x,y,p\n" + "".join(",".join(row) + "\n" for row in rows))
    own = [results(strlcs("batch", x, y, *["-p", p] * bool(p), *more, "--json")) for x, y, p in rows]
    with in_tiny_chunks("fork"):
        found = results(strlcs("batch", "--sheet", "sheet", *more, "--json", "-t", 2))
    assert found == [{"name": str(line), **each} for line, some in enumerate(own, 2) for each in some]


ROWS = [["name", "y", "p", "q"], ["007", "b", "G-N(1,2)-T", ""], ["é=1", "c", "", "ACGT"]]


def saved(rows, separator=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **options).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        saved(ROWS, ";"),
        saved(ROWS, quoting=csv.QUOTE_ALL).encode("utf-8-sig"),
        saved(ROWS, "\t").encode("utf-16"),
        saved([["Sample", "Y", "--include", "exclude"], *ROWS[1:]]),
        saved([ROWS[0], ["#old", "b", "AC", ""], *ROWS[1:]]) + '# checked, in March, 5" tubes\n',
        "sep=;\n" + saved(ROWS, ";", lineterminator="\r"),
        saved(
            [["Screen; May", "", ""], ["# name", "of the screen"], [], ["#Name", " Y", "P ", "Q"], [""] * 4, *ROWS[1:]]
        ),
        saved([row[::-1] for row in ROWS]).replace('",', '", ').replace(',"', ', "'),
        saved([*ROWS[:2], ["# the second plate"], ROWS[0], ROWS[2]], "\t"),
        saved([ROWS[0], ROWS[1][:3], [*ROWS[2], "", ""]]),
    ],
    ids=range(10),
)
def test_a_sheet_is_read_as_it_was_saved(strlcs, write, genes, content):
    expected = strlcs("batch", "a", "--sheet", write("clean", saved(ROWS, "\t")), "--json")
    assert [each["name"] for each in results(expected)[::9]] == ["007", "é=1"]
    assert strlcs("batch", "a", "--sheet", write("sheet", content), "--json") == expected


def test_other_columns_get_one_notice_and_a_single_column_is_not_cut(strlcs, write, genes):
    outcome = strlcs("batch", "a", "--sheet", write("sheet", ',p,notes\n1,AC,"two\nlines"\n2,N-A,\n'), "--anchored")
    assert [(row["name"], row["p"]) for row in table(outcome)[::3]] == [("2", "AC"), ("4", "NA")]
    assert "ignored column 1, notes." in outcome.err
    assert table(strlcs("batch", "a", "--sheet", write("sheet", "p\nA-x(1,2)-C\n")))[0]["p"] == "AX(1,2)C"


@pytest.mark.parametrize(
    ("content", "more", "words"),
    [
        ("x,p\na,AC\nmissing,AC\n", [], "line 3, column x: there is no file missing"),
        ("x,Y\na,.\n", [], "line 2, column Y"),
        ("x,p\na,AC\n,AC\n", [], "line 3, column x: no file is named"),
        ("x,q\na,AC\na,A[C\n", [], "line 3, column q: at character 2"),
        ("x,p\na,AC\na,A-x(1,2)-C\n", [], "line 3, column 3: the row has more cells"),
        ('x,p\na,"AC\na,AC\n', [], "line 2: the quote that opens column 2"),
        ("x,p,X\na,AC,b\n", [], "line 1, column 3"),
        ("x,p\na,AC\na,\n", ["--anchored"], "line 3: --anchored needs a motif P"),
        ("x,p\na,AC\na,\n", ["--align", "--mismatches", 1], "line 3: --mismatches needs"),
        ("x,y\na,b\na,\n", ["--pairing", "zip"], "line 3: --pairing zip"),
        ("x,y\na,b\n", ["-o", "b"], "also an input"),
        *((f"x,p\na,AC\na,{each}\n", [], "line 3, column p") for each in ["NA", "nan", "<NA>", "None", "NULL"]),
        ("x,p\na,AC\nx,p,q\na,AC,GT\n", [], "line 3: this looks like a second header"),
        ("x,p,q\na,AC,\nx,q,p\na,AC,GT\n", [], "line 3: this looks like a second header"),
        ("a,AC\nx,p\na,GT\n", [], "line 1: this looks like a row"),
        ('"x"\t"p"\t"q"\n"1"\t"a"\t"AC"\t""\n', [], "row.names"),
        ("name\tx\tp\none\ta\tAC\ntwo,a,GT\n", [], "line 3: the row has 1 of the header's 3 cells"),
        ("name\tx\tp\none a AC\n", [], "line 2: the row has 1"),
        ('x\tp\tnotes\na\tAC\tnew\na\tGT\t"\na\tTT\t"\n', [], "line 3: the quote that opens column 3"),
        ('x,p,q\na,AC,GT\na,","\n', [], "ditto"),
        ("x,p,x_region\na,AC,1-20\n", [], "line 1, column 3: x_region is no column"),
        ("x,Anchored,p\na,yes,AC\n", [], "--anchored"),
        ("x,p,p.1\na,AC,GT\n", [], "repeat the heading p"),
        ("sample file\ns1 a\n", [], "no header"),
        ("x,p\n", [], "no row"),
        (b"PK\x03\x04" + bytes(20), [], "save it as CSV"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(20), [], "save it as CSV"),
    ],
)
def test_a_bad_sheet_is_refused_before_any_answer(strlcs, write, genes, content, more, words):
    outcome = strlcs("batch", "--sheet", write("sheet", content), *more)
    assert (outcome.is_refusal(words), outcome.out) == (True, "")


def test_single_letters_are_motifs_and_a_byte_in_a_name_is_an_escape(strlcs, write, genes):
    rows = table(strlcs("batch", "a", "--sheet", write("sheet", "name,p,q\ncafé,X,Y\n".encode("cp1252"))))
    assert (rows[0]["name"], rows[0]["p"], rows[0]["q"]) == ("caf\\xe9", "X", "Y")


def test_a_mistyped_later_file_is_found_at_the_start(strlcs, genes):
    outcome = strlcs("batch", "a", "b", "missing.fa")
    assert (outcome.is_refusal("missing.fa: no such file"), outcome.out) == (True, "")


def test_a_file_that_changes_between_two_rows(write, genes):
    folder = write("sheet", "x,y\na,b\na,pause\na,b\n").parent
    script = "mkfifo pause; { exec 3> pause; head -2 c > b; cat c >&3; } & strlcs batch --sheet sheet"
    done = subprocess.run(["bash", "-c", script], capture_output=True, text=True, cwd=folder)
    assert (done.returncode, "line 4: b: the file has changed" in done.stderr) == (1, True)


def test_too_many_rows_are_refused_at_once(strlcs, write):
    assert strlcs("batch", "a", "--sheet", write("sheet", "p\n" + "A\n" * (sheets.MOST_ROWS + 1))).is_refusal("100,000")


@pytest.mark.parametrize(("row", "words"), [("b,b,,nobody", "the id 'nobody'"), ("b,bad,,", "bad, line 2")])
def test_what_only_the_sequences_show_is_an_error_at_its_turn(strlcs, write, genes, in_tiny_chunks, row, words):
    write("bad", ">a\nA?\n"), write("sheet", f"x,y,x_id,y_id\na,b,,\n{row}\na,b,,\n")
    with in_tiny_chunks("fork"):
        outcome = strlcs("batch", "--sheet", "sheet", "-t", 2)
    assert (outcome.is_refusal("sheet, line 3: ", words), outcome.out.count("\n")) == (True, 10)


def test_pipes_that_several_rows_use(strlcs, write, genes, tmp_path):
    write("sheet", "p,y_id\nAC,\nGT,b1\nTT,\n")
    script = "cat b | TMPDIR=$PWD strlcs batch <(gzip < a) - --sheet sheet --quiet"
    done = subprocess.run(["bash", "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == (strlcs("batch", "a", "b", "--sheet", "sheet").out, "")
    assert sorted(os.listdir()) == ["a", "b", "c", "sheet"]


def test_two_paths_to_one_pipe(strlcs, write, genes):
    write("sheet", "name,y\none,pipe\ntwo,./pipe\n"), write("plain", "name,y\none,b\ntwo,b\n")
    script = "mkfifo pipe; cat b > pipe & timeout 20 strlcs batch a --sheet sheet"
    done = subprocess.run(["bash", "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == (strlcs("batch", "a", "--sheet", "plain").out, "")
    assert strlcs("solve", "pipe", "./pipe").is_refusal("only once", status=2)


def test_a_pipe_is_copied_only_while_it_is_sequences_and_within_the_limit(strlcs, genes, monkeypatch):
    line = "--each-motif", "-p", "GC", "-p", "GT"
    assert strlcs("batch", "a", "/dev/zero", *line).is_refusal("binary data")
    monkeypatch.setattr(questions, "LARGEST_COPY", 100_000)
    with subprocess.Popen(["yes", ">a\nACGT"], stdout=subprocess.PIPE) as endless:
        assert strlcs("batch", "a", f"/dev/fd/{endless.stdout.fileno()}", *line).is_refusal("Save it to a file")


def test_memory_does_not_grow_with_the_files(strlcs, write, monkeypatch):
    monkeypatch.setattr(questions, "MOST_KEPT_LETTERS", 100_000)
    write("y", "ACGT")
    peaks = []
    for count in 3, 3, 30:
        names = [write(f"x{number}", GENE * 500).name for number in range(count)]
        write("sheet", "\n".join(["x\ty", *(f"{name}\ty" for name in names * 2)]))
        tracemalloc.start()
        assert strlcs("batch", "--sheet", "sheet", "-t", 1).out.count("\n") == 1 + 2 * count
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 400_000  # the files have 1,350,000 letters


def test_each_motif(strlcs, write, genes):
    ps, qs = {"first": GENE[:5], "=second": "G-N(1,2)-T"}, ["ACGT", "TTGCA"]
    write("ps", fasta(ps.items())), write("qs", "# to avoid\nacgt\n\nTTGCA")
    shared = "a", "b", "--exclude-substring", "GG"
    found = results(strlcs("batch", *shared, "-P", "ps", "-Q", "qs", "--each-motif", "--json"))
    assert found == [
        {"name": f"{name}/{q}", **each}
        for (name, p), q in product(ps.items(), qs)
        for each in results(strlcs("batch", *shared, "-p", p, "-q", q, "--json"))
    ]
    rows = table(strlcs("batch", "a", "-p", "AC", "-P", "ps", "--each-motif"))[::3]
    assert [(row["name"], row["p"], row["q"]) for row in rows] == [
        ("AC", "AC", ""),
        ("first", GENE[:5], ""),
        ("'=second", "GN(1,2)T", ""),
    ]
    assert "--each-motif" in strlcs("solve", "a", "-P", "ps").err


def test_candidates_without_headers(strlcs, write, genes):
    write("ps", "PA   G-N(1,2)-\nPA   T.\nenzyme:EcoRI\nA[C\n")
    assert strlcs("batch", "a", "-P", "ps", "--each-motif").is_refusal("ps, line 4")
    write("ps", "PA   G-N(1,2)-\nPA   T.\nenzyme:EcoRI\n")
    assert [row["name"] for row in table(strlcs("batch", "a", "-P", "ps", "--each-motif"))[::3]] == [
        "GN(1,2)T",
        "enzyme:EcoRI",
    ]


@pytest.mark.parametrize("more", [[], ["--best", "--shard", "2/2"], ["--shard", "1/4"], ["--align", "--format", "sam"]])
def test_several_files_are_read_as_if_joined(strlcs, write, genes, in_tiny_chunks, tmp_path, more):
    write("none", ""), write("joined", (tmp_path / "b").read_text() + (tmp_path / "c").read_text())
    with in_tiny_chunks("fork"):
        lines = strlcs("batch", "a", "b", "none", "c", "--allow-empty", "-t", 2, *more).out.splitlines()
    expected = strlcs("batch", "a", "joined", *more).out.splitlines()
    if "sam" not in more:
        expected = [f"{line}\t{line.split()[1][0] if number else 'y_file'}" for number, line in enumerate(expected)]
    assert lines == expected


def test_several_files_zipped_and_in_json(strlcs, write, genes, tmp_path):
    write("joined", (tmp_path / "b").read_text() + (tmp_path / "c").read_text())
    found = results(strlcs("batch", "joined", "b", "c", "--pairing", "zip", "--json"))
    assert [(each["x"]["id"], each["y"]["file"], each["strlcs_version"]) for each in found] == [
        (each, each[0], __version__) for each in genes["b"] + genes["c"]
    ]


def test_fasta_ids_are_unique_even_across_shards(strlcs, write, genes):
    line = "batch", "a", "b", "b", "-p", "AC", "-p", "AC", "-p", "A" * 80, "--each-motif"
    outcomes = [strlcs(*line, "--format", "fasta", "--shard", f"{number}/2") for number in (1, 2)]
    records = SeqIO.to_dict(SeqIO.parse(io.StringIO(outcomes[0].out + outcomes[1].out), "fasta"))
    expected = {
        f"AC|{each['x']['id']}|{each['y']['id']}|{number}": each["lcs"]
        for number, each in enumerate(results(strlcs(*line, "--json")), 1)
        if each["lcs"]
    }
    assert ({name: str(each.seq) for name, each in records.items()}, len(records)) == (expected, 36)
    assert "9 of 27 pairs were infeasible" in outcomes[0].err


@pytest.mark.parametrize(
    "line",
    [
        "",
        "a --each-motif",
        "a --sheet s --each-motif",
        "a --sheet s --format sam",
        "a -p A --each-motif --plot a.png",
        "a --json --format bed",
        "a --align --format fasta",
        "a --length-only --format fasta",
    ],
)
def test_what_does_not_combine(strlcs, genes, line):
    assert strlcs("batch", *line.split()).is_refusal(status=2)
