"""What a new set says of its own quality: its sum rules and its two error figures."""

from dataclasses import dataclass

from lhagen.evolution.operator import Operator
from lhagen.evolution.residuals import JUDGED_X
from lhagen.evolution.resolution import worst_source_error
from lhagen.generation.gridding_error import Gauge, GriddingError
from lhagen.generation.layout import Layout
from lhagen.runs.run import Run
from lhagen.starts import sumrules


@dataclass(frozen=True)
class Quality:
    """Measured on the first member; `gridding` on all of them under --accuracy."""

    momentum: sumrules.Integral  # at the lowest and the highest Q
    valence: sumrules.Integral
    source_error: float
    source_error_x: float
    gridding: GriddingError


def measured_quality(run: Run, layout: Layout, digits: int, gridding: GriddingError | None) -> Quality:
    run.tell_if_source_differs()
    first, scales = run.starts[0], layout.scales
    operator = Operator(first.theory, [first.slice], layout.x, [scales[0], scales[-1]])
    ends = next(operator.apply([first.slice], first.theory.pids))
    return Quality(
        sumrules.momentum(layout.x, ends),
        sumrules.valence(layout.x, ends, first.theory.pids),
        *worst_source_error(first, layout.x, scales, JUDGED_X),
        gridding or Gauge([first], layout, digits).measure([first])[0],
    )
