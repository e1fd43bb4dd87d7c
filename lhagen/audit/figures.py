"""The numbers behind the figures of a validation."""

import warnings
from contextlib import suppress

import numpy as np

from lhagen.audit.examination import Examination
from lhagen.checks import coupling, kinds, sums
from lhagen.checks.inspection import SourceChecks
from lhagen.checks.views import FigureData
from lhagen.errors import LhagenError, LhagenWarning
from lhagen.grids.region import Region
from lhagen.grids.subgrid import Grid
from lhagen.qcd.kinds import UNPOLARISED, Kind


def of_table(member: int, grid: Grid, kind: Kind, checks: SourceChecks) -> FigureData:
    """The sum rules and the coupling."""
    figures, x = FigureData(member, ("evolved", "stored"), kind=kind.name), grid.subgrids[0].x
    if usable := [one for one in grid.subgrids if np.array_equal(one.x, x) and len(x) > 3 and checks.kind]:
        xf = np.concatenate([one.select(one.xf, grid.pids) for one in usable], axis=1)
        q = np.concatenate([one.q for one in usable])
        if kind == UNPOLARISED:
            figures.sum_rules = sums.curves(x, q, xf, grid.pids, "the set")
        else:
            figures.sum_rules = kinds.curves(x, q, xf, grid.pids, kind, "the set")
    with suppress(LhagenError), warnings.catch_warnings():  # both are among the findings already
        warnings.simplefilter("ignore", LhagenWarning)
        if (stated := checks.stated(grid)).scheme:
            q_range = float(grid.q[0]), float(grid.q[-1])
            figures.couplings = coupling.curves(grid.metadata, stated.scheme, stated.order or 0, q_range)
    return figures


def add_evolution(figures: FigureData, examination: Examination, trusted: Region | None) -> None:
    rule, summary = examination.survey.rule, examination.survey.members[figures.member]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LhagenWarning)
        compared = examination.comparisons(figures.member)
    figures.patches = (compared.plain if rule.is_given else compared.whole).patches
    figures.core_patches = [] if rule.is_given and not rule.has_q_range else compared.core.patches
    figures.core, figures.trusted = rule.region, trusted
    figures.is_plain = rule.is_given
    fails = summary.judged is not None and summary.judged.value > rule.tolerance
    figures.fault = summary.judged if fails else summary.whole
