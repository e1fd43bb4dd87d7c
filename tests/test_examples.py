"""Every program in examples/ runs, and those that claim something show it."""

import runpy
import subprocess
import sys

import numpy as np
import pytest
from support import ROOT

EXAMPLES = sorted((ROOT / "examples").glob("*.py"))


def test_the_fit_recovers_the_parameters_behind_its_data():
    names = runpy.run_path(str(ROOT / "examples" / "fit.py"))
    fit, uncertainties, points = names["fit"], names["uncertainties"], len(names["data"])
    assert np.all(np.abs(fit.x - names["TRUE"]) < 3 * uncertainties)
    assert np.all(uncertainties < 0.02 * np.abs(names["TRUE"]))
    assert abs(2 * fit.cost - points) < 3 * np.sqrt(2 * points)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_an_example_runs_and_is_listed_in_the_manual(example):
    done = subprocess.run([sys.executable, example], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout
    assert not done.stderr
    assert f"examples/{example.name}" in (ROOT / "docs" / "operator.md").read_text(encoding="utf-8")
