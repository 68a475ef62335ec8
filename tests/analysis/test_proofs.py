"""Soundness: whatever is proved must agree with mpmath, or with roots that are known exactly."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from helpers import PREDATION, check, document, on_text
from hypothesis import given, settings
from hypothesis import strategies as st

import switchsim
from switchsim.analysis.proofs.tape import Tape
from switchsim.model.derivative import derivative
from switchsim.model.parser import parse
from switchsim.model.precise import evaluate_precisely, precise

leaves = st.sampled_from(["x", "y", "2", "0.5", "3"])
FORMS = ["({} + {})", "({} - {})", "({}*{})", "({}/(x*{}))", "(y^2)^({}*x + 0*{})", "min({}, {})", "max({}, {})"]
UNARY = ["exp", "log", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "abs", "sqrt"]
texts = st.recursive(
    leaves,
    lambda inner: (
        st.builds(str.format, st.sampled_from(FORMS), inner, inner)
        | st.builds("{}(x*{})".format, st.sampled_from(UNARY), inner)
        | st.builds("(x - {})^{}".format, inner, st.sampled_from([2, 3, -1, -2, 1.5]))
    ),
    max_leaves=6,
)
places = st.floats(-30, 30).filter(lambda value: abs(value) > 1e-6)


@settings(max_examples=400)
@given(texts, places, places, st.sampled_from([0, 1e-12, 1e-3, 0.7, 40]), st.floats(0, 1))
def test_values_slopes_and_narrowing_enclose_the_truth(text, x, y, width, share):
    expr, point = parse(text, {"x": "x", "y": "y"}), np.array([x, y])
    values = {"x": precise.mpf(x), "y": precise.mpf(y)}
    try:
        true, slope = (evaluate_precisely(one, values) for one in (expr, derivative(expr, "x")))
    except ArithmeticError:
        return
    box, slack = np.array([point - share * width, point + (1 - share) * width])[:, :, None], 1e-28
    with np.errstate(all="ignore"):
        tape = Tape([expr], ["x", "y"])
        forward = tape.forward(box)
        (low, high), slopes = tape(box)[:, 0, 0].tolist(), tape.slopes(forward, 1)[:, 0, 0, 0].tolist()
        assert not (true < low - slack or true > high + slack)
        assert not (tape.is_continuous(forward, 1)[0] and (slope < slopes[0] - slack or slope > slopes[1] + slack))
        ends = [
            expr._replace(op="number", args=(), name="", value=np.nextafter(float(true), side))
            for side in (-np.inf, np.inf)
        ]
        level = expr._replace(op="neg", name="", args=(expr._replace(op="range", name="", args=tuple(ends)),))
        narrow, empty = Tape([expr._replace(op="add", name="", args=(expr, level))], ["x", "y"]).narrowed(box)
    assert not empty[0] and (narrow[0, :, 0] <= point).all() and (point <= narrow[1, :, 0]).all()


def proved(equations, parameters=None, domain="nonnegative", **sections):
    return on_text(switchsim.stability, document(equations, parameters, domain, **sections), prove=True).cases[0]


def holds(point, **exact):
    return all(
        Fraction(point["enclosure"][name][0]) <= x <= Fraction(point["enclosure"][name][1]) for name, x in exact.items()
    )


@pytest.mark.parametrize("seed", range(8))
def test_competition_has_its_exact_equilibria(seed):
    """Two-species Lotka-Volterra, by Cramer's rule in fractions."""
    typed = [f"{value:.2f}" for value in np.random.default_rng(seed).uniform(0.1, 2, 6)]
    r, s, a, b, c, d = map(Fraction, typed)
    case = proved({"x": "x*(r - a*x - b*y)", "y": "y*(s - c*x - d*y)"}, dict(zip("rsabcd", typed, strict=True)))
    inner = ((r * d - b * s) / (a * d - b * c), (a * s - c * r) / (a * d - b * c))
    exact = {(0, 0): False, (r / a, 0): s < c * r / a, (0, s / d): r < b * s / d}
    exact |= {inner: a * d > b * c} if min(inner) > 0 else {}
    assert case["proof"]["status"] == "proved" and len(case["equilibria"]) == len(exact)
    for (x, y), stable in exact.items():
        (point,) = (one for one in case["equilibria"] if holds(one, x=x, y=y))
        assert point["stable"] == stable and point["stability_proved"]


@pytest.mark.parametrize("gap", ["1e-2", "1e-5", "1e-7", "1e-9", "1e-13", "0"])
@pytest.mark.parametrize("real", [True, False])
def test_near_double_roots_are_proved_rightly_or_not_at_all(gap, real):
    """The roots are 0.3 ± gap, or 0.3 ± i gap."""
    case = proved({"x": f"x^2 - 0.6*x + 0.09 {'-' if real else '+'} g^2"}, {"g": gap})
    roots = {Fraction("0.3") + side * Fraction(gap) for side in (-1, 1)} if real or gap == "0" else set()
    if case["proof"]["status"] == "proved":
        assert len(case["equilibria"]) == len(roots) != 1
    else:
        assert float(gap) < 1e-4 and case["proof"]["reason"]
    assert all(any(holds(one, x=x) for x in roots) for one in case["equilibria"] if "enclosure" in one)


@pytest.mark.parametrize(("centre", "width"), [(20, 1e-4), (7.7, 1e-6), (3000, 1e-3)])
def test_roots_in_a_spike_join_the_list_unasked(centre, width):
    text = document({"x": f"1 - x + {2.5 * centre}*exp(-((x - {centre})/{width})^2)"})
    case = on_text(switchsim.stability, text).cases[0]
    assert case["proof"]["status"] == "proved" and [one["stable"] for one in case["equilibria"]] == [True, False, True]
    with mpmath.workdps(40):
        for point, side in zip(case["equilibria"][1:], (-1, 1), strict=True):
            x = mpmath.mpf(centre)
            for _ in range(20):
                x = mpmath.mpf(str(centre)) + side * mpmath.mpf(str(width)) * mpmath.sqrt(
                    mpmath.log(2.5 * centre / (x - 1))
                )
            assert point["enclosure"]["x"][0] <= x <= point["enclosure"]["x"][1]


def test_a_parameter_is_the_number_that_was_typed():
    case = proved({"x": "(a - 0.3)*1e14 + 1 - x", "y": "b - y"}, {"a": "0.1*3", "b": "1/3"})
    assert holds(case["equilibria"][0], x=1, y=Fraction(1, 3))


def test_totals_angles_and_the_real_domain():
    sirs = proved({"S": "-2*S*I + R/4", "I": "2*S*I - I", "R": "I - R/4"}, totals={"S + I + R": 1})
    assert sirs["proof"]["status"] == "proved" and holds(sirs["equilibria"][0], S=Fraction(1, 2), I=Fraction(1, 10))
    assert len(proved({"x": "0.5 - sin(x)"}, domain="real")["equilibria"]) == 2
    cubic = proved({"x": "y", "y": "x - x^3 - y"}, domain="real")
    assert cubic["proof"]["status"] == "proved" and all(
        map(lambda one, x: holds(one, x=x, y=0), cubic["equilibria"], (-1, 0, 1))
    )


def test_a_continuum_is_unproved():
    assert proved({"x": "x*(1 - x - y)", "y": "2*y*(1 - x - y)"})["proof"]["status"] == "unproved"


def test_points_and_verdicts():
    published = {"hopf": ["3.000", "2.900"], "branch-point": ["1.000"], "count": 1, "equilibrium": {"y": "1.2"}}
    text = document(PREDATION, {"K": 2}, scan={"vary": "K", "range": [0.2, 6]}, published=published)
    case = check(text, prove=True).cases[0]
    for point, exact in zip(case["points"], (1, 3), strict=True):
        assert point["enclosure"][0] <= exact <= point["enclosure"][1] < point["enclosure"][0] + 1e-9
    assert [one["verdict"] for one in case["claims"]].count("differs") == 2 and all(
        one["proved"] for one in case["claims"]
    )


def test_a_fold_is_enclosed_and_nothing_lies_beyond_it():
    text = document(
        {"x": "x*(1 - x) - h"}, {"h": 0.1}, scan={"vary": "h", "range": [0.1, 1]}, published={"fold": "0.300"}
    )
    case = on_text(switchsim.scan, text, prove=True).cases[0]
    assert case["points"][0]["enclosure"][0] <= 0.25 <= case["points"][0]["enclosure"][1]
    assert (case["claims"][0]["verdict"], case["claims"][0]["proved"]) == ("differs", True)


def test_the_2011_values_are_proved_to_differ():
    claims = [
        one for case in switchsim.scan("bhatt2011_table1", case=[1, 24], prove=True).cases for one in case["claims"]
    ]
    assert [(one["verdict"], one["proved"]) for one in claims if one["kind"] == "bifurcation"] == [
        ("differs", True)
    ] * 2
