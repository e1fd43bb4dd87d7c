"""What a new set says of its own quality: its sum rules and its two error figures."""

from dataclasses import dataclass
from functools import cached_property

from lhagen.evolution.evolver import Evolver
from lhagen.evolution.operator import Operator
from lhagen.evolution.residuals import JUDGED_X
from lhagen.evolution.resolution import SourceError, few_of, source_error
from lhagen.generation.gridding_error import GriddingCheck, GriddingError
from lhagen.generation.layout import Layout
from lhagen.runs.run import Run
from lhagen.starts import sumrules
from lhagen.workers import Workers


@dataclass(frozen=True)
class Quality:
    """Measured on the first member; `gridding` on all of them under --accuracy."""

    momentum: sumrules.Integral  # at the lowest and the highest Q
    valence: sumrules.Integral
    source_error: float
    source_error_x: float
    gridding: GriddingError


class Measurement:
    """Measures a run's quality on the `pool`, while the members are being written.

    `gridding` is given if it is known already. `evolver` is the one that writes the first member: its kernels serve
    here too, which saves most of the time.
    """

    def __init__(
        self, run: Run, layout: Layout, digits: int, gridding: GriddingError | None, evolver: Evolver, pool: Workers
    ) -> None:
        self._run, self._layout = run, layout
        first = run.starts[0]
        self._tables = [evolver.table] if isinstance(evolver, Operator) and evolver.table else []
        self._gridding = pool.submit(
            lambda: gridding or GriddingCheck([first], layout, digits, self._tables).measure([first])[0]
        )
        self._source_error = pool.submit(self._of_source)

    def _of_source(self) -> SourceError:
        return source_error(self._run.starts[0], self._layout.x, few_of(self._layout.scales), JUDGED_X, self._tables)

    def result(self) -> Quality:
        """Waits for it."""
        return self._quality

    @cached_property
    def _quality(self) -> Quality:
        error, x = self._source_error(), self._layout.x
        ends = error.values[:, [0, -1]]
        momentum, valence = sumrules.momentum(x, ends), sumrules.valence(x, ends, self._run.starts[0].theory.pids)
        return Quality(momentum, valence, *error.worst(x), self._gridding())
