"""How many flavours are active at a scale."""

from dataclasses import dataclass, replace
from math import inf, log
from typing import NamedTuple

import numpy as np

from lhagen.arrays import RealArray

NOISE = 1e-6  # scales this close are the same one: published masses and knots carry single-precision noise


def same_scale(first: float, second: float) -> bool:
    return abs(first - second) <= NOISE * min(first, second)


class Scale(NamedTuple):
    """Q in GeV, and the number of active flavours, which tells the two sides of a threshold apart."""

    q: float
    nf: int


@dataclass(frozen=True)
class Scheme:
    """`lightest` flavours are always active, and one more from each threshold on.

    `masses` go with the thresholds, and are left empty where they equal them. They are pole masses, or m(m) if `msbar`.
    """

    thresholds: tuple[float, ...]
    lightest: int = 3
    masses: tuple[float, ...] = ()
    msbar: bool = False

    @property
    def heaviest(self) -> int:
        return self.lightest + len(self.thresholds)

    def threshold(self, nf: int) -> float:
        """Where flavour number `nf` begins."""
        if nf <= self.lightest:
            return 0.0
        return self.thresholds[nf - self.lightest - 1] if nf <= self.heaviest else inf

    def mass(self, nf: int) -> float:
        """The mass of the quark with which flavour number `nf` begins."""
        return (self.masses or self.thresholds)[nf - self.lightest - 1]

    def scaled(self, ratio: float) -> "Scheme":
        """The same masses, with every threshold at `ratio` times its scale."""
        if ratio == 1:
            return self
        return replace(
            self, thresholds=tuple(ratio * q for q in self.thresholds), masses=self.masses or self.thresholds
        )

    def part(self, lightest: int, heaviest: int) -> "Scheme":
        """The scheme that has only these flavour numbers."""
        kept = slice(lightest - self.lightest, heaviest - self.lightest)
        return Scheme(self.thresholds[kept], lightest, self.masses[kept], self.msbar)

    def extended(self, mass: float) -> "Scheme":
        """With one more flavour, from this mass on."""
        return replace(self, thresholds=(*self.thresholds, mass), masses=self.masses and (*self.masses, mass))

    def same_crossing(self, other: "Scheme", nf: int) -> bool:
        """Whether flavour number `nf` begins in both schemes, and alike."""
        if not all(scheme.lightest < nf <= scheme.heaviest for scheme in (self, other)) or self.msbar != other.msbar:
            return False
        return same_scale(self.threshold(nf), other.threshold(nf)) and same_scale(self.mass(nf), other.mass(nf))

    def same_as(self, other: "Scheme") -> bool:
        """Equal, up to noise in the scales."""
        crossings = (self.same_crossing(other, nf) for nf in range(self.lightest + 1, self.heaviest + 1))
        return (self.lightest, self.heaviest) == (other.lightest, other.heaviest) and all(crossings)

    def clipped(self, t: RealArray, nf: int) -> RealArray:
        """The nearest t = ln Q² at which there are nf flavours."""
        nf = min(max(nf, self.lightest), self.heaviest)
        low, high = self.threshold(nf), self.threshold(nf + 1)
        return np.clip(t, 2 * log(low) if low else -inf, 2 * log(high))

    def snap(self, q: float) -> float:
        """The threshold that q lies on, or else q."""
        return next((mass for mass in self.thresholds if same_scale(mass, q)), q)

    def below(self, q: float) -> Scale:
        """The scale q, on the lower side if it is a threshold."""
        return Scale(q, self.lightest + sum(mass < q and not same_scale(mass, q) for mass in self.thresholds))

    def above(self, q: float) -> Scale:
        """The scale q, on the upper side if it is a threshold."""
        return Scale(q, self.lightest + sum(mass < q or same_scale(mass, q) for mass in self.thresholds))

    def nearest_nf(self, scale: Scale) -> int:
        """This scheme's flavour number at a scale that may come from another scheme."""
        return min(max(scale.nf, self.below(scale.q).nf), self.above(scale.q).nf)

    def stretches(self, q_min: float, q_max: float) -> list[tuple[int, float, float]]:
        """(nf, lowest Q, highest Q) of each part of a range."""
        return [
            (nf, max(q_min, self.threshold(nf)), min(q_max, self.threshold(nf + 1)))
            for nf in range(self.above(q_min).nf, self.below(q_max).nf + 1)
        ]

    def __str__(self) -> str:
        if not self.thresholds:
            return f"{self.lightest} flavours, fixed"
        parts = []
        for nf, threshold in enumerate(self.thresholds, self.lightest + 1):
            apart = f" (threshold {threshold:.7g})" if threshold != self.mass(nf) else ""
            parts.append(f"m{'cbt'[nf - 4]} = {self.mass(nf):.7g}{apart}")
        masses = "MS-bar masses " if self.msbar else ""
        return f"up to {self.heaviest} flavours, {masses}{', '.join(parts)} GeV"
