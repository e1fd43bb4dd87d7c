"""The coupling of a member, after its own header."""

from collections.abc import Iterator
from dataclasses import replace
from math import pi

import numpy as np

from lhagen.arrays import RealArray
from lhagen.checks.member import CheckedMember
from lhagen.criteria import Criteria, severity
from lhagen.errors import LhagenError
from lhagen.findings import ERROR, NOTE, WARNING, Finding
from lhagen.grids import interpolation
from lhagen.grids.metadata import Metadata
from lhagen.grids.region import Region
from lhagen.inference.conventions import USUAL_MASSES
from lhagen.qcd.coupling.forms import Coupling, LambdaCoupling, RunningCoupling, SeriesCoupling
from lhagen.qcd.coupling.table import TableCoupling
from lhagen.qcd.scheme import Scale
from lhagen.theory import stated_coupling
from lhagen.theory.build import MZ
from lhagen.theory.card import EXACT, EXPANDED, SERIES, TheoryCard
from lhagen.theory.thresholds import ON, beside


def check(metadata: Metadata, card: TheoryCard, member: CheckedMember, errors_only: bool) -> Iterator[Finding]:
    """With `errors_only` it may leave out what could not be an error, which is quicker."""
    order, q_range = member.order or 0, (float(member.grid.q[0]), float(member.grid.q[-1]))
    try:
        coupling = stated_coupling.coupling(metadata, card, order)
        assert coupling is not None
        if isinstance(coupling, TableCoupling):
            if _holds_squares(coupling, metadata, q_range):
                yield Finding.of("coupling-q-squared/table", ERROR)
                return
            loops = stated_coupling.stated_loops(metadata, order)
            yield from _coverage(coupling, q_range)
            yield _running(_readings(coupling, card), loops, member.criteria.region, errors_only)
            yield from () if errors_only else _jumps(coupling, loops, q_range)
        coupling.alphas(coupling.scheme.above(q_range[0]))
        yield from _at_z_mass(coupling, metadata)
    except LhagenError as error:
        yield Finding.of("coupling-table/unusable", ERROR, reason=str(error))


def solutions(table: TableCoupling, loops: int) -> Iterator[tuple[str, RealArray, RealArray]]:
    """Each form of the running through the knot nearest M_Z: its name, the table's scales and its α_s there."""
    q, nf, values = knots(table)
    at = int(np.abs(np.log(q / MZ)).argmin())
    through = float(values[at]), Scale(float(q[at]), int(nf[at])), loops, table.scheme
    yield EXACT, q, _values(RunningCoupling(*through), q, nf)
    if loops > 1:
        yield SERIES, q, _values(SeriesCoupling(*through), q, nf)
        yield EXPANDED, q, _values(LambdaCoupling.through(*through), q, nf)


def knots(table: TableCoupling) -> tuple[RealArray, RealArray, RealArray]:
    """Q, the number of flavours and α_s."""
    q = np.concatenate([np.exp(t / 2) for t, _ in table.knots.values()])
    nf = np.concatenate([np.full(len(t), nf) for nf, (t, _) in table.knots.items()])
    order = np.lexsort((q, nf))
    return q[order], nf[order], 4 * pi * np.concatenate([a for _, a in table.knots.values()])[order]


def _as_stored(table: TableCoupling) -> tuple[RealArray, RealArray]:
    return np.maximum.accumulate(table.qs), np.array(table.values)


def _holds_squares(table: TableCoupling, metadata: Metadata, q_range: tuple[float, float]) -> bool:
    qs, values = _as_stored(table)
    mz, stated = stated_coupling.z_mass(metadata), metadata.number("AlphaS_MZ")
    if not stated:
        return np.allclose(qs[[0, -1]], np.square(q_range), rtol=0.01)
    plain, squared = np.abs(interpolation.alphas(qs, values, np.array([mz, mz**2])) / stated - 1)
    return bool(squared < Criteria.coupling_at_mz[1] and plain > 0.05)


def _jumps(table: TableCoupling, loops: int, q_range: tuple[float, float]) -> Iterator[Finding]:
    """A table can hold the coupling's jump at a threshold only by giving that scale twice, with two values."""
    qs, values = _as_stored(table)
    low, high = max(qs[0], q_range[0]) * (1 + ON), min(qs[-1], q_range[1]) * (1 - ON)
    missing = {}
    for nf, q in enumerate(table.scheme.thresholds, table.scheme.lightest):
        if low < q < high and loops == table.loops:
            a, near = table.alphas(Scale(q, nf)) / (4 * pi), values[beside(qs, [q], ON)]
            due = abs(table.stepped(a, nf, upward=True) / a - 1)
            if due > Criteria.coupling_jump and (len(near) < 2 or np.ptp(near) / near[0] < due / 3):
                missing[q] = due
    if missing:
        q, jump = max(missing.items(), key=lambda item: item[1])
        yield Finding.of(
            "coupling-jump/missing", WARNING, q=q, value=jump, size=jump, scales=list(missing), loops=loops
        )


def _coverage(coupling: TableCoupling, q_range: tuple[float, float]) -> Iterator[Finding]:
    qs, values = _as_stored(coupling)
    for q, knot in zip(q_range, qs[[0, -1]].tolist(), strict=True):
        if not qs[0] * (1 - 1e-4) <= q <= qs[-1] * (1 + 1e-4):
            gets = float(interpolation.alphas(qs, values, np.array([q]))[0])
            relative = gets / coupling.alphas(coupling.scheme.above(q)) - 1
            level = ERROR if abs(relative) > Criteria.coupling_running[1] else WARNING
            yield Finding.of("coupling-coverage/short", level, q=q, value=abs(relative), relative=relative, knot=knot)


def _at_z_mass(coupling: Coupling, metadata: Metadata) -> Iterator[Finding]:
    stated, mz = metadata.positive("AlphaS_MZ"), stated_coupling.z_mass(metadata)
    value = coupling.below(mz)
    if stated and (off := abs(value / stated - 1)) > Criteria.coupling_at_mz[0]:
        own = {entry.key.lower() for entry in metadata.entries}
        is_inherited = "alphas_vals" in own and "alphas_mz" not in own
        level = WARNING if is_inherited else severity(off, Criteria.coupling_at_mz)
        facts = {"stated": stated, "is_inherited": is_inherited, "relative": value / stated - 1}
        yield Finding.of("coupling-mz/differs", level, q=mz, value=value, size=off, **facts)


def _readings(table: TableCoupling, card: TheoryCard) -> Iterator[TableCoupling]:
    """The table as stated, then with top the other way, then with MS-bar masses: sets often do not say."""
    scheme, top = table.scheme, card.threshold(6) or USUAL_MASSES[6]
    yield table
    if scheme.heaviest == 6 > scheme.lightest:
        yield replace(table, scheme=scheme.part(scheme.lightest, 5))
    elif scheme.thresholds and scheme.heaviest == 5 and scheme.thresholds[-1] < top < table.qs[-1]:
        yield replace(table, scheme=scheme.extended(top))
    if table.loops == 3 and not scheme.msbar:
        yield replace(table, scheme=replace(scheme, msbar=True))


def _running(readings: Iterator[TableCoupling], loops: int, judged: Region, errors_only: bool) -> Finding:
    """Published couplings solve the renormalisation group exactly or by one of two expansions; any will do."""
    (slight, gross), stated = Criteria.coupling_running, next(readings)
    tried: list[tuple[TableCoupling, str, RealArray, RealArray]] = []
    for table in (stated, *readings):
        if any(np.abs(relative).max() <= (gross if errors_only else slight) for *_, relative in tried):
            break
        for form, q, values in solutions(table, loops):
            tried.append((table, form, q, knots(table)[2] / values - 1))
            if errors_only and np.abs(tried[-1][-1]).max() < gross:
                break
    table, form, q, relative = min(tried, key=lambda own: np.abs(own[-1]).max() * (1 if own[0] is stated else 1.5))
    inside = min(float(np.abs(own[judged.has_q(scales)]).max(initial=0)) for *_, scales, own in tried)
    at = int(np.abs(relative).argmax())
    off = abs(float(relative[at]))
    level = ERROR if inside > gross else WARNING if off > slight else NOTE
    facts: dict[str, object] = {"form": (form, loops), "own_loops": stated.loops if stated.loops != loops else None}
    facts |= {"nf": table.scheme.heaviest if table.scheme.heaviest != stated.scheme.heaviest else None}
    facts |= {"stated_nf": stated.scheme.heaviest, "is_msbar": table.scheme.msbar != stated.scheme.msbar}
    code = "coupling-running/sound" if level == NOTE else "coupling-running/off"
    return Finding.of(code, level, q=float(q[at]), value=off, size=off, relative=float(relative[at]), **facts)


def _values(coupling: Coupling, q: RealArray, nf: RealArray) -> RealArray:
    """With these numbers of flavours, and a value far off where the coupling meets its Landau pole."""
    try:
        return coupling.at(q, nf)
    except LhagenError:
        if half := len(q) // 2:
            return np.append(_values(coupling, q[:half], nf[:half]), _values(coupling, q[half:], nf[half:]))
        return np.full(len(q), 10.0)
