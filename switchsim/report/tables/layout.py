"""Arrange cases as a paper does: fixed values once, each block's values in its heading, the rest in columns."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby

from switchsim.analysis.catalogue import MAP
from switchsim.config.schema import Case
from switchsim.notation.text import exact
from switchsim.study.run import Row, Study, Version

CORRECTED = "↳"


def assignments(values: Iterable[tuple[str, float]]) -> str:
    return ", ".join(f"{name} = {exact(value)}" for name, value in values)


class Layout:
    def __init__(self, study: Study, scanning: bool) -> None:
        """Where `scanning`, the varied parameters are shown by their ranges."""
        self.study, self.scanning = study, scanning
        self.blocks = [list(rows) for _, rows in groupby(study.rows, key=lambda row: self._block(row.case))]
        self._values = {row.case.name: self._given(row.case) for row in study.rows}
        self.varying = self._varying(study.rows)
        inner = {name for block in self.blocks for name in self._varying(block)}
        self.inner = [name for name in self.varying if name in inner]
        crowded = any(len(block) > 1 for block in self.blocks)
        self.named = crowded and (any(row.case.named for row in study.rows) or not self.inner)
        self.columns = ["case", *self.inner] if self.named else self.inner
        if not self.columns and any(row.corrected for row in study.rows):
            self.columns = [""]

    def _block(self, case: Case) -> tuple[object, ...]:
        problem = case.problem
        return (
            case.block,
            id(case.equations),
            *((problem.span, problem.second, case.problem.follow) if self.scanning else ()),
        )

    def _given(self, case: Case) -> dict[str, float]:
        spans = (case.problem.span, case.problem.second) if self.scanning else ()
        hidden = {span.name for span in spans if span}
        if hidden and case.problem.model is not case.equations.model:
            hidden |= case.parameters.following(hidden)
        if case.problem.grid and MAP in self.study.rows[0].printed:
            hidden |= {*case.problem.grid.names, *case.parameters.following(set(case.problem.grid.names))}
        return {
            name: value
            for name, value in case.values.items()
            if name not in hidden and name in case.parameters.formulas
        }

    def _varying(self, rows: list[Row]) -> list[str]:
        tables = [self._values[row.case.name] for row in rows]
        names = rows[0].case.problem.model.parameters
        return [name for name in names if len({table.get(name) for table in tables}) > 1]

    def lead(self) -> list[str]:
        fixed = [pair for pair in self._values[self.study.rows[0].case.name].items() if pair[0] not in self.varying]
        return [self.study.config.source, assignments(fixed)]

    def heading(self, block: list[Row]) -> str:
        case = block[0].case
        name = (
            case.name
            if len(block) == 1 and not self.named and (case.named or len(self.blocks) > 1)
            else case.block_name
        )
        return self._titled(name, case, [name for name in self.varying if name not in self.inner])

    def case_heading(self, case: Case) -> str:
        name = (
            case.name
            if case.named or (len(self.study.rows) > 1 and case.name.startswith("row ") and not case.block_name)
            else case.block_name
        )
        if case.named and case.block_name and not name.startswith(case.block_name):
            name = f"{case.block_name}, {name}"
        return self._titled(name, case, self.varying)

    def _titled(self, name: str, case: Case, shown: list[str]) -> str:
        values = self._values[case.name]
        parts = [assignments((key, values[key]) for key in shown if key in values)]
        for span in (case.problem.span, case.problem.second) if self.scanning else ():
            if span:
                parts.append(f"{span.name} from {exact(span.low)} to {exact(span.high)}")
        text = "; ".join(filter(None, parts))
        return f"{name}: {text}" if name and text else name or text

    def cells(self, row: Row, version: Version | None = None) -> list[str]:
        """The cells that say which case this is. The corrected version gets an arrow instead."""
        if version is not None and version is row.corrected:
            return [CORRECTED, *[""] * (len(self.columns) - 1)]
        values = self._values[row.case.name]
        cells = [exact(values[name]) if name in values else "" for name in self.inner]
        return [row.case.name, *cells] if self.named else cells or [""] * len(self.columns)

    def label(self, row: Row) -> str:
        """Those cells as a phrase."""
        cells = zip(self.columns, self.cells(row), strict=True)
        return ", ".join(cell if name == "case" else f"{name} = {cell}" for name, cell in cells if cell)
