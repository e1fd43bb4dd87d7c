"""Gives each member of a source, of whichever kind, its initial condition."""

import threading
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lhagen.errors import LhagenError, UnknownTheory
from lhagen.evolution import formula_input, heavy_inputs, slices, table_input
from lhagen.evolution.formula_input import MemberInput
from lhagen.evolution.hypothesis import Hypothesis
from lhagen.evolution.initial import Extent, InitialCondition
from lhagen.findings import unheard
from lhagen.grids.metadata import KEYS, Metadata
from lhagen.grids.subgrid import Grid
from lhagen.inputs.options import Options
from lhagen.inputs.source import (
    EvolvedSource,
    InputFormulas,
    InputFunction,
    InputTable,
    MemberList,
    PDFObject,
    Source,
    StoredSet,
)
from lhagen.inputs.variations import SHIFTED
from lhagen.qcd.flavours import PHOTON
from lhagen.qcd.scheme import NOISE, Scale, Scheme, same_scale
from lhagen.qcd.theory import Theory
from lhagen.theory import changes, keys, stated_coupling
from lhagen.theory.build import missing_masses, scheme_of, theory_of
from lhagen.theory.card import MASSES, TheoryCard
from lhagen.theory.particles import stated_code
from lhagen.theory.thresholds import Thresholds

FORMULA_Q_MAX = 1e5
_PRINTED = 1e-3  # a table's column Q may hold few digits
_NOT_THEORY = ("pdftype", "format", "setdesc", "note")
_NOTHING = TheoryCard()


class MemberReader:
    """Reads one source under one set of options. Members that state the same share one theory.

    `recognised` is what the values show and the keys may not say: the kind, and QED. `matched` gives the hypothesis
    that a table follows, in place of the one that its keys state.
    """

    def __init__(
        self,
        source: Source,
        options: Options,
        recognised: TheoryCard = _NOTHING,
        matched: Callable[[Thresholds], Hypothesis] | None = None,
    ) -> None:
        self.source, self.options, self._recognised, self._matched = source, options, recognised, matched
        self._hypotheses: dict[object, Hypothesis] = {}
        self._readers: dict[object, MemberReader] = {}
        self._sizes = Counter(tuple(part.sets) for part in getattr(source, "parts", ()) if not part.variation)
        self._lock = threading.Lock()

    def under(self, options: Options) -> "MemberReader":
        return MemberReader(self.source, options, self._recognised)

    def initial_condition(self, member: int, grid: Grid | None = None) -> InitialCondition:
        """`grid` is the member's table, if that has been read already."""
        source, grid = self.source, grid or self.source.grid(member)
        if isinstance(source, MemberList):
            return self._of_part(member, grid)
        if grid:
            return self._of_grid(grid, member)
        if isinstance(source, InputTable):
            return replace(self._of_table(source), member=member)
        if isinstance(source, InputFormulas):
            return replace(self._of_formulas(), member=member)
        assert isinstance(source, InputFunction | PDFObject)
        return replace(self._of_function(source), member=member)

    def hypothesis(self, table: Thresholds) -> Hypothesis:
        """How a table is to be evolved."""
        with self._lock:
            if (key := header_key(table.grid)) not in self._hypotheses:
                self._hypotheses[key] = self._hypothesis(table)
            return self._hypotheses[key]

    def _hypothesis(self, table: Thresholds) -> Hypothesis:
        metadata, own = table.grid.metadata, self._as_made(table)
        q0 = self.options.q0 or own.q0
        card = self._changed(own.card, metadata, q0, self._central_card(own.card, metadata))
        if card.by_stretch and (self.options.q0 or changes.differences(own.card, card, q0 or float(table.q[0]))):
            card = replace(card, by_stretch=None)  # the higher slices are of the source's theory
        return Hypothesis(card, q0, self.options.q0_side, own.card)

    def _as_made(self, table: Thresholds) -> Hypothesis:
        """A set of ours starts where it was begun, if that matters: truncation and intrinsic matching do not invert."""
        if self._matched:
            return self._matched(table)
        stated, q0 = self._stated(table.grid.metadata, table.heaviest), table.grid.metadata.number("Lhagen_Q0")
        is_truncated = stated.solution == "truncated" and self.options.solution != "exact"
        if q0 and (is_truncated or (stated.intrinsic and self.options.intrinsic is not False)):
            return Hypothesis(stated, next((knot for knot in table.q.tolist() if same_scale(knot, q0)), None))
        return Hypothesis(stated)

    def _stated(self, metadata: Metadata, stored: int = 3) -> TheoryCard:
        source, given = self.source, self.options.theory
        if isinstance(source, EvolvedSource):
            return replace(source.theory, approach=None, by_stretch=None, alphas_q=None)
        metadata = keys.usable_keys(metadata, given)
        card = keys.stated_card(source.name, metadata, stored, given).over(self._recognised)
        if not (given.alphas or missing_masses(card)):
            return stated_coupling.with_coupling(card, metadata, given.order_number or 0)
        with suppress(LhagenError), unheard():  # this coupling will not be used, and may be one that cannot be read
            return stated_coupling.with_coupling(card, metadata, given.order_number or 0)
        return replace(card, mz=stated_coupling.z_scale(metadata))

    def _changed(
        self, stated: TheoryCard, metadata: Metadata, q0: float | None, central: TheoryCard | None = None
    ) -> TheoryCard:
        metadata = keys.usable_keys(metadata, self.options)
        given = changes.with_implied_flavours(stated, self.options.theory, metadata)
        edit = self.source.formulas if self.source.is_edited else None
        given = formula_input.with_qed(given, stated, edit) if edit else given
        card = changes.changed(stated, given, q0 or metadata.number("QMin"), central)
        card = formula_input.without_undoing(card, edit) if edit else card
        if self.options.method == "paper":
            changes.refuse_for_papers_method(theory_of(card))
        asked = self.options.theory
        if "scale" in (self.options.vary or ""):  # the members that it appends heed the switch
            asked = replace(asked, coupling_switch=None)
        changes.warn_of_assumptions(stated, asked, card, Metadata() if self._matched else metadata)
        return card

    def _central_card(self, stated: TheoryCard, metadata: Metadata) -> TheoryCard | None:
        """What member 0 states, if options move it: members that vary its coupling or masses move along."""
        source = self.source
        if (
            not isinstance(source, StoredSet)
            or source.chosen is not None
            or not set(SHIFTED) & set(self.options.known())
        ):
            return None
        with unheard():
            if 0 in source.files.member_files:
                central = self._as_made(Thresholds(source.grid(0))).card
            else:
                central = self._stated(source.info, scheme_of(stated).heaviest)
        # Replicas that come from several fits differ in their masses, but do not vary them.
        error_type = metadata.word("ErrorType") or ""
        unvaried = [key for key in MASSES.values() if error_type.startswith("replicas") and key not in error_type]
        return replace(central, **{key: getattr(stated, key) for key in unvaried})

    def _of_part(self, member: int, grid: Grid | None) -> InitialCondition:
        part = self.source.part(member)
        try:
            options = part.own_options(self.options)
            # The members of one set share a reader, and so their theory and their centre.
            if isinstance(part, StoredSet) and not part.variation and self._sizes[tuple(part.sets)] > 1:
                shared = MemberReader(replace(part, member=None), options, self._recognised, self._matched)
                with self._lock:
                    reader = self._readers.setdefault((part.files, part.formulas, options), shared)
            else:
                reader = MemberReader(part, options, self._recognised, self._matched)
            return reader.initial_condition(member, grid)
        except LhagenError as error:
            if member == 0 and isinstance(error, UnknownTheory):
                raise
            raise type(error)(f"Member {member}: {error}") from error.__cause__

    def _of_grid(self, grid: Grid, member: int) -> InitialCondition:
        table = Thresholds(grid)
        start = self.hypothesis(table).initial_condition(table)
        start = replace(start, member=member, metadata=keys.usable_keys(grid.metadata, self.options))
        try:
            return self._edited(start, lambda: formula_input.parton_of(grid, PHOTON, start.theory, start.slice.scale))
        except LhagenError as error:
            if member and not self.source.variation:
                raise LhagenError(f"{grid.label}: {error}") from None
            raise

    def _edited(self, start: InitialCondition, photon: Callable[[], slices.Slice]) -> InitialCondition:
        """The formulas may use the source's `photon` although the theory has none."""
        if (formulas := self.source.formulas) is None:
            return start
        edit = self._input(start.theory, start.slice.scale, start.metadata)
        if not self.options.particle:
            edit.refuse_other_particle(start.slice)
        edit.warn_of_lenders(start.slice.x_min)
        first = edit.edited(start.slice, photon() if PHOTON in start.left_out else None)
        edit.warn_if_negative(first)
        left_out = {*start.left_out, *formulas.pids} - set(first.pids)
        theory = heavy_inputs.given(start.theory, first)
        return replace(start, theory=theory, slice=first, left_out=tuple(sorted(left_out)), solved=edit.solved)

    def _input(self, theory: Theory, scale: Scale, metadata: Metadata) -> MemberInput:
        assert self.source.formulas is not None
        particle = self.options.particle or stated_code(metadata)
        return MemberInput(self.source.formulas, self.source.varied, theory, scale, particle)

    def _of_formulas(self) -> InitialCondition:
        stated, card, q0 = self._without_table(self.options.q0)
        theory, scale = theory_of(card), _on_side(scheme_of(stated), q0, self.options.q0_side or "lower")
        formulas = self._input(theory, scale, Metadata())
        formulas.warn_of_lenders(self.options.x_min or theory.kind.default_x_min)
        formulas.normalise()
        first = slices.from_function(formulas.sample, formulas.sample, scale, slices.FORMULA_X_MIN, pids=theory.pids)
        formulas.warn_if_negative(first)
        extent = Extent(theory.kind.default_x_min, scale.q, FORMULA_Q_MAX)
        return replace(self._condition(stated, card, first, extent), solved=formulas.solved)

    def _without_table(self, q0: float | None) -> tuple[TheoryCard, TheoryCard, float]:
        stated = self._stated(self.source.info)
        changes.require_whole(stated, self.options, lacks_q0=q0 is None)
        assert q0 is not None
        return stated, self._changed(stated, self.source.info, self.options.q0), q0

    def _of_table(self, source: InputTable) -> InitialCondition:
        table = source.table
        stated, card, q0 = self._without_table(self.options.q0 or table.q)
        if table.q and abs(q0 / table.q - 1) > _PRINTED:
            raise LhagenError(f"q0 is {q0:g} GeV, but {table.label} states Q = {table.q:g} GeV. Leave out q0.")
        theory = theory_of(card)
        scale = _on_side(theory.scheme, q0, self.options.q0_side or "lower")
        first = table_input.from_table(table, scale, theory.pids)
        start = self._condition(stated, card, first, Extent(float(table.x[0]), scale.q, FORMULA_Q_MAX, table.x))
        return self._edited(start, lambda: table_input.from_table(table, scale, (PHOTON,)))

    def _of_function(self, source: InputFunction | PDFObject) -> InitialCondition:
        low, high, x_min = (source.info.number(key) for key in ("QMin", "QMax", "XMin"))
        stated, card, q0 = self._without_table(self.options.q0 or low)
        theory, is_foreign = theory_of(card), type(source) is PDFObject
        if is_foreign and low and high and not low * (1 - NOISE) <= q0 <= high * (1 + NOISE):
            raise LhagenError(f"q0 = {q0:g} is outside {source.name}, which covers Q from {low:g} to {high:g} GeV.")
        # Another program's object gives the upper side of a threshold, as LHAPDF does; formulas are the lower side.
        scale = _on_side(scheme_of(stated), q0, self.options.q0_side or ("upper" if is_foreign else "lower"))
        samplers = [source.sample, source.sample_exactly if isinstance(source, EvolvedSource) else source.sample]
        if isinstance(source, PDFObject):
            samplers = [heavy_inputs.from_object(source, sample, scale, stated, theory) for sample in samplers]
        first = slices.from_function(
            samplers[0], samplers[1], scale, x_min or slices.FORMULA_X_MIN, bool(x_min), theory.pids
        )
        extent = Extent(x_min or theory.kind.default_x_min, min(low or np.inf, scale.q), high or FORMULA_Q_MAX)
        return self._condition(stated, card, first, extent)

    def _condition(self, stated: TheoryCard, card: TheoryCard, first: slices.Slice, extent: Extent) -> InitialCondition:
        theory = heavy_inputs.given(theory_of(card), first)
        left_out = tuple(pid for pid in self.source.pids if pid not in theory.pids)
        return InitialCondition(
            stated, card, theory, first.snapped(theory.scheme), extent, 0, self.source.info, left_out
        )


def header_key(grid: Grid) -> object:
    """Equal for the members of a set that state the same theory, and have the same Q knots and columns."""

    def bears_on_theory(key: str) -> bool:
        return (key in KEYS and key not in _NOT_THEORY) or key.startswith(("lhagen_", "alphas_"))

    header = tuple(
        (entry.key, repr(entry.value)) for entry in grid.metadata.entries if bears_on_theory(entry.key.lower())
    )
    return header, grid.q.tobytes(), grid.pids


def _on_side(scheme: Scheme, q: float, side: str) -> Scale:
    return (scheme.above if side == "upper" else scheme.below)(scheme.snap(q))
