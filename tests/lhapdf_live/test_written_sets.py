"""The real LHAPDF loads every sort of set that lhagen writes, and finds in it what lhagen does."""

import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import PIDS, ROOT, TOY, deviation, elsewhere, published, real_lhapdf, relative, subgrids, table

import lhagen

NUMBER = 9900000
TINY = "--x-min 1e-3 --q-max 30 --x-knots 16 --q-knots 14"
CARDS = sorted(card.stem for card in (ROOT / "templates").glob("*.yaml"))
EVOLVED = [
    *(f"{card}.yaml" for card in CARDS),
    "qed.yaml --no-leptons",
    "les-houches.yaml --nf-max 4",
    "les-houches.yaml --order nnlo --mass-scheme msbar --threshold-b 7",
    "les-houches.yaml --order nlo --scale-ratio 2 --solution truncated",
    "lhagen_mstw08_lo --q0 10 --q-min 3",
    "lhagen_toy_lo --target neutron --force-positive 2",
    "error-set.yaml --order lo --error-type hessian+$a+#b --confidence-level 90",
    "error-set.yaml --order lo --error-type symmhessian+a*b",
]
DERIVED = [
    "combine Fit --members 0-4",
    "combine Fit/0 Fit/1 Fit/3 --error-type symmhessian --force-positive 1",
    "convert Fit --to replicas --replicas 12",
    "convert Fit --to symmhessian",
]

ASK = """
import lhapdf
name, number, pids, points = given
by_name = lhapdf.mkPDFs(name)
by_number = [lhapdf.mkPDF(number + member) for member in range(len(by_name))] if number else by_name
result = {
    way: [[[pdf.xfxQ(pid, x, q) for pid in pids] for x, q in points] for pdf in members]
    for way, members in (("by name", by_name), ("by number", by_number))
}
result["ids"] = [pdf.lhapdfID for pdf in by_number]
result["alphas"] = [[pdf.alphasQ(q) for _, q in points] for pdf in by_name]
if len(by_name) > 1:
    spreads = [by_name[0].set().uncertainty([member[0][at] for member in result["by name"]], 90) for at in (4, 5)]
    result["uncertainty"] = [[found.central, found.errplus, found.errminus, found.errsymm] for found in spreads]
"""


def ask_lhapdf(name, number, pids, points):
    return elsewhere(ASK, [name, number, pids, points])


def assert_lhapdf_agrees(path):
    """Between the knots, and exactly on each threshold."""
    parts, random = subgrids(path), np.random.default_rng(1)
    q = [*np.exp(random.uniform(np.log(parts[0].q[0]), np.log(parts[-1].q[-1]), 30)), *(part.q[0] for part in parts)]
    x = np.exp(random.uniform(np.log(parts[0].x[0]), np.log(0.9), len(q)))
    pids, ours = list(parts[0].pids), lhagen.load(path)
    theirs = ask_lhapdf(path.name, NUMBER, pids, np.column_stack([x, q]))
    values = np.array([member.xfxQ(np.array(pids), x[:, None], np.array(q)[:, None]) for member in ours])
    assert theirs["by number"] == theirs["by name"]
    assert theirs["ids"] == list(range(NUMBER, NUMBER + len(ours)))
    assert relative(values, theirs["by name"]) < 1e-14
    assert_allclose([member.alphasQ(q) for member in ours], theirs["alphas"], rtol=3e-15)
    if len(ours) > 1:
        spread = ours.uncertainty(np.array(theirs["by name"])[:, 0, 4:6], cl=90)
        found = np.transpose([spread.central, spread.errplus, spread.errminus, spread.errsymm])
        assert_allclose(found, theirs["uncertainty"], rtol=2e-12)


@pytest.mark.parametrize("arguments", EVOLVED)
def test_an_evolved_set_is_installed_and_read_as_lhagen_reads_it(arguments, data, run):
    shutil.copytree(ROOT / "templates", ".", dirs_exist_ok=True)
    result = run("evolve", *f"{arguments} {TINY} --install --set-index {NUMBER} -o Mine".split())
    assert result.status == 0, result.err
    assert_lhapdf_agrees(data / "Mine")


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    options = {"order": "lo", "x_min": 1e-3, "q_max": 30, "x_knots": 16, "q_knots": 14}
    return lhagen.evolve(TOY.with_name("error-set.yaml"), output=tmp_path_factory.mktemp("fit") / "Fit", **options).path


@pytest.mark.parametrize("arguments", DERIVED)
def test_so_is_a_combined_or_converted_set(arguments, data, fit, run):
    shutil.copytree(fit, "Fit")
    result = run(*f"{arguments} --install --set-index {NUMBER} -o Mine".split())
    assert result.status == 0, result.err
    assert_lhapdf_agrees(data / "Mine")


def main_region(name):
    """xf[x, q, flavour] of member 0, as LHAPDF gives it."""
    x, q = np.geomspace(1e-4, 0.3, 15), np.geomspace(10, 2000, 9)
    points = [[x_value, q_value] for x_value in x for q_value in q]
    return x, q, np.reshape(ask_lhapdf(name, None, PIDS, points)["by name"][0], (len(x), len(q), -1))


def test_a_published_set_is_regenerated_and_lhapdf_finds_its_evolution_in_it(data, mstw, run):
    """The main job, with no options, on the table of MSTW 2008 LO that Pythia ships."""
    shutil.copytree(mstw, data / mstw.name)
    assert run("evolve", mstw.name, "--install", "--set-index", NUMBER, "-o", "Mine").status == 0
    assert_lhapdf_agrees(data / "Mine")
    x, q, regenerated = main_region("Mine")
    assert relative(regenerated, table(lhagen.evolve(mstw)[0], x, q)) < 1e-3
    assert deviation(regenerated, main_region(mstw.name)[2]) < 1e-2


def test_so_is_one_at_nnlo(data, run):
    source = published("NNPDF40_nnlo_as_01180")
    assert run("evolve", f"{source}/0", "--install", "--set-index", NUMBER, "-o", "Mine").status == 0
    assert_lhapdf_agrees(data / "Mine")


@pytest.mark.parametrize("release", ["0.1", "0.2"])
def test_a_set_of_an_earlier_release_is_copied_and_read(release, data, run):
    kept = ROOT / "tests" / "data" / f"release-{release}" / "Kept"
    assert run("combine", kept, "--install", "--set-index", NUMBER, "-o", "Mine").status == 0
    assert_lhapdf_agrees(data / "Mine")


def test_a_member_that_lhapdf_loaded_is_evolved_from_its_own_file(data, fit):
    shutil.copytree(fit, data / "FitAsAnObject")
    for file in (data / "FitAsAnObject").iterdir():
        file.rename(file.with_name(file.name.replace("Fit", "FitAsAnObject")))
    pdf = real_lhapdf().mkPDF("FitAsAnObject", 5)  # which has a coupling of its own
    x, q = [2e-3, 0.05, 0.4], [3.0, 25.0]
    evolved, from_file = lhagen.evolve(pdf)[0], lhagen.evolve(fit, members=[5])[0]
    assert np.array_equal(table(evolved, x, q), table(from_file, x, q))
    assert evolved.alphasQ(20.0) == pytest.approx(pdf.alphasQ(20.0), rel=1e-5)
