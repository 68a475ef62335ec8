"""The choice between the two integrators, each imported only when it is chosen."""

from __future__ import annotations

from functools import lru_cache
from importlib.util import find_spec

from switchsim.analysis.trajectories.interface import Integrator
from switchsim.model.logarithmic import integrable
from switchsim.model.system import Model


def has_taylor() -> bool:
    return find_spec("heyoka") is not None


@lru_cache(maxsize=16)
def integrator_for(model: Model, tolerance: float, taylor: bool, brief: bool) -> Integrator:
    if taylor:
        from switchsim.analysis.trajectories.taylor import Taylor

        return Taylor(integrable(model), tolerance, brief)
    from switchsim.analysis.trajectories.lsoda import Lsoda

    return Lsoda(integrable(model), tolerance)
