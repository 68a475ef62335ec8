"""Tidy CSV: one header, one record a row, every digit, and no cell that a spreadsheet would run."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from switchsim.model.parser import NUMBER

_NUMERIC = re.compile(f"[-+]?{NUMBER}")


def write(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        value = " ".join(str(_cell(entry)) for entry in value)
    if isinstance(value, str) and value.lstrip()[:1] in ("=", "+", "-", "@") and not _NUMERIC.fullmatch(value):
        return f"'{value}"
    return value
