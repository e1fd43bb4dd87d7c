"""The coupling of a member, after its own header."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import pi

import numpy as np

from lhagen.arrays import RealArray
from lhagen.checks.findings import ERROR, NOTE, WARNING, Observation
from lhagen.checks.member import Member
from lhagen.checks.views import Curve
from lhagen.errors import LhagenError
from lhagen.grids import interpolation
from lhagen.grids.metadata import Metadata
from lhagen.grids.region import Region
from lhagen.qcd.coupling import running
from lhagen.qcd.coupling.forms import LOOP_NAMES, Coupling, LambdaCoupling, RunningCoupling, SeriesCoupling
from lhagen.qcd.coupling.table import TableCoupling
from lhagen.qcd.scheme import Scale, Scheme
from lhagen.starts import stated_coupling
from lhagen.starts.contradictions import NEAR

MZ_WARNING, MZ_ERROR = 5e-4, 3e-3
RUNNING_WARNING, RUNNING_ERROR = 5e-3, 2e-2
TOP_MASS = 173.0  # GeV, where none is stated
JUMP = 3e-4  # a smaller one, such as top's, is not worth a warning


def check(metadata: Metadata, member: Member, judged: Region, errors_only: bool = False) -> Iterator[Observation]:
    """With `errors_only` it warns of nothing, and may leave out what could not be an error, which is quicker."""
    scheme, order, q_range = member.scheme, member.order or 0, (float(member.grid.q[0]), float(member.grid.q[-1]))
    assert scheme is not None
    try:
        coupling = stated_coupling.coupling(metadata, scheme, order, tell=not errors_only)
        assert coupling is not None
        if isinstance(coupling, TableCoupling):
            if _holds_squares(coupling, metadata, q_range):
                yield Observation("coupling-q-squared", ERROR, "AlphaS_Qs holds Q squared. It must hold Q, in GeV.")
                return
            loops = stated_coupling.stated_loops(metadata, order)
            yield from _coverage(coupling, q_range)
            yield from _running(_readings(coupling, metadata), loops, judged, enough=RUNNING_ERROR * errors_only)
            if not errors_only:
                yield from _jumps(coupling, loops, q_range)
        coupling.alphas(coupling.scheme.above(q_range[0]))
        yield from _at_z_mass(coupling, metadata)
    except LhagenError as error:
        yield Observation("coupling-table", ERROR, str(error), fault="unusable")


def _as_stored(table: TableCoupling) -> tuple[RealArray, RealArray]:
    return np.maximum.accumulate(table.qs), np.array(table.values)


def _holds_squares(table: TableCoupling, metadata: Metadata, q_range: tuple[float, float]) -> bool:
    qs, values = _as_stored(table)
    mz, stated = stated_coupling.z_mass(metadata), metadata.number("AlphaS_MZ")
    if not stated:
        return np.allclose(qs[[0, -1]], np.square(q_range), rtol=0.01)
    plain, squared = np.abs(interpolation.alphas(qs, values, np.array([mz, mz**2])) / stated - 1)
    return bool(squared < MZ_ERROR and plain > 0.05)


def _jumps(table: TableCoupling, loops: int, q_range: tuple[float, float]) -> Iterator[Observation]:
    """A table can hold the coupling's jump at a threshold only by giving that scale twice, with two values."""
    qs, values = _as_stored(table)
    low, high = max(qs[0], q_range[0]) * (1 + NEAR), min(qs[-1], q_range[1]) * (1 - NEAR)
    missing = {}
    for nf, q in enumerate(table.scheme.thresholds, table.scheme.lightest):
        if low < q < high and loops == table.loops:
            a = table.alphas(Scale(q, nf)) / (4 * pi)
            due = abs(table.stepped(a, nf, upward=True) / a - 1)
            near = values[np.abs(qs / q - 1) < NEAR]
            if due > JUMP and (len(near) < 2 or np.ptp(near) / near[0] < due / 3):
                missing[q] = due
    if missing:
        q, jump = max(missing.items(), key=lambda item: item[1])
        message = (
            f"The coupling's table has no jump at Q = {' and '.join(f'{one:g}' for one in missing)} GeV, though a "
            f"{LOOP_NAMES[loops]} coupling jumps at such a threshold, at {q:g} GeV by {jump:.2%}. Next to it, LHAPDF's "
            "value is off by about as much. Give each threshold twice, with the value on either side."
        )
        yield Observation("coupling-jump", WARNING, message, q=q, value=jump, size=jump)


def _coverage(coupling: TableCoupling, q_range: tuple[float, float]) -> Iterator[Observation]:
    qs, values = _as_stored(coupling)
    for q, knot in zip(q_range, qs[[0, -1]], strict=True):
        if not qs[0] * (1 - 1e-4) <= q <= qs[-1] * (1 + 1e-4):
            gets = float(interpolation.alphas(qs, values, np.array([q]))[0])
            off = abs(gets / coupling.alphas(coupling.scheme.above(q)) - 1)
            message = (
                f"The coupling's table ends at Q = {knot:g} GeV, but the grid reaches {q:g}. There LHAPDF's value is "
                f"{off:.2%} off the running, and NeoPDF gives 0."
            )
            yield Observation("coupling-coverage", ERROR if off > RUNNING_ERROR else WARNING, message, q=q, value=off)


def _at_z_mass(coupling: Coupling, metadata: Metadata) -> Iterator[Observation]:
    stated = metadata.positive("AlphaS_MZ")
    mz = stated_coupling.z_mass(metadata)
    value = coupling.alphas(coupling.scheme.below(mz))
    if stated and (off := abs(value / stated - 1)) > MZ_WARNING:
        own = {entry.key.lower() for entry in metadata.entries}
        inherited = "alphas_vals" in own and "alphas_mz" not in own
        message = f"AlphaS_MZ is {stated:.6g}, but the coupling itself is {value:.6g} at M_Z."
        message += " The member has its own table and no AlphaS_MZ of its own." * inherited
        severity = ERROR if off > MZ_ERROR and not inherited else WARNING
        yield Observation("coupling-mz", severity, message, q=mz, value=value, size=off)


def _readings(table: TableCoupling, metadata: Metadata) -> list[TableCoupling]:
    """The table with its stated flavours, and with top the other way: sets often run it otherwise than they say."""
    scheme, top = table.scheme, stated_coupling.threshold(metadata, 6) or TOP_MASS
    if scheme.heaviest == 6 > scheme.lightest:
        return [table, replace(table, scheme=scheme.part(scheme.lightest, 5))]
    if scheme.thresholds and scheme.heaviest == 5 and scheme.thresholds[-1] < top < table.qs[-1]:
        masses = (*scheme.masses, top) if scheme.masses else ()
        return [table, replace(table, scheme=replace(scheme, thresholds=(*scheme.thresholds, top), masses=masses))]
    return [table]


@dataclass(frozen=True)
class _Comparison:
    """How far a table is from a solution, at each of its knots `q`."""

    table: TableCoupling
    name: str
    q: RealArray
    off: RealArray


def _comparisons(readings: list[TableCoupling], loops: int) -> Iterator[_Comparison]:
    for table in readings:
        q, nf, values = _knots(table)
        for name, other in _solutions(table, loops):
            yield _Comparison(table, name, q, np.abs(_values(other, q, nf) / values - 1))


def _running(readings: list[TableCoupling], loops: int, judged: Region, enough: float) -> Iterator[Observation]:
    """Published couplings solve the renormalisation group exactly or by one of two expansions; any will do.

    The search ends with a solution that is within `enough`.
    """
    stated = readings[0]
    tried: list[_Comparison] = []
    for one in _comparisons(readings, loops):
        if one.table is not stated and min(other.off.max() for other in tried) <= RUNNING_WARNING:
            break
        tried.append(one)
        if one.off.max() < enough:
            break
    best = min(tried, key=lambda one: one.off.max() * (1 if one.table is stated else 1.5))
    inside = min(float(one.off[judged.has_q(one.q)].max(initial=0)) for one in tried)
    off, where = float(best.off.max()), float(best.q[best.off.argmax()])
    severity = ERROR if inside > RUNNING_ERROR else WARNING if off > RUNNING_WARNING else NOTE
    if severity == NOTE:
        message = f"The coupling follows {best.name} to {off:.1e}."
    else:
        message = (
            f"The coupling does not run at its stated order: at Q = {where:.5g} GeV it is {off:.2%} off the nearest "
            f"solution, {best.name}."
        )
        message += f" It runs like a {LOOP_NAMES[stated.loops]} one." * (stated.loops != loops)
    if best.table is not stated:
        flavours = best.table.scheme.heaviest
        message += f" At the highest Q it runs with {flavours} flavours, though {stated.scheme.heaviest} are stated."
    yield Observation("coupling-running", severity, message, q=where, value=off, size=off)


def _knots(table: TableCoupling) -> tuple[RealArray, RealArray, RealArray]:
    q = np.concatenate([np.exp(t / 2) for t, _ in table.knots.values()])
    nf = np.concatenate([np.full(len(t), nf) for nf, (t, _) in table.knots.items()])
    order = np.lexsort((q, nf))
    return q[order], nf[order], 4 * pi * np.concatenate([a for _, a in table.knots.values()])[order]


def _values(coupling: Coupling, q: RealArray, nf: RealArray) -> RealArray:
    """As `coupling.at`, with a value far off where that meets the Landau pole."""
    try:
        return coupling.at(q, nf)
    except LhagenError:
        half = len(q) // 2
        return (
            np.append(_values(coupling, q[:half], nf[:half]), _values(coupling, q[half:], nf[half:]))
            if half
            else 10 + 0 * q
        )


def _solutions(table: TableCoupling, loops: int) -> Iterator[tuple[str, Coupling]]:
    """Each solution through the knot nearest M_Z, with its name."""
    q, nf, values = _knots(table)
    at, scheme = int(np.abs(np.log(q / stated_coupling.MZ)).argmin()), table.scheme
    start = Scale(float(q[at]), int(nf[at]))
    exact = RunningCoupling(float(values[at]), start, loops, scheme)
    yield f"{LOOP_NAMES[loops]} running", exact
    if loops == 1:
        return
    yield f"the {LOOP_NAMES[loops]} series from M_Z", SeriesCoupling(float(values[at]), start, loops, scheme)
    lambdas = {start.nf: _lambda(values[at] / (4 * pi), start.q, start.nf, loops)}
    downward = [(here, here - 1) for here in range(start.nf, scheme.lightest, -1)]
    upward = [(here, here + 1) for here in range(start.nf, scheme.heaviest)]
    for here, there in downward + upward:
        threshold = scheme.threshold(max(here, there))
        a = float(running.expanded(2 * np.log(np.array(threshold / lambdas[here])), here, loops))
        lambdas[there] = _lambda(exact.stepped(a, min(here, there), there > here), threshold, there, loops)
    expanded = LambdaCoupling(tuple(lambdas[n] for n in sorted(lambdas)), loops, scheme)
    yield f"the expanded {LOOP_NAMES[loops]} formula", expanded


def _lambda(a: float, q: float, nf: int, loops: int) -> float:
    """The Λ for which the expanded formula gives a at q."""
    logs = np.geomspace(200, 0.8, 20000)
    return q * float(np.exp(-np.interp(np.nan_to_num(a), running.expanded(logs, nf, loops), logs) / 2))


def curves(metadata: Metadata, scheme: Scheme, order: int, q_range: tuple[float, float]) -> list[Curve]:
    """The set's coupling, and for a table the solutions that it is held against."""
    coupling = stated_coupling.coupling(metadata, scheme, order)
    if isinstance(coupling, TableCoupling):
        q, nf, values = _knots(coupling)
        others = _solutions(coupling, stated_coupling.stated_loops(metadata, order))
        return [Curve("the set", q, values)] + [Curve(name, q, _values(one, q, nf)) for name, one in others]
    q = np.geomspace(*q_range, 200)
    return [Curve("the set", q, _values(coupling, q, np.full(len(q), 3)))] if coupling else []
