"""The time that a diagnosis may take. The likeliest slips are tried first, so that a cut loses the least."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, suppress
from typing import TypeVar

from switchsim.deadline import Limit, OutOfTimeError, limited

Item = TypeVar("Item")
Answer = TypeVar("Answer")
DEFAULT_SECONDS = 24.0
_GROWTH = 4


class Budget:
    """`cut` says whether anything has been left undone for want of time, here or in any share of it."""

    def __init__(self, seconds: float, parent: Budget | None = None) -> None:
        self.seconds, self.cut, self._parent = seconds, False, parent
        self._end = time.monotonic() + seconds

    @property
    def left(self) -> float:
        return self._end - time.monotonic()

    def share(self, fraction: float) -> Budget:
        return Budget(fraction * self.left, self)

    def limit(self) -> AbstractContextManager[None]:
        return limited(Limit(self._end))

    def give_up(self) -> None:
        self.cut = True
        if self._parent:
            self._parent.give_up()

    def map(self, work: Callable[[Sequence[Item]], list[Answer]], items: Sequence[Item], first: int) -> list[Answer]:
        """Answers for as many of the leading items as there is time for, in batches that grow from `first`."""
        answers: list[Answer] = []
        size = first
        while len(answers) < len(items):
            began, batch = time.monotonic(), items[len(answers) : len(answers) + size]
            with self.limit(), suppress(OutOfTimeError):
                found = work(batch) if self.left > 0 else []
            if self.left <= 0:  # the batch may have been cut short
                self.give_up()
                break
            answers += found
            affordable = 0.6 * self.left * len(batch) / (time.monotonic() - began + 1e-9)
            size = max(int(min(_GROWTH * size, affordable)), first)
        return answers
