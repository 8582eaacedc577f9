"""Forking the processes that solve a campaign's tasks, for runner/worker_process.hpp."""

from __future__ import annotations

import contextlib
import os
import signal
import sys
import warnings

#: A terminal or a scheduler sends these to every process. The parent commits and ends its workers.
_STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGHUP}
#: Of a stream that is closed, absent, or not a file.
_UNFIT_STREAM = (AttributeError, OSError, ValueError)


def fork() -> int:
    """As `os.fork`."""
    for stream in (sys.stdout, sys.stderr):  # Or each child would print what is waiting there.
        with contextlib.suppress(*_UNFIT_STREAM):
            stream.flush()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
    child = -1
    try:
        with warnings.catch_warnings():
            # From 3.12, Python warns wherever another thread exists, be it BLAS's or a notebook's.
            warnings.simplefilter("ignore", DeprecationWarning)
            child = os.fork()
    finally:
        if child != 0:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)
    if child == 0:
        with contextlib.suppress(*_UNFIT_STREAM):  # A worker ends without flushing.
            sys.stdout.reconfigure(line_buffering=True)  # type: ignore[attr-defined]
    return child
