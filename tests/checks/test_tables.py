"""Faults in a table that show without any evolution, and what evolve makes of them."""

import re
import shutil

import numpy as np
import pytest
from support import SMALL, TOY, checks_of, rewrite, set_keys, subgrids

import lhagen
from lhagen.grids.subgrid import Subgrid
from lhagen.grids.writing import write_member
from lhagen.inputs.source import open_source


def observed(path, **options):
    """The errors and warnings of the checks alone, before a validation joins them with those of the evolution."""
    source = open_source(path)
    found = checks_of(source, **options).of_member(source.files.read(0))
    return {one.check: one for one in found if one.severity != "note"}


def severities(path, **options):
    return {check: one.severity for check, one in observed(path, **options).items()}


def times(factor, pid=None, x=(0, 1), q=(0, 1e9)):
    def change(part):
        inside = np.outer((part.x >= x[0]) & (part.x <= x[1]), (part.q >= q[0]) & (part.q <= q[1]))
        part.xf[inside[..., None] & np.array([pid in (None, own) for own in part.pids])] *= factor

    return change


def store(path, parts):
    write_member(path / f"{path.name}_0000.dat", {"PdfType": "central", "Format": "lhagrid1"}, parts, 9)


@pytest.fixture(scope="module")
def pristine_nnlo(tmp_path_factory):
    output = tmp_path_factory.mktemp("nnlo") / "Nnlo"
    return lhagen.evolve(TOY, output=output, order="nnlo", nf_max=5, q_min=1.2, **SMALL).path


@pytest.fixture
def nnlo(pristine_nnlo, tmp_path):
    return shutil.copytree(pristine_nnlo, tmp_path / "in" / "Nnlo")


@pytest.mark.parametrize("factor", [0, 1e-310])
def test_an_empty_column_is_one_error_with_its_consequences(factor, toy, told):
    parts = subgrids(toy)
    for part in parts:
        part.xf[..., part.pids.index(-5)] *= factor
    store(toy, parts)
    ((check, finding),) = observed(toy).items()
    assert (check, finding.severity, finding.flavour) == ("zero-columns", "error", -5)
    assert "momentum-drift" in finding.message
    assert "bbar" in told(toy)


def test_a_table_without_partons_is_not_evolved(small):
    store(small, [Subgrid(one.x, one.q, tuple(range(900, 911)), one.xf) for one in subgrids(small)])
    with pytest.raises(lhagen.LhagenError, match="No column holds a quark or the gluon"):
        lhagen.evolve(small, output="New", kind="unpolarised")


def test_a_photon_column_of_zeros_loses_no_momentum(small, told):
    padding = ((0, 0), (0, 0), (0, 1))
    store(small, [Subgrid(one.x, one.q, (*one.pids, 22), np.pad(one.xf, padding)) for one in subgrids(small)])
    set_keys(small, Flavors=list(subgrids(small)[0].pids))
    assert not observed(small)
    assert "momentum" not in told(small, output="New", **SMALL)


def test_a_value_at_x_equal_1_is_a_warning(small):
    rewrite(small, lambda part: part.xf[-1, :, part.pids.index(3)].fill(0.02))
    ((check, finding),) = observed(small).items()
    assert (check, finding.severity, finding.flavour, finding.value) == ("endpoint", "warning", 3, 0.02)


@pytest.mark.parametrize("x_max", [1, None, 0.995])
def test_lhapdf_throws_above_a_last_x_knot_below_1(x_max, small):
    parts = subgrids(small)
    store(small, [Subgrid(np.append(one.x[:-1], 0.995), one.q, one.pids, one.xf) for one in parts])
    set_keys(small, XMax=x_max)
    finding = observed(small)["ranges"]
    assert (finding.severity, finding.x) == ("warning", 0.995)
    assert "throws" in finding.message and "extrapolates" not in finding.message


def test_a_jump_at_a_threshold_is_an_error_at_lo(small, told):
    rewrite(small, lambda part: part.xf.__imul__(1.04 if part.q[0] > 4 else 1))
    ((check, finding),) = observed(small).items()
    assert (check, finding.severity, finding.q) == ("jump", "error", 4.5)
    assert finding.value == pytest.approx(0.04, rel=0.1)
    assert "Where two subgrids meet, the values of" in told(small)
    assert severities(small, tolerance=1e-2)["jump"] == "warning"


def test_a_jump_between_thresholds_is_an_error_at_any_order(nnlo):
    *lower, last = subgrids(nnlo)
    halves = [Subgrid(last.x, last.q[half], last.pids, last.xf[:, half].copy()) for half in (slice(5), slice(4, None))]
    store(nnlo, [*lower, *halves])
    assert not observed(nnlo)
    halves[1].xf[..., last.pids.index(3)] *= 1.05
    store(nnlo, [*lower, *halves])
    finding = observed(nnlo)["jump"]
    assert (finding.severity, finding.flavour, finding.q) == ("error", 3, last.q[4])


def test_the_jumps_of_nnlo_are_no_fault_unless_a_lower_order_is_stated(nnlo):
    assert not observed(nnlo)
    set_keys(nnlo, OrderQCD=1)
    assert severities(nnlo) == {"threshold-jump": "warning"}


@pytest.mark.parametrize(
    "options",
    [
        {"order": "nlo", "threshold_c": 2, "threshold_b": 9},
        {"order": "nnlo", "scale_ratio": 2},
        {"order": "nnlo", "scale_ratio": 0.7, "coupling_switch": "mur"},
        {"order": "nnlo", "mass_scheme": "msbar"},
        {"order": "nlo", "x_knots": 32},
        {"x_min": 1e-9, "x_knots": 40},
        {"x_min": 0.1, "q_max": 1e5},
    ],
    ids=str,
)
def test_our_own_sets_raise_no_alarm(options):
    assert not observed(lhagen.evolve(TOY, output="New", **SMALL | options).path)


def test_a_real_step_at_large_x_is_still_a_kink_with_its_region(small):
    rewrite(small, times(1.1, 2, x=(0.55, 1)))
    finding = observed(small)["kinks"]
    assert (finding.flavour, 0.45 < finding.x < 0.65) == (2, True)
    assert "That is outside the judged region" in finding.message


@pytest.mark.parametrize(
    ("near", "options", "severity"),
    [
        (0.1, {}, "error"),
        (0.65, {}, "warning"),
        (0.65, {"tolerance": 1e-2}, "error"),
        (0.65, {"x_range": (0.1, 0.7)}, "error"),
        (0.1, {"q_range": (1e3, 1e4)}, "warning"),
    ],
)
def test_a_spike_fails_a_set_only_in_the_judged_region(near, options, severity, toy):
    part = subgrids(toy)[1]
    x, q = part.x[np.abs(part.x - near).argmin()], part.q[5]
    rewrite(toy, times(1.03, 2, (x, x), (q, q)))
    ((check, finding),) = observed(toy, **options).items()
    assert (check, finding.severity, finding.x, finding.q) == ("spikes", severity, x, q)
    assert ("outside the judged region" in finding.message) == (severity == "warning")


def test_heavy_quarks_that_are_stored_below_their_thresholds_are_one_note(nnlo):
    def add(part):
        for pid in (4, -4, 5, -5):
            part.xf[..., part.pids.index(pid)] += (0.05 * part.x * (1 - part.x) ** 3)[:, None]

    rewrite(nnlo, add)
    source = open_source(nnlo)
    found = checks_of(source).of_member(source.files.read(0))
    (note,) = [one for one in found if one.check == "heavy-quark-onset"]
    assert (note.severity, "charm" in note.message, "bottom" in note.message) == ("note", True, True)


@pytest.mark.parametrize("twice", [False, True])
def test_a_three_loop_coupling_without_its_jump_is_a_warning(twice, nnlo):
    info = lhagen.load(nnlo).info
    qs, values = np.array(info["AlphaS_Qs"]), np.array(info["AlphaS_Vals"])
    upper = np.flatnonzero(np.diff(qs) == 0) + 1
    jump = (values[upper] / values[upper - 1] - 1).max()
    values[upper] = values[upper - 1]
    qs, values = (qs, values) if twice else (np.delete(qs, upper), np.delete(values, upper))
    set_keys(nnlo, AlphaS_Qs=qs.tolist(), AlphaS_Vals=values.tolist())
    ((check, finding),) = observed(nnlo).items()
    assert (check, finding.severity) == ("coupling-jump", "warning")
    assert finding.value == pytest.approx(jump, rel=1e-14, abs=0)


def test_a_coupling_that_runs_with_top_in_a_set_without_it_is_no_fault(toy):
    five = lhagen.evolve(TOY, output="Five", nf_max=5, **SMALL | {"q_max": 1e4}).path
    six = lhagen.load(toy).info
    set_keys(five, AlphaS_Qs=six["AlphaS_Qs"], AlphaS_Vals=six["AlphaS_Vals"])
    assert not observed(five)


def test_a_coupling_table_in_q_squared_stops_evolve_unless_it_is_replaced(small, told):
    set_keys(small, AlphaS_Qs=[q**2 for q in lhagen.load(small).info["AlphaS_Qs"]])
    assert list(observed(small)) == ["coupling-q-squared"]
    with pytest.raises(lhagen.LhagenError, match="holds Q squared.*--alphas"):
        lhagen.evolve(small, output="New")
    assert "squared" not in told(small, alphas=0.118)


@pytest.mark.parametrize(
    ("keys", "mend"),
    [
        ({"MBottom": 4.75}, {"mb": 4.5}),
        ({"AlphaS_MZ": 0.118}, {"alphas": 0.118}),
        ({"NumFlavors": 14}, {"nf_max": 5}),
        ({"MBottom": "heavy"}, {"mb": 4.5}),
        ({"MCharm": 1.8}, None),
        ({"XMin": 1e-9}, None),
        ({"Flavors": [1, 2, 21]}, None),
        ({"ErrorType": "hessian+as"}, None),
        ({"AlphaS_OrderQCD": 2}, None),
        ({"Format": "LHAgrid2", "NumMembers": None}, None),
    ],
    ids=str,
)
def test_evolve_names_every_error_in_the_metadata_unless_an_option_mends_it(keys, mend, small, told):
    set_keys(small, **keys)
    source = open_source(small)
    checks = checks_of(source)
    try:
        errors = [one for one in checks.of_set([0]) + checks.of_member(source.files.read(0)) if one.severity == "error"]
        said = told(small)
    except lhagen.LhagenError as error:
        assert any(key in str(error) for key in keys)
    else:
        assert errors and all(one.message[:30] in said for one in errors)
    if mend:
        assert "Small:" not in told(small, **mend)


def test_a_placeholder_below_the_core_is_one_error_and_nothing_is_evolved_from_it(small, told, run):
    rewrite(small, lambda part: np.copyto(part.xf, 1e11, where=(part.q < 1.42)[:, None]))
    ((check, finding),) = observed(small).items()
    assert (check, finding.severity, finding.value) == ("placeholder", "error", 1e11)
    assert "Q = 1.41 GeV" in finding.message
    with pytest.raises(lhagen.LhagenError, match="placeholder.*--q0"):
        lhagen.evolve(small)
    assert "placeholder" in told(small, q0=10)
    described = run("info", small)
    assert (described.status, "placeholder" in described.out.splitlines()[-1]) == (0, True)


def test_evolve_names_a_sound_scale_if_only_the_lowest_are_spoilt(small, told):
    rewrite(small, times(0.8, q=(0, 1.42)))
    q0 = float(re.search(r"--q0 (\S+) starts there", told(small))[1])
    assert 2 <= q0 < 2.6
    assert "valence" not in told(small, q0=q0)
    rewrite(small, times(0.8, q=(1.43, 1e9)))
    assert "--q0" not in told(small)


def test_values_cut_off_at_a_floor_are_no_placeholder(small):
    rewrite(small, lambda part: np.maximum(part.xf, 1e-10, out=part.xf))
    assert "placeholder" not in observed(small)


def test_an_absurd_momentum_fails_below_the_core_too_unless_a_range_is_chosen(small):
    rewrite(small, times(1.3, 21, q=(0, 1.42)))
    assert severities(small)["momentum"] == "warning"
    rewrite(small, times(100, 21, q=(0, 1.42)))
    assert severities(small)["momentum"] == "error"
    assert severities(small, q_range=(2, 100))["momentum"] == "warning"


def test_structure_functions_get_one_finding(small):
    store(small, [Subgrid(one.x, one.q, tuple(range(900, 911)), one.xf + 0.1) for one in subgrids(small)])
    set_keys(small, Flavors=list(range(900, 911)), NumFlavors=11)
    ((check, finding),) = observed(small).items()
    assert (check, "structure functions" in finding.message) == ("zero-columns", True)


@pytest.mark.parametrize(
    ("kind", "q", "is_kink"), [("fragmentation", 4.5, False), ("fragmentation", 50, True), (None, 4.5, True)]
)
def test_a_fragmentation_sets_frozen_heavy_input_makes_no_kink(kind, q, is_kink, small):
    def add_step(part):
        if part.q[-1] < 1.01 * q or q > 5:
            part.xf[..., part.pids.index(5)] += (0.3 * (part.x < 0.01) + (1 - part.x) ** 4)[:, None]

    rewrite(small, add_step)
    assert ("kinks" in observed(small, kind=kind)) == is_kink
