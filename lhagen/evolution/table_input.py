"""The starting slice of a user's table: whether it holds f or x f, and whether its rows resolve it."""

import numpy as np

from lhagen.arrays import RealArray
from lhagen.evolution import slices
from lhagen.evolution.slices import Slice
from lhagen.findings import warn
from lhagen.grids import deviation
from lhagen.grids.knots import FEWEST
from lhagen.inputs.table import Table
from lhagen.qcd import sumrules
from lhagen.qcd.scheme import Scale

_NEAR = 0.1  # how closely a sum rule must hold to speak for one reading
_ROUGH = 1e-3  # a larger deviation between a table's rows, for x ≤ 0.5, earns a warning


def from_table(table: Table, scale: Scale, pids: tuple[int, ...]) -> Slice:
    xf = table.xf(pids, _plain_is_f(table.central or table))
    # Users' tables are often coarse at large x, where regrading the knots would cost them two or three digits.
    graded = not slices.vanishes_smoothly(table.x, xf)
    result = slices.from_values(scale, table.x, xf, pids, graded)
    if table.central is None:
        _warn_if_rough(table, xf, result, graded)
    return result


def _plain_is_f(table: Table) -> bool:
    """Whether the columns that are named without an x, like g, hold f. They hold x f unless the sum rules say so."""
    plain = [table.header.names[parton.column] for parton in table.header.partons if not parton.times_x]
    if not plain or _obeys_sum_rules(table, plain_is_f=False):
        return False
    is_f = _obeys_sum_rules(table, plain_is_f=True)
    warn("assumption/columns-are-f" if is_f else "assumption/columns-are-xf", file=table.label, column=plain[0])
    return is_f


def _obeys_sum_rules(table: Table, plain_is_f: bool) -> bool:
    """Whether the momentum is 1, or the valence quarks are a baryon's."""
    pids = table.header.pids
    xf = table.xf(pids, plain_is_f)
    momentum, valence = sumrules.momentum(table.x, xf), sumrules.valence(table.x, xf, pids)
    is_whole = abs(momentum.total - 1) < _NEAR
    is_baryon = abs(abs(valence.total.sum()) - 3) < 3 * _NEAR
    # f read as x f has a momentum that counts partons, and may be near 1 by chance only if there are few.
    return bool(is_whole or (is_baryon and momentum.total < 1))


def _warn_if_rough(table: Table, xf: RealArray, start: Slice, graded: bool) -> None:
    """Leaves out every other row. That misses them by at least sixteen times the error of the whole table."""
    kept = np.arange(len(table.x)) % 2 == 0
    kept[-2:] = True
    tested = ~kept & (table.x <= 0.5)
    by_x = np.ones(1)
    if kept.sum() > FEWEST and tested.any():
        coarse = slices.through(start.scale, table.x[kept], xf[kept], start.pids, graded)
        guessed = coarse.space.interpolate(coarse.xf, -np.log(table.x[tested]))
        by_x = np.abs(deviation.deviation(guessed, xf[tested])).max(axis=1) / 16
    if by_x.max() > _ROUGH:
        x = float(table.x[tested][by_x.argmax()]) if len(by_x) > 1 else None
        warn("assumption/rough-table", file=table.label, x=x, value=float(by_x.max()))
