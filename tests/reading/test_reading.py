"""Ordinary files read as the clean file does; damaged ones are refused by name and place."""

import bz2
import gzip
import io
import lzma
import random
import sys
import tracemalloc
import zlib
from contextlib import closing
from itertools import chain, repeat

import pytest
from Bio import SeqIO, bgzf
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from hypothesis import given, settings
from hypothesis import strategies as st

from strlcs_cli import InputError, StrlcsError
from strlcs_cli.model import Record
from strlcs_cli.reading import ReadingOptions, pick_records, source
from strlcs_cli.reading.records import Reader

from sequences import letters, load

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

A, B = letters(random.Random(1), 90), letters(random.Random(2), 70)
RECORDS = [Record("a", A), Record("b", B)]
FASTA = f">a first\n{A[:60]}\n{A[60:]}\n>b\n{B}\n"
FASTQ = f"@a first\n{A}\n+\n{'@' * 90}\n@b\n{B[:40]}\n{B[40:]}\n+b\n{'#' * 40}\n{'>' * 30}\n"


def flat(kind):
    text = io.StringIO()
    SeqIO.write(
        [SeqRecord(Seq(r.letters), r.id, r.id, annotations={"molecule_type": "DNA"}) for r in RECORDS], text, kind
    )
    return text.getvalue()


def as_bgzf(data):
    class Kept(io.BytesIO):
        def close(self):
            pass

    with bgzf.BgzfWriter(fileobj=(buffer := Kept())) as writer:
        writer.write(data)
    return buffer.getvalue()


FORMATS = {"fasta": FASTA, "fastq": FASTQ, "genbank": flat("genbank"), "embl": flat("embl")}
NO_SEQUENCE = "LOCUS       c   9 bp\nCONTIG      join(a:1..9)\n//\n"
GFF_FEATURE = "a\tmade\tgene\t1\t90\t.\t+\t.\tID=gene;Note=5'->3'\n"
PACKERS = {
    "gzip": lambda data: gzip.compress(data, mtime=0),
    "bgzf": as_bgzf,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": lambda data: zstd.compress(data, options={zstd.CompressionParameter.checksum_flag: 1}),
}
ENCODINGS = ["utf-8-sig", "utf-16"]
SAVED_AS = {
    "clean": lambda text: text,
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last newline": str.rstrip,
    "dos end": lambda text: text + "\x1a",
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n"),
    "trailing blanks": lambda text: text.replace("\n", " \t\n"),
    "comments around": lambda text: f"# exported\n;by hand\n{text}! the end\n",
    "lower case": lambda text: text.replace(A[:60], A[:60].lower()),
    "utf-16-be": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "latin-1": lambda text: text.replace("first", "première").encode("latin-1"),
    **{name: lambda text, name=name: text.encode(name) for name in ENCODINGS},
    **{name: lambda text, pack=pack: pack(text.encode()) for name, pack in PACKERS.items()},
    **{
        f"{name} members": lambda text, pack=pack: pack(text[:50].encode()) + pack(b"") + pack(text[50:].encode())
        for name, pack in PACKERS.items()
    },
    "gzip twice": lambda text: gzip.compress(gzip.compress(text.encode("utf-16"))),
}


def without_qualities(records):
    return [Record(record.id, record.letters) for record in records]


@pytest.fixture
def notices():
    return []


@pytest.fixture
def read(write, notices):
    return lambda content, alphabet="auto": load(write("in", content), ReadingOptions(alphabet, notices.append))


@pytest.fixture
def feed(monkeypatch):
    """Makes every file deliver these chunks."""
    return lambda chunks: monkeypatch.setattr(source, "read_chunks", lambda *_: (chunk for chunk in chunks))


@pytest.mark.parametrize("form", SAVED_AS)
@pytest.mark.parametrize("kind", FORMATS)
def test_ordinary_files_read_as_the_clean_one(read, notices, kind, form):
    assert without_qualities(read(SAVED_AS[form](FORMATS[kind]))) == RECORDS
    assert not notices


@pytest.mark.parametrize("form", ["crlf", "utf-16", "utf-8-sig", *PACKERS])
def test_a_pipe_may_deliver_one_byte_at_a_time(read, feed, form):
    content = SAVED_AS[form](FASTA)
    feed([bytes([byte]) for byte in (content.encode() if isinstance(content, str) else content)])
    assert read("") == RECORDS


@pytest.mark.parametrize(
    ("content", "has_gaps"),
    [
        (FASTA.replace("\n>b", "\n\ufeff  >b").replace(A[60:], "; 1 > 0\n" + "\u00a0".join(A[60:])), False),
        ("Muscle samples\tfrom\tMay\n\n" + FASTA, False),
        ("Globins\n-------\n" + FASTA.replace(A[60:], "!Checked\n! by hand\n!!!\n" + A[60:]), False),
        ("My reads\n" + FASTQ, False),
        (FORMATS["genbank"].replace("//\n", "//\nThe second one\n", 1), False),
        (FASTA.replace(B, f"--{B[:9]}.~{B[9:]}"), True),
        (FASTA.replace(B, f"  1 {B[:10]} {B[10:60]} 60\n61{B[60:]}"), False),
    ],
)
def test_what_is_no_letter_is_left_out(read, notices, content, has_gaps):
    assert without_qualities(read(content)) == RECORDS
    assert ["removed its gaps" in notice for notice in notices] == [True] * has_gaps


def test_what_is_kept(read):
    assert read(">a\nMK*\n>empty\n>\nU\n") == [Record("a", "MK*"), Record("empty", ""), Record("record3", "U")]
    assert read("@empty\n\n+\n\n") == [Record("empty", "")]
    assert read("acgt") == [Record("x", "ACGT")]
    assert read(">café\nAC\n".encode("latin-1")) == [Record("caf\\xe9", "AC")]
    assert read(">é\n a-1. %41>\t\n#ß\n", "text") == [Record("é", " a-1. %41>\t#ß")]


@pytest.mark.parametrize(
    ("kind", "first_line"),
    [
        ("genbank", "LOCUS       Exported File           90 bp ds-DNA     circular SYN 01-JAN-2020"),
        ("genbank", "LOCUS       NODE_1_length_90_cov_12.345690 bp   DNA linear"),
        ("embl", "ID   a; XXX; linear; XXX; XXX; XXX; 90 BP."),
    ],
)
def test_first_lines_as_exporters_write_them(read, kind, first_line):
    assert read(first_line + "\n" + FORMATS[kind].partition("\n")[2]) == RECORDS


def test_an_unused_entry_needs_no_sequence(write):
    assert (
        pick_records(str(write("in", NO_SEQUENCE + FORMATS["genbank"])), ["b"], ReadingOptions("auto", print), "x")
        == RECORDS[1:]
    )


def test_text_loses_nothing_above_what_looks_like_a_header(read):
    for content in "hello\n@you\n", "hello\n> quoted\n":
        with pytest.raises(InputError, match="one sequence or several"):
            read(content, "text")


@pytest.mark.parametrize("alphabet", ["auto", "text"])
def test_a_byte_that_is_not_utf_8_is_no_letter(read, alphabet):
    with pytest.raises(InputError, match=r"line 3: the byte \\xef is not UTF-8"):
        read(b">a\nAC\n" + "привет".encode("cp1251"), alphabet)


def test_one_line_may_hold_a_whole_genome(read):
    genome = "ACGT" * 2_500_000
    assert read(f">a\n{genome}\n") == [Record("a", genome)]
    assert read(f"@a\n{genome}\n+\n{'#' * len(genome)}\n") == [Record("a", genome, "#" * len(genome))]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no records"),
        ("\n; nothing\n", "no records"),
        (FASTA.rstrip() + ">c\nACGT\n", "line 5: '>' inside a sequence"),
        (">a\nAC\n;note\nA?T\n", r"line 4: '\?' is not a sequence letter"),
        ("\x1b[1m" + FASTA, "line 1: stray characters before '>'"),
        (">a\nAC3GT\n", "line 2: '3'"),
        (">a\nACßT\n", "line 2: 'ß'"),
        (">a\nseq1 ACGT\n", "line 2: '1'"),
        (f"Sequence from Pierre\n{A}\n", "Start a title with '>'"),
        ("#MEGA\n!Title two;\n#human\nACGT\n", "MEGA"),
        (FASTA.encode("utf-16-le"), "not UTF-8"),
        (FASTA.encode("utf-32"), "not UTF-8"),
        (FASTA[1:], "line 2: these letters belong to no header"),
        ("MKVLE\n" + FASTA, "line 1: these letters belong to no header"),
        (FORMATS["genbank"].replace("//\n", f"//\n{A}\n", 1), "these letters belong to no header"),
        (FASTA.replace(A[60:], "!" + A[61:]), "line 3: '!' is not a sequence letter"),
        (">a\nMKV\n!!LE-H\n", "line 3: '!'"),
        ("<html>\n", "line 1: '<'"),
        (b"PK\x03\x04\x14\x00\x00\x00", "line 1: this is binary"),
        (FASTA.encode("utf-16")[:-1], "UTF-16 text is damaged"),
        (FASTQ[1:], "starts inside a FASTQ record"),
        (FASTQ[:-5], "line 5: broken FASTQ"),
        (FASTQ.replace("+b", "+c"), "line 8: broken FASTQ record: .* must be bare, or repeat the title"),
        (FASTQ.replace("@@@", "@ @", 1), "line 4: broken FASTQ record: ' ' is not a quality"),
        (FASTQ.replace("@@@", "@\x7f@", 1), "line 4: .* is not a quality"),
        (FASTQ + "\nstray\n", "line 12: broken FASTQ record: a record must start here"),
        (FASTQ.replace(B[40:], B[40:-1] + "?"), r"line 7: '\?'"),
        (FASTQ.replace("\n+\n", "\n"), "line 1: .* no '\\+' line"),
        (">a\nAC\n>b\n0110100\n>c\nAC\n", "line 4: .* digits and no letter.*--alphabet text"),
        ("0110100\n", "line 1: .* digits and no letter.*--alphabet text"),
        (">a\nAC\nGT\n".encode("utf-16") + b"\x00\xdcA\x00\n\x00", "the UTF-16 text is damaged"),
        (FASTQ.replace(A, "#" + A[1:]), "line 2: '#'"),
        (FORMATS["genbank"][:-10], "does not end with //"),
        (
            FORMATS["genbank"].replace(A[:10].lower(), ""),
            "line 1: the GenBank entry a should have 90 letters, but has 80",
        ),
        (FORMATS["genbank"].replace("//\n", "", 1), "line 1: .* does not end with //"),
        (FORMATS["embl"][:200] + "\n" + FORMATS["embl"], "line 1: .* does not end with //"),
        (FORMATS["genbank"] + FASTA + FORMATS["genbank"], "not the start of a GenBank entry"),
        (FORMATS["genbank"].replace(A[60:70].lower(), "?" * 10), r"line 12: '\?'"),
        (NO_SEQUENCE, "entry c holds no sequence"),
        ("ID   c; PRT; NR2; 1 SQ\nSQ   Sequence 40 AA; MD5;\n//\n", "entry c holds no sequence"),
        ("LOCUS       c\nORIGIN\n//\n", "entry c holds no sequence"),
        ("ID   c; PRT; NR2; 1 SQ\nSQ   Sequence 40 AA;\n     MKV 3\n//\n", "should have 40 letters, but has 3"),
        ("##gff-version 3\n" + GFF_FEATURE, "no ##FASTA"),
        ("@a\nACGTACGTAC\n+\nIIIIII\n@b\nACGTACGT\n+\nIIIIIIII\n", "line 1: .* differs for a"),
        ("@a\nACGTACGTAC\n+\n@IIII\n@b\nACGTACGT\n+\nIIIIIIII\n", "line 1: .* differs for a"),
        ("ID   HBA_HUMAN   Reviewed;   1 AA.\nSQ   SEQUENCE\n     M\n//\n", "UniProt"),
        ("seqA\tACGT\nseqB\tACGA\n", "table"),
        (FORMATS["embl"].replace(A[:10].lower(), ""), "line 1: the EMBL entry a should have 90"),
        (as_bgzf(FASTA.encode())[:-28], "BGZF data is truncated"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_damage_is_named(read, content, message):
    with pytest.raises(InputError, match=rf"in[:,] .*{message}"):
        read(content)


def test_a_protein_is_not_dna(read):
    with pytest.raises(InputError, match="line 2: 'E' is not a nucleotide"):
        read(">a\nACGE\n", "dna")


@pytest.mark.parametrize("packer", PACKERS)
def test_no_cut_or_damaged_member_of_an_archive_passes(read, packer):
    first, second = PACKERS[packer](FASTA.encode()), PACKERS[packer](b">c\nACGT\n")
    for content in [*(first[:cut] for cut in range(14, len(first), 7)), first + second[:-1], first + b"?" + second[1:]]:
        with pytest.raises(InputError, match=r"truncated|damaged"):
            read(content)


def test_a_bad_checksum_beyond_the_wanted_record_is_found(write):
    packed = bytearray(gzip.compress((FASTA + ">c\n" + "ACGT\n" * 1_000_000).encode()))
    packed[-6] ^= 1
    with pytest.raises(InputError, match="damaged"):
        pick_records(str(write("in", bytes(packed))), [None], ReadingOptions("auto", print), "x")


@settings(max_examples=7 * settings().max_examples)
@given(st.sampled_from(list(FORMATS)), st.sampled_from(list(SAVED_AS)), st.integers(0, 2**32))
def test_mangled_files_give_records_or_our_error(read, kind, form, seed):
    rng, content = random.Random(seed), SAVED_AS[form](FORMATS[kind])
    data = bytearray(content.encode() if isinstance(content, str) else content)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data) + 1)
        junk = rng.choice([b"", rng.randbytes(rng.randint(1, 3)), *b"\n|>|@|+|//\n| |\r|9".split(b"|")])
        data[at : at + rng.choice([0, 1, 1, 8, len(data)])] = junk
    try:
        records = read(bytes(data))
    except StrlcsError as error:
        assert "in" in str(error).split(":")[0].split(",")[0].split("/")
    else:
        assert records
        assert all(set(record.letters) <= set("ABCDEFGHIJKLMNOPQRSTUVWXYZ*") for record in records)


@pytest.mark.parametrize(
    ("start", "unit"),
    [
        (b">a\n", b"ACGT"),
        (b">a\n", b"ACGT\n"),
        (b">a\n", b"\n"),
        (b">a\n", b"-"),
        (b">a\n", b"; a comment that goes on for a while, line after line\n"),
        (b">", b"a"),
        (b"", b" "),
        pytest.param(b"@a\n", b"A", marks=pytest.mark.extra),
        (b"@a\n", b"ACGT" * 20 + b"\n"),
        (b"@a\nA\n+\nI\n", b"\n"),
        (b"LOCUS       a\n", b"acgt\n"),
    ],
)
def test_an_endless_file_is_refused(read, feed, start, unit):
    feed(chain([start] * bool(start), repeat(unit * (65536 // len(unit)))))
    with pytest.raises(StrlcsError, match="at most"):
        read("")


def test_the_number_of_records_is_guessed_early(write):
    with closing(source.Source(str(write("in", FASTQ * 5000)))) as file:
        cutter = Reader(file, ReadingOptions("auto", print), "x").cutter()
        cutter.take(min(cutter.available(), 500))
        assert 9000 < cutter.expected_records() < 11_000


@pytest.mark.parametrize(
    ("ids", "picked", "noticed"),
    [
        ([None, None], "ab", True),
        (["c", "a"], "ca", False),
        (["a", None], "ab", True),
        ([None, "a"], "ba", True),
        (["b", "b"], "bb", False),
    ],
)
def test_picking_records(write, notices, ids, picked, noticed):
    records = pick_records(str(write("in", ">a\nA\n>b\nC\n>c\nG\n")), ids, ReadingOptions("auto", notices.append), "x")
    assert records == [Record(name, "ACG"["abc".index(name)]) for name in picked]
    assert [all(word in notice for word in ("--x-id", "--y-id", "batch")) for notice in notices] == [True] * noticed


@pytest.mark.parametrize(
    ("wanted", "message"), [("a", "record 3: the id 'a' is not unique"), ("P1", r"Did you mean sp\|P1\?"), ("z", "'z'")]
)
def test_an_id_must_name_one_record(write, wanted, message):
    with pytest.raises(InputError, match=message):
        pick_records(str(write("in", ">a\nA\n>sp|P1\nC\n>a\nG\n")), [wanted], ReadingOptions("auto", print), "x")


def test_picking_one_record_does_not_load_the_others(feed):
    over_the_limit = repeat(b"ACGT" * 16_000 + b"\n", 1000)
    feed(chain([b">chr1\n"], over_the_limit, [b">chrM\nGATC\n"]))
    tracemalloc.start()
    try:
        assert pick_records("in", ["chrM"], ReadingOptions("auto", print), "x") == [Record("chrM", "GATC")]
        assert tracemalloc.get_traced_memory()[1] < 2_000_000
    finally:
        tracemalloc.stop()


def test_the_first_records_of_an_endless_file_can_be_picked(feed, notices):
    feed(repeat(FASTA.encode() * 100))
    assert pick_records("in", [None, None], ReadingOptions("auto", notices.append), "x") == RECORDS
    assert "unused" in notices[0]


def test_the_largest_windows_of_zstd_and_xz(read):
    long_window = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: 31})
    assert read(long_window.compress(FASTA.encode()) + long_window.flush()) == RECORDS

    packed = bytearray(lzma.compress(FASTA.encode()))  # the dictionary's size is one byte of the block's header

    def with_dictionary(code):
        packed[16] = code
        packed[20:24] = zlib.crc32(packed[12:20]).to_bytes(4, "little")
        return bytes(packed)

    assert read(with_dictionary(37)) == RECORDS  # 1.5 GiB, the most that xz writes
    with pytest.raises(InputError, match=r"too much memory.*xz -dc"):
        read(with_dictionary(40))


@pytest.mark.parametrize("second", PACKERS)
@pytest.mark.parametrize("first", PACKERS)
def test_archives_of_any_kind_may_be_joined(read, first, second):
    assert read(PACKERS[first](FASTA[:50].encode()) + PACKERS[second](FASTA[50:].encode())) == RECORDS


def test_a_cut_bgzf_is_found_beside_gzip(read):
    cut, whole = as_bgzf(FASTA.encode())[:-28], gzip.compress(FASTA.encode())
    for content in cut + whole, whole + cut:
        with pytest.raises(InputError, match="BGZF data is truncated"):
            read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (as_bgzf(b"BAM\x01" + bytes(40)), "this is BAM.*samtools fastq"),
        (b"CRAM\x03\x00" + bytes(20), "this is CRAM.*samtools fastq"),
        ("@HD\tVN:1.6\n@SQ\tSN:a\tLN:9\n", "this is SAM.*samtools fastq"),
        (b"NCBI.sra" + bytes(20), "fasterq-dump"),
    ],
    ids=["BAM", "CRAM", "SAM", "SRA"],
)
def test_other_formats_are_named_with_their_converter(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        FORMATS["embl"].replace("SQ   ", "CO   join(c.1:1..90)\nXX\nSQ   "),
        FORMATS["genbank"].replace("ORIGIN", "CONTIG      join(c.1:1..90)\nORIGIN"),
        FORMATS["genbank"].replace("//", "CONTIG      join(c.1:1..90)\n//"),
    ],
    ids=["CO", "CONTIG first", "CONTIG last"],
)
def test_an_entry_with_both_contigs_and_letters(read, content):
    assert read(content) == RECORDS


@pytest.mark.parametrize("pragma", ["##gff-version 3\n", ""])
def test_gff3_with_much_annotation(read, notices, pragma):
    assert read(pragma + GFF_FEATURE * 50_000 + "##FASTA\n" + FASTA) == RECORDS
    assert not notices


@pytest.mark.parametrize(
    ("sequence", "alphabet", "warned"),
    [("MKVLE.HG", "auto", True), ("AC.GT", "protein", True), ("AC.GT", "auto", False), ("MKVLE-HG", "auto", False)],
)
def test_a_dot_in_a_protein_may_be_a_stop(read, notices, sequence, alphabet, warned):
    read(f">a\n{sequence}\n", alphabet)
    assert ["stop" in notice for notice in notices] == [warned]


@pytest.mark.parametrize("size", [1, 7, 100, 4096])
@pytest.mark.parametrize("odd", ["", "\n", "; note\n", f"@odd\n{A[:9].lower()}\n+odd\n{'I' * 9}\n", "@empty\n\n+\n\n"])
def test_plain_fastq_is_read_in_blocks_up_to_whatever_is_odd(read, feed, size, odd):
    plain = "".join(f"@r{n} x\n{A[n:]}\n+\n{'@+I'[n % 3] * (90 - n)}\n" for n in range(60))
    content = (plain + odd + plain).encode()
    feed([content[at : at + size] for at in range(0, len(content), size)])
    expected = SeqIO.parse(io.StringIO(plain + odd * odd.startswith("@") + plain), "fastq")
    assert [(r.id, r.letters, [ord(q) - 33 for q in r.qualities]) for r in read("")] == [
        (r.id, str(r.seq).upper(), r.letter_annotations["phred_quality"]) for r in expected
    ]
