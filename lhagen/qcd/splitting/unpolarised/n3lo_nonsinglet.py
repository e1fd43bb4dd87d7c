"""Four-loop non-singlet splitting functions, in the approximations of Moch, Ruijl, Ueda, Vermaseren and Vogt.

The limit of many colours (DESY 17-106) and the terms in n_f² and n_f³ (arXiv:1610.07477) are parametrisations of exact
results. The rest is one of two fits to the lowest moments. The coefficients are those of the authors' routines as
HOPPET 2.3 distributes them. All are in units of (α_s/4π)⁴.
"""

from functools import cache

from lhagen.qcd.mellin import D0, DELTA, L0, L1, Formula, X
from lhagen.qcd.splitting.approximations import Approximations

X1 = 1 - X


# fmt: off
@cache
def plus(nf: int) -> Approximations:
    """P^+, fitted to eight even moments."""
    first_nf0 = (
        3948.16*X1 - 2464.61 * (2*X - X**2) * X1 - 1839.44*L0**2 - 402.156*L0**3 - 1777.27*L1**2*X1
        - 204.183*L1**3*X1 + 507.152 - 55.87553*L0**4 - 2.831276*L0**5 - 0.148834*L0**6 - 2601.749 - 2118.867*L1
    )
    first_nf1 = (
        (-1116.34 + 1071.24*X) * X*X1 - 59.3041*L0**2 - 8.462*L0**3 - 143.813*L1*X1
        - 18.8803*L1**3*X1 - 7.33927 + 4.658436*L0**4 + 0.2798354*L0**5 + 312.1643 + 337.931*L1
    )
    first_ends = (-507.152 + 7.33927*nf) * D0 + (-2405.03 + 267.965*nf) * DELTA
    second_nf0 = (
        (8698.39 - 10490.47*X) * X*X1 + 1389.73*L0 + 189.576*L0**2 - 173.936*L1**2*X1 + 223.078*L1**3*X1
        + 505.209 - 55.87553*L0**4 - 2.831276*L0**5 - 0.148834*L0**6 - 2601.749 - 2118.867*L1
    )
    second_nf1 = (
        (-690.151 - 656.386*X**2) * X1 + 133.702*L0**2 + 34.0569*L0**3 - 745.573*L1*X1
        + 8.61438*L1**3*X1 - 7.53662 + 4.658437*L0**4 + 0.2798354*L0**5 + 312.1643 + 337.931*L1
    )
    second_ends = (-505.209 + 7.53662*nf) * D0 + (-2394.47 + 269.028*nf) * DELTA
    nf2 = (
        250 * (X1 * (3.0008 + 0.8619*X - 0.12411*X**2 + 0.31595*X**3)
        - 0.37529*X*L0 - 0.21684*X*L0**2 - 0.02295*X*L0**3 + 0.03394*X1*L1 + 0.40431*L0*L1)
        + 393.0056*L0 + 112.5705*L0**2 + 16.52675*L0**3 + 0.7901235*L0**4 - 376.0092 + 26.68861*L1
    )
    known = _common(nf) + nf**2 * nf2
    return Approximations(
        known + first_nf0 + nf * first_nf1 + first_ends, known + second_nf0 + nf * second_nf1 + second_ends
    )


@cache
def minus(nf: int) -> Approximations:
    """P^−, fitted to eight odd moments."""
    first_nf0 = (
        (5992.88 * (1 + 2*X) + 31321.44*X**2) * X1 + 511.228 - 1618.07*L0 + 2.2548*L0**3
        + 31897.82*L1*X1 + 4653.76*L1**2*X1 + 0.4964335 * (L0**6 + 6*L0**5) - 2601.749 - 2118.867*L1
    )
    first_nf1 = (
        (114.457 * (1 + 2*X) + 2570.73*X**2) * X1 - 7.08645 - 127.012*L0**2
        + 2.69618*L0**4 + 1856.63*L1*X1 + 440.17*L1**2*X1 + 312.1643 + 337.931*L1
    )
    first_ends = (-511.228 + 7.08645*nf) * D0 + (-2426.05 + 266.674*nf - 0.05*nf) * DELTA
    second_nf0 = (
        (4043.59 - 15386.6*X) * X*X1 + 502.481 + 1532.96*L0**2 + 31.6023*L0**3 - 3997.39*L1*X1
        + 511.567*L1**3*X1 + 0.4964335 * (L0**6 + 18*L0**5) - 2601.749 - 2118.867*L1
    )
    second_nf1 = (
        (-335.995 * (2 + X) - 1605.91*X**2) * X1 - 7.82077 - 9.76627*L0**2
        + 0.14218*L0**5 - 1360.04*L1*X1 + 38.7337*L1**3*X1 + 312.1643 + 337.931*L1
    )
    second_ends = (-502.481 + 7.82077*nf) * D0 + (-2380.255 + 270.518*nf - 0.05*nf) * DELTA
    nf2 = (
        250 * (X1 * (3.2206 + 1.7507*X + 0.13281*X**2 + 0.45969*X**3)
        + 1.5641*X*L0 - 0.37902*X*L0**2 - 0.03248*X*L0**3 + 2.7511*X1*L1 + 3.2709*L0*L1)
        + 437.881*L0 + 128.2948*L0**2 + 19.59945*L0**3 + 0.9876543*L0**4 - 376.0092 + 26.68861*L1
    )
    known = _common(nf) + nf**2 * nf2
    return Approximations(
        known + first_nf0 + nf * first_nf1 + first_ends, known + second_nf0 + nf * second_nf1 + second_ends
    )


@cache
def _common(nf: int) -> Formula:
    """What P^+ and P^− share: the limit of many colours at n_f⁰ and n_f¹, n_f³, and most of the distributions."""
    nf0 = (
        25000 * (X1 * (3.5254 + 8.6935*X - 1.5051*X**2 + 1.83*X**3) + 11.883*X*L0
        - 0.09066*X*L0**2 + 11.41*X1*L1 + 13.376*L0*L1) + 51671.33*L0 + 17120.95*L0**2
        + 2863.226*L0**3 + 297.8255*L0**4 + 16*L0**5 + 0.5*L0**6 - 29733.85 + 19069.8*L1
    )
    nf1 = (
        25000 * (X1 * (-0.74077 + 1.486*X - 0.23631*X**2 + 0.31584*X**3)
        + 2.5251*X1*L1 + 2.5203*L0*L1 + 2.2242*X*L0 - 0.0246*X*L0**2 + 0.0031*X*L0**3)
        - 9239.374*L0 - 2917.312*L0**2 - 430.5308*L0**3 - 36*L0**4 - 4/3*L0**5 + 8115.605 - 3079.761*L1
    )
    nf3 = (
        -2.426296 - 0.8460488*X + (0.526749*D0 - 3.687243 + 3.160494*X) * L0
        - (1.316872 * (D0 + 0.1) - 1.44856*X) * L0**2 - (0.2633745*D0 - 0.131687 * (1 + X)) * L0**3
    )
    cusp = 21209.02 - 5179.372*nf + 195.5772*nf**2 + 3.272344*nf**3
    virtual = 25796.09 + 0.08 - (5818.637 + 0.97) * nf + (193.8554 + 0.0037) * nf**2 + 3.014982*nf**3
    return nf0 + nf * nf1 + nf**3 * nf3 + cusp*D0 + virtual*DELTA


@cache
def sea(nf: int) -> Approximations:
    """P^s = P_valence − P^−, fitted to nine odd moments."""
    first = (
        X1*X * (4989.2 - 1607.73*X) + 3687.6*L0 + 3296.6*L0**2 + 1271.11*L0**3
        + 533.44*L0**4 + 97.27*L0**5 + 4*L0**6 + 60.4*X1*L1**2 + 4.685*X1*L1**3
    )
    second = (
        1030.79*X1*X + 1266.77*X1 * (2 - X**2) + 2987.83*L0 + 273.05*L0**2 - 923.48*L0**3
        - 236.76*L0**4 - 33.886*L0**5 - 4*L0**6 - 254.63*X1*L1 - 0.28953*X1*L1**3
    )
    nf2 = (
        250 * (X1 * (-4.7656 + 1.6908*X + 0.1703*X**2) - 0.41652*X*L0
        + 0.90777*X*L0**2 + 0.12478*X*L0**3 + 0.17155*X1*L1 + 0.17191*L0*L1) - 647.3971*L0
        - 66.41219*L0**2 - 5.353347*L0**3 - 5.925926*L0**4 - 0.3950617*L0**5 + 19.70002*X1*L1 - 3.435474*X1*L1**2
    )
    return Approximations(nf * first + nf**2 * nf2, nf * second + nf**2 * nf2)
# fmt: on
