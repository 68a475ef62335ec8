"""The single values here were computed apart from switchsim, by the reduction to x1/x2 in SciPy or by AUTO-07p."""

from collections import Counter

import numpy as np
import pytest
from helpers import bundled, values
from reduction import GroupDefence, Harvesting, Interference

import switchsim

TABLES = {
    "bhatt2008_table1": (Interference, 24),
    "bhatt2008_table2": (Interference, 36),
    "bhatt1999_table1": (GroupDefence, 10),
    "bhatt1999_table2": (GroupDefence, 4),
    "bhatt2011_table1": (Harvesting, 24),
}


def check_against_reduction(paper, case, grid):
    def hurwitz(value):
        return paper(case["parameters"] | {case["vary"]: float(value)}).hurwitz()

    assert case["complete"]
    hopfs = values(case, "hopf")
    assert hopfs == values(case)
    for value in hopfs:
        assert hurwitz(value * (1 - 1e-10))[2] * hurwitz(value * (1 + 1e-10))[2] < 0
    samples = sorted([*grid, *((one["from"] + one["to"]) / 2 for one in case["intervals"])])
    terms = [hurwitz(value) for value in samples]
    for value, term in zip(samples, terms, strict=True):
        behaviour = next(one["behaviour"] for one in case["intervals"] if one["from"] < value <= one["to"])
        assert behaviour == ("stable" if min(term) > 0 else "unstable")
    assert np.count_nonzero(np.diff([term[2] > 0 for term in terms])) == len(hopfs)


@pytest.mark.parametrize("name", TABLES)
def test_every_row_agrees_with_the_reduction_to_a_ratio(name):
    paper, rows = TABLES[name]
    cases = bundled("scan", name).cases
    assert len(cases) == rows
    for case in cases:
        for version in filter(None, (case, case.get("corrected"))):
            check_against_reduction(paper, version, np.geomspace(1e-5, 1, 14))


def test_all_six_harvesting_systems_agree_with_the_reduction_and_none_gives_the_printed_table():
    cases = bundled("scan", "bhatt2011_systems").cases
    printed = [float(case["claims"][-1]["published"]) for case in bundled("scan", "bhatt2011_table1").cases]
    assert len(cases) == 144
    for system in range(6):
        rows = cases[24 * system : 24 * (system + 1)]
        for case in rows[::5]:
            check_against_reduction(lambda p, system=system: Harvesting(p, system + 1), case, [0.01, 1])
        assert max(abs(values(case)[0] - value) for case, value in zip(rows, printed, strict=True)) > 1e-4


def test_verdicts_on_the_89_printed_bifurcation_values():
    claims = [claim for name in TABLES for case in bundled("scan", name).cases for claim in case["claims"]]
    verdicts = Counter(c["verdict"] for c in claims if c["kind"] == "bifurcation" and c["published"] != "NONE")
    assert verdicts == {"match": 47, "close": 13, "explained": 5, "differs": 24}


def test_the_2011_table_follows_from_k_in_place_of_h():
    printed, true, slipped = [], [], []
    for case in bundled("scan", "bhatt2011_table1").cases:
        claim = case["claims"][-1]
        printed.append(float((claim["corrected"] or claim)["published"]))
        paper = Harvesting(case["parameters"])
        true.append(paper.hopf_by_equations_15(case["vary"], slipped=False))
        slipped.append(paper.hopf_by_equations_15(case["vary"], slipped=True))
        assert values(case) == pytest.approx([true[-1]], rel=1e-10)
    assert np.abs(np.subtract(true, printed)).max() == pytest.approx(1230e-6, abs=1e-6)
    assert np.abs(np.subtract(slipped, printed)).max() < 16e-6


def test_table_ii_as_stated_has_a_hopf_point_beside_a_growing_mode():
    case = bundled("scan", "bhatt1999_table2").cases[0]
    assert [one["behaviour"] for one in case["intervals"]] == ["unstable"]
    assert values(case) == pytest.approx([0.039331612], abs=1e-9)


@pytest.mark.parametrize(
    ("name", "paper", "verdicts"),
    [
        ("bhatt2008_table3", Interference, ["match", "explained", "explained", "match"]),
        ("bhatt1999_table3", GroupDefence, ["match"] * 4),
    ],
)
def test_the_stability_tables(name, paper, verdicts):
    cases = bundled("stability", name).cases
    assert [case["claims"][0]["verdict"] for case in cases] == verdicts
    for case in cases:
        oracle, point = paper(case["parameters"]), case["equilibria"][0]
        b1, b3, determinant = map(float, oracle.hurwitz())
        assert list(point["state"].values()) == pytest.approx([float(x) for x in oracle.equilibrium()], rel=1e-11)
        assert point["hurwitz"] == pytest.approx([b1, determinant, determinant * b3], rel=1e-8, abs=0)


def test_the_hopf_curve_in_c1_and_c():
    (curve,) = bundled("scan", "bhatt2008_map").cases[0]["curves"]
    c1, c = (np.array(curve["values"][name]) for name in ("c1", "c"))
    assert c1[c.argmin()] == pytest.approx(0.058759235, abs=1e-9)
    assert c.max() == pytest.approx(1.547, abs=2e-3)
    parameters = bundled("scan", "bhatt2008_map").cases[0]["parameters"]
    for a, b in zip(c1[::12], c[::12], strict=True):
        below, above = (
            Interference(parameters | {"c1": float(a * f), "c": float(b)}).hurwitz()[2] for f in (1 - 1e-7, 1 + 1e-7)
        )
        assert below * above < 0


def test_the_lines_of_the_2011_figures_are_straight():
    (curve,) = switchsim.scan("bhatt2011_figures34", case=1).cases[0]["curves"]
    assert np.divide(curve["values"]["c2"], curve["values"]["c1"]) == pytest.approx(0.4789553478, abs=1e-9)
