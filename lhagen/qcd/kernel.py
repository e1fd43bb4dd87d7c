"""The evolution kernel k(s): a path of stretches and threshold crossings, taken in Laplace space."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import log, pi

import numpy as np

from lhagen.arrays import ComplexArray, RealArray
from lhagen.qcd import flavours
from lhagen.qcd.matching import unpolarised as matching
from lhagen.qcd.scheme import Scale
from lhagen.qcd.solutions import exact, truncated
from lhagen.qcd.splitting.unpolarised import lo, nlo, nnlo
from lhagen.qcd.theory import Theory

SPLITTING = (lo, nlo, nnlo)

# (nf, t0, t) → the singlet and non-singlet kernels of one stretch, as `exact.solve` returns them
Stretch = Callable[[int, float, RealArray], tuple[ComplexArray, ComplexArray]]


@dataclass(frozen=True)
class Partons:
    """The four groups of combinations in `flavours`, each with axes [combination, column, scale, s]."""

    even: ComplexArray
    odd: ComplexArray
    plus: ComplexArray
    minus: ComplexArray

    def at(self, scales: slice) -> "Partons":
        return Partons(*(group[:, :, scales] for group in (self.even, self.odd, self.plus, self.minus)))


@dataclass(frozen=True)
class Kernel:
    """k(s) at several scales: combination `to` receives values[channel, scale, s] times combination `source`."""

    links: list[tuple[int, int, int]]  # (to, source, channel)
    values: ComplexArray


def kernel(theory: Theory, start: Scale, targets: Sequence[Scale], s: ComplexArray, sources: Sequence[int]) -> Kernel:
    """The kernel from `start` to each target, for a slice in which only the combinations `sources` are not zero."""
    even = [source for source in flavours.EVEN if source in sources] or [0]
    odd = [source for source in flavours.ODD if source in sources] or [flavours.ODD[0]]
    unit, one = np.eye(13)[:, :, None, None], np.ones((1, 1, 1, len(s)), complex)
    partons = Partons(unit[flavours.EVEN][:, even] * one, unit[flavours.ODD][:, odd] * one, one, one)

    pairs = [(to, source) for to in flavours.EVEN for source in even]
    pairs += [(to, source) for to in flavours.ODD for source in odd]
    values = np.empty((len(pairs) + 2, len(targets), len(s)), complex)
    for places, result in transport(theory, start, targets, partons, _stretch(theory, s), s):
        groups = (result.even, result.odd, result.plus, result.minus)
        values[:, places] = np.concatenate([group.reshape(-1, *group.shape[2:]) for group in groups])

    links = [(to, source, channel) for channel, (to, source) in enumerate(pairs)]
    links += [(to, to, len(pairs)) for to in flavours.PLUS] + [(to, to, len(pairs) + 1) for to in flavours.MINUS]
    links = [link for link in links if link[1] in sources and values[link[2]].any()]
    used = sorted({channel for _, _, channel in links})
    return Kernel([(to, source, used.index(channel)) for to, source, channel in links], values[used])


def transport(
    theory: Theory, start: Scale, targets: Sequence[Scale], partons: Partons, stretch: Stretch, s: ComplexArray
) -> Iterator[tuple[list[int], Partons]]:
    """Carries transformed distributions from `start` to the targets; yields places in `targets` and the results."""
    order = sorted(range(len(targets)), key=lambda place: targets[place][::-1])
    upward = [place for place in order if targets[place][::-1] >= start[::-1]]
    downward = [place for place in order[::-1] if targets[place][::-1] < start[::-1]]
    for places, step in ((upward, 1), (downward, -1)):
        here, state = start, partons
        while places:
            mine = [place for place in places if targets[place].nf == here.nf]
            places = places[len(mine) :]
            edge = theory.scheme.threshold(here.nf + (step > 0))
            qs = [targets[place].q for place in mine] + ([edge] if places else [])
            t0, t = 2 * log(here.q), np.array([2 * log(q) for q in qs])
            t = np.maximum(t, t0) if step > 0 else np.minimum(t, t0)  # a scale may miss its threshold by noise
            result = _evolved(state, here.nf, *stretch(here.nf, t0, t))
            if mine:
                yield mine, result.at(slice(len(mine)))
            if places:
                here, state = Scale(edge, here.nf + step), result.at(slice(-1, None))
                if theory.order >= 2:
                    heavy = here.nf + (step < 0)
                    a = theory.coupling.alphas(Scale(edge, heavy)) / (4 * pi)
                    state = _matched(state, heavy, a, s, upward=step > 0)


def _stretch(theory: Theory, s: ComplexArray) -> Stretch:
    solve = truncated.solve if theory.order and theory.solution == "truncated" else exact.solve
    orders = SPLITTING[: theory.order + 1]

    def stretch(nf: int, t0: float, t: RealArray) -> tuple[ComplexArray, ComplexArray]:
        singlet = np.array([order.singlet(s, nf) for order in orders])
        nonsinglet = np.array([order.nonsinglet(s, nf) for order in orders])
        return solve(singlet, nonsinglet, theory.coupling, nf, t0, t)

    return stretch


def _evolved(partons: Partons, nf: int, singlet: ComplexArray, nonsinglet: ComplexArray) -> Partons:
    """One stretch. Each active quark is a non-singlet plus its share of Σ; the others are carried unchanged."""
    plus, minus, valence = nonsinglet
    shares = np.array([3 / nf] + [1 / nf] * (nf - 3))[:, None, None, None]
    gluon, quarks, differences = partons.even[0], partons.even[1 : nf - 1], partons.odd[: nf - 2]
    sigma = quarks.sum(axis=0)

    even = np.repeat(partons.even, len(plus), axis=2)
    even[0] = singlet[1, 0] * sigma + singlet[1, 1] * gluon
    even[1 : nf - 1] = plus * quarks + shares * ((singlet[0, 0] - plus) * sigma + singlet[0, 1] * gluon)
    odd = np.repeat(partons.odd, len(plus), axis=2)
    odd[: nf - 2] = minus * differences + shares * ((valence - minus) * differences.sum(axis=0))
    return Partons(even, odd, plus * partons.plus, minus * partons.minus)


def _matched(partons: Partons, heavy: int, a: float, s: ComplexArray, upward: bool) -> Partons:
    """The two-loop matching at the mass of quark `heavy`, or its exact inverse; a has the larger flavour number."""
    terms = matching.two_loop(s)
    light = (1 + a**2 * terms.ns) ** (1 if upward else -1)
    even, odd = partons.even.copy(), partons.odd.copy()
    even[1 : heavy - 2] *= light
    odd[: heavy - 3] *= light
    if upward:
        sigma, gluon = partons.even[1 : heavy - 2].sum(axis=0), partons.even[0]
        even[0] = gluon + a**2 * (terms.gq * sigma + terms.gg * gluon)
    else:
        sigma = even[1 : heavy - 2].sum(axis=0)
        even[0] = gluon = (partons.even[0] - a**2 * terms.gq * sigma) / (1 + a**2 * terms.gg)
    even[heavy - 2] += (1 if upward else -1) * a**2 * (terms.hq * sigma + terms.hg * gluon)
    return Partons(even, odd, light * partons.plus, light * partons.minus)
