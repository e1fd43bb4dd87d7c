"""The trusted range: the widest rectangle of knots in which a table is within the tolerance."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.findings import ERROR, Finding
from lhagen.grids.region import Mask, Region
from lhagen.grids.residuals import DeviationMap
from lhagen.validation.measure import Deviations
from lhagen.validation.verdict import EvolutionVerdict

LEAST_SPAN = 10  # a range covers this factor in x and in Q, or else all that the table has
_LAMBDA = 0.2  # GeV; evolution goes with ln ln(Q/Λ)


def of_set(
    deviations: Deviations, verdict: EvolutionVerdict | None, findings: Sequence[Finding]
) -> tuple[Region | None, Finding]:
    """The range, and the finding that states it. Without a `verdict`, the set states no theory, and one was fitted."""
    criteria, maps, last_q = deviations.criteria, [deviations.map("main")], float(deviations.map("whole").q[-1])
    if not criteria.given_tolerance:
        maps += [verdict.restart] if verdict and verdict.restart else []
        maps += [] if criteria.q_is_chosen else [deviations.map("whole")]
    # What was evolved from an extrapolated input solves the equations, and still says nothing of the hadron.
    extrapolated = deviations.reader.source.info.number("Lhagen_ExtrapolatedBelow")
    known = Region(x_min=extrapolated or 0.0)
    region = widest([own.within(known) for own in maps], criteria.tolerance, criteria.main)
    facts: dict[str, object] = {"extrapolated": extrapolated, "is_fitted": verdict is None}
    if verdict:
        has_error = any(finding.severity == ERROR for finding in findings)
        facts |= {
            "is_contradicted": bool(verdict.causes),
            "has_other_fault": has_error and not (verdict.causes or verdict.fails),
        }
        if verdict.match and verdict.match.fit.agreement.part == "qcd":
            of_qcd = widest([deviations.map("qcd").within(known)], criteria.tolerance, criteria.main)
            facts["of_qcd"] = of_qcd and _open_ended(of_qcd, last_q)
    knots = deviations.worst("on_thresholds")
    if region and knots and deviations.over("on_thresholds") and region.contains(knots[1].x, knots[1].q):
        facts["threshold"] = knots[1].q
    return region, as_finding("trusted", region, criteria.tolerance, last_q).with_facts(**facts)


def as_finding(name: str, region: Region | None, tolerance: float, last_q: float) -> Finding:
    if region is None:
        return Finding.of(f"summary/no-{name}", tolerance=tolerance)
    return Finding.of(f"summary/{name}", tolerance=tolerance, region=_open_ended(region, last_q))


def widest(maps: Sequence[DeviationMap], tolerance: float, main: Region) -> Region | None:
    """The widest range in any one of the maps. One that holds more of the main region is always preferred.

    Next to its start, every table agrees with its evolution, so a range that is too small to mean anything is none.
    Nor is one that misses the main region: a wrong evolution crosses the right one somewhere.
    """
    rectangles = [found for own in maps if own.sizes.size for found in _rectangles(own, tolerance, main)]
    return max(rectangles, key=lambda found: found[0])[1] if rectangles else None


def _open_ended(region: Region, last_q: float) -> Region:
    """A range that ends where the table does has no upper Q."""
    return replace(region, q_max=np.inf) if region.q_max >= last_q else region


def _rectangles(found: DeviationMap, tolerance: float, main: Region) -> Iterator[tuple[tuple[float, float], Region]]:
    """The best from each lowest Q, after its area in the main region and its whole area."""
    x, q, good = found.x, found.q, found.sizes <= tolerance
    width, height = np.log(x / (1 + 1e-9 - x)), np.log(np.log(np.maximum(q, 2 * _LAMBDA) / _LAMBDA))
    main_width, main_height = _clipped(width, main.has_x(x)), _clipped(height, main.has_q(q))
    least_x, least_q = min(LEAST_SPAN, x[-1] / x[0]), min(LEAST_SPAN, q[-1] / q[0])
    has_main = np.ptp(main_width) * np.ptp(main_height) > 0
    for low in range(len(q)):
        sound = np.logical_and.accumulate(good[:, low:], axis=1).T  # [highest Q, x]
        steps = np.diff(np.pad(sound, ((0, 0), (1, 1))).astype(np.int8), axis=1)
        rows, first = np.nonzero(steps == 1)
        last, high = np.nonzero(steps == -1)[1] - 1, rows + low
        large = (x[last] / x[first] >= least_x) & (q[high] / q[low] >= least_q)
        in_main = (main_width[last] - main_width[first]) * (main_height[high] - main_height[low])
        large &= (in_main > 0) | (not has_main)
        area = (width[last] - width[first]) * (height[high] - height[low])
        for at in np.flatnonzero(large)[np.lexsort((area[large], in_main[large].round(9)))[-1:]]:
            region = Region(float(x[first[at]]), float(x[last[at]]), float(q[low]), float(q[high[at]]))
            yield (round(float(in_main[at]), 9), float(area[at])), region


def _clipped(coordinate: RealArray, inside: Mask) -> RealArray:
    return np.clip(coordinate, coordinate[inside][0], coordinate[inside][-1]) if inside.any() else 0 * coordinate
