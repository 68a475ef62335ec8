"""Enclosures of the bifurcations of equilibria, and proofs that a branch has none beside a printed value."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from switchsim.analysis.batch import quietly
from switchsim.analysis.branches.results import Branch, Point, Scan
from switchsim.analysis.problem import Problem, Window
from switchsim.analysis.proofs import hurwitz
from switchsim.analysis.proofs import interval as iv
from switchsim.analysis.proofs.equilibria import proof_box
from switchsim.analysis.proofs.face import Face, System
from switchsim.analysis.proofs.krawczyk import enclose, enclose_branch
from switchsim.analysis.proofs.pruning import Allowance, Pruner, Unproved
from switchsim.analysis.proofs.results import Proof
from switchsim.model.expression import ONE, Expr
from switchsim.model.symbolic import Array

KINDS = ("hopf", "fold", "branch-point")
_NARROW = 1e-9  # the width of an enclosure
_LARGE = 1e3  # a value above which that width grows in proportion
_SAME = 1e-4  # relative distance within which a proved point is the one that was listed
_PIECES = (8, 128, 2048)  # into which a window is cut, until that is enough
_NEAR = 1e-3  # relative distance of an enclosure from its guess, beyond which it may be of another point


@quietly
def prove_scan(problem: Problem, scan: Scan) -> Scan:
    if problem.obstacle or problem.follow == "trajectory":
        return scan._replace(proof=Proof("only the bifurcations of equilibria can be proved"))
    system = System(problem, proof_box(problem, (point.state for point in scan.points)), varied=True)
    points, reasons = [], []
    for point in scan.points:
        try:
            points.append(_enclosed(system, point))
        except Unproved as trouble:
            points.append(point)
            reasons.append(f"at {problem.varied.name} = {point.value:.7g}, {trouble}")
    if scan.failures and not points:
        reasons.append("the scan is incomplete")
    clear = [window for window in problem.windows if _is_suspect(window, points) and _is_clear(system, scan, window)]
    return scan._replace(points=points, proof=Proof(next(iter(reasons), "")), clear=tuple(clear))


def _test(face: Face, kind: str) -> Expr:
    """What vanishes at a point of that kind. For a Hopf point it is a Hurwitz determinant, by Orlando's formula."""
    present, absent = face.blocks
    if kind == "hopf":
        return hurwitz.determinants(present)[-2] if len(present) > 2 else ONE
    return present[-1] if kind == "fold" else absent[-1]


def _enclosed(system: System, point: Point) -> Point:
    if point.kind not in KINDS:
        raise Unproved("a bifurcation of cycles is not proved")
    face = system.face(point.state != 0)
    guess = np.append(point.state[face.live], point.value)
    test = _test(face, point.kind)
    if test == ONE:
        raise Unproved("a branch point away from the boundary is singular")
    root = enclose(face.tape([*face.equations, test]), guess, face.sizes)
    if root is None or (np.abs(iv.middle(root.tight) - guess) > _SAME * (np.abs(guess) + face.sizes)).any():
        raise Unproved("the point is degenerate, or too nearly so")
    low = min(float(root.tight[0, -1]), point.value)
    high = max(float(root.tight[1, -1]), point.value)
    if high - low > _NARROW * max(1.0, abs(high) / _LARGE):
        raise Unproved("the enclosure of the point is too wide")
    if point.kind == "hopf":  # two eigenvalues add up to zero. They are imaginary if b_n D_(n-3) / D_(n-2) > 0.
        b = face.blocks[0]
        minors = [ONE, *hurwitz.determinants(b)]
        signs = face.tape([b[-1], minors[-4], minors[-3]])(root.tight[:, :, None])[:, :, 0]
        if not (iv.is_signed(signs).all() and np.sign(signs[0]).prod() > 0):
            raise Unproved("the pair of eigenvalues could not be shown to be imaginary")
    return point._replace(enclosure=(low, high))


def _is_suspect(window: Window, points: list[Point]) -> bool:
    return not any(window.low <= point.value <= window.high and window.kind in ("", point.kind) for point in points)


def _is_clear(system: System, scan: Scan, window: Window) -> bool:
    """Each branch that reaches the window must cross it with no such point. Failing any, no equilibrium may exist."""
    span = system.problem.varied
    if window.kind not in ("", *KINDS) or not span.low <= window.low <= window.high <= span.high:
        return False
    crossings = [(branch, k) for branch in scan.branches for k in _crossings(branch, window)]
    with suppress(Unproved):
        faces = {bytes(_live(branch, k)) for branch, k in crossings}
        nearest = min(scan.points, key=lambda point: abs(point.value - window.low), default=None)
        own = nearest.state != 0 if nearest else np.ones(len(system.rates), dtype=bool)
        if not faces or (bytes(own) not in faces and system.model.nonnegative):
            face = system.face(own)
            box = np.hstack([face.box[:, :-1], [[window.low], [window.high]]])
            Pruner(face.conditions([]), None, face.sizes, Allowance(system.problem.search.proof // 30)).clear(box)
        return all(_is_regular(system, branch, k, window) for branch, k in crossings)
    return False


def _live(branch: Branch, k: int) -> Array:
    return np.abs(branch.states[k : k + 2]).max(axis=0) > 0


def _crossings(branch: Branch, window: Window) -> list[int]:
    """The first segment of each passage of the branch through the window."""
    ends = np.sort([branch.values[:-1], branch.values[1:]], axis=0)
    inside = (ends[0] <= window.high) & (ends[1] >= window.low)
    turned = np.diff(np.sign(np.diff(branch.values)), prepend=0) != 0
    return np.flatnonzero(inside & (turned | ~np.append(False, inside[:-1]))).tolist()


def _is_regular(system: System, branch: Branch, k: int, window: Window) -> bool:
    face = system.face(_live(branch, k))
    tests = face.tape([_test(face, kind) for kind in KINDS if window.kind in ("", kind)])
    share = np.nan_to_num((window.low - branch.values[k]) / (branch.values[k + 1] - branch.values[k]))
    guess = (branch.states[k] + np.clip(share, 0, 1) * (branch.states[k + 1] - branch.states[k]))[face.live]
    for pieces in _PIECES:
        cuts = np.linspace(window.low, window.high, pieces + 1)
        spans = np.array([cuts[:-1], cuts[1:]])
        boxes: Array | None = spans[:, None]
        if face.live.any():
            boxes = enclose_branch(face.tape(face.equations), np.tile(guess[:, None], pieces), spans, face.sizes)
        if boxes is not None and _is_near(boxes[:, :-1, 0], guess, branch, face) and iv.is_signed(tests(boxes)).all():
            return True
    return False


def _is_near(box: Array, guess: Array, branch: Branch, face: Face) -> bool:
    """Newton's method must not have left for another branch."""
    step = np.abs(np.diff(branch.states[:, face.live], axis=0)).max(axis=0, initial=0)
    return bool((np.abs(iv.middle(box) - guess) <= step + _NEAR * (np.abs(guess) + face.sizes[:-1])).all())
