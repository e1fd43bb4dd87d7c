"""The evolution against exact values, the Les Houches tables and HOPPET."""

import exact_lo
import mpmath
import numpy as np
import pytest
from support import MSTW, PIDS, TOY, deviation, elsewhere, reference, relative, subgrids, table

import lhagen

EXACT, TABLES = reference("exact-lo.json"), reference("les-houches.json")
X = np.array(EXACT["x"])


@pytest.mark.parametrize("case", EXACT["cases"], ids=lambda case: f"{case['input']}-{case['q']:.0f}")
def test_formulas_evolve_to_the_exact_values(case):
    is_toy = case["input"] == "les-houches"
    member = lhagen.evolve(TOY if is_toy else MSTW, ffns=case.get("ffns"))[0]
    rows = (X <= 0.3) & (is_toy | (X >= 1e-5))  # the next test has MSTW's other two rows
    assert relative(table(member, X[rows], case["q"]), np.array(case["xf"])[rows]) < 4e-13
    assert member.alphasQ(case["q"]) == pytest.approx(case["alphas_at_q"], abs=1e-15)


def test_mstws_steep_gluon_evolves_as_mpmath_has_it_at_the_smallest_x():
    mp = mpmath.mp.clone()
    mp.dps = 30
    inverses = [4 * mp.pi / 0.68183]
    inverses += [inverses[0] + 9 * mp.log(1.96), inverses[0] + 9 * mp.log(1.96) + mp.log(5 / 1.96) * 25 / 3]

    def gluon(s):
        def shape(norm, small, large, root, linear):
            return norm * sum(c * mp.beta(s + small + p, large + 1) for p, c in ((0, 1), (0.5, root), (1, linear)))

        sigma = shape(1.4335, 0.45232, 3.0409, -2.3737, 8.9924) + shape(5.0903, 0.71978, 5.1244, -4.3654, 7.4730)
        sigma += shape(0.59964, -0.16276, 8.8801, -2.9012, 16.865)
        pair = mp.matrix([sigma, shape(0.0012216, -0.83657, 2.3882, -38.997, 1445.5)])
        for nf in (3, 4):
            tau = mp.log(inverses[nf - 2] / inverses[nf - 3]) * 3 / (33 - 2 * nf)
            pair = mp.expm(tau * exact_lo.splitting(s, nf)) * pair
        return pair[1]

    for x in (1e-7, 1e-6):
        exact = float(mp.invertlaplace(lambda s: gluon(s + 1), -mp.log(x)) / x)
        assert lhagen.evolve(MSTW)[0].xfxQ(21, x, 5**0.5) == pytest.approx(exact, rel=5e-12)


@pytest.mark.parametrize("card", [TOY, MSTW], ids=["toy", "mstw"])
def test_a_fine_set_evolves_through_files_to_nine_digits(card):
    fine = lhagen.evolve(card, output="Fine", x_knots=400, q_knots=12, digits=17, x_min=1e-7, q_max=10).path
    again = lhagen.evolve(fine, output="Again", digits=17, q_min=1, q_max=1e4, q_knots=16).path
    for part in subgrids(again):
        rows = part.x <= 0.5
        exact = table(lhagen.evolve(card)[0], part.x[rows], part.q)
        assert relative(part.select(part.xf[rows], PIDS), exact) < 1e-9


def columns(xf):
    f = dict(zip(PIDS.tolist(), xf.T, strict=True))
    named = {"g": f[21], "L_m": f[-1] - f[-2], "L_p": 2 * (f[-1] + f[-2])}
    for pid, name in enumerate("duscb", 1):
        named |= {f"{name}_v": f[pid] - f[-pid], f"{name}_p": f[pid] + f[-pid]}
    return named


@pytest.mark.parametrize("case", TABLES["cases"], ids=lambda case: f"{case['order']}-{case['scheme']}")
def test_the_les_houches_tables_are_reproduced(case):
    member = lhagen.evolve(TOY, order=case["order"], ffns=4 if case["scheme"] == "ffns4" else None)[0]
    ours = columns(table(member, X, 100))
    for name, printed in case["table"].items():
        printed = np.array(printed)
        if not printed.any():
            assert not ours[name].any()
        elif case["order"] == "lo":
            last_digit = 10 ** (np.floor(np.log10(printed)) - 4)
            assert np.all(np.abs(np.rint(ours[name] / last_digit) - printed / last_digit) < 1.01), name
        else:
            assert np.abs(ours[name] / printed - 1)[X <= 0.7].max() < 1e-4, name


OTHER_INPUT = """
def other_input(x):
    sea = 0.11 * x**-0.17 * (1 - x) ** 7
    s, sbar = 0.4 * sea * (1 + 2 * x), 0.4 * sea * (1 - x)
    d, u = sea * (1 + x) + 1.9 * x**0.65 * (1 - x) ** 5, sea + 3.4 * x**0.65 * (1 - x) ** 3 * (1 + x)
    return [0, 0, 0, sbar, sea, sea * (1 + x), 2.4 * x**0.05 * (1 - x) ** 4 * (1 - 0.3 * x), d, u, s, 0, 0, 0]
"""
HOPPET = """
import hoppet
loops, xs, qs = given
hoppet.SetPoleMassVFN(1.5, 4.9, 172.0)
hoppet.StartExtended(17.0, 0.05, 1.2, 2e3, 0.05 / 4, loops, -6, hoppet.factscheme_MSbar)
hoppet.Evolve(0.4, 1.2, loops, 1.0, lambda x, q: other_input(x), 1.2)
result = [[list(hoppet.Eval(x, q)) for q in qs] for x in xs]
"""


@pytest.mark.parametrize(("order", "loops", "bar"), [("nlo", 2, 3e-7), ("nnlo", 3, 1e-6)])
def test_hoppet_agrees_through_all_three_thresholds(order, loops, bar):
    x, q, names = np.geomspace(1e-7, 0.5, 15), [1.4, 3.0, 30.0, 1e3], {}
    exec(OTHER_INPUT, names)

    def source(pid, x):
        return names["other_input"](x)[PIDS.tolist().index(pid)]

    # The coupling starts at Q0, since HOPPET inverts its NNLO jump as a series and lhagen exactly.
    member = lhagen.evolve(source, q0=1.2, order=order, alphas=0.4, alphas_q=1.2, mc=1.5, mb=4.9, mt=172)[0]
    found = deviation(table(member, x, q), np.array(elsewhere(OTHER_INPUT + HOPPET, [loops, x, q])))
    print(f"{order} against HOPPET: {found:.1e}")
    assert found < bar


@pytest.mark.parametrize(
    ("options", "there", "bar"),
    [
        ({"q0": 1.3}, 1.0, 2e-13),
        ({"q0": 3.0, "order": "nnlo"}, 10.0, 1.5e-11),
        ({"q0": 6.0, "order": "nnlo"}, 4.0, 1e-12),
    ],
)
def test_a_round_trip_closes(options, there, bar):
    start, x = lhagen.evolve(TOY, **options)[0], np.geomspace(1e-7, 0.3, 30)
    back = lhagen.evolve(start, q0=there)[0]
    found = relative(table(back, x, options["q0"]), table(start, x, options["q0"]))
    print(f"round trip {options}: {found:.1e}")
    assert found < bar
    assert relative(table(start, x, there), table(start, x, options["q0"])) > 1e-2
