"""The numbers behind a report's figures."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lhagen.arrays import RealArray
from lhagen.checks.findings import place
from lhagen.grids.deviation import deviation, envelope
from lhagen.grids.region import Region
from lhagen.qcd.flavours import PIDS


@dataclass(frozen=True)
class Patch:
    """Values [x, q, pid] and their reference on the knots of one subgrid."""

    x: RealArray
    q: RealArray
    values: RealArray
    reference: RealArray
    pids: tuple[int, ...] = PIDS
    changes_sign: bool = False  # by nature, as polarised densities do

    @property
    def deviation(self) -> RealArray:
        return deviation(self.values, self.reference)

    @property
    def envelope(self) -> RealArray:
        return envelope(self.values, self.reference, self.changes_sign, self.pids)


@dataclass(frozen=True)
class Worst:
    value: float
    flavour: int
    x: float
    q: float

    @property
    def place(self) -> str:
        return place(self.flavour, self.x, self.q)

    def as_fields(self) -> dict[str, Any]:
        """The fields of a Finding that this gives."""
        return {"flavour": self.flavour, "x": self.x, "q": self.q, "value": self.value, "_size": self.value}


def worst(patches: list[Patch], sizes: list[RealArray], x_above: float, x_to: float) -> Worst | None:
    """The largest of sizes[patch][x, q, pid] for x_above < x ≤ x_to."""
    found = []
    for patch, size in zip(patches, sizes, strict=True):
        rows = np.flatnonzero((patch.x > x_above) & (patch.x <= x_to))
        if len(rows) and size.size:
            ix, iq, column = np.unravel_index(size[rows].argmax(), size[rows].shape)
            value = float(size[rows[ix], iq, column])
            found.append(Worst(value, patch.pids[column], float(patch.x[rows[ix]]), float(patch.q[iq])))
    return max(found, key=lambda one: one.value, default=None)


@dataclass(frozen=True)
class Curve:
    label: str
    q: RealArray
    values: RealArray


@dataclass
class FigureData:
    """For one member. `names` are those of the values and of their reference in `patches`.

    `core` is the region that decides the verdict. Where that is judged by an evolution of its own, from its lowest
    scale, `core_patches` hold it. `fault` is the point that the report's first finding names.
    """

    member: int
    names: tuple[str, str]
    patches: list[Patch] = field(default_factory=list)
    sum_rules: dict[str, list[Curve]] = field(default_factory=dict)
    couplings: list[Curve] = field(default_factory=list)
    core: Region | None = None
    core_patches: list[Patch] = field(default_factory=list)
    trusted: Region | None = None
    fault: Worst | None = None
    kind: str = "unpolarised"
    is_plain: bool = False  # the plain deviation decides, not its envelope
