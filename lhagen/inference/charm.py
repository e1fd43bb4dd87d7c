"""The charm mass, to which an evolution that starts above it is blind."""

from dataclasses import dataclass, replace

import numpy as np

from lhagen.errors import LhagenError
from lhagen.evolution.operator import Operator
from lhagen.grids.region import Region
from lhagen.inference.candidate import Candidate, Knob
from lhagen.inference.descent import Descent, mass_knobs
from lhagen.inference.replay import Leg
from lhagen.inference.sample import Sample
from lhagen.inference.table import BESIDE, Table
from lhagen.qcd.scheme import Scale
from lhagen.starts import slices

CHARM = 4
MARGIN = 0.93  # the evolution starts this far below the threshold, if the table does
REACH = 2.5  # and goes this far above it
CLEARLY = 2  # one mass is clearly better than another if that leaves this many times the residual


@dataclass(frozen=True)
class CharmFit:
    """`precisions` are relative, and empty if the values do not tell the mass.

    With `is_bound`, they tell only that charm is active from the table's first scale on.
    """

    candidate: Candidate
    precisions: dict[Knob, float]
    is_bound: bool = False


def fitted(table: Table, candidate: Candidate, region: Region) -> CharmFit:
    """The candidate with the charm threshold that the knots just above it ask for."""
    scheme, first, onset = candidate.scheme, float(table.q[0]), table.last_without(CHARM)
    if scheme.lightest == CHARM and not scheme.masses and onset:
        scheme = replace(scheme, thresholds=(float(table.q[onset]), *scheme.thresholds), lightest=CHARM - 1)
        candidate = replace(candidate, scheme=scheme)  # charm is said to be always active, but begins in the table
    if scheme.lightest >= CHARM or scheme.heaviest < CHARM or not table.stores(CHARM):
        return CharmFit(candidate, {})
    threshold = Knob("threshold" if scheme.masses else "mass", CHARM)
    guess = max(candidate.value(threshold), first)
    at_first = candidate.set(threshold, first)
    if onset is None and guess <= first * (1 + BESIDE):
        is_matched = _is_matched_from_nothing(table, at_first, region)
        return CharmFit(at_first, {threshold: BESIDE / 5}) if is_matched else CharmFit(candidate, {})

    guesses = [guess] if onset is None else [guess, float(table.q[onset])]
    start = int(np.flatnonzero(table.q <= max(first, MARGIN * min(guesses)))[-1])
    end = min(max(REACH * guess, table.q[table.q > guess][:3].max(initial=0)), scheme.threshold(CHARM + 1))
    leg = Leg(start, tuple(np.flatnonzero(table.q <= end).tolist()))
    sample = Sample(table, candidate.theory, [leg], region, [*scheme.thresholds, *table.borders, *guesses[1:]])
    if not sample:
        return CharmFit(candidate, {})

    descent = Descent(table, sample, {threshold: float(table.q[start])})
    trials = [min((descent.trial(candidate.set(threshold, one)) for one in guesses), key=lambda trial: trial.cost)]
    if not candidate.ignores_inactive and table.has_inactive(scheme):
        trials.append(descent.trial(replace(trials[0].candidate, ignores_inactive=True)))
    nearest = trials[-1] if CLEARLY * trials[-1].cost < trials[0].cost else trials[0]
    best, slopes = descent.settled(nearest, mass_knobs(candidate, [CHARM]))
    ends_at_first = best.candidate.value(threshold) <= first * (1 + BESIDE / 5)
    if onset is None and (ends_at_first or CLEARLY * descent.trial(at_first).cost < best.cost):
        is_matched = _is_matched_from_nothing(table, at_first, region)
        return CharmFit(at_first, {threshold: BESIDE / 5}, is_bound=not is_matched)
    if candidate.value(threshold) < first * (1 - BESIDE) and descent.trial(candidate).cost < CLEARLY * best.cost:
        return CharmFit(candidate, {})  # an evolution may well start above the mass, with no charm
    return CharmFit(best.candidate, slopes.precisions(best.residuals))


def _is_matched_from_nothing(table: Table, at_first: Candidate, region: Region) -> bool:
    """Whether the charm of the first slice is just what the matching would give, were the threshold there."""
    theory, x = at_first.theory, table.subgrid(0).x
    xf, rows = table.values(0, theory.pids), region.has_x(x) & (x < 1)
    upper = Scale(float(table.q[0]), CHARM)
    start = slices.from_values(upper, x, xf, theory.pids)
    try:
        (below,) = Operator(theory, [start], x[rows], [Scale(upper.q, CHARM - 1)], 4).apply([start], [CHARM])
    except LhagenError:
        return False
    return bool(np.abs(below).sum() < 5e-3 * np.abs(xf[rows, theory.pids.index(CHARM)]).sum())
