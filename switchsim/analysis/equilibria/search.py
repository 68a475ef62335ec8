"""Rounds of starting points over every invariant face of every case, with no guess from the user."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from switchsim.analysis.axis import Axis
from switchsim.analysis.batch import groups
from switchsim.analysis.equilibria.newton import Starts, converge
from switchsim.analysis.equilibria.starts import Draw
from switchsim.analysis.equilibria.structure import invariant_faces, obstacles
from switchsim.analysis.problem import Problem
from switchsim.model.field import Field
from switchsim.model.scales import natural_scales
from switchsim.model.symbolic import Array

_MANY_FACES = 32  # above this, the faces share the starts of a case
_FEWEST_STARTS = 6
_TOO_MANY_UNRESOLVED = 8
_SWAMPED = 1e6  # rates this much faster than at the natural size
CONFINE = "Confine the states with `search: {bounds: ...}`."
_MATRIX_ENTRIES = 2_000_000  # solved at one time, which bounds the memory


class Found(NamedTuple):
    """Equilibria as parallel arrays. `site` is the (case, face) that each was searched from."""

    site: Array
    x: Array
    p: Array
    error: Array

    def take(self, rows: Array) -> Found:
        return Found(*(column[rows] for column in self))

    def join(self, other: Found) -> Found:
        return Found(*(np.concatenate(pair) for pair in zip(self, other, strict=True)))


class Searcher:
    """Holds the sites of a batch of cases. With an `axis`, each start has its own value of the varied parameter."""

    def __init__(self, field: Field, problems: Sequence[Problem], axis: Axis | None = None) -> None:
        self.field, self.axis = field, axis
        self.p = np.array([problem.values for problem in problems]).reshape(len(problems), -1)
        self.failures: list[list[str]] = [[] for _ in problems]
        self.low, self.high = _bounds(problems)
        typical = self.p.copy()
        if axis is not None:
            typical[np.arange(len(typical)), axis.position] = axis.generic
        self.natural = natural_scales(field.model, np.where(self.p == 0, typical, self.p))
        faces = invariant_faces(field, typical, self.natural)
        blocked = obstacles(field, typical, self.natural)
        for failures, face, obstacle in zip(self.failures, faces, blocked, strict=True):
            if obstacle:
                failures.append(obstacle)
            elif not face.complete:
                failures.append(
                    f"only {len(face.live)} of the invariant faces were searched. Study a part of the model."
                )
        counts = np.array([0 if why else len(face.live) for face, why in zip(faces, blocked, strict=True)])
        self.case = np.repeat(np.arange(len(problems)), counts)
        self.live = np.concatenate([face.live[:count] for face, count in zip(faces, counts, strict=True)])
        self.leaky = np.array([face.leaky for face in faces])
        self.effort = np.array([problem.search.effort for problem in problems]) / np.maximum(1, counts / _MANY_FACES)
        self.found = Found(np.zeros(0, dtype=int), np.zeros((0, field.n)), self.p[:0], np.zeros((0, field.n)))
        self._blurred = np.zeros(len(problems), dtype=bool)  # some point was an equilibrium to within rounding only
        self._unresolved = np.zeros(len(self.case), dtype=int)  # roots too badly conditioned to tell apart
        self._drawn = np.zeros(len(self.case), dtype=int)

    def magnitudes(self) -> Array:
        """A typical size of each state in each case, (cases, n), from the equations and the roots so far."""
        sizes = self.natural.copy()
        for case, rows in groups(self.case[self.found.site]).items():
            ordered = np.sort(np.abs(self.found.x[rows]), axis=0)
            zeros = (ordered == 0).sum(axis=0)
            chosen = ordered[np.minimum(zeros + (len(rows) - zeros) * 2 // 5, len(rows) - 1), np.arange(self.field.n)]
            sizes[case] = np.where(chosen > 0, np.clip(chosen, sizes[case] / 1e3, sizes[case] * 1e3), sizes[case])
        return sizes

    def round(self, sites: Array, starts: Array | int, thorough: bool, at: Array | None = None) -> Found:
        """Search each of `sites` once more, and return the isolated equilibria found, duplicates included.

        `thorough` adds a search in plain coordinates to the logarithmic one. `at` pins the varied parameter.
        """
        counts = np.maximum(np.ceil(starts * self.effort[self.case[sites]]).astype(int), _FEWEST_STARTS)
        counts = np.where(self.live[sites].any(axis=1), counts, 2)
        site = np.repeat(sites, counts)
        index = self._drawn[site] + np.arange(len(site)) - np.repeat(np.cumsum(counts) - counts, counts)
        self._drawn += np.bincount(site, minlength=len(self._drawn))
        pinned = None if at is None else np.repeat(at, counts)
        sizes = self.magnitudes()
        fresh = singular = self.found.take(np.zeros(0, dtype=int))
        length = _MATRIX_ENTRIES // (2 * self.field.n + 1) ** 2
        for first in range(0, len(site), length):
            part = slice(first, first + length)
            draw = Draw(index[part], self.field.n)
            points = self._starts(site[part], draw, sizes, None if pinned is None else pinned[part])
            found, suspects = self._solve(site[part], draw, points, thorough)
            fresh, singular = fresh.join(found), singular.join(suspects)
        isolated = _agreed(singular)
        votes = np.bincount(singular.site[~isolated], minlength=len(self.case))
        self._name_continua(np.flatnonzero(votes >= np.maximum(3, 0.08 * np.bincount(site, minlength=len(votes)))))
        self._unresolved += votes
        degenerate = singular.take(isolated)
        fresh = fresh.join(degenerate._replace(error=np.fmin(degenerate.error, 1e-2 * np.abs(degenerate.x))))
        self.found = self.found.join(fresh)
        return fresh

    def conclude(self) -> None:
        """Do not call a search complete where points were equilibria to within rounding, and no better."""
        for case in set(self.case[self._unresolved >= _TOO_MANY_UNRESOLVED].tolist()):
            if self.axis is not None and not self.failures[case]:  # at fixed parameters, a fold can give such roots
                self.failures[case].append(
                    "some equilibria are too badly conditioned to be followed, because the terms of the equations "
                    "cancel. Rewrite the equations without the cancellation."
                )
        empty = np.bincount(self.case[self.found.site], minlength=len(self.p)) == 0
        for case in np.flatnonzero(self._blurred & empty):
            self.failures[case].append(
                "the rates vanish only where their terms cancel to rounding error, so no equilibrium can be "
                "confirmed. Rewrite the equations without the cancellation, say with 1 - x as a state."
            )

    def _starts(self, site: Array, draw: Draw, sizes: Array, pinned: Array | None) -> Starts:
        case, live, nonnegative = self.case[site], self.live[site], self.field.model.nonnegative
        x, p = draw.wide(self.natural[case], sizes[case], nonnegative), self.p[case]
        if len(self.found.site):
            order = np.argsort(self.found.site, kind="stable")
            begin, end = (np.searchsorted(self.found.site[order], site, side=side) for side in ("left", "right"))
            a, b = self.found.x[order[np.minimum((begin + draw.picks * (end - begin)).astype(int), len(order) - 1)]]
            x = np.where(((end > begin) & ~draw.always_wide)[:, None], draw.near(a, b, sizes[case], nonnegative), x)
        x = draw.inside(x, self.low[case], self.high[case]) * live
        if self.axis is None:
            return Starts(x, p, live)
        axis = self.axis.take(case)
        place = np.arange(len(p)), axis.position
        p[place] = draw.values(axis, p[place]) if pinned is None else pinned
        return Starts(x, p, live, axis, draw.freedom * (live.any(axis=1) & (pinned is None)))

    def _solve(self, site: Array, draw: Draw, starts: Starts, thorough: bool) -> tuple[Found, Found]:
        """The isolated roots, and the singular ones that were reached at a fixed, generic parameter value."""
        nonnegative = self.field.model.nonnegative
        plain = ((thorough | self.leaky[self.case[site]]) & draw.may_be_plain) | (not nonnegative)
        generic = np.ones(len(site), dtype=bool)
        if starts.freedom is not None:
            generic = (starts.freedom == 0) & draw.generic
        regular = singular = self.found.take(np.zeros(0, dtype=int))
        for logarithmic, rows in ((True, np.flatnonzero(~plain)), (False, np.flatnonzero(plain))):
            if not len(rows):
                continue
            roots = converge(self.field, starts.take(rows), logarithmic)
            rows = rows[roots.start]
            found, case = Found(site[rows], roots.x, roots.p, roots.error), self.case[site[rows]]
            inside = ((roots.x >= self.low[case]) & (roots.x <= self.high[case])).all(axis=1)
            if nonnegative:
                inside &= (roots.x >= 0).all(axis=1) & self._belongs(found)
            regular = regular.join(found.take(inside & ~roots.singular))
            suspects = found.take(inside & roots.singular & generic[rows])
            swamped = self._swamped(suspects)
            self._blurred[self.case[suspects.site[swamped]]] = True
            singular = singular.join(suspects.take(~swamped))
        return regular, singular

    def _swamped(self, found: Found) -> Array:
        """True where the terms are so large that the rates vanish only because rounding has swallowed the rest."""
        natural = self.natural[self.case[found.site]]
        here = self.field.size(found.x, found.p) / np.where(found.x == 0, natural, np.abs(found.x))
        return here.max(axis=1) > _SWAMPED * (self.field.size(natural, found.p) / natural).max(axis=1)

    def _belongs(self, found: Found) -> Array:
        """False for a root that has slid onto a smaller invariant face, where it is found again."""
        belongs = np.ones(len(found.site), dtype=bool)
        for row in np.flatnonzero(((found.x == 0) & self.live[found.site]).any(axis=1)):
            faces = self.live[self.case == self.case[found.site[row]]]
            holding = faces[(faces | (found.x[row] == 0)).all(axis=1)]
            belongs[row] = holding.sum(axis=1).min() == self.live[found.site[row]].sum()
        return belongs

    def _name_continua(self, sites: Array) -> None:
        for site in sites:
            absent = [name for name, live in zip(self.field.model.states, self.live[site], strict=True) if not live]
            place = f" where {' = '.join(absent)} = 0" if absent else ""
            message = (
                f"there is a line or surface of equilibria{place}, so they cannot be listed. Remove the redundant "
                "state, or change the parameters that make two equations alike; `simulate` works as it is."
            )
            failures = self.failures[self.case[site]]
            if not any("line or surface" in failure for failure in failures):
                failures.append(message)


def _agreed(singular: Found) -> Array:
    """Which singular roots are isolated all the same, as at a fold: several starts agree on where they are."""
    agreed = np.count_nonzero(singular.x, axis=1) == 0
    for rows in groups(singular.site).values():
        x, sample = singular.x[rows], singular.x[rows[:100]]
        neighbours = (np.abs(x[:, None] - sample) <= 1e-2 * np.abs(sample)).all(axis=2).sum(axis=1)
        agreed[rows] |= neighbours >= max(2, 0.25 * len(sample))
    return agreed


def _bounds(problems: Sequence[Problem]) -> tuple[Array, Array]:
    states = problems[0].model.states
    high = np.full((len(problems), len(states)), np.inf)
    low = -high
    for row, problem in enumerate(problems):
        for span in problem.search.bounds:
            low[row, states.index(span.name)], high[row, states.index(span.name)] = span.low, span.high
    return low, high
