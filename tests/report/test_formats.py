import csv
import io
import json
import math
import re

import pytest
from helpers import TEMPLATE, bundled, cli, on_text

import switchsim
from switchsim.report.figures.scans import SCANS
from switchsim.report.render import Style, render

HOSTILE = r"=cmd() [red]<b>x</b> \input{/x} $a$ & | % _ # \e[31m ../up"
STUDIES = [
    ("scan", "bhatt2008_table1"),
    ("scan", "bhatt2008_table2"),
    ("scan", "bhatt1999_table2"),
    ("scan", "bhatt2011_table1"),
]
STUDIES += [("scan", "braza2008_table"), ("stability", "bhatt2008_table3"), ("simulate", "naji_figures")]


def hostile():
    quoted = '"' + HOSTILE.replace("\\i", "\\\\i") + '"'
    return TEMPLATE.replace("Rosenzweig-MacArthur, paradox of enrichment", quoted).replace(
        "name: row 1", f"name: {quoted}"
    )


@pytest.mark.parametrize(("command", "name"), STUDIES)
def test_tables_fit_80_columns(command, name):
    text = bundled(command, name).render()
    assert max(map(len, text.splitlines())) <= 80 and "•" not in text


@pytest.mark.parametrize("width", [30, 50, 80])
def test_no_number_is_cut_short(width):
    result = bundled("scan", "bhatt2008_table1")
    numbers = re.compile(r"\d+\.\d+")
    assert numbers.findall(result.render(width=width)).count("0.749111") == numbers.findall(
        result.render(width=300)
    ).count("0.749111")
    assert sorted(numbers.findall(result.render(width=width))) == sorted(numbers.findall(result.render(width=300)))


def test_a_row_shows_computed_beside_printed_and_errata_as_footnotes():
    text = bundled("scan", "bhatt2008_table2").render()
    assert re.search(
        r"1  0.0316 +0–0.112784 +0.112784–1 +0.11278389 +\.112872 +explained \[1\]\n +↳ +\.112782 +close", text
    )
    assert (
        "[1] Erratum, read .112782 for .112872" in text and "25 printed values: 17 match, 7 close, 1 explained" in text
    )


def test_csv_is_tidy_and_exact():
    result = bundled("scan", "bhatt2008_table1")
    header, *rows = csv.reader(io.StringIO(result.render("csv")))
    assert len(set(header)) == len(header) and {len(row) for row in rows} == {len(header)}
    found = [float(row[header.index("value")]) for row in rows if row[header.index("record")] == "point"]
    assert found == [point["value"] for case in result.cases for point in case["points"]]


def test_the_json_of_a_scan():
    """The template's first row: x = m / (e - m) = 1, so the points are K = x and K = 1 + 2x. At the second, y = 4/3
    and the determinant is 1/12."""
    text = on_text(switchsim.scan, TEMPLATE, case=1).render("json")
    document = json.loads(text, parse_constant=pytest.fail)
    assert document.keys() == {"switchsim", "command", "title", "source", "cases", "verdicts", "unchecked"}
    (case,) = document["cases"]
    assert [(one["from"], one["to"], one["behaviour"], one["present"]) for one in case["intervals"]] == [
        (0.1, pytest.approx(1), "absent", []),
        (pytest.approx(1), pytest.approx(3), "stable", ["x", "y"]),
        (pytest.approx(3), 5, "unstable", ["x", "y"]),
    ]
    hopf = case["points"][1]
    assert (hopf["kind"], hopf["state"]) == ("hopf", pytest.approx({"x": 1, "y": 4 / 3}))
    assert hopf["period"] == pytest.approx(2 * math.pi * 12**0.5)
    claim = case["claims"][1]
    assert [claim[key] for key in ("kind", "published", "computed", "verdict")] == [
        "bifurcation",
        "3.000",
        pytest.approx(3),
        "match",
    ]


@pytest.mark.parametrize(
    ("command", "records", "columns", "rows"),
    [
        ("scan", "points", "vary kind value x y criticality period crossing_speed lyapunov_coefficient", 4),
        ("scan", "intervals", "vary from to behaviour present", 6),
        ("scan", "claims", "kind subject about published computed from to verdict remark", 5),
        ("equilibrium", "equilibria", "x y present residual", 6),
        ("simulate", "outcomes", "x y behaviour present period lyapunov_exponent until", 2),
    ],
)
def test_one_kind_of_record_has_only_its_own_columns(command, records, columns, rows):
    """The template has two cases, each with two points, three intervals and three equilibria."""
    header, *lines = cli(command, "-", "--records", records, stdin=TEMPLATE).stdout.splitlines()
    assert header.split(",") == ["case", "version", *"rKahem", *columns.split()] and len(lines) == rows


def test_the_table_has_one_row_for_each_of_the_papers():
    rows = list(csv.DictReader(io.StringIO(bundled("scan", "bhatt2008_table1").render("csv", records="table"))))
    assert len(rows) == 24 and (rows[5]["published1"], rows[5]["published2"]) == ("0.076037", "0.749111")  # the paper's
    assert rows[5]["computed2"] == rows[5]["edge2"] and rows[0]["edge2"] == "" and rows[0]["verdict"] == "match"


@pytest.mark.parametrize("options", [["--records", "equilibria"], ["--records", "points", "-f", "json"]])
def test_records_that_cannot_be_had(options):
    assert cli("scan", "bhatt2008_table1", *options).exit_code == 2


def test_a_source_that_begins_with_a_year_is_no_list():
    assert "2008\\. A paper" in on_text(switchsim.scan, TEMPLATE + 'source: "2008. A paper"').render("markdown")


@pytest.mark.parametrize("encoding", ["ascii", "latin-1", "cp437"])
def test_a_terminal_that_is_not_utf8_keeps_the_meaning(encoding):
    found = on_text(switchsim.scan, TEMPLATE.replace("Rosenzweig-MacArthur", "w1 ≠ w2, 10⁻³, ω, 中"), case=1)._found
    text = render(found, Style(encoding=encoding)).encode(encoding).decode(encoding)
    assert "w1 != w2, 10^(-3), omega, [U+4E2D]" in text and "1-3" in text and "?" not in text


def test_text_from_a_config_stays_text(tmp_path):
    result = on_text(switchsim.scan, hostile())
    assert "\x1b" not in result.render() and "[red]<b>x</b>" in result.render(width=200)
    assert "<b>" not in result.render("markdown") and r"\|" in result.render("markdown")
    assert r"\input" not in result.render("latex")
    assert result.render("csv").splitlines()[1].startswith("'=cmd")
    result.plot(tmp_path / "figure.svg")
    assert "$a$" in (tmp_path / "figure.svg").read_text()


@pytest.mark.parametrize(
    ("command", "suffix", "mark"),
    [("scan", "png", b"\x89PNG"), ("simulate", "svg", b"<?xml"), ("stability", "pdf", b"%PDF")],
)
def test_a_figure_is_small_and_the_same_every_time(command, suffix, mark, tmp_path):
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        on_text(getattr(switchsim, command), TEMPLATE, case=1).plot(path)
    first, second = (path.read_bytes() for path in paths)
    assert first == second and first.startswith(mark) and len(first) < 200_000


def test_the_diagram_tells_stable_from_unstable_and_marks_the_points():

    study = on_text(switchsim.scan, TEMPLATE, case=1)._found.study
    axes = SCANS.draw(study, study.rows).axes[0]
    lines = {line.get_label(): line for line in axes.lines}
    assert (lines["stable equilibrium"].get_linestyle(), lines["unstable equilibrium"].get_linestyle()) == ("-", "--")
    assert lines["unstable equilibrium"].get_xdata().min() == pytest.approx(3) and "published value" in lines
    assert {text.get_text() for text in axes.texts} == {"H", "BP"}
