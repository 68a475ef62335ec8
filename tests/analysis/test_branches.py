import math

import numpy as np
import pytest
from helpers import KNOWN, PREDATION, RADIUS, behaviours, edges, points, rotation, scan, scan_known, values

LOCAL = ("hopf", "fold", "branch-point")


@pytest.mark.parametrize("name", KNOWN)
def test_known_answers(name):
    case = scan_known(name)
    expected = [point for point in KNOWN[name]["points"] if point["kind"] in LOCAL]
    assert case["complete"]
    assert [(p["kind"], p["criticality"]) for p in case["points"]] == [
        (p["kind"], p.get("criticality")) for p in expected
    ]
    assert values(case) == pytest.approx([point["value"] for point in expected], rel=1e-10)


@pytest.mark.parametrize(("cubic", "word"), [(-0.7, "supercritical"), (0.7, "subcritical"), (0, "degenerate")])
def test_the_hopf_normal_form(cubic, word):
    growth = f"3*(a - 0.2) + {cubic}*{RADIUS} - {RADIUS}^2"
    (point,) = scan({"x": f"x*({growth}) - 2*y", "y": f"y*({growth}) + 2*x"}, {}, "a", [-1, 1], "real")["points"]
    assert point["criticality"] == word
    # With an eigenvector of unit length, l1 = 2 * cubic / omega.
    found = [point[key] for key in ("value", "period", "crossing_speed", "lyapunov_coefficient")]
    assert found == pytest.approx([0.2, math.pi, 3, cubic], abs=1e-10)


def test_the_lyapunov_coefficient_with_quadratic_terms():
    """For x' = -y + f, y' = x + g, Guckenheimer and Holmes's (3.4.11) gives a = f_xy f_xx / 16 = 1/8, and l1 = 2a."""
    case = scan({"x": "a*x - y + x^2 + x*y", "y": "x + a*y"}, {}, "a", [-0.2, 0.2], "real")
    assert [point["lyapunov_coefficient"] for point in case["points"]] == pytest.approx([0.25])


def test_the_crossing_speed_follows_the_moving_equilibrium():
    """The trace at x = 1 is (K - 3) / (2K), and the real part is half of that."""
    point = scan(PREDATION, {}, "K", [0, 5])["points"][1]
    assert (point["value"], point["crossing_speed"]) == pytest.approx((3, 1 / 12))


@pytest.mark.parametrize(
    ("rate", "domain", "expected"),
    [
        ("p - x^2", "real", [("fold", 0)]),
        ("p*x - x^2", "real", [("branch-point", 0)]),
        ("p*x - x^3", "real", [("branch-point", 0)]),
        ("p*x - x^3", "nonnegative", [("branch-point", 0)]),
        ("(x - 2*p)*(1 + p^2/3 - x)", "nonnegative", [("branch-point", 3 - 6**0.5)]),
        ("1e-6 + p*x - x^3", "real", [("fold", 3 * (1e-6 / 2) ** (2 / 3))]),
        ("1e-4 - (x - 3)^2 - (p - 0.7)^2", "nonnegative", [("fold", 0.69), ("fold", 0.71)]),
        ("p - x^3", "real", []),
        ("p - (x + 1)^2", "nonnegative", []),  # its fold lies outside the domain
    ],
)
def test_one_state(rate, domain, expected):
    """Each point solves f = 0 and df/dx = 0 in closed form."""
    case = scan({"x": rate}, {"p": 0.5}, "p", [-1, 1], domain)
    assert case["complete"]
    assert points(case) == [(kind, pytest.approx(value, rel=1e-9, abs=1e-12)) for kind, value in expected]


def test_ten_states_in_a_feedback_loop():
    """With gain g = n (1 - 1/2) at x = 1, the loop of ten first-order steps oscillates at g = sec(pi/10)^10."""
    equations = {"x0": "2/(1 + x9^n) - x0"} | {f"x{i}": f"x{i - 1} - x{i}" for i in range(1, 10)}
    assert values(scan(equations, {}, "n", [1, 10])) == pytest.approx([2 / math.cos(math.pi / 10) ** 10], rel=1e-10)


def test_an_equilibrium_that_runs_off_to_infinity():
    case = scan({"x": "1 - p*x"}, {}, "p", [-1, 2])
    assert (behaviours(case), edges(case), case["complete"]) == ([("absent", ""), ("stable", "x")], [0], True)


def test_a_stiff_system():
    """Scaling the prey's rate moves neither zero of the trace and the determinant."""
    case = scan(PREDATION | {"x": f"1e9*({PREDATION['x']})"}, {}, "K", [0.1, 5])
    assert values(case) == pytest.approx([1, 3], rel=1e-10)


def test_two_species_invade_together():
    """R0 = b / 3."""
    case = scan({"S": "1 - b*S*I - S", "E": "b*S*I - 3*E", "I": "2*E - 2*I"}, {}, "b", [0, 10])
    assert points(case) == [("branch-point", pytest.approx(3))] and edges(case) == values(case)


def test_a_symmetric_pitchfork_inside_the_domain():
    """On x = y the slope 2x^2 / (1 + x^2) passes 1 at x = 1, where a = x (1 + x^2)."""
    case = scan({"x": "a/(1 + y^2) - x", "y": "a/(1 + x^2) - y"}, {}, "a", [0, 5])
    assert points(case) == [("branch-point", pytest.approx(2, rel=1e-10))] and case["complete"]


def test_a_hopf_point_on_an_unstable_branch():
    case = scan(rotation(f"a - {RADIUS}") | {"z": "z - 1"}, {}, "a", [-1, 1], "real")
    assert points(case) == [("hopf", 0)] and behaviours(case) == [("unstable", "x y z")]


def test_twins_leave_no_sliver():
    equations = {s: f"{s}*({s} - {a})*(1 - {s})" for s, a in zip("xyz", ("p", 0.1, 0.5), strict=True)}
    case = scan(equations, {}, "p", [0.1, 1.5])
    assert values(case) == pytest.approx(np.ones(9)) and behaviours(case) == [("stable", "x y z")]


def test_a_half_saturation_constant_may_start_at_zero():
    equations = {
        "x": "0.885*x*(1 - x/4.21) - x*y/(a + 0.275*x + x^2)",
        "y": "y*(1.62*x/(a + 0.275*x + x^2) - 0.323 - 0.018*y)",
    }
    assert scan(equations, {"a": 1.37}, "a", [0, 41])["complete"]


def test_a_change_of_stability_without_a_bifurcation_is_incomplete():
    """The equilibrium is (a, 0), where the trace jumps from -0.5 to 0.5 as a passes 0."""
    case = scan({"x": "0.5*abs(x) - 0.5*abs(a) - y", "y": "x - a"}, {}, "a", [-1, 2], "real")
    assert "by a jump" in case["failures"][0] and not case["complete"]


def test_a_centre_is_neutral():
    case = scan({"x": "a*x - x*y", "y": "x*y - y"}, {}, "a", [0.5, 2])
    assert (case["points"], behaviours(case)) == ([], [("neutral", "x y")]) and "non-hyperbolic" in case["remarks"][0]


def test_folds_that_rounding_hides_make_the_scan_incomplete():
    """The middle extrema of this polynomial are about 100 in size, so there are folds within the range."""
    case = scan({"x": "p - " + "*".join(f"(x - {i / 5})" for i in range(1, 32))}, {"p": 0}, "p", [-1e4, 1e4])
    assert values(case, "fold") or not case["complete"]
