"""The entry point: what concerns the whole process."""

import gc
import os
import signal
import sys

from strlcs_cli.errors import StrlcsError

INTERRUPTED_STATUS = 130


def main() -> None:
    # Biopython imports NumPy, whose thread pool we never use and is slow to start on a large machine.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A scheduler or a dropped connection stops us with these. Unwinding removes a half-written file.
    for stop in signal.SIGTERM, signal.SIGHUP:
        if signal.getsignal(stop) == signal.SIG_DFL:  # under nohup, SIGHUP stays ignored
            signal.signal(stop, lambda number, _: sys.exit(128 + number))
    # Imports make many objects and no garbage. At the default threshold, the collector would scan them many times.
    gc.set_threshold(100_000)
    # glibc hands freed memory back to the system, only to fault it in again for the next round of pairs, unless it has
    # seen a block as large freed. It heeds none of over 32 MiB. This one is never touched, so it takes no memory.
    bytes(30 << 20)
    try:
        from strlcs_cli.commands.app import run

        gc.freeze()
        status = run(sys.argv[1:])
    except KeyboardInterrupt:
        status = INTERRUPTED_STATUS
    except StrlcsError as error:  # the import found no kernel
        sys.exit(f"strlcs: error: {error}")
    gc.freeze()  # spares the exit a garbage collection over all that was imported
    if status == INTERRUPTED_STATUS:
        os._exit(status)  # files are closed by now, and a normal exit would wait for every worker thread
    sys.exit(status)


if __name__ == "__main__":
    main()
