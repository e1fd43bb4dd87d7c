"""The coupling under options that change the theory. Each changes only what it names.

Changed flavours keep the source's own coupling as far as the two schemes agree. So do changed masses and thresholds,
unless the source states α_s(M_Z): then that is held fixed, as physicists do.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from math import log, pi

import numpy as np

from lhagen.criteria import Criteria
from lhagen.errors import LhagenError
from lhagen.findings import Finding, warn
from lhagen.qcd.coupling.forms import Coupling, RunningCoupling
from lhagen.qcd.coupling.spliced import spliced
from lhagen.qcd.coupling.table import TableCoupling
from lhagen.qcd.kinds import ORDERS
from lhagen.qcd.scheme import Scheme
from lhagen.qcd.theory import Approach
from lhagen.theory.build import MZ, coupling_of, missing_masses, scheme_of
from lhagen.theory.card import TheoryCard

SAME_COUPLING = Criteria.coupling_at_mz[0]  # values this close, relatively, differ only by how they were computed
NOTICEABLE = 2e-4  # a relative difference in α_s(Q₀) that is worth a warning


def without_own_alphas(stated: TheoryCard, given: TheoryCard, q0: float | None) -> TheoryCard:
    """The options, less an --alphas that only repeats the source's α_s(M_Z). With --alphas-order it runs anew."""
    own, value, mz = stated.coupling, stated.alphas, stated.mz or MZ
    if not (given.alphas and value and isinstance(own, TableCoupling)) or given.alphas_q or given.alphas_order:
        return given
    scheme = scheme_of(stated)
    is_same_theory = given.order in (None, stated.order) and scheme_of(given.over(stated)).same_as(scheme)
    if not is_same_theory or abs(given.alphas / value - 1) > 1e-9 or abs(own.below(mz) / value - 1) > SAME_COUPLING:
        return given
    start, exact = scheme.below(q0 or mz), RunningCoupling(value, own.scheme.below(mz), own.loops, own.scheme)
    if abs(off := own.alphas(start) / exact.alphas(start) - 1) > NOTICEABLE:
        warn("assumption/own-alphas", off=off, q=start.q, order=ORDERS[own.loops - 1])
    return replace(given, alphas=None)


class CouplingChange:
    """From the coupling of the `stated` card to that which the `given` one asks for. `q0` is the starting scale."""

    def __init__(self, stated: TheoryCard, given: TheoryCard, q0: float | None) -> None:
        self._stated, self._given, self._card, self._q0 = stated, given, given.over(stated), q0
        self._own_scheme, self._scheme = scheme_of(stated), scheme_of(self._card)
        self._ratio, self._mz = self._card.coupling_ratio, stated.mz or MZ

    @cached_property
    def coupling(self) -> Coupling:
        if self._is_given:
            return self._given_in(self._scheme)
        if self._bridge:
            return self._spliced(self._in_bridge, self._bridge, self._scheme)
        return self._spliced(self._with_new_masses, self._same_flavours, self._scheme)

    @property
    def approach(self) -> Approach | None:
        if not self._bridge:
            return None
        return Approach(self._bridge, self._given_in(self._bridge) if self._is_given else self._in_bridge)

    @cached_property
    def _bridge(self) -> Scheme | None:
        """If the source has flavour numbers that the new scheme lacks: a scheme with those of both."""
        own, new = self._own_scheme, self._scheme
        if new.lightest <= own.lightest and own.heaviest <= new.heaviest:
            return None
        widest = replace(self._card, ffns=None, nf_max=max(own.heaviest, new.heaviest))
        if missing := missing_masses(widest):
            warn("assumption/no-bridge", name=self._stated.name, own=own, new=new, missing=missing)
        return None if missing else scheme_of(widest)

    @cached_property
    def _in_bridge(self) -> Coupling:
        assert self._bridge is not None
        return self._spliced(self._with_new_masses, self._same_flavours, self._bridge)

    def _spliced(self, coupling: Coupling, old: Scheme, new: Scheme) -> Coupling:
        return spliced(coupling, old.scaled(self._ratio), new.scaled(self._ratio), self._q0 or self._mz)

    @property
    def _is_given(self) -> bool:
        return bool(self._given.alphas or self._given.alphas_q)

    def _given_in(self, scheme: Scheme) -> Coupling:
        """The running from --alphas, or from the source's value at --alphas-q, which has the new scheme's flavours."""
        q = self._given.alphas_q or self._mz
        value = self._given.alphas or self._own_at(q)
        return RunningCoupling(value, self._scheme.below(self._scheme.snap(q)), self._loops, scheme.scaled(self._ratio))

    @cached_property
    def _own(self) -> Coupling:
        return coupling_of(self._stated)

    def _own_at(self, q: float) -> float:
        """The source's α_s(q) with the flavours that are usual there, though a scale ratio has moved its thresholds."""
        t, nf = np.array([2 * log(q)]), self._own_scheme.below(q).nf
        flavours = self._own.flavours(t + 2 * log(self._stated.coupling_ratio), nf)
        return 4 * pi * float(self._own.branches(t, flavours)[0])

    @cached_property
    def _loops(self) -> int:
        if not (self._given.alphas or self._given.alphas_order):
            return self._own.loops
        kept = self._stated.alphas_order if self._stated.order == self._card.order else None
        return ORDERS.index(self._given.alphas_order or kept or self._card.order or "lo") + 1

    @cached_property
    def _same_flavours(self) -> Scheme:
        """The source's flavour numbers, with the masses and thresholds of the options."""
        own = self._own_scheme
        nf_max, ffns = (own.heaviest, None) if own.thresholds else (None, own.lightest)
        return scheme_of(replace(self._card, nf_max=nf_max, ffns=ffns))

    @cached_property
    def _with_new_masses(self) -> Coupling:
        """The coupling in the scheme `_same_flavours`."""
        own, stated = self._own, self._stated.alphas
        old, new = self._own_scheme.scaled(self._stated.coupling_ratio), self._same_flavours.scaled(self._ratio)
        if self._loops == own.loops:
            changed = [nf for nf in range(old.lightest + 1, old.heaviest + 1) if not old.same_crossing(new, nf)]
            below_mz = [nf for nf in changed if min(old.threshold(nf), new.threshold(nf)) < self._mz]
            if not (below_mz and (isinstance(own, RunningCoupling) or stated)):
                return spliced(own, old, new, self._mz)
        if isinstance(own, RunningCoupling):
            value, q = own.value, own.reference.q
        else:
            value, q = self._own_at(self._mz), self._mz
            value = stated if stated and abs(stated / value - 1) < SAME_COUPLING else value
        return RunningCoupling(value, self._same_flavours.below(self._same_flavours.snap(q)), self._loops, new)

    def warn_of_side_effects(self) -> None:
        """Of what the options do to the coupling beyond what they name."""
        if self._given.alphas:
            if not self._given.alphas_order and self._loops != (self._card.order_number or 0) + 1:
                warn("assumption/kept-loops", loops=self._loops)
        elif self.coupling is not self._own:
            facts = {"coupling": self.coupling, "shifts": self._shifts()}
            if not self._scheme.same_as(self._own_scheme):
                warn("assumption/changed-coupling", **facts)
            elif self._ratio != self._stated.coupling_ratio:
                was_plain = self._stated.coupling_ratio == 1
                warn("assumption/moved-coupling", ratio=self._ratio, was_plain=was_plain, **facts)

    def _shifts(self) -> list[Finding]:
        """How the coupling has changed at Q₀ and at M_Z."""
        shifts = []
        for where, q in (("q0", self._q0), ("mz", self._mz)):
            with suppress(LhagenError):
                scale = self._own_scheme.below(q or self._mz)
                before, after = self._own.alphas(scale), self.coupling.alphas(scale)
                if q and abs(shift := after / before - 1) > NOTICEABLE / 4:
                    shifts.append(Finding.of(f"phrase/shift-at-{where}", q=q, before=before, after=after, shift=shift))
        return shifts
