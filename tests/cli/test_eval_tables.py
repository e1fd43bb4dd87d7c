"""The table that eval prints, and its CSV."""

import csv
import json
import shutil
from pathlib import Path

import pytest

POINTS = ["--stored", "--x", "0.01,0.3", "--q", "10,100,150"]
LUMINOSITIES = ["--luminosity", "W+,-1:2", "--mass", "80,125", "--sqrt-s", 2000]


def read(name):
    """As a spreadsheet does: what is quoted is text, and all else must be a number."""
    with open(name, newline="", encoding="utf-8-sig") as file:
        head, *rows = csv.reader(file, quoting=csv.QUOTE_NONNUMERIC)
    return [dict(zip(head, row, strict=True)) for row in rows]


def test_the_table_and_the_csv_have_a_row_for_each_point(pristine, run):
    _, head, *printed = run("eval", pristine, *POINTS, "--csv", "v.csv", "--json", "v.json").out.splitlines()
    shown, rows = json.loads(Path("v.json").read_text()), read("v.csv")
    assert [(row["Q"], row["x"]) for row in rows] == [(q, x) for q in shown["q"] for x in shown["x"]]
    assert [row["xubar"] for row in rows] == [value for values in shown["xf"]["-2"] for value in values]
    assert [row["alpha_s"] for row in rows[::2]] == shown["alphas"]
    for line, row in zip(printed, rows, strict=True):
        assert list(map(float, line.split())) == pytest.approx([row[name] for name in head.split()], rel=1e-5)
    assert run("eval", pristine, *POINTS, "--csv", "-").out == Path("v.csv").read_text()


def test_partons_and_luminosities_share_one_file(pristine, run):
    run("eval", pristine, *POINTS, *LUMINOSITIES, "--csv", "v.csv", "--json", "v.json")
    shown, rows = json.loads(Path("v.json").read_text()), read("v.csv")
    assert [row["dbar:u"] for row in rows] == [""] * 6 + shown["luminosity"]["dbar:u"]
    assert [(row["M"], row["sqrt_s"], row["xg"]) for row in rows[6:]] == [(80, 2000, ""), (125, 2000, "")]


@pytest.mark.parametrize("name", ["=1+1", "-1", "+x", "@SUM(A1)", "1e5", 'a";=1,b', "Müller"])
def test_no_text_is_taken_for_a_formula_or_a_number(name, pristine, run):
    Path(name).mkdir()
    for file in pristine.iterdir():
        shutil.copy(file, Path(name) / file.name.replace(pristine.name, name))
    assert run("eval", f"./{name}", "--stored", *LUMINOSITIES, "--csv", "v.csv").status == 0
    row = read("v.csv")[0]
    assert row["set"] == (name if name[0].isalpha() else f"'{name}")
    assert all(column[0].isalpha() for column in row)
    assert Path("v.csv").read_bytes().startswith(b"\xef\xbb\xbf") != name.isascii()
