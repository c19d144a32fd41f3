"""The command `boilover`. Only the commands that need a heavy library import it, so the others start fast."""

from __future__ import annotations

import errno
import gc
import os
import signal
import sys
import threading
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...errors import BoiloverWarning, InputError
from .arguments import parser

_CLOSED_PIPE = 141  # as a shell reports any program that a closed pipe ended
_STOPS = ("SIGTERM", "SIGHUP", "SIGBREAK")  # each system has some of them


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and give its exit status: 0 done, 2 bad input, 3 worse (with --fail-if-worse), 1 anything else."""
    gc.set_threshold(20_000)  # by default, a tenth of a study goes to searching the libraries for garbage
    _set_encoding()
    _stop_as_on_ctrl_c()
    argv = sys.argv[1:] if argv is None else argv
    try:
        status = _run(argv)
        sys.stdout.flush()
    except OSError as error:
        if not _is_closed_pipe(error):
            raise
        # Or Python would report the pipe again as it flushes on the way out.
        for stream in (sys.stdout, sys.stderr):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return _CLOSED_PIPE
    return status


def _set_encoding() -> None:
    """Windows would write to a file or a pipe in a code page that lacks Ω. Elsewhere, so may the locale."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            is_code_page = os.name == "nt" and not stream.isatty() and not os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding="utf-8" if is_code_page else None, errors="replace")


def _stop_as_on_ctrl_c() -> None:
    """So that half-written files are cleared away. A signal that is ignored, as under nohup, stays so."""
    if threading.current_thread() is threading.main_thread():
        for stop in (getattr(signal, name) for name in _STOPS if hasattr(signal, name)):
            if signal.getsignal(stop) != signal.SIG_IGN:
                signal.signal(stop, signal.default_int_handler)


def _is_closed_pipe(error: BaseException) -> bool:
    """Windows reports one as an invalid argument, as it does a bad name of a file."""
    if os.name == "nt" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)


def _run(argv: Sequence[str]) -> int:
    try:
        arguments = parser(argv[0] if argv else "").parse_args(argv)
    finally:
        sys.stdout.flush()  # the help ends the program here
    from ...formats.staging import noting_arrivals
    from ...formats.staging.workspace import settle

    with noting_arrivals() as written, _plain_warnings():
        try:
            settle(_paths(arguments))
            return arguments.run(arguments) or 0
        except InputError as error:
            print(error, file=sys.stderr)
            return 2
        except KeyboardInterrupt:
            print(_interrupted(written), file=sys.stderr)
        except (OSError, MemoryError) as error:
            if _is_closed_pipe(error):
                raise
            print(f"Failed: {error or 'out of memory'}", file=sys.stderr)
    return 1


def _paths(arguments: Namespace) -> list[Path]:
    given = (item for value in vars(arguments).values() for item in (value if isinstance(value, list) else [value]))
    return [item for item in given if isinstance(item, Path)]


def _interrupted(written: Sequence[Path]) -> str:
    if not written:
        return "Interrupted. Earlier files are as they were."
    names = ", ".join(path.name for path in written)
    return f"Interrupted, but these files were already written: {names}. Some warnings may not have been shown."


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Print our own warnings without the line of code that they come from."""
    with warnings.catch_warnings():
        show_others = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *place: Any, **options: Any) -> None:
            if category is BoiloverWarning:
                print(f"Warning: {message}", file=sys.stderr)
            else:
                show_others(message, category, *place, **options)

        warnings.simplefilter("default", BoiloverWarning)
        warnings.showwarning = show
        yield
