"""The momentum of all partons, the photon and leptons among them: it is 1, and evolution does not change it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.checks.member import CheckedMember
from lhagen.criteria import Criteria
from lhagen.findings import ERROR, NOTE, WARNING, Finding
from lhagen.grids.subgrid import Grid
from lhagen.qcd import sumrules
from lhagen.qcd.scheme import NOISE
from lhagen.qcd.sumrules import Integral
from lhagen.theory import particles
from lhagen.theory.thresholds import Thresholds

_MOST_RELAXED = 1.25  # of the sum in the "modified LO" fits, which have 1.10 to 1.17
_BOTTOM, _TOP, _LAMBDA = 4.0, 160.0, 0.2  # GeV, for a generous estimate of the momentum that top takes


def check(member: CheckedMember) -> Iterator[Finding]:
    grid, criteria, particle = member.seen, member.criteria, particles.stated(member.grid.metadata, member.is_described)
    momentum, q = Integral.joined([sumrules.momentum(part.x, part.xf) for part in grid.subgrids]), grid.q
    if momentum.diverges[0]:
        facts = {"q": float(q[0]), "value": float(momentum.stored[0]), "x_min": grid.x_min}
        yield Finding.of("momentum/diverges", ERROR, subject="diverges", **facts)
        return
    judged, unstored, slack = criteria.region.has_q(q), _unstored_top(grid), _beyond_last_knot(grid)
    drift = _drift(momentum, unstored, slack, q, criteria)
    if particle and particle.family in ("exchange", "pointlike"):
        yield Finding.of("momentum/no-rule", NOTE, particle=particle, first=float(q[0]), value=float(momentum.total[0]))
        if drift and particle.family == "exchange":  # a pointlike particle goes on splitting into partons
            yield drift
        return

    is_short_nucleus = particle and particle.family == "nucleus" and momentum.total[0] < 1
    limits = criteria.loose_momentum if member.is_error_member or is_short_nucleus else criteria.momentum
    total = _sum(momentum, unstored, slack, q, judged if judged.any() else ~judged, criteria, limits)
    if total.severity == ERROR and _is_like_a_pomeron(grid):
        total = replace(total, severity=ERROR if particle else WARNING).with_facts(has_no_valence=True)
    elif total.severity == ERROR and member.order == 0 and not drift and 1.05 < (total.value or 0) < _MOST_RELAXED:
        total = total.with_facts(may_be_relaxed=True)
    starts_right = min(momentum[0].miss(1.0), momentum[int(judged.argmax())].miss(1.0)) <= limits[1]
    if drift and starts_right and (drift.severity == ERROR or total.severity != ERROR):
        total = replace(total, severity=NOTE)  # the drift says it better
    yield from filter(None, (total, drift))


def _sum(
    momentum: Integral,
    unstored: RealArray,
    slack: RealArray,
    q: RealArray,
    judged: RealArray,
    criteria: Criteria,
    limits: tuple[float, float],
) -> Finding:
    """What may lie below the smallest x, beyond the last knot or in an unstored top counts in the table's favour."""
    off, (slight, gross) = np.maximum(momentum.least - 1, 1 - momentum.most - unstored), limits
    fails = (judged & (off - slack > gross)) | ((off > criteria.absurd_momentum) & (not criteria.q_is_chosen))
    at = int((off * fails if fails.any() else off).argmax())
    level = ERROR if fails.any() else WARNING if off[at] > slight else NOTE
    tail, holds_inside = float(momentum.tail[at]), level != NOTE and off[judged].max() <= slight
    return Finding.of(
        "momentum/sound" if level == NOTE else "momentum/off",
        level,
        q=float(q[at]),
        value=float(momentum.total[at]),
        size=float(off[at]),
        is_steady=len(q) > 1 and np.ptp(momentum.total) < slight / 2,
        tail=tail if abs(tail) >= 1e-4 else None,
        holds_from=float(q[judged][0]) if holds_inside else None,
    )


def _drift(
    momentum: Integral, unstored: RealArray, slack: RealArray, q: RealArray, criteria: Criteria
) -> Finding | None:
    """The change from the first Q knot of the judged region."""
    inside = np.flatnonzero(criteria.region.has_q(q))
    if len(inside) < 2 or (start := momentum[inside[0]]).total <= 0:
        return None
    gained = momentum.least - start.most - unstored[inside[0]]
    lost = start.least - momentum.most - unstored
    change = (np.maximum(gained, lost) - slack - slack[inside[0]])[inside] / start.total
    at, size = inside[change.argmax()], float(change.max())
    if size <= criteria.momentum_drift:
        return None
    first, last = float(start.total), float(momentum.total[at])
    facts = {
        "first": first,
        "first_q": float(q[inside[0]]),
        "last": last,
        "is_partly_hidden": size < 0.8 * abs(last / first - 1),
    }
    level = WARNING if criteria.x_is_chosen else criteria.of_symptom(size)
    code = "momentum-drift/grows" if last > first else "momentum-drift/falls"
    return Finding.of(code, level, q=float(q[at]), value=last / first - 1, size=size, **facts)


def _beyond_last_knot(grid: Grid) -> RealArray:
    """At each Q, how much momentum may lie between the last knot below x = 1 and 1, which no knot resolves."""
    last = [(part, np.flatnonzero(part.x < 1 - NOISE)[-1]) for part in grid.subgrids]
    return np.concatenate([np.abs(part.xf[ix].sum(axis=-1)) * (1 - part.x[ix]) / 2 for part, ix in last])


def _unstored_top(grid: Grid) -> RealArray:
    """At each Q, the most that top could carry if it was evolved but not stored, as some sets have it.

    A heavy quark's momentum grows about as ln ln Q from its mass on, so bottom's gives the measure.
    """
    if grid.q[-1] <= _TOP or Thresholds(grid).heaviest != 5:
        return np.zeros(len(grid.q))
    bottom = np.concatenate([sumrules.momentum(part.x, part.select(part.xf, (5, -5))).total for part in grid.subgrids])
    time, from_top, from_bottom = (np.log(np.log(q / _LAMBDA)) for q in (np.maximum(grid.q, _TOP), _TOP, _BOTTOM))
    return 1.3 * np.abs(bottom) * (time - from_top) / (time - from_bottom)


def _is_like_a_pomeron(grid: Grid) -> bool:
    return np.array_equal(grid.at_knot(0, range(1, 6)), grid.at_knot(0, range(-1, -6, -1)))
