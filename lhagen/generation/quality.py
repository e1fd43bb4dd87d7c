"""What a new set says of its own quality: its sum rules and its two error figures."""

from dataclasses import dataclass

from lhagen.evolution.evolver import Evolver
from lhagen.evolution.operator import Operator
from lhagen.evolution.residuals import JUDGED_X
from lhagen.evolution.resolution import worst_source_error
from lhagen.generation.gridding_error import Gauge, GriddingError
from lhagen.generation.layout import Layout
from lhagen.runs.run import Run
from lhagen.starts import sumrules

_DIGITS = 7  # of the sum rules


@dataclass(frozen=True)
class Quality:
    """Measured on the first member; `gridding` on all of them under --accuracy."""

    momentum: sumrules.Integral  # at the lowest and the highest Q
    valence: sumrules.Integral
    source_error: float
    source_error_x: float
    gridding: GriddingError


def measured_quality(
    run: Run, layout: Layout, digits: int, gridding: GriddingError | None, evolver: Evolver | None = None
) -> Quality:
    """`evolver` is the one that writes the first member. Its kernels serve here too, which saves most of the time."""
    run.tell_if_source_differs()
    first, scales = run.starts[0], layout.scales
    tables = [evolver.table] if isinstance(evolver, Operator) and evolver.table else []
    operator = Operator(first.theory, [first.slice], layout.x, [scales[0], scales[-1]], _DIGITS, reuse=tables)
    ends = next(operator.apply([first.slice]))
    return Quality(
        sumrules.momentum(layout.x, ends),
        sumrules.valence(layout.x, ends, first.theory.pids),
        *worst_source_error(first, layout.x, scales, JUDGED_X, tables),
        gridding or Gauge([first], layout, digits, tables).measure([first])[0],
    )
