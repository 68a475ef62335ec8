import json
import os
import signal
import subprocess
import sys
import time

import pytest
from helpers import TEMPLATE, cli, process

import switchsim
from switchsim.study import jobs


def test_init_writes_a_config_that_holds_and_never_overwrites(tmp_path):
    path = tmp_path / "new.yaml"
    assert cli("init", path).exit_code == 0
    assert [
        cli(command, path, "--check").exit_code for command in ("equilibrium", "stability", "scan", "simulate")
    ] == [0] * 4
    path.write_text("mine")
    assert cli("init", path).exit_code == 2 and path.read_text() == "mine"


def test_exit_statuses():
    assert cli("scan", "bhatt2011_table1", "--case", "1").exit_code == 0
    assert cli("scan", "bhatt2011_table1", "--case", "1", "--check").exit_code == 3
    assert cli("scan", "bhatt1999_table2", "--check").exit_code == 0
    result = cli("stability", "-", stdin="model: {equations: {a: b - a, b: a - b}}")
    assert result.exit_code == 1 and "conserve a + b" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["scan", "bhat2008_table1"], "Did you mean 'bhatt2008_table1'"),
        (["scan", "bhatt2008_table1", "--set", "muu=1"], "Did you mean 'mu'"),
        (["scan", "bhatt2008_table1", "--set", "mu"], "NAME=VALUE"),
        (["scan", "bhatt2008_table1", "--set", "mu=0,5"], "decimal comma"),
        (["scan", "bhatt2008_table1", "--case", "99"], "from 1 to 24"),
        (["scan", "bhatt2008_table1", "--range", "1", "0"], "reversed"),
        (["scan", "bhatt2008_table1", "--plot", "figure.gif"], ".png"),
        (["scan", "bhatt2008_table1", "--output", "no/such/folder.csv"], "does not exist"),
        (["scan", "bhatt2008_table3"], "--vary"),
        (["simulate", "naji_figures", "--until", "-5"], "beyond its limits"),
        (["diagnose", "bhatt2008_map"], "no published values"),
    ],
)
def test_bad_options(arguments, message):
    result = cli(*arguments)
    assert result.exit_code == 2 and message in result.stderr


@pytest.mark.parametrize("span", [["-1e-1", "2"], ["-0.1:2"], ["-0.1,2"], ["[-0.1, 2]"]])
def test_any_config_can_be_scanned(span):
    result = cli(
        "scan",
        "-",
        "--vary",
        "a",
        "--range",
        *span,
        "-f",
        "json",
        stdin="model: {equations: {x: x*(a - x)}}\nparameters: {a: 1}",
    )
    (case,) = json.loads(result.stdout)["cases"]
    assert case["range"] == [-0.1, 2] and [point["value"] for point in case["points"]] == [0]


def test_simulate_options():
    result = cli(
        "simulate", "-", "--case", "1", "--start", "x=2", "--until", "10", "--samples", "3", "-f", "csv", stdin=TEMPLATE
    )
    lines = result.stdout.splitlines()
    assert lines[:2] == ["case,t,x,y", "row 1,0.0,2.0,0.5"] and lines[3].startswith("row 1,10.0,") and len(lines) == 4


def test_the_output_name_implies_its_format_and_a_failed_write_loses_nothing(tmp_path, monkeypatch):
    path = tmp_path / "out.json"
    assert cli("stability", "bhatt1999_table3", "-o", path).stdout == ""
    before = path.read_text()
    assert len(json.loads(before)["cases"]) == 4

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert cli("stability", "bhatt2008_table3", "-o", path).exit_code == 2
    assert path.read_text() == before and os.listdir(tmp_path) == ["out.json"]


def test_one_failed_case_does_not_lose_the_others(monkeypatch):
    real = jobs.scan_equilibria

    def fragile(problems):
        if any(0.3 in problem.values for problem in problems):
            raise FloatingPointError("planted")
        return real(problems)

    monkeypatch.setattr(jobs, "scan_equilibria", fragile)
    result = cli("scan", "-", "-f", "json", stdin=TEMPLATE)
    assert result.exit_code == 1 and [case["complete"] for case in json.loads(result.stdout)["cases"]] == [True, False]


def test_results_do_not_depend_on_the_number_of_jobs():
    text = b"model: {equations: {x: x*(a - b - x)}}\nscan: {vary: a, range: [0, 3]}\n"
    text += b"grid: {b: {from: 1, to: 2, count: 70}}"
    one, two = (process("scan", "-", "-f", "csv", "-j", count, input=text).stdout for count in "12")
    assert one == two and one.count(b",point,") == 70


def test_a_reader_may_leave_early():
    command = [sys.executable, "-m", "switchsim", "simulate", "naji_figures", "--case", "1", "-f", "csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        assert child.stdout.readline() == b"case,t,y1,y2,y3,y4\n"
        child.stdout.close()
        assert child.stderr.read() == b""


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_ctrl_c_exits_cleanly(tmp_path):
    (tmp_path / "slow.yaml").write_text(
        TEMPLATE.replace("{r: 1,", "{spare: 1, r: 1,") + "grid: {r: {from: 1, to: 2, count: 4000}}"
    )
    command = [sys.executable, "-m", "switchsim", "scan", "slow.yaml", "-o", "out.csv", "-j", "2"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, start_new_session=True) as child:
        assert b"warning" in child.stderr.readline()  # the config has been read
        time.sleep(0.5)
        os.killpg(child.pid, signal.SIGINT)
        assert (child.stderr.read(), child.wait()) == (b"interrupted\n", 130)
    assert os.listdir(tmp_path) == ["slow.yaml"]


def test_help_version_and_list():
    assert "switchsim scan bhatt2008_table1" in cli("--help").stdout
    assert cli("--version").stdout == f"switchsim {switchsim.__version__}\n"
    assert len(json.loads(cli("list", "-f", "json").stdout)["configs"]) == 20


@pytest.mark.parametrize(
    ("arguments", "heavy"), [(["--help"], {"numpy"}), (["scan", "bhatt1999_table2"], {"scipy", "matplotlib", "heyoka"})]
)
def test_heavy_modules_load_only_when_needed(arguments, heavy):
    log = process(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr.decode()
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in loaded and not heavy & loaded
