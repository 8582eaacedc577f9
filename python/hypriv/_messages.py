"""What the compiled module asks of Python around each call of the library."""

from __future__ import annotations

import logging
import os
import signal
import sys
import threading
import traceback
import warnings
from types import FrameType, TracebackType
from typing import Any

import numpy as np

_LOG, _NOTE, _WARNING = range(3)
_PACKAGE = os.path.dirname(__file__) + os.sep
# signal.getsignal tries to make an enum of its result, which takes a fiftieth of a small solve.
_handler_of = getattr(sys.modules.get("_signal"), "getsignal", signal.getsignal)


class HyprivWarning(UserWarning):
    """Something that may make a result useless."""


def warn(text: str) -> None:
    """Warns in the name of the first caller outside the package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    warnings.warn(text, HyprivWarning, stacklevel=level)


def note(text: str) -> None:
    deliver(_NOTE, text)


def deliver(level: int, text: str) -> None:
    if level == _WARNING:
        warn(text)
    else:
        logging.getLogger("hypriv").log(logging.INFO if level == _NOTE else logging.DEBUG, text)


def interruptible() -> bool:
    """Whether Ctrl-C would raise KeyboardInterrupt on this thread."""
    return (
        threading.current_thread() is threading.main_thread()
        and _handler_of(signal.SIGINT) is signal.default_int_handler
    )


def quieten_numpy() -> dict[str, Any]:
    """Solvers try metrics at the edge of their domain on purpose, and check what they get there.

    Returns this thread's former settings.
    """
    return dict(np.seterr(divide="ignore", invalid="ignore"))


def summary(error: BaseException, trace: TracebackType | None) -> str:
    """One line on an exception of a plugin, for the row of the task that it fails."""
    text = traceback.format_exception_only(type(error), error)[-1].strip()
    if isinstance(error, SyntaxError) and error.filename:
        text += f" ({os.path.basename(error.filename)}:{error.lineno})"
    for frame in reversed(traceback.extract_tb(trace)):
        if not frame.filename.startswith(_PACKAGE):
            text += f" (in {frame.name}, {os.path.basename(frame.filename)}:{frame.lineno})"
            break
    return text.encode(errors="replace").decode()
