"""Where results go. A file appears whole or not at all, and never replaces an input."""

import gzip
import io
import os
import stat
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TextIO

from strlcs_cli.errors import InputError, StrlcsError, UsageError

IMAGE_FORMATS = ("png", "svg", "pdf")


class PipeClosed(Exception):
    """The reader of our output has closed the pipe, as `head` does."""


class _SteadyGzip(gzip.GzipFile):
    def flush(self, zlib_mode: int = 0) -> None:
        """A flush would end a block, and so the bytes would depend on where a batch's chunks end."""


def check_targets(targets: Sequence[str | None], inputs: Iterable[str]) -> None:
    """Refuse, before any work, to write over an input or to write two outputs to one file."""
    paths = [target for target in targets if target and target != "-"]
    sources = {_file_identity(0 if path == "-" else path): path for path in inputs}
    sources.pop(None, None)
    if "-" in targets and (also_read := sources.get(_file_identity(1))):
        raise InputError(f"{also_read}: this input is also where the output goes. Send that to another file.")
    for path in paths:
        if path.endswith("/"):
            raise InputError(f"{path}: this is a folder name. Add a file name.")
        if path.endswith((".bz2", ".xz", ".zst")):
            raise UsageError(f"{path}: only .gz is written compressed. Pipe the output through the compressor.")
        if _file_identity(path) in sources:
            raise InputError(f"{path}: this file is also an input, and would be replaced. Choose another name.")
    if len(set(map(os.path.realpath, paths))) < len(paths):
        raise UsageError("--output and --plot name the same file.")


def _file_identity(path: str | int) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def image_format(path: str) -> str:
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in IMAGE_FORMATS:
        raise UsageError(f"--plot {path}: the name must end in .png, .svg or .pdf.")
    return suffix


def require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError as error:
        raise StrlcsError("--plot needs matplotlib. Install it with `pip install matplotlib`.") from error


@contextmanager
def reporting_write_errors(name: str) -> Iterator[None]:
    """Reading turns its own OSErrors into InputErrors, so one that gets here is about writing."""
    try:
        yield
    except BrokenPipeError:
        raise PipeClosed from None
    except OSError as error:
        raise StrlcsError(f"{name}: cannot be written: {error.strerror}.") from error


@contextmanager
def open_whole(path: str) -> Iterator[BinaryIO]:
    """Write atomically: to a temporary file, which is renamed to `path` only if the block raises no error."""
    with reporting_write_errors(path):
        given = Path(path)
        is_descriptor = path.startswith(("/dev/std", "/dev/fd/"))
        if is_descriptor or (given.exists() and not given.is_file()):  # a device or pipe cannot be replaced
            with given.open("ab") as stream:
                yield stream
            return
        target = Path(os.path.realpath(path))
        partial = target.with_name(f".strlcs-{os.urandom(6).hex()}.partial")
        try:
            with partial.open("xb") as stream:
                with suppress(FileNotFoundError):
                    partial.chmod(stat.S_IMODE(target.stat().st_mode))
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


@contextmanager
def open_output(path: str | None, for_people: bool = False) -> Iterator[TextIO]:
    """A text file, or standard output. It is UTF-8, but output `for_people` follows the locale."""
    if path is None or path == "-":
        if sys.stdout is None:
            raise StrlcsError("standard output is closed.")
        encoding = sys.stdout.encoding if for_people else "utf-8"
        # Not sys.stdout itself: under PYTHONUNBUFFERED it would let a short write pass unnoticed.
        with (
            reporting_write_errors("standard output"),
            open(sys.stdout.fileno(), "w", encoding=encoding, errors="backslashreplace", closefd=False) as stdout,
        ):
            yield stdout
        return
    with ExitStack() as stack:
        stream: BinaryIO | gzip.GzipFile = stack.enter_context(open_whole(path))
        if path.endswith(".gz"):
            stream = stack.enter_context(_SteadyGzip("", "wb", 6, stream, mtime=0))
        text = io.TextIOWrapper(stream, "utf-8", "backslashreplace", newline="\n")
        stack.callback(text.detach)  # flushes, and leaves the closing to the layers below
        yield text
