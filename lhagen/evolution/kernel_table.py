"""The kernel from one start to many scales, in the compact form that the inversion works with."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from lhagen.arrays import ComplexArray, RealArray
from lhagen.errors import LhagenError
from lhagen.evolution.sampling import Panel, Sampler, Sampling
from lhagen.findings import warn
from lhagen.laplace import guard
from lhagen.laplace.compression import compress
from lhagen.laplace.contour import Contours, Lags
from lhagen.qcd.kernel import Kernel
from lhagen.qcd.scheme import Scale
from lhagen.qcd.theory import Theory

KernelFunction = Callable[[Theory, Scale, Sequence[Scale], ComplexArray, Sequence[int]], Kernel]

QUADRATURE_GOAL, QUADRATURE_LIMIT = 1e-10, 1e-7
DISAGREEMENT_GOAL, DISAGREEMENT_LIMIT = 1e-8, 1e-6
FINENESSES = (1, 2, 4)
PLAIN_DIGITS, FOR_MORE_DIGITS = 12, 1.2  # the plain steps leave errors of 1e-13, and these finer ones only rounding
SOLVER_NOISE = 1e-9  # the solvers' steps leave the kernel no smoother in Q than this, at worst
TAIL_EXCESS = 30  # the last Chebyshev coefficients overstate the error of the values by more than this
JUDGED_S = 1e4  # larger nodes matter only within 1e-4 of x = 1


@dataclass(frozen=True)
class Request:
    """The kernel that is wanted: from `start`, for the combinations `sources`, good for so many `digits`."""

    theory: Theory
    start: Scale
    sources: tuple[int, ...]
    digits: int
    kernel: KernelFunction

    def includes(self, other: "Request") -> bool:
        same = (self.theory, self.start, self.kernel) == (other.theory, other.start, other.kernel)
        return same and set(self.sources) >= set(other.sources) and self.digits >= other.digits


@dataclass(frozen=True)
class KernelTable:
    """At each scale of the `sampling`, a channel's kernel is weights[channel, scale, r] @ basis[r, s].

    The nodes s are those of the `contours`, and `links` are as in `Kernel`.
    """

    request: Request
    contours: Contours
    sampling: Sampling
    links: list[tuple[int, int, int]]
    weights: RealArray
    basis: ComplexArray

    def serves(self, lags: Lags, targets: Sequence[Scale]) -> bool:
        return self.contours.lags.covers(lags) and self.sampling.covers(targets)


def tabulated(request: Request, lags: Lags, targets: Sequence[Scale]) -> KernelTable:
    """The table for some targets, with as many scales and as fine contours as they prove to need."""
    if request.theory.intrinsic and request.theory.matching_loops and _crosses_downward(request, targets):
        warn("assumption/expanded-inverse")
    tolerance = max(10.0 ** -(request.digits + 2), 1e-12)
    sampler = Sampler(request.theory, request.start, targets, tolerance)
    sampling = sampler.first()
    while True:
        contours, k = _on_sound_contours(request, lags, sampling.scales)
        failed = [
            panel
            for panel, places in sampling.places()
            if _interpolation_error(panel, contours, k.values[:, places]) > TAIL_EXCESS * tolerance
        ]
        if not failed:
            break
        sampling, tolerance = sampler.refined(sampling, failed), max(tolerance, SOLVER_NOISE / TAIL_EXCESS)
    rows = k.values.reshape(-1, len(contours.s))
    weights, basis = compress(rows, contours.s, max(10.0 ** -(request.digits + 4), 1e-14))
    return KernelTable(request, contours, sampling, k.links, weights.reshape(*k.values.shape[:2], -1), basis)


def _crosses_downward(request: Request, targets: Sequence[Scale]) -> bool:
    scheme, start = request.theory.scheme, request.start
    if start.nf > scheme.heaviest and request.theory.approach:
        return True
    return max(min(target.nf for target in targets), scheme.lightest) < min(start.nf, scheme.heaviest)


def _interpolation_error(panel: Panel, contours: Contours, values: ComplexArray) -> float:
    """For values[channel, point, s]: the worst over some nodes, relative to the least that the kernel is there."""
    judged = np.flatnonzero(np.abs(contours.far.s) < JUDGED_S)[::8]
    values = contours.on_far(values)[..., judged].swapaxes(1, 2)
    size = np.abs(values).max(axis=0).min(axis=-1)
    return float(np.max(panel.tail(values).max(axis=0) / size))


def _on_sound_contours(request: Request, lags: Lags, scales: Sequence[Scale]) -> tuple[Contours, Kernel]:
    """The kernel on contours fine enough for it. One that no contour of ours can invert is refused."""
    theory, previous = request.theory, np.inf
    least_fineness = FOR_MORE_DIGITS if request.digits > PLAIN_DIGITS else 1
    for fineness in FINENESSES:
        contours = Contours.serving(lags, least_fineness * fineness, theory.least_vertex)
        with np.errstate(over="ignore", invalid="ignore"):
            k = request.kernel(theory, request.start, scales, contours.s, request.sources)
            error, disagreement = guard.quadrature_error(contours, k.values), guard.disagreement(contours, k.values)
        shortfall = np.max([error / QUADRATURE_GOAL, disagreement / DISAGREEMENT_GOAL])
        if shortfall < 1 or not shortfall < previous / 10:
            break
        previous = shortfall

    lowest, highest = min(request.start, *scales), max(request.start, *scales)
    path = f"between Q = {lowest.q:.4g} and {highest.q:.4g} GeV"
    if not (error < QUADRATURE_LIMIT and np.isfinite(k.values.sum())):
        raise LhagenError(
            f"The inversion loses its accuracy {path}, where the coupling reaches {theory.alphas(lowest):.3g}. "
            "Choose a narrower range of Q."
        )
    if not disagreement < DISAGREEMENT_LIMIT:
        raise LhagenError(
            f"The evolution {path} has no unique result: its kernel is singular to the right of the inversion's "
            f"contour, so that two contours differ by {disagreement:.0e}. That can happen on the way down through a "
            "threshold at a strong coupling. Start below the threshold, or choose a narrower range of Q."
        )
    return contours, k
