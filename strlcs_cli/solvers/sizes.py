"""Amounts of memory as people write them."""

import re

from strlcs_cli.errors import UsageError

UNITS = {"": 1, "K": 1 << 10, "M": 1 << 20, "G": 1 << 30, "T": 1 << 40}


def parse_size(size: int | str) -> int:
    """Bytes in a size such as 256M or 1.5GiB. Units are powers of 1024.

    >>> parse_size("1.5k")
    1536
    """
    match = re.fullmatch(r"(\d{1,20}(?:\.\d*)?) ?(?:([KMGT])I?)?B?", str(size).strip().upper())
    count = int(float(match[1]) * UNITS[match[2] or ""]) if match else 0
    if count < 1:
        raise UsageError(f"{size!r} is not an amount of memory. Write it like 512M or 2G.")
    return count


def format_size(count: int) -> str:
    """A short size that `parse_size` reads back as at least `count`.

    >>> format_size(30 * 2**20 + 1)
    '31M'
    """
    exact_or_close = [name for name, unit in UNITS.items() if count % unit == 0 or count >= 10 * unit]
    name = exact_or_close[-1]
    return f"{-(-count // UNITS[name])}{name or 'B'}"
