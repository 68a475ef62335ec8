"""Each kind of claim, true and false, on models whose answers are known in closed form."""

import math

import pytest
from helpers import check, verdicts

# E0 = (0, 0) has eigenvalues 1 and -1/4; E1 = (K, 0) has -1 and K/(2 + 2K) - 1/4. At K = 2, coexistence is (1, 1) with
# J = [[-1/4, -1/2], [1/8, 0]]. The Hopf point is at K = 3, y = 4/3, with frequency 1/sqrt(12).
PREDATION = """
model:
  equations: {x: x*(1 - x/K) - x*y/(1 + x), y: 0.5*x*y/(1 + x) - 0.25*y}
  define: {Q: 2*K/(1 + K)}
parameters: {K: 2}
scan: {vary: K, range: [0.2, 6]}
published: """
# Equilibria at 0, A and 1, with eigenvalues -A, A(1 - A) and A - 1.
ALLEE = "model: {equations: {x: x*(x - A)*(1 - x)}}\nparameters: {A: 0.25}\npublished: "
# A centre at (c/d, a/b), with frequency sqrt(a c).
VOLTERRA = "model: {equations: {x: a*x - b*x*y, y: d*x*y - c*y}}\nparameters: {a: 1, b: 2, c: 4, d: 5}\npublished: "
# Folds at h = 1/4, x = 1/2.
HARVEST = "model: {equations: {x: x*(1 - x) - h}}\nparameters: {h: 0.16}\nscan: {vary: h, range: [0.1, 1]}\npublished: "


@pytest.mark.parametrize(
    ("model", "claims", "expected"),
    [
        (PREDATION, "{equilibria: [{at: [x], stability: unstable}, {at: [], stability: unstable}]}", "match match"),
        (PREDATION, "{equilibria: [{at: [x], stability: stable}]}", "differs"),
        (PREDATION, "{equilibrium: {x: 2, y: 0}, stability: unstable}", "match match match"),
        (PREDATION, "{equilibrium: '(1.00, 1.00)', stability: stable}", "match match match"),
        (PREDATION, "{equilibria: [{at: [y], stability: stable}]}", "differs"),
        (ALLEE, "{equilibria: [{state: {x: 0.25}, stability: unstable}]}", "match match"),
        (ALLEE, "{equilibria: [{state: {x: A}, stability: stable}]}", "match differs"),
        (VOLTERRA, "{stability: neutral}", "match"),
        (PREDATION, "{stability: neutral}", "differs"),
        (PREDATION, "{eigenvalues: [-0.125 ± 0.2165i]}", "match"),
        (PREDATION, "{eigenvalues: [-0.125 + 0.2165 i, -0.125 - i0.2165]}", "match match"),
        (PREDATION, "{eigenvalues: [-0.125 +/- 0.2465j]}", "differs"),
        (PREDATION, "{equilibria: [{at: [x], eigenvalues: [0.0833, -1]}]}", "match match"),
        (PREDATION, "{equilibria: [{at: [], eigenvalues: [1.00, 1.00]}]}", "match differs"),
        (VOLTERRA, "{eigenvalues: [±2.00i]}", "match"),
        (ALLEE, "{equilibria: [{state: [0.25], eigenvalues: [A*(1 - A)]}]}", "match match"),
        (PREDATION, "{polynomial: [0.2500, 0.0625]}", "match match"),
        (PREDATION, "{polynomial: [1, 0.2500, 0.0725]}", "match match differs"),
        (VOLTERRA, "{polynomial: [0, a*c]}", "match match"),
        (PREDATION, "{jacobian: [[-0.250, -0.500], [0.125, 0]]}", "match match match match"),
        (PREDATION, "{jacobian: [[-0.250, 0.125], [-0.500, 0]]}", "match differs differs match"),
        (VOLTERRA, "{jacobian: {x/y: -b*c/d}}", "match"),
        (ALLEE, "{count: 2}", "match"),
        (ALLEE, "{count: 3}", "differs"),
        (HARVEST, "{count: 2}", "match"),
        (HARVEST, "{equilibrium: {x: (1 + sqrt(1 - 4*h))/2}}", "match"),
        (HARVEST, "{equilibrium: {x: (1.000001 + sqrt(1 - 4*h))/2}}", "differs"),
        (PREDATION, "{hopf: [3.000], transcritical: [1.000]}", "match match"),
        (PREDATION, "{hopf: [1.000]}", "differs"),
        (PREDATION, "{fold: [3.000]}", "differs"),
        (PREDATION, "{fold: none, hopf: none}", "match differs"),
        (PREDATION, "{hopf: {value: 3.0, state: {y: 1.333}, period: 21.77}}", "match match match"),
        (PREDATION, "{hopf: {value: 3.0, criticality: subcritical}}", "match differs"),
        (HARVEST, "{saddle-node: {value: 0.250, state: [0.500]}}", "match match"),
        (PREDATION, "{stable: '(1.00, 3.00)'}", "match"),
        (PREDATION, "{stable: 1 < Q < 1.500}", "match"),
        (PREDATION, "{stable: Q > 1}", "differs"),
        (PREDATION, "{equilibria: [{at: [x], stable: Q < 1}]}", "match"),
        (PREDATION, "{equilibria: [{at: [x], unstable: Q < 1}]}", "differs"),
        (ALLEE, "{equilibria: [{at: [], stable: A > 0}]}", "match"),
        (ALLEE, "{equilibria: [{at: [], stable: A > 0.5}]}", "differs"),
    ],
)
def test_verdicts(model, claims, expected):
    assert sorted(verdicts(model + claims)) == sorted(expected.split())


def test_period_of_a_hopf_point_is_computed():
    claims = check(PREDATION + "{hopf: {value: 3, period: 20.00}}").cases[0]["claims"]
    assert claims[1]["computed"] == pytest.approx(2 * math.pi * math.sqrt(12), rel=1e-9)


def test_rounded_parameters_are_a_remark_and_the_verdict_stands():
    text = "model: {equations: {x: a - b*x}}\nparameters: {a: 1.23, b: 0.5}\npublished: {equilibrium: {x: %s}}"
    near, far = (check(text % value).cases[0]["claims"][0] for value in ("2.4750", "3.9000"))
    assert near["verdict"] == far["verdict"] == "differs"
    assert "rounding" in near["remark"] and not far.get("remark")


def test_a_scanned_parameter_with_no_value_judges_only_the_scan():
    text = PREDATION.replace("parameters: {K: 2}\n", "") + "{stability: stable, hopf: [3.000]}"
    assert sorted(verdicts(text)) == ["match", "undecided"]


def test_shares_are_not_refuted_by_a_change_in_their_sum():
    """With x + y = 1 this is x' = -x(1 - x), so (0, 1) is stable. Off that line, the mean fitness of -1 repels."""
    text = "model: {define: {mean: -2*x - y}, equations: {x: x*(-2 - mean), y: y*(-1 - mean)}}\npublished:\n"
    text += "  equilibria: [{at: [y], stability: stable}, {at: [x], stability: stable}]"
    assert verdicts(text) == ["undecided", "differs"]


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        ("λ^2 + 1.00λ + 4.25", "match"),
        ("[1.00, 4.25]", "match"),
        ("[4.00, 7.25]", "match"),
        ("[1.50, 4.75]", "differs"),
    ],
)
def test_a_factor_of_the_polynomial(printed, expected):
    """The eigenvalues are -3 and -1/2 ± 2i."""
    model = "model: {domain: real, equations: {x: -x/2 - 2*y, y: 2*x - y/2, z: x - 3*z}}"
    assert set(verdicts(f"{model}\npublished:\n  polynomial: {printed}")) == {expected}


def test_a_negative_equilibrium_is_not_refuted_where_none_was_sought():
    text = "model: {equations: {x: x*(1 - x - y), y: y*(x - 2)}}\npublished: {equilibrium: [2.00, -1.00]}"
    assert verdicts(text) == ["undecided"] * 2
    assert verdicts(text.replace("{equations", "{domain: real, equations")) == ["match"] * 2


@pytest.mark.parametrize(("entry", "expected"), [("-0.20", "match"), ("-0.30", "match"), ("-0.40", "differs")])
def test_a_jacobian_with_or_without_a_state_eliminated(entry, expected):
    """At (0.2, 0.4, 0.4) the entry is -I/2; with R = 1 - S - I, it is -I/2 - 1/10."""
    text = "model: {equations: {S: R/10 - S*I/2, I: S*I/2 - I/10, R: I/10 - R/10}}\ntotals: {S + I + R: 1}\n"
    assert verdicts(text + f"published: {{jacobian: {{S/S: {entry}}}}}") == [expected]


def test_extinct_means_every_species():
    text = "model: {equations: {x: x*(1 - x - y), y: y*(x - 2)}}\npublished: {behaviour: extinct}"
    (claim,) = check(text).cases[0]["claims"]
    assert claim["verdict"] == "differs" and "`present`" in claim["remark"]
