"""What an evolution starts from: one member's theory, and its input at Q₀."""

from dataclasses import dataclass, field, replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.evolution.slices import Slice
from lhagen.grids.metadata import Metadata
from lhagen.inputs.variations import Variation
from lhagen.qcd.flavours import HEAVY
from lhagen.qcd.theory import Theory
from lhagen.theory.card import SYMMETRIES, TheoryCard


@dataclass(frozen=True)
class Extent:
    """The range that a member covers, with its knots if it has any."""

    x_min: float
    q_min: float
    q_max: float
    x: RealArray | None = None
    q: RealArray | None = None


@dataclass(frozen=True)
class InitialCondition:
    """`theory` is built from the `card`, which is the source's `stated` one as the options have changed it."""

    stated: TheoryCard
    card: TheoryCard
    theory: Theory
    slice: Slice
    extent: Extent
    member: int = 0
    metadata: Metadata = field(default_factory=Metadata)  # the member's keys
    left_out: tuple[int, ...] = ()  # ids of columns that the theory does not evolve
    restarts: tuple[Slice, ...] = ()  # for other numbers of flavours, if each stretch has a slice of its own
    variation: Variation | None = None  # of that member, if --vary has appended this one
    solved: dict[str, float] = field(default_factory=dict)  # the parameters that a card's sum rules have fixed

    @property
    def name(self) -> str:
        """Of the source."""
        return self.stated.name or "The source"

    @property
    def slices(self) -> tuple[Slice, ...]:
        return self.slice, *self.restarts

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for the members that one operator serves."""
        slices = ((part.scale, part.degree, part.v.tobytes()) for part in self.slices)
        return self.theory, self.variation is None, *slices

    @property
    def has_conventions(self) -> bool:
        """Whether its values are more than what one operator makes of its slice."""
        return bool(self.restarts or self.card.unstored or self.card.symmetric)

    def reaching(self, x: float) -> "InitialCondition":
        return replace(self, slice=self.slice.reaching(x), restarts=tuple(part.reaching(x) for part in self.restarts))

    def carried(self) -> list[int]:
        """The heavy quarks that the slice holds below their thresholds, and that stay as they are until then."""
        if self.theory.kind.heavy_input:
            return []
        size = np.abs(self.slice.xf).T @ np.exp(-self.slice.v)
        inactive = [quark for quark in HEAVY if quark > self.slice.scale.nf]
        return [quark for quark in inactive if size[np.abs(self.slice.pids) == quark].sum() > 1e-6 * size.sum()]

    def as_stored(self, xf: RealArray, pids: tuple[int, ...]) -> RealArray:
        """Applies the card's conventions to evolved values [..., pid], in place."""
        if self.card.unstored:
            xf[..., np.isin(np.abs(pids), self.card.unstored)] = 0
        weight = SYMMETRIES[self.card.symmetry or "mean"]
        for quark in set(self.card.symmetric or ()).intersection(pids):
            own, anti = pids.index(quark), pids.index(-quark)
            xf[..., own] = xf[..., anti] = weight * xf[..., own] + (1 - weight) * xf[..., anti]
        return xf
