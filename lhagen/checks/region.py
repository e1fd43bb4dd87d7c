"""The part of the (x, Q) plane in which a fault fails a set."""

from dataclasses import replace

from lhagen.grids.region import Region
from lhagen.inputs.options import Options

CORE = Region(x_min=1e-4, x_max=0.3, q_min=2.0)


def judged(options: Options, kind: str = "unpolarised") -> Region:
    """The core, or all x ≤ 0.5 under a given tolerance; a range that is given replaces its part of that."""
    region = Region(x_max=0.5) if options.tolerance else CORE
    if options.x_range:
        region = replace(region, x_min=options.x_range[0], x_max=options.x_range[1])
    if options.q_range:
        region = replace(region, q_min=options.q_range[0], q_max=options.q_range[1])
    return region
