"""The expected values are AUTO-07p's."""

import pytest
from helpers import bundled, edges, values

import switchsim


def test_the_three_sequences_and_their_edges():
    cases = bundled("scan", "braza2008_table").cases
    assert [case["claims"][0]["verdict"] for case in cases] == ["match"] * 3
    assert edges(cases[0]) == pytest.approx([0.35172051671, 0.62527472527], abs=1e-10)
    assert edges(cases[1]) == pytest.approx([0.36377148634, 0.4, 0.52432108197, 0.62527472527], abs=1e-10)
    assert edges(cases[2]) == pytest.approx([0.36808510638], abs=1e-10)


def test_the_cycle_that_dips_to_a_billionth():
    case = bundled("scan", "braza2008_table").cases[1]
    orbit = next(family for family in case["cycles"] if len(family["present"]) == 3)["orbits"][-1]
    assert (orbit["value"], orbit["stable"]) == (pytest.approx(0, abs=1e-12), True)
    assert orbit["period"] == pytest.approx(52.02237431, abs=1e-7)
    assert (orbit["min"]["x"], orbit["max"]["x"]) == pytest.approx((2.281437e-9, 0.70051198), rel=1e-6, abs=0)
    assert orbit["multipliers"][0] == pytest.approx([0.0948539, 0.0136849], abs=1e-7)


def test_the_hopf_point_at_negative_z_is_not_reported():
    assert values(bundled("scan", "braza2008_table").cases[1], "hopf") == pytest.approx([0.4])


@pytest.mark.parametrize(
    ("h", "kinds"),
    [(0.55, {"", "x", "z", "xy", "xz", "xyz"}), (0.3, {"", "x", "z", "xy", "xz"}), (0.7, {"", "x", "z", "xz"})],
)
def test_each_kind_of_steady_state_is_listed_where_it_exists(h, kinds):
    equilibria = switchsim.equilibrium("braza2008_table", case=2, set={"h": h}).cases[0]["equilibria"]
    assert sorted("".join(point["present"]) for point in equilibria) == sorted(kinds)
