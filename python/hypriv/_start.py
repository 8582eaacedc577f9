"""What must happen before the compiled module is loaded."""

import os
import sys


def _is_command() -> bool:
    """Whether the process is `python -m hypriv`, or the `hypriv` that pip installs."""
    program = getattr(sys, "argv", None) or [""]
    if program[0] == "-m":  # Until the module is found. Its name comes before its arguments.
        return sys.orig_argv[-len(program)] in ("hypriv", "-mhypriv")
    return os.path.basename(program[0]) == "hypriv"


IS_COMMAND = _is_command()
if IS_COMMAND:
    # The process is then ours, and as in the compiled program BLAS starts no threads.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"

# NumPy must load its own BLAS now, or it would be handed the one that hypriv was linked to.
import numpy  # noqa: E402, F401
