"""The error type of a new set, and whether its members bear that out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, ranges, warn
from lhagen.grids import deviation
from lhagen.grids.errortype import ONE_SIGMA, ErrorType
from lhagen.grids.setfiles import SetFiles
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.starts.initial import InitialCondition

_OF_COUPLING = ("as", "alphas", "alpha_s")


def error_type(source: Source, options: Options, members: list[int]) -> ErrorType | None:
    """The type that is true of these members. One that the user asks for is refused if their number does not fit."""
    level, second = options.confidence_level, members[:2][-1]
    origin = source.part(second)
    origin_number = (origin.chosen or 0) if source.parts else second
    whole = None if source.parts else ErrorType.of(source.info)
    if options.error_type:
        asked = at_level(ErrorType.parse(options.error_type), level, origin.files, origin_number)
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
        whole = at_level(whole, level, origin.files, origin_number)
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
        warn(
            f"{origin.name} has errors at {stated.stated_confidence:.4g}%. --confidence-level relabels its members "
            f"as {level:g}% without rescaling them, which changes every uncertainty that LHAPDF gives."
        )
    return replace(errors, confidence=level or stated.confidence)


def tell_of_variations_alone(errors: ErrorType) -> None:
    warn(
        f"LHAPDF gives no uncertainty for a '{errors}' set that has variations alone. "
        "With --error-type hessian it takes each pair for an eigenvector."
    )


def tell_of_type(source: Source, options: Options, members: list[int], true: ErrorType | None) -> None:
    """Warns where a set of several members will give no uncertainty, or less than its source."""
    if len(members) == 1:
        return
    stated = None if source.parts else ErrorType.of(source.info)
    stated = ErrorType.parse(options.error_type) if options.error_type else stated
    if stated and not true:
        warn(f"Members {ranges(members)} do not make up a '{stated}' set, so the new set states no ErrorType.")
    elif source.parts and not true:
        warn("The new set states no ErrorType, so LHAPDF can give no uncertainty. Pass --error-type.")
    elif stated and true and true.core_size(len(members)) < stated.core_size(source.size):
        warn(f"Only {len(members)} of {source.size} members are written, so they do not give the source's uncertainty.")
    if true and true.core_size(len(members)) == 0:
        tell_of_variations_alone(true)


def tell_if_members_contradict(errors: ErrorType | None, starts: Sequence[InitialCondition], whole: bool) -> None:
    """Warns of the usual slips in putting an error set together. Member 0 is a mean only of the `whole` set."""
    if len(starts) == 1:
        return
    shifts = _shifts(starts)
    first = starts[0]
    if not shifts.any() and all((one.theory, one.slice.scale) == (first.theory, first.slice.scale) for one in starts):
        warn("All members are the same. If they are functions made in a loop, bind its variable: lambda pid, x, i=i: …")
    if errors is None:
        return
    core = shifts[1 : errors.core_size(len(starts)) + 1]
    if errors.core == "replicas" and len(core) and whole and (off := np.abs(core.mean(axis=0)).max()) > 1e-3:
        warn(
            f"Member 0 differs from the mean of the replicas by {off:.1e}. LHAPDF takes it for their mean, and leaves "
            "it out of their spread. Put the mean first."
        )
    if errors.core == "hessian":
        plus, minus = core[::2], core[1::2]
        sizes = np.linalg.norm(plus, axis=1) * np.linalg.norm(minus, axis=1)
        opposite = (plus * minus).sum(axis=1) <= -0.5 * sizes
        if 2 * opposite.sum() < len(opposite):
            member = 2 * int(np.argmin(opposite)) + 1
            warn(
                f"Members {member} and {member + 1} do not move in opposite directions. The type hessian takes each "
                "eigenvector's two members next to each other; symmhessian takes one for each."
            )
    for term in errors.terms(len(starts)):
        unvaried = all(starts[member].theory.coupling == first.theory.coupling for member in term.members)
        if term.name.lstrip("#$") in _OF_COUPLING and unvaried:
            warn(
                f"The type {errors} takes members {ranges(term.members)} for variations of alpha_s, but they have the "
                "centre's coupling. Variations come last, in the order of their names."
            )


def _shifts(starts: Sequence[InitialCondition]) -> RealArray:
    """The deviations [member, point] of the starting slices from the first, for 1e-5 ≤ x ≤ 0.5."""
    deepest = min(-np.log(1e-5), *(start.slice.v[-1] for start in starts))
    v = np.linspace(min(np.log(2), deepest), deepest, 20)
    values = np.array([start.slice.space.interpolate(start.slice.xf, v) for start in starts])
    return deviation.deviation(values, values[:1]).reshape(len(starts), -1)
