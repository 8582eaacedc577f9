"""Forking the processes that solve a campaign's tasks, for runner/worker_process.hpp."""

from __future__ import annotations

import contextlib
import os
import signal
import sys
import warnings
from typing import Any

#: A terminal or a scheduler sends these to every process. The parent commits and ends its workers.
_STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGHUP}
#: Of a stream that is closed, absent, or not a file.
_UNFIT_STREAM = (AttributeError, OSError, ValueError)


def _handle_stop_signals(handler: Any) -> None:
    for number in _STOP_SIGNALS:
        signal.signal(number, handler)


def _become_worker() -> None:
    # Unlike a mask or SIG_IGN, a handler does not pass to the programs that a plugin starts.
    _handle_stop_signals(lambda *_: None)
    os.register_at_fork(after_in_child=lambda: _handle_stop_signals(signal.SIG_DFL))
    with contextlib.suppress(*_UNFIT_STREAM):  # A worker ends without flushing.
        sys.stdout.reconfigure(line_buffering=True)  # type: ignore[attr-defined]


def fork() -> int:
    """As `os.fork`."""
    for stream in (sys.stdout, sys.stderr):  # Or each child would print what is waiting there.
        with contextlib.suppress(*_UNFIT_STREAM):
            stream.flush()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
    try:
        with warnings.catch_warnings():
            # From 3.12, Python warns wherever another thread exists, be it BLAS's or a notebook's.
            warnings.simplefilter("ignore", DeprecationWarning)
            child = os.fork()
        if child == 0:
            _become_worker()
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
    return child
