"""Whether the error members that miss their evolution do so by less than they scatter.

Single replicas can be too jagged for their knots, most of all where no data constrain them. None is used by itself,
so a deviation that is small beside the set's own uncertainty does no harm.
"""

import numpy as np

from lhagen.arrays import RealArray
from lhagen.audit.examination import Examination
from lhagen.audit.survey import Extreme
from lhagen.checks.views import Patch
from lhagen.grids.subgrid import Grid

CENTRAL = 0
SHARE = 0.5  # of the scatter
MOST = 10  # times the tolerance; no scatter excuses more
SAMPLE = 20  # members from which the scatter is taken


def hides(examination: Examination, judged: Extreme) -> bool:
    """Whether the central member passes, and each flavour of the others is off by less than a share of the scatter."""
    rule, gauges = examination.survey.rule, examination.gauges
    if rule.is_given or CENTRAL not in examination.survey.members or CENTRAL in judged.over:
        return False
    knots = gauges[CENTRAL][0].knots_key
    alike = [number for number in examination.survey.members if gauges[number][0].knots_key == knots]
    if judged.value > MOST * rule.tolerance or not set(judged.over) <= set(alike):
        return False

    central = examination.members.grid(CENTRAL)
    others = [examination.members.grid(number) for number in alike if number != CENTRAL][:SAMPLE]
    scatters: dict[int, RealArray] = {}
    for number in judged.over:
        compared = examination.comparisons(number).core
        for place, (patch, sizes) in enumerate(zip(compared.patches, compared.sizes, strict=True)):
            if place not in scatters:
                offsets = np.array([_stored(grid, patch) for grid in others]) - _stored(central, patch)
                scatters[place] = np.sqrt(np.mean(offsets**2, axis=0))
            is_over = (sizes > rule.tolerance) & rule.region.mask(patch.x, patch.q)[..., None]
            missed = (np.abs(patch.values - patch.reference) * is_over).sum(axis=(0, 1))
            if (missed > SHARE * (scatters[place] * is_over).sum(axis=(0, 1))).any():
                return False
    return True


def _stored(grid: Grid, patch: Patch) -> RealArray:
    """Another member's values on the knots of a patch."""
    subgrid = next(one for one in grid.subgrids if np.isin(patch.q, one.q).all() and np.isin(patch.x, one.x).all())
    rows, columns = np.searchsorted(subgrid.x, patch.x), np.searchsorted(subgrid.q, patch.q)
    return subgrid.select(subgrid.xf[np.ix_(rows, columns)], patch.pids)
