"""One member's input from a card's formulas: by themselves, or as an edit of a source's slice."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.evolution import normalisation, slices
from lhagen.evolution.slices import Slice
from lhagen.findings import unheard, warn
from lhagen.grids import deviation, interpolation
from lhagen.grids.subgrid import Grid
from lhagen.inputs.formulas import Columns, Input, SumRule
from lhagen.parsing.terms import Terms
from lhagen.qcd import sumrules
from lhagen.qcd.flavours import PHOTON
from lhagen.qcd.scheme import NOISE, Scale
from lhagen.qcd.theory import Theory
from lhagen.theory.card import TheoryCard
from lhagen.theory.thresholds import Thresholds

_PIECES = (1, 2, 4, 8, 16, 32)  # of the quadrature's panels, tried in turn
_RESOLVED, _ROUGH = 1e-4, 1e-3  # how well the knots should follow an edit, and how badly they may without a warning
_MOST_KNOTS = 1000
_OTHER_PARTICLE = 0.2  # a source whose valence number is further off is not the particle that it states
_UNKNOWN_TAIL = 0.05  # an edit that adds so much doubt has a tail that diverges, or as good as does
_DOUBTFUL_TAIL = 2e-3  # of the rule's sum, or of 1 if that is less


class MemberInput:
    """The formulas with one member's `varied` parameters. `solved` holds those that the sum rules have fixed.

    The rules are those of the `particle`, and count the partons of the theory.
    """

    def __init__(
        self, formulas: Input, varied: Mapping[str, float], theory: Theory, scale: Scale, particle: int | None
    ) -> None:
        self._formulas, self._varied, self._pids = formulas, varied, theory.pids
        self._sums = normalisation.expected(formulas.rules, theory.kind, particle)
        self._guesses, self.solved = formulas.parameters.values(varied), dict[str, float]()
        self._lent = {}
        for pid, lender in formulas.lenders.items():
            low, high = lender.grid.q[0], lender.grid.q[-1]
            if not low * (1 - NOISE) <= scale.q <= high * (1 + NOISE):
                raise lender.entry.error(
                    f"cannot be taken at Q0 = {scale.q:.7g} GeV, since {lender.name} covers Q from {low:.7g} to "
                    f"{high:.7g} GeV. Give a q0 in that range."
                )
            self._lent[pid] = parton_of(lender.grid, pid, theory, scale)

    def warn_of_lenders(self, x_min: float) -> None:
        for pid, lent in self._lent.items():
            if not lent.covers(x_min):
                warn("assumption/short-lender", flavour=pid, name=self._formulas.lenders[pid].name, x=lent.x_min)

    def sample(self, x: RealArray, _: Scale, pids: Sequence[int]) -> RealArray:
        """xf[x, pid] of formulas without a source."""
        return self._values(x, self.solved, {}, self._lent_at(x), pids)

    def normalise(self) -> None:
        """Solves the rules of formulas without a source, on ever finer panels until the next leave them as they are."""
        if not self._sums:
            return
        rules, guesses = list(self._sums), self._guesses
        for pieces in _PIECES:
            try:
                self.solved = guesses = normalisation.solved(self._integrals(pieces), self._sums, guesses)
            except LhagenError:
                x = np.geomspace(1e-9, 0.999, 200)
                self._values(x, {}, {}, self._lent_at(x), ())  # a formula that has no values is the better explanation
                raise
            with np.errstate(all="ignore"):
                misses = np.abs(self._integrals(2 * pieces)(self.solved, rules) - list(self._sums.values()))
            if misses.max() < normalisation.ACCURACY:
                return
        if misses.max() > 5 * normalisation.ACCURACY:
            warn("assumption/rough-rule", rule=rules[misses.argmax()].name, value=float(misses.max()))

    def edited(self, first: Slice, photon: Slice | None = None) -> Slice:
        """A source's slice as the formulas change it. `photon` is the source's, if the slice lacks it.

        Where the knots are too few for the formulas, each cell is halved. That leaves the source's spline as it is.
        """
        error = np.inf
        while True:
            new, previous = self._on_knots(first, photon), error
            middle = (first.v[1:] + first.v[:-1]) / 2
            between = first.space.interpolate(first.xf, middle)
            x = np.exp(-middle)
            tested = x < 0.8
            own = _columns(first.pids, between[tested], photon, x[tested])
            exact = self._values(x[tested], self.solved, own, self._lent_at(x[tested]), first.pids)
            errors = np.abs(deviation.deviation(new.space.interpolate(new.xf, middle[tested]), exact)).max(axis=1)
            error = errors.max(initial=0)
            if not _RESOLVED < error < 0.9 * previous or 2 * len(first.v) > _MOST_KNOTS:
                break
            after = np.arange(1, len(first.v))
            first = replace(first, v=np.insert(first.v, after, middle), xf=np.insert(first.xf, after, between, axis=0))
        if error > _ROUGH:
            warn("assumption/rough-edit", x=float(x[tested][errors.argmax()]), value=float(error))
        if np.abs(new.xf[1]).max() > 0.02 + 3 * np.abs(first.xf[1]).max():
            warn("assumption/step-at-one")
        for rule, total in self._sums.items():
            if _stored_integral(rule, new).doubt > _DOUBTFUL_TAIL * max(abs(total), 1):
                warn("assumption/doubtful-tail", rule=rule.name, x=new.x_min, name=rule.parameter, limit=_DOUBTFUL_TAIL)
        return new

    def warn_if_negative(self, first: Slice) -> None:
        """The momentum rule can be met by a parton with less than none, if the others carry too much."""
        if rule := next((rule for rule in self._sums if rule.quark is None), None):
            x, xf = first.table
            carried = sumrules.momentum(x, xf[..., None]).total
            if carried.min() < -0.01:
                facts = {"flavour": first.pids[carried.argmin()], "value": float(carried.min())}
                warn("assumption/negative-momentum", name=rule.parameter, solved=self.solved[rule.parameter], **facts)

    def refuse_other_particle(self, first: Slice) -> None:
        """Many sets of nuclei and mesons state a proton or nothing, and the rules would make one of them."""
        for rule, total in self._sums.items():
            if rule.quark and (own := _stored_integral(rule, first)).miss(total) > _OTHER_PARTICLE:
                raise rule.error(
                    f"would be {total:.4g}, but the source has {round(float(own.total), 2) + 0:g}. Give 'particle:' "
                    "with the PDG id of the particle that is meant, which is 2212 for a proton."
                )

    def _on_knots(self, first: Slice, photon: Slice | None) -> Slice:
        x = np.exp(-first.v[1:])
        own, lent = _columns(first.pids, first.xf[1:], photon, x), self._lent_at(x)

        bearable = {rule: _UNKNOWN_TAIL + 3 * _stored_integral(rule, first).doubt for rule in self._sums}

        def changed(trial: Mapping[str, float]) -> Slice:
            xf = np.concatenate([first.xf[:1], self._values(x, trial, own, lent, first.pids)])
            return replace(first, xf=xf, resample=None, function=None)

        def integrals(trial: Mapping[str, float], rules: Sequence[SumRule]) -> RealArray:
            new = changed(trial)
            found = {rule: _stored_integral(rule, new) for rule in rules}
            return np.array(
                [np.nan if own.diverges or own.doubt > bearable[rule] else own.total for rule, own in found.items()]
            )

        try:
            self.solved = normalisation.solved(integrals, self._sums, self._guesses) if self._sums else {}
        except LhagenError:
            changed({})  # a formula that has no values is the better explanation
            raise
        return changed(self.solved)

    def _integrals(self, pieces: int) -> normalisation.Integrals:
        quadrature = normalisation.quadrature(pieces)
        x, lent = quadrature.x, self._lent_at(quadrature.x)

        def integrand(rule: SumRule, partons: Mapping[int, Terms]) -> RealArray:
            if rule.quark is None:
                return x * Terms(part for pid in self._pids for part in partons.get(pid, Terms()).parts).significant
            quark, antiquark = (partons.get(pid, Terms()) for pid in (rule.quark, -rule.quark))
            return Terms.applied(np.subtract, quark, antiquark).significant

        def integrals(trial: Mapping[str, float], rules: Sequence[SumRule]) -> RealArray:
            partons = self._formulas.terms(x, {**self._varied, **trial}, lent)
            return np.array([quadrature.integral(integrand(rule, partons)) for rule in rules])

        return integrals

    def _lent_at(self, x: RealArray) -> Columns:
        return {pid: _at(lent, x) for pid, lent in self._lent.items()}

    def _values(
        self, x: RealArray, solved: Mapping[str, float], own: Columns, lent: Columns, pids: Sequence[int]
    ) -> RealArray:
        partons = {**own, **self._formulas.values(x, {**self._varied, **solved}, own, lent)}
        xf = np.zeros((len(x), len(pids)))
        for column, pid in enumerate(pids):
            xf[:, column] = partons.get(pid, 0)
        return xf


def with_qed(given: TheoryCard, stated: TheoryCard, edit: Input) -> TheoryCard:
    """An edit that brings a photon brings QED, unless the options say otherwise."""
    if PHOTON not in edit.pids or given.qed or stated.qed not in (None, "none"):
        return given
    return replace(given, qed="lo" if (given.order or stated.order) == "lo" else "mixed")


def without_undoing(card: TheoryCard, edit: Input) -> TheoryCard:
    """Drops the conventions of a source by which the edit would be lost: later slices, and q set equal to q̄."""
    assigned = {abs(pid) for pid in edit.partons.values()}
    symmetric = tuple(quark for quark in card.symmetric or () if quark not in assigned)
    return replace(card, by_stretch=None, symmetric=symmetric or None)


def parton_of(grid: Grid, pid: int, theory: Theory, scale: Scale) -> Slice:
    """One parton of a table at any scale within it, which between knots is as LHAPDF interpolates it."""
    side = "lower" if scale == theory.scheme.below(scale.q) else "upper"
    with unheard():  # its warnings would be taken for the source's
        return slices.from_grid(Thresholds(grid), theory.scheme, scale.q, side, (pid,))


def _at(parton: Slice, x: RealArray) -> RealArray:
    """Below its smallest x, it goes on as any slice does."""
    v, end = -np.log(x), parton.v[-1]
    inside = parton.space.interpolate(parton.xf, np.minimum(v, end))
    with np.errstate(over="ignore"):
        beyond = interpolation.continued(np.maximum(v, end), end, parton.v[-2], parton.xf[-1], parton.xf[-2])
    return np.where(v <= end, inside[:, 0], beyond[:, 0])


def _columns(pids: Sequence[int], xf: RealArray, photon: Slice | None, x: RealArray) -> Columns:
    return dict(zip(pids, xf.T, strict=True)) | ({PHOTON: _at(photon, x)} if photon else {})


def _stored_integral(rule: SumRule, first: Slice) -> sumrules.Integral:
    """Over the knots, with the tail below them as `validate` estimates it."""
    if rule.quark is None:
        return sumrules.momentum(*first.table)
    return sumrules.valence(*first.table, first.pids)[rule.quark - 1]
