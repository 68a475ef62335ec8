"""What a command found, in the format that was asked for."""

from __future__ import annotations

import json
from typing import NamedTuple, Protocol, assert_never

from switchsim.formats import Format
from switchsim.report.data.document import Data
from switchsim.report.formats import terminal
from switchsim.report.sheet import Sheet


class Style(NamedTuple):
    """`records` chooses one kind of record for CSV. `encoding` is that of the terminal."""

    format: Format = Format.table
    width: int = 80
    colour: bool = False
    encoding: str = "utf-8"
    records: str | None = None


class Printable(Protocol):
    """Every format is made from one of these three."""

    def sheet(self) -> Sheet: ...

    def data(self) -> Data: ...

    def csv(self, records: str | None) -> str: ...


def render(found: Printable, style: Style) -> str:
    match style.format:
        case Format.table:
            return terminal.render(found.sheet(), style.width, style.colour, style.encoding)
        case Format.json:
            return _as_json(found.data())
        case Format.csv:
            return found.csv(style.records)
        case Format.markdown:
            from switchsim.report.formats import markdown

            return markdown.render(found.sheet())
        case Format.latex:
            from switchsim.report.formats import latex

            return latex.render(found.sheet())
        case _:
            assert_never(style.format)


def _as_json(data: Data) -> str:
    """One line for each case: easy to read in parts, and quick to write however many there are."""

    def value(entry: object) -> str:
        if isinstance(entry, list) and entry and isinstance(entry[0], dict):
            return "[\n" + ",\n".join(f"    {json.dumps(item, allow_nan=False)}" for item in entry) + "\n  ]"
        return json.dumps(entry, allow_nan=False)

    return "{\n" + ",\n".join(f"  {json.dumps(key)}: {value(entry)}" for key, entry in data.items()) + "\n}\n"


class Listing(NamedTuple):
    """A sheet of one table, whose cells are its data. In JSON its rows stand under `key`."""

    page: Sheet
    key: str

    def sheet(self) -> Sheet:
        return self.page

    def data(self) -> Data:
        table = self.page.tables[0]
        rows = [[name, *(int(cell) if cell.isdecimal() else cell for cell in cells)] for name, *cells in table.rows]
        return {self.key: [dict(zip(table.columns, row, strict=True)) for row in rows]}

    def csv(self, records: str | None) -> str:
        from switchsim.report.formats.csv import write

        return write(self.page.tables[0].columns, self.page.tables[0].rows)
