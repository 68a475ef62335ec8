"""Standard output and standard error: clean bytes in a pipe, and colour and progress on a terminal."""

from __future__ import annotations

import os
import shutil
import sys
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress
from typing import Any

from switchsim.config.document import printable
from switchsim.errors import InputError

_PATIENCE = 0.7  # seconds before a progress bar appears


def say(text: str) -> None:
    with suppress(OSError):
        print(printable(text), file=sys.stderr)


def terminal_style() -> dict[str, Any]:
    if not sys.stdout.isatty():
        return {
            "width": int(columns)
            if (columns := os.environ.get("COLUMNS", "")).isdecimal() and int(columns) >= 20
            else 80
        }
    colour = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return {"width": max(shutil.get_terminal_size().columns, 20), "colour": colour}


def emit(text: str) -> None:
    encoding = sys.stdout.encoding if sys.stdout.isatty() else "utf-8"
    try:
        sys.stdout.buffer.write(text.encode(encoding, "replace"))
        sys.stdout.buffer.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python would complain again as it exits
        if not isinstance(error, BrokenPipeError):  # a reader such as `head` is free to leave early
            raise InputError(f"cannot be written: {error.strerror}", "Send it elsewhere.", "standard output") from None


@contextmanager
def reported() -> Iterator[None]:
    """Turn bad input and Ctrl-C into a message and an exit status."""
    try:
        yield
    except InputError as error:
        say(f"error: {error}")
        sys.exit(2)
    except KeyboardInterrupt:
        say("interrupted")
        sys.exit(130)
    except (MemoryError, BrokenExecutor):
        say("error: the computation ran out of memory, or a worker was killed.\n  Try --jobs 1, or fewer cases.")
        sys.exit(1)


class ProgressBar:
    """Appears on a terminal once the work has proved long. It draws on updates, so it needs no thread."""

    def __init__(self) -> None:
        self._began = time.monotonic()
        self._bar: Any = None

    def __call__(self, doing: str, done: int, total: int) -> None:
        if self._bar is None:
            if not sys.stderr.isatty() or time.monotonic() - self._began < _PATIENCE:
                return
            from rich.console import Console
            from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

            columns = (
                TextColumn("{task.description}", markup=False),
                BarColumn(),
                MofNCompleteColumn(),
                TimeElapsedColumn(),
            )
            self._bar = Progress(*columns, console=Console(stderr=True), auto_refresh=False, transient=True)
            self._bar.add_task("")
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], description=doing, completed=done, total=total, refresh=True)

    def __enter__(self) -> ProgressBar:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.stop()
