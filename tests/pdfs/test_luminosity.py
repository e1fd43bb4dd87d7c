import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import simpson
from support import TOY, published, rewrite, set_keys

import lhagen
from lhagen.inputs.source import open_source
from lhagen.pdfs import luminosity, sets

QUARKS = [*range(-6, 0), *range(1, 7)]


def direct(member, mass, sqrt_s, points=8001):
    """The definition, summed over the whole range in x on a fine even mesh."""
    tau = (mass / sqrt_s) ** 2
    log_x = np.linspace(np.log(tau), 0, points)
    x1, x2 = np.exp(log_x), np.exp(log_x[::-1])
    f1 = {pid: member.xfxQ(pid, x1, mass) / x1 for pid in [21, *QUARKS]}
    f2 = {pid: member.xfxQ(pid, x2, mass) / x2 for pid in [21, *QUARKS]}
    sum1, sum2 = sum(f1[quark] for quark in QUARKS), sum(f2[quark] for quark in QUARKS)
    products = {
        "gg": f1[21] * f2[21],
        "qqbar": sum(f1[quark] * f2[-quark] for quark in QUARKS),
        "qg": sum1 * f2[21] + f1[21] * sum2,
        "qq": sum1 * sum2,
        ("u", "dbar"): f1[2] * f2[-1],
    }
    return {channel: simpson(product, x=log_x) / sqrt_s**2 for channel, product in products.items()}


def assert_as_direct(member, mass, sqrt_s, points=8001):
    for channel, expected in direct(member, mass, sqrt_s, points).items():
        assert member.luminosity(channel, mass, sqrt_s) == pytest.approx(expected, rel=1e-7, abs=0)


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
    for arguments, cause in ((("gg", 13000, 125), "the mass first"), (("qqb", 100, 1000), "gg, qqbar, qg, qq")):
        with pytest.raises(lhagen.LhagenError, match=cause):
            member.luminosity(*arguments)


def test_the_rule_for_plots_is_finer_than_a_line():
    member, masses = sets.opened(open_source("lhagen_mstw08_lo"))[0], np.geomspace(10, 6000, 5)
    exact = [luminosity.luminosity(member, pairs, masses, 13600) for pairs in luminosity.CHANNELS.values()]
    assert_allclose(luminosity.curves(member, list(luminosity.CHANNELS.values()), masses, 13600).T, exact, rtol=1e-4)
