"""The command `boilover`. Only the commands that need a heavy library import it, so the others start fast."""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Sequence

from ...errors import InputError
from .arguments import parser

_CLOSED_PIPE = 141  # as a shell reports any program that a closed pipe ended


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and give its exit status: 0 done, 2 bad input, 3 worse (with --fail-if-worse), 1 anything else."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a Windows console may lack Ω
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that half-written files are cleared away
    argv = sys.argv[1:] if argv is None else argv
    try:
        status = _run(argv)
        sys.stdout.flush()
    except BrokenPipeError:
        # Or Python would report the pipe again as it flushes on the way out.
        for stream in (sys.stdout, sys.stderr):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return _CLOSED_PIPE
    return status


def _run(argv: Sequence[str]) -> int:
    try:
        arguments = parser(argv[0] if argv else "").parse_args(argv)
    finally:
        sys.stdout.flush()  # the help ends the program here
    try:
        return arguments.run(arguments) or 0
    except BrokenPipeError:
        raise
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Interrupted. Earlier files are as they were.", file=sys.stderr)
    except (OSError, MemoryError) as error:
        print(f"Failed: {error or 'out of memory'}", file=sys.stderr)
    return 1
