"""The QED order, α and leptons that a table's photon follows.

A moment of the photon grows with Q at a rate that the table's own quarks and gluon give. So nothing is evolved, and the
fit does not rest on how the QCD partons were evolved: it needs only α_s, roughly, and the thresholds.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from lhagen.arrays import RealArray
from lhagen.grids.knots import FEWEST
from lhagen.grids.subgrid import Grid, Subgrid
from lhagen.qcd import sumrules
from lhagen.qcd.flavours import LEPTONS, PHOTON, charge_squared
from lhagen.qcd.qed import COLOURS, QED
from lhagen.qcd.scheme import NOISE, Scheme
from lhagen.qcd.splitting.qed import lo, mixed
from lhagen.qcd.theory import Theory
from lhagen.theory.build import MZ

MOMENTS = np.array([1.5, 2.0, 3.0])  # s in ∫ x^s f dx: blind to the ends of a table in x
Q_RANGE = 2.0, 1e4  # above the mass of τ, and where tables are at their best
MOST_KNOTS = 9  # of one stretch
MEASURED_ALPHA = 1 / 127.9  # at M_Z
ALPHA_RANGE = 1e-4, 2e-2


@dataclass(frozen=True)
class _Moments:
    """Knots with one number of flavours. The distributions are moments, with axes [knot, s]."""

    q: RealArray
    nf: int
    a: RealArray  # α_s/4π, with axes [knot, 1]
    photon: RealArray
    gluon: RealArray
    quarks: RealArray  # Σ e_q² (q + q̄)
    leptons: RealArray | None  # their sum, if the table holds them
    integrator: RealArray  # [knot, knot]: from values to their integral over ln Q² since the first knot


def misfits(grid: Grid, theory: Theory) -> dict[QED, float]:
    """For each order, with and without leptons, the best α(M_Z) and the largest relative miss of a moment.

    The best comes first. A table that is too short has none.
    """
    stretches = [
        _stretch(subgrid, knots, nf, theory) for subgrid in grid.subgrids for nf, knots in _knots(subgrid, theory)
    ]
    stretches = [stretch for stretch in stretches if stretch.photon.any(axis=0).all()]
    if not stretches:
        return {}
    choices = (True,) if stretches[-1].leptons is not None else (False, True)
    guesses = [QED(order, leptons, 1 / 128, MZ) for order in ("lo", "mixed") for leptons in choices]
    return dict(sorted((_fit(stretches, theory.scheme, guess) for guess in guesses), key=lambda fit: fit[1]))


def _knots(subgrid: Subgrid, theory: Theory) -> list[tuple[int, list[int]]]:
    """Each number of flavours that has three knots or more in the subgrid, and the places of some of them."""
    result = []
    for nf, low, high in theory.scheme.stretches(*Q_RANGE):
        # A knot on a threshold is left out, since tables often hold the wrong side of it.
        inside = np.flatnonzero((subgrid.q > low * (1 + NOISE)) & (subgrid.q < high * (1 - NOISE)))
        if len(inside) >= 3 and len(subgrid.x) >= FEWEST:
            chosen = np.linspace(0, len(inside) - 1, min(len(inside), MOST_KNOTS)).round().astype(int)
            result.append((nf, inside[chosen].tolist()))
    return result


def _stretch(subgrid: Subgrid, knots: list[int], nf: int, theory: Theory) -> _Moments:
    q, xf = subgrid.q[knots], subgrid.at_knots(knots)
    weights = subgrid.x[:, None, None, None] ** (MOMENTS[:, None] - 1)

    def moments(pids: tuple[int, ...], factors: RealArray | float = 1.0) -> RealArray:
        return sumrules.momentum(subgrid.x, weights * (factors * subgrid.select(xf, pids))[:, :, None]).stored

    quarks = tuple(sign * quark for quark in range(1, nf + 1) for sign in (1, -1))
    leptons = moments(LEPTONS)
    return _Moments(
        q=q,
        nf=nf,
        a=theory.a(2 * np.log(q), nf)[:, None],
        photon=moments((PHOTON,)),
        gluon=moments((21,)),
        quarks=moments(quarks, np.array([charge_squared(quark) for quark in quarks])),
        leptons=leptons if leptons.any() else None,
        integrator=_integrator(q),
    )


def _integrator(q: RealArray) -> RealArray:
    """Integrates a polynomial in u = ln ln(Q²/Λ²), in which distributions are smooth. Any Λ near QCD's will do."""
    jacobian = 2 * np.log(q / 0.2)
    u = np.log(jacobian)
    half_width, degree = (u[-1] - u[0]) / 2, min(len(q) - 1, 6)
    scaled = (u - u[0]) / half_width - 1
    integrals = chebyshev.chebint(chebyshev.chebfit(scaled, np.diag(jacobian), degree), lbnd=-1, scl=half_width)
    return np.asarray(chebyshev.chebval(scaled, integrals).T)


def _fit(stretches: list[_Moments], scheme: Scheme, qed: QED) -> tuple[QED, float]:
    """Gauss-Newton in α, in which the misses are all but linear."""
    for _ in range(3):
        misses = _misses(stretches, scheme, qed)
        slope = (_misses(stretches, scheme, replace(qed, alpha=qed.alpha + 1e-6)) - misses) / 1e-6
        step = np.linalg.lstsq(slope[:, None], -misses, rcond=None)[0][0]
        qed = replace(qed, alpha=float(np.clip(qed.alpha + step, *ALPHA_RANGE)))
    return qed, float(np.abs(_misses(stretches, scheme, qed)).max())


def _misses(stretches: list[_Moments], scheme: Scheme, qed: QED) -> RealArray:
    """By how much the photon's moments miss their growth over each stretch, relative to their largest size in it."""
    leading, second = _splitting()
    misses, grown = [], np.zeros(len(MOMENTS))
    for stretch in stretches:
        a_qed = qed.a(2 * np.log(stretch.q), stretch.nf, scheme)[:, None]
        charges = sum(map(charge_squared, range(1, stretch.nf + 1)))
        rate = leading.photon_from_fermion * stretch.quarks + COLOURS * charges * leading.photon * stretch.photon
        if qed.order == "mixed":
            bosons = second.photon_from_gluon * stretch.gluon + second.photon * stretch.photon
            rate += stretch.a * (second.photon_from_quark * stretch.quarks + charges * bosons)
        if qed.leptons:
            leptons = stretch.leptons
            if leptons is None:  # they are not stored, so they grow from nothing
                leptons = grown + stretch.integrator @ (
                    a_qed * len(LEPTONS) * leading.fermion_from_photon * stretch.photon
                )
                grown = leptons[-1]
            rate += leading.photon_from_fermion * leptons + len(LEPTONS) / 2 * leading.photon * stretch.photon
        expected = stretch.photon[0] + stretch.integrator @ (a_qed * rate)
        misses.append((expected - stretch.photon) / np.abs(stretch.photon).max(axis=0))
    return np.concatenate(misses).real.ravel()


@cache
def _splitting() -> tuple[lo.PhotonFunctions, mixed.MixedFunctions]:
    return lo.functions(MOMENTS), mixed.functions(MOMENTS)
