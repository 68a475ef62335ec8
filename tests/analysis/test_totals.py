"""Models that conserve something. Every expected value is a closed form."""

import math

import pytest
from helpers import behaviours, document, edges, on_text, points, simulate, stability, values

import switchsim

SIRS = {"S": "w*R - b*S*I", "I": "b*S*I - g*I", "R": "g*I - w*R"}
# The predator and prey of the helpers, living on a closed pool n that is so deep that it does not limit them.
POOL = {"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "0.5*x*y/(1 + x) - 0.25*y"}
POOL["n"] = f"-({POOL['x']}) - ({POOL['y']})"


def scan(equations, parameters, vary, span, follow="equilibria", second=None, **sections):
    settings = {"vary": vary, "range": span, "follow": follow} | ({"second": second} if second else {})
    return on_text(switchsim.scan, document(equations, parameters, scan=settings, **sections)).cases[0]


def test_the_structural_zero_is_left_out():
    case = stability(SIRS, {"b": 2, "g": 1, "w": 0.5}, totals={"S + I + R": 2})
    endemic, free = case["equilibria"]
    assert list(endemic["state"].values()) == pytest.approx([0.5, 0.5, 1]) and endemic["stable"]
    assert endemic["polynomial"] == pytest.approx([1, 1.5, 1.5]) and len(endemic["jacobian"]) == 3
    assert free["eigenvalues"] == [pytest.approx([3, 0]), pytest.approx([-0.5, 0])]
    assert case["totals"] == {"S + I + R": 2} and case["complete"]


def test_laws_are_named_as_simple_sums_and_a_minute_state_keeps_its_digits():
    binding = {"C": "k*E*S - C", "E": "C - k*E*S", "S": "C - k*E*S"}
    case = stability(binding, {"k": 1e15}, simulate={"start": {"C": 0, "E": 1, "S": 3}})
    assert case["totals"] == {"C + E": 1, "C + S": 3}
    (point,) = case["equilibria"]
    assert point["state"]["E"] == pytest.approx(0.5e-15, rel=1e-9, abs=0) and point["stable"]


@pytest.mark.parametrize(
    ("equations", "start", "totals", "states"),
    [
        ({"a": "2*b - 2*a^2", "b": "a^2 - b"}, [3, 0], {"a + 2*b": 3}, [[1, 1]]),
        ({"a": "-a", "b": "a"}, [1, 1], {"a + b": 2}, [[0, 2]]),
        ({"a": "1 - a*b", "b": "1 - a*b"}, [2.5, 1], {"a - b": 1.5}, [[2, 0.5]]),
        ({"k": "0", "x": "k - x"}, [3, 1], {"k": 3}, [[3, 3]]),
        ({"a": "b - a", "b": "a - b", "x": "1 - x + a"}, [0, 0, 2], {"a + b": 0}, [[0, 0, 1]]),
        ({"a": "(b - a)/0.4", "b": "(a - b)/1.7"}, [2.1, 0], {"a + 4.25*b": 2.1}, [[0.4, 0.4]]),
        ({"a": "b*exp(a) - a*exp(a)", "b": "(a - b)*exp(a)"}, [1, 2], {"a + b": 3}, [[1.5, 1.5]]),
    ],
)
def test_kinds_of_law(equations, start, totals, states):
    case = stability(equations, simulate={"start": start})
    assert case["complete"] and case["totals"] == pytest.approx(totals)
    assert [list(point["state"].values()) for point in case["equilibria"]] == [pytest.approx(x) for x in states]
    assert all(point["stable"] for point in case["equilibria"])


def test_a_slow_leak_is_no_law():
    case = stability({"a": "1e6*(b - a) + 1e-5*(1 - a)", "b": "1e6*(a - b)"}, simulate={"start": [5, 5]})
    assert "totals" not in case
    assert not case["complete"] or case["equilibria"][0]["state"] == pytest.approx({"a": 1, "b": 1}, rel=1e-3)


def test_a_total_can_be_scanned():
    case = scan(SIRS, {"b": 2, "g": 1, "w": 0.5}, "N", [0.1, 3], totals={"S + I + R": "N"})
    assert points(case) == [("branch-point", pytest.approx(0.5, rel=1e-10))] and case["complete"]
    assert behaviours(case) == [("absent", ""), ("stable", "S I R")]


def test_a_weight_that_moves_with_the_scan():
    """n + p/e is 1.5 + 1/e, and p persists where that is above 3."""
    case = scan({"n": "(3*p - n*p)/e", "p": "n*p - 3*p"}, {"e": 0.5}, "e", [0.1, 1], simulate={"start": [1.5, 1]})
    assert values(case) == pytest.approx([2 / 3], rel=1e-10) and case["complete"]


def test_cycles_on_a_total():
    case = scan(POOL, {}, "K", [0.5, 4], "attractors", totals={"x + y + n": 100})
    assert [word for word, _ in behaviours(case)] == ["steady", "steady", "periodic"] and case["complete"]
    assert edges(case) == pytest.approx([1, 3], rel=1e-10)
    hopf = case["points"][1]
    assert (hopf["criticality"], hopf["crossing_speed"]) == ("supercritical", pytest.approx(1 / 12))
    assert {len(orbit["multipliers"]) for orbit in case["cycles"][0]["orbits"]} == {1}


def test_a_curve_on_a_total():
    case = scan(
        SIRS, {"b": 2, "g": 1, "w": 1}, "b", [0.1, 3], second={"vary": "g", "range": [0.5, 2]}, totals={"S + I + R": 2}
    )
    (curve,) = case["curves"]
    assert curve["values"]["g"] == pytest.approx([2 * b for b in curve["values"]["b"]]) and case["complete"]


def test_a_run_from_beside_the_equilibrium_keeps_the_total():
    text = document(SIRS, {"b": 2, "g": 1, "w": 0.5}, totals={"S + I + R": 2})
    case = on_text(switchsim.simulate, text).cases[0]
    assert math.fsum(case["start"].values()) == pytest.approx(2, rel=1e-12)
    assert list(case["equilibrium"].values()) == pytest.approx([0.5, 0.5, 1]) and "stable" in case["evidence"]
    assert simulate(POOL, {"K": 4}, start=[1, 1, 98])["behaviour"] == "periodic"


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"totals": {"S + I": 1}}, "not conserved"),
        ({"totals": {"S*I": 1}}, "not a weighted sum"),
        ({"totals": {"S + I + R": 1}, "simulate": {"start": [1, 1, 0]}}, "2 at the start"),
    ],
)
def test_totals_that_cannot_be(sections, message):
    with pytest.raises(switchsim.InputError, match=message):
        stability(SIRS, {"b": 2, "g": 1, "w": 0.5}, **sections)
