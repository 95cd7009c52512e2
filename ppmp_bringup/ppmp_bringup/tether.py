"""Ties a process to its parent. As a program, it runs a node so: PARENT SCRIPT ARGUMENT..."""

import ctypes
import os
import runpy
import signal
import sys

_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl


def die_with_parent(parent: int) -> None:
    """Have the kernel stop this process when ``parent`` ends, however that happens."""
    _prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
    if os.getppid() != parent:
        os._exit(1)


def main() -> None:
    # Until the node takes Ctrl-C over, it has nothing to put away, and no traceback to show.
    signal.signal(signal.SIGINT, lambda received, frame: os._exit(0))
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    die_with_parent(int(sys.argv[1]))
    sys.argv = sys.argv[2:]
    runpy.run_path(sys.argv[0], run_name="__main__")


if __name__ == "__main__":
    main()
