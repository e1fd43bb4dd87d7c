"""Reads every member of a source, and warns of what is wrong with them before anything is evolved."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from lhagen.checks.screening import Screening
from lhagen.errors import LhagenError
from lhagen.evolution import heavy_inputs
from lhagen.evolution.initial import InitialCondition
from lhagen.evolution.members import MemberReader
from lhagen.findings import unheard, warn
from lhagen.grids.subgrid import Grid
from lhagen.inference.kind import Recognition
from lhagen.inputs.options import Options
from lhagen.inputs.source import InputFormulas, InputTable, Source, StoredSet
from lhagen.qcd.flavours import LEPTONS, PHOTON, name_of
from lhagen.theory.build import known_scheme
from lhagen.theory.coupling_change import SAME_COUPLING
from lhagen.workers import Workers


def read_members(
    reader: MemberReader, recognition: Recognition, members: list[int], first_grid: Grid | None, pool: Workers
) -> list[InitialCondition]:
    source, options = reader.source, reader.options
    screenings = _screenings(reader, recognition, members, first_grid)
    starts: list[InitialCondition] = []
    for member in members:  # one by one: this holds Python's lock, and a user's functions need not be safe in threads
        pool.report("Reading", len(starts) / len(members))
        grid = source.grid(member) if starts else first_grid
        starts.append(reader.initial_condition(member, grid))
        screening, number = screenings[member]
        screening.add(replace(starts[-1], member=number), grid)
    if isinstance(source, StoredSet) or options.output:  # in memory, a function that is zero may test linearity
        _refuse_if_empty(source, starts)
    _refuse_if_unlike(starts)
    for screening in dict.fromkeys(screening for screening, _ in screenings.values()):
        screening.warn()
    _warn_of_inputs(source, options, starts)
    if source.card_file:
        _warn_if_card_is_reinterpreted(reader, starts)
    return starts


def _screenings(
    reader: MemberReader, recognition: Recognition, members: list[int], first_grid: Grid | None
) -> dict[int, tuple[Screening, int]]:
    """One for each set that a source draws on, and one for its other members; with each member's number in it."""
    source = reader.source
    by_set: dict[tuple[object, ...], list[int]] = {}
    screenings: dict[int, tuple[Screening, int]] = {}
    for member in members:
        by_set.setdefault(tuple(source.part(member).sets), []).append(member)
    for files, own in by_set.items():
        screened = source.part(own[0]) if files else source
        numbers = own if screened is source else [source.part(member).chosen or 0 for member in own]
        grid = first_grid if own[0] == members[0] else source.grid(own[0])
        screening = Screening(screened, reader.options, recognition, list(dict.fromkeys(numbers)), grid)
        screenings |= {member: (screening, number) for member, number in zip(own, numbers, strict=True)}
    return screenings


def _refuse_if_empty(source: Source, starts: Sequence[InitialCondition]) -> None:
    for start in starts:
        if not start.slice.xf.any():
            name = f"Member {start.member} of {source.name}" if source.size > 1 else source.name
            others = f" Its other columns are {', '.join(map(name_of, start.left_out))}." if start.left_out else ""
            raise LhagenError(
                f"{name} has no partons to evolve: every quark and the gluon are zero or absent at Q0 = "
                f"{start.slice.scale.q:.7g} GeV.{others} Give a source of parton distributions."
            )


def _refuse_if_unlike(starts: Sequence[InitialCondition]) -> None:
    first = starts[0]
    for start in starts:
        if (start.theory.kind, start.theory.pids) != (first.theory.kind, first.theory.pids):
            raise LhagenError(
                f"Member {start.member} ({start.theory.evolution}) is of another kind or has other partons than member "
                f"{first.member} ({first.theory.evolution}). Give --kind and --qed, which hold for all members."
            )


def _warn_of_inputs(source: Source, options: Options, starts: Sequence[InitialCondition]) -> None:
    """Of what evolution will leave out or carry along."""
    theory, first, part = starts[0].theory, starts[0].slice, source.part(starts[0].member)
    if left_out := sorted({pid for start in starts for pid in start.left_out}):
        has_leptons = bool(theory.qed and set(LEPTONS) & set(left_out))
        warn("assumption/left-out", pids=left_out, is_qcd=theory.qed is None, has_leptons=has_leptons)
    if PHOTON in first.pids and not first.xf[:, first.pids.index(PHOTON)].any():
        warn("assumption/no-photon")
    for quark in sorted({quark for start in starts for quark in start.carried()}):
        threshold = theory.scheme.threshold(quark) if quark <= theory.scheme.heaviest else None
        warn("assumption/frozen", flavour=quark, q=threshold, is_matched=theory.intrinsic, is_never=threshold is None)
    if isinstance(part, InputTable) and part.table.header.suggests_other_kind and not options.kind:
        header = part.table.header
        warn("assumption/columns-of-other-kind", name=source.name, column=header.names[header.partons[0].column])
    if theory.kind.heavy_input:
        heavy_inputs.warn_of_unused(theory, first, options)


def _warn_if_card_is_reinterpreted(reader: MemberReader, starts: Sequence[InitialCondition]) -> None:
    """A card's input and α_s have the flavours that its masses give, so options that change those relabel them."""
    source, card = reader.source, reader.source.card
    with suppress(LhagenError):  # a flag mends the card
        own = known_scheme(card)
        for start in starts if own and isinstance(source.part(0), InputFormulas | InputTable) else ():
            assert own is not None
            scheme, scale = start.theory.scheme, start.slice.scale
            nf = (own.above if card.q0_side == "upper" else own.below)(scale.q).nf
            if (
                scheme.thresholds
                and own.heaviest == scheme.heaviest
                and own.thresholds != scheme.thresholds
                and nf != scale.nf
            ):
                member = start.member if source.part(start.member).variation else None
                warn("assumption/relabelled-input", nf=nf, new_nf=scale.nf, q=scale.q, varied=member)
            is_cards_coupling = (reader.options.alphas, reader.options.alphas_q) == (card.alphas, card.alphas_q)
            if is_cards_coupling and (own.lightest, own.heaviest) != (scheme.lightest, scheme.heaviest):
                flavours = Options(ffns=card.ffns, nf_max=None if card.ffns else own.heaviest)
                with unheard():
                    before = reader.under(flavours.over(reader.options)).initial_condition(0).theory.coupling
                value, new = before.below(scale.q), start.theory.coupling.below(scale.q)
                if start is starts[0] and abs(new / value - 1) > SAME_COUPLING:
                    warn("assumption/relabelled-coupling", q=scale.q, before=value, after=new, shift=new / value - 1)
