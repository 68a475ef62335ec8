"""The commands as Python functions, for scripts and notebooks."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from switchsim.config.loader import load
from switchsim.config.overrides import Overrides
from switchsim.config.source import bundled_names
from switchsim.diagnosis import search
from switchsim.errors import InputError
from switchsim.report import files
from switchsim.report.diagnosis import diagnosis_data, render_diagnosis
from switchsim.report.formats.data import study_data
from switchsim.report.render import Style, render
from switchsim.study.commands import Study, run_study
from switchsim.study.workers import workers

Where = str | os.PathLike[str]
Values = Mapping[str, float | str]
Cases = str | int | Sequence[str | int]
Format = Literal["table", "csv", "json", "markdown", "latex"]


class Result:
    """What a command found. It prints as the command's table, and shows as Markdown in a notebook."""

    def __init__(self, found: Study | search.Diagnosis, details: bool = False) -> None:
        self._found, self._details = found, details

    def to_dict(self) -> dict[str, Any]:
        """The same as the command's JSON."""
        return study_data(self._found, self._details) if isinstance(self._found, Study) else diagnosis_data(self._found)

    @property
    def cases(self) -> list[dict[str, Any]]:
        return self.to_dict().get("cases", [])

    @property
    def failures(self) -> list[str]:
        """Why the result is incomplete or undecided. The command would then exit with 1."""
        return self._found.failures

    def render(self, format: Format = "table", width: int = 80) -> str:
        if format not in files.FORMATS.values():
            raise InputError(f"unknown format '{format}'", f"Choose from {', '.join(files.FORMATS.values())}.")
        style = Style(format, width, details=self._details)
        return render(self._found, style) if isinstance(self._found, Study) else render_diagnosis(self._found, style)

    def plot(self, path: Where) -> None:
        """Write the figure as PNG, SVG or PDF."""
        from switchsim.report.figures.choose import plot

        if not isinstance(self._found, Study):
            raise InputError("a diagnosis has no figure", "Plot the result of `scan` instead.")
        files.replace(Path(path), plot(self._found, files.figure_format(Path(path))))

    def __repr__(self) -> str:
        return self.render()

    def _repr_markdown_(self) -> str:
        return self.render("markdown")


def _overrides(values: Values | None, case: Cases, **settings: object) -> Overrides:
    return Overrides(values or {}, [case] if isinstance(case, str | int) else case, settings)


def _study(command: str, config: Where, overrides: Overrides, jobs: int, details: bool = False) -> Result:
    loaded = load(config, overrides, scanning=command == "scan")
    with workers(jobs) as pool:
        return Result(run_study(command, loaded, pool, series=command == "simulate"), details)


def equilibrium(config: Where, *, set: Values | None = None, case: Cases = (), jobs: int = 1) -> Result:
    """Every equilibrium of each case. `config` is a path or the name of a bundled config."""
    return _study("equilibrium", config, _overrides(set, case), jobs)


def stability(
    config: Where, *, set: Values | None = None, case: Cases = (), jacobian: bool = False, jobs: int = 1
) -> Result:
    """Eigenvalues, Routh-Hurwitz terms and the verdict at each equilibrium."""
    return _study("stability", config, _overrides(set, case), jobs, jacobian)


def scan(
    config: Where,
    *,
    set: Values | None = None,
    case: Cases = (),
    vary: str | None = None,
    range: tuple[float, float] | None = None,
    follow: Literal["equilibria", "attractors", "trajectory"] | None = None,
    jobs: int = 1,
) -> Result:
    """Intervals and bifurcation points along a parameter, beside the published ones."""
    return _study("scan", config, _overrides(set, case, vary=vary, range=range, follow=follow), jobs)


def simulate(
    config: Where,
    *,
    set: Values | None = None,
    case: Cases = (),
    start: Values | None = None,
    until: float | None = None,
    samples: int | None = None,
    tolerance: float | None = None,
    floor: float | None = None,
    outcome: bool = True,
    jobs: int = 1,
) -> Result:
    """Trajectories, and what they settle to. `render("csv")` gives the time series.

    Without `outcome`, each run stops at its end time and is not judged.
    """
    overrides = _overrides(set, case, start=start, until=until, samples=samples, tolerance=tolerance, floor=floor)
    return _study("simulate", config, overrides._replace(outcome=outcome), jobs)


def diagnose(
    config: Where, *, values_from: Sequence[Where] = (), set: Values | None = None, case: Cases = (), jobs: int = 1
) -> Result:
    """The likely misprint behind values that do not reproduce."""
    donors = [values_from] if isinstance(values_from, str | os.PathLike) else values_from
    with workers(jobs) as pool:
        return Result(search.diagnose(load(config, _overrides(set, case)), [load(name) for name in donors], pool))


def reproduce(*configs: Where, output: Where = "outputs", jobs: int = 1) -> list[str]:
    """Write the report for `configs`, by default the bundled ones. Returns why it is incomplete, if it is."""
    from switchsim.report.dossier.build import build_report

    with workers(jobs) as pool:
        return build_report([load(name) for name in configs or bundled_names()], Path(output), pool).failures
