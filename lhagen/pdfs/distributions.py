"""The distributions of one member: read from a table, evolved on demand, or asked of another object."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from lhagen import blas, limits
from lhagen.arrays import RealArray
from lhagen.evolution.evolver import Evolver
from lhagen.evolution.initial import Extent, InitialCondition
from lhagen.evolution.reuse import Operators
from lhagen.grids import interpolation
from lhagen.grids.cubics import CouplingInterpolator, PointInterpolator
from lhagen.grids.metadata import QUARKS, Metadata
from lhagen.grids.subgrid import Grid
from lhagen.inputs.options import Options
from lhagen.inputs.source import EvolvedSource, PDFObject, Sampler, Source, StoredSet
from lhagen.pdfs.kinematics import checked_q, checked_x
from lhagen.qcd import flavours
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.scheme import NOISE, Scale, Scheme, same_scale
from lhagen.theory import stated_coupling
from lhagen.theory.build import known_scheme
from lhagen.theory.card import TheoryCard
from lhagen.theory.keys import stated_card, stated_order
from lhagen.theory.thresholds import Thresholds

Values = float | RealArray
_SCALES_AT_ONCE = 64
_POINTS_AT_ONCE = 8192  # so that the work stays in the processor's cache
_MESH_WASTE = 16  # points are taken from the mesh that they span, if it is at most so many times larger


class Distributions(ABC):
    """One member of a set. Values are x f and scales are in GeV; arguments broadcast, and scalars give a float."""

    name: str
    metadata: Metadata
    pids: tuple[int, ...] = PIDS

    def xfxQ(self, pid: Any, x: Any, q: Any) -> Values:
        """x f(x, Q) for a PDG id; 0 and 21 are the gluon, and an absent parton gives 0."""
        values = self.partons(x, q)
        ids = np.asarray(pid)
        chosen = np.where(ids == 0, 21, ids)[..., None] == np.array(self.pids)
        starts = np.arange(0, values.size, len(self.pids)).reshape(values.shape[:-1])  # of each point's values
        return _unwrapped(np.where(chosen.any(axis=-1), values.take(starts + chosen.argmax(axis=-1)), 0.0))

    def xf_at_point(self, pids: Sequence[Any], x: float, q: float) -> list[float] | None:
        """`xfxQ` of some partons at one point, if there is a quicker way to it."""
        return None

    def alphasQ(self, q: Any) -> Values:
        q = checked_q(q)
        return _unwrapped(self._alphas(q.ravel()).reshape(q.shape))

    def alphas_at_point(self, q: float) -> float | None:
        """`alphasQ` at one scale, if there is a quicker way to it."""
        return None

    def singlet(self, x: Any, q: Any) -> Values:
        """F_s = Σ x(q + q̄) over the active flavours."""
        return _unwrapped(flavours.singlet(self.partons(x, q)[..., : len(PIDS)], self._nf(q)))

    def f2_at_lo(self, x: Any, q: Any) -> Values:
        """Σ e_q² x(q + q̄) over the active flavours."""
        return _unwrapped(flavours.f2(self.partons(x, q)[..., : len(PIDS)], self._nf(q)))

    @property
    def order(self) -> int | None:
        return stated_order(self.metadata)

    @cached_property
    def card(self) -> TheoryCard:
        """Its theory, as far as that is known."""
        return stated_card(self.name, self.metadata)

    @cached_property
    def flavours(self) -> tuple[int, ...]:
        """The partons that it says it has, ascending."""
        return tuple(sorted(self.pids))

    @cached_property
    def covered_range(self) -> tuple[float, ...]:
        """The lowest and highest x, and the lowest and highest Q."""
        extent = self.extent
        return float(extent.x_min), 1.0, float(extent.q_min), float(extent.q_max)

    @cached_property
    def stated_range(self) -> tuple[float, ...]:
        return self.covered_range

    def quark_mass(self, quark: int) -> float | None:
        return self.metadata.number(f"M{QUARKS[quark - 1]}")

    def quark_threshold(self, quark: int) -> float | None:
        return self.metadata.number(f"Threshold{QUARKS[quark - 1]}")

    @cached_property
    def scheme(self) -> Scheme:
        return known_scheme(self.card) or Scheme((), 6)

    def scale(self, q: float) -> Scale:
        """A threshold counts as its upper side, as in LHAPDF."""
        return self.scheme.above(q)

    def scales(self, q: RealArray) -> list[Scale]:
        """`scale` for many Q. It need only be asked near a threshold."""
        thresholds = np.array(self.scheme.thresholds)
        nf = self.scheme.lightest + np.searchsorted(thresholds, q)
        scales = list(map(Scale, q.tolist(), nf.tolist()))
        for place in np.flatnonzero(np.isclose(q[:, None], thresholds, rtol=2 * NOISE, atol=0).any(axis=1)):
            scales[place] = self.scale(float(q[place]))
        return scales

    def _nf(self, q: Any) -> RealArray:
        q = np.asarray(q, float)
        return np.array([scale.nf for scale in self.scales(q.ravel())], int).reshape(q.shape)

    def partons(self, x: Any, q: Any) -> RealArray:
        """Values [..., pid]. The last request is remembered, since callers go through the flavours one by one."""
        x, q = np.broadcast_arrays(checked_x(x), checked_q(q))
        key = x.shape, x.tobytes(), q.tobytes()
        last: tuple[object, RealArray] | None = getattr(self, "_last", None)
        if last is None or last[0] != key:
            values = self._at_points(x.ravel(), q.ravel()) if x.size else np.zeros(0)
            last = self._last = key, values.reshape(*x.shape, len(self.pids))
        return last[1]

    def _at_points(self, x: RealArray, q: RealArray) -> RealArray:
        values = np.empty((len(x), len(self.pids)))
        qs, iq = np.unique(q, return_inverse=True)
        for first in range(0, len(qs), _SCALES_AT_ONCE):
            mine = (iq >= first) & (iq < first + _SCALES_AT_ONCE)
            xs, ix = np.unique(x[mine], return_inverse=True)
            scales = [self.scale(value) for value in qs[first : first + _SCALES_AT_ONCE].tolist()]
            values[mine] = self.on_mesh(xs, scales)[ix, iq[mine] - first]
        return values

    @abstractmethod
    def on_mesh(self, x: RealArray, scales: Sequence[Scale]) -> RealArray:
        """Values [x, scale, pid] for ascending x."""

    def _alphas(self, q: RealArray) -> RealArray:
        return stated_coupling.as_lhapdf(self.metadata, self.name, q)

    @property
    @abstractmethod
    def extent(self) -> Extent: ...

    @abstractmethod
    def as_source(self) -> Source: ...


class StoredDistributions(Distributions):
    """A table, interpolated and extrapolated as LHAPDF does."""

    def __init__(self, source: StoredSet, member: int, grid: Grid) -> None:
        self.source, self._member, self.grid = source, member, grid
        self.name, self.metadata = source.name, grid.metadata
        self.pids = tuple(dict.fromkeys(PIDS + grid.pids))

    @cached_property
    def heaviest_stored(self) -> int:
        return Thresholds(self.grid).heaviest

    @cached_property
    def card(self) -> TheoryCard:
        return stated_card(self.name, self.metadata, self.heaviest_stored)

    def xfxQ(self, pid: Any, x: Any, q: Any) -> Values:
        x, q = np.broadcast_arrays(checked_x(x), checked_q(q))
        if np.ndim(pid) or x.size < _POINTS_AT_ONCE // 8:
            return super().xfxQ(pid, x, q)
        pids = (int(pid) or 21,)  # of many points, only the parton that is asked for is worth interpolating
        return _interpolated(self.grid, pids, x.ravel(), q.ravel()).reshape(x.shape)

    @cached_property
    def xf_at_point(self) -> Callable[[Sequence[Any], float, float], list[float] | None]:  # type: ignore[override]
        return PointInterpolator(self.grid).xf

    @cached_property
    def alphas_at_point(self) -> Callable[[float], float | None]:  # type: ignore[override]
        if stated_coupling.coupling_type(self.grid.metadata) != "ipol":
            return super().alphas_at_point
        qs, values = map(np.array, stated_coupling.table(self.grid.metadata))
        return CouplingInterpolator(np.maximum.accumulate(qs), values).alphas

    @cached_property
    def flavours(self) -> tuple[int, ...]:
        stated = self.grid.metadata.numbers("Flavors") or self.grid.pids
        return tuple(sorted({int(pid) or 21 for pid in stated}))

    @cached_property
    def covered_range(self) -> tuple[float, ...]:
        return self.grid.covered_range

    @cached_property
    def stated_range(self) -> tuple[float, ...]:
        """By the keys, with LHAPDF's values for those that are missing."""
        unstated = {"XMin": sys.float_info.epsilon, "XMax": 1.0, "QMin": 0.0, "QMax": sys.float_info.max}
        return tuple(self.grid.metadata.number(key) or value for key, value in unstated.items())

    def _at_points(self, x: RealArray, q: RealArray) -> RealArray:
        return _interpolated(self.grid, self.pids, x, q)

    def on_mesh(self, x: RealArray, scales: Sequence[Scale]) -> RealArray:
        points = np.broadcast_arrays(x[:, None], np.array([scale.q for scale in scales]))
        return self._at_points(*(axis.ravel() for axis in points)).reshape(len(x), len(scales), -1)

    @property
    def extent(self) -> Extent:
        q = self.grid.q
        return Extent(self.grid.x_min, float(q[0]), float(q[-1]), self.grid.subgrids[0].x, q)

    def as_source(self) -> Source:
        return replace(self.source, member=self._member)


class ObjectDistributions(Distributions):
    """Another program's object with xfxQ."""

    def __init__(self, source: PDFObject) -> None:
        self.source, self.name, self.metadata = source, source.name, source.info
        self.pids = tuple(dict.fromkeys(PIDS + source.pids))

    def on_mesh(self, x: RealArray, scales: Sequence[Scale]) -> RealArray:
        return np.stack([self.source.sample(x, scale, self.pids) for scale in scales], axis=1)

    @property
    def extent(self) -> Extent:
        stated = self.metadata
        return Extent(stated.number("XMin") or 1e-5, stated.number("QMin") or 2.0, stated.number("QMax") or 1e3)

    def as_source(self) -> Source:
        return self.source


class EvolvedDistributions(Distributions):
    """The solution itself, evolved straight to the points asked for."""

    def __init__(
        self, start: InitialCondition, options: Options, extent: Extent, operators: Operators | None = None
    ) -> None:
        """The members of a set share their `operators`."""
        self.start, self._options, self._range = start, options, extent
        self._operators = operators or Operators()
        self.name, self.metadata, self.card, self.pids = start.name, start.metadata, start.card, start.theory.pids

    @property
    def order(self) -> int:
        return self.start.theory.order

    def contributions(self, x: Any, q: Any) -> dict[str, dict[str, Values]]:
        """The parts of F_s and G that come from the starting quarks and from the starting gluon.

        The result is {"singlet": {"quarks": …, "gluon": …}, "gluon": {"quarks": …, "gluon": …}}.
        """
        whole = self.start.reaching(float(checked_x(x).min()))
        result: dict[str, dict[str, Values]] = {"singlet": {}, "gluon": {}}
        is_gluon = np.array(self.pids) == 21
        for origin, kept in (("quarks", ~is_gluon), ("gluon", is_gluon)):
            first, *restarts = (replace(own, xf=own.xf * kept, resample=None, function=None) for own in whole.slices)
            part = replace(whole, slice=first, restarts=tuple(restarts))
            member = EvolvedDistributions(part, self._options, self._range, self._operators)
            result["singlet"][origin], result["gluon"][origin] = member.singlet(x, q), member.xfxQ(21, x, q)
        return result

    def quark_mass(self, quark: int) -> float | None:
        is_active = self.scheme.lightest < quark <= self.scheme.heaviest
        return self.scheme.mass(quark) if is_active else super().quark_mass(quark)

    def quark_threshold(self, quark: int) -> float | None:
        is_active = self.scheme.lightest < quark <= self.scheme.heaviest
        return self.scheme.threshold(quark) if is_active else super().quark_threshold(quark)

    def scale(self, q: float) -> Scale:
        """Q₀ is the side that the evolution starts from."""
        q, start = self.scheme.snap(q), self.start.slice.scale
        return Scale(q, self.scheme.nearest_nf(start)) if same_scale(q, start.q) else self.scheme.above(q)

    def on_mesh(self, x: RealArray, scales: Sequence[Scale]) -> RealArray:
        with blas.one_thread:
            start = self._start_for(x, scales)
            if self._needs_evolver:
                return next(Evolver([start], x, scales, options=self._options).apply([start], self.pids))
            return next(self._operators.operator(start, x, scales).apply([start.slice]))

    @property
    def _needs_evolver(self) -> bool:
        """Whether it takes more than one of the shared operators."""
        return self._options.method == "paper" or self.start.has_conventions

    def _at_points(self, x: RealArray, q: RealArray) -> RealArray:
        if self._needs_evolver:
            return super()._at_points(x, q)
        (xs, ix), (qs, iq) = np.unique(x, return_inverse=True), np.unique(q, return_inverse=True)
        scales = self.scales(qs)
        if len(xs) * len(qs) <= _MESH_WASTE * len(x) and len(qs) <= limits.Q_KNOTS:
            return self.on_mesh(xs, scales)[ix, iq]
        with blas.one_thread:
            start = self._start_for(xs, scales)
            return self._operators.operator(start, xs, scales).at_points(start.slice, ix, iq)

    def _start_for(self, x: RealArray, scales: Sequence[Scale]) -> InitialCondition:
        self.start.theory.alphas(min(scales))  # refuses the Landau pole by the scale asked for
        return self.start.reaching(float(x[0]))

    def _alphas(self, q: RealArray) -> RealArray:
        return self.start.theory.coupling.at(q, self._nf(q))

    @property
    def extent(self) -> Extent:
        return self._range

    def as_source(self) -> Source:
        start = self.start
        known = {"QMin": start.slice.scale.q, "QMax": self._range.q_max}
        known |= {} if start.slice.resample else {"XMin": start.slice.x_min}
        credit = {key: start.metadata.text(key) for key in ("Authors", "Reference", "Particle")}
        stated = Metadata.of(known | credit, start.name)

        def sampler(member: Distributions) -> Sampler:
            def sample(x: RealArray, scale: Scale, pids: Sequence[int] = PIDS) -> RealArray:
                values = member.on_mesh(x, [Scale(scale.q, self.scheme.nearest_nf(scale))])[:, 0]
                return values @ np.equal.outer(member.pids, pids)

            return sample

        fast = EvolvedDistributions(start, replace(self._options, method=None), self._range)
        return EvolvedSource(
            name=self.name,
            pids=self.pids,
            sample=sampler(fast),
            sample_exactly=sampler(self),
            keys=stated,
            theory=start.card,
            given_quarks=start.theory.given_quarks,
        )


def _interpolated(grid: Grid, pids: Sequence[int], x: RealArray, q: RealArray) -> RealArray:
    values = np.empty((len(x), len(pids)))
    for first in range(0, len(x), _POINTS_AT_ONCE):
        some = slice(first, first + _POINTS_AT_ONCE)
        values[some] = interpolation.xf(grid, pids, x[some], q[some])
    return values


def _unwrapped(values: RealArray) -> Values:
    return float(values) if values.ndim == 0 else values
