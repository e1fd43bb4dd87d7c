"""One way in which a table may have been made. `validate` judges it, and `evolve` runs it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lhagen.evolution import heavy_inputs, slices
from lhagen.evolution.initial import Extent, InitialCondition
from lhagen.evolution.slices import Slice
from lhagen.grids.region import Region
from lhagen.qcd.flavours import HEAVY
from lhagen.qcd.scheme import NOISE, same_scale
from lhagen.qcd.theory import Theory
from lhagen.theory.build import scheme_of, theory_of
from lhagen.theory.card import TheoryCard
from lhagen.theory.thresholds import Thresholds, beside


@dataclass(frozen=True)
class Hypothesis:
    """The table's slice at `q0`, or else its first, evolved under a whole `card` with its conventions.

    If options have changed the theory, `stated` is the card under which that slice was made.
    """

    card: TheoryCard
    q0: float | None = None
    q0_side: str | None = None
    stated: TheoryCard | None = None

    @cached_property
    def theory(self) -> Theory:
        return theory_of(self.card)

    def starting_in(self, region: Region, table: Thresholds) -> "Hypothesis | None":
        """The same from the region's first knot, so that nothing below it counts. None if it has too few knots."""
        knot = table.first_clear(self.theory.scheme, region)
        return None if knot is None else replace(self, q0=float(table.q[knot]) if knot else None, q0_side=None)

    def initial_condition(self, table: Thresholds) -> InitialCondition:
        grid, stated, theory = table.grid, self.stated or self.card, self.theory
        scheme = table.scheme_of_values(scheme_of(stated), theory.scheme) if self.stated else theory.scheme
        first = slices.from_grid(table, scheme, self.q0, self.q0_side, theory.pids)
        x = next(subgrid.x for subgrid in grid.subgrids if subgrid.q[-1] * (1 + NOISE) >= first.scale.q)
        extent = Extent(max(float(x[0]), grid.x_min), float(table.q[0]), float(table.q[-1]), x, table.q)
        first = heavy_inputs.from_table(self._without_inactive(first), table, stated, theory)
        theory = heavy_inputs.given(theory, first)
        restarts = self._restarts(table, first) if self.card.by_stretch else ()
        if theory.origin and same_scale(theory.origin, first.scale.q) and not restarts:
            theory = replace(theory, origin=None)
        left_out = tuple(pid for pid in grid.pids if pid not in theory.pids)
        left_out = left_out and tuple(filter(grid.pids_at_ends().__contains__, left_out))
        first = first.snapped(theory.scheme)
        return InitialCondition(stated, self.card, theory, first, extent, 0, grid.metadata, left_out, restarts)

    def _without_inactive(self, first: Slice) -> Slice:
        if not self.card.ignores_inactive:
            return first
        is_inactive = np.isin(np.abs(first.pids), [quark for quark in HEAVY if quark > first.scale.nf])
        return replace(first, xf=np.where(is_inactive, 0.0, first.xf))

    def _restarts(self, table: Thresholds, first: Slice) -> tuple[Slice, ...]:
        """For each other number of flavours, the table's first slice that is clear of the thresholds."""
        scheme, scales = self.theory.scheme, {}
        for q in table.q[~beside(table.q, scheme.thresholds)][::-1].tolist():
            scales[scheme.below(q).nf] = q
        others = (
            slices.from_grid(table, scheme, q, None, first.pids) for nf, q in scales.items() if nf != first.scale.nf
        )
        return tuple(map(self._without_inactive, others))
