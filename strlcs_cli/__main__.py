"""The entry point: what concerns the whole process."""

import gc
import os
import signal
import sys

from strlcs_cli.errors import StrlcsError

STOP_SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
SECONDS_TO_STOP = 5


class Stopped(BaseException):
    """Ctrl-C, a scheduler or a dropped connection has sent a signal. Unwinding removes a half-written file."""

    signal_number = 0  # until one has come


def _stop(number: int, _frame: object) -> None:
    for each in STOP_SIGNALS:  # a second signal must not interrupt the unwinding
        signal.signal(each, lambda *_: None)
    signal.signal(signal.SIGALRM, lambda *_: os._exit(128 + number))  # in case that hangs, as on a full pipe
    signal.alarm(SECONDS_TO_STOP)
    Stopped.signal_number = number
    raise Stopped


def _stop_again_if_ignored(ignored: "sys.UnraisableHookArgs") -> None:
    """Python ignores an exception in a finalizer, and an import runs many. So a stop that lands in one is repeated."""
    if isinstance(ignored.exc_value, Stopped):
        signal.signal(signal.SIGALRM, lambda _, frame: _stop(Stopped.signal_number, frame))
        signal.setitimer(signal.ITIMER_REAL, 0.01)
    else:
        sys.__unraisablehook__(ignored)


def main() -> None:
    # Biopython imports NumPy, whose thread pool we never use and is slow to start on a large machine.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # If the caller ignores this signal, we inherit that, and could not wait for our workers.
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    # Imports make many objects and no garbage. At the default threshold, the collector would scan them many times.
    gc.set_threshold(100_000)
    # glibc hands freed memory back to the system, only to fault it in again for the next round of pairs, unless it has
    # seen a block as large freed. It heeds none of over 32 MiB. This one is never touched, so it takes no memory.
    bytes(30 << 20)
    sys.unraisablehook = _stop_again_if_ignored
    try:
        for each in STOP_SIGNALS:
            if signal.getsignal(each) != signal.SIG_IGN:  # as SIGHUP is under nohup
                signal.signal(each, _stop)
        from strlcs_cli.cli.app import run

        gc.freeze()
        status = run(sys.argv[1:])
        signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)  # the work is done
    except StrlcsError as error:  # the import found no kernel
        sys.exit(f"strlcs: error: {error}")
    except BaseException:
        if Stopped.signal_number:  # an import may have turned Stopped into another error
            os._exit(128 + Stopped.signal_number)  # files are closed, and a normal exit would wait for every thread
        raise
    gc.freeze()  # spares the exit a garbage collection over all that was imported
    sys.exit(status)


if __name__ == "__main__":
    main()
