"""The massless structure functions F₂, F_L and F₃ of any member.

In Laplace space each is the partons times coefficient functions. So the partons at Q are put on knots in v = ln(1/x),
and inverted with the coefficients as kernels. That is the same for a table and for an evolution.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import ceil, log, pi
from typing import Any

import numpy as np

from lhagen import blas, limits
from lhagen.arrays import ComplexArray, IntArray, RealArray
from lhagen.errors import LhagenError, quoted
from lhagen.findings import warn
from lhagen.grids.knots import Density
from lhagen.laplace.inversion import Inversion, Matrices
from lhagen.pdfs.distributions import Distributions, EvolvedDistributions, StoredDistributions, Values
from lhagen.pdfs.kinematics import checked_q, checked_x
from lhagen.pdfs.meaning import kind_of, require_partons
from lhagen.qcd.bosons import BOSONS, W_BOSONS, parton_weights
from lhagen.qcd.coefficients import HIGHEST_ORDER, NAMES, coefficients
from lhagen.qcd.coupling import running
from lhagen.qcd.equation import re_expanded
from lhagen.qcd.flavours import GLUON, PIDS, singlet
from lhagen.qcd.kinds import UNPOLARISED
from lhagen.qcd.mellin import transforms
from lhagen.qcd.memo import remembered
from lhagen.qcd.scheme import NOISE, Scale
from lhagen.splines import SplineSpace
from lhagen.theory.build import missing_masses

_DEGREE = 5
_FEWEST_CELLS = 40
_SCALES_AT_ONCE = 64
_ANTIPARTONS = [PIDS.index(pid if pid == 21 else -pid) for pid in PIDS]


@dataclass(frozen=True)
class StructureFunction:
    """One function of one boson. As a curve in a figure, F₃ is x F₃."""

    name: str
    boson: str
    degree = 1  # in the partons, as for a `Combination`

    @classmethod
    def named(cls, name: object, boson: object) -> "StructureFunction":
        return cls(function_named(name), boson_named(boson))

    def __str__(self) -> str:
        return f"{self.name}({self.boson})"

    def at(self, member: Distributions, x: Any, q: Any) -> Values:
        values = structure_functions(member, [self.name], x, q, self.boson)[self.name]
        return values if values.ndim else float(values)

    def of(self, member: Distributions, x: RealArray, q: RealArray) -> RealArray:
        return np.asarray(self.at(member, x, q)) * (x if self.name == "F3" else 1)


def f2(member: Distributions, x: Any, q: Any) -> Values:
    """The photon's F₂. Release 0.2 gave its LO sum for every kind, so there that is no error."""
    if member.order != 0:
        return StructureFunction("F2", "photon").at(member, x, q)
    if (kind := kind_of(member)) != UNPOLARISED:
        warn("assumption/not-f2", name=member.name, kind=kind)
    return member.f2_at_lo(x, q)


def function_named(text: object) -> str:
    return _named(text, NAMES, "structure function")


def boson_named(text: object) -> str:
    return _named(text, BOSONS, "boson")


def _named(text: object, known: Sequence[str], what: str) -> str:
    spelling = str(text).strip().lower().replace("_", "").replace("gamma", "photon").replace("−", "-")
    for name in known:
        if name.lower() == spelling:
            return name
    raise LhagenError(f"{quoted(text)} is not a {what}: choose among {', '.join(known)}.")


def structure_functions(
    member: Distributions, names: Sequence[str], x: Any, q: Any, boson: str
) -> dict[str, RealArray]:
    """Each function by its name, at μ_F = Q. `x` and `q` broadcast."""
    x, q = np.broadcast_arrays(checked_x(x), checked_q(q))
    order = _order_of(member, boson)
    if not x.size:
        return {name: np.zeros(x.shape) for name in names}
    qs, iq = np.unique(q.ravel(), return_inverse=True)
    scales = _scales(member, qs)
    values = np.zeros((len(names), x.size))
    if order:  # first, since the kernels of an evolution to the knots then serve the points too
        for first in range(0, len(scales), _SCALES_AT_ONCE):
            mine = (iq >= first) & (iq < first + _SCALES_AT_ONCE) & (x.ravel() < 1)
            if mine.any():
                xs, ix = np.unique(x.ravel()[mine], return_inverse=True)
                with blas.one_thread:
                    mesh = _corrections(member, names, boson, order, xs, scales[first : first + _SCALES_AT_ONCE])
                values[:, mine] = mesh[:, ix, iq[mine] - first]
    xf, flavours = member.partons(x, q).reshape(x.size, -1), np.array([scale.nf for scale in scales])[iq]
    result = {}
    for name, row in zip(names, values, strict=True):
        total = (row + _at_lo(name, boson, xf[:, : len(PIDS)], flavours)).reshape(x.shape)
        result[name] = np.asarray(total / x) if name == "F3" else total
    return result


def _at_lo(name: str, boson: str, xf: RealArray, flavours: IntArray) -> RealArray:
    """F₂, F_L or x F₃ from xf[point, flavour], with a number of flavours for each point."""
    values = np.zeros(len(xf))
    if name != "FL":
        for nf in np.unique(flavours).tolist():
            values[flavours == nf] = xf[flavours == nf] @ parton_weights(boson, nf, name == "F3")
    return values


def _order_of(member: Distributions, boson: str) -> int:
    """The order of the coefficient functions. Raises, with the cause, if the member has no structure functions."""
    name, order = member.name, member.order
    if (kind := kind_of(member)) != UNPOLARISED:
        raise LhagenError(f"F2, FL and F3 need unpolarised parton densities, but {name} holds {kind.description}.")
    require_partons(member)
    way_out = "Add it to the source, or evolve the source with"
    if order is None:
        raise LhagenError(f"Structure functions need an order, but {name} states no OrderQCD. {way_out} --order.")
    if (order or boson in W_BOSONS) and (missing := missing_masses(member.card)):
        raise LhagenError(
            f"Structure functions need the number of flavours at Q, but {name} lacks a quark's mass. "
            f"{way_out} {', '.join(missing)}."
        )
    if order > HIGHEST_ORDER:
        warn("assumption/nnlo-coefficients", name=name)
    return min(order, HIGHEST_ORDER)


def _scales(member: Distributions, q: RealArray) -> list[Scale]:
    """A quark that a table never fills is not active in it, whatever its NumFlavors says."""
    scales = member.scales(q)
    if isinstance(member, StoredDistributions):
        return [Scale(scale.q, min(scale.nf, member.heaviest_stored)) for scale in scales]
    return scales


def _corrections(
    member: Distributions, names: Sequence[str], boson: str, order: int, x: RealArray, scales: Sequence[Scale]
) -> RealArray:
    """The terms beyond LO of F₂, F_L or x F₃, with the axes [name, x, scale], for ascending x below 1."""
    if x[0] < limits.SMALLEST_X:
        raise LhagenError(f"x = {x[0]:g} is below lhagen's limit of {limits.SMALLEST_X:g}.")
    key = x.tobytes()
    space, inversion = _inversion(key)
    splines = space.fit(_on_knots(member, space.v, x[0], scales))
    ratio = member.card.scale_ratio or 1.0
    result = np.empty((len(names), len(x), len(scales)))
    for nf in {scale.nf for scale in scales}:
        mine = np.array([scale.nf == nf for scale in scales])
        a = _coupling(member, np.array([scale.q for scale in scales])[mine], nf, ratio)
        powers = a[:, None] ** np.arange(1, order + 1)
        for row, name in zip(result, names, strict=True):
            kernels = _kernels(name, order, nf, ratio, inversion.s)
            total = np.zeros((len(x), len(a)))
            for part, partons in enumerate(_struck(splines[:, mine], parton_weights(boson, nf, name == "F3"), nf)):
                if not partons.any():
                    continue
                if len(scales) == _SCALES_AT_ONCE > len(x):
                    terms = _matrices(key, name, order, nf, ratio, part).invert(partons)
                else:
                    terms = inversion.invert(kernels[:, part], space, partons)
                total += (terms * powers).sum(axis=-1)
            row[:, mine] = total[::-1]
    return result


@lru_cache(maxsize=4)
def _inversion(x: bytes) -> tuple[SplineSpace, Inversion]:
    """Knots from x = 1 to the least x, crowded toward 1 on the scale of the greatest, and the inversion at each x."""
    targets = -np.log(np.frombuffer(x)[::-1])
    v = np.append(0, np.geomspace(1e-3 * targets[0], targets[-1], 2000))
    density = Density.of(v, 10 + 16 / (v + min(0.003, 0.1 * targets[0])))
    knots = density.knots(max(ceil(density.total), _FEWEST_CELLS))
    return SplineSpace(knots, _DEGREE), Inversion(knots, targets)


@lru_cache(maxsize=48)
def _matrices(x: bytes, name: str, order: int, nf: int, ratio: float, part: int) -> Matrices:
    """One of the `Coefficients` as matrices, which pay off where a few x are asked for at very many scales."""
    space, inversion = _inversion(x)
    return inversion.matrices(_kernels(name, order, nf, ratio, inversion.s)[:, part], space)


def _on_knots(member: Distributions, v: RealArray, x_min: float, scales: Sequence[Scale]) -> RealArray:
    """xf[knot, scale, flavour]. Beyond the last knot of a table that ends short of x = 1, it falls linearly to zero."""
    x = np.append(x_min, np.exp(-v[-2::-1]))
    last = min(part.x[-1] for part in member.grid.subgrids) if isinstance(member, StoredDistributions) else 1.0
    xf = member.on_mesh(np.minimum(x, last), scales)[..., : len(PIDS)]
    if last < 1:
        xf = xf * np.minimum((1 - x) / (1 - last), 1)[:, None, None]
    return xf[::-1]


def _struck(xf: RealArray, weights: RealArray, nf: int) -> list[RealArray]:
    """The partons that each of the `Coefficients` multiplies, for xf[..., flavour] and their weights at LO."""
    plus, minus = (weights + weights[_ANTIPARTONS]) / 2, (weights - weights[_ANTIPARTONS]) / 2
    mean = plus.sum() / (2 * nf)
    return [xf @ plus, xf @ minus, mean * singlet(xf, nf), mean * xf[..., GLUON]]


@remembered(24)
def _kernels(name: str, order: int, nf: int, ratio: float, s: ComplexArray) -> ComplexArray:
    """The coefficients [power, part, s] of a(μ_R), a(μ_R)², for μ_R = `ratio` Q."""
    return np.array(re_expanded([transforms(coefficients(name, n, nf), s) for n in range(1, order + 1)], nf, ratio))


def _coupling(member: Distributions, q: RealArray, nf: int, ratio: float) -> RealArray:
    """The α_s(μ_R)/4π in which the member's evolution with nf flavours is expanded."""
    if isinstance(member, EvolvedDistributions):
        return member.start.theory.a(2 * np.log(q), nf)
    if ratio == 1:
        return np.asarray(member.alphasQ(q)) / (4 * pi)
    if member.card.coupling_switch != "mur":  # its thresholds lie at `ratio` times those of the partons
        return np.asarray(member.alphasQ(ratio * q * (1 + NOISE))) / (4 * pi)
    # The table holds nf flavours at Q, but perhaps not at μ_R.
    loops = (member.metadata.integer("AlphaS_OrderQCD") or 0) + 1
    at_q = np.asarray(member.alphasQ(q)) / (4 * pi)
    return np.array([running.run(a, np.array(2 * log(ratio)), nf, loops) for a in at_q])
