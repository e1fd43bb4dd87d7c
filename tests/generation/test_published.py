"""Published sets: regenerated, refused for a reason, or validated."""

import numpy as np
import pytest
import pythia_tables
from support import PIDS, deviation, published, subgrids

import lhagen


def regenerated(path, **options):
    """The deviation at each Q knot, for 1e-5 ≤ x ≤ 0.5."""
    ours = subgrids(lhagen.evolve(path, members=0, output="Again", x_knots="source", q_knots="source", **options).path)
    found = []
    for part in subgrids(path):
        rows = (part.x >= 1e-5) & (part.x <= 0.5)
        for iq, q in enumerate(part.q):
            mine = [one for one in ours if q in one.q][0 if iq else -1]
            values = mine.select(mine.xf[:, mine.q.tolist().index(q)], PIDS)
            found.append((q, deviation(values[rows], part.select(part.xf[rows, iq], PIDS))))
    return np.array(found).T


@pytest.mark.parametrize(("name", "bar"), [("MSHT20lo_as130", 2e-3), ("myCT14llo_NF3", 3e-3), ("CT18NLO", 5e-4)])
def test_a_published_set_is_regenerated(name, bar):
    found = regenerated(published(name))[1].max()
    print(f"{name}: {found:.1e}")
    assert found < bar


def test_cteq6l_is_regenerated_with_its_two_loop_coupling(cteq):
    assert regenerated(cteq)[1].max() < 8e-3


def test_nnpdf_is_regenerated_by_the_truncated_solution_except_at_the_bottom_mass():
    path = published("NNPDF40_nnlo_as_01180")
    q, found = regenerated(path, solution="truncated")
    assert found[q < 4.92].max() < 5e-4
    assert found[q > 4.92].max() < 5e-3
    lower, upper = subgrids(path)
    assert np.array_equal(lower.xf[:, -1], upper.xf[:, 0])  # the set has no jump there, so it cannot agree
    assert "threshold-jump" in [finding.check for finding in lhagen.validate(path, members=0).findings]
    with pytest.warns(lhagen.LhagenWarning, match="follows the truncated solution"):
        lhagen.evolve(path, members=0)


@pytest.mark.parametrize(
    "name",
    [
        *("CT18NNLO", "CTEQ6L1", "LUXqed17_plus_PDF4LHC15_nnlo_30", "NNPDF23_lo_as_0119_qed", "xFitterPI"),
        *("NNPDF31_nnlo_as_0118_mc_hessian_pdfas", "PDF4LHC15_nnlo_mc_pdfas", "nCTEQ15WZSIH_FullNuc_208_82"),
    ],
)
def test_an_untidy_set_evolves_near_its_own_values(name):
    path = published(name)
    members = [int(file.stem[-4:]) for file in sorted(path.glob("*.dat"))]
    new = lhagen.evolve(path, members=members, output="New", x_knots=60, q_knots=24)
    for ours, number in zip(new, members, strict=True):
        theirs = lhagen.load(path)[number]
        assert ours.alphasQ(50) == pytest.approx(theirs.alphasQ(50), rel=1e-4)
        assert ours.xfxQ(2, 0.1, 50) == pytest.approx(theirs.xfxQ(2, 0.1, 50), rel=0.08)


TABLES = [path for path in sorted(pythia_tables.pdfdata().glob("*.dat")) if b"lhagrid1" in path.read_bytes()[:200]]


@pytest.mark.parametrize("path", TABLES, ids=lambda path: path.stem)
def test_every_table_in_pythias_wheel_evolves(path):
    member = lhagen.evolve(path, order="lo", alphas=0.125, mc=1.5, mb=4.8, nf_max=5)[0]
    stored, x, q0 = lhagen.load(path)[0], subgrids(path)[0].x[40], subgrids(path)[0].q[0]
    assert member.xfxQ(21, x, q0) == pytest.approx(stored.xfxQ(21, x, q0), abs=1e-13)
    assert member.xfxQ(21, 1e-3, 100) > 0


@pytest.mark.parametrize(
    ("name", "members"), [("MSHT20lo_as130", "0-2"), ("CT10nlo", None), ("CT18NLO", "0-2"), ("CT18NNLO", "0-2")]
)
def test_sound_published_sets_pass(name, members):
    report = lhagen.validate(published(name), members=members)
    assert set(report.checks.values()) == {"passed"}


def test_cteq6l_passes_and_mstw_fails_as_the_paper_found(cteq, mstw):
    assert lhagen.validate(cteq).verdict == "pass"
    report = lhagen.validate(mstw, tolerance=1e-2).as_dict()
    worst = report["findings"][0]
    assert (report["verdict"], worst["check"], worst["flavour"], worst["x"]) == ("fail", "evolution", 21, 2e-6)
    assert 0.08 < worst["value"] < 0.09
    by_x = dict(zip(report["evolution"]["x"], report["evolution"]["deviation"], strict=True))
    assert 0.008 < by_x[4e-6] < 0.016
    assert 0.015 < by_x[1e-5] < 0.025
