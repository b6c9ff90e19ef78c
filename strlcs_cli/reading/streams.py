"""Bytes to text: compression, encodings and line ends, judged by content and without seeking."""

import codecs
import io
import re
import sys
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import nullcontext
from itertools import chain
from typing import Protocol

CHUNK = 1 << 16
MOST_LAYERS = 3  # of compression within compression
DECODER_MEMORY = 1 << 28


class Damage(Exception):
    """The bytes are not what they claim to be. The reader adds the file and the line."""


class Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int, /) -> bytes: ...


class _Gzip:
    """zlib behind the interface that the other three share."""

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

    return lzma.LZMADecompressor(lzma.FORMAT_XZ, DECODER_MEMORY)


def _zstd() -> Decompressor:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    return zstd.ZstdDecompressor()


COMPRESSIONS: list[tuple[str, bytes, Callable[[], Decompressor]]] = [
    ("BGZF", rb"\x1f\x8b\x08\x04.{8}BC", _Gzip),
    ("gzip", rb"\x1f\x8b", _Gzip),
    ("bzip2", rb"BZh[1-9]", _bzip2),
    ("xz", rb"\xfd7zXZ", _xz),
    ("zstd", rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", _zstd),
]

ENCODINGS = [
    ("utf-32", rb"\xff\xfe\0\0|\0\0\xfe\xff"),
    ("utf-16", rb"\xff\xfe|\xfe\xff"),
    ("utf-16-le", rb"([^\0]\0){2}"),
    ("utf-16-be", rb"(\0[^\0]){2}"),
]


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 are most likely Latin-1, in its Windows form."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


LEGACY_BYTES = "strlcs-windows-1252"
codecs.register_error(LEGACY_BYTES, _as_windows_1252)


def read_chunks(path: str) -> Generator[bytes, None, None]:
    """The bytes of a file, or of standard input for `-`, as they arrive."""
    if path == "-" and sys.stdin is None:
        raise Damage("it is closed")
    with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as stream:
        assert isinstance(stream, io.BufferedIOBase)
        while chunk := stream.read1(CHUNK):
            yield chunk


def _peek(chunks: Iterator[bytes], size: int) -> tuple[bytes, Iterator[bytes]]:
    """A pipe may deliver the first bytes one at a time."""
    head = b""
    while len(head) < size and (chunk := next(chunks, b"")):
        head += chunk
    return head, chain([head] if head else [], chunks)


def decompress(chunks: Iterator[bytes]) -> tuple[Iterator[bytes], bool]:
    """The plain bytes, and whether they were compressed."""
    for layer in range(MOST_LAYERS + 1):
        head, chunks = _peek(chunks, 14)
        for name, magic, new_decompressor in COMPRESSIONS:
            if re.match(magic, head, re.DOTALL):
                chunks = _members(chunks, name, new_decompressor)
                break
        else:
            return chunks, layer > 0
    raise Damage("it is compressed many times over. Unpack it first")


def _members(chunks: Iterator[bytes], name: str, new_decompressor: Callable[[], Decompressor]) -> Iterator[bytes]:
    """BZ2File and LZMAFile would take a damaged later member for trailing junk, and drop it in silence."""
    member, member_is_empty = None, True
    for data in chunks:
        while data or (member and not member.needs_input):
            if member is None:
                if not (data := data.lstrip(b"\0")):  # padding
                    break
                member, member_is_empty = new_decompressor(), True
            try:
                output, data = member.decompress(data, CHUNK), b""
            except Exception as error:  # each library has an error class of its own
                raise Damage(f"the {name} data is damaged ({error}). Copy or download it again") from error
            if output:
                member_is_empty = False
                yield output
            if member.eof:
                data, member = member.unused_data, None
    if member or (name == "BGZF" and not member_is_empty):  # BGZF ends with an empty block
        raise Damage(f"the {name} data is truncated. Copy or download it again")


def decode(chunks: Iterator[bytes]) -> Iterator[str]:
    """Text with `\\n` line ends and no byte-order marks, not even those of files joined by `cat`."""
    head, chunks = _peek(chunks, 4)
    encoding = next((name for name, pattern in ENCODINGS if re.match(pattern, head)), "utf-8")
    characters = codecs.getincrementaldecoder(encoding)(LEGACY_BYTES if encoding == "utf-8" else "strict")
    decoder = io.IncrementalNewlineDecoder(characters, translate=True)
    for chunk in chain(chunks, [b""]):
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeError as error:
            raise Damage(f"the {encoding.upper()} text is damaged or truncated. Save it as UTF-8") from error
        yield text.replace("\ufeff", "")
