"""Varied scales, mass schemes, N3LO and QED, against published tables, HOPPET and what must hold in any case."""

import numpy as np
import pytest
import yaml
from support import PIDS, TOY, reference, relative, table

import lhagen

SCALES, THRESHOLDS, HOPPET = map(reference, ("les-houches-scales.json", "thresholds.json", "hoppet-theories.json"))
PHOTON = {"photon": "0.017 * x**-0.1 * (1-x)**4"}
CHARM = {"c": "1.2 * x**2 * (1-x)**3", "cbar": "0.8 * x**2 * (1-x)**4"}
LEPTONS = np.array([11, 13, 15])


def toy(more=None, **options):
    """The Les Houches input, with more partons if they are given."""
    card = yaml.safe_load(TOY.read_text())
    card["input"] |= more or {}
    with open("toy.yaml", "w") as file:
        yaml.safe_dump(card, file, sort_keys=False)
    return lhagen.evolve("toy.yaml", **options)[0]


def with_qed(member, x, q):
    """xf[x, flavour], with the photon and then each lepton summed with its antiparticle."""
    xf = member.xfxQ([*PIDS, 22, *LEPTONS, *-LEPTONS], np.asarray(x)[:, None], q)
    return np.hstack([xf[:, :14], xf[:, 14:17] + xf[:, 17:]])


def columns(xf):
    f = dict(zip(PIDS.tolist(), xf.T, strict=True))
    named = {"g": f[21], "L_m": f[-1] - f[-2], "L_p": 2 * (f[-1] + f[-2])}
    for pid, name in enumerate("duscb", 1):
        named |= {f"{name}_v": f[pid] - f[-pid], f"{name}_p": f[pid] + f[-pid]}
    return named


def flavours(named):
    """The inverse of `columns`."""
    zero = np.zeros(len(named["g"]))
    named = {name: np.array(values) for name, values in named.items()}
    f = {21: named["g"], -1: named["L_p"] / 4 + named["L_m"] / 2, -2: named["L_p"] / 4 - named["L_m"] / 2}
    f |= {1: f[-1] + named["d_v"], 2: f[-2] + named["u_v"]}
    for pid, name in enumerate("scbt", 3):
        plus, minus = named.get(f"{name}_p", zero), named.get(f"{name}_v", zero)
        f |= {pid: (plus + minus) / 2, -pid: (plus - minus) / 2}
    return np.array([f[pid] for pid in PIDS]).T


def label(case):
    return "-".join(f"{key}={value}" for key, value in case["options"].items())


def below(bar, found, what):
    print(f"{what}: {found:.1e}")
    return found < bar


@pytest.mark.parametrize("case", SCALES["cases"], ids=lambda case: case["printed_as"])
def test_the_les_houches_tables_with_unequal_scales_are_reproduced(case):
    ffns = 4 if case["scheme"] == "ffns4" else None
    member = toy(order=case["order"], ffns=ffns, scale_ratio=case["ratio_squared"] ** 0.5)
    ours = columns(table(member, SCALES["x"], 100))
    found = max(np.abs(ours[name] / printed - 1).max() for name, printed in case["table"].items() if any(printed))
    assert below(1e-4, found, case["printed_as"])
    assert member.alphasQ(100) == pytest.approx(case["alphas"], abs=6e-7)


@pytest.mark.parametrize("case", HOPPET["cases"], ids=label)
def test_hoppet_agrees(case):
    options = case["options"]
    if "qed" in options:
        ours = with_qed(toy(PHOTON, **options), HOPPET["x"], case["q"])
        assert below(3e-7, np.abs(ours / np.where(case["xf"], case["xf"], 1) - 1)[:, 13:].max(), "of themselves")
    else:
        ours = table(toy(**options), HOPPET["x"], case["q"])
    bar = 2e-7 if "qed" in options or options["order"] == "n3lo" else 1.2e-7
    if options.get("n3lo_variation"):  # HOPPET varies the singlet only together with the non-singlets of 2017
        bar = 1e-4
    assert below(bar, relative(ours, case["xf"]), label(case))


def test_the_strange_asymmetry_at_n3lo_is_that_of_the_exact_non_singlets():
    """The approximations of 2017 are off by 40% at x = 1e-5. The table's nine digits leave three in the difference."""
    case = next(case for case in HOPPET["cases"] if case["options"] == {"order": "n3lo", "n3lo_variation": 0})
    ours = columns(table(toy(order="n3lo"), HOPPET["x"], case["q"]))["s_v"]
    assert ours[1:4] == pytest.approx(columns(np.array(case["xf"]))["s_v"][1:4], rel=3e-3)


@pytest.mark.filterwarnings("ignore::lhagen.LhagenWarning")  # the intrinsic charm spoils the sum rules
@pytest.mark.parametrize("case", THRESHOLDS["cases"], ids=label)
def test_msbar_masses_shifted_thresholds_and_intrinsic_charm_agree_with_other_programs(case):
    member = toy(CHARM if "intrinsic" in case["options"] else None, **case["options"])
    ours = columns(table(member, THRESHOLDS["x"], 100))
    listed = {name: ours[name] for name in case["table"]}  # which b − b̄ is not
    bar = 1e-7 if "mass_scheme" in case["options"] else 1e-5  # HOPPET's table, or one from EKO's harmonic sums
    assert below(bar, relative(flavours(listed), flavours(case["table"])), label(case))
    if case["alphas"]:
        assert member.alphasQ(100) == pytest.approx(case["alphas"], abs=2e-15)


@pytest.mark.filterwarnings("ignore::lhagen.LhagenWarning")
def test_intrinsic_matching_warns_that_its_round_trip_closes_only_roughly():
    start, x = toy(CHARM, order="nnlo", intrinsic=True), np.geomspace(1e-7, 0.7, 30)
    with pytest.warns(lhagen.LhagenWarning, match="expands the inverse"):
        back = lhagen.evolve(start, q0=1.6)[0].xfxQ([4, 21], x[:, None], 1.41)
    charm, gluon = np.abs(back - (before := start.xfxQ([4, 21], x[:, None], 1.41))).T
    assert below(0.09, charm.max() / before[:, 0].max(), "intrinsic round trip, charm")
    assert below(0.012, (gluon / before[:, 1]).max(), "intrinsic round trip, gluon")


def power_of_alphas(first, second, **both):
    """The power of α_s by which the difference of two theories falls, from halving a small coupling."""
    sizes = []
    for alphas in (0.01, 0.005):
        one, other = (table(toy(alphas=alphas, x_min=1e-3, **both, **own), [1e-2, 0.1], 20) for own in (first, second))
        sizes.append(np.abs(one - other).max())
    print(f"{first} against {second}, {both}: power {(power := np.log2(sizes[0] / sizes[1])):.2f}")
    return power


@pytest.mark.parametrize(
    ("order", "power", "more"),
    [
        ("nlo", 2, {}),
        ("nnlo", 3, {}),
        ("nnlo", 3, {"mass_scheme": "msbar", "solution": "truncated"}),
        ("n3lo", 4, {}),
        ("n3lo", 4, {"scale_ratio": 2}),
    ],
    ids=str,
)
def test_moving_a_threshold_is_of_the_next_order(order, power, more):
    assert power_of_alphas({"threshold_b": 9.0}, {}, order=order, **more) == pytest.approx(power, abs=0.1)


def test_moving_a_threshold_changes_the_photon_only_at_second_order_in_the_couplings():
    def change(strength):
        options = {"order": "nlo", "qed": "mixed", "alphas": strength, "alpha": strength / 2, "x_min": 0.01}
        near, far = (toy(PHOTON, threshold_b=q, **options).xfxQ(22, 0.1, 20) for q in (4.5, 9.0))
        return far - near

    print(f"the photon, on moving a threshold: power {(power := np.log2(change(0.002) / change(0.001))):.2f}")
    assert power == pytest.approx(2, abs=0.03)


@pytest.mark.parametrize("change", [{"scale_ratio": 2}, {"solution": "truncated"}], ids=str)
def test_what_no_oracle_covers_at_n3lo_is_beyond_that_order(change):
    """Over a fixed range of Q the four-loop term is of order α_s⁴."""
    assert power_of_alphas(change, {}, order="n3lo", ffns=4) == pytest.approx(5, abs=0.3)


def test_n3lo_reaches_the_smallest_x_from_one_gev():
    gluon = toy(order="n3lo", q0=1, alphas=0.49, alphas_q=1).xfxQ(21, [1e-9, 1e-8, 1e-7], 1e4)
    assert np.all(np.diff(gluon) < 0)
    assert gluon[0] / gluon[1] == pytest.approx(gluon[1] / gluon[2], rel=0.2)


@pytest.mark.parametrize(
    "options",
    [{"qed": "lo", "threshold_b": 9}, {"qed": "mixed", "leptons": True}, {"qed": "mixed", "solution": "truncated"}],
    ids=str,
)
def test_qed_conserves_momentum(options):
    """At NLO, since the fitted splitting functions of higher orders lose a little by themselves."""
    member = toy(PHOTON, order="nlo", **options)
    nodes, weights = np.polynomial.legendre.leggauss(60)
    root = (nodes + 1) / 2
    x, weights = np.maximum(root**6, 1e-12), 3 * root**5 * weights
    before, after = (weights @ with_qed(member, x, q).sum(axis=1) for q in (2**0.5, 1e3))
    assert below(2e-7, abs(after - before), f"momentum with {options}")


@pytest.mark.parametrize(
    ("options", "bar"),
    [
        ({"order": "n3lo", "n3lo_variation": 2, "threshold_b": 5.5}, 6e-11),
        ({"order": "nnlo", "scale_ratio": 2}, 4e-12),
        (
            {"order": "nnlo", "scale_ratio": 0.7, "coupling_switch": "mur", "mass_scheme": "msbar", "threshold_b": 3.5},
            5e-12,
        ),
        ({"order": "nnlo", "qed": "mixed", "leptons": True}, 8e-11),
    ],
    ids=str,
)
def test_a_round_trip_across_a_threshold_closes(options, bar):
    start, x = toy(PHOTON if "qed" in options else None, q0=3.0, **options), np.geomspace(1e-7, 0.7, 20)
    back = lhagen.evolve(start, q0=10.0)[0]
    values = with_qed if "qed" in options else table
    assert below(bar, relative(values(back, x, 3.0), values(start, x, 3.0)), f"round trip with {options}")
