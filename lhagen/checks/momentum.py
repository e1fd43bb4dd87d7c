"""The momentum of all partons, the photon and leptons among them: it is 1, and evolution does not change it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.checks.findings import ERROR, NOTE, WARNING, Observation, digits, percent
from lhagen.checks.member import Member, Standard
from lhagen.checks.valence import Claim
from lhagen.grids.subgrid import Grid
from lhagen.qcd.scheme import NOISE
from lhagen.starts import sumrules
from lhagen.starts.contradictions import heaviest_stored
from lhagen.starts.sumrules import Integral

SUM_WARNING, SUM_ERROR = 0.01, 0.05
SUM_ABSURD = 1.0  # no edge effect makes a sum this far off, so it is an error outside the core too
DRIFT_WARNING = 5e-3
_MOST_RELAXED = 1.25  # of the sum in the "modified LO" fits, which have 1.10 to 1.17
_BOTTOM, _TOP, _LAMBDA = 4.0, 160.0, 0.2  # GeV, for a generous estimate of the momentum that top takes


def check(member: Member, standard: Standard) -> Iterator[Observation]:
    grid, particle = member.seen, Claim.of(member).particle
    momentum = Integral.joined([sumrules.momentum(part.x, part.xf) for part in grid.subgrids])
    if momentum.diverges[0]:
        yield _divergent(momentum[0], grid.x_min, float(grid.q[0]))
        return
    judged, unstored = standard.region.has_q(grid.q), _unstored_top(grid)
    drift = _drift(momentum, unstored, _beyond_last_knot(grid), grid.q, standard)
    if particle and particle.family in ("exchange", "pointlike"):
        message = f"The momentum sum rule does not hold for {particle.name}. At Q = {grid.q[0]:.5g} GeV the sum is"
        yield Observation("momentum", NOTE, f"{message} {momentum[0]:.4g}.", value=float(momentum.total[0]))
        if drift and particle.family == "exchange":  # a pointlike particle goes on splitting into partons
            yield drift
        return
    total = _sum(momentum, unstored, grid.q, judged if judged.any() else ~judged, standard)
    if total.severity == ERROR and _is_like_a_pomeron(member):
        message = f"{total.message} With no valence quarks it may be a pomeron or a photon, which have no such rule."
        total = replace(total, severity=ERROR if particle else WARNING, message=message)
    elif total.severity == ERROR and member.order == 0 and not drift and 1 < (total.value or 0) < _MOST_RELAXED:
        total = replace(total, message=f"{total.message} Some LO fits for event generators relax it on purpose.")
    starts_right = min(momentum[0].miss(1.0), momentum[int(judged.argmax())].miss(1.0)) <= SUM_WARNING
    if drift and starts_right and (drift.severity == ERROR or total.severity != ERROR):
        total = replace(total, severity=NOTE)  # the drift is its cause
    yield total
    if drift:
        yield drift


def _divergent(momentum: Integral, x_min: float, q: float) -> Observation:
    message = (
        f"The momentum sum rule diverges: at Q = {q:.5g} GeV, x f rises like 1/x or faster, and "
        f"x >= {digits(x_min, 2)} alone gives {momentum.stored:.4g}. Is f given where x f is meant?"
    )
    return Observation("momentum", ERROR, message, q=q, value=float(momentum.stored), fault="diverges")


def _sum(momentum: Integral, unstored: RealArray, q: RealArray, judged: RealArray, standard: Standard) -> Observation:
    off = np.maximum(momentum.least - 1, 1 - momentum.most - unstored)
    fails = (judged & (off > SUM_ERROR)) | ((off > SUM_ABSURD) & (not standard.q_is_chosen))
    at = int((off * fails if fails.any() else off).argmax())
    severity = ERROR if fails.any() else WARNING if off[at] > SUM_WARNING else NOTE
    total, tail = float(momentum.total[at]), float(momentum.tail[at])
    is_steady = len(q) > 1 and np.ptp(momentum.total) < SUM_WARNING / 2
    where = f"at Q = {digits(q[at], 5)} GeV"
    message = f"The momentum sum rule gives {digits(total, 5)}"
    if severity == NOTE:
        message += f" {where}, where it is furthest from 1."
    else:
        message += f", not 1, {where}" + (", and about the same at every Q." if is_steady else ".")
    if abs(tail) >= 1e-4:
        message += f" Of that, an estimated {digits(tail, 2)} lies below the smallest x."
    if severity != NOTE and off[judged].max() <= SUM_WARNING:
        message += f" From Q = {digits(q[judged][0], 5)} GeV, in the judged region, it holds."
    return Observation("momentum", severity, message, q=float(q[at]), value=total, size=off[at])


def _drift(
    momentum: Integral, unstored: RealArray, slack: RealArray, q: RealArray, standard: Standard
) -> Observation | None:
    """The change from the first Q knot of the judged region."""
    inside = np.flatnonzero(standard.region.has_q(q))
    if len(inside) < 2 or (start := momentum[inside[0]]).total <= 0:
        return None
    gained = momentum.least - start.most - unstored[inside[0]]
    lost = start.least - momentum.most - unstored
    change = (np.maximum(gained, lost) - slack - slack[inside[0]])[inside] / start.total
    at, size = inside[change.argmax()], float(change.max())
    if size <= DRIFT_WARNING:
        return None
    first, last = float(start.total), float(momentum.total[at])
    message = (
        f"The momentum {'grows' if last > first else 'falls'} with Q, from {digits(first, 4)} at "
        f"{digits(q[inside[0]], 4)} GeV to {digits(last, 4)} at {digits(q[at], 4)} GeV, though evolution conserves it."
    )
    if size < 0.8 * abs(last / first - 1):
        message += f" Beyond what the ends of the table may hide, the change is {percent(size)}."
    severity = WARNING if standard.x_is_chosen else standard.of_symptom(size)
    return Observation("momentum-drift", severity, message, q=float(q[at]), value=last / first - 1, size=size)


def _beyond_last_knot(grid: Grid) -> RealArray:
    """At each Q, how much momentum may lie between the last knot below x = 1 and 1, which no knot resolves."""
    last = [(part, np.flatnonzero(part.x < 1 - NOISE)[-1]) for part in grid.subgrids]
    return np.concatenate([np.abs(part.xf[ix].sum(axis=-1)) * (1 - part.x[ix]) / 2 for part, ix in last])


def _unstored_top(grid: Grid) -> RealArray:
    """At each Q, the most that top could carry if it was evolved but not stored, as some sets have it.

    A heavy quark's momentum grows about as ln ln Q from its mass on, so bottom's gives the measure.
    """
    if grid.q[-1] <= _TOP or heaviest_stored(grid) != 5:
        return np.zeros(len(grid.q))
    bottom = np.concatenate([sumrules.momentum(one.x, one.select(one.xf, (5, -5))).total for one in grid.subgrids])
    time, from_top, from_bottom = (np.log(np.log(q / _LAMBDA)) for q in (np.maximum(grid.q, _TOP), _TOP, _BOTTOM))
    return 1.3 * np.abs(bottom) * (time - from_top) / (time - from_bottom)


def _is_like_a_pomeron(member: Member) -> bool:
    part = member.seen.subgrids[0]
    xf = part.xf[:, 0]
    return np.array_equal(part.select(xf, range(1, 6)), part.select(xf, range(-1, -6, -1)))
