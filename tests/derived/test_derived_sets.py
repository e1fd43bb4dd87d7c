"""combine and convert, on sets that are evolved from a toy fit."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import beta
from support import PIDS, contents, files, published, read_with, set_keys, subgrids, table

import lhagen
from lhagen.grids import setfiles

THEORY = {"q0": 1.3, "order": "lo", "alphas": 0.118, "mc": 1.4, "mb": 4.75}
KNOTS = {"x_min": 1e-5, "q_max": 200, "x_knots": 60, "q_knots": 16}
X, Q = np.array([2e-4, 3e-3, 0.04, 0.2, 0.55]), np.array([1.35, 3.0, 77.0])


def fit(shifts):
    """Partons that obey the sum rules, with five parameters moved."""
    small_x, large_x, valence, sea_size, sea_power = np.array([-0.1, 5, 0.8, 0.15, 7]) + shifts

    def partons(pid, x):
        sea = sea_size * x**-0.1 * (1 - x) ** sea_power
        if pid == 21:
            quarks = 6 * sea_size * beta(0.9, sea_power + 1) + 2 * valence / (valence + 4) + valence / (valence + 5)
            return (1 - quarks) / beta(1 + small_x, large_x + 1) * x**small_x * (1 - x) ** large_x
        number, power = {1: (1, 4), 2: (2, 3)}.get(pid, (0, 1))
        return (sea + number / beta(valence, power + 1) * x**valence * (1 - x) ** power) * (abs(pid) <= 3)

    return partons


WIDTHS = np.array([0.02, 0.3, 0.02, 0.01, 0.3])


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A folder of small sets: replicas, a Hessian set, and single members with another coupling or mass."""
    folder, random = tmp_path_factory.mktemp("fit"), np.random.default_rng(5)

    def evolve(name, shifts, **options):
        fits = [fit(shift) for shift in shifts]
        return lhagen.evolve(fits if fits[1:] else fits[0], output=folder / name, **THEORY | KNOTS | options).path

    draws = evolve("Draws", WIDTHS * random.normal(size=(9, 5)), error_type="symmhessian")
    set_keys(draws, ErrorType="replicas")
    lhagen.combine(draws, members="1-8", error_type="replicas", output=folder / "Replicas")
    steps = [sign * step for step in np.diag(WIDTHS)[:3] for sign in (1, -1)]
    evolve("Hessian", [0, *steps], error_type="hessian", confidence_level=90)
    evolve("Low", [0], alphas=0.116)
    evolve("High", [0], alphas=0.120, x_knots=45)
    evolve("Light", [0], mb=4.5)
    evolve("Heavy", [0], mb=5.0)
    return folder


def values(pdfset):
    return np.array([table(member, X, Q) for member in pdfset])


def spread(pdfset):
    return pdfset.uncertainty(values(pdfset))


def assert_same_tables(path, member, source, old):
    for ours, theirs in zip(subgrids(path, member), subgrids(source, old), strict=True):
        assert all(np.array_equal(getattr(ours, part), getattr(theirs, part)) for part in ("x", "q", "pids", "xf"))


def test_variations_keep_their_own_knots_coupling_and_masses(made, run):
    added = ["Low", "High", "Light", "Heavy"]
    result = run("combine", made / "Hessian", *(f"{made / name}/0" for name in added), "-o", "out/Bundle")
    assert "divides their effect by 1.64" in result.err
    bundle = lhagen.load("out/Bundle")
    assert (bundle.info["ErrorType"], bundle.info["ErrorConfLevel"], len(bundle)) == ("hessian+as+mb", 90, 11)
    for member, name in enumerate(added, 7):
        assert_same_tables(bundle.path, member, made / name, 0)
        assert np.array_equal(bundle[member].alphasQ(Q), lhagen.load(made / name)[0].alphasQ(Q))
    kinds = [setfiles.find(bundle.path).read(member).metadata.text("PdfType") for member in (0, 1, 6, 7)]
    assert kinds == ["central", "error", "error", "central"]
    assert lhagen.validate(bundle).verdict == "pass"


def test_a_lone_member_and_its_variations_become_a_set_that_lhapdf_gives_an_uncertainty(made):
    bundle = lhagen.combine([f"{made}/Hessian/0", made / "Low", made / "High"], output="Bundle")
    assert (bundle.info["ErrorType"], bundle.info.get("ErrorConfLevel")) == ("hessian", None)
    assert bundle.uncertainty([member.alphasQ(91.1876) for member in bundle]).errsymm == pytest.approx(0.002, 5e-6)
    with pytest.warns(lhagen.LhagenWarning, match="variations alone"):
        lhagen.combine(bundle, error_type="hessian+as", output="Labelled")


def test_error_members_keep_their_confidence_level_wherever_they_go(made):
    picked = [f"{made}/Hessian/{member}" for member in range(3)]
    Path("card.yaml").write_text(f"source: {made}/Hessian\nvariations:\n  - alphas: 0.117\n  - alphas: 0.119\n")
    for new in (
        lhagen.combine(picked, error_type="hessian", output="Picked"),
        lhagen.combine(made / "Hessian", error_type="symmhessian", output="Relabelled"),
        lhagen.evolve(picked, error_type="hessian", output="Listed", **KNOTS),
        lhagen.evolve(made / "Hessian", members="0-1", error_type="symmhessian", output="Other", **KNOTS),
        lhagen.evolve("card.yaml", error_type="hessian+as", output="Varied", **KNOTS),
    ):
        assert new.info["ErrorConfLevel"] == 90, new
    with pytest.warns(lhagen.LhagenWarning, match="relabels its members as 68%"):
        lhagen.combine(made / "Hessian", confidence_level=68, output="Narrow")


def test_a_renamed_copy_keeps_its_description(made):
    said = lhagen.load(made / "Hessian").info["SetDesc"]
    assert lhagen.combine(made / "Hessian", output="Copy").info["SetDesc"].startswith(said)
    assert lhagen.combine("Copy", members="0-2", output="Few").info["Lhagen_SourceDesc"].startswith(said)


def test_helicity_distributions_are_not_clipped(made):
    set_keys(shutil.copytree(made / "Low", Path("Low")), Lhagen_Kind="polarised")
    with pytest.raises(lhagen.LhagenError, match="would clip helicity"):
        lhagen.combine("Low", force_positive=1, output="New")


def test_a_photon_that_only_some_merged_replicas_have_is_told_of(made):
    lhagen.evolve(made / "Replicas", members="0-2", qed="lo", output="Qed", **KNOTS | {"q_max": 10})
    with pytest.warns(lhagen.LhagenWarning, match="Only some replicas have photon"):
        merged = lhagen.combine([made / "Replicas", "Qed"], output="Merged")
    photons = [member.xfxQ(22, 0.01, 8) for member in merged]
    assert photons[0] == pytest.approx(sum(photons[-2:]) / 10, rel=1e-14, abs=0)


@pytest.mark.parametrize("reader", ["neopdf", "parton", "pythia8mc", "lhapdf"])
def test_other_readers_load_a_bundle(reader, made):
    bundle = lhagen.combine([made / "Replicas", made / "Low", made / "High"], output=Path("Bundle").absolute())
    part = subgrids(bundle.path)[-1]
    x, q = part.x[[10, 30]], part.q[[1, 2]]
    assert_allclose(
        read_with(reader, bundle.path, x, q, [21, 2]), bundle[0].xfxQ([21, 2], x[:, None], q[:, None]), rtol=1e-14
    )


def test_a_member_inherits_no_key_that_its_own_set_lacked(made):
    first = shutil.copytree(made / "Hessian", Path("Hessian"))
    set_keys(first, ForcePositive=2, ThresholdBottom=4.75)
    other = shutil.copytree(made / "Low", Path("Low"))
    set_keys(other, ForcePositive=None)
    bundle = lhagen.combine([first, other], error_type="hessian+$as", output="Bundle")
    assert [bundle[member].xfxQ(5, 0.1, 2) for member in (0, 6, 7)] == [1e-10, 1e-10, 0]


@pytest.mark.parametrize("name", ["CT18NNLO", "NNPDF40_nnlo_as_01180", "xFitterPI", "JAM22-PPDF_proton_nlo_pos"])
def test_a_copy_of_a_published_member_has_every_value_untouched(name):
    copy, source = lhagen.combine(f"{published(name)}/0", output="Copy"), lhagen.load(published(name))
    assert_same_tables(copy.path, 0, source.path, 0)
    assert np.array_equal(copy[0].alphasQ(Q), source[0].alphasQ(Q))


def test_a_copy_mends_spellings_that_neopdf_refuses(made):
    set_keys(shutil.copytree(made / "Low", Path("Low")), AlphaS_OrderQCD=0.0, SetType="pdf")
    copy = lhagen.combine("Low", output=Path("Copy").absolute())
    assert_allclose(read_with("neopdf", copy.path, [0.1], [10], [21]), copy[0].xfxQ(21, 0.1, 10), rtol=1e-14)


def test_a_trimmed_copy_keeps_its_centre_and_the_terms_that_it_holds(made):
    bundle = lhagen.combine([made / "Replicas", made / "Low", made / "High"], output="Bundle")
    trimmed = lhagen.combine(bundle, members="0-3,9,10", output="Trimmed", description="Mine.")
    assert (trimmed.info["ErrorType"], trimmed.info["SetDesc"][:10]) == ("replicas+as", "Mine. Made")
    for member, old in enumerate([0, 1, 2, 3, 9, 10]):
        assert_same_tables(trimmed.path, member, bundle.path, old)
    assert lhagen.validate(trimmed).verdict == "pass"


@pytest.mark.parametrize(("knots", "agreement"), [({}, 1e-10), ({"x_knots": 75, "x_min": 1e-4, "q_max": 150}, 2e-3)])
def test_merged_replicas_have_a_new_mean(knots, agreement, made):
    other = lhagen.evolve([fit(WIDTHS * k) for k in (0, 2, 3)], output="Other", **THEORY | KNOTS | knots).path
    set_keys(other, ErrorType="replicas")
    merged = lhagen.combine([made / "Replicas", other], output="Merged")
    replicas = np.concatenate([values(lhagen.load(path))[1:] for path in (made / "Replicas", other)])
    assert np.array_equal(values(merged)[1:], replicas)
    assert_allclose(values(merged)[0], replicas.mean(axis=0), rtol=agreement, atol=agreement * 1e-2)
    assert lhagen.validate(merged).verdict == "pass"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("combine Hessian Low --error-type hessian+as", "8 members do not fit"),
        ("combine Replicas Low --error-type replicas+as", "but 1 follow the 8 error members"),
        ("combine Replicas Low High Light --error-type replicas+as", "but 3 follow the 8 error members"),
        ("combine Replicas Replicas --error-type replicas+as", "but 0 follow"),
        ("combine Hessian Low Light", "Say what the members"),
        ("combine Hessian Hessian", "Only replica sets can be merged"),
        ("combine Replicas Hessian --error-type replicas", "Only replica sets can be merged"),
        ("combine Hessian --members 0,2,3", "do not make up"),
        ("combine Hessian Low/1", "no member 1"),
        ("combine Hessian Low --members 0", "one source alone"),
        ("combine Replicas --confidence-level 90", "is one sigma"),
        ("combine Low Neutron --error-type none", "differ in Particle"),
        ("combine Hessian --target neutron", "--target is not an argument"),
        ("convert Hessian --to replicas --x-min 0.1", "--x-min is not an argument"),
        ("combine Broken", "Broken_0006.dat"),
        ("combine Hessian Neutron --error-type none", "differ in Particle"),
        ("convert Broken --to replicas", "Broken_0006.dat"),
        ("convert Replicas --to symmhessian --eigenvectors 8", "span 7 eigenvectors"),
        ("convert Replicas --to replicas", "already"),
        ("convert Replicas --to symmhessian --seed 3", "no effect"),
        ("convert Replicas --to hessian", "symmhessian or replicas"),
        ("convert Hessian --to replicas --members 0-3", "do not make up"),
        ("convert Low --to replicas", "one member"),
    ],
)
def test_a_bad_member_or_a_wrong_count_writes_nothing(arguments, cause, made, run):
    for path in made.iterdir():
        Path(path.name).symlink_to(path)
    broken = lhagen.combine("Hessian", output="Broken").path / "Broken_0006.dat" if "Broken" in arguments else None
    if broken:
        lines = broken.read_text().splitlines()
        broken.write_text("\n".join([*lines[:-9], lines[-9].replace(lines[-9].split()[3], "nan", 1), *lines[-8:], ""]))
    set_keys(shutil.copytree(made / "Low", Path("Neutron/Low")), Particle=2112)
    result = run(*arguments.replace("Neutron", "Neutron/Low").split(), "-o", "out/New")
    assert (result.status, result.out) == (2, "")
    assert cause in result.err
    assert not Path("out").exists()


def test_python_refuses_what_it_would_ignore(made):
    with pytest.raises(lhagen.LhagenError, match="target is not an option of combine"):
        lhagen.combine(made / "Low", target="neutron", output="New")
    with pytest.raises(lhagen.LhagenError, match="one set at a time"):
        lhagen.validate([made / "Low", made / "High"])


def test_no_source_is_replaced_by_its_own_bundle(made, run):
    low = shutil.copytree(made / "Low", Path("Low"))
    before = contents(low)
    assert "its own source" in run("combine", made / "Hessian", low, made / "High", "-o", low, "--force").err
    assert contents(low) == before


def test_replicas_become_a_hessian_set_with_the_same_mean_and_spread(made):
    bundle = lhagen.combine([made / "Replicas", made / "Low", made / "High"], output="Bundle")
    hessian = lhagen.convert(bundle, "symmhessian", output="New")
    assert (hessian.info["ErrorType"], len(hessian)) == ("symmhessian+as", 1 + 7 + 2)
    for part in ("central", "errplus", "errminus"):
        assert_allclose(getattr(spread(hessian), part), getattr(spread(bundle), part), rtol=2e-8, atol=1e-14)
    old, new = (values(one).reshape(len(one), -1) for one in (bundle, hessian))
    shifts = new[1:8] - new[0]
    assert_allclose(shifts.T @ shifts, np.cov(old[1:9].T), rtol=5e-8, atol=5e-11)
    assert_same_tables(hessian.path, 9, made / "High", 0)
    assert lhagen.validate(hessian).verdict == "pass"


def test_fewer_eigenvectors_lose_what_is_stated_where_it_is_stated(made, run):
    result = run("convert", made / "Replicas", "--to", "symmhessian", "--eigenvectors", 2, "-o", "Two")
    old, new = (np.array([subgrids(path, m) for m in range(n)]) for path, n in ((made / "Replicas", 9), ("Two", 3)))
    worst = (0, 0)
    for olds, news in zip(old.T, new.T, strict=True):
        inside = olds[0].x <= 0.8
        whole = np.std([part.xf for part in olds[1:]], axis=0, ddof=1)[inside]
        kept = np.linalg.norm([part.xf - news[0].xf for part in news[1:]], axis=0)[inside]
        lost = np.where(whole > 1e-3 * whole.max(axis=-1, keepdims=True), 1 - kept / (whole + 1e-300), 0)
        worst = max(worst, (lost.max(), olds[0].x[lost.max(axis=(1, 2)).argmax()]))
    for told in (result.err, result.out, files(Path("Two"))[0].read_text()):
        assert f"{worst[0]:.1%} for " in told
        assert f"at x = {worst[1]:.3g}," in told
    five = lhagen.convert(made / "Replicas", "symmhessian", eigenvectors=5, output="Five")
    assert_allclose(spread(five).errsymm, spread(lhagen.load(made / "Replicas")).errsymm, rtol=4e-3, atol=1e-9)


def test_hessian_pairs_become_seeded_replicas_with_their_spread(made):
    hessian = lhagen.load(made / "Hessian")
    replicas = lhagen.convert(hessian, "replicas", replicas=20, seed=7, output="a/New")
    assert (replicas.info["Lhagen_Seed"], replicas.info["ErrorType"], len(replicas)) == (7, "replicas", 21)
    old, new = values(hessian), values(replicas)
    assert_allclose(new[1:].mean(axis=0), old[0], rtol=5e-9, atol=1e-13)
    one_sigma = np.linalg.norm(old[1::2] - old[2::2], axis=0) / 2 / 1.644853627
    assert_allclose(new[1:].std(axis=0, ddof=1), one_sigma, rtol=3e-6)
    assert lhagen.validate(replicas).verdict == "pass"
    again, other = (
        lhagen.convert(hessian, "replicas", replicas=20, seed=seed, jobs=1, output=f"{seed}/New") for seed in (7, 8)
    )
    assert contents(again.path) == contents(replicas.path)
    assert not np.allclose(values(other)[1], new[1], rtol=1e-4)


def test_symmetrised_pairs_keep_their_confidence_level(made):
    hessian, new = lhagen.load(made / "Hessian"), lhagen.convert(made / "Hessian", "symmhessian", output="New")
    assert (len(new), new.info["ErrorConfLevel"]) == (4, 90)
    assert_allclose(spread(new).errsymm, spread(hessian).errsymm, rtol=2e-3, atol=1e-9)


@pytest.mark.parametrize(
    "arguments",
    [
        "Bundle --members 0-3",
        "Bundle --members 0,2,5,9,10",
        "Bundle --members 0-3 --error-type replicas",
        "Bundle/0 Bundle/1 Bundle/2 --error-type replicas",
    ],
)
def test_a_member_0_that_is_not_the_mean_is_warned_of_with_options_that_make_it_so(arguments, made, run):
    assert "mean" not in run("combine", made / "Replicas", made / "Low", made / "High", "-o", "Bundle").err
    warning = " ".join(run("combine", *arguments.split(), "-o", "Some").err.split())
    advice = re.search(r"not the mean of the replicas .*? (--members \S+ --error-type \S+)\.", warning)[1]
    source = "Some" if "on the new set" in warning else "Bundle"
    assert "not the mean" not in run("combine", source, *advice.split(), "-o", "Mended").err
    some, mended = lhagen.load("Some"), lhagen.load("Mended")
    assert np.array_equal(values(mended)[1:], values(some)[1:])
    assert_allclose(values(mended)[0], spread(some).central, rtol=2e-10)


def test_some_replicas_are_converted_about_their_own_mean(made):
    with pytest.warns(lhagen.LhagenWarning, match="the mean and the uncertainty are theirs alone"):
        new = lhagen.convert(made / "Replicas", "symmhessian", members="0-3", output="New")
    assert_allclose(values(new)[0], values(lhagen.load(made / "Replicas"))[1:4].mean(axis=0), rtol=2e-10)


ODE = {"AlphaS_Type": "ode", "AlphaS_OrderQCD": 1}


def with_eigenvectors(made, *pairs, **keys):
    """A Hessian set at one sigma: a pair that moves the gluon, and these. `keys` are set in every source."""
    for name in ("Hessian", *pairs):
        set_keys(shutil.copytree(made / name, Path(name)), **keys)
    sources = ["Hessian/0", "Hessian/1", "Hessian/2", *pairs]
    return lhagen.combine(sources, error_type="hessian", confidence_level=68.268949, output="Set")


def error_of(quantity, pdfset):
    return pdfset.uncertainty([quantity(member) for member in pdfset]).errsymm


def gluon_fusion(member):
    return member.alphasQ(125) ** 2 * member.luminosity("gg", 125, 13000)


@pytest.mark.parametrize(("form", "coupling"), [("symmhessian", {}), ("replicas", {}), ("symmhessian", ODE)], ids=str)
def test_an_eigenvector_carries_its_coupling(form, coupling, made):
    old = with_eigenvectors(made, "Low", "High", **coupling)
    with pytest.warns(lhagen.LhagenWarning, match="coupling or masses of its own"):
        new = lhagen.convert(old, form, replicas=5 if form == "replicas" else None, output="New")
    assert_allclose(error_of(lambda pdf: pdf.alphasQ(Q), new), error_of(lambda pdf: pdf.alphasQ(Q), old), rtol=6e-5)
    assert error_of(gluon_fusion, new) == pytest.approx(error_of(gluon_fusion, old), rel=0.03)
    for number, member in enumerate(new):
        stated = setfiles.find(new.path).read(number).metadata.number("AlphaS_MZ")
        assert member.alphasQ(91.1876) == pytest.approx(stated, rel=1e-5)


def test_an_eigenvector_that_leaves_the_coupling_alone_states_none(made):
    new = lhagen.convert(with_eigenvectors(made, "Low", "High"), "symmhessian", output="New")
    assert ["AlphaS_Vals" in (new.path / f"New_000{member}.dat").read_text() for member in (1, 2)] == [False, True]


def test_an_eigenvector_carries_its_mass_and_the_coupling_that_goes_with_it(made):
    old = with_eigenvectors(made, "Light", "Heavy")
    new = lhagen.convert(old, "symmhessian", output="New")
    assert [setfiles.find(new.path).read(member).metadata.number("MBottom") for member in range(3)] == [4.75, 4.75, 4.5]
    q = [1.35, 3.0, 4.6, 4.9]
    assert_allclose(new[2].alphasQ(q), old[0].alphasQ(q) + (old[3].alphasQ(q) - old[4].alphasQ(q)) / 2, rtol=3e-6)


def test_replicas_give_back_the_couplings_error_and_fewer_eigenvectors_say_what_they_lose_of_it(made):
    replicas = lhagen.convert(with_eigenvectors(made, "Low", "High"), "replicas", replicas=6, output="Replicas")
    again = lhagen.convert(replicas, "symmhessian", output="Again")
    assert again[0].alphasQ(91.1876) == pytest.approx(0.118, rel=1e-6)
    assert error_of(lambda pdf: pdf.alphasQ(91.1876), again) == pytest.approx(0.002, rel=5e-6)
    leading = lhagen.convert(replicas, "symmhessian", eigenvectors=1, output="Leading")
    lost = 1 - error_of(lambda pdf: pdf.alphasQ(91.1876), leading) / 0.002
    assert f"that of the coupling is smaller by {lost:.1%}" in leading.info["SetDesc"]


def test_clipping_does_not_narrow_the_replicas_of_ct10():
    source = lhagen.load(published("CT10nlo"))
    with pytest.warns(lhagen.LhagenWarning, match="ForcePositive"):
        replicas = lhagen.convert(source, "replicas", replicas=30, output="New")
    assert replicas.info["ForcePositive"] == 0
    x = np.array([1e-4, 0.01, 0.3, 0.6])[:, None]
    old, new = ([member.xfxQ(PIDS[3:-3], x, 100) for member in one] for one in (source, replicas))
    one_sigma = np.linalg.norm(np.subtract(old[1::2], old[2::2]), axis=0) / 2 / 1.644853627
    assert_allclose(replicas.uncertainty(new).errsymm, one_sigma, rtol=4e-8)
