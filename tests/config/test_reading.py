import codecs
import re

import pytest
from helpers import TEMPLATE, on_text, values

import switchsim
from switchsim.config.loader import load

CLEAN = """\
title: Café
model:
  equations:
    x: r*x*(1 - x/K) - x*y/(1 + x)
    y: 0.5*x*y/(1 + x) - m*y
parameters: {r: 1, K: 2, m: 0.25}
scan: {vary: K, range: [0.5, 5]}
published: {bifurcations: [1.000, 3.000]}
"""


def renamed(**names):
    text = CLEAN
    for old, new in names.items():
        text = re.sub(rf"\b{old}\b", new, text)
    return text


VARIANTS = {
    "bom": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows": CLEAN.replace("\n", "\r\n").replace("*y", "·y").encode("cp1252"),
    "numbers": CLEAN.replace("m: 0.25", "m: 1/4").replace("r: 1", 'r: "1e0"').replace("[0.5, 5]", "[.5,'5']"),
    "derived": CLEAN.replace("m: 0.25", "m: quarter*r, quarter: r/4"),
    "pasted": CLEAN.replace("r*x*(1 - x/K)", "r × x − r·x²/K").replace("    y:", "\u00a0\u00a0\u00a0\u00a0y:"),
    "greek": renamed(m="μ₁").replace("μ₁: 0.25", "mu1: 0.25"),
    "keys": CLEAN.replace("    x:", "    dx/dt:").replace("    y:", "    y':"),
    "reserved": renamed(x="I", y="NO", r="on", m="lambda", K="E"),
    "more reserved": renamed(x="S", y="N", r="gamma", m="null_", K="yes"),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_file_as_people_type_it(name):
    result = on_text(switchsim.scan, VARIANTS[name])
    assert result.to_dict()["title"] == "Café"
    assert values(result.cases[0]) == pytest.approx([1, 3], rel=1e-12)
    assert [(claim["published"], claim["verdict"]) for claim in result.cases[0]["claims"]] == [
        ("1.000", "match"),
        ("3.000", "match"),
    ]


def test_a_parameter_defined_from_the_varied_one_varies_with_it():
    text = CLEAN.replace("K: 2", "K: 2*half, half: 1").replace(
        "vary: K, range: [0.5, 5]", "vary: half, range: [0.1, 5]"
    )
    assert values(on_text(switchsim.scan, text).cases[0]) == pytest.approx([0.5, 1.5])


def test_nested_cases_grids_and_overrides():
    text = (
        CLEAN
        + "cases:\n- name: A\n  set: {r: 2}\n  cases: [{name: a}, {name: b, set: {r: 3}}]\n"
        + "- grid: {m: [0.1, 0.2], r: {from: 1, to: 2, count: 2}}"
    )
    cases = on_text(load, text).cases
    assert [case.name for case in cases] == ["a", "b", "m=0.1, r=1", "m=0.1, r=2", "m=0.2, r=1", "m=0.2, r=2"]
    assert [case.values["r"] for case in cases] == [2, 3, 1, 2, 1, 2]
    chosen = on_text(switchsim.equilibrium, text, case="A", set={"r": "m*2"}).cases
    assert [(case["name"], case["parameters"]["r"]) for case in chosen] == [("a", 0.5), ("b", 0.5)]


def test_a_model_file_beside_the_config(tmp_path):
    (tmp_path / "mine.yaml").write_text("equations: {x: a - x}")
    (tmp_path / "c.yaml").write_text("model: mine.yaml\nparameters: {a: 3}")
    assert switchsim.equilibrium(tmp_path / "c.yaml").cases[0]["equilibria"][0]["state"] == {"x": pytest.approx(3)}


def test_an_unused_parameter_is_a_warning():
    (warning,) = on_text(load, CLEAN.replace("r: 1", "r: 1, spare: 2")).warnings
    assert "line 6" in warning and "'spare'" in warning
    assert not on_text(load, TEMPLATE).warnings
