"""The charm mass, to which an evolution that starts above it is blind."""

from dataclasses import replace

import numpy as np

from lhagen.errors import LhagenError
from lhagen.evolution import slices
from lhagen.evolution.operator import Operator
from lhagen.evolution.prediction import Sample
from lhagen.grids.region import Region
from lhagen.inference.conventions import threshold_name
from lhagen.inference.objective import CLEARLY, PERFECT, Objective, mass_parameters, thinned
from lhagen.qcd.scheme import Scale
from lhagen.theory.build import heavy_quarks, scheme_of, theory_of
from lhagen.theory.card import TheoryCard
from lhagen.theory.thresholds import BESIDE, ON, Thresholds

CHARM = 4
MARGIN = 0.93  # the evolution starts this far below the threshold, if the table does
REACH = 2.5  # and goes this far above it


def fitted(sample: Sample, card: TheoryCard, region: Region) -> tuple[TheoryCard, dict[str, float], bool]:
    """The card with the charm threshold that the knots just above it ask for.

    With it come the relative precisions, none if the values do not tell the mass; and whether that is only a bound,
    as the values tell no more than that charm is active from the table's first scale on.
    """
    table = sample.table
    first, onset = float(table.q[0]), table.last_without(CHARM)
    if card.ffns == CHARM and onset and not table.holds(CHARM, 0):  # it is said to be always active, but begins
        card = replace(card, ffns=None, nf_max=CHARM, mc=float(table.q[onset]), threshold_c=None)
    if CHARM not in heavy_quarks(card) or not table.holds(CHARM):
        return card, {}, False
    name, scheme = threshold_name(card, CHARM), scheme_of(card)

    def with_threshold(q: float) -> TheoryCard:
        return card.having({name: q})

    guess, at_first = max(scheme.threshold(CHARM), first), with_threshold(first)
    if onset is None and guess <= first * (1 + BESIDE):
        return (at_first, {name: ON}, False) if _is_matched_from_nothing(table, at_first, region) else (card, {}, False)

    guesses = [guess] if onset is None else [guess, float(table.q[onset])]
    start = float(table.q[table.q <= max(first, MARGIN * min(guesses))][-1])
    end = min(max(REACH * guess, table.q[table.q > guess][:3].max(initial=0)), scheme.threshold(CHARM + 1))
    thresholds = [*scheme.thresholds, *table.borders, *guesses[1:]]
    sample = sample.within(replace(region, q_min=start * (1 + ON / 10), q_max=end), thresholds)
    if not sample:
        return card, {}, False
    objective = Objective(thinned(sample, thresholds), start, {name: start})
    nearest = min((objective.trial(with_threshold(q)) for q in guesses), key=lambda trial: trial.cost)
    if nearest.worst > PERFECT and not card.ignores_inactive and table.holds_inactive(scheme):
        other = objective.trial(replace(nearest.card, ignores_inactive=True))
        nearest = other if CLEARLY * other.cost < nearest.cost else nearest
    best, slopes = objective.settled(nearest, mass_parameters(card, [CHARM]))
    ends_at_first = getattr(best.card, name) <= first * (1 + ON)
    if onset is None and (ends_at_first or CLEARLY * objective.trial(at_first).cost < best.cost):
        return at_first, {name: ON}, not _is_matched_from_nothing(table, at_first, region)
    if scheme.threshold(CHARM) < first * (1 - BESIDE) and objective.trial(card).cost < CLEARLY * best.cost:
        return card, {}, False  # an evolution may well start above the mass, with no charm
    return best.card, slopes.precisions(best.residuals), False


def _is_matched_from_nothing(table: Thresholds, at_first: TheoryCard, region: Region) -> bool:
    """Whether the charm of the first slice is just what the matching would give, were the threshold there."""
    x, upper = table.grid.subgrids[0].x, Scale(float(table.q[0]), CHARM)
    try:
        theory = replace(theory_of(at_first), origin=None)
        xf, rows = table.grid.at_knot(0, theory.pids), region.has_x(x) & (x < 1)
        start = slices.from_values(upper, x, xf, theory.pids)
        (below,) = Operator(theory, [start], x[rows], [Scale(upper.q, CHARM - 1)], 4).apply([start], [CHARM])
    except LhagenError:
        return False
    return bool(np.abs(below).sum() < 5e-3 * np.abs(xf[rows, theory.pids.index(CHARM)]).sum())
