"""The part of the (x, Q) plane in which a fault fails a set."""

from dataclasses import replace

from lhagen.grids.region import Region
from lhagen.inputs.options import Options
from lhagen.qcd.kinds import KINDS, UNPOLARISED

CORE = Region(x_min=1e-4, x_max=0.3, q_min=2.0)
POLARISED_CORE = replace(CORE, x_min=1e-3)
FRAGMENTATION_CORE = replace(CORE, x_min=0.05, x_max=0.5)


def judged(options: Options, kind: str = UNPOLARISED.name) -> Region:
    """The kind's core, or with a tolerance all Q and x ≤ 0.5. A range that is given replaces its part of that."""
    of_kind = KINDS[kind]
    region = FRAGMENTATION_CORE if of_kind.heavy_input else POLARISED_CORE if of_kind.is_polarised else CORE
    if options.tolerance:
        region = Region(x_min=0 if region is CORE else region.x_min, x_max=0.5)
    if options.x_range:
        region = replace(region, x_min=options.x_range[0], x_max=options.x_range[1])
    if options.q_range:
        region = replace(region, q_min=options.q_range[0], q_max=options.q_range[1])
    return region
