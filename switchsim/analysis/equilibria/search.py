"""Rounds of starting points over every invariant face of every case, with no guess from the user."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from switchsim.analysis.axis import Axis
from switchsim.analysis.batch import groups, scatter
from switchsim.analysis.equilibria.newton import Starts, converge
from switchsim.analysis.equilibria.structure import invariant_faces, obstacles
from switchsim.analysis.problem import Problem
from switchsim.model.field import Field
from switchsim.model.scales import natural_scales
from switchsim.model.symbolic import Array

_WIDE_CENTRE = np.array([0.5, 2.0, 7.0])  # decades either side of the natural size, shared by the states of a start
_WIDE_SPREAD = np.array([1.0, 2.0, 0.5, 4.0])  # decades either side of that, for each state apart
_NEAR_SPREAD = np.array([0.1, 0.4, 1.0, 0.2, 2.5])  # decades around a root already found
_MANY_FACES = 32  # above this, the faces share the starts of a case
_FEWEST_STARTS = 6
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
            typical[np.arange(len(typical)), axis.position] = axis.spread(np.array(0.381966), False)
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
        self.swamped = np.zeros(len(problems), dtype=bool)  # some point was an equilibrium to within rounding only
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
            points = self._starts(site[part], index[part], sizes, None if pinned is None else pinned[part])
            found, suspects = self._solve(site[part], index[part], points, thorough)
            fresh, singular = fresh.join(found), singular.join(suspects)
        isolated = _agreed(singular)
        votes = np.bincount(singular.site[~isolated], minlength=len(self.case))
        self._name_continua(np.flatnonzero(votes >= np.maximum(3, 0.08 * np.bincount(site, minlength=len(votes)))))
        degenerate = singular.take(isolated)
        fresh = fresh.join(degenerate._replace(error=np.fmin(degenerate.error, 1e-2 * np.abs(degenerate.x))))
        self.found = self.found.join(fresh)
        return fresh

    def _starts(self, site: Array, index: Array, sizes: Array, pinned: Array | None) -> Starts:
        n, case, live = self.field.n, self.case[site], self.live[site]
        u = scatter(index, 2 * n + 5)
        jitter, coin = 2 * u[:, 5 : 5 + n] - 1, u[:, 5 + n :]
        centre = _WIDE_CENTRE[index % 3] * (2 * u[:, 0] - 1)
        x = 10 ** (centre[:, None] + _WIDE_SPREAD[index // 3 % 4, None] * jitter)
        x *= np.where((index % 2 == 0)[:, None], sizes[case], self.natural[case])
        if not self.field.model.nonnegative:
            x = np.where(coin < 0.5, -x, x) * (index != 0)[:, None]
        p = self.p[case]
        near, (first, second) = self._known_pairs(site, u[:, 2:4])
        near &= index % 4 != 0
        if near.any():
            x[near] = self._nearby(first[near], second[near], sizes[case[near]], index[near], u[near])
        low, high = self.low[case], self.high[case]
        x = np.where(np.isfinite(low) & ((x < low) | (x > high)), low + coin * (high - low), x) * live
        if self.axis is None:
            return Starts(x, p, live)
        axis = self.axis.take(case)
        value = np.where(index % 16 == 15, np.round(u[:, 1]), u[:, 1])  # branches that barely enter the range
        place = np.arange(len(p)), axis.position
        value = np.where(
            _is_nominal(index), np.clip(p[place], axis.low, axis.high), axis.spread(value, index // 2 % 2 == 0)
        )
        p[place] = value if pinned is None else pinned
        free = (index % 5 >= 2) & _is_generic(index) & (pinned is None) & live.any(axis=1)
        return Starts(x, p, live, axis, np.where(free, 0.5, 0.0))

    def _known_pairs(self, site: Array, u: Array) -> tuple[Array, Array]:
        """Which starts have roots at their site already, and two of those roots for each."""
        order = np.argsort(self.found.site, kind="stable")
        begin, end = (np.searchsorted(self.found.site[order], site, side=side) for side in ("left", "right"))
        picks = (begin + u.T * (end - begin)).astype(int)
        return end > begin, np.append(order, 0)[picks]

    def _nearby(self, first: Array, second: Array, sizes: Array, index: Array, u: Array) -> Array:
        """Points around one root, between two, or with some states from each: where further roots tend to lie."""
        n = self.field.n
        a, b = self.found.x[first], self.found.x[second]
        jitter, coin = _NEAR_SPREAD[index % 5, None] * (2 * u[:, 5 : 5 + n] - 1), u[:, 5 + n :]
        blend = np.choose((index % 3)[:, None], [0.0, u[:, 4:5], np.round(2 * coin) / 2])
        jitter = np.where((index % 6 == 1)[:, None] | (index % 6 == 2)[:, None], 0.1 * jitter, jitter)
        x = a + blend * (b - a)
        if self.field.model.nonnegative:
            return np.where(x > 0, x, sizes) * 10**jitter
        return x + (np.abs(x) + sizes) * np.sinh(2.3 * jitter)

    def _solve(self, site: Array, index: Array, starts: Starts, thorough: bool) -> tuple[Found, Found]:
        """The isolated roots, and the singular ones that were reached at a fixed, generic parameter value."""
        nonnegative = self.field.model.nonnegative
        plain = ((thorough | self.leaky[self.case[site]]) & (index % 7 >= 5)) | (not nonnegative)
        generic = np.ones(len(site), dtype=bool)
        if starts.freedom is not None:
            generic = (starts.freedom == 0) & _is_generic(index)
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
            self.swamped[self.case[suspects.site[swamped]]] = True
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


def _is_nominal(index: Array) -> Array:
    """The starts that keep the config's own value of the varied parameter."""
    return index % 16 == 7


def _is_generic(index: Array) -> Array:
    """The starts at neither that value nor an end of the range, any of which may be special."""
    return index % 8 != 7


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
