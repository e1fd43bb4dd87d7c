"""What a new set says of its own quality: its sum rules and its error figures."""

from dataclasses import dataclass
from functools import cached_property

from lhagen.criteria import USUAL_X
from lhagen.evolution.evolver import Evolver
from lhagen.evolution.resolution import SourceError, few_of, source_error
from lhagen.findings import warn
from lhagen.generation.gridding_error import GriddingCheck, GriddingError
from lhagen.generation.layout import Layout, doubled
from lhagen.generation.main_region import MainRegionCheck, MainRegionError
from lhagen.generation.run import Run
from lhagen.qcd import sumrules
from lhagen.workers import Workers

TOO_COARSE, FINE_ENOUGH = 0.05, 0.01  # in the main region: the error that is warned of, and that which advice aims at
_ENOUGH_DIGITS = 4
_FEW_KNOTS = 2000  # such a grid is measured before the members are written, so that a warning comes first


@dataclass(frozen=True)
class Quality:
    """Measured on the first member; `gridding` on all of them under --accuracy."""

    momentum: sumrules.Integral  # at the lowest and the highest Q
    valence: sumrules.Integral
    source_error: float
    source_error_x: float
    gridding: GriddingError
    main: MainRegionError | None  # if the set has values in the main region


class Measurement:
    """Measures a run's quality on the `pool`, while the members are being written, and warns of too coarse a grid.

    `gridding` is given if it is known already. `evolver` is the one that writes the first member: its kernels serve
    here too, which saves most of the time.
    """

    def __init__(
        self, run: Run, layout: Layout, digits: int, gridding: GriddingError | None, evolver: Evolver, pool: Workers
    ) -> None:
        self._run, self._layout, self._digits = run, layout, digits
        self._tables = evolver.tables
        self._interpolation = pool.submit(lambda: self._of_interpolation(layout, digits, gridding))
        self._source_error = pool.submit(self._of_source)
        if layout.size < _FEW_KNOTS:
            self.result()

    def _of_interpolation(
        self, layout: Layout, digits: int, gridding: GriddingError | None = None
    ) -> tuple[GriddingError, MainRegionError | None]:
        first = self._run.starts[0]
        main = MainRegionCheck.of(first, layout)
        check = GriddingCheck([first], layout, digits, self._tables, main.needed if main else None)
        if check.operator.table is None:
            return gridding or check.compared(first, None), None
        responses = next(check.operator.responses([first.slice]))
        in_main = main.measure(check.operator, responses, digits) if main else None
        return gridding or check.compared(first, responses), in_main

    def _of_source(self) -> SourceError:
        return source_error(self._run.starts[0], self._layout.x, few_of(self._layout.scales), USUAL_X, self._tables)

    def result(self) -> Quality:
        """Waits for it."""
        return self._quality

    @cached_property
    def _quality(self) -> Quality:
        error, x = self._source_error(), self._layout.x
        ends = error.values[:, [0, -1]]
        momentum, valence = sumrules.momentum(x, ends), sumrules.valence(x, ends, self._run.starts[0].theory.pids)
        gridding, main = self._interpolation()
        options = self._run.options
        is_chosen = not options.accuracy and (options.x_knots or options.q_knots or options.digits)
        if main and main.bound > TOO_COARSE and is_chosen:
            digits = self._digits if self._digits < _ENOUGH_DIGITS else None
            grid, flags = {"x_knots": len(x), "q_knots": self._layout.q_count, "digits": digits}, self._remedy()
            worst = {"value": main.bound, "flavour": main.pid, "x": main.x, "q": main.q}
            warn("assumption/coarse-grid", **grid, **worst, flags=flags, is_untried=not flags, goal=FINE_ENOUGH)
        return Quality(momentum, valence, *error.worst(x), gridding, main)

    def _remedy(self) -> str:
        """Flags that proved to help, if any: enough digits, then twice the knots along each axis that has few."""
        layout, digits, main = self._layout, max(self._digits, _ENOUGH_DIGITS), None
        finer: Layout | None = layout if digits > self._digits else doubled(layout, self._run.starts[0])
        while finer and (main := self._of_interpolation(finer, digits)[1]) and main.bound > FINE_ENOUGH:
            finer = doubled(finer, self._run.starts[0])
        if not (finer and main):
            return ""
        flags = []
        if len(finer.x) > len(layout.x):
            flags.append(f"--x-knots {len(finer.x)}")
        if finer.q_count > layout.q_count:
            flags.append(f"--q-knots {finer.q_count}")
        if digits > self._digits:
            flags.append(f"--digits {digits}")
        return " ".join(flags)
