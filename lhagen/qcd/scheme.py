"""How many flavours are active at a scale."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

NOISE = 1e-6  # scales this close are the same one: published masses and knots carry single-precision noise


def same_scale(first: float, second: float) -> bool:
    return abs(first - second) <= NOISE * min(first, second)


class Scale(NamedTuple):
    """Q in GeV, and the number of active flavours, which tells the two sides of a threshold apart."""

    q: float
    nf: int


@dataclass(frozen=True)
class Scheme:
    """`lightest` flavours are always active, and one more from each threshold on."""

    thresholds: tuple[float, ...]
    lightest: int = 3

    @property
    def heaviest(self) -> int:
        return self.lightest + len(self.thresholds)

    def threshold(self, nf: int) -> float:
        """Where flavour number `nf` begins."""
        if nf <= self.lightest:
            return 0.0
        return self.thresholds[nf - self.lightest - 1] if nf <= self.heaviest else inf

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
        masses = ", ".join(
            f"m{'cbt'[nf - 4]} = {mass:.7g}" for nf, mass in enumerate(self.thresholds, self.lightest + 1)
        )
        return f"up to {self.heaviest} flavours, {masses} GeV"
