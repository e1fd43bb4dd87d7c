"""Stored sets are read as LHAPDF 6.5.4 reads them, and ordinary input is not refused."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest
from support import SMALL, files, rewrite, set_keys, subgrids

import lhagen
from lhagen import LhagenError, LhagenWarning
from lhagen.grids import setfiles


@pytest.fixture
def configured(tmp_path, monkeypatch):
    """Writes the lhapdf.conf that comes first on the search path."""
    monkeypatch.setenv("LHAPDF_DATA_PATH", f"{tmp_path}::")
    monkeypatch.delitem(sys.modules, "lhapdf", raising=False)
    return (tmp_path / "lhapdf.conf").write_text


def gluon_column(path):
    part = subgrids(path)[-1]
    return part.x, part.q[1], part.xf[:, 1, part.pids.index(21)]


@pytest.mark.parametrize(("name", "variable"), [("linear", lambda x: x), ("log", np.log)])
def test_the_interpolator_and_extrapolator_of_a_set_are_followed(name, variable, small):
    set_keys(small, Interpolator=name, Extrapolator="nearest")
    x, q, gluon = gluon_column(small)
    member, between = lhagen.load(small)[0], np.sqrt(x[1:] * x[:-1])
    assert member.xfxQ(21, between, q) == pytest.approx(
        np.interp(variable(between), variable(x), gluon), rel=1e-14, abs=1e-15
    )
    assert member.xfxQ(21, x[0] / 100, q) == pytest.approx(gluon[0], rel=1e-14, abs=0)


def test_lhapdf_conf_is_followed_with_a_warning_where_the_set_is_silent(small, configured):
    configured("Interpolator: linear\nExtrapolator: continuation\n")
    x, q, gluon = gluon_column(small)
    with pytest.warns(LhagenWarning, match="sets Interpolator to linear"):
        assert lhagen.load(small)[0].xfxQ(21, x[:2].mean(), q) == pytest.approx(gluon[:2].mean(), rel=1e-14, abs=0)
    set_keys(small, Interpolator="logcubic")
    assert lhagen.load(small)[0].xfxQ(21, x[:2].mean(), q) != pytest.approx(gluon[:2].mean(), rel=1e-4)


def test_an_ode_coupling_switches_flavours_at_masses_of_its_own(small):
    ode = {"AlphaS_Type": "ode", "AlphaS_Qs": None, "AlphaS_Vals": None, "AlphaS_OrderQCD": 1}
    masses = dict(zip(("Down", "Up", "Strange", "Charm", "Bottom", "Top"), (0, 0, 0, 1.5, 20, 175), strict=True))
    own = {f"AlphaS_M{quark}": mass for quark, mass in masses.items()}
    set_keys(small, **ode, **own, AlphaS_Reference=0.13, AlphaS_MassReference=90)
    inverse = 1 / 0.13 + (23 / 3 * np.log(20 / 90) + 25 / 3 * np.log(5 / 20)) / (2 * np.pi)
    assert lhagen.load(small)[0].alphasQ(5) == pytest.approx(1 / inverse, rel=1e-14, abs=1e-15)


def test_validate_says_that_lhapdfs_ode_coupling_stops_running(toy):
    set_keys(toy, AlphaS_Type="ode", AlphaS_Qs=None, AlphaS_Vals=None, AlphaS_OrderQCD=1)
    set_keys(toy, AlphaS_Reference=lhagen.load(toy).info["AlphaS_MZ"], AlphaS_MassReference=91.1876)
    assert any("constant above 1950 GeV" in one.message for one in lhagen.validate(toy).findings)


def edit_table(path, change):
    """Applies `change(x, q, ids, rows)` to the lines of each subgrid."""
    header, *blocks, _ = files(path)[1].read_text().split("---\n")
    changed = [change(*block.splitlines()[:3], block.splitlines()[3:]) for block in blocks]
    files(path)[1].write_text(header + "---\n" + "".join("\n".join(lines) + "\n---\n" for lines in changed))


def test_a_gluon_stored_twice_and_a_knot_above_one_are_read_with_warnings(small, pristine, run):
    def as_xfitter_writes(x, q, ids, rows):
        rows += rows[-len(q.split()) :]
        gluon = ids.split().index("21")
        return [f"{x} 1.019", q, f"0 {ids}", *(f"{row.split()[gluon]} {row}" for row in rows)]

    edit_table(small, as_xfitter_writes)
    evolved, validated = run("eval", small, "--x", 0.1, "--q", 50), run("validate", small, "-v")
    assert evolved.out == run("eval", pristine, "--x", 0.1, "--q", 50).out
    for told in (evolved.err, validated.out):
        assert "two equal gluon columns" in told
        assert "x knots above 1" in told


def test_a_later_subgrid_with_a_damaged_line_of_knots_takes_the_first_subgrids(small, pristine):
    before, knots, after = files(small)[1].read_text().rpartition(files(small)[1].read_text().split("\n")[3])
    files(small)[1].write_text(f"{before}{knots.rpartition(' ')[0]} *****{after}")
    with pytest.warns(LhagenWarning, match="takes the first subgrid's"):
        assert np.array_equal(subgrids(small)[-1].x, subgrids(pristine)[-1].x)


@pytest.mark.parametrize("written", ["4.5 ! pole", "4.5 (pole)", "= 4.5", "4.5 GeV // as in 2008"])
def test_a_remark_beside_a_number_is_left_out_with_a_warning(written, small):
    files(small)[0].write_text(files(small)[0].read_text().replace("MBottom: 4.5", f"MBottom: {written}"))
    with pytest.warns(LhagenWarning, match="MBottom .* is taken as 4.5"):
        assert setfiles.find(small).info.number("MBottom") == 4.5


@pytest.mark.parametrize("written", ["4500 MeV", "4500 (MeV)", "20.25 GeV^2", "20.25 GeV²", "4,5", "4.5 or 4.75"])
def test_words_that_may_change_a_number_are_refused(written, small):
    files(small)[0].write_text(files(small)[0].read_text().replace("MBottom: 4.5", f"MBottom: {written}"), "utf-8")
    with pytest.raises(LhagenError, match="MBottom must be a number"):
        lhagen.evolve(small)


def test_an_x_that_rounding_took_above_one_is_one(pristine):
    for member in (lhagen.load(pristine)[0], lhagen.evolve(pristine)[0]):
        assert member.xfxQ(21, 1 + 2e-16, 10) == member.xfxQ(21, 1, 10)
        with pytest.raises(LhagenError, match=r"not 1\.000000001"):
            member.xfxQ(21, 1 + 1e-9, 10)


def test_an_oversized_header_is_called_so(small):
    files(small)[1].write_text(f"Note: {'a' * 2**20}\n{files(small)[1].read_text()}")
    with pytest.raises(LhagenError, match="header longer than"):
        lhagen.evolve(small)


def test_evolves_spot_check_looks_just_above_the_starting_scale(small):
    def too_high_at_the_second_knot(part):
        if part.q[0] < 2:
            part.xf[:, 1] *= 1.14

    rewrite(small, too_high_at_the_second_knot)
    with pytest.warns(LhagenWarning, match="outside it, .* is 12% low"):
        lhagen.evolve(small, output="out/New", **SMALL)


def test_a_set_that_announces_no_members_is_read_and_fails(small):
    set_keys(small, NumMembers=0)
    with pytest.warns(LhagenWarning, match="counts the files"):
        assert len(lhagen.load(small)) == 1
    report = lhagen.validate(small)
    assert (report.checks["format"], report.checks["evolution"]) == ("failed", "passed")


def test_an_object_without_a_file_passes_on_the_theory_that_its_keys_record(pristine):
    stored = lhagen.load(pristine)[0]
    keys = {"Lhagen_ScaleRatio": 2.0}
    pdf = SimpleNamespace(xfxQ=stored.xfxQ, info=lambda: SimpleNamespace(get_entry=keys.__getitem__))
    theory = {"q0": 2, "order": "nlo", "alphas": 0.118, "ffns": 4, "x_min": 1e-3, "x_knots": 20, "q_knots": 8}
    info = lhagen.evolve(pdf, output="out/New", q_max=10, **theory).info
    assert info["Lhagen_ScaleRatio"] == 2
