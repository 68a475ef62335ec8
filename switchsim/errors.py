"""The one exception that bad input raises. Numerical failures are returned as data instead."""

from __future__ import annotations


class InputError(ValueError):
    """Something the user must change: what is wrong, what to do about it, and where."""

    def __init__(self, cause: str, remedy: str, file: str = "", line: int = 0) -> None:
        super().__init__(cause, remedy, file, line)
        self.cause, self.remedy, self.file, self.line = cause, remedy, file, line

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.line else self.file
        return f"{place + ': ' if place else ''}{self.cause}\n  {self.remedy}"
