"""Where a fault that has a size at every knot is worst, whether that fails the set, and how far it spreads."""

from dataclasses import dataclass

import numpy as np

from lhagen.arrays import RealArray
from lhagen.checks.findings import Observation, place
from lhagen.checks.views import Patch, worst
from lhagen.grids.region import Region


@dataclass(frozen=True)
class Peak:
    value: float
    flavour: int
    x: float
    q: float
    fails: bool  # it is over the limit, and inside the region that is judged

    @property
    def place(self) -> str:
        return place(self.flavour, self.x, self.q)

    def observation(self, check: str, severity: str, message: str, member: int | None = None) -> Observation:
        return Observation(check, severity, message, member, self.flavour, self.x, self.q, self.value, size=self.value)


def peak_of(
    patches: list[Patch], sizes: list[RealArray], largest_x: float, region: Region, limit: float = np.inf
) -> Peak | None:
    """The largest of sizes[patch][x, q, pid] inside the region if that is over the limit, and else the largest."""
    found = worst(patches, sizes, 0, largest_x)
    if found is None:
        return None
    if found.value > limit:
        masked = [size * region.mask(one.x, one.q)[..., None] for one, size in zip(patches, sizes, strict=True)]
        if (inside := worst(patches, masked, 0, largest_x)) and inside.value > limit:
            return Peak(inside.value, inside.flavour, inside.x, inside.q, fails=True)
    return Peak(found.value, found.flavour, found.x, found.q, fails=False)


def spread(patches: list[Patch], sizes: list[RealArray], largest_x: float, over: float) -> tuple[int, Region]:
    """How many values are over a size, of which there must be some, and the rectangle that holds them."""
    x, q = [], []
    for patch, size in zip(patches, sizes, strict=True):
        ix, iq, _ = np.nonzero(size[patch.x <= largest_x] > over)
        x += patch.x[ix].tolist()
        q += patch.q[iq].tolist()
    return len(x), Region(min(x), max(x), min(q), max(q))
