"""Ctrl-C and SIGTERM: one line and the usual status, at any moment, with no worker or half-written file left."""

from __future__ import annotations

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

_MESSAGES: dict[int, bytes] = {signal.SIGINT: b"interrupted\n", signal.SIGTERM: b"terminated\n"}


def _leave(number: int, _: object = None) -> NoReturn:
    with suppress(OSError):
        os.write(2, _MESSAGES[number])
    os._exit(128 + number)


def leave_at_once() -> None:
    """For start-up, when there is nothing to clean up, and an exception inside an import could turn into another."""
    for number in _MESSAGES:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _leave)


@contextmanager
def unwinding() -> Iterator[None]:
    """Within this, a signal first unwinds the work in progress."""
    received: list[int] = []

    def stop(number: int, _: object) -> None:
        received.append(number)
        leave_at_once()  # a second one is not kept waiting
        raise KeyboardInterrupt

    ours = [number for number in _MESSAGES if signal.getsignal(number) is _leave]
    for number in ours:
        signal.signal(number, stop)
    try:
        yield
    finally:
        if received:
            _leave(received[0])
        if ours:
            leave_at_once()
