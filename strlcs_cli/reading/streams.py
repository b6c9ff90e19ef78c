"""Bytes to text: decompressing, decoding and line ends, without seeking."""

import io
import os
import re
import sys
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from typing import NamedTuple, Protocol

from webencodings import iter_decode

from strlcs_cli.errors import InputError

CHUNK = 1 << 20
MOST_LAYERS = 3  # of nested compression, as in .gz.gz
MAGIC_BYTES = 14
LARGEST_WINDOW = 31  # as a power of two: that of `zstd --long=31`, and more than the largest dictionary of xz


class UnreadableData(Exception):
    """The bytes are corrupt or in an unsupported format. `Source` adds the file name and line to the message."""


class UnreadableFile(Exception):
    """Opening or reading a file has failed. An OSError could also be from `before_reading`, which writes output."""


class WrongFormat(UnreadableData):
    """The file is of another kind. `remedy` is for someone who wanted sequences from it."""

    def __init__(self, kind: str, remedy: str) -> None:
        super().__init__(f"this is {kind}")
        self.remedy = remedy


class Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int, /) -> bytes: ...


class _Gzip:
    """zlib behind the interface that the bzip2, xz and zstd decompressors share."""

    def __init__(self) -> None:
        self._zlib = zlib.decompressobj(wbits=31)
        self.eof, self.needs_input, self.unused_data = False, True, b""

    def decompress(self, data: bytes, max_length: int, /) -> bytes:
        output = self._zlib.decompress(self._zlib.unconsumed_tail + data, max_length)
        self.eof, self.unused_data = self._zlib.eof, self._zlib.unused_data
        self.needs_input = len(output) < max_length
        return output


def _bzip2() -> Decompressor:
    import bz2

    return bz2.BZ2Decompressor()


def _xz() -> Decompressor:
    import lzma

    return lzma.LZMADecompressor(lzma.FORMAT_XZ, 1 << LARGEST_WINDOW)


def _zstd() -> Decompressor:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    return zstd.ZstdDecompressor(options={zstd.DecompressionParameter.window_log_max: LARGEST_WINDOW})


class Compression(NamedTuple):
    name: str
    magic: re.Pattern[bytes]
    start: Callable[[], Decompressor]


COMPRESSIONS = [
    Compression("BGZF", re.compile(rb"\x1f\x8b\x08\x04.{8}BC", re.DOTALL), _Gzip),
    Compression("gzip", re.compile(rb"\x1f\x8b"), _Gzip),
    Compression("bzip2", re.compile(rb"BZh[1-9]"), _bzip2),
    Compression("xz", re.compile(rb"\xfd7zXZ"), _xz),
    Compression("zstd", re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18"), _zstd),
]

_SAMTOOLS = "Convert it with `samtools fastq`, which can be piped to -"
UNSUPPORTED_FORMATS = [
    (rb"BAM\x01", "BAM", _SAMTOOLS),
    (rb"CRAM[\x01-\x04]", "CRAM", _SAMTOOLS),
    (rb"@(HD\tVN|SQ\tSN|RG\tID|PG\tID):", "SAM", _SAMTOOLS),
    (rb"NCBI\.sra", "an SRA archive", "Convert it with `fasterq-dump`"),
    (rb"\x43\x27\x41\x1a|\x1a\x41\x27\x43", "2bit", "Convert it with `twoBitToFa`"),
    (rb"ABIF\0", "a Sanger trace", "Export its sequence as FASTA or FASTQ"),
    (rb"#(?i:mega)\b", "MEGA's format", "Export it as FASTA"),
    (rb"PK\x03\x04", "binary: a zip archive or an office document", "Unpack it, or save it as plain text"),
]

_UNDECODED = re.compile("[\udc80-\udcff]")  # what Python puts for a byte that is not UTF-8

BeforeReading = Callable[[int], None]
"""Is given the file's descriptor before each read that may have to wait, and can do other work until it need not."""


def read_chunks(path: str, before_reading: BeforeReading | None) -> Generator[bytes, None, None]:
    """The bytes of a file, or of standard input for `-`, as they arrive."""
    if path == "-" and sys.stdin is None:
        raise UnreadableData("the stream is closed")
    with ExitStack() as stack:
        with _as_unreadable_file():
            stream = stack.enter_context(
                open(sys.stdin.fileno() if path == "-" else path, "rb", 0, closefd=path != "-")
            )
        while True:
            if before_reading:
                before_reading(stream.fileno())
            with _as_unreadable_file():
                chunk = os.read(stream.fileno(), CHUNK)
            if not chunk:
                return
            yield chunk


@contextmanager
def _as_unreadable_file() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UnreadableFile(error.strerror) from error


def _peek(chunks: Iterator[bytes], size: int) -> tuple[bytes, Iterator[bytes]]:
    """At least the first `size` bytes, and all the chunks again. A pipe may deliver one byte at a time."""
    head = b""
    while len(head) < size and (chunk := next(chunks, b"")):
        head += chunk
    return head, chain([head] if head else [], chunks)


def decompress(chunks: Iterator[bytes]) -> tuple[Iterator[bytes], bool]:
    """The plain bytes, and whether they were compressed."""
    for layer in range(MOST_LAYERS + 1):
        head, chunks = _peek(chunks, MAGIC_BYTES)
        if not _compression_of(head):
            _refuse_unsupported(head)
            return chunks, layer > 0
        chunks = _decompress_members(chunks)
    raise UnreadableData("the file has too many layers of compression. Unpack it first")


def _refuse_unsupported(head: bytes) -> None:
    for magic, name, remedy in UNSUPPORTED_FORMATS:
        if re.match(magic, head):
            raise WrongFormat(name, remedy)


def _compression_of(head: bytes) -> Compression | None:
    return next((each for each in COMPRESSIONS if each.magic.match(head)), None)


def _decompress_members(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Decompress concatenated members, each by its own format, since `cat` joins files of any kind.

    BZ2File and LZMAFile would take a damaged later member for trailing junk, and drop it silently.
    """
    data, name, bgzf_lacks_eof = b"", "", False  # BGZF ends with an empty block
    while data := _next_member(data, chunks):
        compression = _compression_of(data)
        if compression is None:
            raise UnreadableData(f"the {name} data is damaged, or joined to data that is not compressed. Copy it again")
        if bgzf_lacks_eof and compression.name != name:
            break
        name, member, bgzf_lacks_eof = compression.name, compression.start(), False
        while not member.eof:
            if member.needs_input and not (data := data or next(chunks, b"")):
                raise UnreadableData(f"the {name} data is truncated. Copy or download it again")
            if output := _decompress_chunk(member, data, name):
                bgzf_lacks_eof = name == "BGZF"
                yield output
            data = b""
        data = member.unused_data
    if bgzf_lacks_eof:
        raise UnreadableData("the BGZF data is truncated. Copy or download it again")


def _next_member(data: bytes, chunks: Iterator[bytes]) -> bytes:
    """The first bytes of the next member, after any zero padding. Empty at the end of the file."""
    while len(data := data.lstrip(b"\0")) < MAGIC_BYTES and (more := next(chunks, b"")):
        data += more
    return data


def _decompress_chunk(member: Decompressor, data: bytes, name: str) -> bytes:
    try:
        return member.decompress(data, CHUNK)
    except Exception as error:  # each library has an error class of its own
        if isinstance(error, MemoryError) or "memory" in str(error).lower():
            raise UnreadableData(
                f"unpacking this {name} data takes too much memory. Pipe it through `{name} -dc`"
            ) from error
        raise UnreadableData(f"the {name} data is damaged ({error}). Copy or download it again") from error


def decode(chunks: Iterator[bytes]) -> Iterator[str]:
    """UTF-8, or what a byte-order mark says, with `\\n` line ends. A byte that is not UTF-8 is kept."""
    line_ends = io.IncrementalNewlineDecoder(None, translate=True)
    try:
        for piece in chain(iter_decode(chunks, "utf-8", "surrogateescape")[0], [""]):
            text, zero_byte, _ = line_ends.decode(piece, final=not piece).partition("\0")
            yield text.replace("\ufeff", "")  # files that were joined by `cat` have their marks in the middle
            if zero_byte:
                remedy = "Give FASTA, FASTQ, GenBank, EMBL or an alignment, as UTF-8"
                raise WrongFormat("binary data, or text that is not UTF-8", remedy)
    except UnicodeDecodeError as error:
        raise UnreadableData("the UTF-16 text is damaged or truncated. Save it as UTF-8") from error


def with_escapes(name: str) -> str:
    r"""A name in which each byte that was not UTF-8 is spelt out.

    >>> print(with_escapes(b"caf\xe9".decode("utf-8", "surrogateescape")))
    caf\xe9
    """
    return _UNDECODED.sub(lambda byte: f"\\x{ord(byte[0]) & 0xFF:02x}", name)


def why_undecoded(character: str) -> str:
    """The cause for an error, if this character stands for a byte that was not UTF-8."""
    is_undecoded = _UNDECODED.match(character)
    return f"the byte {with_escapes(character)} is not UTF-8. Save the text as UTF-8." if is_undecoded else ""


def refuse_undecoded(text: str, location_of: Callable[[int], str]) -> None:
    if not text.isascii() and (byte := _UNDECODED.search(text)):
        raise InputError(f"{location_of(byte.start())}: {why_undecoded(byte[0])}")
