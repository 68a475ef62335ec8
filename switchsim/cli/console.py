"""Standard output and standard error: clean bytes in a pipe, and colour and progress on a terminal."""

from __future__ import annotations

import os
import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from switchsim.cli import signals
from switchsim.errors import InputError, WorkerError
from switchsim.notation.document import printable
from switchsim.notation.text import for_encoding
from switchsim.report.render import Style

_NARROWEST = 20  # columns
_PATIENCE = 0.7  # seconds before a progress bar appears


def say(text: str) -> None:
    with suppress(OSError):
        print(for_encoding(printable(text), sys.stderr.encoding or "utf-8"), file=sys.stderr)


def terminal_style() -> Style:
    if not sys.stdout.isatty():
        columns = os.environ.get("COLUMNS", "")
        return Style(width=int(columns)) if columns.isdecimal() and int(columns) >= _NARROWEST else Style()
    colour = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    width = max(shutil.get_terminal_size().columns, _NARROWEST)
    return Style(width=width, colour=colour, encoding=sys.stdout.encoding)


def emit(text: str) -> None:
    encoding = sys.stdout.encoding if sys.stdout.isatty() else "utf-8"
    try:
        sys.stdout.buffer.write(for_encoding(text, encoding).encode(encoding))
        sys.stdout.buffer.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python would complain again as it exits
        if not isinstance(error, BrokenPipeError):  # a reader such as `head` is free to leave early
            raise InputError(f"cannot be written: {error.strerror}", "Send it elsewhere.", "standard output") from None


@contextmanager
def reported() -> Iterator[None]:
    """Turn whatever stops a command into a message and an exit status."""
    try:
        with signals.unwinding():
            yield
    except InputError as error:
        say(f"error: {error}")
        sys.exit(2)
    except WorkerError as error:
        say(f"error: {error}")
        sys.exit(1)
    except MemoryError:
        say("error: the computation ran out of memory.\n  Try --jobs 1, or fewer cases.")
        sys.exit(1)


class ProgressBar:
    """Appears on a terminal once the work has proved long. With a single job to wait for, it pulses."""

    def __init__(self) -> None:
        self._timer: threading.Timer | None = None
        self._state: dict[str, Any] = {}
        self._bar: Any = None

    def __call__(self, doing: str, done: int, total: int) -> None:
        self._state = {"description": doing, "completed": done, "total": total if total > 1 else None}
        if self._bar is not None:
            self._bar.update(self._bar.task_ids[0], **self._state)
        elif self._timer is None and sys.stderr.isatty():
            self._timer = threading.Timer(_PATIENCE, self._show)  # only now, so that workers fork from one thread
            self._timer.start()

    def _show(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

        columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
        bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
        bar.add_task(**self._state)
        bar.start()
        self._bar = bar

    def __enter__(self) -> ProgressBar:
        return self

    def __exit__(self, *_: object) -> None:
        if self._timer is not None:
            self._timer.cancel()
            self._timer.join()
        if self._bar is not None:
            self._bar.stop()
