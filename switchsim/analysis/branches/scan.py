"""Every branch of equilibria across a range, for a batch of cases."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from switchsim.analysis.axis import Axis
from switchsim.analysis.batch import groups, quietly
from switchsim.analysis.branches.assemble import assemble
from switchsim.analysis.branches.chart import Chart
from switchsim.analysis.branches.intervals import coexistence
from switchsim.analysis.branches.points import classify, distinct
from switchsim.analysis.branches.results import Branch, Point, Scan
from switchsim.analysis.continuation import tracer
from switchsim.analysis.continuation.corrector import CONVERGED
from switchsim.analysis.continuation.cover import MOST_CURVES, cover, spent
from switchsim.analysis.continuation.tracer import Curve
from switchsim.analysis.continuation.zeros import MOST_SAMPLES, Samples, Zeros, locate, sample
from switchsim.analysis.equilibria.search import CONFINE, Found, Searcher
from switchsim.analysis.problem import Problem
from switchsim.model.field import Field, field_for
from switchsim.model.symbolic import Array

_STARTS = 48  # a face, in each of the two rounds that every case gets; fewer in the second if it seems empty
_FURTHER_STARTS = 160  # a face, in each further round for a case that shows signs of more branches
_STARTS_PER_BRANCH = 24
_STARTS_PER_GAP = 16
_MOST_GAPS = 24
_FURTHER_ROUNDS = 6
SETTINGS = {"starts_per_round": _STARTS, "newton_tolerance": CONVERGED, "asymptote_slope": tracer.FLAT}


def field_across(problems: Sequence[Problem], *axes: Axis) -> Field:
    """The field for these problems, differentiated by the parameters of the axes."""
    lowest = np.array([problem.values for problem in problems])
    for axis in axes:
        lowest[np.arange(len(lowest)), axis.position] = axis.low
    varied = sorted({position for axis in axes for position in np.atleast_1d(axis.position).tolist()})
    return field_for(problems[0].model, lowest, tuple(varied))


@quietly
def scan_equilibria(problems: Sequence[Problem]) -> list[Scan]:
    """The problems share one model, and may vary different parameters over different ranges."""
    axis = Axis.of(problems)
    survey = _Survey(Searcher(field_across(problems, axis), problems, axis), problems)
    cases = survey.intricate()
    for _ in range(_FURTHER_ROUNDS):
        if not len(cases):
            break
        cases = survey.search_again(cases)
    for case in {*cases.tolist(), *survey.searcher.case[survey.counts() >= MOST_CURVES].tolist()}:
        survey.searcher.failures[case].insert(0, f"new branches were still turning up when the search ended. {CONFINE}")
    for case in set(survey.searcher.case[survey.stranded()].tolist()):
        survey.searcher.failures[case].append(
            "equilibria were found that could not be followed: the equations are too badly conditioned. Eliminate "
            "the fastest process, or use `stability` at single values."
        )
    survey.searcher.conclude()
    return [survey.result(case, axis.take(case)) for case in range(len(problems))]


class _Survey:
    def __init__(self, searcher: Searcher, problems: Sequence[Problem]) -> None:
        self.searcher, self.problems = searcher, problems
        self.curves: list[Curve] = []
        self.branches: list[list[Branch]] = [[] for _ in problems]
        self.points: list[list[Point]] = [[] for _ in problems]
        self.remarks: list[list[str]] = [[] for _ in problems]
        sites = np.arange(len(searcher.case))
        barren = np.bincount(searcher.round(sites, _STARTS, thorough=False).site, minlength=len(sites)) == 0
        searcher.round(sites, np.where(barren, _STARTS // 2, _STARTS), thorough=False)
        self.chart = Chart(searcher)
        self.units = searcher.magnitudes()
        self._follow(searcher.found)

    def counts(self) -> Array:
        return spent(self.curves, len(self.searcher.case))

    def stranded(self) -> Array:
        """Which sites have many equilibria and yet no branch."""
        roots = np.bincount(self.searcher.found.site, minlength=len(self.searcher.case))
        return (roots > _STARTS) & (self.counts() == 0)

    def intricate(self) -> Array:
        """The cases with a fold, a branch point, several branches on a face, or no coexistence branch at all."""
        case, counts = self.searcher.case, self.counts()
        odd = (counts > 1) | (self.searcher.live.all(axis=1) & (counts == 0))
        turning = [i for i, points in enumerate(self.points) if any(point.kind != "hopf" for point in points)]
        eager = [i for i, problem in enumerate(self.problems) if problem.search.effort > 1]
        return np.array(sorted({*case[odd].tolist(), *turning, *eager}), dtype=int)

    def search_again(self, cases: Array) -> Array:
        """Search across the range, and between each two bifurcations. Returns the cases that gained a branch."""
        searcher, counts = self.searcher, self.counts()
        sites = np.flatnonzero(np.isin(searcher.case, cases) & (counts < MOST_CURVES))
        found = searcher.round(sites, _FURTHER_STARTS + _STARTS_PER_BRANCH * counts[sites], thorough=True)
        gaps = [(site, value) for site in sites.tolist() for value in self._gaps(site)]
        if gaps:
            site, value = (np.array(column) for column in zip(*gaps, strict=True))
            found = found.join(searcher.round(site, _STARTS_PER_GAP, thorough=True, at=value))
        return np.array(sorted({int(searcher.case[curve.lane]) for curve in self._follow(found)}), dtype=int)

    def _gaps(self, site: int) -> list[float]:
        """A value in each gap beside a bifurcation that could start a branch on this face."""
        case, live = self.searcher.case[site], self.searcher.live[site]
        span = self.problems[case].varied
        marks = [
            point.value
            for point in self.points[case]
            if point.kind != "hopf"
            and not point.state[~live].any()
            and (live.all() or (point.state[live] == 0).sum() < 3)
        ]
        edges = np.array(sorted({span.low, span.high, *marks[:_MOST_GAPS]}))
        wide = np.diff(edges) > 1e-7 * np.abs(edges[1:])
        return (edges[:-1] + 0.45 * np.diff(edges))[wide].tolist() if marks else []

    def _follow(self, found: Found) -> list[Curve]:
        chart = self.chart
        curves = cover(chart, *chart.seeds(found), self.curves)
        self.curves += curves
        if not curves:
            return curves
        samples = sample(chart, curves, chart.growth_rates)
        zeros = locate(chart, samples, chart.growth_rates)
        points = classify(chart, samples, zeros)
        on_curve = groups(samples.curve[zeros.segment])
        for number, rows in groups(samples.curve).items():
            mine = on_curve.get(number, rows[:0])
            own_samples = Samples(*(column[rows[0] : rows[-1] + 1] for column in samples))
            own_zeros = Zeros(*(column[mine] for column in zeros))._replace(segment=zeros.segment[mine] - rows[0])
            self._record(curves[number], own_samples, own_zeros, [points[i] for i in mine])
        return curves

    def _record(self, curve: Curve, samples: Samples, zeros: Zeros, points: list[Point]) -> None:
        """Keep a branch and its points, and say what is amiss with it."""
        case, axis = self.chart.case[curve.lane], self.chart.axis.take(curve.lane)
        name, failures = self.problems[case].varied.name, self.searcher.failures[case]
        if len(samples.z) >= MOST_SAMPLES and tracer.FAILED not in curve.ends:
            failures.append(f"a branch winds too tightly to be resolved. {CONFINE}")
            return
        for point, genuine, q in zip(points, zeros.genuine, zeros.z[:, -1], strict=True):
            if genuine:
                self.points[case].append(point)
            elif not axis.is_at_an_end(q):  # where the equations may well be singular
                failures.append(
                    f"stability changes at {name} = {point.value:.9g} by a jump, which is no smooth bifurcation. "
                    "The equations have a pole or a corner there; scan each side apart."
                )
        leading = np.abs(samples.values[:, 0])
        if np.isfinite(leading).any() and not (leading > samples.noise[:, 0]).any():
            self.remarks[case].append("a branch is non-hyperbolic throughout, so it is not counted as stable")
        branch = assemble(self.chart, curve, samples, zeros, points)
        self.branches[case].append(branch)
        failures += [
            f"a branch could not be followed past {name} = {branch.values[side]:.9g}. Look for a singularity of the "
            "equations there, or narrow the range."
            for side in (0, -1)
            if branch.ends[side] == "failed"
        ]

    def result(self, case: int, axis: Axis) -> Scan:
        points = distinct(self.points[case], float(axis.scale), self.units[case])
        failures = tuple(dict.fromkeys(self.searcher.failures[case]))
        intervals = coexistence(self.problems[case].model, axis, self.branches[case], points, not failures)
        return Scan(intervals, points, self.branches[case], failures[:5], tuple(dict.fromkeys(self.remarks[case])))
