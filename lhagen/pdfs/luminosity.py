"""Parton luminosities of two like hadrons: L_ab(M) = (1/s) ∫ dx/x f_a(x, M) f_b(τ/x, M) from τ = M²/s to 1.

With x₁,₂ = √τ exp(±y) this is (1/M²) ∫ dy x₁f_a(x₁) x₂f_b(x₂). The half with y < 0 is that with y > 0 and the partons
exchanged, so only y from 0 to −ln √τ is sampled, or up to a cut in |y|.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, quoted
from lhagen.findings import warn
from lhagen.pdfs.channels import weights_of
from lhagen.pdfs.distributions import Distributions, StoredDistributions
from lhagen.pdfs.kinematics import checked_q
from lhagen.qcd.kinds import FRAGMENTATION, Kind
from lhagen.theory.build import kind_of

_TOLERANCE = 1e-8
_ROUNDS = 14
_MOST_CELLS = 2000
_FIRST_CELLS = np.array([0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.85, 0.92, 0.97, 1])  # of y: fine where x₁ nears 1


def require_hadrons(kind: Kind) -> None:
    if kind == FRAGMENTATION:
        raise LhagenError("Fragmentation functions have no luminosity: that is of the partons in two beams.")


def luminosities(
    member: Distributions, channels: Sequence[Any], mass: Any, sqrt_s: Any, y_max: Any = None
) -> RealArray:
    """Values [..., channel] in GeV⁻², by adaptive quadrature. `mass`, `sqrt_s` and `y_max` broadcast."""
    require_hadrons(kind_of(member.card))
    weights = _weights(member, channels)
    masses, energies, cuts = np.broadcast_arrays(*checked(mass, sqrt_s), checked_cut(y_max))
    values = [_adaptive(member, weights, *point) for point in zip(masses.flat, energies.flat, cuts.flat, strict=True)]
    return np.reshape(values, (*masses.shape, len(channels)))


def curves(
    member: Distributions, channels: Sequence[str], masses: RealArray, sqrt_s: float, y_max: float | None = None
) -> RealArray:
    """Luminosities [mass, channel] by one fixed rule: good enough to draw, and quick enough for every member."""
    nodes, widths = (part.ravel() for part in _gauss(_FIRST_CELLS[:-1], _FIRST_CELLS[1:]))
    reach, weights = np.log(sqrt_s / masses)[:, None], _weights(member, channels)
    ends = np.minimum(reach, checked_cut(y_max))
    if isinstance(member, StoredDistributions):
        values = _integrand(member, weights, ends * nodes, reach, masses[:, None])
    else:  # an evolution to one scale at a time spares the x of all the others
        values = np.array(
            [_integrand(member, weights, *point) for point in zip(ends * nodes, reach, masses, strict=True)]
        )
    return np.einsum("mnc,n->mc", values, widths) * ends / masses[:, None] ** 2


def smallest_x(masses: RealArray, sqrt_s: float, y_max: float | None) -> RealArray:
    """How far down in x the luminosity at each mass draws on the partons."""
    return masses / sqrt_s * np.maximum(masses / sqrt_s, np.exp(-checked_cut(y_max)))


def checked_cut(y_max: Any) -> RealArray:
    with suppress(TypeError, ValueError):
        if ((cut := np.asarray(np.inf if y_max is None else y_max, float)) >= 0).all():
            return cut
    raise LhagenError(f"y_max is the largest |y|, so it must be a number that is not negative, not {quoted(y_max)}.")


def checked(mass: Any, sqrt_s: Any) -> tuple[RealArray, RealArray]:
    masses, energies = np.broadcast_arrays(checked_q(mass), checked_q(sqrt_s))
    if (beyond := masses > energies).any():
        raise LhagenError(
            f"A mass of {masses[beyond][0]:g} GeV cannot be made at sqrt(s) = {energies[beyond][0]:g} GeV. "
            "Give both in GeV, the mass first."
        )
    return masses, energies


def _weights(member: Distributions, channels: Sequence[Any]) -> RealArray:
    """[channel, parton at x₁, parton at x₂], with both halves of the range in y."""
    weights = np.zeros((len(channels), len(member.pids), len(member.pids)))
    for place, channel in enumerate(channels):
        for (first, second), weight in weights_of(channel).items():
            if first in member.pids and second in member.pids:
                weights[place, member.pids.index(first), member.pids.index(second)] += weight
    return weights + weights.transpose(0, 2, 1)


def _integrand(member: Distributions, weights: RealArray, y: RealArray, reach: Any, mass: Any) -> RealArray:
    """[..., channel] at rapidities up to `reach`, where x₁ is 1."""
    x = np.exp([y - reach, -y - reach])
    harder, softer = member.partons(x, mass)
    return np.stack([(harder @ matrix * softer).sum(axis=-1) for matrix in weights], axis=-1)


def _adaptive(member: Distributions, weights: RealArray, mass: float, sqrt_s: float, y_max: float) -> RealArray:
    """A table is a cubic in ln x between its knots, so cells that end there are integrated exactly at once."""
    reach = float(np.log(sqrt_s / mass))
    end = min(reach, y_max)
    if end == 0:
        return np.zeros(len(weights))
    edges = end * _FIRST_CELLS
    if isinstance(member, StoredDistributions):
        knots = np.abs(np.log(np.concatenate([subgrid.x for subgrid in member.grid.subgrids])) + reach)
        edges = np.unique([*edges, *knots[knots < end]])
    return _integrals(lambda y: _integrand(member, weights, y, reach, mass), edges) / mass**2


def _integrals(function: Callable[[RealArray], RealArray], edges: RealArray) -> RealArray:
    """Of a function with values [..., channel]. Halves every cell whose halves do not add up to what it gives whole."""
    low, high = edges[:-1], edges[1:]
    settled, sizes = np.zeros(()), None
    for _ in range(_ROUNDS):
        middle = (low + high) / 2
        nodes, widths = _gauss(np.array([low, low, middle]), np.array([high, middle, high]))
        whole, left, right = (function(nodes) * widths[..., None]).sum(axis=-2)
        halves = left + right
        sizes = np.abs(halves).sum(axis=0) + 1e-300 if sizes is None else sizes
        doubt = (np.abs(halves - whole) / sizes).max(axis=1)
        rough = doubt > _TOLERANCE / len(edges)
        settled = settled + halves[~rough].sum(axis=0)
        low, high = np.concatenate([low[rough], middle[rough]]), np.concatenate([middle[rough], high[rough]])
        if not 0 < len(low) < _MOST_CELLS or doubt[rough].sum() < _TOLERANCE:
            break
    if doubt[rough].sum() > 100 * _TOLERANCE:
        warn("assumption/rough-luminosity", value=doubt[rough].sum())
    return settled + halves[rough].sum(axis=0)


def _gauss(low: RealArray, high: RealArray) -> tuple[RealArray, RealArray]:
    """Nodes and weights [..., node] for each cell."""
    nodes, weights = _rule()
    width = (high - low)[..., None]
    return low[..., None] + width * (nodes + 1) / 2, width * weights / 2


@cache
def _rule() -> tuple[RealArray, RealArray]:
    return np.polynomial.legendre.leggauss(5)
