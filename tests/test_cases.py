"""Whole configs, run through the command line. Each case in the data files says where its answer is known from."""

import json

import pytest
import yaml
from helpers import ROOT, cli

FILES = ("engine.yaml", "claims.yaml")
CASES = {case["name"]: case for name in FILES for case in yaml.safe_load((ROOT / "tests/data" / name).read_text())}


def agrees(found, wanted, rtol):
    if isinstance(wanted, dict):
        return all(key in found and agrees(found[key], value, rtol) for key, value in wanted.items())
    if isinstance(wanted, list):
        return len(found) == len(wanted) and all(agrees(a, b, rtol) for a, b in zip(found, wanted, strict=True))
    if isinstance(wanted, bool | str):
        return found == wanted
    return found == pytest.approx(wanted, rel=rtol, abs=0 if wanted else 1e-9)


@pytest.mark.parametrize("name", CASES)
def test_the_case_holds(name, tmp_path):
    case, expect = CASES[name], CASES[name]["expect"]
    for file, text in {"case.yaml": case["config"], **case.get("beside", {})}.items():
        (tmp_path / file).write_bytes(text.encode())
    command, *options = case["args"]
    result = cli(command, tmp_path / "case.yaml", *options, "--format", "json")
    statuses = expect.get("exit", 0)
    assert result.exit_code in (statuses if isinstance(statuses, list) else [statuses]), result.stderr
    assert expect.get("says", "") in (result.stdout + result.stderr).replace(str(tmp_path), "")
    if result.exit_code == 2:
        return
    cases, rtol = json.loads(result.stdout)["cases"], float(expect.get("rtol", 1e-6))
    found = cases[0]
    assert agrees(found, expect.get("fields", {}), rtol) and agrees(found.get("final"), expect.get("final", {}), rtol)
    for key in ("equilibria", "points"):
        assert [one for one in expect.get(key, []) if not any(agrees(got, one, rtol) for got in found[key])] == []
    if "equilibria" in expect:
        assert len(found["equilibria"]) == len(expect["equilibria"])
    for point in (point for point in found.get("points", []) if point["kind"] in expect.get("no_other", [])):
        assert any(agrees(point, one, rtol) for one in expect["points"])
    if "claims" in expect:
        verdicts = [claim["verdict"] for one in cases for claim in one["claims"]]
        holding = sum(verdict in ("match", "close", "unrefuted") for verdict in verdicts)
        assert holding >= expect["claims"]["hold"]
        assert len(verdicts) - holding == verdicts.count("differs") == expect["claims"]["differ"]
