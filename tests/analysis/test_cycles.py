"""Where no source is named, the system is r' = r g(r) in polar form, and its cycles are the roots of g."""

import math

import pytest
from helpers import KNOWN, RADIUS, behaviours, edges, points, rotation, scan, scan_known, values


def attractors(equations, span, domain="real", **settings):
    case = scan(equations, {}, "a", span, domain, follow="attractors", **settings)
    assert case["complete"]
    return case


def spans(case):
    return [
        (one["behaviour"], pytest.approx(one["from"], abs=1e-9), pytest.approx(one["to"], abs=1e-9))
        for one in case["intervals"]
    ]


def test_the_hopf_normal_form():
    (family,) = attractors(rotation(f"a - {RADIUS}"), [-1, 1])["cycles"]
    assert [end["reason"] for end in family["ends"]] == ["hopf", "range"]
    for orbit in family["orbits"]:
        a = orbit["value"]
        assert (orbit["period"], orbit["max"]["x"], orbit["min"]["y"]) == pytest.approx(
            (2 * math.pi, a**0.5, -(a**0.5)), rel=1e-6
        )
        assert orbit["multipliers"] == [[pytest.approx(math.exp(-4 * math.pi * a), rel=1e-7), 0]]


@pytest.mark.parametrize("span", [[-1, 1], [-0.5, -0.1]])
def test_bautin_fold_with_or_without_its_hopf_point_in_range(span):
    case = attractors(rotation(f"a + {RADIUS} - {RADIUS}^2"), span)
    assert values(case, "cycle-fold") == pytest.approx([-0.25], abs=1e-10)
    assert spans(case) == [("steady", span[0], min(0, span[1])), ("periodic", -0.25, span[1])]


def test_an_isola_of_cycles():
    case = attractors(rotation(f"0.25 - ({RADIUS} - 1)^2 - a^2"), [-1, 1])
    assert spans(case) == [("steady", -1, 1), ("periodic", -0.5, 0.5)]
    assert [family["ends"][0]["reason"] for family in case["cycles"]] == ["closed"]


def test_a_period_that_runs_to_infinity():
    case = attractors({"x": f"x*(1 - {RADIUS}) - y*(a - y)", "y": f"y*(1 - {RADIUS}) + x*(a - y)"}, [0.2, 2])
    assert spans(case) == [("steady", 0.2, 1), ("periodic", 1, 2)]
    assert "infinite-period" in [end["reason"] for end in case["cycles"][0]["ends"]]


def test_a_torus_bifurcation_and_the_gap_behind_it():
    second = {"u": "u*(a - u^2 - v^2) - sqrt(2)*v", "v": "v*(a - u^2 - v^2) + sqrt(2)*u"}
    case = attractors(rotation(f"1 - {RADIUS}") | second, [-1, 0.5])
    assert values(case, "torus") == pytest.approx([0], abs=1e-9)
    assert spans(case) == [("periodic", -1, 0), ("irregular", 0, 0.5)]


def test_both_families_at_a_pitchfork_of_cycles():
    case = attractors(rotation(f"1 - {RADIUS}") | {"u": "u*(a + 0.3*x - u^2)"}, [-0.5, 0.5])
    assert points(case, "cycle-branch-point") == [("cycle-branch-point", pytest.approx(0, abs=1e-8))]
    assert sorted(
        round(math.copysign(f["orbits"][-1]["max"]["u"] != 0, f["orbits"][-1]["max"]["u"])) for f in case["cycles"][1:]
    ) == [-1, 1]


def test_folds_of_cycles_in_the_abc_reaction():
    case = scan_known("abc-reaction", follow="attractors")
    expected = sorted(point["value"] for point in KNOWN["abc-reaction"]["points"] if point["kind"] == "cycle-fold")
    assert values(case, "cycle-fold") == pytest.approx(expected, abs=1e-6) and case["complete"]


def test_period_doublings_to_the_stated_depth():
    """The two values are those of the MatCont manual, as in known_answers.json."""
    case = scan_known("adaptive-control", follow="attractors", doublings=1)
    for expected in (0.630302, -0.63031334):
        assert min(abs(value - expected) for value in values(case, "period-doubling")) < 2e-5
    assert max(family["doublings"] for family in case["cycles"]) == 1
    reached = -1.4
    for interval in case["intervals"]:
        assert interval["from"] <= reached
        reached = max(reached, interval["to"])
    assert reached == 1.8


def test_a_tiny_family_joins_two_close_hopf_points():
    case = scan_known("bazykin-close-hopf-pair", follow="attractors")
    assert [word for word, _ in behaviours(case)] == ["steady", "periodic", "steady", "steady"]
    assert edges(case) == values(case) and len(case["cycles"]) == 1


def test_lorenz_cycles_end_at_the_homoclinic_explosion():
    """Sparrow (1982) gives 13.926."""
    case = scan_known("lorenz-63", follow="attractors")
    ends = [family["ends"][1] for family in case["cycles"]]
    assert ends == [{"reason": "infinite-period", "value": pytest.approx(13.926, abs=1e-3)}] * 2
    assert [word for word, _ in behaviours(case)] == ["steady", "irregular"]


def test_van_der_pol_whose_hopf_point_is_a_centre():
    case = attractors({"x": "y", "y": "a*(1 - x^2)*y - x"}, [-1, 5])
    assert spans(case) == [("steady", -1, 0), ("periodic", 0, 5)] and not values(case, "cycle-fold")


def test_a_canard_explosion_is_not_the_end_of_a_family():
    case = attractors({"x": "100*(y - x^3/3 + x)", "y": "a - x"}, [0, 1.5])
    assert spans(case) == [("periodic", 0, 1), ("steady", 1, 1.5)]
    assert case["cycles"][0]["ends"][1] == {"reason": "range", "value": 0}


def test_a_heteroclinic_cycle_is_not_called_steady():
    """May and Leonard's three competitors lose their equilibrium where 0.8 + a passes 2."""
    equations = {a: f"{a}*(1 - {a} - 0.8*{b} - a*{c})" for a, b, c in ("xyz", "yzx", "zxy")}
    case = scan(equations, {}, "a", [0.5, 1.6], follow="attractors")
    assert spans(case) == [("steady", 0.5, 1.2), ("undecided", 1.2, 1.6)] and "heteroclinic" in case["failures"][0]


def test_a_homoclinic_end():
    """The cycle is the level a - 0.3 of the energy, which is -1/6 at the centre and 0 at the saddle."""
    case = attractors({"x": "y", "y": "x - x^2 - y*(y^2/2 - x^2/2 + x^3/3 - a + 0.3)/(1 + y^4)"}, [0, 0.4])
    assert spans(case) == [("steady", 0, 0.3 - 1 / 6), ("periodic", 0.3 - 1 / 6, 0.3), ("unbounded", 0.3, 0.4)]
    assert case["cycles"][0]["ends"][1]["reason"] == "infinite-period"


def test_bifurcations_within_rounding_of_a_homoclinic_orbit_leave_no_sliver():
    """A fold and a doubling coincide, to 16 digits, with the end of their family. No interval fits between them."""
    equations = {
        "x": "1.49*x*exp(-x) - 0.147*x - 0.108*x*y/(0.658 + x^2)",
        "y": "2.3*y*(1 - y/7.49) + 0.499*0.108*x*y/(0.658 + x^2) - 1.79*y^2*z/(0.255 + y^2)",
        "z": "-0.0658*z - a*z^2 + 0.382*1.79*y^2*z/(0.255 + y^2)",
    }
    case = scan(equations, {}, "a", [0.119 / 8, 0.952], follow="attractors")
    assert case["complete"] and {one["behaviour"] for one in case["intervals"]} == {"steady"}
