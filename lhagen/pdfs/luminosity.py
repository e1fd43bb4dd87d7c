"""Parton luminosities of two like hadrons: L_ab(M) = (1/s) ∫ dx/x f_a(x, M) f_b(τ/x, M) from τ = M²/s to 1.

With x₁,₂ = √τ exp(±y) this is (1/M²) ∫ dy x₁f_a(x₁) x₂f_b(x₂). The half with y < 0 is that with y > 0 and the partons
exchanged, so only y from 0 to −ln √τ is sampled.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, quoted, warn
from lhagen.pdfs.combinations import pid_of
from lhagen.pdfs.distributions import Distributions, StoredDistributions, checked_q
from lhagen.qcd.kinds import FRAGMENTATION, Kind

Pairs = tuple[tuple[int, int], ...]  # the ordered pairs of partons that a channel sums

_QUARKS = (*range(-6, 0), *range(1, 7))
CHANNELS: dict[str, Pairs] = {
    "gg": ((21, 21),),
    "qqbar": tuple((quark, -quark) for quark in _QUARKS),
    "qg": tuple(pair for quark in _QUARKS for pair in ((quark, 21), (21, quark))),
    "qq": tuple((first, second) for first in _QUARKS for second in _QUARKS),
}
_TOLERANCE = 1e-8
_ROUNDS = 14
_MOST_CELLS = 2000
_FIRST_CELLS = np.array([0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.85, 0.92, 0.97, 1])  # of y: fine where x₁ nears 1


def channel_named(text: object) -> str:
    name = str(text).strip().lower().replace("gq", "qg")
    if name not in CHANNELS:
        raise LhagenError(f"{quoted(text)} is not a luminosity: choose among {', '.join(CHANNELS)}.")
    return name


def pairs_of(channel: Any) -> Pairs:
    """A channel's name, or two partons, which are taken in that order alone."""
    if isinstance(channel, tuple | list) and len(channel) == 2:
        return ((pid_of(channel[0]), pid_of(channel[1])),)
    return CHANNELS[channel_named(channel)]


def require_hadrons(kind: Kind) -> None:
    if kind == FRAGMENTATION:
        raise LhagenError("Fragmentation functions have no luminosity: that is of the partons in two beams.")


def luminosity(member: Distributions, pairs: Pairs, mass: Any, sqrt_s: Any) -> RealArray:
    """In GeV⁻², by adaptive quadrature. `mass` and `sqrt_s` broadcast."""
    require_hadrons(member.statement.kind)
    masses, energies = checked(mass, sqrt_s)
    weights = _weights(member, [pairs])
    values = [_adaptive(member, weights, *point) for point in zip(masses.flat, energies.flat, strict=True)]
    return np.reshape(values, masses.shape)


def curves(member: Distributions, channels: Sequence[Pairs], masses: RealArray, sqrt_s: float) -> RealArray:
    """Luminosities [mass, channel] by one fixed rule: good enough to draw, and quick enough for every member."""
    nodes, widths = (part.ravel() for part in _gauss(_FIRST_CELLS[:-1], _FIRST_CELLS[1:]))
    reach, weights = np.log(sqrt_s / masses)[:, None], _weights(member, channels)
    if isinstance(member, StoredDistributions):
        values = _integrand(member, weights, reach * nodes, reach, masses[:, None])
    else:  # an evolution to one scale at a time spares the x of all the others
        points = zip(reach, masses, strict=True)
        values = np.array([_integrand(member, weights, end * nodes, end, mass) for end, mass in points])
    return np.einsum("mnc,n->mc", values, widths) * reach / masses[:, None] ** 2


def checked(mass: Any, sqrt_s: Any) -> tuple[RealArray, RealArray]:
    masses, energies = np.broadcast_arrays(checked_q(mass), checked_q(sqrt_s))
    if (beyond := masses > energies).any():
        raise LhagenError(
            f"A mass of {masses[beyond][0]:g} GeV cannot be made at sqrt(s) = {energies[beyond][0]:g} GeV. "
            "Give both in GeV, the mass first."
        )
    return masses, energies


def _weights(member: Distributions, channels: Sequence[Pairs]) -> RealArray:
    """[channel, parton at x₁, parton at x₂], with both halves of the range in y."""
    weights = np.zeros((len(channels), len(member.pids), len(member.pids)))
    for place, pairs in enumerate(channels):
        for first, second in pairs:
            if first in member.pids and second in member.pids:
                weights[place, member.pids.index(first), member.pids.index(second)] += 1
    return weights + weights.transpose(0, 2, 1)


def _integrand(member: Distributions, weights: RealArray, y: RealArray, reach: Any, mass: Any) -> RealArray:
    """[..., channel] at rapidities up to `reach`, where x₁ is 1."""
    x = np.exp([y - reach, -y - reach])
    harder, softer = np.stack([member.xfxQ(pid, x, mass) for pid in member.pids], axis=-1)
    return np.stack([(harder @ matrix * softer).sum(axis=-1) for matrix in weights], axis=-1)


def _adaptive(member: Distributions, weights: RealArray, mass: float, sqrt_s: float) -> float:
    """A table is a cubic in ln x between its knots, so cells that end there are integrated exactly at once."""
    reach = float(np.log(sqrt_s / mass))
    if reach == 0:
        return 0.0
    edges = reach * _FIRST_CELLS
    if isinstance(member, StoredDistributions):
        knots = np.abs(np.log(np.concatenate([subgrid.x for subgrid in member.grid.subgrids])) + reach)
        edges = np.unique([*edges, *knots[knots < reach]])
    return _integral(lambda y: _integrand(member, weights, y, reach, mass)[..., 0], edges) / mass**2


def _integral(function: Callable[[RealArray], RealArray], edges: RealArray) -> float:
    """Halves every cell whose two halves do not add up to what it gives whole."""
    low, high = edges[:-1], edges[1:]
    total = size = 0.0
    for _ in range(_ROUNDS):
        middle = (low + high) / 2
        nodes, widths = _gauss(np.array([low, low, middle]), np.array([high, middle, high]))
        whole, left, right = (function(nodes) * widths).sum(axis=-1)
        size = size or float(np.abs(left + right).sum())
        doubt = np.abs(left + right - whole)
        rough = doubt > _TOLERANCE * size / len(edges)
        total += float((left + right)[~rough].sum())
        low, high = np.concatenate([low[rough], middle[rough]]), np.concatenate([middle[rough], high[rough]])
        if not 0 < len(low) < _MOST_CELLS or doubt[rough].sum() < _TOLERANCE * size:
            break
    if doubt[rough].sum() > 100 * _TOLERANCE * size:
        warn(f"The partons are too rough for a luminosity better than {doubt[rough].sum() / size:.0e}.")
    return total + float((left + right)[rough].sum())


def _gauss(low: RealArray, high: RealArray) -> tuple[RealArray, RealArray]:
    """Nodes and weights [..., node] for each cell."""
    nodes, weights = _rule()
    width = (high - low)[..., None]
    return low[..., None] + width * (nodes + 1) / 2, width * weights / 2


@cache
def _rule() -> tuple[RealArray, RealArray]:
    return np.polynomial.legendre.leggauss(5)
