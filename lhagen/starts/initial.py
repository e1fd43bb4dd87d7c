"""Prepares the members of a source for evolution: each gets its theory and its starting slice."""

import threading
from dataclasses import dataclass, replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, warn
from lhagen.grids.metadata import KEYS
from lhagen.grids.subgrid import Grid
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.qcd.flavours import HEAVY, name_of
from lhagen.qcd.scheme import NOISE
from lhagen.qcd.theory import Theory
from lhagen.starts import contradictions, slices, sumrules
from lhagen.starts.slices import Slice
from lhagen.starts.stated_theory import StatedTheory, resolve

FORMULA_Q_MAX = 1e5
_NOT_THEORY = ("pdftype", "format", "setdesc", "note")


@dataclass(frozen=True)
class Extent:
    """The range that a member covers, with its knots if it has any."""

    x_min: float
    q_min: float
    q_max: float
    x: RealArray | None = None
    q: RealArray | None = None


@dataclass(frozen=True)
class InitialCondition:
    member: int
    statement: StatedTheory
    theory: Theory
    slice: Slice
    extent: Extent
    left_out: tuple[int, ...] = ()  # ids of columns that the theory does not evolve

    def reaching(self, x: float) -> "InitialCondition":
        return replace(self, slice=self.slice.reaching(x))

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for the members that one operator serves."""
        return self.theory, self.slice.scale, self.slice.degree, self.slice.v.tobytes()

    def carried(self) -> list[int]:
        """The heavy quarks that the slice holds below their thresholds."""
        size = np.abs(self.slice.xf).T @ np.exp(-self.slice.v)
        inactive = [quark for quark in HEAVY if quark > self.slice.scale.nf]
        return [quark for quark in inactive if size[np.abs(self.slice.pids) == quark].sum() > 1e-6 * size.sum()]


class StartMaker:
    """Makes the starts of one source under one set of options. Members that state the same share one theory."""

    def __init__(self, source: Source, options: Options, tell_contradictions: bool = False) -> None:
        self.source, self.options, self._tell = source, options, tell_contradictions
        self._theories: dict[object, tuple[StatedTheory, Theory]] = {}
        self._lock = threading.Lock()

    def theory(self, grid: Grid) -> tuple[StatedTheory, Theory]:
        header = [entry for entry in grid.metadata.entries if _bears_on_theory(entry.key.lower())]
        key = tuple((entry.key, repr(entry.value)) for entry in header), grid.q.tobytes(), grid.pids
        with self._lock:
            if key not in self._theories:
                statement = StatedTheory(self.source.name, grid.metadata, contradictions.heaviest_stored(grid))
                self._theories[key] = statement, resolve(statement, self.options)
                if self._tell:
                    self._tell_contradictions(grid, statement)
            return self._theories[key]

    def _tell_contradictions(self, grid: Grid, statement: StatedTheory) -> None:
        scheme, missing = statement.scheme(Options())
        if missing:
            scheme, _ = statement.scheme(self.options)
        for found in contradictions.contradictions(grid, scheme):
            warn(f"{grid.label}: {found.message}. lhagen follows the stated masses; --mc, --mb and --mt change them.")

    def start(self, member: int) -> InitialCondition:
        return self.from_grid(member, self.source.files.read(member)) if self.source.files else self._from_function()

    def from_grid(self, member: int, grid: Grid) -> InitialCondition:
        statement, theory = self.theory(grid)
        first = slices.from_grid(grid, theory.scheme, self.options.q0, self.options.q0_side, theory.pids)
        q = grid.q
        x = next(subgrid.x for subgrid in grid.subgrids if subgrid.q[-1] * (1 + NOISE) >= first.scale.q)
        extent = Extent(max(float(x[0]), grid.x_min), float(q[0]), float(q[-1]), x, q)
        return InitialCondition(member, statement, theory, first, extent, _left_out(grid.pids, theory))

    def _from_function(self) -> InitialCondition:
        source, options, stated = self.source, self.options, self.source.stated
        statement = StatedTheory(source.name, stated, theory=source.theory)
        low, high, x_min = stated.number("QMin"), stated.number("QMax"), stated.number("XMin")
        q0 = options.q0 or low
        theory = resolve(statement, options, () if q0 else ("q0",))
        assert q0 is not None
        if not source.theory and low and high and not low * (1 - NOISE) <= q0 <= high * (1 + NOISE):
            raise LhagenError(f"q0 = {q0:g} is outside {source.name}, which covers Q from {low:g} to {high:g} GeV.")
        # Another program's object gives the upper side of a threshold, as LHAPDF does; formulas are the lower side.
        side = options.q0_side or ("upper" if source.depends_on_q and not source.theory else "lower")
        scale = (theory.scheme.above if side == "upper" else theory.scheme.below)(theory.scheme.snap(q0))
        first = slices.from_function(source, scale, x_min or slices.FORMULA_X_MIN, bool(x_min), theory.pids)
        extent = Extent(x_min or slices.FORMULA_X_MIN, min(low or np.inf, scale.q), high or FORMULA_Q_MAX)
        return InitialCondition(0, statement, theory, first, extent, _left_out(source.pids, theory))


def _left_out(pids: tuple[int, ...], theory: Theory) -> tuple[int, ...]:
    return tuple(pid for pid in pids if pid not in theory.pids)


def _bears_on_theory(key: str) -> bool:
    return key in KEYS and key not in _NOT_THEORY


def tell_about(starts: list[InitialCondition]) -> None:
    """Warns of what evolution will leave out or carry along, and of sum rules that are off."""
    if left_out := sorted({pid for start in starts for pid in start.left_out}):
        warn(
            f"The source has columns for {', '.join(map(name_of, left_out))}. They are left out: lhagen evolves QCD "
            "alone, so the result lacks their momentum and differs from a set evolved with QED."
        )
    for quark in sorted({quark for start in starts for quark in start.carried()}):
        warn(f"The starting slice holds {HEAVY[quark]} below its threshold. It is carried unchanged while inactive.")
    first = starts[0].slice
    momentum = sumrules.momentum(*first.table)
    if abs(momentum.total - 1) > 0.02 + momentum.doubt:
        warn(f"The momentum sum rule of the starting slice gives {float(momentum.total):.4g}. It is evolved as it is.")
    valence = sumrules.valence(*first.table, first.pids)
    baryons = valence.total.sum()
    if min(abs(baryons - whole) for whole in (-3, 0, 3)) > 0.15 + valence.doubt.sum():
        warn(f"The valence sum rules of the starting slice give {baryons:.3g} quarks. It is evolved as it is.")
