"""However a file is saved, and wherever its blocks are cut, it gives the same records and the same error."""

import gzip
import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from strlcs_cli import StrlcsError
from strlcs_cli.model import Record
from strlcs_cli.reading import ReadingOptions, open_reader, source
from strlcs_cli.reading.records import Portion, Reader

from sequences import letters

ENDINGS = ["", "\n", "\n\n", "\n\n\n\n\n", "\n  \n", "\n# end\n", "\n; end", "\n\x1a"]
BETWEEN_RECORDS = ["", "  ", "# a note", "; a note"]
SEEDED = st.integers(0, 2**32).map(random.Random)
many_examples = settings(max_examples=4 * settings().max_examples)


def made_file(rng, kind):
    """Some records, their lines, and the numbers of the lines that hold letters."""
    records, lines, letter_lines = [], [], []
    oddness, repeats_title = rng.choice([0, 0, 0.05, 0.4]), rng.random() < 0.3
    for number in range(rng.randint(1, 12)):
        text = letters(rng, rng.randint(0 if number else 1, 30))
        qualities = letters(rng, len(text), "@+#;!I") if kind == "@" else ""
        width = rng.randint(3, 20) if rng.random() < oddness else 99
        starts = range(0, len(text) or 1, width)
        records.append(Record(f"r{number}", text, qualities))
        lines += rng.choices(BETWEEN_RECORDS, k=rng.randint(1, 4) * (rng.random() < oddness))
        lines.append(f"{kind}r{number} a read")
        letter_lines += range(len(lines) + 1, len(lines) + 1 + len(starts) * bool(text))
        lines += [text[at : at + width].lower() if rng.random() < oddness else text[at : at + width] for at in starts]
        if kind == "@":
            lines += ["+" + f"r{number} a read" * repeats_title, *(qualities[at : at + width] for at in starts)]
    return records, lines, letter_lines


def saved(rng, lines):
    text = ("\n".join(lines) + rng.choice(ENDINGS)).replace("\n", rng.choice(["\n", "\n", "\r\n", "\r"]))
    data = text.encode(rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16"]))
    return gzip.compress(data) if rng.random() < 0.1 else data


def read(data, size):
    """The records up to any error, that error, and the notices."""
    records, error, notices = [], "", []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(source, "read_chunks", lambda *_: (data[at : at + size] for at in range(0, len(data), size)))
        try:
            with open_reader("in", ReadingOptions("auto", notices.append), "x") as reader:
                records.extend(reader.records())
        except StrlcsError as refusal:
            error = str(refusal)
    return records, error, notices


def read_in_portions(rng, data, size):
    records, error, notices, options = [], "", [], ReadingOptions("auto", print)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(source, "read_chunks", lambda *_: (data[at : at + size] for at in range(0, len(data), size)))
        try:
            reader = Reader(source.Source("in"), options, "x")
            cutter = reader.cutter()
            while available := cutter.available():
                assert cutter.taken == len(records)
                if isinstance(found := cutter.take(rng.randint(1, available)), Portion):
                    found, report = found.read(options)
                    records.extend(found)
                    reader.report.merge(report)
                else:
                    records.extend(found)
            notices += reader.report.notices()
        except StrlcsError as refusal:
            error = str(refusal)
    return records, error, notices


def read_in_every_way(rng, data):
    plain = read(data, 1 << 16)
    for size in 1, rng.randint(2, 20), rng.randint(21, 300), 1 << 16:
        assert read(data, size) == read_in_portions(rng, data, size) == plain
    return plain


@many_examples
@given(st.sampled_from(">@"), SEEDED)
def test_the_records_are_those_that_were_saved(kind, rng):
    records, lines, _ = made_file(rng, kind)
    found, error, notices = read_in_every_way(rng, saved(rng, lines))
    assert (found, error) == (records, "")
    assert ["has no letters" in notice for notice in notices] == [True] * any(not each.letters for each in records)


@many_examples
@given(st.sampled_from(">@"), st.sampled_from("?\0"), SEEDED)
def test_an_error_names_the_line_of_the_damage(kind, stray, rng):
    _, lines, letter_lines = made_file(rng, kind)
    line = rng.choice(letter_lines)
    lines[line - 1] = lines[line - 1][:-1] + stray
    assert read_in_every_way(rng, saved(rng, lines))[1].startswith(f"in, line {line}: ")


@many_examples
@given(st.sampled_from(">@"), SEEDED)
def test_any_other_damage_is_seen_alike(kind, rng):
    _, lines, _ = made_file(rng, kind)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(lines) + 1)
        lines[at : at + rng.randint(0, 2)] = rng.choice([[], ["stray"], ["+"], ["@"], [">"], ["12"], ["A-C"], ["I I"]])
    records, error, _ = read_in_every_way(rng, saved(rng, lines))
    assert records or re.match("in[:,]", error)


@pytest.mark.parametrize("size", [1, 9, 1 << 16])
@pytest.mark.parametrize(
    ("text", "ids", "words"),
    [
        ("# made\n# by hand\na\tmade\tgene\t1\t4\t.\t+\t.\tID=g\n##FASTA\n>a\nACGT\n", ["a"], ""),
        (">P1;a\nsample gene\nMKV*\n", ["a"], ""),
        (">P1;a\nMKV\n>P1;b\nMKV*\n", ["P1;a", "P1;b"], ""),
        ("My reads\nfrom May\n@a\nAC\n+\nII\nstray\n", ["a"], "line 7"),
    ],
)
def test_the_format_is_told_from_blocks_of_any_size(text, ids, words, size):
    records, error, notices = read(text.encode(), size)
    assert [record.id for record in records] == ids
    assert (words in error, bool(error), notices) == (True, bool(words), [])
