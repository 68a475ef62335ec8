"""Run a case from its start until it can be said what it settles to."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from switchsim.analysis.batch import quietly, scatter
from switchsim.analysis.equilibria.census import take_census
from switchsim.analysis.failure import Failure
from switchsim.analysis.problem import Problem
from switchsim.analysis.structure.angles import wrapped
from switchsim.analysis.trajectories.classify import classify_run, is_growing, undecided
from switchsim.analysis.trajectories.integrator import TIGHTEST
from switchsim.analysis.trajectories.outcome import Outcome, Simulation, no_simulation
from switchsim.analysis.trajectories.series import record
from switchsim.analysis.trajectories.trajectory import Trajectory
from switchsim.model.symbolic import Array

_FIRST_LOOK = 600  # timescales of the fastest process
_LOOK_AHEAD = 8  # times `until`, at most, for an outcome that is not plain by then
_REVIVED = 1e6  # times the floor
_DOUBLINGS = 250
_WORK_TO_UNTIL = 4_000_000  # steps


class Patience(NamedTuple):
    """The steps that may be spent on reaching a verdict, and the oscillations behind a Lyapunov exponent."""

    work: int
    exponent_over: int


FULL = Patience(1_000_000, 2000)
SCANNING = Patience(200_000, 300)
PROBING = Patience(12_000, 0)


@quietly
def simulate(problems: Sequence[Problem]) -> list[Simulation]:
    return [
        no_simulation(len(problem.model.states), start) if isinstance(start, str) else _simulate(problem, start)
        for problem, start in zip(problems, starting_points(problems), strict=True)
    ]


def _simulate(problem: Problem, start: Array) -> Simulation:
    """Without an end time, a run that comes to rest is continued until it has arrived."""
    natural, until, recorded = problem.natural_sizes(), problem.run.until, None
    run = Trajectory(problem, start, natural)
    if until is None:
        outcome = settle(run, FULL)
        if outcome.decay:
            run.advance_to(run.t + _time_to_arrive(run, outcome), run.work + FULL.work // 4)
        until, final = run.t or run.timescale, run.states(run.y)
        tolerance = run.method.tolerance
        if problem.run.recorded:
            recorded = record(Trajectory(problem, start, natural), until, 2 * _WORK_TO_UNTIL)
    else:
        if problem.run.recorded:
            recorded = record(run, until, _WORK_TO_UNTIL)
        run.advance_to(until, _WORK_TO_UNTIL)
        until, final = until if run.ended == "extinct" else run.t, run.states(run.y)
        tolerance = run.method.tolerance
        outcome = settle(run, FULL) if problem.run.classified else _unclassified(run)
    failures = [Failure(f"undecided: {outcome.evidence}", "attractors")] if outcome.behaviour == "undecided" else []
    remarks = [_driven(run)] if run.driven and not failures else []
    if not problem.run.classified and (run.driven or until != problem.run.until):
        failures, remarks = [Failure(outcome.evidence)], []
    if tolerance > max(problem.run.tolerance, TIGHTEST):
        remarks.append(f"rounding error in the rates allowed a tolerance of {tolerance:.0e} only")
    if outcome.equilibrium is not None:
        outcome = outcome._replace(equilibrium=wrapped(outcome.equilibrium, problem.model.periods))
    if floorless := _without_floor(run, outcome):
        present = problem.model.named(floorless.present)
        remarks.append(f"this outcome rests on the floor. {floorless_text(floorless.behaviour, present)}")
    simulation = Simulation(
        outcome._replace(cycle=None),
        run.start,
        final,
        until,
        run.t,
        dict(run.lost),
        run.method.name,
        tolerance,
        recorded,
        tuple(failures),
        tuple(remarks),
        bool(run.driven),
        floorless=floorless,
    )
    if not problem.run.lyapunov:
        return simulation
    from switchsim.analysis.trajectories.spectrum import lyapunov_spectrum

    spectrum = lyapunov_spectrum(run, outcome)
    text = ", ".join(f"{value:.3g}" for value in spectrum or ())
    remark = f"the Lyapunov exponents are {text}" if text else "no Lyapunov spectrum could be measured for this run"
    return simulation._replace(spectrum=spectrum, remarks=(*remarks, remark))


def _without_floor(run: Trajectory, outcome: Outcome) -> Outcome | None:
    """What the equations alone lead to, if a species came back there that was lost here, and the outcome differs."""
    problem = run.problem
    if not (run.lost and problem.run.floor and problem.run.classified) or run.driven:
        return None
    free = Trajectory(problem.without_floor(), run.start, run.natural)
    revived = np.zeros(len(run.start), dtype=bool)

    def watch(t: Array, x: Array, _: Array) -> None:
        for species, time in run.lost.items():
            revived[species] |= (x[t > time, species] > _REVIVED * problem.run.floor).any()

    free.watcher = watch
    other = settle(free, SCANNING)
    same = other.behaviour == outcome.behaviour and np.array_equal(other.present, outcome.present)
    return other._replace(cycle=None) if revived.any() and not same else None


def floorless_text(behaviour: str, present: tuple[str, ...]) -> str:
    if behaviour == "undecided":
        return "With a floor of 0, lost species come back, and the run does not settle"
    return f"With a floor of 0, the run is {behaviour}, with {' '.join(present) or 'no species'}"


def _unclassified(run: Trajectory) -> Outcome:
    why = {
        "unbounded": f"a state blew up at t = {run.t:.9g}, before `until`.",
        "stalled": f"the integrator stalled at t = {run.t:.9g}. Look for a singularity there.",
        "budget": f"the budget of {_WORK_TO_UNTIL:,} steps ran out at t = {run.t:.6g}. Lower `until`.",
    }
    return Outcome("", run.alive, why.get(run.ended) or (_driven(run) if run.driven else ""))


def _driven(run: Trajectory) -> str:
    state, time = min(run.driven.items(), key=lambda pair: pair[1])
    return (
        f"the equations drive {run.problem.model.states[state]} below zero at t = {time:.6g}, and it was held at zero "
        "from then on. Give the model `domain: real` to follow it."
    )


def settle(run: Trajectory, patience: Patience) -> Outcome:
    """Double the length of the run until the verdict is in, or patience or the look-ahead runs out."""
    outcome = _run_to_verdict(run, patience)
    if run.driven and outcome.behaviour != "extinct":  # what the others do beside a clamped state solves no equations
        return undecided(run, _driven(run))
    return outcome


def _run_to_verdict(run: Trajectory, patience: Patience) -> Outcome:
    until = run.problem.run.until
    run.advance_to(until or _FIRST_LOOK * run.timescale, _WORK_TO_UNTIL if until else patience.work)
    if until and run.ended == "budget":
        return undecided(run, f"the budget of {_WORK_TO_UNTIL:,} steps ran out at t = {run.t:.6g}. Lower `until`.")
    budget = run.work + patience.work
    for _ in range(_DOUBLINGS):
        outcome = classify_run(run, patience.exponent_over)
        if outcome.behaviour != "undecided" or run.ended:
            break
        if until and run.t >= _LOOK_AHEAD * until and not is_growing(run):
            break
        run.advance_to(2 * run.t, budget)
    if outcome.behaviour == "undecided" and run.ended == "budget" and not until:
        why = f"it had not settled when the budget of steps ran out at t = {run.t:.6g}."
        return undecided(run, f"{why} It may be at a bifurcation: see `scan`, or give a longer `until`.")
    return outcome


def _time_to_arrive(run: Trajectory, outcome: Outcome) -> float:
    assert outcome.equilibrium is not None and outcome.decay is not None
    size = np.where(outcome.equilibrium == 0, run.natural, np.abs(outcome.equilibrium))
    distance = np.abs((run.states(run.window()[1]) - outcome.equilibrium) / size).max()
    return float(max(np.log(distance / 1e-8), 0.0) / -outcome.decay)


def starting_points(problems: Sequence[Problem]) -> list[Array | str]:
    """The given start, or else the equilibrium with most species, each state moved by the stated fraction; or why
    there is neither."""
    wanting = [problem for problem in problems if problem.run.start is None]
    censuses = iter(take_census(wanting) if wanting else ())
    starts: list[Array | str] = []
    for problem in problems:
        if problem.run.start is not None:
            starts.append(np.array(problem.run.start))
            continue
        equilibria = next(censuses).equilibria
        if not equilibria:
            why = "no equilibrium was found to start beside. Give `simulate: {start: ...}` or --start."
            starts.append(problem.obstacle or why)
            continue
        state = max(equilibria, key=lambda point: (np.count_nonzero(point.state), point.stable)).state
        natural = problem.natural_sizes()
        # Unequal shifts, so that the start lies in no plane of symmetry.
        shift = problem.run.perturbation * np.r_[1.0, 0.5 + 0.5 * scatter(np.array(0), len(state))[1:]]
        starts.append(state + shift * np.where(state == 0, natural, state))
    return starts
