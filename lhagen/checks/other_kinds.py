"""The sum rules of helicity, transversity and fragmentation sets. A proton's do not hold for them."""

from collections.abc import Iterator
from math import log

import numpy as np

from lhagen.arrays import RealArray
from lhagen.criteria import Criteria, severity
from lhagen.findings import ERROR, NOTE, WARNING, Finding
from lhagen.grids.subgrid import Grid
from lhagen.qcd import sumrules
from lhagen.qcd.equation import re_expanded
from lhagen.qcd.flavours import GLUON, PIDS
from lhagen.qcd.kinds import FRAGMENTATION, ORDERS, POLARISED, TRANSVERSITY, Kind
from lhagen.qcd.sumrules import Integral
from lhagen.qcd.theory import Theory

G_A = 1.275  # the nucleon's axial coupling, from the decay of the neutron
LEAST_Z = 0.01  # below, fragmentation functions of fixed order swing to any value, and the fits have no data
_NUCLEONS = (None, "2212", "2112", "-2212", "-2112")
# The weight of each quark in a charge. Its antiquark has the same in an axial charge, and the opposite in a tensor one.
CHARGES = {POLARISED: {"a3": {2: 1, 1: -1}, "a8": {2: 1, 1: 1, 3: -2}}, TRANSVERSITY: {"u": {2: 1}, "d": {1: 1}}}


def check(grid: Grid, kind: Kind, theory: Theory | None) -> Iterator[Finding]:
    """The table may hold any number of Q knots. Without its `theory`, what needs a coupling is left out."""
    if kind == FRAGMENTATION:
        yield _parton_momentum(grid)
        return
    found = Integral.joined([charges(part.x, part.select(part.xf, PIDS), kind) for part in grid.subgrids])
    if found.diverges[0].any():
        check = "axial-charges" if kind == POLARISED else "tensor-charge"
        yield Finding.of(f"{check}/diverges", ERROR, q=float(grid.q[0]), subject="diverges")
    else:
        yield from _helicity(grid, found) if kind == POLARISED else _transversity(grid, found, theory)


def charges(x: RealArray, xf: RealArray, kind: Kind) -> Integral:
    """The first moments [q, charge] of xf[x, q, flavour]."""
    of_antiquarks = 1 if kind == POLARISED else -1
    weights = [
        [own.get(abs(pid), 0) * (of_antiquarks if pid < 0 else 1) for own in CHARGES[kind].values()] for pid in PIDS
    ]
    return sumrules.momentum(x, (xf @ np.array(weights, float) / x[:, None, None])[..., None])


def parton_momenta(x: RealArray, xf: RealArray) -> RealArray:
    """∫ z D dz from LEAST_Z on, for xf[x, q, flavour], with axes [q, flavour]."""
    first = min(int(np.searchsorted(x, 0.999 * LEAST_Z)), max(len(x) - 7, 0))
    return sumrules.momentum(x[first:], xf[first:, ..., None]).stored


def _helicity(grid: Grid, found: Integral) -> Iterator[Finding]:
    a3, q, is_nucleon = found[0, 0], grid.q, grid.metadata.text("Particle") in _NUCLEONS
    off = float(abs(abs(a3.total) - G_A) - a3.doubt) / G_A if is_nucleon else 0.0
    facts = {"a3": a3, "a8": found[0, 1], "measured": G_A if is_nucleon else None}
    level = WARNING if off > Criteria.axial_coupling else NOTE
    yield Finding.of("axial-charges/values", level, q=float(q[0]), value=float(a3.total), size=off, **facts)
    if len(q) > 1:
        yield _drift("axial-drift/values", found, np.ones(len(q)), q, POLARISED)


def _transversity(grid: Grid, found: Integral, theory: Theory | None) -> Iterator[Finding]:
    up, down, q = found[0, 0], found[0, 1], grid.q
    yield Finding.of("tensor-charge/values", NOTE, q=float(q[0]), value=float(up.total - down.total), up=up, down=down)
    tables = [part.select(part.xf, PIDS) for part in grid.subgrids]
    gluon, largest = (max(np.abs(xf[..., columns]).max() for xf in tables) for columns in (GLUON, slice(None)))
    if gluon > 1e-6 * largest:
        yield Finding.of("gluon-transversity/present", ERROR, flavour=21, value=float(gluon), size=float(gluon))
    if theory and len(q) > 1:
        # Which order the values follow is for the check of their evolution to say, so either will do here.
        drifts = [
            _drift("tensor-running/values", found, _tensor_running(theory, order, q), q, TRANSVERSITY).with_facts(
                order=name
            )
            for order, name in enumerate(ORDERS[: theory.kind.highest_order + 1])
        ]
        yield min(drifts, key=lambda drift: drift.size)


def _parton_momentum(grid: Grid) -> Finding:
    carried = np.concatenate([parton_momenta(part.x, part.select(part.xf, PIDS)) for part in grid.subgrids])
    iq, at = divmod(int(carried.argmax()), len(PIDS))
    most = float(carried[iq, at])
    level = severity(most, Criteria.parton_momentum)
    facts = {"z_min": max(LEAST_Z, grid.x_min), "is_gross": level == ERROR, "size": most}
    return Finding.of("parton-momentum/largest", level, flavour=PIDS[at], q=float(grid.q[iq]), value=most, **facts)


def _drift(code: str, found: Integral, factors: RealArray, q: RealArray, kind: Kind) -> Finding:
    """How far the charges surely are from their first values times factors [q], relative to the largest."""
    gaps = np.abs(found.total - factors[:, None] * found.total[0]) - found.doubt - found.doubt[0]
    excess = float(gaps.max() / max(np.abs(found.total[0]).max(), 1e-300))
    level = severity(excess, Criteria.charge_drift)
    iq, at = (len(q) - 1, 0) if level == NOTE else divmod(int(gaps.argmax()), gaps.shape[1])
    facts = {"charge": list(CHARGES[kind])[at], "first": found[0, at], "last": found[iq, at], "first_q": float(q[0])}
    expected = float(found.total[0, at] * factors[iq])
    return Finding.of(code, level, q=float(q[iq]), value=max(excess, 0.0), size=excess, expected=expected, **facts)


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
