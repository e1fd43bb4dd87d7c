"""How far a table is from a card, and Gauss–Newton steps in the card's parameters that bring it nearer.

The cost is the mean absolute residual. A few bad knots, of which published tables have many, do not lead that astray.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import exp, log

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.evolution.hypothesis import Hypothesis
from lhagen.evolution.prediction import Prediction, Sample
from lhagen.evolution.sketch import Sketch
from lhagen.grids.residuals import Residuals
from lhagen.inference import appearance
from lhagen.inference.conventions import as_in_table
from lhagen.qcd.flavours import PIDS
from lhagen.theory.card import MASSES, THRESHOLDS, TheoryCard

PROBE = 2e-3  # the relative change from which a derivative is taken
LONGEST_STEP = 0.2
BLIND = 1e-4  # a parameter is of no account if no residual changes by more, per unit of its logarithm
FAR = 1e3  # the residual of a theory that cannot be evolved at all
PERFECT = 2e-4  # residuals that leave nothing to look for
CLEARLY = 2  # one card is clearly better than another if that leaves this many times the cost


@dataclass(frozen=True)
class Trial:
    card: TheoryCard
    residuals: RealArray  # of the quarks and the gluon at every point, as one list

    @cached_property
    def cost(self) -> float:
        return float(np.abs(self.residuals).mean())

    @property
    def worst(self) -> float:
        return float(np.abs(self.residuals).max())


class Slopes(dict[str, RealArray]):
    """The derivatives of the residuals by the logarithm of each parameter that matters."""

    def left_after(self, step: dict[str, float], residuals: RealArray) -> RealArray:
        """The residuals after a step, if the problem were linear."""
        return residuals + sum(self[name] * length for name, length in step.items())

    def promise(self, residuals: RealArray) -> float:
        """The cost that the best step would leave."""
        return float(np.abs(self.left_after(self.step(residuals), residuals)).mean())

    def step(self, residuals: RealArray) -> dict[str, float]:
        """The change of the logarithms that would leave the least cost."""
        matrix, step, left = np.transpose(list(self.values())), np.zeros(len(self)), residuals
        for _ in range(12 if self else 0):
            weighted = matrix / np.maximum(np.abs(left), 0.3 * np.abs(left).mean() + 1e-12)[:, None]
            step = -np.linalg.lstsq(weighted.T @ matrix, weighted.T @ residuals, rcond=1e-12)[0]
            left = residuals + matrix @ step
        return dict(zip(self, step.tolist(), strict=True))

    def precisions(self, residuals: RealArray) -> dict[str, float]:
        """For each parameter, the relative change that would explain the residuals at the points which it moves.

        A table's errors are systematic, so they are not taken to average out over its knots.
        """
        solver = np.linalg.pinv(np.reshape(list(self.values()), (len(self), len(residuals))).T)
        return dict(zip(self, (np.abs(solver) @ np.abs(residuals)).tolist(), strict=True))


class Objective:
    """A sample, evolved from the table's slice at `q0`. Parameters are fields of the card; `least` bounds some."""

    def __init__(self, sample: Sample, q0: float | None, least: dict[str, float] | None = None) -> None:
        self.sample, self.q0, self._least = sample, q0, least or {}
        self._sketch = Sketch(sample.x)
        self._is_fitted = ~np.isin(PIDS, appearance.half_empty(sample.table.grid))
        self._trials: dict[TheoryCard, Trial] = {}
        self._effects_of_qed: dict[object, RealArray] = {}

    def residuals(self, card: TheoryCard) -> Residuals:
        """Of all partons. Where the theory fails, as at a Landau pole, every one is far off."""
        try:
            hypothesis = Hypothesis(as_in_table(card, self.sample.table), self.q0)
            return Prediction(hypothesis, sketch=self._sketch).residuals([self.sample])[0]
        except LhagenError:
            return self.sample.against(self.sample.values + FAR * np.nan_to_num(self.sample.envelope, posinf=0))

    def trial(self, card: TheoryCard) -> Trial:
        """Only the quarks and the gluon tell the theory of QCD."""
        if card not in self._trials:
            deviations = self.residuals(replace(card, qed=None)).deviations + self._effect_of_qed(card)
            self._trials[card] = Trial(
                card, (np.clip(deviations[..., : len(PIDS)], -FAR, FAR) * self._is_fitted).ravel()
            )
        return self._trials[card]

    def _effect_of_qed(self, card: TheoryCard) -> RealArray | float:
        """It is dear, small, and much the same for all theories of one order."""
        if card.qed in (None, "none"):
            return 0.0
        if (key := (card.order, card.nf_max, card.ffns)) not in self._effects_of_qed:
            self._effects_of_qed[key] = (
                self.residuals(card).deviations - self.residuals(replace(card, qed=None)).deviations
            )
        return self._effects_of_qed[key]

    def slopes(self, at: Trial, names: Sequence[str]) -> Slopes:
        columns = {
            name: (self.trial(_moved(at.card, {name: PROBE})).residuals - at.residuals) / PROBE for name in names
        }
        return Slopes({name: column for name, column in columns.items() if np.abs(column).max() > BLIND})

    def stepped(self, at: Trial, slopes: Slopes) -> Trial:
        """One step, if it helps. The slopes may be those of a similar card."""
        if slopes.promise(at.residuals) > 0.98 * at.cost:
            return at
        step = {name: min(max(own, -LONGEST_STEP), LONGEST_STEP) for name, own in slopes.step(at.residuals).items()}
        for length in (1, 0.3):
            card = _moved(at.card, {name: length * own for name, own in step.items()})
            card = card.having({name: max(least, getattr(card, name)) for name, least in self._least.items()})
            if (trial := self.trial(card)).cost < at.cost:
                return trial
        return at

    def settled(self, at: Trial, names: Sequence[str]) -> tuple[Trial, Slopes]:
        """The best trial near this one, and the slopes there."""
        slopes, taken_at = self.slopes(at, names), at
        for _ in range(10):
            before, at = at, self.stepped(at, slopes)
            if at is before:
                break
            if max(abs(log(getattr(at.card, name) / getattr(taken_at.card, name))) for name in slopes) > 0.05:
                slopes, taken_at = self.slopes(at, names), at
        return at, slopes


def mass_parameters(card: TheoryCard, quarks: Sequence[int]) -> list[str]:
    """The masses of some quarks, each after its threshold if the card has that apart."""
    return [name for quark in quarks for name in (THRESHOLDS[quark], MASSES[quark]) if getattr(card, name)]


def thinned(sample: Sample, thresholds: Sequence[float], by_stretch: bool = False) -> Sample:
    """A few knots that lie about evenly, and those just above the thresholds, which tell the masses."""
    q, columns = sample.q, set()
    stretches = np.searchsorted(np.sort(thresholds), q) if by_stretch else np.zeros(len(q))
    for stretch in np.unique(stretches):
        own = np.flatnonzero(stretches == stretch)
        columns |= set(own[_evenly(np.log(np.log(q[own] / min(0.2, q[own[0]] / 2))), 7)].tolist())
    for threshold in thresholds:
        columns |= set(np.flatnonzero(q > threshold)[:2].tolist())
    return sample.part(np.array(_evenly(np.log(sample.x) + 8 * sample.x, 14), int), np.array(sorted(columns), int))


def _evenly(coordinate: RealArray, most: int) -> list[int]:
    if len(coordinate) <= most:
        return list(range(len(coordinate)))
    wanted = np.linspace(coordinate[0], coordinate[-1], most)
    return sorted(set(np.abs(coordinate - wanted[:, None]).argmin(axis=1).tolist()))


def _moved(card: TheoryCard, logs: dict[str, float]) -> TheoryCard:
    return card.having({name: getattr(card, name) * exp(step) for name, step in logs.items()})
