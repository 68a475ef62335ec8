"""From parameter sets to the points that a formula is about."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from switchsim.analysis.catalogue import CENSUS, REPRODUCTION, Analysis, Findings, Result
from switchsim.analysis.equilibria.census import Equilibrium
from switchsim.analysis.problem import Search
from switchsim.config.formulas import R0, Formula
from switchsim.formulas.bifurcations import Located, bifurcation_points, with_speeds
from switchsim.formulas.points import Point, Points, bare_point
from switchsim.formulas.space import FURTHEST, Space
from switchsim.model.symbolic import Array
from switchsim.study.jobs import Task, compute
from switchsim.study.workers import Workers

_DRAWS = 220
_ENOUGH = 40  # samples with the equilibrium in question; with fewer, more are drawn beside them
_DOING = "testing formulas"


class Batch:
    """Parameter sets, and what has been computed for them so far. Unless `thorough`, it may miss an equilibrium."""

    def __init__(self, space: Space, values: Array, pool: Workers, thorough: bool = False) -> None:
        self.space, self.values, self.pool, self.thorough = space, values, pool, thorough
        self._censuses: dict[tuple[str, ...] | None, list[Findings]] = {}
        self._points: dict[tuple[object, ...], Points] = {}

    def _compute(self, analysis: Analysis[Result], search: Search) -> list[Findings]:
        search = search if self.thorough else search.quickened()
        tasks = [Task(self.space.problem(row)._replace(search=search), [analysis]) for row in self.values]
        return compute(tasks, self.pool, _DOING)

    def _census(self, at: tuple[str, ...] | None) -> list[Findings]:
        """Only the face of those species is searched."""
        model = self.space.model
        at = at if model.nonnegative else None
        if at not in self._censuses:
            having = model.states if at is None else at
            self._censuses[at] = self._compute(CENSUS, self.space.base.search._replace(having=having))
        return self._censuses[at]

    @cached_property
    def _reproductions(self) -> list[Findings]:
        return self._compute(REPRODUCTION, self.space.base.search)

    def invadable_faces(self) -> list[tuple[str, ...]]:
        others = (one for findings in self._reproductions for one in findings[REPRODUCTION].others)
        return list(dict.fromkeys(self.space.model.named(one.state != 0) for one in others))

    def points(self, formula: Formula) -> Points:
        key = (formula.at, formula.kind if formula.kind in ("R0", "exists") else "", self._needs_reproduction(formula))
        if key not in self._points:
            self._points[key] = self._thresholds(formula) if formula.kind == "R0" else self._equilibria(formula)
        return self._points[key]

    def _needs_reproduction(self, formula: Formula) -> bool:
        return self.space.algebra.computed(R0) and R0 in self.space.algebra.uses(formula)

    def _equilibria(self, formula: Formula) -> Points:
        model, rows, doubt = self.space.model, [], ""
        for sample, (values, findings) in enumerate(zip(self.values, self._census(formula.at), strict=True)):
            census = findings[CENSUS]
            doubts = [one.why for one in census.failures if one.may_hide(formula.at or model.states)]
            doubt = doubt or next(iter(doubts), "")
            bare = bare_point(sample, values, len(model.states), not doubts)
            if findings.structure.angles and formula.at is None:
                found = census.equilibria
            else:
                found = [one for one in census.equilibria if self.space.has_species(formula, one.state)]
            rows += [_filled(bare, one) for one in found]
            if not found and formula.kind == "exists":
                rows.append(bare._replace(sure=bare.sure and not findings.problem.search.bounds))
        return Points(self.with_reproduction(formula, rows), doubt)

    def with_reproduction(self, formula: Formula, rows: list[Point]) -> list[Point]:
        if not self._needs_reproduction(formula):
            return rows
        found = [findings[REPRODUCTION].thresholds for findings in self._reproductions]
        return [
            row._replace(reproduction=one[0].value, healthy=one[0].state) if (one := found[row.sample]) else row
            for row in rows
        ]

    def _thresholds(self, formula: Formula) -> Points:
        """`at` may single out a disease-free equilibrium, even one that others can invade."""
        rows, doubt = [], ""
        for sample, (values, findings) in enumerate(zip(self.values, self._reproductions, strict=True)):
            doubt = doubt or next((failure.why for failure in findings[REPRODUCTION].failures), "")
            bare = bare_point(sample, values, len(self.space.model.states), True)
            found = findings[REPRODUCTION]
            meant = [one for one in (*found.thresholds, *found.others) if self.space.has_species(formula, one.state)]
            rows += [
                bare._replace(state=one.state, healthy=one.state, reproduction=one.value, verdict="")
                for one in meant or found.thresholds
            ]
        return Points(rows, doubt)


def _filled(bare: Point, found: Equilibrium) -> Point:
    point = bare._replace(state=found.state, verdict=found.verdict)
    if not found.eigenvalues.size:
        return point
    growth = found.eigenvalues.real.max() / (np.abs(found.eigenvalues).max() or 1.0)
    return point._replace(jacobian=found.jacobian, growth=growth)


class Sampler:
    """The samples of one `seed`, shared by all the formulas. Those of seed 0 include the config's own."""

    def __init__(self, space: Space, pool: Workers, seed: int, draws: int = _DRAWS) -> None:
        self.space, self.pool, self.seed = space, pool, seed
        values = space.around(space.origins, draws, self.generator(0))
        if seed == 0 or not len(values):
            values = np.vstack([space.admitted(space.origins), space.neighbours(), values])
        self.first = Batch(space, values, pool)
        self._more: dict[object, Batch] = {}
        self._located: list[Located] | None = None

    def generator(self, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, purpose])

    def batch(self, values: Array) -> Batch:
        return Batch(self.space, values, self.pool)

    def points(self, formula: Formula) -> Points:
        if formula.point:
            return self._bifurcations(formula)
        points = self.first.points(formula)
        present = points.verdict != "absent" if len(points) else np.zeros(0, dtype=bool)
        if points.samples(present) >= _ENOUGH:
            return points
        key = (formula.kind == "R0", formula.at)
        if key not in self._more:
            centres, spread = (points.values[present], 2.0) if present.any() else (self.space.origins, FURTHEST)
            self._more[key] = self.batch(self.space.around(centres, _DRAWS // 2, self.generator(1), (spread,)))
        return points.joined(self._more[key].points(formula))

    def _bifurcations(self, formula: Formula) -> Points:
        if self._located is None:
            self._located = bifurcation_points(self.space, self.first.values, self.generator(2), self.pool)
        return self.chosen(formula, self._located)

    def chosen(self, formula: Formula, located: list[Located]) -> Points:
        """A branch point belongs to both the faces that meet there."""
        rows = [
            point
            for kind, joined, point in located
            if kind == formula.point and any(self.space.has_species(formula, x) for x in (point.state, joined))
        ]
        rows = [row._replace(sample=i) for i, row in enumerate(rows)]
        if rows:
            rows = self.batch(np.array([row.values for row in rows])).with_reproduction(formula, rows)
        if formula.kind == "crossing":
            rows = with_speeds(
                self.space, rows[:: 1 + len(rows) // _ENOUGH], [part.place[0] for part in formula.parts], self.pool
            )
        return Points(rows)
