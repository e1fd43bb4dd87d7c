"""The members that --vary appends: member 0's input, evolved under a theory that is varied down and then up."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from lhagen import limits
from lhagen.errors import LandauPole, LhagenError, ranges
from lhagen.evolution.initial import InitialCondition
from lhagen.findings import unheard, warn
from lhagen.generation.error_members import COUPLING_TERMS
from lhagen.grids.errortype import ONE_SIGMA, ErrorType
from lhagen.inputs.options import Options
from lhagen.inputs.source import MemberList, Source
from lhagen.inputs.variations import Variation
from lhagen.parsing.shifts import shifts
from lhagen.qcd.coupling.forms import RunningCoupling
from lhagen.qcd.theory import N3LO
from lhagen.theory.build import MZ, heavy_quarks
from lhagen.theory.card import QUARK_OF
from lhagen.theory.coupling_change import SAME_COUPLING

Reading = Callable[[Options], InitialCondition]  # member 0 under other options

_OPTIONS = {"scale": "scale_ratio", "n3lo": "n3lo_variation"}  # the others have their options' names
_TERMS = {"alphas": COUPLING_TERMS}  # in an error type, of which the first is LHAPDF's custom
_LARGEST_SHIFT = 0.3  # of α_s: more is surely a value that was meant, and not a shift
_SMALLER_FACTORS, _HIGHER_STARTS = (1.8, 1.5, 1.4, 1.3, 1.2, 1.1), (1.5, 2.0, 3.0)
_ADVISED_COUPLING = 1.0


def asked(source: Source, options: Options, members: list[int]) -> dict[str, float | None]:
    """The variations to append. A card's own are left out if flags pick members that are no error set."""
    is_picked = options.members != source.card.members and (len(members) == 1 or members[0] != 0)
    if not options.vary or (options.vary == source.card.vary and is_picked):
        return {}
    if members[0] != 0 and source.chosen is None:
        raise LhagenError("--vary varies member 0, so --members must begin with it. To vary another, give NAME/3.")
    return shifts(options.vary)


def extended(
    errors: ErrorType | None, source: Source, options: Options, starts: Sequence[InitialCondition], names: list[str]
) -> ErrorType:
    """The type of these members with the pairs after them.

    After a single member each pair is an eigenvector, since LHAPDF computes no error from variations alone.
    """
    if len(starts) == 1:
        if options.error_type not in (source.card.error_type, None, "hessian"):
            raise LhagenError("--vary sets the error type of one member and its variations. Leave out --error-type.")
        if options.confidence_level != source.card.confidence_level:
            warn("assumption/idle-level")
        return ErrorType("hessian")
    if errors is None:
        raise LhagenError(
            f"--vary extends an error type, and members {ranges(start.member for start in starts)} of {source.name} "
            "have none. Say with --error-type what they are, or take member 0 alone."
        )
    if len(starts) + 2 * len(names) > limits.MEMBERS:
        raise LhagenError(f"--vary makes more members than lhagen's limit of {limits.MEMBERS:,}.")
    for name in names:
        if members := _already_varied(name, errors, source, starts):
            raise LhagenError(
                f"--vary {name} would count that error twice: members {ranges(members)} of {source.name} ({errors}) "
                "stand for it already. Leave it out, or leave those out with --members. An error type that you give "
                "is that of the source's members alone."
            )
    if abs(errors.rescaling(ONE_SIGMA) - 1) > 0.01 and (options.output or options.install):
        warn("assumption/variations-at-level", level=errors.stated_confidence, factor=errors.rescaling(ONE_SIGMA))
    return replace(errors, variations=(*errors.variations, *(_TERMS.get(name, [name])[0] for name in names)))


def _already_varied(name: str, errors: ErrorType, source: Source, starts: Sequence[InitialCondition]) -> list[int]:
    """By the error type, or as members that change this one option."""
    terms = [term for term in errors.terms(len(starts)) if term.name.lstrip("#$") in _TERMS.get(name, [name])]
    named, key = {place for term in terms for place in term.members}, _OPTIONS.get(name, name)

    def varies_it(start: InitialCondition) -> bool:
        if variation := source.part(start.member).variation:
            return not variation.parameters and list(variation.theory.given()) == [key]
        return bool(re.fullmatch(rf"(In the source: )*{key} = [^,]+", start.metadata.text("MemDesc") or ""))

    return [start.member for place, start in enumerate(starts) if place in named or (place and varies_it(start))]


def appended(
    source: Source, options: Options, centre: InitialCondition, sizes: dict[str, float | None], read: Reading
) -> list[InitialCondition]:
    """Two members for each variation."""
    if centre.restarts:
        raise LhagenError(
            f"{source.name} is reproduced stretch by stretch between its thresholds, and a varied member cannot be: it "
            "would show that difference too. Leave out --vary, or evolve all members from one slice, with --q0."
        )
    if isinstance(source, MemberList):
        options = source.part(centre.member).own_options(options)
    starts = []
    for name, size in sizes.items():
        key = _OPTIONS.get(name, name)
        for value in _values(name, size or 0.0, centre, options):
            try:
                starts.append(_varied(key, value, centre, options, read))
            except LhagenError as error:
                cause = str(error)
                if name == "scale" and isinstance(error, LandauPole):
                    cause = _way_out_of_pole(size or 0.0, centre, options, read)
                raise LhagenError(f"--vary {name} gives {key} = {value:g}. {cause}") from None
    _warn_of_members(centre, starts, options)
    return starts


def _values(name: str, size: float, centre: InitialCondition, options: Options) -> list[float]:
    theory = centre.theory
    if name == "scale":
        return [theory.scale_ratio / size, theory.scale_ratio * size]
    if name == "n3lo":
        if theory.order != N3LO:
            raise LhagenError(
                f"--vary n3lo needs N3LO evolution, and {centre.name} is evolved at {str(centre.card.order).upper()}. "
                "Leave it out, or evolve with --order n3lo, which changes every member."
            )
        return [1, 2]
    if name == "alphas":
        central = options.alphas or _coupling_at_reference(centre, options)
    elif QUARK_OF[name] in heavy_quarks(centre.card):
        central = getattr(centre.card, name)
    else:
        raise LhagenError(f"--vary {name} would change nothing, as the theory has {theory.scheme}. Leave it out.")
    if size >= central * (_LARGEST_SHIFT if name == "alphas" else 0.8):
        raise LhagenError(f"--vary {name}={size:g} is too large. It takes the shift from {central:g}, not a new value.")
    return [float(f"{central + shift:.12g}") for shift in (-size, size)]


def _coupling_at_reference(centre: InitialCondition, options: Options) -> float:
    """α_s where --alphas would be taken; as the source states it, if that is what its coupling has."""
    theory, stated = centre.theory, centre.stated.alphas
    value = theory.coupling.alphas(theory.scheme.below(options.alphas_q or centre.card.mz or MZ))
    return stated if stated and abs(stated / value - 1) < SAME_COUPLING else value


def _varied(key: str, value: float, centre: InitialCondition, options: Options, read: Reading) -> InitialCondition:
    variation = Variation(theory=Options.of({key: value}), central=options)
    with unheard():  # member 0 has told of the source, and what the variation changes was asked for
        start = read(variation.applied(options))
    if key in QUARK_OF and start.slice.scale.nf != centre.slice.scale.nf and not start.theory.kind.heavy_input:
        start = replace(start, slice=centre.slice)  # formulas would take the flavours that the new masses give
    _strongest_coupling(start, options)
    return replace(start, variation=variation)


def _strongest_coupling(start: InitialCondition, options: Options) -> float:
    """α_s(μ_R) at Q₀, or at the lowest scale that is written. Raises at the Landau pole."""
    theory, scales = start.theory, [start.slice.scale]
    if options.output or options.install:
        scales.append(theory.scheme.above(options.q_min or start.extent.q_min))
    return max(map(theory.alphas, scales))


def _way_out_of_pole(factor: float, centre: InitialCondition, options: Options, read: Reading) -> str:
    """Each way that it names has been tried."""

    def works(factor: float, options: Options) -> bool:
        try:
            start = _varied("scale_ratio", centre.theory.scale_ratio / factor, centre, options, read)
            return _strongest_coupling(start, options) < _ADVISED_COUPLING
        except LhagenError:
            return False

    def ways() -> Iterator[str]:
        if smaller := next((own for own in _SMALLER_FACTORS if own < factor and works(own, options)), None):
            yield f"--vary scale={smaller:g}"
        knots = centre.extent.q  # only a table has an input at other scales
        higher = [] if knots is None else [knots[knots >= q].min(initial=knots[-1]) for q in _HIGHER_STARTS]
        for q in map(float, higher):
            if works(factor, replace(options, q0=q, q_min=q)):
                yield f"--q0 {q:.7g} --q-min {q:.7g}" if options.output or options.install else f"--q0 {q:.7g}"
                return

    advice = " or ".join(ways())
    return "That takes mu_R, or a threshold of the coupling, to the Landau pole. " + (
        f"It works with {advice}." if advice else "Choose a smaller factor, or an input at a higher scale."
    )


def _warn_of_members(centre: InitialCondition, starts: Sequence[InitialCondition], options: Options) -> None:
    """Where a pair measures more than its name says, or something else."""
    scale, own, mz = centre.slice.scale, centre.theory.coupling, centre.card.mz or MZ
    for start in starts:
        assert start.variation is not None
        values, scheme = start.variation.theory.given(), start.theory.scheme
        (key,) = values
        if key in QUARK_OF and scale.nf not in (scheme.below(scale.q).nf, scheme.above(scale.q).nf):
            warn("assumption/varied-past-q0", values=values, q=scale.q, nf=scale.nf)
        elif key in QUARK_OF and QUARK_OF[key] <= scale.nf:
            warn("assumption/varied-below-q0", option=key, flavour=QUARK_OF[key], q=scale.q)
    shifted = [start.theory.coupling.below(mz) for start in starts if start.variation and start.variation.theory.alphas]
    if shifted and options.alphas_q and abs(options.alphas_q / mz - 1) > 1e-3:
        warn("assumption/varied-at-alphas-q", q=options.alphas_q, low=shifted[0], high=shifted[1])
    couplings = [start.theory.coupling for start in starts]
    if not isinstance(own, RunningCoupling) and any(isinstance(other, RunningCoupling) for other in couplings):
        value, scheme = _coupling_at_reference(centre, Options()), centre.theory.scheme
        exact = RunningCoupling(value, scheme.below(mz), own.loops, scheme.scaled(centre.card.coupling_ratio))
        if abs(off := own.alphas(scale) / exact.alphas(scale) - 1) > SAME_COUPLING:
            warn("assumption/varied-running", relative=off, q=scale.q, alphas=value, order=centre.card.alphas_order)
