"""The part of the (x, Q) plane in which a fault fails a set."""

from dataclasses import dataclass, replace
from math import inf

from lhagen.arrays import BoolArray, RealArray
from lhagen.inputs.options import Options
from lhagen.qcd.scheme import NOISE


@dataclass(frozen=True)
class Region:
    """Both ends belong to it."""

    x_min: float = 0.0
    x_max: float = 1.0
    q_min: float = 0.0
    q_max: float = inf

    def mask(self, x: RealArray, q: RealArray) -> BoolArray:
        """Which knots [x, q] lie inside."""
        in_x = (x >= self.x_min * (1 - NOISE)) & (x <= self.x_max * (1 + NOISE))
        in_q = (q >= self.q_min * (1 - NOISE)) & (q <= self.q_max * (1 + NOISE))
        return in_x[:, None] & in_q


CORE = Region(x_min=1e-4, x_max=0.3, q_min=2.0)


def judged(options: Options) -> Region:
    """The core, or all x ≤ 0.5 under a given tolerance; a range that is given replaces its part of that."""
    region = Region(x_max=0.5) if options.tolerance else CORE
    if options.x_range:
        region = replace(region, x_min=options.x_range[0], x_max=options.x_range[1])
    if options.q_range:
        region = replace(region, q_min=options.q_range[0], q_max=options.q_range[1])
    return region
