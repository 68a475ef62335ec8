"""Run a case from its start until it can be said what it settles to."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from switchsim.analysis.batch import quietly, scatter
from switchsim.analysis.equilibria.census import take_census
from switchsim.analysis.problem import Problem
from switchsim.analysis.trajectories.flight import Flight
from switchsim.analysis.trajectories.judge import is_growing, judge, undecided
from switchsim.analysis.trajectories.outcome import Outcome, Simulation, no_simulation
from switchsim.analysis.trajectories.series import record
from switchsim.model.symbolic import Array

_FIRST_LOOK = 600  # timescales of the fastest process
_LOOK_AHEAD = 8  # times `until`, at most, for an outcome that is not plain by then
_DOUBLINGS = 250
_WORK_TO_UNTIL = 4_000_000  # steps


class Patience(NamedTuple):
    """The steps that may be spent on reaching a verdict, and the oscillations behind a Lyapunov exponent."""

    work: int
    exponent_over: int


FULL, SCANNING, PROBING = Patience(1_000_000, 2000), Patience(200_000, 300), Patience(12_000, 0)


@quietly
def simulate(problems: Sequence[Problem], series: bool = False) -> list[Simulation]:
    """Without an end time, a run that comes to rest is continued until it has arrived."""
    simulations = []
    for problem, start in zip(problems, starting_points(problems), strict=True):
        natural = problem.natural_sizes()
        if start is None:
            why = "no equilibrium was found to start beside. Give `simulate: {start: ...}` or --start."
            simulations.append(no_simulation(len(natural), why))
            continue
        flight = Flight(problem, start, natural)
        until = problem.run.until
        if until is None:
            outcome = settle(flight, FULL)
            if outcome.decay:
                flight.fly(flight.t + _time_to_arrive(flight, outcome), flight.work + FULL.work // 4)
            until, final = flight.t or flight.timescale, flight.states(flight.y)
        else:
            flight.fly(until, _WORK_TO_UNTIL)
            until, final = until if flight.ended == "extinct" else flight.t, flight.states(flight.y)
            outcome = settle(flight, FULL)
        recorded = record(Flight(problem, start, natural), start, until, 2 * _WORK_TO_UNTIL) if series else None
        outcome = outcome._replace(cycle=None)
        simulations.append(
            Simulation(outcome, start, final, until, flight.t, flight.lost, flight.integrator.name, recorded)
        )
    return simulations


def settle(flight: Flight, patience: Patience) -> Outcome:
    """Double the length of the run until the verdict is in, or patience or the look-ahead runs out."""
    until = flight.problem.run.until
    flight.fly(until or _FIRST_LOOK * flight.timescale, _WORK_TO_UNTIL if until else patience.work)
    if until and flight.ended == "budget":
        return undecided(
            flight, f"the budget of {_WORK_TO_UNTIL:,} steps ran out at t = {flight.t:.6g}. Lower `until`."
        )
    budget = flight.work + patience.work
    for _ in range(_DOUBLINGS):
        outcome = judge(flight, patience.exponent_over)
        if outcome.behaviour != "undecided" or flight.ended:
            break
        if until and flight.t >= _LOOK_AHEAD * until and not is_growing(flight):
            break
        flight.fly(2 * flight.t, budget)
    if outcome.behaviour == "undecided" and flight.ended == "budget" and not until:
        why = f"it had not settled when the budget of steps ran out at t = {flight.t:.6g}."
        return undecided(flight, f"{why} It may be at a bifurcation: see `scan`, or give a longer `until`.")
    return outcome


def _time_to_arrive(flight: Flight, outcome: Outcome) -> float:
    assert outcome.equilibrium is not None and outcome.decay is not None
    size = np.where(outcome.equilibrium == 0, flight.natural, np.abs(outcome.equilibrium))
    distance = np.abs((flight.states(flight.window()[1]) - outcome.equilibrium) / size).max()
    return float(max(np.log(distance / 1e-8), 0.0) / -outcome.decay)


def starting_points(problems: Sequence[Problem]) -> list[Array | None]:
    """The given start, or else the equilibrium with most species, each state moved by the stated fraction."""
    wanting = [problem for problem in problems if problem.run.start is None]
    censuses = iter(take_census(wanting) if wanting else ())
    starts: list[Array | None] = []
    for problem in problems:
        if problem.run.start is not None:
            starts.append(np.array(problem.run.start))
            continue
        equilibria = next(censuses).equilibria
        if not equilibria:
            starts.append(None)
            continue
        state = max(equilibria, key=lambda point: (np.count_nonzero(point.state), point.stable)).state
        natural = problem.natural_sizes()
        # Unequal shifts, so that the start lies in no plane of symmetry.
        shift = problem.run.perturbation * np.r_[1.0, 0.5 + 0.5 * scatter(np.array(0), len(state))[1:]]
        starts.append(state + shift * np.where(state == 0, natural, state))
    return starts
