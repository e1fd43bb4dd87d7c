"""The error type of a new set, and whether its members bear that out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.evolution.initial import InitialCondition
from lhagen.findings import warn
from lhagen.grids import deviation
from lhagen.grids.errortype import ONE_SIGMA, ErrorType
from lhagen.grids.setfiles import SetFiles
from lhagen.inputs.options import Options
from lhagen.inputs.source import MemberList, Source

COUPLING_TERMS = ("as", "alphas", "alpha_s")


def error_type(source: Source, options: Options, members: list[int]) -> ErrorType | None:
    """The type that is true of these members. One that the user asks for is refused if their number does not fit."""
    level, second = options.confidence_level, members[:2][-1]
    origin = next(iter(source.part(second).sets), None)
    origin_number = (source.part(second).chosen or 0) if isinstance(source, MemberList) else second
    whole = _stated_type(source)
    if options.error_type:
        asked = at_level(ErrorType.parse(options.error_type), level, origin, origin_number)
        # A card's type is of all its members, whichever of them a flag picks.
        is_cards = options.error_type == source.card.error_type and options.members != source.card.members
        is_of_all = is_cards or (len(members) == 1 and asked.fits(source.size))
        if misfit := asked.misfit(source.size if is_of_all else len(members)):
            raise LhagenError(f"{source.name}: {misfit} Mend the members, or --error-type.")
        if not is_of_all:
            return asked
        whole = asked
    elif level:
        if whole is None:
            raise LhagenError(f"--confidence-level needs --error-type, as {source.name} states none.")
        whole = at_level(whole, level, origin, origin_number)
    return whole.of_subset(members, source.size) if whole and whole.fits(source.size) else None


def at_level(errors: ErrorType, level: float | None, origin: SetFiles | None, number: int) -> ErrorType:
    """At the `level` asked for, or else at that of the set whose member `number` becomes the first error member."""
    if errors.core == "replicas":
        if level and abs(level - ONE_SIGMA) > 0.5:
            raise LhagenError(f"The spread of replicas is one sigma, not {level:g}%. Leave out --confidence-level.")
        return replace(errors, confidence=level)
    stated = ErrorType.of(origin.info) if origin and number else None
    if origin is None or stated is None or stated.core == "replicas":
        return replace(errors, confidence=level)
    if level and abs(level - stated.stated_confidence) > 0.5:
        warn("assumption/relabelled-errors", name=origin.name, stated=stated.stated_confidence, level=level)
    return replace(errors, confidence=level or stated.confidence)


def warn_of_variations_alone(errors: ErrorType) -> None:
    warn("assumption/variations-alone", errors=errors)


def warn_of_type(source: Source, options: Options, members: list[int], true: ErrorType | None, size: int) -> None:
    """Where several of a source's members, in a new set of this `size`, will give no uncertainty, or less."""
    if len(members) == 1:
        return
    stated = ErrorType.parse(options.error_type) if options.error_type else _stated_type(source)
    if stated and not true:
        warn("assumption/no-error-set", numbers=members, errors=stated)
    elif isinstance(source, MemberList) and not true:
        warn("assumption/no-error-type")
    elif stated and true and true.core_size(size) < stated.core_size(source.size):
        last = len(members) - 1 if true.core == "replicas" and size == len(members) else None
        warn("assumption/some-members", count=len(members), of=source.size, last=last, errors=true)
    if true and true.core_size(size) == 0:
        warn_of_variations_alone(true)


def warn_if_members_contradict(
    source: Source, options: Options, errors: ErrorType | None, starts: Sequence[InitialCondition]
) -> None:
    """Of the usual slips in putting an error set together."""
    if len(starts) == 1 or not (isinstance(source, MemberList) or options.error_type):
        return
    shifts, first = _shifts(starts), starts[0]
    if not shifts.any() and len({(start.theory, start.slice.scale) for start in starts}) == 1:
        warn("assumption/equal-members")
    if errors is None:
        return
    core = shifts[1 : errors.core_size(len(starts)) + 1]
    is_whole = len(core) and len(starts) == source.size  # only then is member 0 a mean
    if errors.core == "replicas" and is_whole and (off := np.abs(core.mean(axis=0)).max()) > 1e-3:
        warn("assumption/not-the-mean", value=float(off))
    if errors.core == "hessian":
        plus, minus = core[::2], core[1::2]
        sizes = np.linalg.norm(plus, axis=1) * np.linalg.norm(minus, axis=1)
        opposite = (plus * minus).sum(axis=1) <= -0.5 * sizes
        if 2 * opposite.sum() < len(opposite):
            member = 2 * int(np.argmin(opposite)) + 1
            warn("assumption/unpaired", first=member, second=member + 1)
    for term in errors.terms(len(starts)):
        is_unvaried = all(starts[member].theory.coupling == first.theory.coupling for member in term.members)
        if term.name.lstrip("#$") in COUPLING_TERMS and is_unvaried:
            warn("assumption/unvaried-coupling", errors=errors, numbers=term.members)


def _stated_type(source: Source) -> ErrorType | None:
    return None if isinstance(source, MemberList) else ErrorType.of(source.info)


def _shifts(starts: Sequence[InitialCondition]) -> RealArray:
    """The deviations [member, point] of the starting slices from the first, for 1e-5 ≤ x ≤ 0.5."""
    deepest = min(-np.log(1e-5), *(start.slice.v[-1] for start in starts))
    v = np.linspace(min(np.log(2), deepest), deepest, 20)
    values = np.array([start.slice.space.interpolate(start.slice.xf, v) for start in starts])
    return deviation.deviation(values, values[:1]).reshape(len(starts), -1)
