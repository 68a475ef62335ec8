"""That a census lacks no equilibrium, that each one exists, and that its stability is as listed."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from switchsim.analysis.batch import quietly
from switchsim.analysis.equilibria.census import Census, Equilibrium, equilibrium_at, listing_order
from switchsim.analysis.equilibria.search import state_bounds
from switchsim.analysis.problem import Problem
from switchsim.analysis.proofs import hurwitz
from switchsim.analysis.proofs import interval as iv
from switchsim.analysis.proofs.face import DECADES, Face, System
from switchsim.analysis.proofs.krawczyk import Root
from switchsim.analysis.proofs.pruning import Allowance, Pruner, Unproved
from switchsim.analysis.proofs.results import Enclosure, Proof
from switchsim.analysis.structure.faces import invariant_faces
from switchsim.model.derivative import plus, times
from switchsim.model.expression import Expr
from switchsim.model.field import field_for
from switchsim.model.symbolic import Array

_SAME = 1e-6  # relative distance within which a proved root is the one that was listed
_FACE_COST = 300  # boxes, for setting up the equations of a face


def proof_box(problem: Problem, states: Iterable[Array]) -> Array:
    """Whole decades about the natural sizes, stretched to hold the given states; or the bounds that were asked for."""
    decades = np.round(np.log10(problem.natural_sizes()))
    low, high = decades - DECADES, decades + DECADES
    for x in states:
        logs = np.where(x == 0, decades, np.log10(np.abs(x)))
        low = np.minimum(low, np.floor(logs) - 1)
        high = np.maximum(high, np.ceil(logs) + 1)
    box = np.array([[float(f"1e{power:.0f}") for power in np.clip(ends, -300, 300)] for ends in (low, high)])
    box[0] = box[0] if problem.model.nonnegative else -box[1]
    asked = np.array(state_bounds([problem]))[:, 0]
    box[1] = np.where(np.isfinite(asked[1]), asked[1], box[1])
    given = np.isfinite(asked[0]) & ((asked[0] > 0) | (not problem.model.nonnegative))
    box[0] = np.where(
        given, asked[0], np.minimum(box[0], box[1] / 10**DECADES) if problem.model.nonnegative else box[0]
    )
    return box


def place_text(states: Iterable[str], x: Array) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in zip(states, x.tolist(), strict=False))


@quietly
def prove_census(problem: Problem, census: Census) -> Census:
    box = proof_box(problem, (point.state for point in census.equilibria))
    named = {name: (float(low), float(high)) for name, (low, high) in zip(problem.model.states, box.T, strict=True)}
    if problem.obstacle:
        return census._replace(proof=Proof("the equilibria could not be searched for", named))
    prover = _Prover(System(problem, box), census)
    complete = prover.search()
    points = sorted(prover.finish(), key=lambda point: listing_order(point, problem.model.nonnegative))
    remarks = census.remarks if len(points) == len(census.equilibria) else ()
    return Census(points, census.failures, remarks, Proof(next(iter(prover.reasons), ""), named, complete))


class _Prover:
    def __init__(self, system: System, census: Census) -> None:
        self.system, self.problem, self.model = system, system.problem, system.model
        self.p = np.array([self.problem.values])
        self.field, self.allowance = field_for(self.model, self.p), Allowance(self.problem.search.proof)
        self.listed = list(census.equilibria)
        self.roots: dict[int, tuple[Face, Root]] = {}
        self.reasons: list[str] = []

    def search(self) -> bool:
        """Whether the list is now known to be complete, and to hold nothing that is not there."""
        faces = invariant_faces(self.field, self.p, self.problem.natural_sizes()[None])[0]
        if not faces.complete:
            self.reasons.append("there are too many invariant faces")
        low = state_bounds([self.problem])[0][0]
        balances = self.system.balances()
        for live in sorted(faces.live, key=np.sum):
            try:
                if not (~live & (low > 0)).any():
                    self._search(self.system.face(live), balances)
            except Unproved as trouble:
                where = f", near {place_text(self.model.named(live), trouble.near)}" if trouble.near is not None else ""
                self.reasons.append(f"{trouble}{where}")
                if self.allowance.left < 0:
                    break
        for i, point in enumerate(self.listed):
            if i not in self.roots:
                self.reasons.append(f"the equilibrium at {place_text(self.model.states, point.state)} has no enclosure")
        return not self.reasons

    def _search(self, face: Face, balances: list[Expr]) -> None:
        conditions = face.conditions(balances)
        self.allowance.spend(_FACE_COST, conditions)
        here = [i for i, point in enumerate(self.listed) if self._lies_on(point, face)]
        if not face.live.any():
            for i in here if not face.equations else ():
                self.roots[i] = face, Root(np.zeros((2, 0)), np.zeros((2, 0)))
            if not here and face.invariant and not face.laws:
                self._join(face, Root(np.zeros((2, 0)), np.zeros((2, 0))))
            return
        system = face.tape(face.equations) if here or face.invariant else None
        pruner = Pruner(conditions, system, face.sizes, self.allowance)
        for i in here:
            x = self.listed[i].state[face.live]
            guess = self._within_box(x, face)
            root = pruner.add_root(guess)
            near = root and np.abs(iv.middle(root.tight) - guess) <= _SAME * (np.abs(x) + face.sizes)
            if root is None or not np.all(near) or self._is_taken(root):
                raise Unproved("an equilibrium is singular, or too nearly so", x)
            self.roots[i] = face, root
        try:
            pruner.clear(face.box)
        finally:
            for root in pruner.roots:
                if not self._is_taken(root) and (np.diff(iv.meet(root.tight, face.box), axis=0) >= 0).all():
                    self._join(face, root)

    def _within_box(self, x: Array, face: Face) -> Array:
        turns = np.array(self.model.periods or np.zeros(len(x)))[: len(x)]
        return np.where(
            (turns > 0) & (x > face.box[1]), x - turns, np.where((turns > 0) & (x < face.box[0]), x + turns, x)
        )

    def _is_taken(self, root: Root) -> bool:
        return any(root is known for _, known in self.roots.values())

    def _lies_on(self, point: Equilibrium, face: Face) -> bool:
        return not self.model.nonnegative or bool(((point.state != 0) == face.live).all())

    def _join(self, face: Face, root: Root) -> None:
        """A root that the search had missed."""
        ends = face.whole(root.tight)
        self.roots[len(self.listed)] = face, root
        self.listed.append(equilibrium_at(self.field, iv.middle(ends), self.p, ends[1] - ends[0]))

    def finish(self) -> list[Equilibrium]:
        return [
            self._enclosed(point, *self.roots[i]) if i in self.roots else point for i, point in enumerate(self.listed)
        ]

    def _enclosed(self, point: Equilibrium, face: Face, root: Root) -> Equilibrium:
        n, state = len(point.state), face.whole(root.tight)
        turns = np.array(self.model.periods or np.zeros(n))
        if (shift := np.where(turns > 0, np.round((point.state - state[0]) / turns) * turns, 0.0)).any():
            state = iv.add(state, shift + np.array([[-1e-14], [1e-14]]) * np.abs(shift))
        enclosure = Enclosure(state, None, np.full((2, n, n), np.nan), np.full((2, n + 1), np.nan))
        if point.verdict in ("stable", "unstable"):
            with suppress(Unproved):
                enclosure = _linearised(face, root, enclosure)
            if enclosure.stable is not point.stable:
                self.reasons.append(f"the stability at {place_text(self.model.states, point.state)} is not settled")
                enclosure = enclosure._replace(stable=None)
        return point._replace(enclosure=enclosure, state=np.clip(point.state, *state))


def _linearised(face: Face, root: Root, enclosure: Enclosure) -> Enclosure:
    """Unless some eigenvalue has a positive real part, no coefficient and no Hurwitz determinant is negative."""
    n, box = len(face.live), root.tight[:, :, None]
    present, absent = face.blocks
    tests = [one for b in (present, absent) for one in (*b, *hurwitz.determinants(b))]
    product = [
        plus(*(times(a, b) for i, a in enumerate(present) for j, b in enumerate(absent) if i + j == k))
        for k in range(n + 1)
    ]
    entries = [face.partial(i, j) for i in range(n) for j in range(n)]
    tape = face.tape([*tests, *product, *entries])
    signs, polynomial, jacobian = np.split(tape(box)[:, :, 0], [len(tests), len(tests) + n + 1], axis=1)
    stable = True if (signs[0] > 0).all() else False if (signs[1] < 0).any() else None
    return Enclosure(enclosure.state, stable, jacobian.reshape(2, n, n), polynomial)
