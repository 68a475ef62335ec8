"""The five papers' formulas. Those listed were found wrong with SymPy and SciPy, or follow from those that were."""

import csv

import pytest
from helpers import ROOT, bundled

WRONG = {
    "naji": {
        "(5a)": "",
        "J(E1) 3,1": "read w2 for",
        "J(E2) 2,2": "",
        "a11": "y2^n",
        "a32, first form": "y2^(2*n)*w2",
        "a32, second form": "y2^n",
        **dict.fromkeys(("(6c)", "(7a)", "(7b)", "(7c)"), ""),
    },
    "braza2008": {"after (6)": "reversed inequality"},
    "bhatt2011": {"(15) B": "k1^2", "(10) as an identity": "y"},  # each of b2 and b3 has the factor Y
    "bhatt2008": {"(10)": "eps1"},  # as in the definition of V
    "bhatt1999": {"(3.7)": ""},
}


@pytest.mark.parametrize("paper", WRONG)
def test_just_these_differ(paper):
    found = bundled("check", f"{paper}_formulas").to_dict()["formulas"]
    repairs = {one["label"]: one["repair"] or "" for one in found if one["verdict"] == "differs"}
    with (ROOT / "outputs" / paper / f"{paper}_formulas.csv").open(encoding="utf-8") as committed:
        assert [row["verdict"] for row in csv.DictReader(committed)] == [one["verdict"] for one in found]
    assert repairs.keys() == WRONG[paper].keys()
    assert all(text in repairs[label] for label, text in WRONG[paper].items()), repairs
    assert [one["label"] for one in found if one["verdict"] == "undecided"] == ["Theorem 2"] * (paper == "naji")
