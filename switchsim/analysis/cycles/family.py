"""Turn the cycles of a walk into a family: in the model's own units, with its stability."""

from __future__ import annotations

import numpy as np

from switchsim.analysis.branches.intervals import segment_stability, stretches
from switchsim.analysis.cycles.events import Event, growth
from switchsim.analysis.cycles.orbit import Frame
from switchsim.analysis.cycles.results import End, Family
from switchsim.analysis.cycles.walker import Cycle

_NEGLIGIBLE = 1e-4  # in q: a stretch of unreliable cycles this narrow, as beside a homoclinic orbit, is not set apart


def assemble(frame: Frame, cycles: list[Cycle], found: list[Event], ends: tuple[End, End], doublings: int) -> Family:
    assert frame.axis is not None
    rows, cuts = [cycles[0], *cycles, cycles[-1]], [False] * (len(cycles) + 2)
    for event in found[::-1]:
        rows.insert(event.segment + 2, event.cycle)
        cuts.insert(event.segment + 2, event.test == 0)
    leading, noise = (column[:, 0] for column in growth(rows))
    reliable = np.array([cycle.floquet.reliable for cycle in rows])
    q = np.array([cycle.orbit.q for cycle in rows])
    stability = segment_stability(np.where(reliable, leading, np.nan), noise, np.array(cuts))
    for part, trusted in stretches(reliable[1:] | reliable[:-1]):
        if not trusted and np.ptp(q[part]) > _NEGLIGIBLE:
            stability[part.start : part.stop - 1] = "undecided"
    values = frame.axis.value(q)
    values[[0, -1]] = np.clip([ends[0].value, ends[1].value], frame.axis.low, frame.axis.high)
    extremes = frame.decode(np.array([cycle.orbit.extremes() for cycle in rows]))
    return Family(
        values,
        np.array([cycle.orbit.period for cycle in rows]),
        extremes[:, 0],
        extremes[:, 1],
        np.array([cycle.floquet.multipliers for cycle in rows], dtype=complex),
        np.array([cycle.floquet.error for cycle in rows]),
        stability,
        reliable,
        ends,
        doublings,
    )
