"""Results as plain dicts and lists: the JSON contract. Fields may be added here, but never renamed or removed."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from switchsim.analysis.branches.intervals import species, stretches
from switchsim.analysis.branches.results import Interval, Point, Scan
from switchsim.analysis.equilibria.census import Census
from switchsim.analysis.equilibria.hurwitz import routh_hurwitz
from switchsim.analysis.problem import Problem
from switchsim.analysis.trajectories.outcome import Simulation
from switchsim.claims.verdicts import VERDICTS, Claim
from switchsim.model.symbolic import Array
from switchsim.model.system import Model
from switchsim.study.commands import Computed, Row, Study
from switchsim.version import __version__

if TYPE_CHECKING:
    from switchsim.analysis.cycles.results import Family
    from switchsim.analysis.plane.results import Plane

Data = dict[str, Any]


def finite(value: Any) -> Any:
    """JSON has no NaN or infinity, so they become null."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: finite(entry) for key, entry in value.items()}
    return [finite(entry) for entry in value] if isinstance(value, list | tuple) else value


def tally(claims: Sequence[Claim]) -> dict[str, int]:
    counts = Counter(claim.verdict for claim in claims)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def study_data(study: Study, jacobian: bool = False) -> Data:
    config = study.config
    return {
        "switchsim": __version__,
        "command": study.command,
        "title": config.title,
        "source": config.source or None,
        "cases": [finite(_case(study.command, row, jacobian)) for row in study.rows],
        "verdicts": tally(study.claims),
    }


def _case(command: str, row: Row, jacobian: bool) -> Data:
    case = row.case
    data = {"name": case.name, **_version(command, case.follow, row.printed, jacobian)}
    data["claims"] = [_claim(claim) for claim in row.claims]
    if row.corrected:
        data["corrected"] = _version(command, case.follow, row.corrected, jacobian)
    data["errata"], data["notes"] = [erratum.reason for erratum in case.errata], list(case.notes)
    return data


def _version(command: str, follow: str, computed: Computed, jacobian: bool) -> Data:
    problem, result = computed.problem, computed.result
    data = {"parameters": dict(zip(problem.model.parameters, problem.values, strict=True))}
    if command == "scan":
        fields = _scan(problem, follow, result)
    elif command == "simulate":
        fields = _simulation(problem, result)
    else:
        fields = _census(problem.model, result, command == "stability", jacobian)
    structure = computed.structure
    if structure.totals:
        data["totals"] = dict(structure.totals)
    if structure.angles:
        data["angles"] = dict(structure.angles)
    return {
        **data,
        **fields,
        "remarks": list(result.remarks),
        "complete": not computed.failures,
        "failures": list(computed.failures),
    }


def _claim(claim: Claim) -> Data:
    statement = claim.statement
    data = {"kind": statement.kind, "subject": statement.subject or None, "published": statement.text}
    data |= {"computed": claim.computed, "verdict": claim.verdict}
    extras = {
        "units": claim.units,
        "remark": claim.remark or None,
        "corrected": claim.corrected and _claim(claim.corrected),
    }
    return data | extras


def _state(model: Model, x: Array) -> dict[str, float]:
    return dict(zip(model.states, x.tolist(), strict=True))


def _pairs(values: Array) -> list[list[float]]:
    return [[value.real + 0.0, value.imag + 0.0] for value in values.astype(complex).tolist()]


def _census(model: Model, census: Census, stability: bool, jacobian: bool) -> Data:
    entries = []
    for point in census.equilibria:
        entry = {
            "state": _state(model, point.state),
            "present": species(model, point.state[None]),
            "residual": point.residual,
        }
        if stability:
            polynomial, determinants = routh_hurwitz(point.eigenvalues)
            entry |= {"stable": point.stable, "verdict": point.verdict, "type": point.type}
            entry |= {"eigenvalues": _pairs(point.eigenvalues), "polynomial": polynomial, "hurwitz": determinants}
            entry |= {"jacobian": point.jacobian.tolist()} if jacobian else {}
        entries.append(entry)
    return {"equilibria": entries}


def _simulation(problem: Problem, run: Simulation) -> Data:
    model, outcome = problem.model, run.outcome
    data: Data = {
        "behaviour": outcome.behaviour or None,
        "present": model.named(outcome.present),
    }
    data |= {"final": _state(model, run.final), "start": _state(model, run.start), "until": float(run.until)}
    if outcome.period is not None:
        data["period"] = outcome.period
    if outcome.ranges is not None:
        data["ranges"] = _state(model, outcome.ranges.T)
    if outcome.equilibrium is not None:
        data["equilibrium"] = _state(model, outcome.equilibrium)
    if outcome.lyapunov is not None:
        data["lyapunov_exponent"] = outcome.lyapunov
    data |= {"evidence": outcome.evidence, "judged_at": float(run.judged_at), "floor": problem.run.floor}
    return data | {
        "lost": {model.states[i]: time for i, time in run.lost.items()},
        "integrator": run.integrator,
        "tolerance": run.tolerance,
    }


def _scan(problem: Problem, follow: str, scan: Scan) -> Data:
    model, span = problem.model, problem.varied
    data: Data = {"vary": span.name, "range": [span.low, span.high], "follow": follow}
    data["intervals"] = [_interval(interval, follow) for interval in scan.intervals]
    data["points"] = [_point(model, point) for point in scan.points]
    if follow == "attractors":
        data["cycles"] = [_family(model, family) for family in scan.families]
    if scan.plane and problem.second:
        data["second"] = {"vary": problem.second.name, "range": problem.second[1:]}
        data |= _plane(model, (span.name, problem.second.name), scan.plane)
    return data


def _interval(interval: Interval, follow: str) -> Data:
    data: Data = {
        "from": interval.low,
        "to": interval.high,
        "behaviour": interval.behaviour,
        "present": interval.present,
    }
    if follow != "equilibria":
        data["uncertainty"] = interval.uncertainty
    if follow == "trajectory":
        data["locally_stable"] = interval.locally_stable
    return data


def _point(model: Model, point: Point) -> Data:
    data = {
        "kind": point.kind,
        "value": point.value,
        "state": _state(model, point.state),
        "criticality": point.criticality,
    }
    extras = {"period": point.period, "crossing_speed": point.crossing_speed, "lyapunov_coefficient": point.lyapunov}
    return data | {key: value for key, value in extras.items() if value is not None}


def _family(model: Model, family: Family) -> Data:
    orbits = [
        {
            "value": float(family.values[i]),
            "period": float(family.periods[i]),
            "min": _state(model, family.minima[i]),
            "max": _state(model, family.maxima[i]),
            "multipliers": _pairs(family.multipliers[i]),
            "multiplier_error": float(family.errors[i]),
            "stable": bool(family.stable[i - 1 : i + 1].all()) if family.reliable[i] else None,
        }
        for i in range(1, len(family.values) - 1)
    ]
    return {
        "present": species(model, family.maxima),
        "doublings": family.doublings,
        "ends": [{"reason": end.reason, "value": end.value} for end in family.ends],
        "stable": [
            [float(f(family.values[part])) for f in (min, max)]
            for part, attracts in stretches(family.stable)
            if attracts
        ],
        "orbits": orbits,
    }


def _plane(model: Model, names: tuple[str, str], plane: Plane) -> Data:
    curves = [
        {"kind": curve.kind, "present": curve.present, "values": dict(zip(names, curve.values.T.tolist(), strict=True))}
        for curve in plane.curves
    ]
    points = [
        {
            "kind": point.kind,
            "values": dict(zip(names, point.values.tolist(), strict=True)),
            "state": _state(model, point.state),
        }
        for point in plane.points
    ]
    return {
        "curves": curves,
        "special_points": points,
        "stable_region": [{"at": at, "intervals": parts} for at, parts in plane.stable],
    }
