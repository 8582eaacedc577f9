"""`python -m hypriv`: the whole command, which here also takes plugins from .py files."""

from __future__ import annotations

import os
import signal
import site
import sys

from . import _core
from ._messages import quieten_numpy


def _let_jobs_find_the_package() -> None:
    """It may have been found in the working directory, where a job of `submit` does not start."""
    home = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    listed = [one for one in os.environ.get("PYTHONPATH", "").split(os.pathsep) if one]
    if home not in [os.path.abspath(one) for one in (*site.getsitepackages(), *listed)]:
        os.environ["PYTHONPATH"] = os.pathsep.join([home, *listed])


def main() -> int:
    """Runs the command on the program's arguments, and returns its exit code."""
    # As in the compiled program, Ctrl-C and a closed pipe end it, unless a run has its own handler.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    quieten_numpy()
    # A job of `submit` has another working directory, so no plugin may import from this one.
    if sys.path and sys.path[0] == os.getcwd() and not getattr(sys.flags, "safe_path", False):
        del sys.path[0]
    _let_jobs_find_the_package()
    # Standard output holds the results alone, whatever a plugin prints.
    sys.stdout = sys.stderr
    own_command = [sys.executable, "-m", "hypriv"]
    return _core.command([*map(os.fsencode, sys.argv[1:])], [*map(os.fsencode, own_command)])


if __name__ == "__main__":
    sys.exit(main())
