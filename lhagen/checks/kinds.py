"""The sum rules of helicity, transversity and fragmentation sets. A proton's do not hold for them."""

from collections.abc import Callable, Iterator
from math import log

import numpy as np

from lhagen.arrays import RealArray
from lhagen.checks.findings import ERROR, NOTE, WARNING, Observation
from lhagen.checks.views import Curve
from lhagen.grids.subgrid import Grid
from lhagen.qcd.equation import re_expanded
from lhagen.qcd.flavours import GLUON, PIDS, name_of
from lhagen.qcd.kinds import FRAGMENTATION, ORDERS, POLARISED, TRANSVERSITY, Kind
from lhagen.qcd.theory import Theory
from lhagen.starts import sumrules
from lhagen.starts.sumrules import Integral

CHECKS = ("axial-charges", "axial-drift", "tensor-charge", "tensor-running", "gluon-transversity", "parton-momentum")

DRIFT_WARNING, DRIFT_ERROR = 0.01, 0.05  # of the largest charge
G_A, G_A_ALLOWED = 1.275, 0.2  # the nucleon's axial coupling, from the decay of the neutron
MOMENTUM_WARNING, MOMENTUM_ERROR = 1.001, 1.05
LEAST_Z = 0.01  # below, fragmentation functions of fixed order swing to any value, and the fits have no data
_NUCLEONS = (None, "2212", "2112", "-2212", "-2112")

# The weight of each quark in a charge; its antiquark has the same weight or the opposite one.
_AXIAL = {"a3": {2: 1, 1: -1}, "a8": {2: 1, 1: 1, 3: -2}}
_TENSOR = {"u": {2: 1}, "d": {1: 1}}


def check(grid: Grid, kind: Kind, theory: Theory | None) -> Iterator[Observation]:
    """The table may hold any number of Q knots. Without its `theory`, what needs a coupling is left out."""
    return _CHECKS[kind](grid, theory) if kind in _CHECKS else iter(())


def curves(
    x: RealArray, q: RealArray, xf: RealArray, pids: tuple[int, ...], kind: Kind, label: str
) -> dict[str, list[Curve]]:
    """The kind's integrals against Q, of xf[x, q, pid], by their titles."""
    xf = np.stack([xf[..., pids.index(pid)] if pid in pids else 0 * xf[..., 0] for pid in PIDS], axis=-1)
    if kind == FRAGMENTATION:
        carried = _parton_momenta(x, xf)
        return {
            f"momentum from {name_of(pid)}": [Curve(f"{label}, z > {LEAST_Z:g}", q, carried[:, PIDS.index(pid)])]
            for pid in (2, 1, 21)
        }
    title, weights, sign = ("axial charge", _AXIAL, +1) if kind == POLARISED else ("tensor charge of", _TENSOR, -1)
    charges = _first_moments(x, xf, weights, sign)
    return {
        f"{title} {name}": [
            Curve(f"{label}, with the tail", q, charges.total[:, at]),
            Curve(f"{label}, stored range", q, charges.stored[:, at]),
        ]
        for at, name in enumerate(weights)
    }


def _helicity(grid: Grid, _: Theory | None) -> Iterator[Observation]:
    charges, q = _charges(grid, _AXIAL, +1), grid.q
    a3, a8 = charges[0, 0], charges[0, 1]
    if charges.diverges[0].any():
        yield _divergence("axial-charges", "axial charges", float(q[0]))
        return
    message = (
        f"The axial charges at Q = {q[0]:.5g} GeV, over the stored range and estimated below it, are a3 = {a3:.3f} and "
        f"a8 = {a8:.3f}."
    )
    off = 0.0
    if grid.metadata.text("Particle") in _NUCLEONS:
        message += f" The decay of the neutron gives {G_A} for a proton's a3."
        off = float(abs(abs(a3.total) - G_A) - a3.doubt) / G_A
    severity = WARNING if off > G_A_ALLOWED else NOTE
    yield Observation("axial-charges", severity, message, q=float(q[0]), value=float(a3.total), size=off)

    if len(q) > 1:
        excess = _excess(charges, np.ones(len(q)))
        iq, at = _worth_showing(excess)
        message = (
            f"Evolution conserves the axial charges. {list(_AXIAL)[at]} is {charges[0, at]:.3f} at Q = {q[0]:.5g} GeV "
            f"and {charges[iq, at]:.3f} at {q[iq]:.5g} GeV."
        )
        yield _drift("axial-drift", float(excess.max()), message, float(q[iq]))


def _transversity(grid: Grid, theory: Theory | None) -> Iterator[Observation]:
    charges, q = _charges(grid, _TENSOR, -1), grid.q
    up, down = charges[0, 0], charges[0, 1]
    if charges.diverges[0].any():
        yield _divergence("tensor-charge", "tensor charges", float(q[0]))
        return
    message = (
        f"The tensor charges at Q = {q[0]:.5g} GeV, over the stored range and estimated below it, are {up:.3f} for u "
        f"and {down:.3f} for d."
    )
    yield Observation("tensor-charge", NOTE, message, q=float(q[0]), value=float(up.total - down.total))

    tables = [part.select(part.xf, PIDS) for part in grid.subgrids]
    gluon, largest = (max(np.abs(xf[..., columns]).max() for xf in tables) for columns in (GLUON, slice(None)))
    if gluon > 1e-6 * largest:
        message = (
            f"The gluon reaches {gluon:.3g}, but a hadron of spin 1/2 has no gluon transversity, and no kernel acts on "
            "it."
        )
        yield Observation("gluon-transversity", ERROR, message, flavour=21, value=float(gluon), size=float(gluon))

    if theory and len(q) > 1:
        # Which order the values follow is for the check of their evolution to say, so either will do here.
        running = {order: _tensor_running(theory, order, q) for order in range(theory.kind.highest_order + 1)}
        order = min(running, key=lambda one: _excess(charges, running[one]).max())
        excess = _excess(charges, running[order])
        iq, at = _worth_showing(excess)
        message = (
            f"From Q = {q[0]:.5g} to {q[iq]:.5g} GeV the tensor charge of {list(_TENSOR)[at]} goes from "
            f"{charges.total[0, at]:.4f} to {charges.total[iq, at]:.4f}; its running at {ORDERS[order].upper()} gives "
            f"{charges.total[0, at] * running[order][iq]:.4f}."
        )
        yield _drift("tensor-running", float(excess.max()), message, float(q[iq]))


def _fragmentation(grid: Grid, _: Theory | None) -> Iterator[Observation]:
    carried = np.concatenate([_parton_momenta(part.x, part.select(part.xf, PIDS)) for part in grid.subgrids])
    iq, at = divmod(int(carried.argmax()), len(PIDS))
    most, q = float(carried[iq, at]), float(grid.q[iq])
    severity = ERROR if most > MOMENTUM_ERROR else WARNING if most > MOMENTUM_WARNING else NOTE
    message = (
        f"The largest share of a parton's momentum that goes to these hadrons, for z > {max(LEAST_Z, grid.x_min):.3g}, "
        f"is {most:.3f}, of {name_of(PIDS[at])} at Q = {q:.5g} GeV. Summed over all hadrons it is 1."
    )
    message += " Does the set hold D in place of z D?" if severity == ERROR else ""
    yield Observation("parton-momentum", severity, message, flavour=PIDS[at], q=q, value=most, size=most)


_CHECKS: dict[Kind, Callable[[Grid, Theory | None], Iterator[Observation]]] = {
    POLARISED: _helicity,
    TRANSVERSITY: _transversity,
    FRAGMENTATION: _fragmentation,
}


def _first_moments(x: RealArray, xf: RealArray, charges: dict[str, dict[int, int]], sign: int) -> Integral:
    """∫ Σ weight (q + sign q̄) dx for xf[x, q, flavour], with axes [q, charge]."""
    weights = [[one.get(abs(pid), 0) * (sign if pid < 0 else 1) for one in charges.values()] for pid in PIDS]
    return sumrules.momentum(x, (xf @ np.array(weights, float) / x[:, None, None])[..., None])


def _charges(grid: Grid, charges: dict[str, dict[int, int]], sign: int) -> Integral:
    parts = [_first_moments(part.x, part.select(part.xf, PIDS), charges, sign) for part in grid.subgrids]
    return Integral.joined(parts)


def _excess(charges: Integral, factors: RealArray) -> RealArray:
    """How far charges [q, charge] surely are from their first values times factors [q], relative to the largest."""
    gap = np.abs(charges.total - factors[:, None] * charges.total[0]) - charges.doubt - charges.doubt[0]
    return gap / max(np.abs(charges.total[0]).max(), 1e-300)


def _worth_showing(excess: RealArray) -> tuple[int, int]:
    """The Q knot and the charge that are furthest off; or, if all is well, the last knot and the first charge."""
    return divmod(int(excess.argmax()), excess.shape[1]) if excess.max() > DRIFT_WARNING else (len(excess) - 1, 0)


def _divergence(name: str, charges: str, q: float) -> Observation:
    message = f"The {charges} diverge toward x = 0, at Q = {q:.5g} GeV. Is this f in place of x f?"
    return Observation(name, ERROR, message, q=q, fault="diverges")


def _drift(name: str, excess: float, message: str, q: float) -> Observation:
    severity = ERROR if excess > DRIFT_ERROR else WARNING if excess > DRIFT_WARNING else NOTE
    return Observation(name, severity, message, q=q, value=max(excess, 0.0), size=excess)


def _tensor_running(theory: Theory, order: int, q: RealArray) -> RealArray:
    """The tensor charge at each of the ascending q, relative to that at the first."""
    nodes, weights = np.polynomial.legendre.leggauss(6)
    exponents = [0.0]
    for low, high in zip(q, q[1:], strict=False):
        exponents.append(exponents[-1])
        for nf, start, end in theory.scheme.stretches(low, high):
            half = log(end / start)
            a = theory.a(log(start * end) + half * nodes, nf)
            minus = [theory.kind.splitting(n).nonsinglet(np.zeros(1, complex), nf)[1] for n in range(order + 1)]
            for n, rate in enumerate(re_expanded(minus, nf, theory.scale_ratio), 1):
                exponents[-1] += rate[0].real * half * (a**n @ weights)
    return np.exp(exponents)


def _parton_momenta(x: RealArray, xf: RealArray) -> RealArray:
    """∫ z D dz from LEAST_Z on, for xf[x, q, flavour], with axes [q, flavour]."""
    first = min(int(np.searchsorted(x, 0.999 * LEAST_Z)), max(len(x) - 7, 0))
    return sumrules.momentum(x[first:], xf[first:, ..., None]).stored
