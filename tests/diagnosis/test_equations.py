"""Slips in equations. Each table is from the closed form of the true model."""

import pytest

import switchsim

PREY = "N: r*N*(1 - N/K) - a*N*P/(1 + a*h*N)"


def invasion_and_hopf(m):
    n = m / (0.9 * (0.65 - m * 1.2))
    return f"{{bifurcations: [{n:.4f}, {2 * n + 1 / (0.9 * 1.2):.4f}]}}"


def prey(m):
    return f"{{equilibrium: {{N: {m / (0.9 * (0.65 - m * 1.2)):.5f}}}}}"


def reproduction(m):
    return f"{{R0: {0.9 * 0.65 * 2 / ((0.65 + m) * (0.8 + m)):.4f}}}"


SEIR = "{infected: [E, I], equations: {S: m*(K - S) - a*S*I, E: a*S*I - (e + m)*E, I: %s}}"


@pytest.mark.parametrize(
    ("model", "claim", "slip"),
    [
        (f"{{equations: {{{PREY}, P: e*a*N*P/(1 + h*N) - m*P}}}}", invasion_and_hopf, "a dropped factor"),
        (f"{{define: {{'f(u)': a*u/(1 - a*h*u)}}, equations: {{{PREY}, P: e*f(N)*P - m*P}}}}", prey, "a wrong sign"),
        (SEIR % "h*E - (r + m)*I", reproduction, "a wrong symbol"),
    ],
    ids=["bifurcations", "equilibria", "R0"],
)
def test_the_erratum_mends_the_table(tmp_path, model, claim, slip):
    rows = "".join(f"  - {{set: {{m: {m}}}, published: {claim(m)}}}\n" for m in (0.1, 0.15, 0.2))
    scan = "scan: {vary: K, range: [0, 5]}\n" if claim is invasion_and_hopf else ""
    path = tmp_path / "paper.yaml"
    path.write_text(f"model: {model}\nparameters: {{r: 0.8, K: 2, a: 0.9, h: 1.2, e: 0.65}}\n{scan}cases:\n{rows}")
    best = switchsim.diagnose(path, budget=200).to_dict()["explanations"][0]
    path.write_text(path.read_text() + best["erratum"])
    assert (best["kind"], best["slip"]) == ("equation", slip)
    assert {one["verdict"] for case in switchsim.check(path).cases for one in case["claims"]} == {"explained"}


def test_a_spent_budget_is_stated():
    found = switchsim.diagnose("bhatt2011_table1", case=1, budget=0.01).to_dict()
    assert found["budget"]["exhausted"] and "ran out" in found["conclusion"] and not found["explanations"]


def test_a_density_in_place_of_a_rate(tmp_path):
    """K stands for m, and x = rK/(r + m). Only the true edit lets time and density have units of their own."""
    rows = "".join(
        f"  - {{set: {{r: {r}}}, published: {{equilibrium: {{x: {r / (r + 0.35):.5f}}}}}}}\n" for r in (1, 2, 3)
    )
    model = "{equations: {x: r*(K - x) - K*x}}"
    (path := tmp_path / "paper.yaml").write_text(f"model: {model}\nparameters: {{K: 1, m: 0.35}}\ncases:\n{rows}")
    best = switchsim.diagnose(path, budget=200).to_dict()["explanations"][0]
    assert best["equations"] == {"x": "r*(K - x) - m*x"}
