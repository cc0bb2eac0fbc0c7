"""The child process of the warm-up: it fills Numba's disk cache, and exits."""

import os
import sys
import threading

from rephase.atlas import Atlas
from rephase.planning.warm_up import warm_up


def _exit_with_parent() -> None:
    # The parent holds the other end of this pipe and never writes to it. However the parent ends,
    # even by SIGKILL, the pipe closes and the read returns.
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    warm_up(Atlas.load(sys.argv[1] if len(sys.argv) > 1 else None))
