"""Configs of format 1, frozen as they were released, and the fields that programs could then rely on."""

import pytest
from helpers import ROOT

import switchsim

FROZEN = ROOT / "tests/data/format1"
CASE = "name parameters complete failures errata notes claims"
SCAN = "vary range follow remarks intervals points"
RUN = "behaviour present evidence start until final judged_at floor lost integrator"


@pytest.mark.parametrize(
    ("command", "name", "fields", "verdicts"),
    [  # the counts are those of the report that was released with them
        ("scan", "template", SCAN, {"match": 5}),
        ("scan", "braza2008_table", f"{SCAN} cycles", {"match": 3}),
        ("scan", "bhatt1999_table2", SCAN, {"explained": 8}),
        ("simulate", "naji_figures", RUN, {"match": 17, "close": 1, "explained": 1, "differs": 4}),
    ],
)
def test_a_released_config_opens_whole(command, name, fields, verdicts):
    document = getattr(switchsim, command)(FROZEN / f"{name}.yaml").to_dict()
    assert {word: count for word, count in document["verdicts"].items() if count} == verdicts
    assert document["cases"][0].keys() >= {*CASE.split(), *fields.split()}


def test_the_columns_of_a_scan():
    header = switchsim.scan(FROZEN / "template.yaml").render("csv").partition("\n")[0]
    assert header == (
        "case,version,r,K,a,h,e,m,record,vary,kind,value,from,to,behaviour,present,criticality,period,crossing_speed,"
        "lyapunov_coefficient,stable,curve,second_value,x,y,subject,published,computed,verdict"
    )
