"""FK tables from small grids, folded by PineAPPL as a user would."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import LHAGEN, ROOT, SHARED, TOY

import lhagen
from lhagen.evolution.linear_map import LinearMap
from lhagen.pdfs import fktable

pineappl = pytest.importorskip("pineappl")

QED, POLARISED, FRAGMENTATION = (ROOT / "templates" / f"{name}.yaml" for name in ("qed", "polarised", "fragmentation"))
DIS = [[([2], 4 / 9), ([-2], 4 / 9), ([1], 1 / 9)], [([21], 1.0)], [([5], 1.0), ([-4], 2.0)]]
DRELL_YAN = [[([2, -2], 1.0), ([-1, 1], 0.5)], [([0, 4], 1.0)]]
TABLE = "table.pineappl.lz4"


def filled(channels=DIS, q=(3.0, 30.0), hadrons=None, types=None, name="grid.pineappl.lz4", events=10):
    """Random events in three bins and two orders, with μ_R = μ_F between the two `q`."""
    boc, interpolation, convolutions = pineappl.boc, pineappl.interpolation, pineappl.convolutions
    count = len(channels[0][0][0])
    types = types or [(False, False)] * count
    method, maps, weights = (
        interpolation.InterpolationMethod.Lagrange,
        interpolation.MappingMethod,
        interpolation.ReweightingMethod,
    )
    in_q = interpolation.Interp(q[0] ** 2, q[1] ** 2, 4, 2, weights.NoReweight, maps.ApplGridH0, method)
    in_x = interpolation.Interp(1e-4, 1.0, 20, 3, weights.ApplGridX, maps.ApplGridF2, method)
    used, unused = boc.ScaleFuncForm.Scale(0), boc.ScaleFuncForm.NoScale(0)
    time_like = [is_time_like for _, is_time_like in types]
    grid = pineappl.grid.Grid(
        pineappl.pids.PidBasis.Pdg,
        [boc.Channel(channel) for channel in channels],
        [boc.Order(0, 2, 0, 0, 0), boc.Order(1, 2, 0, 0, 0)],
        boc.BinsWithFillLimits.from_fill_limits([0.0, 1.0, 2.0, 3.0]),
        [
            convolutions.Conv(convolutions.ConvType(*each), pid)
            for each, pid in zip(types, hadrons or [2212] * count, strict=True)
        ],
        [in_q, *[in_x] * count],
        [boc.Kinematics.Scale(0), *map(boc.Kinematics.X, range(count))],
        boc.Scales(used, unused if all(time_like) else used, used if any(time_like) else unused),
    )
    random = np.random.default_rng(1)
    for place, (low, high) in enumerate([(0.02, 0.05), (0.05, 0.2), (0.2, 0.6)]):
        for order, channel, _ in np.ndindex(2, len(channels), events):
            point = [random.uniform(*q) ** 2, *random.uniform(low, high, count)]
            grid.fill(order, place + 0.5, channel, point, 1.0)
    grid.write_lz4(name)
    return name


def deviation(grid_file, member, table_file=TABLE, at_q0=None):
    """Between the table and the grid, each folded with the member. An antiproton is the proton's conjugate."""
    grid, table = pineappl.grid.Grid.read(grid_file), pineappl.fk_table.FkTable.read(table_file)
    hadrons = [pineappl.convolutions.Conv(each.convolution_types, abs(each.pid)) for each in grid.convolutions]
    nodes = grid.evolve_info([])
    x, scales = np.append(nodes.x1, table.x_grid()), np.append(nodes.fac1, nodes.frg1)
    q0_squared = table.fac0() or table.frg0()

    def tabulated(source, q2):
        values = {pid: source.xfxQ2(pid, x[:, None], q2) for pid in [*range(-6, 7), 21, 22]}
        return lambda pid, at_x, at_q2: values[pid][np.abs(x / at_x - 1).argmin(), np.abs(q2 - at_q2).argmin()]

    expected = grid.convolve(hadrons, [tabulated(member, scales)] * len(hadrons), member.alphasQ2)
    found = table.convolve(hadrons, [tabulated(at_q0 or member, np.array([q0_squared]))] * len(hadrons))
    return np.abs(found / expected - 1).max()


def printed(text):
    return [float(figure) for figure in re.findall(r"largest relative difference (\S+), in bin \d+", text)]


@pytest.mark.parametrize(
    "options",
    [
        {"order": "lo"},
        {"order": "nlo", "solution": "truncated", "scale_ratio": 2},
        {"order": "nnlo", "q0": 10},
        {"order": "n3lo"},
    ],
    ids=str,
)
def test_the_table_gives_at_q0_what_the_grid_gives_with_the_evolved_partons(options, run):
    flags = [word for key, value in options.items() for word in ("--" + key.replace("_", "-"), value)]
    result = run("fktable", filled(), TOY, "-o", TABLE, *flags)
    assert result.status == 0
    assert deviation("grid.pineappl.lz4", lhagen.evolve(TOY, **options)[0]) < 1e-6
    assert printed(result.out)[0] < 1e-6
    assert options["order"].upper() in pineappl.fk_table.FkTable.read(TABLE).metadata["lhagen_evolution"]


def test_charm_is_always_an_input_and_bottom_where_the_source_has_it(run):
    Path("heavy.yaml").write_text(TOY.read_text() + "  c: 0.01 * x * (1-x)**4\n  b: c\n")
    for source in (TOY, "heavy.yaml"):
        assert run("fktable", filled(), source, "-o", TABLE, "--force").status == 0
        found = deviation("grid.pineappl.lz4", lhagen.evolve("heavy.yaml")[0])
        channels = pineappl.fk_table.FkTable.read(TABLE).channels()
        assert [4] in channels and ([5] in channels) == (found < 1e-6) == (source != TOY)


def test_two_hadrons_may_differ_and_the_gluon_may_be_0(run):
    grid = filled(DRELL_YAN, q=(50, 100), hadrons=[2212, -2212])
    assert run("fktable", grid, TOY, "--order", "nnlo", "-o", TABLE).status == 0
    assert deviation(grid, lhagen.evolve(TOY, order="nnlo")[0]) < 1e-6


def test_photon_channels_count_with_qed_and_are_left_out_with_a_warning_without(run):
    grid = filled([[([22], 100.0)], [([2], 1.0)]])
    result = run("fktable", grid, QED, "--no-leptons", "-o", TABLE)
    assert (result.status, result.err) == (0, "")
    assert deviation(grid, lhagen.evolve(QED, leptons=False)[0]) < 1e-6
    assert "no photon" in run("fktable", grid, TOY, "-o", TABLE, "--force").err
    assert deviation(grid, lhagen.evolve(TOY)[0]) < 1e-6


def test_a_grid_in_the_evolution_basis_gives_the_same_table(run):
    grid = pineappl.grid.Grid.read(filled())
    grid.rotate_pid_basis(pineappl.pids.PidBasis.Evol)
    grid.write("rotated.pineappl")
    assert run("fktable", "rotated.pineappl", TOY, "-o", "plain.pineappl").status == 0
    assert Path("plain.pineappl").read_bytes().startswith(b"PineAPPL")
    assert deviation("grid.pineappl.lz4", lhagen.evolve(TOY)[0], "plain.pineappl") < 1e-6


@pytest.mark.parametrize(("card", "types"), [(POLARISED, (True, False)), (FRAGMENTATION, (False, True))])
def test_other_kinds_evolve_grids_of_their_own_kind_alone(card, types, run):
    grid = filled(DIS[:2], q=(10, 30), types=[types], name="own.pineappl.lz4")
    assert run("fktable", grid, card, "--q0", 6, "-o", TABLE).status == 0
    assert deviation(grid, lhagen.evolve(card, q0=6)[0]) < 1e-5
    for arguments in ([grid, TOY], [filled(), card]):
        result = run("fktable", *arguments, "-o", "other")
        assert result.status == 2 and "is a grid for" in result.err


def test_options_stand_in_for_the_source(run):
    q0 = 2**0.5
    theory = ["--order", "nlo", "--q0", q0, "--alphas", 0.35, "--alphas-q", q0, "--mc", q0, "--mb", 4.5, "--mt", 175]
    result = run("fktable", filled(), *theory, "-o", TABLE)
    assert result.status == 0 and "not made" in result.out
    assert deviation("grid.pineappl.lz4", lhagen.evolve(TOY, order="nlo")[0]) < 1e-6
    assert "--alphas" in run("fktable", "grid.pineappl.lz4", "--order", "nlo", "--q0", 2, "--ffns", 4, "-o", "t").err


def test_the_figure_for_a_stored_set_is_what_lhapdfs_interpolation_gives(small, run):
    result = run("fktable", filled(), small, "-o", TABLE)
    evolved, stored = printed(result.out)
    assert evolved < 1e-5
    assert stored == pytest.approx(deviation("grid.pineappl.lz4", lhagen.load(small)[0]), rel=0.06)
    assert "Stored set" not in run("fktable", "grid.pineappl.lz4", small, "--order", "nlo", "-o", "changed").out


def test_a_rough_input_gets_more_knots_and_one_that_they_cannot_follow_fails(run):
    for wiggles, status in ((45, 0), (300, 1)):
        text = TOY.read_text().replace("u: uv + ubar", f"u: (uv + ubar) * (1 + 0.3 * sin({wiggles} * x))")
        Path("rough.yaml").write_text(text)
        result = run("fktable", filled(), "rough.yaml", "-o", TABLE, "--force")
        assert (result.status, "FAIL" in result.out) == (status, bool(status))
        assert int(re.search(r"at (\d+) values of x", result.out)[1]) > 50  # a smooth input gets 35


def test_the_check_finds_a_wrong_operator(run, monkeypatch):
    right = LinearMap.at_scale
    monkeypatch.setattr(LinearMap, "at_scale", lambda self, place: 1.002 * right(self, place))
    result = run("fktable", filled(), TOY, "-o", TABLE)
    assert result.status == 1 and printed(result.out) == [2e-3]


def test_bad_input_gets_one_error_and_leaves_the_output_alone(run):
    good = filled()
    Path("cut.lz4").write_bytes(Path(good).read_bytes()[:500])
    Path("empty").touch()
    Path("kept").write_text("earlier")
    cases = {
        "not a file": ["missing", TOY],
        "is a folder": [".", TOY],
        "not a PineAPPL grid": [TOY, TOY],
        "is damaged": ["cut.lz4", TOY],
        "can read": ["empty", TOY],
        "no weights": [filled(events=0, name="unfilled"), TOY],
        "scales from 0.3 to 0.8 GeV.*Landau pole": [filled(q=(0.3, 0.8), name="low"), TOY, "--order", "nnlo"],
        "densities and fragmentation": [filled(DRELL_YAN, types=[(False, False), (False, True)], name="sidis"), TOY],
        "only channels with photon": [filled([[([22], 1.0)]], name="photon"), TOY],
        "one member": [good, ROOT / "templates" / "error-set.yaml", "--members", "0-2"],
    }
    for cause, arguments in cases.items():
        result = run("fktable", *arguments, "-o", "kept", "--force")
        assert result.status == 2 and re.fullmatch(f"error: .*{cause}.*\n", result.err), result.err
    assert "--force" in run("fktable", good, TOY, "-o", "kept").err
    assert "the grid itself" in run("fktable", good, TOY, "-o", good, "--force").err
    assert Path("kept").read_text() == "earlier"


def test_no_rust_panic_reaches_the_terminal():
    done = subprocess.run([*LHAGEN, "fktable", TOY, TOY, "-o", TABLE], capture_output=True, text=True)
    assert done.returncode == 2 and re.fullmatch("error: .*\n(  .*\n)*", done.stderr)


def test_an_interrupt_inside_pineappl_leaves_no_file(run, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(LinearMap, "at_scale", interrupt)
    assert run("fktable", filled(), TOY, "-o", TABLE).status == 130
    assert [path.name for path in Path().iterdir()] == ["grid.pineappl.lz4"]


def test_a_missing_extra_is_named(run, monkeypatch):
    grid = filled()
    monkeypatch.setitem(sys.modules, "pineappl", None)
    result = run("fktable", grid, TOY, "-o", TABLE)
    assert result.status == 2 and "pip install 'lhagen[pineappl]'" in result.err


def test_a_published_grid_agrees_for_a_published_set(run):
    grid, source = SHARED / "grids" / "HERA_CC_318GEV_EM_SIGMARED.pineappl.lz4", SHARED / "sets" / "CT18NNLO"
    if not (grid.exists() and source.exists()):
        pytest.skip("the published grid and set are not here")
    assert run("fktable", grid, source, "-o", TABLE).status == 0
    evolved = lhagen.evolve(source, members=0)[0]
    assert deviation(grid, evolved, at_q0=lhagen.load(source)[0]) < fktable.TOLERANCE / 10
