"""One source under one set of options: read, checked and ready to be evolved."""

from dataclasses import dataclass, replace

from lhagen.errors import LhagenError
from lhagen.evolution.initial import InitialCondition
from lhagen.evolution.members import MemberReader
from lhagen.findings import WARNING, Finding, report, unheard, warn
from lhagen.generation import error_members, varied_members
from lhagen.generation.reading import read_members
from lhagen.generation.targets import Target, conversion
from lhagen.grids.errortype import ErrorType
from lhagen.grids.subgrid import Grid
from lhagen.inference.kind import Recognition
from lhagen.inference.matching import Match
from lhagen.inference.recognition import recognised
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.inputs.variations import Variation
from lhagen.qcd.flavours import HEAVY
from lhagen.theory import changes
from lhagen.theory.build import missing_masses
from lhagen.theory.card import TheoryCard
from lhagen.theory.thresholds import Thresholds
from lhagen.workers import Workers

STRONG_COUPLING = 0.5  # a variation of the scale that takes α_s above this says little about missing orders


@dataclass(frozen=True)
class Run:
    """`grid` is the first member's table, if it has one. `starts` have been converted to any `target`."""

    source: Source
    options: Options
    starts: list[InitialCondition]
    grid: Grid | None
    recognition: Recognition
    errors: ErrorType | None
    changes: list[Finding]  # how the options make the theory differ from the source's own
    target: Target | None = None
    match: Match | None = None  # under --match-source

    @classmethod
    def prepare(cls, source: Source, options: Options, pool: Workers, match: Match | None = None) -> "Run":
        """Reads every member, so that bad input is found before anything is written. A `match` saves a new fit."""
        members = source.members(options)
        sizes = varied_members.asked(source, options, members)
        errors, grid = error_members.error_type(source, options, members), source.grid(members[0])
        first = replace(source.part(members[0]), pids=source.pids)  # it decides the kind, but any photon brings QED
        own_options = options if first.variation or first.card_file == source.card_file else first.own_options(options)
        recognition = recognised(first, own_options, grid)
        recognition.require_kind()
        report(*(finding for finding in recognition.findings if finding.severity == WARNING))
        if options.match_source:
            pool.report("Fitting the theory", 0)
            match = match or _match(
                MemberReader(replace(first, formulas=None), options, recognition.card), grid, source
            )
            options = options if options.q_min or options.q0 else replace(options, q_min=match.lowest_q)
        reader = MemberReader(source, options, recognition.card, match.as_made if match else None)
        starts = read_members(reader, recognition, members, grid, pool)
        error_members.warn_if_members_contradict(source, options, errors, starts)
        if sizes:

            def read(varied: Options) -> InitialCondition:
                own = MemberReader(source.part(members[0]), varied, recognition.card, match.as_made if match else None)
                return own.initial_condition(members[0], grid)

            errors = varied_members.extended(errors, source, options, starts, list(sizes))
            starts += varied_members.appended(source, options, starts[0], sizes, read)
        target = conversion(options.target, starts[0]) if options.target else None
        starts = [target.applied(start) for start in starts] if target else starts
        edits = [first.formulas.change(first.varied)] if first.formulas and first.is_edited else []
        changed = edits + _changes(source, options, starts[0])
        run = cls(source, options, starts, grid, recognition, errors, changed, target, match)
        run.warn_of_variations()
        return run

    @property
    def members(self) -> list[int]:
        """The source's number of each start, up to those that --vary has appended."""
        return [start.member for start in self.starts if not start.variation]

    def variation_of(self, start: InitialCondition) -> Variation | None:
        return start.variation or self.source.part(start.member).variation

    @property
    def regenerates(self) -> bool:
        """Whether the first member should come out as the source has it."""
        is_converted = self.target and self.target.from_proton
        return not (self.changes or is_converted or self.source.part(self.members[0]).variation)

    def reaching(self, x: float) -> "Run":
        return replace(self, starts=[start.reaching(x) for start in self.starts])

    def warn_if_flavours_end(self, q: float) -> None:
        """On going beyond the source past a mass that its NumFlavors, perhaps just for want of range, omits."""
        first = self.starts[0]
        quark = first.theory.scheme.heaviest + 1
        if quark not in HEAVY or not self.grid or self.options.nf_max or first.card.ffns:
            return
        if first.extent.q_max <= (first.stated.threshold(quark) or 0) < q:
            warn("assumption/inactive-beyond", flavour=quark, nf=quark - 1)

    def warn_of_variations(self) -> None:
        """Of variations that do not mean what they may be taken for."""
        lowered = [start for start in self.starts if start.theory.scale_ratio < 1]
        if strongest := max(lowered, key=lambda start: start.theory.alphas(start.slice.scale), default=None):
            theory, scale = strongest.theory, strongest.slice.scale
            if (value := theory.alphas(scale)) > STRONG_COUPLING:
                warn(
                    "assumption/strong-coupling", value=value, ratio=theory.scale_ratio, q=theory.scale_ratio * scale.q
                )
        variations = filter(None, map(self.variation_of, self.starts))
        is_varied = any(variation.theory.alphas for variation in variations)
        is_changed = self.options.alphas and any(change.code == "change/coupling" for change in self.changes)
        if self.grid and (is_varied or is_changed):
            warn("assumption/no-refit")


def _match(reader: MemberReader, grid: Grid | None, source: Source) -> Match:
    if grid is None or not all(source.part(member).sets for member in range(source.size)):
        raise LhagenError(f"--match-source needs a stored set, and {source.name} is not one. Leave it out.")
    return Match.for_evolving(reader, Thresholds(grid))


def _changes(source: Source, options: Options, first: InitialCondition) -> list[Finding]:
    stated, given = first.stated, options.theory.differences(TheoryCard(kind=options.kind, solution=options.solution))
    if not given:
        return []
    if stated.order and stated.coupling and not missing_masses(stated):
        with unheard():
            return changes.differences(stated, first.card, first.slice.scale.q)
    # The source has no whole theory of its own, unless a card gives one.
    overridden = {key: value for key, value in given.items() if value != getattr(source.card, key)}
    return (
        [Finding.of("change/options", values=overridden)] if overridden and (source.card.order or stated.order) else []
    )
