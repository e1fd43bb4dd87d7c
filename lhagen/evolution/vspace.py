"""The paper's kernels in v, whose convolutions with the starting functions are the LO solution."""

from typing import Any

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.laplace.contour import band_contour, band_of
from lhagen.qcd.solutions import matrices
from lhagen.qcd.splitting.unpolarised import lo

NAMES = ("FF", "FG", "GF", "GG", "ns")


def kernels(v: Any, tau: float, nf: int) -> dict[str, RealArray]:
    """K_FF, K_FG, K_GF, K_GG and K_ns at v = ln(1/x) > 0, under the keys "FF", "FG", "GF", "GG" and "ns".

    τ = ∫ α_s/4π d ln Q² covers a stretch with nf flavours. K_FF, K_GG and K_ns rise as a power toward v = 0, which is
    integrable for τ > 0; at τ = 0 they are δ(v), and for τ < 0 their convolutions are finite parts.
    """
    v = np.asarray(v, float)
    if not (np.all((v >= 1e-100) & (v <= 35)) and abs(tau) <= 0.6 and nf in (3, 4, 5, 6)):
        raise LhagenError("The kernels need 1e-100 ≤ v ≤ 35, |tau| ≤ 0.6 and nf from 3 to 6.")
    result = np.empty((len(NAMES), *v.shape))
    for band in np.unique(band_of(v)):
        mine, contour = band_of(v) == band, band_contour(band, step=0.012)
        rates = tau * lo.singlet(contour.s, nf)
        k = np.concatenate([matrices.exp(rates).reshape(4, -1), np.exp(rates[0, :1])])
        result[:, mine] = (k @ (contour.weights * np.exp(v[mine][:, None] * contour.s)).T).imag
    return dict(zip(NAMES, result, strict=True))
