"""What can go wrong. Numerical failures are returned as data instead."""

from __future__ import annotations


class InputError(ValueError):
    """Something the user must change: what is wrong, what to do about it, and where."""

    def __init__(self, cause: str, remedy: str, file: str = "", line: int = 0) -> None:
        super().__init__(cause, remedy, file, line)
        self.cause, self.remedy, self.file, self.line = cause, remedy, file, line

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.line else self.file
        return f"{place + ': ' if place else ''}{self.cause}\n  {self.remedy}"


class WorkerError(RuntimeError):
    """A worker process died."""

    def __str__(self) -> str:
        return (
            "a worker process died: it was killed, or ran out of memory.\n  Try one job, or fewer cases. A script that "
            'uses several jobs needs an `if __name__ == "__main__":` guard.'
        )


class InternalErrorWarning(RuntimeWarning):
    """A bug of ours has cost one case its result. The tests turn this warning into an error."""
