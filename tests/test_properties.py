"""What must hold for any input under any combination of options, tried on seeded random ones."""

import numpy as np
import pytest
from scipy.special import beta
from support import PIDS, deviation, subgrids

import lhagen

ORDERS = {
    "unpolarised": ["lo", "nlo", "nnlo", "n3lo"],
    "polarised": ["lo", "nlo", "nnlo"],
    "fragmentation": ["lo", "nlo", "nnlo"],
    "transversity": ["lo", "nlo"],
}
KINDS = ["unpolarised", "polarised", "unpolarised", "fragmentation", "unpolarised", "transversity"]
SPIN = ("polarised", "transversity")  # these have zeros, near which a deviation is larger
PARTONS = np.array([*PIDS, 22, 11, -11, 13, -13, 15, -15])


def random_theory(seed, kind=None):
    random, kind = np.random.default_rng([seed, 0]), kind or KINDS[seed % len(KINDS)]

    def between(low, high):
        return round(float(random.uniform(low, high)), 4)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def happens(chance):
        return random.random() < chance

    order, mc = pick(*ORDERS[kind]), between(1.3, 1.6)
    theory = {"kind": kind, "order": order, "q0": pick(mc, between(1.2, 1.3), between(1.7, 2.2))}
    theory |= {"mc": mc, "mb": between(4.2, 5), "mt": between(160, 175), "alphas": between(0.112, 0.12)}
    if happens(0.4):
        theory |= {"scale_ratio": pick(0.5, 0.7, 1.5, 2), "coupling_switch": pick("muf", "mur")}
        theory |= {"alphas": between(0.25, 0.3), "alphas_q": theory["q0"]}  # weak enough for half the scale
    if order != "lo" and happens(0.4):
        theory["solution"] = "truncated"
    if order == "n3lo":
        theory["n3lo_variation"] = pick(0, 1, 2)
    if kind == "unpolarised" and happens(0.3):
        theory |= {"qed": pick("lo", "mixed"), "leptons": happens(0.3)}
    if happens(0.2):
        return theory | {"ffns": pick(3, 4, 5)}
    theory["nf_max"] = pick(4, 5, 6, 6)
    if order != "n3lo" and happens(0.3):  # lhagen refuses the two together
        theory["mass_scheme"] = "msbar"
    if happens(0.4):
        theory["threshold_b"] = between(4, 8)
    if kind == "fragmentation":
        theory["timelike_matching"] = pick("full", "half", "none")
    return theory


def random_input(seed, kind):
    """Light partons of the usual shapes. They obey a proton's sum rules, or have about its g_A."""
    random = np.random.default_rng([seed, 1])
    rise = {"unpolarised": (-0.15, 0.1), "fragmentation": (0.5, 1.5)}.get(kind, (0.5, 0.9))
    terms = {21: []}  # for each parton, (c, a, b) of c x^a (1 − x)^b

    def momentum(c, a, b):
        return c * beta(a + 1, b + 1)

    numbers = {"unpolarised": (1, 2, 0), "fragmentation": (0.1, 0.5, 0)}.get(kind, (-0.35, 0.92, 0))
    for quark, number in enumerate(numbers, 1):
        sea = (random.uniform(0.05, 0.15), random.uniform(*rise), random.uniform(6, 8))
        a, b = random.uniform(0.6, 0.9), random.uniform(3, 4.5)
        terms |= {-quark: [sea], quark: [sea, (number / beta(a, b + 1), a, b)]}
    if kind != "transversity":
        shape = random.uniform(*rise), random.uniform(4, 6)
        left = 1 - sum(momentum(*term) for own in terms.values() for term in own)
        terms[21] = [(left / momentum(1, *shape) if kind == "unpolarised" else 1.5, *shape)]
    return lambda pid, x: sum((c * x**a * (1 - x) ** b for c, a, b in terms.get(pid, [])), 0 * x)


def evolved(seed, **changes):
    theory = random_theory(seed) | changes
    return lhagen.evolve(random_input(seed, theory["kind"]), **theory), theory


def values(member, theory, q):
    """xf[x, q, parton], from where the kind is meaningful up to x = 0.7."""
    x = np.geomspace(0.02 if theory["kind"] == "fragmentation" else 1e-5, 0.7, 9)
    return member.xfxQ(PARTONS, x[:, None, None], np.array(q)[:, None])


@pytest.mark.parametrize("seed", range(6))
def test_evolution_is_linear(seed):
    theory, (a, b) = random_theory(seed), np.random.default_rng(seed).uniform(-1, 2, 2)
    f, g = (random_input(seed + shift, theory["kind"]) for shift in (0, 1000))
    members = lhagen.evolve([f, g, lambda pid, x: a * f(pid, x) + b * g(pid, x)], **theory)
    of_f, of_g, of_sum = (values(member, theory, [3, 300]) for member in members)
    assert deviation(of_sum, a * of_f + b * of_g) < (1e-10 if theory["kind"] in SPIN else 2e-13)


@pytest.mark.parametrize("seed", range(10, 16))
def test_momentum_and_valence_are_conserved(seed):
    theory = random_theory(seed, "unpolarised")
    member = lhagen.evolve(random_input(seed, "unpolarised"), **theory)[0]
    nodes, weights = np.polynomial.legendre.leggauss(50)
    root = 0.02 + 0.98 * (nodes + 1) / 2  # x = root⁸ begins at 3e-14
    x, weights = root**8, 0.49 * 8 * root**7 * weights
    xf = dict(zip(PARTONS.tolist(), member.xfxQ(PARTONS, x[:, None], 300).T, strict=True))
    valence = [weights @ ((xf[quark] - xf[-quark]) / x) for quark in range(1, 7)]
    # From NNLO on, the splitting functions are fits, which keep the sum rules only to their own accuracy.
    is_exact = theory["order"] in ("lo", "nlo")
    assert abs(weights @ sum(xf.values()) - 1) < (1.5e-8 if is_exact else 2e-6)
    assert np.abs(np.subtract(valence, [1, 2, 0, 0, 0, 0])).max() < (4e-8 if is_exact else 3e-7)


@pytest.mark.parametrize("seed", range(20, 26))
def test_going_up_in_two_steps_equals_going_up_in_one(seed):
    """For the exact solution. The truncated one depends on where it starts."""
    direct, theory = evolved(seed, solution="exact")
    halfway = lhagen.evolve(direct[0], q0=np.random.default_rng(seed).uniform(2.5, 12))[0]
    found = deviation(values(halfway, theory, [20, 500]), values(direct[0], theory, [20, 500]))
    assert found < 4e-10


@pytest.mark.parametrize("seed", range(30, 36))
def test_going_up_and_then_down_returns_the_input(seed):
    up, theory = evolved(seed, solution="exact")
    back = lhagen.evolve(up[0], q0=np.random.default_rng(seed).uniform(3, 20))[0]
    given, x, q = random_input(seed, theory["kind"]), np.geomspace(0.02, 0.7, 9), theory["q0"]
    expected = np.transpose([given(pid, x) for pid in PARTONS.tolist()])
    if q == theory["mc"]:  # the input is on the lower side, and a member that comes from above gives the upper one
        q *= 0.9999
        expected = up[0].xfxQ(PARTONS, x[:, None], q)
    assert deviation(back.xfxQ(PARTONS, x[:, None], q), expected) < 2e-12


def write(seed, folder):
    theory = random_theory(seed)
    grid = {"x_min": 0.02 if theory["kind"] == "fragmentation" else 1e-4, "q_max": 300, "x_knots": 70, "q_knots": 20}
    if seed % 5 == 0:
        grid["q_min"] = 0.9 * theory["q0"]
    return evolved(seed, output=folder / f"Random{seed}", **grid)[0].path


@pytest.fixture(scope="module", params=range(40, 46))
def written(request, tmp_path_factory):
    return write(request.param, tmp_path_factory.mktemp("sets"))


def test_a_written_set_read_back_with_no_flags_evolves_to_itself(written):
    again, part = lhagen.evolve(written)[0], subgrids(written)[-1]
    rows = part.x <= 0.5
    found = deviation(again.xfxQ(part.pids, part.x[rows, None, None], part.q[1:, None]), part.xf[rows, 1:])
    assert found < (8e-7 if lhagen.load(written).info.get("Polarized") else 3e-8)


def test_validate_passes_what_evolve_wrote_without_a_warning(written):
    report = lhagen.validate(written)
    assert report.verdict == "pass"
    assert [finding.message for finding in report.findings if finding.severity != "note"] == []
