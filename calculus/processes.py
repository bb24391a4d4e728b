"""Starts a helper process that runs one function of this installation, and talks through its standard streams."""

import os
import subprocess
import sys
from contextlib import suppress

_PIPE = 1 << 20  # bytes; the most that Linux grants a user by default


def start(module: str, function: str) -> "subprocess.Popen[bytes]":
    """The function must return when its input ends, so that it does not outlive a parent that is killed."""
    # The child must load this very installation, whatever the working folder holds. It gets a session of its own so
    # that Ctrl-C reaches only the parent, which then ends it.
    path = [
        os.path.dirname(os.path.dirname(__file__)),
        *(entry for entry in sys.path if isinstance(entry, str) and entry not in ("", os.getcwd())),
    ]
    program = f"import sys; sys.path[:] = {path!a}; from {module} import {function}; {function}()"
    process = subprocess.Popen(
        [sys.executable, "-I", "-S", "-c", program],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,
    )
    if sys.platform == "linux":
        import fcntl

        for pipe in filter(None, (process.stdin, process.stdout)):
            with suppress(OSError):
                fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE)
    return process


def end(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
