import csv
import io
import json
import re

import pytest
from helpers import TEMPLATE, bundled, on_text

import switchsim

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


def test_json_is_strict_and_the_same_as_the_dict():
    result = bundled("scan", "braza2008_table")
    assert json.loads(result.render("json"), parse_constant=pytest.fail) == result.to_dict()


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
    from switchsim.report.figures.choose import draw

    study = on_text(switchsim.scan, TEMPLATE, case=1)._found
    axes = draw(study, study.rows).axes[0]
    lines = {line.get_label(): line for line in axes.lines}
    assert (lines["stable equilibrium"].get_linestyle(), lines["unstable equilibrium"].get_linestyle()) == ("-", "--")
    assert lines["unstable equilibrium"].get_xdata().min() == pytest.approx(3) and "published value" in lines
    assert {text.get_text() for text in axes.texts} == {"H", "BP"}
