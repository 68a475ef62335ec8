"""The JSON and CSV of `sensitivity`."""

from __future__ import annotations

from collections.abc import Iterator

from switchsim.analysis.sensitivity.catalogue import OF_EQUILIBRIA, OF_POINTS, OF_REPRODUCTION
from switchsim.report.data.document import Data, state_data
from switchsim.report.data.records import STATE_COLUMNS, Kind, Record, Tidy, state_columns
from switchsim.study.run import Version

_COLUMNS = ("quantity", "value", "parameter", "index")


def sensitivity_fields(version: Version, details: bool) -> Data:
    model = version.problem.model
    found = [
        one
        for analysis in (OF_REPRODUCTION, OF_EQUILIBRIA, OF_POINTS)
        if analysis in version
        for one in version[analysis].found
    ]
    entries = [
        {"quantity": one.quantity, "value": one.value, "state": state_data(model, one.state), "indices": one.indices}
        for one in found
    ]
    return {"sensitivity": entries}


def _records(case: Data) -> Iterator[Record]:
    for one in case["sensitivity"]:
        for name, index in one["indices"].items():
            fields: Record = {"record": "index", "quantity": one["quantity"], "value": one["value"]}
            yield fields | {"parameter": name, "index": index} | state_columns(one["state"])


SENSITIVITY_CSV = Tidy(_records, lambda case: {}, {"indices": Kind(("index",), (*_COLUMNS, STATE_COLUMNS))}, _COLUMNS)
