"""An option changes only what it names."""

import functools
import itertools
import json
import shutil
import warnings

import exact_lo
import numpy as np
import pytest
from support import SMALL, TOY, deviation, published, rewrite, set_keys, start_of, table

import lhagen
from lhagen import LhagenError, LhagenWarning

MZ = 91.1876
X = [1e-3, 0.03, 0.3]
THEORY = {"q0": 1.3, "order": "nnlo", "alphas": 0.118, "alphas_q": MZ, "mc": 1.5, "mb": 4.75, "mt": 173, "nf_max": 5}
NO_TABLE = {"AlphaS_Qs": None, "AlphaS_Vals": None}


@pytest.fixture(scope="module")
def nnlo(tmp_path_factory):
    """A set whose coupling's table is 0.2% off the running at its start, as published ones are, so a rerun shows."""
    path = lhagen.evolve(TOY, output=tmp_path_factory.mktemp("sets") / "Five", **THEORY, **SMALL).path
    info = lhagen.load(path).info
    bent = np.array(info["AlphaS_Vals"]) * (1 + 1e-4 * np.log(np.array(info["AlphaS_Qs"]) / MZ) ** 2)
    set_keys(path, AlphaS_Vals=bent.tolist())
    return path


@pytest.fixture
def own(nnlo, tmp_path):
    return shutil.copytree(nnlo, tmp_path / "in" / "Five")


def apart(first, second, q):
    """The largest difference in the partons or the coupling."""
    couplings = np.abs(np.divide(first.alphasQ(q), second.alphasQ(q)) - 1).max()
    return max(deviation(table(first, X, q), table(second, X, q)), couplings)


def evolved(source, **options):
    return lhagen.evolve(source, members=0, **options)[0]


# Each with a range of Q in which it leaves the theory as it was.
FLAVOURS = {
    "nf_max=3": ({"nf_max": 3}, (1.2, 1.35)),
    "nf_max=4": ({"nf_max": 4}, (1.2, 4.0)),
    "nf_max=6": ({"nf_max": 6}, (1.2, 150.0)),
    "ffns=4": ({"ffns": 4}, (2.0, 4.0)),
    "ffns=5": ({"ffns": 5}, (6.0, 1e3)),
}
OTHERS = [
    {},
    {"mc": 1.4},
    {"mb": 5.0},
    {"q0": 200.0},
    {"order": "nlo"},
    {"alphas_order": "nlo"},
    {"threshold_c": 1.7},
    {"mass_scheme": "msbar"},
    {"scale_ratio": 1.5, "coupling_switch": "mur"},
    {"alphas": 0.12},
]


@pytest.mark.parametrize("other", OTHERS, ids=str)
def test_changed_flavours_change_nothing_where_the_theories_agree_whatever_else_is_changed(other, nnlo):
    q = np.array([1.2, 1.35, 2.0, 4.0, 6.0, 150.0, 1e3])
    plain = evolved(nnlo, **other)
    for name, (option, (low, high)) in FLAVOURS.items():
        given = other
        if "alphas" in other:  # the same coupling, given where both theories have the same flavours
            given = {"alphas": plain.alphasQ(high), "alphas_q": high}
        changed, same = evolved(nnlo, **option, **given), (q >= low) & (q <= high)
        assert np.abs(changed.alphasQ(q[same]) / plain.alphasQ(q[same]) - 1).max() < 1e-14, name
        values, expected = table(changed, X, q), table(plain, X, q)
        assert deviation(values[:, same], expected[:, same]) < 7e-10, name
        assert deviation(values[:, ~same], expected[:, ~same]) > 1e-3, name


OWN_VALUES = {
    **{key: THEORY[key] for key in ("q0", "order", "mc", "mb", "mt", "nf_max")},
    "q0_side": "lower",
    "solution": "exact",
    "alphas_order": "nnlo",
    "kind": "unpolarised",
    "scale_ratio": 1,
    "coupling_switch": "muf",
    "mass_scheme": "pole",
    "threshold_c": 1.5,
    "threshold_b": 4.75,
    "intrinsic": False,
    "qed": "none",
    "n3lo_variation": 0,
    "method": "fast",
}


def test_options_set_to_the_sources_own_values_change_nothing_alone_or_in_pairs(nnlo):
    stated = start_of(nnlo).theory
    for keys in itertools.combinations(OWN_VALUES, 2):
        assert start_of(nnlo, **{key: OWN_VALUES[key] for key in keys}).theory == stated, keys
    assert apart(evolved(nnlo, **OWN_VALUES), evolved(nnlo), [1.2, 3.0, 300.0]) == 0


def test_the_sources_own_alphas_keeps_its_table_unless_an_order_asks_for_the_running(nnlo):
    with pytest.warns(LhagenWarning, match=r"source's own value.*\+0\.18% off the exact running"):
        assert apart(evolved(nnlo, alphas=0.118), evolved(nnlo), [1.3, 100.0]) == 0
    anew, exact = evolved(nnlo, alphas=0.118, alphas_order="nnlo"), evolved(TOY, **THEORY)
    assert anew.alphasQ(1.3) == pytest.approx(exact.alphasQ(1.3), rel=1e-14, abs=0)


def test_alphas_keeps_the_loops_of_the_sources_coupling(cteq):
    with pytest.warns(LhagenWarning, match="keeps the source's two-loop running"):
        member = evolved(cteq, alphas=0.119)
    assert member.alphasQ(2.0) == evolved(cteq, alphas=0.119, alphas_order="nlo").alphasQ(2.0)
    assert evolved(cteq, alphas=0.119, alphas_order="lo").alphasQ(2.0) < 0.95 * member.alphasQ(2.0)


@pytest.mark.parametrize("name", ["CT18NNLO", "NNPDF40_nnlo_as_01180"])
@pytest.mark.parametrize("option", [{"nf_max": 4}, {"ffns": 4}, {"nf_max": 6, "mt": 173}], ids=str)
def test_a_published_set_with_other_flavours_is_itself_below_the_bottom_mass(name, option):
    path = published(name)
    found = apart(evolved(path, **option), evolved(path), [1.7, 3.0, 4.7])
    print(f"{name} {option}: {found:.1e}")
    assert found < 2e-14


@pytest.mark.parametrize(("nf_max", "expected"), [(4, 0.11266), (3, 0.10555)])
def test_the_coupling_runs_on_from_the_first_threshold_that_is_removed(nf_max, expected):
    with pytest.warns(LhagenWarning, match=f"to {expected}"):
        new = lhagen.evolve(published("CT18NNLO"), members=0, nf_max=nf_max, output="New", **SMALL)
    assert new.info["AlphaS_MZ"] == pytest.approx(expected, abs=6e-6)


@pytest.mark.parametrize("mc", [1.2, 1.9])
def test_a_slice_keeps_its_flavours_when_the_charm_mass_moves_across_it(mc):
    """The slice at Q0 has three flavours if mc is lowered past it, and four if mc is raised past it."""
    q0, q, x, mp = 2**0.5, 3.0, 1e-3, exact_lo.mp
    nf0 = 3 if mc < q0 else 4
    grid = {"x_knots": 200, "q_knots": 16, "digits": 17, "x_min": 1e-4, "q_max": 100}
    theory = {"mc": 1.5 if nf0 == 3 else 1.3, "mb": 4.5, "nf_max": 5, "alphas": 0.13, "alphas_q": MZ}
    source = lhagen.evolve(TOY, output="Source", **theory, **grid).path
    with (
        pytest.warns(LhagenWarning, match=r"moves alpha_s\(Q0 = 1.4142 GeV\)")
        if nf0 == 3
        else warnings.catch_warnings()
    ):
        member = evolved(source, mc=mc)

    def inverse(q, nf):  # 4π/α_s at one loop, with α_s(M_Z) held
        at_mb = 4 * mp.pi / 0.13 + 2 * mp.log(4.5 / mp.mpf(MZ)) * 23 / 3
        at_mc = at_mb + 2 * mp.log(mp.mpf(mc) / 4.5) * 25 / 3
        return at_mc + 2 * mp.log(mp.mpf(q) / mc) * (33 - 2 * nf) / 3

    @functools.cache
    def moments(s):
        def tau(nf, start, end):
            return mp.log(inverse(end, nf) / inverse(start, nf)) * 3 / (33 - 2 * nf)

        def transform(norm, small, large):
            return norm * mp.beta(s + small, large + 1)

        light = transform(5.1072, 0.8, 3) + transform(3.06432, 0.8, 4)
        light += 2.4 * (transform(0.1939875, -0.1, 6) + transform(0.1939875, -0.1, 7))
        pair, t15 = mp.matrix([light, transform(1.7, -0.1, 5)]), light  # T15 = Σ − 4 c⁺
        if nf0 == 3:
            pair = mp.expm(tau(3, q0, mc) * exact_lo.splitting(s, 3)) * pair
            t15 = pair[0]
        rates, elapsed = exact_lo.splitting(s, 4), tau(4, mc if nf0 == 3 else q0, q)
        sigma, gluon = mp.expm(elapsed * rates) * pair
        return gluon, (sigma - mp.exp(elapsed * rates[0, 0]) * t15) / 8

    exact = [float(mp.invertlaplace(lambda s, i=i: moments(s)[i], -mp.log(x), degree=32)) for i in (0, 1)]
    found = np.abs(member.xfxQ([21, 4], x, q) / exact - 1).max()
    print(f"mc = {mc}: {found:.1e}")
    assert found < 8e-9


def test_ct18_with_a_charm_mass_below_its_slice_has_the_charm_of_three_flavours_devolved():
    assert evolved(published("CT18NNLO"), mc=1.2).xfxQ(4, 1e-3, 2.0) == pytest.approx(0.089, abs=6e-4)


def test_a_mass_changes_nothing_below_it_unless_alphas_at_the_z_mass_is_stated(own):
    below = [1.2, 3.0, 4.5]
    with pytest.warns(LhagenWarning, match=r"moves alpha_s\(Q0 = 1.3 GeV\) from 0.3\d+ to 0.3\d+, by [-+]\d\.\d\d%"):
        held = evolved(own, mb=6)
    assert held.alphasQ(MZ) == pytest.approx(0.118, rel=1e-14, abs=0)
    assert apart(held, evolved(own), below) > 1e-3
    assert apart(evolved(own, nf_max=6, mt=150), evolved(own), [*below, 140.0]) < 1e-14
    set_keys(own, AlphaS_MZ=None)
    assert apart(evolved(own, mb=6), evolved(own), below) < 1e-14


def test_variations_keep_their_distance_from_the_centre(own):
    for member, options in enumerate([{"alphas": 0.116}, {"alphas": 0.120}], 1):
        info = lhagen.evolve(TOY, output=f"Varied{member}", **THEORY | options, **SMALL).info
        rewrite(own, lambda part: None, member, {key: info[key] for key in ("AlphaS_Qs", "AlphaS_Vals")})
    set_keys(own, NumMembers=3, ErrorType="symmhessian+as")
    with pytest.warns(LhagenWarning, match="keeps its distance"):
        new = lhagen.evolve(own, alphas=0.116, output="New", **SMALL)
    assert [member.alphasQ(MZ) for member in new] == pytest.approx([0.116, 0.114, 0.118], abs=1e-7)
    assert new.info["ErrorType"] == "symmhessian+as"
    # These members have no AlphaS_MZ of their own, and a changed mass must not give them the centre's.
    assert [member.alphasQ(MZ) for member in lhagen.evolve(own, mb=5)] == pytest.approx(
        [0.118, 0.116, 0.120], rel=1e-14, abs=0
    )


def test_a_mass_apart_from_its_threshold_reaches_the_output_and_moves_alone(own):
    set_keys(own, ThresholdBottom=4.75, MBottom=4.18, MTop=172.5, MStrange=0.095)
    for options, mass in (({}, 4.18), ({"mb": 4.3}, 4.3), ({"nf_max": 4}, 4.18)):
        info = lhagen.evolve(own, output="New", force=True, **options, **SMALL).info
        assert [info[key] for key in ("ThresholdBottom", "MBottom", "MTop", "MStrange")] == [4.75, mass, 172.5, 0.095]


@pytest.mark.parametrize("ends", [{"q_max": 50}, {"q_max": 4}, {"q_min": 120, "q_max": 200}], ids=str)
def test_the_couplings_table_reaches_the_z_mass_and_beyond_wherever_the_partons_end(ends):
    new, exact = lhagen.evolve(TOY, output="New", **SMALL | ends), lhagen.evolve(TOY)[0]
    assert new[0].alphasQ([MZ, 170]) == pytest.approx([new.info["AlphaS_MZ"], exact.alphasQ(170)], rel=1e-5)
    assert lhagen.evolve(new.path)[0].alphasQ(1e3) == pytest.approx(exact.alphasQ(1e3), rel=1e-14, abs=0)


@pytest.mark.parametrize(
    ("keys", "option"),
    [
        ({"NumFlavors": 14}, {"nf_max": 5}),
        ({"NumFlavors": 14, "AlphaS_NumFlavors": 14}, {"nf_max": 5}),
        ({"FlavorScheme": "vfns"}, {"nf_max": 5}),
        ({"OrderQCD": "NNLO"}, {"order": "nnlo"}),
        ({"MBottom": "heavy"}, {"mb": 4.75}),
        ({"MBottom": 1.0}, {"mb": 4.75}),
        ({"Lhagen_ScaleRatio": "one"}, {"scale_ratio": 1}),
    ],
    ids=str,
)
def test_an_option_overrides_the_key_that_it_replaces(keys, option, own, nnlo):
    set_keys(own, **keys)
    with pytest.raises(LhagenError, match="--nf-max or --ffns" if "nf_max" in option else None):
        evolved(own)
    assert apart(evolved(own, **option), evolved(nnlo), [3.0, 100.0]) == 0


RECORDED = [
    {"solution": "truncated", "scale_ratio": 2, "intrinsic": True, "threshold_c": 2},
    {"scale_ratio": 0.8, "coupling_switch": "mur", "mass_scheme": "msbar", "threshold_b": 7},
    {"qed": "lo", "alpha": 1 / 128, "order": "nlo"},
    {"order": "n3lo", "n3lo_variation": 2, "ffns": 4},
]


@pytest.mark.parametrize("options", RECORDED, ids=str)
def test_a_set_is_read_back_with_its_whole_theory_and_no_flag(options):
    theory = {key: value for key, value in THEORY.items() if key != "nf_max" or "ffns" not in options} | options
    new = lhagen.evolve(TOY, output="New", **theory, **SMALL | {"x_knots": 100, "q_max": 10, "q_knots": 12})
    assert options.keys() <= json.loads(new.info["Lhagen_Card"]).keys()
    assert options.get("intrinsic") is None or new.info["Lhagen_Intrinsic"] == 1
    direct = evolved(TOY, **theory)
    assert apart(evolved(new.path), direct, [1.3, 3.0, 100.0]) < 1e-8
    assert apart(evolved(direct), direct, [3.0, 100.0]) < 4e-14


def test_alphas_is_at_the_z_mass_though_the_source_uses_that_key_for_another_scale(own):
    set_keys(own, MZ=2.0, AlphaS_MZ=lhagen.load(own)[0].alphasQ(2.0))
    assert evolved(own, alphas=0.12).alphasQ(MZ) == pytest.approx(0.12, rel=1e-14, abs=0)


def test_masses_that_are_taken_for_msbar_without_being_converted_are_named(nnlo):
    with pytest.warns(LhagenWarning, match="converts nothing: the source's mc = 1.5 GeV"):
        evolved(nnlo, mass_scheme="msbar", mb=4.18)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"order": "n3lo", "mass_scheme": "msbar"}, "MS-bar masses cannot be combined with N3LO"),
        ({"order": "n3lo", "kind": "polarised"}, "helicity distributions is known up to NNLO"),
        ({"order": "nnlo", "kind": "transversity"}, "known up to NLO"),
        ({"kind": "polarised", "qed": "lo"}, "--qed is known for unpolarised"),
        ({"kind": "fragmentation", "intrinsic": True}, "--intrinsic is known for unpolarised"),
        ({"timelike_matching": "half"}, "--timelike-matching is known for fragmentation"),
        ({"qed": "lo", "method": "paper"}, "unpolarised QCD only"),
        ({"order": "nnlo", "scale_ratio": 0.2}, "With --scale-ratio 0.2, .* Landau pole"),
    ],
    ids=str,
)
def test_a_combination_that_is_not_known_is_refused_by_name(options, words):
    with pytest.raises(LhagenError, match=words):
        lhagen.evolve(TOY, **options)


@pytest.mark.parametrize("option", [{"leptons": True}, {"alpha": 0.008}, {"n3lo_variation": 1}, {"intrinsic": True}])
def test_an_option_that_does_nothing_says_so(option):
    with pytest.warns(LhagenWarning, match="has no effect"):
        lhagen.evolve(TOY, **option)


# What LHAPDF 6.5.4 gives at Q = 2, 10 and 5000 GeV.
ODE = {"AlphaS_Type": "ode", "AlphaS_OrderQCD": 2, "AlphaS_Reference": 0.118, "AlphaS_MassReference": MZ, **NO_TABLE}
OWN_MASSES = dict(zip(("Down", "Up", "Strange", "Charm", "Bottom", "Top"), (0, 0, 0, 1.5, 9.0, 173), strict=True))
UNSTATED = {"MCharm": None, "MBottom": None}
LAMBDAS = {"AlphaS_Type": "analytic", "AlphaS_OrderQCD": 2, "AlphaS_Lambda4": 0.326, "AlphaS_Lambda5": 0.226}
FORMULAS = [
    (ODE | UNSTATED, [0.29689208, 0.17787412, 0.08092424], 2e-3, "lhapdf.conf"),
    (
        ODE | {f"AlphaS_M{quark}": mass for quark, mass in OWN_MASSES.items()},
        [0.30687476, 0.17787412, 0.08092424],
        2e-3,
        "LHAPDF steps.*constant above 1950",
    ),
    (LAMBDAS | UNSTATED | NO_TABLE, [0.30651041, 0.17823495, 0.07384886], 1e-7, "lhapdf.conf"),
]


@pytest.mark.parametrize(("keys", "theirs", "tolerance", "warning"), FORMULAS)
def test_a_stored_coupling_without_a_table_is_lhapdfs(keys, theirs, tolerance, warning, own):
    set_keys(own, **keys)
    with pytest.warns(LhagenWarning, match=warning):
        assert lhagen.load(own)[0].alphasQ([2.0, 10.0, 5000.0]) == pytest.approx(theirs, rel=tolerance)
