"""Tidy CSV: one header, one record a row, every digit, and no cell that a spreadsheet would run."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from switchsim.model.parser import NUMBER
from switchsim.report.formats.data import Data, study_data
from switchsim.study.commands import Study

_SCAN = (
    "record",
    "vary",
    "kind",
    "value",
    "from",
    "to",
    "behaviour",
    "present",
    "criticality",
    "period",
    "crossing_speed",
    "lyapunov_coefficient",
    "stable",
    "curve",
    "second_value",
)
_CLAIM = ("published", "computed", "verdict")
_NUMERIC = re.compile(f"[-+]?{NUMBER}")
Record = dict[Any, Any]
"""Keys are fixed column names, or ("parameter" | "state", name), so that a user's name cannot displace a column."""


def write(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        value = " ".join(str(_cell(entry)) for entry in value)
    if isinstance(value, str) and value.lstrip()[:1] in ("=", "+", "-", "@") and not _NUMERIC.fullmatch(value):
        return f"'{value}"
    return value


def render(study: Study, jacobian: bool = False, series: bool = True) -> str:
    """For `simulate`, the time series; or with `series` off, one row for each outcome."""
    states = list(dict.fromkeys(state for row in study.rows for state in row.case.problem.model.states))
    if study.command == "simulate" and series:
        return _series(study, states)
    cases = study_data(study, jacobian)["cases"]
    build = {"scan": _scan, "simulate": _outcome}.get(study.command, _equilibria)
    records = [
        {
            "case": case["name"],
            "version": label,
            **{("parameter", k): v for k, v in version["parameters"].items()},
            **record,
        }
        for case in cases
        for label, version in (("printed", case), ("corrected", case.get("corrected")))
        if version
        for record in (*build(version), *(_claims(case["claims"]) if version is case else ()))
    ]
    fixed = _SCAN if study.command == "scan" else ("record",)
    keys: list[Any] = ["case", "version", *(("parameter", name) for name in cases[0]["parameters"]), *fixed]
    keys += [("state", state) for state in states]
    keys += [key for record in records for key in record if key not in _CLAIM]
    keys = list(dict.fromkeys([*keys, *_CLAIM]))
    return write(_header(keys), (map(record.get, keys) for record in records))


def _header(keys: list[Any]) -> list[str]:
    taken = {key for key in keys if isinstance(key, str)}
    return [key if isinstance(key, str) else f"{key[0]}:{key[1]}" if key[1] in taken else key[1] for key in keys]


def _states(state: Data) -> Record:
    return {("state", name): value for name, value in state.items()}


def _claims(claims: list[Data]) -> Iterator[Record]:
    for claim in claims:
        for version, entry in (("printed", claim), ("corrected", claim["corrected"])):
            if entry:
                record = {"version": version, "record": "claim", "kind": entry["kind"], "subject": entry["subject"]}
                record |= {key: entry[key] for key in _CLAIM}
                if entry["kind"] == "interval" and isinstance((record["computed"] or [None])[0], float):
                    record["from"], record["to"] = record.pop("computed")
                yield record


def _equilibria(case: Data) -> Iterator[Record]:
    for point in case["equilibria"]:
        record = {
            "record": "equilibrium",
            **_states(point["state"]),
            "present": point["present"],
            "residual": point["residual"],
        }
        if "stable" in point:
            record |= {"stable": point["stable"], "type": point["type"]}
            for i, (real, imaginary) in enumerate(point["eigenvalues"], 1):
                record |= {f"eigenvalue{i}_re": real, f"eigenvalue{i}_im": imaginary}
            record |= {f"polynomial{i}": value for i, value in enumerate(point["polynomial"][1:], 1)}
            record |= {f"hurwitz{i}": value for i, value in enumerate(point["hurwitz"], 1)}
            for i, line in enumerate(point.get("jacobian", ()), 1):
                record |= {f"jacobian{i}_{j}": value for j, value in enumerate(line, 1)}
        yield record


def _scan(case: Data) -> Iterator[Record]:
    def record(name: str, entry: Data, **more: Any) -> Record:
        fields = {key: value for key, value in entry.items() if key in _SCAN}
        return {"record": name, "vary": case["vary"], **fields, **_states(entry.get("state", {})), **more}

    yield from (record("interval", interval) for interval in case["intervals"])
    yield from (record("point", point) for point in case["points"])
    for number, family in enumerate(case.get("cycles", ()), 1):
        for orbit in family["orbits"]:
            for side in ("min", "max"):
                yield record(f"cycle-{side}", {**orbit, "state": orbit[side]}, present=family["present"], curve=number)
    for number, curve in enumerate(case.get("curves", ()), 1):
        for value, second in zip(*curve["values"].values(), strict=True):
            yield record("curve", curve, curve=number, value=value, second_value=second)
    for point in case.get("special_points", ()):
        value, second = point["values"].values()
        yield record("special-point", point, value=value, second_value=second)


def _outcome(case: Data) -> Iterator[Record]:
    fields = {key: case.get(key) for key in ("behaviour", "present", "period", "lyapunov_exponent", "until")}
    yield {"record": "outcome", **_states(case["final"]), **fields}


def _series(study: Study, states: list[str]) -> str:
    def rows() -> Iterator[list[Any]]:
        for row in study.rows:
            for label, version in zip(("", " (corrected)"), row.versions, strict=False):
                series, own = version.result.series, version.problem.model.states
                for t, x in zip(series.t.tolist(), series.x.tolist(), strict=True) if series else ():
                    yield [row.case.name + label, t, *map(dict(zip(own, x, strict=True)).get, states)]

    return write(_header(["case", "t", *(("state", state) for state in states)]), rows())
