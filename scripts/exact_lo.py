"""The exact LO evolution of the Les Houches input, from its Beta-function transforms. It uses nothing of lhagen's."""

from typing import Any

import mpmath

mp = mpmath.mp.clone()
mp.dps = 30

Q0, ALPHAS, MASSES = 2**0.5, 0.35, (2**0.5, 4.5, 175.0)


def _transform(s: Any, norm: str, small_x: str, large_x: int) -> Any:
    return mp.mpf(norm) * mp.beta(s + mp.mpf(small_x), large_x + 1)


def _stretches(q: float) -> list[tuple[int, Any]]:
    """(nf, τ) from Q0 up to q, with the one-loop coupling."""
    result, inverse = [], 4 * mp.pi / ALPHAS
    for nf, low, high in zip((4, 5, 6), MASSES, (*MASSES[1:], q), strict=True):
        if q > low:
            beta0 = 11 - mp.mpf(2) / 3 * nf
            following = inverse + 2 * beta0 * mp.log(mp.mpf(min(high, q)) / low)
            result.append((nf, mp.log(following / inverse) / beta0))
            inverse = following
    return result


def splitting(s: Any, nf: int) -> Any:
    """The one-loop singlet matrix, in units of α_s/4π."""
    h = mp.harmonic(s)
    qq = 4 - 8 * (1 / (s + 1) + 1 / (s + 2) + 2 * h) / 3
    qg = 2 * nf * (1 / (s + 1) - 2 / (s + 2) + 2 / (s + 3))
    gq = 8 * (2 / s - 2 / (s + 1) + 1 / (s + 2)) / 3
    gg = mp.mpf(33 - 2 * nf) / 3 + 12 * (1 / s - 2 / (s + 1) + 1 / (s + 2) - 1 / (s + 3) - h)
    return mp.matrix([[qq, qg], [gq, gg]])


def _evolved(s: Any, q: float) -> tuple[Any, Any]:
    """The transforms of x g and x u_v at q."""
    up = _transform(s, "5.1072", "0.8", 3)
    sea = mp.mpf("2.4") * (_transform(s, "0.1939875", "-0.1", 6) + _transform(s, "0.1939875", "-0.1", 7))
    pair = mp.matrix([up + _transform(s, "3.06432", "0.8", 4) + sea, _transform(s, "1.7", "-0.1", 5)])
    for nf, tau in _stretches(q):
        rates = splitting(s, nf)
        pair, up = mp.expm(tau * rates) * pair, mp.exp(tau * rates[0, 0]) * up
    return pair[1], up


def gluon_and_valence(x: float, q: float) -> tuple[float, float]:
    """x g and x u_v, by mpmath's Talbot rule."""
    gluon, valence = (mp.invertlaplace(lambda s, i=i: _evolved(s, q)[i], -mp.log(x), degree=56) for i in (0, 1))
    return float(gluon), float(valence)
