import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import simpson
from support import ROOT, TOY, published, real_lhapdf, rewrite, set_keys

import lhagen
from lhagen.inputs.source import open_source
from lhagen.pdfs import luminosity, sets
from lhagen.pdfs.channels import CHANNELS

QUARKS = [*range(-6, 0), *range(1, 7)]


# The manual's numbers: |V|² by the two quarks, and v² + a² for up-type and down-type quarks.
CKM = {
    (2, 1): 0.97383**2,
    (2, 3): 0.2272**2,
    (2, 5): 0.00396**2,
    (4, 1): 0.2271**2,
    (4, 3): 0.97296**2,
    (4, 5): 0.04221**2,
}
Z_UP, Z_DOWN = 0.25 + (0.5 - 4 / 3 * 0.2315) ** 2, 0.25 + (0.5 - 2 / 3 * 0.2315) ** 2


def direct(xf, mass, sqrt_s, points=8001, y_max=np.inf):
    """The definition, summed over the whole range in x on a fine even mesh."""
    tau = (mass / sqrt_s) ** 2
    log_x = np.linspace(max(np.log(tau), np.log(tau) / 2 - y_max), min(0, np.log(tau) / 2 + y_max), points)
    x1 = np.exp(log_x)
    f1 = {pid: xf(pid, x1, mass) / x1 for pid in [21, *QUARKS]}
    f2 = {pid: values[::-1] for pid, values in f1.items()}  # the mesh is its own mirror image under x → τ/x
    sum1, sum2 = sum(f1[quark] for quark in QUARKS), sum(f2[quark] for quark in QUARKS)
    products = {
        "gg": f1[21] * f2[21],
        "qqbar": sum(f1[quark] * f2[-quark] for quark in QUARKS),
        "qg": sum1 * f2[21] + f1[21] * sum2,
        "qq": sum1 * sum2,
        "W+": sum(weight * (f1[u] * f2[-d] + f1[-d] * f2[u]) for (u, d), weight in CKM.items()),
        "W-": sum(weight * (f1[-u] * f2[d] + f1[d] * f2[-u]) for (u, d), weight in CKM.items()),
        "Z": sum((Z_DOWN if quark % 2 else Z_UP) * f1[quark] * f2[-quark] for quark in QUARKS if abs(quark) < 6),
        ("u", "dbar"): f1[2] * f2[-1],
        "g:b": f1[21] * f2[5],
    }
    return {channel: simpson(product, x=log_x) / sqrt_s**2 for channel, product in products.items()}


def assert_as_direct(member, mass, sqrt_s, points=8001):
    for channel, expected in direct(member.xfxQ, mass, sqrt_s, points).items():
        assert member.luminosity(channel, mass, sqrt_s) == pytest.approx(expected, rel=1e-7, abs=0)


@pytest.mark.parametrize(("mass", "y_max"), [(20, None), (80.4, 2.5), (125, 0.3), (3000, 2.5)])
@pytest.mark.parametrize("name", ["lhagen_mstw08_lo", "CT18NNLO", "NNPDF40_nnlo_as_01180"])
def test_luminosities_are_integrals_of_the_real_lhapdfs_values(name, mass, y_max, run, monkeypatch):
    lhapdf, folder = real_lhapdf(), ROOT / "sets" / name if name.startswith("lhagen") else published(name)
    monkeypatch.setenv("LHAPDF_DATA_PATH", ":".join([str(folder.parent), *lhapdf.paths()]))
    xf = np.vectorize(lhapdf.mkPDF(name, 0).xfxQ)
    expected = direct(xf, mass, 13600, 2001, y_max or np.inf)
    cut = ["--y-max", y_max] if y_max else []
    channels = [channel if isinstance(channel, str) else ":".join(channel) for channel in expected]
    arguments = ["--luminosity", *channels, "--mass", mass, "--sqrt-s", "13.6TeV", *cut, "--json", "-"]
    shown = json.loads(run("eval", folder, "--stored", *arguments).out)["luminosity"]
    assert list(shown) == channels
    assert_allclose(np.ravel(list(shown.values())), list(expected.values()), rtol=1e-7)
    assert_allclose(lhagen.mkPDF(folder).luminosity("W-", mass, 13600, y_max), expected["W-"], rtol=1e-7)


def test_the_errors_of_a_luminosity_are_those_that_lhapdf_gives(run, monkeypatch):
    lhapdf, folder = real_lhapdf(), published("CT10nlo")
    monkeypatch.setenv("LHAPDF_DATA_PATH", ":".join([str(folder.parent), *lhapdf.paths()]))
    pdfset, y = lhapdf.getPDFSet("CT10nlo"), np.linspace(-2.5, 2.5, 401)
    gluons = [np.vectorize(member.xfxQ)(21, 125 / 13600 * np.exp(y), 125) for member in pdfset.mkPDFs()]
    expected = pdfset.uncertainty([simpson(gluon * gluon[::-1], x=y) / 125**2 for gluon in gluons], 90)
    arguments = ["--luminosity", "gg", "--mass", 125, "--sqrt-s", 13600, "--y-max", 2.5, "--uncertainty", "--cl", 90]
    shown = json.loads(run("eval", folder, "--stored", *arguments, "--json", "-").out)["uncertainty"]["luminosity"]
    for name, values in shown["gg"].items():
        assert values == [pytest.approx(getattr(expected, name), rel=1e-6)]


def test_an_antiproton_makes_the_w_of_the_other_charge(run):
    def shown(*options):
        arguments = ["--luminosity", "W+,W-", "--mass", 80, "--sqrt-s", 2000, "--y-max", 1, "--json", "-"]
        return json.loads(run("eval", TOY, *arguments, *options).out)["luminosity"]

    proton, antiproton = shown(), shown("--target", "antiproton")
    assert proton["W+"][0] > 1.2 * proton["W-"][0]
    assert antiproton["W-"] == pytest.approx(proton["W+"], rel=1e-8)


@pytest.mark.parametrize("mass", [10, 125, 6000])
@pytest.mark.parametrize("name", ["lhagen_mstw08_lo", "CT10nlo", "NNPDF40_nnlo_as_01180"])
def test_luminosities_are_the_integrals_that_define_them(name, mass):
    assert_as_direct(lhagen.load(name if name.startswith("lhagen") else published(name))[0], mass, 13600)


def test_values_that_are_clipped_at_zero_are_integrated_as_well(small):
    rewrite(small, lambda part: part.xf.__isub__(0.02 * (1 - part.x[:, None, None])))
    set_keys(small, ForcePositive=1)
    assert_as_direct(lhagen.load(small)[0], 150, 1000, 40001)


def test_a_member_evolved_in_memory_has_luminosities():
    assert_as_direct(lhagen.evolve(TOY)[0], 125, 2000, 801)


def test_masses_and_energies_broadcast(pristine):
    member = lhagen.load(pristine)[0]
    values = member.luminosity("gq", [[50], [100]], [100, 1000])
    assert values[0, 1] == member.luminosity("qg", 50, 1000)
    assert values[1, 0] == 0
    assert member.luminosity("qg", 50, 1000, y_max=[0, 3]).tolist() == [0, values[0, 1]]  # |y| ends at ln 20
    with pytest.raises(lhagen.LhagenError, match="y_max"):
        member.luminosity("gg", 50, 1000, -1)
    for arguments, cause in ((("gg", 13000, 125), "the mass first"), (("qqb", 100, 1000), "gg, qqbar, qg, qq")):
        with pytest.raises(lhagen.LhagenError, match=cause):
            member.luminosity(*arguments)


@pytest.mark.parametrize("y_max", [None, 2.5])
def test_the_rule_for_plots_is_finer_than_a_line(y_max):
    member, masses = sets.opened(open_source("lhagen_mstw08_lo"))[0], np.geomspace(10, 6000, 5)
    exact = luminosity.luminosities(member, list(CHANNELS), masses, 13600, y_max)
    assert_allclose(luminosity.curves(member, list(CHANNELS), masses, 13600, y_max), exact, rtol=1e-4)
