"""The coupling of a member, after its own header."""

from collections.abc import Iterator
from math import pi

import numpy as np

from lhagen.arrays import RealArray
from lhagen.checks.findings import ERROR, NOTE, WARNING, Observation
from lhagen.checks.readers import L, fault
from lhagen.checks.views import Curve
from lhagen.errors import LhagenError
from lhagen.grids import interpolation
from lhagen.grids.metadata import Metadata
from lhagen.qcd.coupling import running
from lhagen.qcd.coupling.forms import LOOP_NAMES, Coupling, LambdaCoupling, RunningCoupling, SeriesCoupling
from lhagen.qcd.coupling.table import TableCoupling
from lhagen.qcd.scheme import Scale, Scheme
from lhagen.starts import stated_coupling

MZ_WARNING, MZ_ERROR = 5e-4, 3e-3
RUNNING_WARNING, RUNNING_ERROR = 5e-3, 2e-2


def check(metadata: Metadata, scheme: Scheme, order: int, q_range: tuple[float, float]) -> Iterator[Observation]:
    try:
        coupling = stated_coupling.coupling(metadata, scheme, order)
        assert coupling is not None
        if isinstance(coupling, TableCoupling):
            loops = stated_coupling.stated_loops(metadata, order)
            yield from _table(coupling, metadata, q_range)
            yield from _running(coupling, loops)
        coupling.alphas(scheme.above(q_range[0]))
        yield from _at_z_mass(coupling, metadata)
    except LhagenError as error:
        yield Observation("coupling-table", ERROR, str(error), fault="unusable")


def _table(coupling: TableCoupling, metadata: Metadata, q_range: tuple[float, float]) -> Iterator[Observation]:
    qs, values = np.maximum.accumulate(coupling.qs), np.array(coupling.values)
    pieces = np.diff([0, *(np.flatnonzero(np.diff(qs) == 0) + 1), len(qs)])
    if pieces.min() < 3:
        yield Observation.of(fault("AlphaS_Qs", "has a piece with fewer than 3 knots between repeated scales", (L,)))
    mz, stated = stated_coupling.z_mass(metadata), metadata.number("AlphaS_MZ")
    if stated:
        plain, squared = np.abs(interpolation.alphas(qs, values, np.array([mz, mz**2])) / stated - 1)
        is_squared = squared < MZ_ERROR and plain > 0.05
    else:
        is_squared = np.allclose(qs[[0, -1]], np.square(q_range), rtol=0.01)
    if is_squared:
        yield Observation("coupling-q-squared", ERROR, "AlphaS_Qs holds Q squared. It must hold Q, in GeV.")
        return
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


def _running(table: TableCoupling, loops: int) -> Iterator[Observation]:
    """Published couplings solve the renormalisation group exactly or by one of two expansions; any will do."""
    q, nf, values = _knots(table)
    offs = {name: np.abs(_values(other, q, nf) / values - 1) for name, other in _solutions(table, loops).items()}
    name = min(offs, key=lambda one: offs[one].max())
    off, where = float(offs[name].max()), float(q[offs[name].argmax()])
    severity = ERROR if off > RUNNING_ERROR else WARNING if off > RUNNING_WARNING else NOTE
    if severity == NOTE:
        message = f"The coupling follows {name} to {off:.1e}."
    else:
        message = f"The coupling is {off:.2%} off {name}, its stated order, at Q = {where:.5g} GeV."
        message += f" It runs like a {LOOP_NAMES[table.loops]} one." * (table.loops != loops)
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


def _solutions(table: TableCoupling, loops: int) -> dict[str, Coupling]:
    """Each solution through the knot nearest M_Z."""
    q, nf, values = _knots(table)
    at, scheme = int(np.abs(np.log(q / stated_coupling.MZ)).argmin()), table.scheme
    start = Scale(float(q[at]), int(nf[at]))
    solutions: dict[str, Coupling] = {
        f"{LOOP_NAMES[loops]} running": RunningCoupling(float(values[at]), start, loops, scheme)
    }
    if loops > 1:
        solutions[f"the {LOOP_NAMES[loops]} series from M_Z"] = SeriesCoupling(float(values[at]), start, loops, scheme)
        lambdas = {start.nf: _lambda(values[at] / (4 * pi), start.q, start.nf, loops)}
        for here, there in [(n, n - 1) for n in range(start.nf, scheme.lightest, -1)] + [
            (n, n + 1) for n in range(start.nf, scheme.heaviest)
        ]:
            mass = scheme.threshold(max(here, there))
            a = float(running.expanded(2 * np.log(np.array(mass / lambdas[here])), here, loops))
            a = (running.step_up if there > here else running.step_down)(a, min(here, there), loops)
            lambdas[there] = _lambda(a, mass, there, loops)
        expanded = LambdaCoupling(tuple(lambdas[n] for n in sorted(lambdas)), loops, scheme)
        solutions[f"the expanded {LOOP_NAMES[loops]} formula"] = expanded
    return solutions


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
        return [Curve("the set", q, values)] + [Curve(name, q, _values(one, q, nf)) for name, one in others.items()]
    q = np.geomspace(*q_range, 200)
    return [Curve("the set", q, _values(coupling, q, np.full(len(q), 3)))] if coupling else []
