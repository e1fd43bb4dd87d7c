"""The sets that lhagen writes."""

import json
import shutil

import make_sets
import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose
from support import (
    PIDS,
    READERS,
    ROOT,
    SMALL,
    TOY,
    contents,
    deviation,
    elsewhere,
    files,
    read_with,
    rewrite,
    scaled,
    set_keys,
    subgrids,
    table,
)

import lhagen


@pytest.mark.parametrize("reader", READERS)
def test_other_readers_give_our_values(reader, cteq, tmp_path):
    new = lhagen.evolve(cteq, output=tmp_path / "New")
    part, pids = subgrids(new.path)[1], [21, 1, 2, -2, 3, 5]
    x, q = part.x[part.x < 0.5][5::10][:12], np.resize(part.q[1:-1], 12)
    assert_allclose(read_with(reader, new.path, x, q, pids), new[0].xfxQ(pids, x[:, None], q[:, None]), rtol=1e-14)
    between = read_with(reader, new.path, 1.03 * x, 1.05 * q, pids)
    exact = lhagen.evolve(cteq)[0].xfxQ(pids, 1.03 * x[:, None], 1.05 * q[:, None])
    assert_allclose(between, exact, rtol=5e-4)


EVENTS = """
import pythia8mc
result = []
for table in given:
    py = pythia8mc.Pythia("", False)
    for setting in (f"PDF:pSet = {table}", "Beams:eCM = 13000", "Top:gg2ttbar = on", "Top:qqbar2ttbar = on",
                    "PartonLevel:all = off", "HadronLevel:all = off", "Print:quiet = on"):
        py.readString(setting)
    assert py.init()
    events = sum(py.next() for _ in range(600))
    result.append([events, py.infoPython().sigmaGen(), py.infoPython().sigmaErr()])
"""


def test_pythia_gets_the_original_cross_section_from_a_regenerated_set(cteq, tmp_path):
    new = lhagen.evolve(cteq, output=tmp_path / "New").path
    # Set 7 is Pythia's own reading of CTEQ6L.
    (events, ours, our_error), (_, theirs, their_error) = elsewhere(EVENTS, [f"LHAGrid1:{files(new)[1]}", 7])
    assert events == 600
    assert our_error < 0.04 * ours
    assert abs(ours - theirs) < 3 * np.hypot(our_error, their_error)


def test_subgrids_meet_at_the_masses_and_the_info_tells_what_was_written():
    new = lhagen.evolve(TOY, output="New", order="nnlo", q_min=1.2, q_max=100)
    parts, info = subgrids(new.path), yaml.safe_load(files(new.path)[0].read_text())
    assert [(part.q[0], part.q[-1]) for part in parts] == [(1.2, 2**0.5), (2**0.5, 4.5), (4.5, 100)]
    assert all(len(part.q) >= 4 and np.array_equal(part.x, parts[0].x) and part.x[-1] == 1 for part in parts)
    assert sorted(info["Flavors"]) == [-5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 21]
    expected = {"NumFlavors": 5, "AlphaS_NumFlavors": 5, "OrderQCD": 2, "QMin": 1.2, "XMin": 1e-9, "MBottom": 4.5}
    assert {key: info[key] for key in expected} == expected
    below, above = (value for q, value in zip(info["AlphaS_Qs"], info["AlphaS_Vals"], strict=True) if q == 2**0.5)
    assert (below, above) == pytest.approx((0.35, 0.35 * (1 + 14 / 3 * (0.35 / 4 / np.pi) ** 2)), abs=1e-15)
    assert not parts[1].select(parts[1].xf, [5]).any()
    assert parts[2].select(parts[2].xf[:-1, 0], [5]).all()


@pytest.mark.parametrize("side", ["lower", "upper"])
@pytest.mark.parametrize("q0", [2**0.5, 4.5])
def test_either_side_of_a_threshold_is_a_starting_slice(side, q0):
    path = lhagen.evolve(TOY, output="New", order="nnlo", **SMALL | {"x_knots": 120, "q_min": 1.2}).path
    x, q = [1e-3, 0.1], [1.3, 3, 100]
    exact = table(lhagen.evolve(TOY, order="nnlo")[0], x, q)
    assert deviation(table(lhagen.evolve(path, q0=q0, q0_side=side)[0], x, q), exact) < (1e-8 if q0 < 2 else 4e-7)


def test_a_start_between_knots_is_lhapdfs_interpolation_and_is_warned_of(toy):
    with pytest.warns(lhagen.LhagenWarning, match="between the knots"):
        member = lhagen.evolve(toy, q0=7.7)[0]
    x = subgrids(toy)[0].x[10:70:10]
    assert_allclose(table(member, x, 7.7), table(lhagen.load(toy)[0], x, 7.7), rtol=2e-14)


def test_fitted_charm_is_carried_below_its_threshold_and_keeps_its_column(tmp_path):
    card = tmp_path / "charm.yaml"
    card.write_text(TOY.read_text() + "  c: 0.5 * x**2 * (1-x)**4\n  cbar: c\n")
    with pytest.warns(lhagen.LhagenWarning, match="keeps its column"):
        part = subgrids(lhagen.evolve(card, output="New", q_min=1.1, q_max=1.3).path)[0]
    assert_allclose(
        part.select(part.xf[:150, 0], [4])[:, 0], (0.5 * part.x**2 * (1 - part.x) ** 4)[:150], rtol=2e-8, atol=2e-11
    )


def test_a_member_keeps_its_own_coupling_and_the_error_type_stays_true(small):
    stronger = [1.1 * value for value in lhagen.load(small).info["AlphaS_Vals"]]
    for member in range(1, 7):
        rewrite(small, scaled(1 + member / 1000), member, {"AlphaS_Vals": stronger} if member == 6 else None)
    set_keys(small, NumMembers=7, ErrorType="hessian+as", SetIndex=4711, Authors="A. Name", Reference="arXiv:0")
    for members, expected in (("0,3-6", "hessian+as"), ("0-2", "hessian"), ("0,2,3", None), ("1-2", None)):
        new = lhagen.evolve(small, members=members, output="New", force=True, **SMALL)
        assert new.info.get("ErrorType") == expected
    new = lhagen.evolve(small, output="New", force=True, **SMALL)
    assert (new.info["SetIndex"], new.info["Authors"], new.info["Reference"]) == (0, "A. Name", "arXiv:0")
    assert new[6].alphasQ(10) == pytest.approx(1.1 * new[5].alphasQ(10), abs=1e-15)
    assert new[6].xfxQ(21, 1e-4, 100) > 1.02 * new[5].xfxQ(21, 1e-4, 100)


def test_the_recorded_card_makes_the_set_again(tmp_path):
    first = lhagen.evolve(TOY, output="a/New", order="nlo", solution="truncated", mb=5, **SMALL)
    (tmp_path / "again.yaml").write_text(first.info["Lhagen_Card"])
    assert json.loads(first.info["Lhagen_Card"])["mb"] == 5
    again = lhagen.evolve(tmp_path / "again.yaml", output="b/New")
    assert files(again.path)[1].read_bytes() == files(first.path)[1].read_bytes()


def test_many_members_get_the_same_bytes_from_any_number_of_workers_and_the_values_of_one_alone(small):
    for member in range(1, 11):
        rewrite(small, lambda part, m=member: part.xf.__imul__(part.x[:, None, None] ** (m / 300)), member)
    set_keys(small, NumMembers=11)
    paths = [lhagen.evolve(small, output=f"{jobs}/New", jobs=jobs, digits=17, **SMALL).path for jobs in (1, 3)]
    assert contents(paths[0]) == contents(paths[1])
    part = subgrids(paths[0], 10)[1]
    assert (
        deviation(part.select(part.xf[:30], PIDS), table(lhagen.evolve(f"{small}/10")[0], part.x[:30], part.q))
        < 1.5e-12
    )


def test_a_photon_is_left_out_and_extrapolation_is_called_so(small):
    def add_photon(part):
        part._xf, part.pids = np.concatenate([part.xf, 1e-3 * part.xf[..., 5:6]], axis=2), (*part.pids, 22)

    rewrite(small, add_photon)
    with pytest.warns(lhagen.LhagenWarning) as caught:
        info = lhagen.evolve(small, output="New", x_min=1e-6, qed="none").info
    for word in ("photon", "extrapolation"):
        assert word in info["SetDesc"]
        assert any(word in str(one.message) for one in caught)
    assert 22 not in info["Flavors"]


def between_knots(path, x_min, q_min, q_max, **options):
    """The largest deviation of NeoPDF's reading at random points, many of them just above Q0 and the thresholds."""
    random = np.random.default_rng(1)
    x = np.exp(random.uniform(np.log(x_min), np.log(0.8), 120))
    close = np.outer([q_min, 2**0.5, 4.5, 175], 1 + random.uniform(0, 0.2, 8) ** 2).ravel()
    q = np.append(np.exp(random.uniform(np.log(q_min), np.log(q_max), 40)), close)
    xs, qs = (axis.ravel() for axis in np.meshgrid(x, q, indexing="ij"))
    exact = table(lhagen.evolve(TOY, **options)[0], x, q).reshape(-1, 13)
    return deviation(read_with("neopdf", path, xs, qs, PIDS), exact)


def test_the_accuracy_asked_for_is_what_neopdf_reads(tmp_path):
    ranges = {"x_min": 1e-7, "q_min": 1.2, "q_max": 1e4}
    with pytest.warns(lhagen.LhagenWarning, match="digits would spoil"):
        new = lhagen.evolve(TOY, output=tmp_path / "New", accuracy=2e-4, digits=3, **ranges)
    knots, found = sum(part.xf[..., 0].size for part in subgrids(new.path)), between_knots(new.path, **ranges)
    print(f"--accuracy 2e-4: {found:.1e} on {knots} knots")
    assert knots <= 60_000
    assert 0.4 * new.info["Lhagen_InterpolationError"] < found <= new.info["Lhagen_InterpolationError"] <= 2e-4
    q = np.geomspace(1.21, 9e3, 500)
    assert_allclose(new[0].alphasQ(q), lhagen.evolve(TOY)[0].alphasQ(q), rtol=2e-5)


def test_the_default_grid_is_no_larger_than_nnpdfs_and_better(tmp_path):
    new = lhagen.evolve(TOY, output=tmp_path / "New")
    parts, found = subgrids(new.path), between_knots(new.path, 1e-9, 2**0.5, 1e5)
    print(f"default grid: {found:.1e}, stated {new.info['Lhagen_InterpolationError']}")
    assert (len(parts[0].x), sum(len(part.q) for part in parts)) == (196, 50)
    assert found <= new.info["Lhagen_InterpolationError"] < 1e-3


def test_accuracy_holds_for_a_member_that_was_not_refined_on(toy):
    for member in range(1, 6):
        bump = 0.5 * (member == 1)
        rewrite(toy, lambda p, b=bump: p.xf.__imul__(1 + b * np.exp(-(np.log(p.x / 3e-2) ** 2))[:, None, None]), member)
    set_keys(toy, NumMembers=6)
    new = lhagen.evolve(toy, output="New", accuracy=1e-3, x_min=1e-4, q_max=4)
    x, q = np.geomspace(1e-4, 0.8, 400), [1.42, 1.5, 3.3]
    assert deviation(table(new[1], x, q), table(lhagen.evolve(f"{toy}/1")[0], x, q)) < 1e-3


def test_an_accuracy_out_of_reach_is_refused_with_one_that_is_not(mstw):
    with pytest.raises(lhagen.LhagenError, match=r"too coarse or noisy.*About \de-02 can be"):
        lhagen.evolve(mstw, output="New", accuracy=1e-4)
    with pytest.raises(lhagen.LhagenError, match="limit of 250,000 knots.*About"):
        lhagen.evolve(TOY, output="New", accuracy=1e-10, x_min=1e-3, q_max=4)


def test_the_bundled_sets_are_current_small_and_sound(tmp_path):
    make_sets.make(tmp_path / "fresh")
    for name in make_sets.SETS:
        bundled, fresh = ROOT / "sets" / name, tmp_path / "fresh" / name
        assert sum(file.stat().st_size for file in bundled.iterdir()) < 600_000
        for ours, theirs in zip(subgrids(bundled), subgrids(fresh), strict=True):
            assert_allclose(np.append(ours.x, ours.q), np.append(theirs.x, theirs.q), rtol=1e-12)
            assert deviation(ours.xf[ours.x < 0.9], theirs.xf[ours.x < 0.9]) < 2e-7
        info, again = (lhagen.load(path).info for path in (bundled, fresh))
        assert info.keys() == again.keys()
        for key, value in info.items():
            assert again[key] == (value if isinstance(value, str) else pytest.approx(value, rel=1e-9, abs=1e-11)), key
        assert set(lhagen.validate(name).checks.values()) == {"passed"}


@pytest.mark.parametrize("release", ["0.1", "0.2"])
def test_what_a_release_stored_still_opens(release, tmp_path):
    kept = shutil.copytree(ROOT / "tests" / "data" / f"release-{release}", tmp_path / "kept")
    assert lhagen.validate(kept / "Kept").verdict == "pass"
    assert lhagen.compare(kept / "Kept", kept / "card.yaml", tolerance=1e-6).verdict == "pass"
    then, now = json.loads((kept / "report.json").read_text()), lhagen.validate(kept / "Kept").as_dict()
    assert then.keys() <= now.keys()
    assert {one["check"] for one in then["findings"]} <= {one["check"] for one in now["findings"]}
