"""What an analysis is asked: plain, picklable descriptions of one case."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from switchsim.model.scales import natural_scales
from switchsim.model.symbolic import Array
from switchsim.model.system import Model


class Span(NamedTuple):
    """A parameter and the range it is varied over."""

    name: str
    low: float
    high: float


class Search(NamedTuple):
    """`bounds` confine the named states; `effort` multiplies the number of starting points."""

    bounds: tuple[Span, ...] = ()
    effort: float = 1.0


class Run(NamedTuple):
    """A simulation. Without `start` it begins beside an equilibrium; without `until` it goes on until it settles."""

    start: tuple[float, ...] | None = None
    until: float | None = None
    perturbation: float = 0.01
    floor: float = 1e-30
    tolerance: float = 1e-13
    samples: int = 2001


class Problem(NamedTuple):
    """`values` are the parameters in the model's order. `span` and `second` are the varied ones, if any."""

    model: Model
    values: tuple[float, ...]
    search: Search = Search()
    span: Span | None = None
    second: Span | None = None
    run: Run = Run()
    doublings: int = 3
    precision: float = 1e-4

    @property
    def varied(self) -> Span:
        assert self.span is not None
        return self.span

    def natural_sizes(self) -> Array:
        return natural_scales(self.model, np.array([self.values]))[0]

    def at(self, name: str, value: float) -> Problem:
        index = self.model.parameters.index(name)
        return self._replace(values=(*self.values[:index], float(value), *self.values[index + 1 :]))
