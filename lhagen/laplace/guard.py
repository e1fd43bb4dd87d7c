"""Judges, before anything is inverted, whether some contours suit some kernels. Both tests invert k/s, a unit step."""

import numpy as np

from lhagen.arrays import ComplexArray, RealArray
from lhagen.laplace.contour import BAND, Contour, Contours

_TINY = 1e-300


def quadrature_error(contours: Contours, kernels: ComplexArray) -> float:
    """Estimated error of the far part for kernels[..., s], relative to the largest kernel's response."""
    reach = contours.lags.reach
    terms = _step_terms(contours.far, np.geomspace(min(reach, 0.2), reach, 8))
    k = contours.on_far(kernels).reshape(-1, terms.shape[1])
    halved_terms = 2 * terms * (np.arange(terms.shape[1]) % 2 == 0)
    whole, halved = np.split((np.concatenate([terms, halved_terms]) @ k.T).imag, 2)
    size = np.abs(whole).max(axis=1) + _TINY
    # The rule converges faster than geometrically: against finer steps, its error stays below 2e-7 times the
    # square of that with every other node, from mild kernels to those for which the step is too coarse.
    truncation = 2e-7 * (np.abs(whole - halved).max(axis=1) / size) ** 2
    count = contours.far.needed(min(reach, 0.2))
    rounding = 1e-16 * (np.abs(terms[:, :count]) @ np.abs(k[:, :count]).T).max(axis=1) / size
    return float(np.max(truncation + rounding))


def disagreement(contours: Contours, kernels: ComplexArray) -> float:
    """How far the near contours and the far one differ on kernels[channel, scale, s], which they should not at all.

    By Cauchy's theorem they differ by the residues between them. So this finds what no finer step could: a singularity
    to the right of the far contour, such as a pole on the positive axis. Each scale is judged by its own size, so that
    large kernels at other scales hide nothing.
    """
    worst, shape = 0.0, kernels.shape[:-1]
    on_far = contours.on_far(kernels).reshape(-1, len(contours.far.s))
    for band, near in contours.near.items():
        lag = np.array([BAND ** (band + 1)])
        if lag[0] > contours.lags.reach * BAND:
            continue
        lag = np.minimum(lag, contours.lags.reach)
        far_terms, near_terms = _step_terms(contours.far, lag)[0], _step_terms(near, lag)[0]
        on_near = contours.on_near(kernels, band).reshape(-1, len(near.s))
        by_far, by_near = (on_far @ far_terms).imag.reshape(shape), (on_near @ near_terms).imag.reshape(shape)
        # Neither sum is better than its terms allow, and the far one's are largest at its vertex.
        at_vertices = np.abs(on_near[:, 0]) + 1e-4 * np.abs(on_far[:, 0])
        size = (np.abs(by_near) + at_vertices.reshape(shape)).max(axis=0) + _TINY
        worst = float(np.max([worst, *(np.abs(by_far - by_near).max(axis=0) / size)]))
    return worst


def _step_terms(contour: Contour, lags: RealArray) -> ComplexArray:
    """Terms [lag, s] such that Im(terms @ k) is the response of the kernel k to a unit step."""
    return contour.weights / contour.s * np.exp(lags[:, None] * contour.s)
