"""The coupling under options that change the theory. Each changes only what it names.

Changed flavours keep the source's own coupling as far as the two schemes agree. So do changed masses and thresholds,
unless the source states α_s(M_Z): then that is held fixed, as physicists do.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from math import log, pi

import numpy as np

from lhagen.errors import LhagenError, warn
from lhagen.grids.metadata import Metadata
from lhagen.inputs.options import Options
from lhagen.qcd.coupling.forms import LOOP_NAMES, Coupling, RunningCoupling
from lhagen.qcd.coupling.spliced import spliced
from lhagen.qcd.kinds import ORDERS
from lhagen.qcd.scheme import Scheme
from lhagen.qcd.theory import Approach
from lhagen.starts import stated_coupling
from lhagen.starts.recorded import threshold_ratio
from lhagen.starts.stated_theory import StatedTheory

STATED_MZ = 5e-4  # a coupling this close to AlphaS_MZ, relatively, is the one that the key speaks of
NOTICEABLE = 2e-4  # a relative difference in α_s(Q₀) that is worth a warning
Z_MASSES = 85.0, 97.0  # GeV


def z_scale(metadata: Metadata) -> float:
    """What options mean by M_Z. Some sets use the key MZ for any scale at which they give α_s, such as 1 GeV."""
    stated = stated_coupling.z_mass(metadata)
    return stated if Z_MASSES[0] < stated < Z_MASSES[1] else stated_coupling.MZ


def own_coupling(statement: StatedTheory, options: Options, order: int, tell: bool = False) -> Coupling | None:
    """The source's coupling. `order` stands in where the source states none."""
    if statement.theory:
        return statement.theory.coupling
    order = order if statement.order is None else statement.order
    return stated_coupling.coupling(statement.metadata, statement.own_scheme(options), order, tell)


def without_own_alphas(statement: StatedTheory, options: Options) -> Options:
    """The options, less an --alphas that only repeats the source's α_s(M_Z). With --alphas-order it runs anew."""
    stated = statement.metadata.number("AlphaS_MZ") if statement.metadata.entry("AlphaS_Vals") else None
    is_same_order = options.order is None or ORDERS.index(options.order) == statement.order
    if not (options.alphas and stated and is_same_order) or options.alphas_q or options.alphas_order:
        return options
    own, scheme = own_coupling(statement, options, 0), statement.own_scheme(options)
    mz = z_scale(statement.metadata)
    if not own or abs(options.alphas / stated - 1) > 1e-9 or not statement.scheme(options)[0].same_as(scheme):
        return options
    if abs(own.alphas(own.scheme.below(mz)) / stated - 1) > STATED_MZ:
        return options
    start = scheme.below(options.q0 or statement.metadata.number("QMin") or mz)
    exact = RunningCoupling(stated, own.scheme.below(mz), own.loops, own.scheme)
    if abs(off := own.alphas(start) / exact.alphas(start) - 1) > NOTICEABLE:
        warn(
            f"--alphas is the source's own value, so its coupling is kept, which is {off:+.2%} off the exact running "
            f"at Q = {start.q:.5g} GeV. Add --alphas-order {ORDERS[own.loops - 1]} to run it anew, as for other values."
        )
    return replace(options, alphas=None)


class CouplingChange:
    """From the source's coupling to that of `scheme`. `options` include those that the source records."""

    def __init__(self, statement: StatedTheory, options: Options, scheme: Scheme, order: int) -> None:
        self._statement, self._options, self._scheme, self._order = statement, options, scheme, order
        self._own_scheme = statement.own_scheme(options)
        self._ratio = threshold_ratio(options)
        self._mz = z_scale(statement.metadata)
        self._q0 = options.q0 or statement.metadata.number("QMin")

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
        widest = replace(self._options, ffns=None, nf_max=max(own.heaviest, new.heaviest))
        bridge, missing = self._statement.scheme(widest)
        if missing:
            warn(
                f"{self._statement.name} has {own}, and lacks the masses ({', '.join(missing)}) to cross from there to "
                f"{new}. Its starting slice is taken as it stands for one of the new scheme."
            )
        return None if missing else bridge

    @cached_property
    def _in_bridge(self) -> Coupling:
        assert self._bridge is not None
        return self._spliced(self._with_new_masses, self._same_flavours, self._bridge)

    def _spliced(self, coupling: Coupling, old: Scheme, new: Scheme) -> Coupling:
        return spliced(coupling, old.scaled(self._ratio), new.scaled(self._ratio), self._q0 or self._mz)

    @property
    def _is_given(self) -> bool:
        return bool(self._options.alphas or self._options.alphas_q)

    def _given_in(self, scheme: Scheme) -> Coupling:
        """The running from --alphas, or from the source's value at --alphas-q, which has the new scheme's flavours."""
        q = self._options.alphas_q or self._mz
        value = self._options.alphas or self._own_at(q)
        return RunningCoupling(value, self._scheme.below(self._scheme.snap(q)), self._loops, scheme.scaled(self._ratio))

    @cached_property
    def _own(self) -> Coupling:
        own = own_coupling(self._statement, self._options, self._order, tell=True)
        assert own is not None
        return own

    def _own_at(self, q: float) -> float:
        """The source's α_s(q) with the flavours that are usual there, though a scale ratio has moved its thresholds."""
        t, nf = np.array([2 * log(q)]), self._own_scheme.below(q).nf
        flavours = self._own.flavours(t + 2 * log(threshold_ratio(self._statement.recorded)), nf)
        return 4 * pi * float(self._own.branches(t, flavours)[0])

    @cached_property
    def _replaced(self) -> Coupling | None:
        """The coupling that --alphas replaces, if there is one that can be read."""
        with suppress(LhagenError):
            return own_coupling(self._statement, self._options, self._order)
        return None

    @cached_property
    def _loops(self) -> int:
        if self._options.alphas_order:
            return ORDERS.index(self._options.alphas_order) + 1
        if not self._options.alphas:
            return self._own.loops
        is_tabulated = self._statement.theory or stated_coupling.kind(self._statement.metadata) == "ipol"
        if self._replaced and is_tabulated and self._statement.order == self._order:
            return self._replaced.loops
        return self._order + 1

    @cached_property
    def _same_flavours(self) -> Scheme:
        """The source's flavour numbers, with the masses and thresholds of the options."""
        own = self._own_scheme
        nf_max, ffns = (own.heaviest, None) if own.thresholds else (None, own.lightest)
        return self._statement.scheme(replace(self._options, nf_max=nf_max, ffns=ffns))[0]

    @cached_property
    def _with_new_masses(self) -> Coupling:
        """The coupling in the scheme `_same_flavours`."""
        own, metadata = self._own, self._statement.metadata
        old = self._own_scheme.scaled(threshold_ratio(self._statement.recorded))
        new = self._same_flavours.scaled(self._ratio)
        if self._loops == own.loops:
            changed = [nf for nf in range(old.lightest + 1, old.heaviest + 1) if not old.same_crossing(new, nf)]
            below_mz = [nf for nf in changed if min(old.threshold(nf), new.threshold(nf)) < self._mz]
            is_held = isinstance(own, RunningCoupling) or metadata.positive("AlphaS_MZ")
            if not changed or not (below_mz and is_held):
                return spliced(own, old, new, self._mz)
        if isinstance(own, RunningCoupling):
            value, q = own.value, own.reference.q
        else:
            value, q, stated = self._own_at(self._mz), self._mz, metadata.positive("AlphaS_MZ")
            value = stated if stated and abs(stated / value - 1) < STATED_MZ else value
        return RunningCoupling(value, self._same_flavours.below(self._same_flavours.snap(q)), self._loops, new)

    def tell(self) -> None:
        """Warns of what the options do to the coupling beyond what they name."""
        if self._options.alphas:
            if not self._options.alphas_order and self._loops != self._order + 1:
                warn(f"The coupling keeps the source's {LOOP_NAMES[self._loops]} running. --alphas-order changes that.")
        elif self.coupling is not self._own:
            moved = self._moved(self._own)
            becomes = f"the source's own coupling does not apply throughout. It becomes {self.coupling}.{moved}"
            if not self._scheme.same_as(self._own_scheme):
                warn(f"With changed masses, thresholds or flavours {becomes}")
            elif self._ratio != (own_ratio := threshold_ratio(self._statement.recorded)):
                way_out = " --coupling-switch mur keeps it." * (own_ratio == 1)
                cause = f"The coupling now changes its flavours at {self._ratio:.4g} times each threshold"
                warn(f"{cause}, so {becomes}{way_out}")

    def _moved(self, own: Coupling) -> str:
        """A sentence on how the coupling has changed at Q₀ and at M_Z."""
        changes = []
        for name, q in ((f"Q0 = {self._q0 or 0:.5g} GeV", self._q0), ("M_Z", self._mz)):
            with suppress(LhagenError):
                before, after = (one.alphas(self._own_scheme.below(q)) for one in (own, self.coupling)) if q else (1, 1)
                if abs(after / before - 1) > NOTICEABLE / 4:
                    changes.append(f"alpha_s({name}) from {before:.5f} to {after:.5f}, by {after / before - 1:+.2%}")
        return f" That moves {', and '.join(changes)}." if changes else ""
