"""Notices and errors, on standard error."""

import sys
from contextlib import suppress

from strlcs_cli.formats.wording import printable, shorten
from strlcs_cli.model import Notify

LONGEST_MESSAGE = 1000
INFEASIBLE_STATUS = 3


def say(kind: str, message: str) -> None:
    """Write a notice or an error as one line on standard error."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"strlcs: {kind}: {printable(shorten(message, LONGEST_MESSAGE))}", file=sys.stderr, flush=True)


def notifier(quiet: bool) -> Notify:
    said: set[str] = set()

    def notify(message: str) -> None:
        if not quiet and message not in said:  # one file may serve as both X and Y
            said.add(message)
            say("notice", message)

    return notify
