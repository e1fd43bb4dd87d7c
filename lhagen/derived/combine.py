"""One set from the members of several: a central set with its variations, a merger of replicas, or a plain copy."""

import shlex
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.derived import output, variations
from lhagen.derived.members import OldMember, Selection
from lhagen.derived.mesh import KnotMesh
from lhagen.derived.output import Batch, Derived, Plan
from lhagen.errors import LhagenError, ranges
from lhagen.findings import warn
from lhagen.generation import error_members
from lhagen.grids.errortype import ONE_SIGMA, ErrorType, sigmas
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.qcd.flavours import PIDS
from lhagen.version import VERSION
from lhagen.workers import Progress, Workers, silent, workers

NO_ERRORS = "none"
_LISTED = 6  # sources that a description names


def combine(sources: Sequence[Source], options: Options, progress: Progress = silent) -> Derived:
    if not sources:
        raise LhagenError("There is nothing to combine. Give at least one set.")
    if options.members is not None and len(sources) > 1:
        raise LhagenError("--members trims one source alone. With several, name single members as NAME/3.")
    destination = output.checked_destination(sources, options)
    with workers(options.jobs, progress) as pool:
        selections = [Selection.of(source, options, pool) for source in sources]
        _refuse_unlike(selections)
        return output.write(_planned(selections, options, pool), destination, options, pool)


def _planned(selections: Sequence[Selection], options: Options, pool: Workers) -> Plan:
    first = selections[0]
    errors = _error_type(selections, options)
    given = [member for selection in selections for member in selection.members]
    is_merger = errors is not None and errors.core == "replicas" and _needs_a_mean(selections)
    members = [member for selection in selections for member in _merged(selection)] if is_merger else given
    count = len(members) + is_merger
    if errors:
        _check_count(errors, count, selections, is_merger)
    batches = [Batch.copy_of(member) for member in members]
    if errors and is_merger:
        replicas = members[: errors.core_size(count)]
        batches.insert(0, _mean(replicas, pool))
        shares = Counter(member.files.name for member in replicas)
        made = f"a merger of replicas ({', '.join(f'{size} of {name}' for name, size in shares.items())})"
        made += ", with their mean as member 0"
        members = [replicas[0], *members]
    elif len(selections) == 1:
        numbers = [member.number for member in members]
        noun = "members" if count > 1 else "member"
        part = "" if numbers == list(range(first.files.size)) else f"{noun} {ranges(numbers)} of "
        made = f"a copy of {part}{first.files.name}"
    else:
        names = [str(selection) for selection in selections]
        listed = [*names[:_LISTED], "..."] if len(names) > _LISTED else names
        made = f"the members of {', '.join(listed)}, in this order"
    if errors and count > 1 and (len(selections) > 1 or members[0].number > 0 or options.error_type):
        _warn_of_pitfalls(errors, members, first, is_merger)
    if errors and errors.core == "replicas" and not is_merger:
        _warn_if_not_their_mean(errors, members, selections)
    keys = {} if is_merger else {"Lhagen_SourceMembers": _size_of_origin(first, count)}
    if is_merger or members[0].number > 0:
        keys["Lhagen_MainInterpolationError"] = None  # it was measured on another member
    derivation = f"Made by lhagen {VERSION}: {made}."
    if len(selections) == 1 and not (is_merger or options.description) and count == first.files.size:
        derivation = " ".join(filter(None, (first.files.info.text("SetDesc"), derivation)))
    return Plan(selections, batches, errors, derivation, [("Holds", made), *_variation_rows(errors, members)], keys)


def _error_type(selections: Sequence[Selection], options: Options) -> ErrorType | None:
    if options.error_type:
        errors = None if options.error_type.lower() == NO_ERRORS else ErrorType.parse(options.error_type)
    else:
        errors = _inferred(selections) if selections[1:] else _of_copy(selections[0])
    level = options.confidence_level
    if errors is None:
        if level:
            raise LhagenError("--confidence-level needs an --error-type, and the new set has none.")
        return None
    second = [member for selection in selections for member in selection.members][:2][-1]
    return error_members.at_level(errors, level, second.files, second.number)


def _of_copy(selection: Selection) -> ErrorType | None:
    files, count = selection.files, len(selection.members)
    stated = ErrorType.of(files.info)
    if count == 1:
        return ErrorType("replicas")  # by LHAPDF's custom
    if stated and not selection.errors:
        cause = stated.misfit(files.size) or f"The members chosen do not make up a '{stated}' set."
        raise LhagenError(f"{cause} Say what they are with --error-type, or pass --error-type {NO_ERRORS}.")
    if stated and len(selection.core) < stated.core_size(files.size):
        warn("assumption/trimmed", count=count, of=files.size)
    return selection.errors


def _inferred(selections: Sequence[Selection]) -> ErrorType | None:
    """Replica sets merge; further members must be pairs that vary the coupling or a mass."""
    first = selections[0]
    replica_sets = [selection for selection in selections if selection.core_type == "replicas" and selection.core]
    if len(replica_sets) > 1 and replica_sets == list(selections[: len(replica_sets)]):
        base, rest = ErrorType("replicas"), selections[len(replica_sets) :]
    else:
        base, rest = first.errors or ErrorType("replicas"), selections[1:]
    _refuse_second_error_set(rest)
    added = [member for selection in rest for member in selection.members]
    names = variations.pair_names(added, first.members[0])
    if names is not None and (first.errors or len(first.members) == 1) and not set(names) & set(base.variations):
        # LHAPDF gives no uncertainty for variations alone. As Hessian pairs they have the same.
        has_core = any(selection.core for selection in selections)
        return replace(base, variations=base.variations + names) if has_core else ErrorType("hessian")
    if first.core:
        raise LhagenError(
            f"Say what the members after those of {first} are, with --error-type in LHAPDF's grammar: {base}+as if a "
            f"pair varies the coupling, '{base}+$fit' for a single variation, or {NO_ERRORS}."
        )
    warn("assumption/untyped")
    return None


def _refuse_second_error_set(selections: Sequence[Selection]) -> None:
    for selection in selections:
        if selection.core:
            raise LhagenError(
                f"{selection} is a whole error set with a central member of its own. Name that alone, as "
                f"{selection.files.name}/0. Only replica sets can be merged: see 'lhagen convert --to replicas'."
            )


def _needs_a_mean(selections: Sequence[Selection]) -> bool:
    """Whether replicas are added to others, or come with no central member."""
    first, later = selections[0], selections[1:]
    if first.core:
        return any(selection.core or selection.members[0].is_replica for selection in later)
    is_alone = not later and len(first.members) == 1
    return not is_alone and (first.members[0].is_replica or any(selection.core for selection in later))


def _merged(selection: Selection) -> list[OldMember]:
    """What a source gives to a merger. Its mean, and variations about that, mean nothing there."""
    if not selection.core:
        return selection.members
    if selection.variations:
        numbers = [member.number for member in selection.variations]
        warn("assumption/unmerged-variations", numbers=numbers, name=selection)
    return selection.core


def _check_count(errors: ErrorType, count: int, selections: Sequence[Selection], is_merger: bool) -> None:
    """A count may fit the type and still make variations of error members, or the other way round."""
    first, way_out = selections[0], "Mend the sources or --error-type."
    if is_merger:
        _refuse_second_error_set([selection for selection in selections if selection.core_type != "replicas"])
    else:
        _refuse_second_error_set(selections[1:])
    if misfit := errors.misfit(count):
        raise LhagenError(f"{misfit} {way_out}")
    if len(selections) == 1:
        return
    stated = sum(len(selection.core) for selection in selections)
    surplus = errors.core_size(count) - stated
    if surplus < 0 or (surplus > 0 and stated and not is_merger and (first.variations or errors.core == "replicas")):
        raise LhagenError(
            f"ErrorType {errors} takes {errors.variation_size} members for its variations, but {count - 1 - stated} "
            f"follow the {stated} error members. {way_out}"
        )


def _refuse_unlike(selections: Sequence[Selection]) -> None:
    """Members may differ in theory, but not in what they describe."""
    firsts = list({selection.files.home / selection.files.name: selection for selection in selections}.values())
    if len(firsts) == 1:
        return
    kinds = [selection.kind for selection in firsts]
    particles = [selection.members[0].keys.values.get("Particle") for selection in firsts]
    for what, stated in (("kind", kinds), ("Particle", particles)):
        examples = {value: selection for selection, value in zip(firsts, stated, strict=True) if value is not None}
        if len(examples) > 1:
            listed = ", ".join(f"{value} in {name}" for value, name in examples.items())
            raise LhagenError(f"One set cannot hold members that differ in {what}: {listed}.")


def _mean(replicas: Sequence[OldMember], pool: Workers) -> Batch:
    by_knots = {member.knots: member for member in replicas}
    grids = [member.read() for member in by_knots.values()]
    mesh = KnotMesh.common(grids)
    chunks = [replicas[start : start + 16] for start in range(0, len(replicas), 16)]

    def total(chunk: Sequence[OldMember]) -> RealArray:
        return np.sum([mesh.vector(member.read()) for member in chunk], axis=0)

    mean, first = np.sum(pool.map("Averaging", total, chunks), axis=0) / len(replicas), replicas[0]
    if len(by_knots) > 1:
        warn("assumption/interpolated-mean")
    if other := next((member for member in replicas if member.keys.theory != first.keys.theory), None):
        warn("assumption/mean-of-theories", other=other, first=first, name=first.files.name)
    if partial := [pid for pid in mesh.pids if pid not in PIDS and any(pid not in grid.pids for grid in grids)]:
        warn("assumption/partial-columns", pids=partial)
    keys = first.keys.for_new_values(mesh.grid(mean) if len(by_knots) > 1 else None)
    return Batch(keys, lambda: [mesh.subgrids(mean)], digits=output.NEW_DIGITS)


def _warn_of_pitfalls(errors: ErrorType, members: Sequence[OldMember], first: Selection, is_merger: bool) -> None:
    variations.warn_if_mislabelled(errors, members)
    core_size = errors.core_size(len(members))
    if core_size == 0:
        error_members.warn_of_variations_alone(errors)
    elif not is_merger and 0 < len(first.core) < core_size:
        warn("assumption/further-eigenvector", errors=errors, name=members[len(first.core) + 1])
    if errors.variations and abs(errors.stated_confidence - ONE_SIGMA) > 1:
        warn("assumption/rescaled-variations", level=errors.stated_confidence, sigmas=sigmas(errors.stated_confidence))


def _warn_if_not_their_mean(errors: ErrorType, members: Sequence[OldMember], selections: Sequence[Selection]) -> None:
    """A copied member 0 is the mean only of all the replicas that it came with."""
    first, size = selections[0], errors.core_size(len(members))
    stated = ErrorType.of(first.files.info)
    has_all = stated and first.core_type == "replicas" and size == len(first.core) == stated.core_size(first.files.size)
    if size == 0 or has_all:
        return
    old = [member.number for member in members[1:]] if len(selections) == 1 and members[1].is_replica else None
    new = None if old else range(1, len(members))
    warn("assumption/copied-centre", name=members[0], errors=shlex.quote(str(errors)), old=old, new=new)


def _size_of_origin(first: Selection, count: int) -> int | None:
    """Lets `validate` know that member 0 is the mean of more replicas than the set holds."""
    left_out = max(first.files.info.integer("Lhagen_SourceMembers") or 0, first.files.size) - len(first.members)
    return count + left_out if left_out else None


def _variation_rows(errors: ErrorType | None, members: Sequence[OldMember]) -> list[tuple[str, str]]:
    return [
        (f"Term {term.name}", ", ".join(f"member {place} is {members[place]}" for place in term.members))
        for term in (errors.terms(len(members)) if errors else ())
    ]
