"""Overflow, flat sides, multiple roots, corners, neutral stretches and angles. Expected values are closed forms."""

import math

import pytest
from helpers import RADIUS, behaviours, edges, points, rotation, scan, simulate, stability, values


def roots(case):
    assert case["complete"], case["failures"]
    return sorted(next(iter(point["state"].values())) for point in case["equilibria"])


@pytest.mark.parametrize("domain", ["nonnegative", "real"])
@pytest.mark.parametrize(("size", "power"), [(1e-9, 40), (1e9, 20), (1e-12, 300), (3.0, 800)])
def test_a_hill_term_of_any_size(size, power, domain):
    """At x = K the term is one half, and its slope is n / (4K)."""
    case = stability({"x": "2*K*K^n/(K^n + x^n) - x"}, {"K": size, "n": power}, domain)
    assert roots(case) == pytest.approx([size], rel=1e-11, abs=0)
    assert case["equilibria"][0]["eigenvalues"][0][0] == pytest.approx(-power / 2 - 1, rel=1e-9)


def test_a_hill_term_in_a_scan_and_a_run():
    """The fold of v x^n / (K^n + x^n) = x is at v = K n (n - 1)^(1/n - 1)."""
    rate = {"x": "v*x^n/(K^n + x^n) - x"}
    case = scan(rate, {"K": 1e-9, "n": 40}, "v", [0, 5e-9])
    assert values(case) == pytest.approx([40e-9 * 39 ** (1 / 40 - 1)], rel=1e-9, abs=0) and case["complete"]
    assert simulate(rate, {"K": 1e-9, "n": 40, "v": 3e-9}, start=[2e-9])["equilibrium"]["x"] == pytest.approx(
        3e-9, abs=0
    )


@pytest.mark.parametrize(
    ("rate", "domain", "expected"),
    [
        ("1/(1 + exp(-5000*(x - 0.5))) - x + 0.1", "nonnegative", [0.1, 0.5 - math.log(1.5) / 5000, 1.1]),
        ("1 - x - max(x - 2, 0)^0.3", "nonnegative", [1]),
        ("3 - x + sqrt(x*max(2 - x, 0))", "nonnegative", [3]),
        ("1 - x - sqrt(-min(2 - x, 0))", "real", [1]),
        ("0.3*x*(1 - x) - 0.3*x", "real", [0]),
        ("x*(1 - x^2) - x", "nonnegative", [0]),
        ("x/(1 + x) - x", "nonnegative", [0]),
        ("(x^2 - 2*x + 1)*(x - 3)^2*(x - 5)^2*(x - 7)^2*(x - 9)^2", "nonnegative", [1, 3, 5, 7, 9]),
        ("log(exp(2000*x) + 1)/2000 - 1", "nonnegative", [1]),
        ("1/cosh(x)^2 + 900 - x", "real", [900]),
        ("(-x)^18 - 1", "real", [-1, 1]),
        ("(-3)^21 - x", "real", [-(3**21)]),
        ("x*(1 - tanh(x))", "nonnegative", [0]),
        ("x*exp(-x)", "nonnegative", [0]),
    ],
)
def test_roots_that_are_easily_lost_or_invented(rate, domain, expected):
    assert roots(stability({"x": rate}, domain=domain)) == pytest.approx(expected, rel=1e-5, abs=1e-12)


def test_states_that_overflow_are_not_called_empty():
    case = stability({"x": "sinh(x^3)/sinh(x^3 + 1) - x/1000"})
    assert "overflow" in case["failures"][0]


@pytest.mark.parametrize(
    ("equations", "domain", "verdict"),
    [
        ({"x": "-abs(x - 1)"}, "nonnegative", "non-smooth"),
        ({"x": "min(-x, 2*x)"}, "real", "non-smooth"),
        ({"x": "max(x - 2, 2 - x)*(-1)", "y": "1 - y"}, "nonnegative", "non-smooth"),
        ({"x": "-abs(x)"}, "nonnegative", "stable"),
        ({"x": "-x - x*abs(x)"}, "real", "stable"),
    ],
)
def test_an_equilibrium_on_a_kink(equations, domain, verdict):
    assert [point["verdict"] for point in stability(equations, domain=domain)["equilibria"]] == [verdict]


def test_a_branch_along_a_kink_is_undecided():
    case = scan({"x": "-a*abs(x)"}, {}, "a", [1, 2], "real")
    assert behaviours(case) == [("undecided", "x")] and not case["complete"]


@pytest.mark.parametrize(
    ("equations", "domain", "expected"),
    [
        ({"x": "p - abs(x - 1) - 0.3"}, "real", [0.3]),
        ({"x": "p - 100*abs(x - 1) - 0.3"}, "nonnegative", [0.3]),
        ({"x": "x*(1 - x) - p*min(x, 0.3)"}, "nonnegative", [0.7, 0.25 / 0.3]),
        ({"x": "p - x + 2*max(min(x, 0.5), -0.5)"}, "real", [-0.5, 0.5]),
        ({"x": "p - max(y, -0.01*y)", "y": "x - y"}, "real", [0]),
    ],
)
def test_a_fold_at_a_corner(equations, domain, expected):
    case = scan(equations, {}, "p", [-0.9, 0.95], domain)
    assert case["complete"] and points(case) == [("fold", pytest.approx(value, abs=1e-9)) for value in expected]
    assert "corner" in case["remarks"][0]


@pytest.mark.parametrize(
    ("equations", "words", "edge", "kind"),
    [
        ({"x": "y", "y": "p - 0.2 - x^2"}, ["absent", "neutral"], 0.2, "fold"),
        ({"x": "y", "y": "(p - 0.2)*x"}, ["neutral", "unstable"], 0.2, "branch-point"),
        ({"x": "u", "y": "v", "u": "p*x + v", "v": "p*y - u"}, ["neutral", "unstable"], 0.25, "hopf"),
        ({"x": "y", "y": "-x - max(p, 0)*y"}, ["neutral", "stable"], 0, "hopf"),
    ],
)
def test_the_edge_of_a_neutral_stretch(equations, words, edge, kind):
    case = scan(equations, {}, "p", [0.05 if edge else -1, 1], "real")
    assert [word for word, _ in behaviours(case)] == words and case["complete"]
    assert points(case) == [(kind, pytest.approx(edge, abs=1e-8))] and edges(case) == values(case)


def test_a_double_pair_is_degenerate():
    second = {"u": "u*(a - u^2 - v^2) - v", "v": "v*(a - u^2 - v^2) + u"}
    case = scan(rotation(f"a - {RADIUS}") | second, {}, "a", [-1, 1], "real")
    assert [(point["value"], point["criticality"]) for point in case["points"]] == [(0, "degenerate")]


@pytest.mark.parametrize(
    ("equations", "domain", "expected"),
    [
        ({"x": "0.5 - sin(x)"}, "real", [math.pi / 6, 5 * math.pi / 6]),
        ({"x": "-0.5 - sin(x)"}, "nonnegative", [-5 * math.pi / 6, -math.pi / 6]),
        ({"x": "y", "y": "-sin(x) - 0.1*y"}, "real", [0, math.pi]),
        ({"x": "cos(2*pi*x/10)"}, "real", [-2.5, 2.5]),
        ({"x": "sin(x/2 + 1)"}, "real", [-2, 2 * math.pi - 2]),
        ({"x": "sin(x - y) - sin(x)", "y": "sin(y) - 2"}, "real", []),
    ],
)
def test_the_equilibria_of_an_angle_are_listed_once(equations, domain, expected):
    assert roots(stability(equations, domain=domain)) == pytest.approx(expected, abs=1e-12)


def test_a_printed_angle_may_be_a_turn_away():
    case = stability({"x": "-0.5 - sin(x)"}, domain="real", published={"equilibrium": {"x": "5.760"}})
    assert case["claims"][0]["verdict"] == "match"


@pytest.mark.parametrize(
    ("equations", "start", "period"),
    [
        ({"x": "2 - sin(x)"}, [0], 2 * math.pi / 3**0.5),
        ({"x": "-1.25 + cos(x)"}, [1], 2 * math.pi / 0.75),
        ({"x": "3", "y": "cos(x) - y"}, [0, 5], 2 * math.pi / 3),
    ],
)
def test_a_rotation_is_periodic(equations, start, period):
    case = simulate(equations, domain="real", start=start)
    assert (case["behaviour"], case["period"]) == ("periodic", pytest.approx(period, rel=1e-8))
    assert case["ranges"]["x"] == pytest.approx([-math.pi, math.pi])


def test_a_rotation_that_coexists_with_rest():
    """A lightly damped pendulum turns for torques above 4/pi times its damping (Melnikov), and rests below 1."""
    case = scan({"x": "y", "y": "a - sin(x) - 0.1*y"}, {}, "a", [0.02, 1.5], "real", follow="attractors")
    assert [(one["behaviour"], one["from"], one["to"]) for one in case["intervals"]] == [
        ("steady", 0.02, pytest.approx(1)),
        ("periodic", pytest.approx(0.4 / math.pi, rel=0.01), 1.5),
    ]


def test_a_branch_that_leaves_the_domain_says_so():
    case = scan({"x": "p - 1 - x"}, {}, "p", [0, 2])
    assert "leaves the domain at p = 1" in case["remarks"][0] and "domain: real" in case["remarks"][0]
