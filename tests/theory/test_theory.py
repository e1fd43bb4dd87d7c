"""The theory that is read from a source, and sources that are Python objects."""

import numpy as np
import pytest
from support import TOY, deviation, files, real_lhapdf, rewrite, set_keys, table

import lhagen
from lhagen import LhagenError, LhagenWarning

THEORY = {"order": "lo", "alphas": 0.35, "alphas_q": 2**0.5, "mc": 2**0.5, "mb": 4.5}
NO_TABLE = {"AlphaS_Qs": None, "AlphaS_Vals": None}
X, Q = [1e-3, 0.2], [3.0, 100.0]


def differs(member, source):
    return deviation(table(member, X, Q), table(lhagen.evolve(source)[0], X, Q))


def test_a_bare_table_lists_the_flags_that_it_needs(small, pristine):
    files(small)[0].unlink()
    with pytest.raises(LhagenError, match="Missing: --order, --alphas .*, --mc, --mb"):
        lhagen.evolve(files(small)[1])
    assert differs(lhagen.evolve(files(small)[1], **THEORY)[0], pristine) < 1e-14


def test_an_ode_coupling_runs_from_its_reference(small, pristine):
    set_keys(
        small, AlphaS_Type="ODE", AlphaS_OrderQCD=1, AlphaS_Reference=0.35, AlphaS_MassReference=2**0.5, **NO_TABLE
    )
    assert differs(lhagen.evolve(small)[0], pristine) < 1e-14


def test_an_analytic_coupling_follows_its_lambdas(small):
    set_keys(small, AlphaS_Type="analytic", AlphaS_OrderQCD=1, AlphaS_Lambda4=0.215, AlphaS_Lambda5=0.165, **NO_TABLE)
    expected = [12 * np.pi / 25 / np.log((3 / 0.215) ** 2), 12 * np.pi / 23 / np.log((100 / 0.165) ** 2)]
    assert lhagen.evolve(small)[0].alphasQ(Q) == pytest.approx(expected, rel=1e-14, abs=1e-15)


def test_changed_masses_rerun_the_coupling_from_the_z_mass(small):
    with pytest.warns(LhagenWarning, match="own coupling does not apply"):
        member = lhagen.evolve(small, mb=10)[0]
    assert member.alphasQ(91.1876) == pytest.approx(lhagen.load(small).info["AlphaS_MZ"])
    assert member.xfxQ(5, 0.01, 9) == 0 < member.xfxQ(5, 0.01, 11)


def test_an_unknown_order_is_refused_and_another_order_is_explained(small):
    set_keys(small, OrderQCD=4)
    with pytest.raises(LhagenError, match="--order n3lo"):
        lhagen.evolve(small)
    with pytest.warns(LhagenWarning, match="not an NNLO fit.*The coupling is the set's own table"):
        lhagen.evolve(small, order="nnlo")


def test_metadata_that_the_values_contradict_is_warned_of(small):
    set_keys(small, MBottom=3.0)
    with pytest.warns(LhagenWarning, match="subgrids meet at 4.5"):
        lhagen.evolve(small)


def test_single_precision_noise_in_a_mass_changes_nothing(small, pristine):
    set_keys(small, MCharm=float(np.float32(2**0.5)), MBottom=4.4999998)
    assert differs(lhagen.evolve(small)[0], pristine) < 1e-7


@pytest.mark.parametrize("factor", [0.3, 1.2, 3])
def test_a_misnormalised_proton_only_gets_a_warning(factor, small):
    rewrite(small, lambda part: part.xf.__imul__(factor))
    with pytest.warns(LhagenWarning, match="momentum sum rule"):
        lhagen.evolve(small)


def test_a_set_with_a_negative_down_quark_is_refused_as_polarised(small):
    rewrite(
        small, lambda part: part.xf.__imul__(part.x[:, None, None] ** 0.4 * np.where(np.abs(part.pids) == 1, -1, 1))
    )
    with pytest.raises(LhagenError, match="polarised"):
        lhagen.evolve(small)


def test_a_table_that_stops_short_of_one_or_is_not_zero_there_gives_the_same(toy):
    exact = lhagen.evolve(TOY)[0]
    rewrite(toy, lambda part: part.xf[-1].fill(0.3))
    with pytest.warns(LhagenWarning, match="does not vanish at x = 1"):
        assert differs(exact, toy) < 3e-8

    def shorten(part):
        part._xf, part.x = part.xf[part.x < 0.93], part.x[part.x < 0.93]

    rewrite(toy, shorten)
    with pytest.warns(LhagenWarning, match="continued as a power"):
        assert differs(exact, toy) < 1e-5


def test_subgrids_may_differ_in_their_knots_and_columns(toy):
    def change(part):
        if part.q[0] < 2:
            pids = [pid for pid in part.pids[::-1] if abs(pid) not in (5, 6)]
            part._xf, part.pids = part.select(part.xf, pids), tuple(pids)
        else:
            part._xf, part.x = part.xf[::-2][::-1], part.x[::-2][::-1]

    rewrite(toy, change)
    assert differs(lhagen.evolve(toy)[0], "lhagen_toy_lo") < 1e-14
    assert differs(lhagen.evolve(toy, q0=4.5, q0_side="upper")[0], TOY) < 3e-7


def test_a_source_that_leaves_its_stated_evolution_at_high_q_is_warned_of(toy):
    rewrite(toy, lambda part: part.xf.__imul__(1 + 0.05 * (part.q > 1e3)[:, None]))
    with pytest.warns(LhagenWarning, match="is 4.8% low.*--match-source"):
        lhagen.evolve(toy)


def test_an_object_with_xfxq_is_a_source(toy):
    stored = lhagen.load(toy)[0]

    class Theirs:
        xMin, q2Min, q2Max = 1e-5, 2.0, 1e4

        def xfxQ(self, pid, x, q):
            return stored.xfxQ(pid, x, q)

    assert differs(lhagen.evolve(Theirs(), **THEORY)[0], toy) < 5e-5
    assert lhagen.load(Theirs())[0].xfxQ2(0, 0.1, 100) == stored.xfxQ(21, 0.1, 10)
    assert lhagen.compare(Theirs(), toy, tolerance=1e-6).verdict == "pass"


def test_a_real_lhapdf_object_is_a_source(toy):
    lhapdf = real_lhapdf()
    lhapdf.pathsPrepend(str(toy.parent))
    assert differs(lhagen.evolve(lhapdf.mkPDF(toy.name, 0))[0], toy) == 0
