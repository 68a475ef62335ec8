"""A config, once it has been read and checked."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from switchsim.analysis.problem import Problem
from switchsim.config.document import Node
from switchsim.config.models import Equations
from switchsim.config.parameters import Parameters
from switchsim.config.published import Statement


class Erratum(NamedTuple):
    """`changes` are parameters as they should have been printed; `figures` maps printed text to corrected text."""

    reason: str
    changes: Mapping[str, Node]
    figures: Mapping[str, str]


class Case(NamedTuple):
    """One row of a table.

    `block` numbers the group that it belongs to. `corrected` is the problem once the errata are applied, if they
    change it. `asks` holds the sections, scan and simulate, that the config gives for it.
    """

    name: str
    named: bool
    block: int
    block_name: str
    line: int
    equations: Equations
    parameters: Parameters
    problem: Problem
    corrected: Problem | None
    follow: str
    asks: frozenset[str]
    published: tuple[Statement, ...]
    errata: tuple[Erratum, ...]
    notes: tuple[str, ...]

    @property
    def values(self) -> dict[str, float]:
        return dict(zip(self.problem.model.parameters, self.problem.values, strict=True))

    def with_parameters(self, changes: Mapping[str, Node]) -> Problem:
        return self.parameters.updated(changes).pose(self.problem._replace(model=self.equations.model))


class Config(NamedTuple):
    """`files` holds the bytes of each file that was read, by its name. `overridden` is what --set gave."""

    name: str
    file: str
    title: str
    source: str
    paper: str
    cases: list[Case]
    warnings: tuple[str, ...]
    files: Mapping[str, bytes]
    overridden: Mapping[str, str]
