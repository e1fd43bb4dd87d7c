"""How the card that a table follows differs from the stated one, and the card with just those things put right."""

from collections.abc import Iterator
from dataclasses import replace
from math import floor, log10
from typing import Any

from lhagen.criteria import Criteria
from lhagen.findings import ERROR, WARNING, Finding
from lhagen.inference.fit import TheoryFit
from lhagen.inference.objective import mass_parameters
from lhagen.theory.build import heavy_quarks, scheme_of
from lhagen.theory.card import MASSES, QUARK_OF, THRESHOLDS, TheoryCard
from lhagen.theory.thresholds import ON

ROOM = 0.8  # of the tolerance. A written set has its interpolation error on top of its deviation.


def differences(fit: TheoryFit) -> list[Finding]:
    """An error for each certain difference. An imprecise table could fake the others, which are warnings.

    Those are given only if they have been put to the test: together they must remove a deviation that matters.
    """
    if not fit.fits or fit.fitter.is_guess:
        return []
    found = [*_of_equation(fit), *_of_coupling(fit), *_of_flavours(fit), *_of_masses(fit)]
    if any(finding.severity == ERROR for finding in found):  # beside a real fault, a doubtful mass is only noise
        return [finding for finding in found if finding.severity == ERROR or finding.subject not in QUARK_OF]
    if not found:
        return []
    fitter, tolerance, right = fit.fitter, Criteria.default_tolerance, _put_right(fit, found)
    if fitter.agreement(fit.accepted).deviation > tolerance:
        return found if fitter.agreement(right).deviation <= tolerance else []
    before, after = map(fitter.deviation_near_thresholds, (fit.accepted, right))
    return found if after <= min(tolerance, before / 3) else []


def corrected(fit: TheoryFit, found: list[Finding]) -> TheoryCard:
    """The stated card with its conventions, changed no more than the values demand."""
    fitter, cards = fit.fitter, [_rounded(fit, fit.best)]
    if not fitter.is_guess:
        cards.insert(0, _put_right(fit, found))
    if not (fitter.is_guess or any(finding.severity == ERROR for finding in found)):
        cards.insert(0, fit.accepted)
    limit = max(ROOM * Criteria.default_tolerance, 1.05 * fit.agreement.deviation)
    return next((card for card in cards if fitter.agreement(card).deviation <= limit), fit.best)


def measured(fit: TheoryFit, name: str) -> float | None:
    """A parameter's value, if the values tell it."""
    is_bound = QUARK_OF.get(name) == 4 and fit.charm_is_bound
    return getattr(fit.best, name) if name in fit.precisions and not is_bound else None


def parameter(fit: TheoryFit, name: str) -> dict[str, Any]:
    """The facts from which a fitted value is written."""
    value, quark = getattr(fit.best, name), QUARK_OF.get(name)
    error = value * fit.precisions.get(name, 1e-4)
    return {"fitted": (name, value, error, quark == 4 and fit.charm_is_bound)}


def _put_right(fit: TheoryFit, found: list[Finding]) -> TheoryCard:
    """The best card, with the stated masses and coupling wherever they are not at fault."""
    subjects, stated, kept = {finding.subject for finding in found}, fit.accepted, []
    for quark in heavy_quarks(stated):
        if not {MASSES[quark], THRESHOLDS[quark]} & subjects:
            kept += [MASSES[quark], THRESHOLDS[quark]]
    card = replace(_rounded(fit, fit.best), **{name: getattr(stated, name) for name in kept})
    return card if subjects & {"coupling", "order", "flavours"} else fit.fitter.with_stated_coupling(card)


def _rounded(fit: TheoryFit, card: TheoryCard) -> TheoryCard:
    """With no more digits than are known. A threshold near a border of the table is put on it."""
    values = {}
    for name, precision in fit.precisions.items():
        value = getattr(card, name)
        borders = [fit.fitter.table.q[0], *fit.fitter.table.borders] if name in QUARK_OF else []
        near = [float(q) for q in borders if abs(q / value - 1) <= max(2 * precision, ON)]
        fewest, most = (4, 5) if name == "alphas" else (1, 3)
        decimals = min(max(-floor(log10(value * precision + 1e-12)), fewest), most)
        is_stated = value == getattr(fit.fitter.with_stated_coupling(fit.fitter.stated), name)
        values[name] = value if is_stated else near[0] if near else round(value, decimals)
    return card.having(values)


def _difference(subject: str, is_certain: bool, code: str | None = None, **facts: Any) -> Finding:
    return Finding.of(f"theory/{code or subject}", ERROR if is_certain else WARNING, subject=subject, **facts)


def _of_equation(fit: TheoryFit) -> Iterator[Finding]:
    stated, best = fit.fitter.stated, fit.best
    if best.order != stated.order:
        yield _difference("order", True, order=best.order, stated=stated.order)
    elif best.order != "lo" and stated.solution not in (None, best.solution):
        yield _difference("solution", False, solution=best.solution, stated=stated.solution)
    if best.scale_ratio != stated.scale_ratio:
        yield _difference("scale_ratio", True, ratio=best.scale_ratio)


def _of_coupling(fit: TheoryFit) -> Iterator[Finding]:
    (gap, q), (doubtful, wrong) = fit.coupling_gap or (0.0, 0.0), Criteria.fitted_coupling
    if abs(gap) >= doubtful:
        stated = fit.fitter.stated.alphas or 0
        code = "alphas" if abs(stated / (fit.best.alphas or 1) - 1) > doubtful / 2 else "running"
        facts = parameter(fit, "alphas") | {"stated": stated, "gap": gap, "q": q, "card": fit.best}
        yield _difference("coupling", abs(gap) > wrong, code, **facts)


def _of_flavours(fit: TheoryFit) -> Iterator[Finding]:
    """A quark that was evolved but is not stored is a convention. Thresholds beyond the table do not show."""
    first, last = fit.fitter.table.q[[0, -1]].tolist()
    accepted, best = scheme_of(fit.accepted), scheme_of(fit.best)
    differs_at_first = accepted.above(first).nf != best.above(first).nf and accepted.lightest != best.lightest
    if differs_at_first or accepted.below(last).nf != best.below(last).nf:
        yield _difference("flavours", True, scheme=best, stated=scheme_of(fit.fitter.stated))


def _of_masses(fit: TheoryFit) -> Iterator[Finding]:
    (doubtful, wrong), stated_card = Criteria.fitted_mass, fit.fitter.stated
    is_needed = fit.agreement.deviation <= Criteria.default_tolerance < fit.fitter.agreement(fit.accepted).deviation
    for name in mass_parameters(fit.best, heavy_quarks(fit.best)):
        quark, precision = QUARK_OF[name], fit.precisions.get(name)
        stated = stated_card.mass(quark) if name == MASSES[quark] else stated_card.threshold(quark)
        if stated is None or precision is None:
            continue
        off = abs(getattr(fit.best, name) / stated - 1)
        if off > max(doubtful, precision * (1 if is_needed else Criteria.significant)):
            is_large = off > max(wrong, Criteria.significant * precision)
            is_certain = is_large or off > max(2 * doubtful, Criteria.beyond_doubt * precision)
            yield _difference(name, is_certain, "mass", stated=stated, **parameter(fit, name))
