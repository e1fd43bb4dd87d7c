"""Helicity, transversity and time-like evolution against tables, HOPPET and the renormalisation group."""

from functools import partial

import numpy as np
import pytest
from support import PIDS, ROOT, elsewhere, reference, relative, table

import lhagen
from lhagen.qcd.constants import CA, CF, ZETA2
from lhagen.qcd.harmonics import harmonic_sum
from lhagen.qcd.matching import polarised as polarised_matching
from lhagen.qcd.splitting.timelike import nnlo as timelike_nnlo

TABLES = reference("kinds-tables.json")
Q0 = 2**0.5
SETTING = {"q0": Q0, "alphas": 0.35, "alphas_q": Q0, "mc": Q0, "mb": 4.5, "mt": 175}
KINDS = ["polarised", "transversity", "fragmentation"]


def evolved(kind, terms=None, **options):
    terms = terms or TABLES[kind]["input"]

    def source(pid, x):
        return sum((c * x**a * (1 - x) ** b for c, a, b in terms.get(str(pid), [])), 0 * x)

    return lhagen.evolve(source, kind=kind, **SETTING | options)[0]


def of_case(kind, case, **options):
    return evolved(kind, order=case["order"], ffns=4 if case["scheme"] == "ffns4" else None, **options)


def label(case):
    return "-".join(str(value) for key, value in case.items() if key != "table")


def columns(xf):
    f = dict(zip(PIDS.tolist(), xf.T, strict=True))
    named = {"g": f[21], "L_m": f[-1] - f[-2], "L_p": 2 * (f[-1] + f[-2])}
    for pid, name in enumerate("duscb", 1):
        named |= {f"{name}_v": f[pid] - f[-pid], f"{name}_p": f[pid] + f[-pid]}
    return named


def against_table(member, kind, case):
    ours = columns(table(member, TABLES[kind]["x"], 100))
    found = relative(np.transpose([ours[name] for name in case["table"]]), np.transpose(list(case["table"].values())))
    print(f"{kind} {label(case)}: {found:.1e}")
    return found


@pytest.mark.parametrize("case", TABLES["published"]["cases"], ids=label)
def test_the_polarised_les_houches_tables_are_reproduced(case):
    x = np.array(TABLES["published"]["x"])
    options = {"order": case["order"], "scale_ratio": case["mur2_over_muf2"] ** 0.5}
    member = lhagen.evolve(
        ROOT / "templates" / "polarised.yaml", ffns=4 if case["scheme"] == "ffns4" else None, **options
    )
    ours, found = columns(table(member[0], x[x <= 0.7], 100)), 0.0
    for name, printed in case["table"].items():
        printed = np.array(printed)[x <= 0.7]
        assert printed.any() or not ours[name].any()
        found = max(found, np.abs(ours[name] / printed - 1).max() if printed.any() else 0)
    print(f"published {label(case)}: {found:.1e}")
    assert found < 1e-4


@pytest.mark.parametrize("case", reference("apfel-pegasus.json")["cases"], ids=lambda case: case["file"])
def test_the_tables_of_apfel_and_pegasus_are_reproduced(case):
    kind, x, terms = case["kind"], np.array(TABLES[case["kind"]]["x"]), None
    if case["program"] == "QCD-Pegasus":  # its L_m shows that it began with ū and d̄ both at their mean
        terms = TABLES[kind]["input"]
        sea = [[-0.05, 0.3, 7.0]]
        terms = terms | {"1": terms["1"][:2] + sea, "2": terms["2"][:2] + sea, "-1": sea, "-2": sea}
    ours = columns(table(evolved(kind, terms, **case["options"]), x, 100))
    as_printed = {"d_v": -1, "L_m": -2, "L_p": -1}
    ours, printed = np.transpose([as_printed.get(name, 1) * ours[name] for name in case["table"]]), case["table"]
    printed = np.transpose(list(printed.values()))
    print(f"{case['file']}: {(found := relative(ours, printed)):.1e}")
    assert found < 1e-4
    # Entry by entry too, but for L_m and large x, where small differences of large numbers have lost their digits.
    by_entry = np.abs(ours / printed - 1)[x <= 0.5][:, [name != "L_m" for name in case["table"]]].max()
    assert by_entry < 8e-5


def with_ekos_a_hg(s, correct=polarised_matching.two_loop):
    """The matching of EKO 0.15.8. Its A_Hg has the wrong sign on the paper's a_Qg, and no ζ₂ on the term beside it."""
    n, elements = s + 1, correct(s)
    m, s1 = n * (n + 1), harmonic_sum(1, n)
    beside = -(n - 1) / m * (4 * CA * (s1 - 2 / m) + CF * (3 + 2 / m - 4 * s1))
    return elements._replace(hg=-(elements.hg - ZETA2 * beside) + beside)


@pytest.mark.parametrize("case", TABLES["polarised"]["cases"], ids=label)
def test_helicity_at_nnlo_agrees_with_an_evolution_in_mellin_space(case, monkeypatch):
    if case.get("matching") == "eko":
        monkeypatch.setattr(polarised_matching, "two_loop", with_ekos_a_hg)
    assert against_table(of_case("polarised", case), "polarised", case) < 2e-5


@pytest.mark.parametrize("case", TABLES["transversity"]["cases"], ids=label)
def test_transversity_agrees_with_an_evolution_in_mellin_space(case):
    assert against_table(of_case("transversity", case), "transversity", case) < {"lo": 2e-7, "nlo": 1e-5}[case["order"]]


@pytest.mark.parametrize("case", TABLES["fragmentation"]["cases"], ids=label)
def test_fragmentation_agrees_with_an_evolution_in_mellin_space(case, monkeypatch):
    monkeypatch.setattr(timelike_nnlo, "singlet", partial(timelike_nnlo.singlet, corrected=False))
    member = of_case("fragmentation", case, timelike_matching=case.get("matching"))
    assert against_table(member, "fragmentation", case) < 4e-7


HOPPET = """
import hoppet, math
scheme, dy, terms, xs, qs = given
pids = [-6, -5, -4, -3, -2, -1, 21, 1, 2, 3, 4, 5, 6]
def start(x, q):
    return [sum(c * x**a * (1 - x) ** b for c, a, b in terms.get(str(pid), [])) + 0.0 for pid in pids]
hoppet.SetPoleMassVFN(1.5, 4.9, 172.0)
hoppet.StartExtended(0.5 - math.log(xs[0]), dy, 1.2, 1.2e3, 0.0125, 2, -6, getattr(hoppet, scheme))
hoppet.Evolve(0.4, 1.2, 2, 1.0, start, 1.2)
result = [[list(hoppet.Eval(x, q)) for q in qs] for x in xs]
"""


@pytest.mark.parametrize(
    ("kind", "scheme", "x_min", "dy", "bar"),
    [
        ("polarised", "factscheme_PolMSbar", 1e-7, 0.05, 1e-6),
        ("fragmentation", "factscheme_FragMSbar", 0.01, 0.02, 1e-5),
    ],
)
def test_hoppet_agrees_at_nlo_through_all_three_thresholds(kind, scheme, x_min, dy, bar):
    x, q = np.geomspace(x_min, 0.7, 15), [1.4, 3.0, 30.0, 1e3]
    options = {"q0": 1.2, "alphas": 0.4, "alphas_q": 1.2, "mc": 1.5, "mb": 4.9, "mt": 172}
    member = evolved(kind, order="nlo", timelike_matching="none" if kind == "fragmentation" else None, **options)
    found = relative(table(member, x, q), elsewhere(HOPPET, [scheme, dy, TABLES[kind]["input"], x, q]))
    print(f"{kind} against HOPPET: {found:.1e}")
    assert found < bar


def change_from_moving_the_bottom_threshold(alphas, **options):
    """Relative, in bottom, at a scale not far above. The equations do not know where the threshold lies."""
    near, far = (
        table(evolved(alphas=alphas, threshold_b=threshold, **options), [0.05, 0.2, 0.4], 100)[:, PIDS == 5]
        for threshold in (4.5, 9.0)
    )
    return float(np.abs(far / near - 1).max())


def test_only_the_full_timelike_matching_leaves_bottom_independent_of_its_threshold():
    options = {"kind": "fragmentation", "order": "nlo"}
    full, half = (
        [change_from_moving_the_bottom_threshold(alphas, timelike_matching=share, **options) for alphas in (0.02, 0.01)]
        for share in ("full", "half")
    )
    print(f"doubling the threshold changes bottom by {full} with the full term, and by {half} with half")
    assert full[1] / full[0] == pytest.approx(1 / 2, abs=0.05)  # a change of higher order than the result
    assert half[1] / half[0] == pytest.approx(1, abs=0.1)
    assert full[1] < 0.02 < 0.1 < half[1]


def test_helicity_matching_at_nnlo_leaves_a_change_of_the_next_order():
    large, small = (
        change_from_moving_the_bottom_threshold(alphas, kind="polarised", order="nnlo") for alphas in (0.02, 0.01)
    )
    assert small / large == pytest.approx(1 / 4, abs=3e-3)


@pytest.mark.parametrize(
    ("kind", "order", "power"), [("polarised", "nnlo", 4), ("transversity", "nlo", 3), ("fragmentation", "nnlo", 4)]
)
@pytest.mark.parametrize("choice", [{"solution": "truncated"}, {"scale_ratio": 2}], ids=["truncated", "scale"])
def test_the_other_solution_and_another_scale_differ_at_the_next_order(kind, order, power, choice):
    def change(alphas):
        plain, other = (
            table(evolved(kind, order=order, ffns=4, alphas=alphas, **options), [0.05, 0.3], 10)
            for options in ({}, choice)
        )
        return np.abs(other - plain).max()

    assert np.log2(change(0.008) / change(0.004)) == pytest.approx(power, abs=0.2)


@pytest.mark.parametrize(
    ("kind", "order", "bar"),
    [("polarised", "nnlo", 1e-11), ("transversity", "nlo", 8e-12), ("fragmentation", "nnlo", 1e-10)],
)
def test_devolution_through_a_threshold_returns_to_the_input(kind, order, bar):
    start, x = evolved(kind, order=order, q0=3.0), np.geomspace(0.01, 0.6, 12)
    back = lhagen.evolve(start, q0=20.0)[0]
    found = relative(table(back, x, 3.0), table(start, x, 3.0))
    print(f"{kind} round trip: {found:.1e}")
    assert found < bar
    assert relative(table(start, x, 20.0), table(start, x, 3.0)) > 1e-2


def test_nnlo_fragmentation_agrees_with_mellin_space_down_to_a_billionth(monkeypatch):
    monkeypatch.setattr(timelike_nnlo, "singlet", partial(timelike_nnlo.singlet, corrected=False))
    case = TABLES["fragmentation"]["small z"]
    found = relative(table(evolved("fragmentation", order="nnlo"), case["z"], 100), case["xf"])
    print(f"down to z = 1e-9: {found:.1e}")
    assert found < 4e-7
