"""Solves a card's sum rules for their parameters: the integrals of formulas, and Newton's method."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.inputs.formulas import SumRule
from lhagen.qcd.kinds import UNPOLARISED, Kind
from lhagen.theory import particles

ACCURACY = 1e-9  # of an integral
_MET = 1e-11  # a rule that is missed by less holds
_NOISE = 1e-14  # in an integral
_GUESSES = (1.0, 0.1, 3.0, -0.1, 10.0, 0.01, -1.0, -3.0)  # tried in turn, after the card's own
_V_RANGE = 1e-12, 345.0  # of v = ln(1/x), which is 1 − x at the one end. At the other, x^-2 is still a number.
_END_STEPS = 3.0, 20.0  # in ln v and in v, between the three points that give the power at each end

Integrals = Callable[[Mapping[str, float], Sequence[SumRule]], RealArray]  # for some parameters; NaN if one diverges


class Quadrature:
    """∫ F d ln x over all x, from F at the points `x`: Gauss's rule on panels, and beyond them a power at each end.

    Each of the usual panels is cut into so many `pieces`.
    """

    def __init__(self, pieces: int) -> None:
        near, far = _V_RANGE
        edges = [np.geomspace(near, 0.1, 20), np.arange(2, 40) / 10, np.arange(4, 20), np.geomspace(20, far, 12)]
        usual = np.concatenate(edges)
        cuts = np.interp(np.arange(pieces * (len(usual) - 1) + 1) / pieces, np.arange(len(usual)), usual)
        nodes, weights = np.polynomial.legendre.leggauss(12)
        widths = np.diff(cuts)[:, None] / 2
        inward = np.arange(3)
        self._near = near * np.exp(_END_STEPS[0] * inward)
        v = np.concatenate([(cuts[:-1, None] + widths * (1 + nodes)).ravel(), self._near, far - _END_STEPS[1] * inward])
        self.x, self._weights = np.exp(-v), (widths * weights).ravel()

    def integral(self, values: RealArray) -> float:
        """NaN if it diverges, or converges too slowly to be known."""
        values = np.broadcast_to(values, self.x.shape)
        ends = _beyond(values[-6:-3] * self._near, _END_STEPS[0]) + _beyond(values[-3:], _END_STEPS[1])
        return float(self._weights @ values[:-6] + ends)


quadrature = cache(Quadrature)


def _beyond(values: RealArray, step: float) -> float:
    """The integral beyond the first of three values of a falling exponential, which lie a step apart."""
    if abs(values[0]) < _NOISE:
        return 0.0
    rates = np.log(values[1:] / values[:-1]) / step
    tail, other = values[0] / rates
    return float(tail) if rates.min() > 1e-4 and abs(tail - other) < ACCURACY else np.nan


def expected(rules: Sequence[SumRule], kind: Kind, code: int | None) -> dict[SumRule, float]:
    """What each integral must be, for the particle with this PDG id, or else a proton."""
    particle, sums = particles.of_code(code or particles.PROTON), {}
    for rule in rules:
        if kind != UNPOLARISED:
            raise rule.error(f"is one of parton densities, and does not hold for {kind.description}. Leave it out.")
        if rule.quark is None and particle and particle.family in ("exchange", "pointlike"):
            raise rule.error(f"does not hold for {particle.name}. Leave it out.")
        if rule.quark and particle is None:
            raise rule.error(f"needs the valence quarks of the particle {code}, which lhagen does not know.")
        sums[rule] = float(particle.valence[rule.quark - 1]) if particle and rule.quark else 1.0
    return sums


def solved(integrals: Integrals, sums: Mapping[SumRule, float], guesses: Mapping[str, float]) -> dict[str, float]:
    """The parameters for which the integrals are the `sums`.

    Each rule is first solved for its own parameter, in turn. That is all that most cards need; then come all at once.
    """
    rules, values, unmet = list(sums), {rule.parameter: guesses[rule.parameter] for rule in sums}, []

    def misses(trial: Mapping[str, float], some: Sequence[SumRule]) -> RealArray:
        try:
            with np.errstate(all="ignore"):
                return integrals(trial, some) - [sums[rule] for rule in some]
        except LhagenError:  # a formula has no value for this trial
            return np.full(len(some), np.nan)

    for rule in rules:
        starts = [values | {rule.parameter: guess} for guess in (values[rule.parameter], *_GUESSES)]
        if root := next(filter(None, (_newton(misses, [rule], start) for start in starts)), None):
            values = root
        else:
            unmet.append(rule)
            values = next((start for start in starts if np.isfinite(misses(start, [rule])).all()), values)
    if root := _newton(misses, rules, values):
        return root
    raise _failure(misses, sums, unmet, values)


def _newton(misses: Integrals, rules: Sequence[SumRule], values: dict[str, float]) -> dict[str, float] | None:
    """A root near the values, if the rules determine one. A step is halved until it brings them nearer."""
    names, now = [rule.parameter for rule in rules], misses(values, rules)
    for _ in range(60):
        slopes = _slopes(misses, rules, values, now)
        if not _is_regular(slopes):
            return None
        step = np.linalg.solve(slopes, -now)
        is_last = np.abs(now).max() < _MET and np.all(np.abs(step) < 1e-5 * _sizes(values, rules))
        for share in 0.5 ** np.arange(1 if is_last else 25):
            trial = {**values, **{name: float(values[name] + share * step[at]) for at, name in enumerate(names)}}
            if np.linalg.norm(then := misses(trial, rules)) < np.linalg.norm(now):
                values, now = trial, then
                break
        else:
            return values if is_last else None
        if is_last:
            return values
    return None


def _sizes(values: Mapping[str, float], rules: Sequence[SumRule]) -> RealArray:
    return np.maximum(np.abs([values[rule.parameter] for rule in rules]), 1e-2)


def _slopes(misses: Integrals, rules: Sequence[SumRule], values: dict[str, float], now: RealArray) -> RealArray:
    """The derivatives [rule, parameter]."""
    steps = 1e-6 * _sizes(values, rules)
    moved = [values | {rule.parameter: values[rule.parameter] + step} for rule, step in zip(rules, steps, strict=True)]
    changes = np.transpose([misses(trial, rules) - now for trial in moved])
    return np.where(np.abs(changes) < _NOISE, 0.0, changes) / steps


def _is_regular(slopes: RealArray) -> bool:
    if not (np.isfinite(slopes).all() and slopes.any(axis=0).all() and slopes.any(axis=1).all()):
        return False
    scaled = slopes / np.abs(slopes).max(axis=0)
    return bool(np.linalg.cond(scaled / np.abs(scaled).max(axis=1, keepdims=True)) < 1e6)


def _failure(
    misses: Integrals, sums: Mapping[SumRule, float], unmet: Sequence[SumRule], values: dict[str, float]
) -> LhagenError:
    """Of the first rule that its own parameter could not meet."""
    if not unmet:
        names = ", ".join(rule.name for rule in sums)
        return LhagenError(
            f"{next(iter(sums)).place}: the sum rules {names} can each be met, but together they do not determine "
            f"{', '.join(values)}. Name another parameter for one of them."
        )
    rule, name = unmet[0], unmet[0].parameter
    trials = np.concatenate([misses(values | {name: guess}, [rule]) for guess in (values[name], *_GUESSES)])
    trials = trials[np.isfinite(trials)] + sums[rule]
    if len(trials) < 3:  # a sea that is multiplied by the parameter cancels only if that is 1
        what = "quark and antiquark must become equal" if rule.quark else "x f must grow more slowly than 1/x"
        return rule.error(
            f"cannot fix {name}: its integral diverges, or converges too slowly to be computed. Toward x = 0, {what}."
        )
    if np.ptp(trials) < _MET:
        value = round(trials[0], 10) + 0
        return rule.error(f"cannot fix {name}: its integral is {value:.6g} whatever {name} is. Name another parameter.")
    return rule.error(
        f"cannot be met: no value of {name} was found that makes its integral {sums[rule]:.6g}. If there is one, give "
        "a first guess under 'parameters:'."
    )
