import numpy as np
import paper_figures
import pytest
import pythia_tables
from numpy.testing import assert_allclose
from scipy.special import roots_jacobi
from support import TOY, published, reference, relative, subgrids, table

import lhagen

EXACT = reference("exact-lo.json")


@pytest.mark.parametrize("case", EXACT["cases"][:2], ids=["down", "up"])
def test_the_papers_algorithm_reaches_the_papers_accuracy_also_below_its_interval(case):
    rows = [0, 4, 7]  # x = 1e-7, 1e-3 and 0.3
    values = table(lhagen.evolve(TOY, method="paper")[0], np.array(EXACT["x"])[rows], case["q"])
    assert relative(values, np.array(case["xf"])[rows]) < 4e-9


def test_too_few_points_are_noticed():
    with pytest.warns(lhagen.LhagenWarning, match="differs from the fast inversion"):
        lhagen.evolve(TOY, method="paper", paper_points=10, paper_nodes=12, paper_digits=30)[0].xfxQ(21, 0.1, 10)


def test_the_convolution_form_agrees_with_the_direct_inversion():
    member, x, q0, q = lhagen.evolve(TOY, ffns=4)[0], 1e-2, 2**0.5, 1e4
    tau, v = np.log(0.35 / member.alphasQ(q)) * 3 / 25, -np.log(x)
    nodes, weights = roots_jacobi(300, 0, 0)
    u = (nodes + 1) / 2  # the lag is v u^8, which tames the kernels' power at zero lag
    lag, weights = v * u**8, weights / 2 * 8 * v * u**7
    k, z = lhagen.kernels(lag, tau, 4), x * np.exp(lag)
    f0, g0 = member.singlet(z, q0), member.xfxQ(21, z, q0)
    parts = member.contributions(x, q)
    assert_allclose(weights @ (k["FF"] * f0), parts["singlet"]["quarks"], rtol=2e-13)
    assert_allclose(weights @ (k["FG"] * g0), parts["singlet"]["gluon"], rtol=2e-13)
    assert_allclose(weights @ (k["GF"] * f0), parts["gluon"]["quarks"], rtol=5e-14)
    assert_allclose(weights @ (k["GG"] * g0), parts["gluon"]["gluon"], rtol=1.5e-13)
    assert_allclose(sum(parts["gluon"].values()), member.xfxQ(21, x, q), rtol=1e-14)
    valence = member.xfxQ(2, z, q0) - member.xfxQ(-2, z, q0)
    assert_allclose(weights @ (k["ns"] * valence), member.xfxQ(2, x, q) - member.xfxQ(-2, x, q), rtol=3e-13)


def test_the_script_redraws_the_paper(tmp_path):
    ours = {what: value for what, _, value in paper_figures.main(tmp_path)}
    assert len(list(tmp_path.glob("paper-*.png"))) == 5
    assert "12.0% of the formula" in ours["MSTW gluon at x = 2e-6, Q² = 1"]
    assert 2.5e-5 < float(ours["CTEQ6L gluon at Q² = 1 is negative below"].split()[-1]) < 3.5e-5
    assert (ours["... and at x = 1e-6 it is"], ours["... or with CTEQ's formula for α_s"]) == ("-2.14", "-2.29")
    assert float(ours["Round trip Q² = 1.69 → 1 → 1.69, x ≤ 0.3, paper"]) < 6e-9


@pytest.mark.parametrize("convert", [pythia_tables.mstw, pythia_tables.cteq])
def test_our_conversion_of_the_papers_tables_agrees_with_another(convert, tmp_path):
    path = convert(tmp_path)
    for ours, theirs in zip(subgrids(path), subgrids(published(path.name)), strict=True):
        for axis in ("x", "q", "xf"):
            assert_allclose(getattr(ours, axis), getattr(theirs, axis), rtol=1e-5, atol=1e-30)
