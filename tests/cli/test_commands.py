import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import TOY, files, set_keys

import lhagen


@pytest.mark.parametrize("template", [[], ["regenerate"], ["mstw2008lo"]])
def test_each_template_runs_as_it_is_without_a_warning(template, run):
    assert run("init", *template).status == 0
    assert "--force" in run("init", *template).err
    result = run("evolve", next(Path().glob("*.yaml")), "-o", "out/New", "--quiet", "-v")
    assert (result.status, result.err) == (0, "")
    for word in ("Wrote out/New", "Coupling", "Sum rules", "Source error", "Interpolation error", "LHAPDF_DATA_PATH"):
        assert word in result.out


def test_eval_gives_the_singlet_and_f2_in_the_order_asked(run):
    shown = json.loads(run("eval", TOY, "--x", "0.1,1e-3,1", "--q", "100,2", "--json", "-").out)
    xf = {int(pid): np.array(values) for pid, values in shown["xf"].items()}
    assert xf[21][0] == pytest.approx([0.84358, 31.333, 0], rel=2e-5)  # the Les Houches table
    plus = [xf[quark] + xf[-quark] for quark in range(1, 7)]
    assert np.array(shown["singlet"]) == pytest.approx(sum(plus))
    assert np.array(shown["f2"]) == pytest.approx(sum(plus[::2]) / 9 + 4 * sum(plus[1::2]) / 9, rel=1e-14, abs=1e-15)
    assert "f2" not in json.loads(run("eval", TOY, "--x", "0.1", "--q", "9", "--order", "nlo", "--json", "-").out)


def test_eval_stored_interpolates_and_says_when_it_extrapolates(small, run):
    result = run("eval", small, "--stored", "--x", "1e-6", "--q", "10", "--json", "out/v.json")
    assert json.loads(Path("out/v.json").read_text())["xf"]["21"] == [[lhagen.load(small)[0].xfxQ(21, 1e-6, 10)]]
    assert "extrapolation" in result.err


def test_install_writes_to_the_search_path(small, run, tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    monkeypatch.setenv("LHAPDF_DATA_PATH", f"{tmp_path / 'absent'}:{tmp_path / 'data'}::")
    assert 'mkPDF("Mine"' in run("evolve", small, "--install", "-o", "Mine").out
    assert lhagen.load("Mine").path == tmp_path / "data" / "Mine"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("evolve lhagen_toy_l0 -o New", "Did you mean 'lhagen_toy_lo'?"),
        ("validate nowhere/set", "no such file"),
        ("evolve in/Small -o New", "Small_0001.dat and 1 more are missing"),
        ("evolve in/Small --members 7 -o New", "no member 7"),
        ("evolve in/Small/0 --q0 1000 -o New", "outside"),
        ("evolve in/Small/0 --q-min 0.1 -o New", "Landau pole"),
        ("evolve in/Small/0 --q-min 500 -o New", "is empty"),
        ("evolve in/Small/0 --q-knots 5 -o New", "at least 8"),
        ("evolve in/Small/0 --digits 18 -o New", "--digits must be"),
        ("evolve in/Small/0 --x-knots 99999999 -o New", "limit"),
        ("evolve in/Small/0 --alpha-s 0.1 -o New", "Did you mean '--alphas'?"),
        ("evolve in/Small/0", "-o DIR/NAME"),
        ("eval in/Small --x 2 --q 10", "at most 1"),
        ("eval in/Small --x 0.1 --q nan", "--q must be numbers"),
        ("eval in/Small --x 0.1 --q 9 --order nlo --method paper", "LO only"),
        ("eval in/Small --x 0.1", "both --x and --q"),
        ("eval in/Small --x 0.1 --q 9 --y-max 2", "no effect without --luminosity"),
        ("eval in/Small --luminosity gg --mass 125", "needs --mass and --sqrt-s"),
        ("eval in/Small --luminosity W --mass 80 --sqrt-s 2000 --csv v.csv", "W+, W-, Z"),
        ("eval in/Small --luminosity u:dbr --mass 80 --sqrt-s 2000", "Did you mean 'dbar'?"),
        ("eval in/Small --luminosity gg --mass 125 --sqrt-s 13.6", "cannot be made"),
        ("eval in/Small --luminosity gg --mass 125 --sqrt-s 7000,8000", "one --sqrt-s"),
        ("eval in/Small --luminosity gg --mass 125 --sqrt-s 7000 --y-max=-2", "--y-max must be"),
        ("eval in/Small --x 0.1 --q 9 --csv - --json -", "cannot both"),
        ("eval in/Small --x 0.1 --q 9 --csv v --json v", "two outputs"),
        ("eval in/Small --x 0.1 --q 9 --csv in/Small/Small.info", "not overwritten"),
        ("validate in/Small --json in/Small/Small.info", "not overwritten"),
        ("plot in/Small -o f.doc", ".png"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(arguments, message, small, run):
    set_keys(small, NumMembers=3)
    result = run(*arguments.split())
    assert (result.status, result.out, result.err.count("error:")) == (2, "", 1)
    assert message in result.err
    assert [path.name for path in Path().iterdir()] == ["in"]


def test_info_shows_a_set_that_it_cannot_evolve(small, run):
    assert "one-loop" in run("info", small).out
    files(small)[0].unlink()
    assert "Missing: --order" in run("info", small).out


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "lhagen", "evolve", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--accuracy" in done.stdout
    assert "numpy" not in done.stderr
