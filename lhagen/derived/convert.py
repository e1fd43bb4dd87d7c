"""Another form of the same uncertainty. Each new member is the centre plus a weighted sum of the old members' shifts.

Evolution is linear, so the new members solve the same equations as the old. Where those differ in their coupling or
masses, the same sum of these is the new member's.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lhagen.arrays import RealArray
from lhagen.derived import eigenvectors, output
from lhagen.derived.eigenvectors import X_RANGE, Covariance
from lhagen.derived.keys import MemberKeys
from lhagen.derived.members import OldMember, Selection
from lhagen.derived.mesh import KnotMesh
from lhagen.derived.output import Batch, Derived, Plan
from lhagen.derived.parameters import VariedParameters
from lhagen.errors import LhagenError
from lhagen.findings import Finding, warn
from lhagen.grids.errortype import ONE_SIGMA, ErrorType, sigmas
from lhagen.grids.subgrid import Subgrid
from lhagen.inputs.form import Form
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.version import VERSION
from lhagen.workers import Progress, Workers, silent, workers

REPLICAS = 100
REPLICA_DIGITS = 9
SEED = 1
_BATCH = 16
_WHERE = {"low": X_RANGE[0], "high": X_RANGE[1]}


@dataclass(frozen=True)
class _Shifts:
    """A `centre`, and directions[direction, value] whose squares add up to the squared error at the set's own level.

    The `parameters` that differ among the members have a centre and directions likewise.
    """

    mesh: KnotMesh
    centre: RealArray
    directions: RealArray
    parameters: VariedParameters
    parameter_centre: RealArray
    parameter_directions: RealArray

    def tables(self, weights: RealArray) -> Iterator[list[Subgrid]]:
        """A member for each row of weights[member, direction]."""
        return map(self.mesh.subgrids, self.centre + weights @ self.directions)

    def batches(self, weights: RealArray, keys: MemberKeys, digits: int) -> Iterator[Batch]:
        """The members with these weights. Each has keys of its own if parameters vary."""
        for part in _in_batches(weights, 1 if self.parameter_centre.size else _BATCH):
            own = self.parameters.stated(keys, self.parameter_centre + part[0] @ self.parameter_directions)
            yield Batch(own, partial(self.tables, part), len(part), digits)


@dataclass(frozen=True)
class _Conversion:
    """The new error members as weights[member, direction], and what to record and to say of them."""

    weights: RealArray
    errors: ErrorType
    digits: int
    summary: str
    rows: Sequence[tuple[str, str]] = ()
    seed: int | None = None


def convert(source: Source, form: Form, options: Options, progress: Progress = silent) -> Derived:
    destination = output.checked_destination([source], options)
    with workers(options.jobs, progress) as pool:
        selection = Selection.of(source, options, pool)
        errors = _convertible(selection, form)
        shifts = _shifts(selection, errors, pool)
        new = _to_replicas(shifts, errors, form) if form.to == "replicas" else _to_hessian(shifts, errors, form)

        central = selection.members[0]
        is_resampled = any(member.knots != central.knots for member in selection.core)
        keys = central.keys.for_new_values(shifts.mesh.grid(shifts.centre) if is_resampled else None)
        if options.force_positive is None and keys.values.get("ForcePositive") and _clips(shifts, new.weights):
            warn("assumption/unclipped", name=selection)
            options = replace(options, force_positive=0)
        digits = options.digits or new.digits
        if errors.core == "replicas" or is_resampled:
            batches = list(shifts.batches(0 * new.weights[:1], keys, digits))
        else:
            batches = [Batch.copy_of(central)]
        batches += shifts.batches(new.weights, keys, digits)
        batches += map(Batch.copy_of, selection.variations)

        old = "replicas" if errors.core == "replicas" else f"{errors.core} members"
        made = f"from the {len(selection.core)} {old} of {selection}"
        derivation = f"Made by lhagen {VERSION} {made}: {new.summary}."
        rows = [("Made", made), *new.rows]
        plan = Plan([selection], batches, new.errors, derivation, rows, {"Lhagen_Seed": new.seed})
        return output.write(plan, destination, options, pool)


def _convertible(selection: Selection, form: Form) -> ErrorType:
    errors, files = selection.errors, selection.files
    if len(selection.members) == 1:
        raise LhagenError(f"{selection} is one member, and has no uncertainty to convert. Give a whole error set.")
    if errors is None:
        stated = ErrorType.of(files.info)
        cause = stated and (stated.misfit(files.size) or f"The members chosen do not make up a '{stated}' set.")
        raise LhagenError(
            f"{cause or f'{files.name} states no ErrorType that LHAPDF knows.'} "
            "Choose other members, or mend a copy with 'lhagen combine --error-type'."
        )
    if errors.core == form.to and not form.eigenvectors:
        way_out = (
            "'lhagen combine --members' takes some" if form.to == "replicas" else "--eigenvectors makes it smaller"
        )
        raise LhagenError(f"{files.name} is a {form.to} set already; {way_out}.")
    size = len(selection.core)
    available = {"replicas": size - 1, "hessian": size // 2, "symmhessian": size}[errors.core]
    if available < 1:
        raise LhagenError(
            f"{files.name} has too few error members to give an uncertainty, so there is none to convert."
        )
    if form.eigenvectors and form.eigenvectors > available:
        raise LhagenError(
            f"The {size} error members of {files.name} span {available} eigenvectors, not {form.eigenvectors}. "
            "Leave out --eigenvectors to keep the whole uncertainty."
        )
    if len(selection.members) < files.size:
        code = "assumption/partial-mean" if errors.core == "replicas" else "assumption/partial-uncertainty"
        warn(code, count=len(selection.members), of=files.size)
    return errors


def _shifts(selection: Selection, errors: ErrorType, pool: Workers) -> _Shifts:
    central, core = selection.members[0], selection.core
    by_knots = {member.knots: member for member in (central, *core)}
    mesh = KnotMesh.common([member.read() for member in by_knots.values()])
    if len(by_knots) > 1:
        warn("assumption/common-knots")
    parameters = VariedParameters.of([central, *core])
    _warn_if_theories_differ(central, core, parameters)
    values = np.empty((len(core), mesh.size))
    pool.map("Loading", lambda row: np.copyto(values[row], mesh.vector(core[row].read())), range(len(core)))
    first = mesh.vector(central.read())
    if errors.core == "hessian":
        _warn_if_lopsided(selection, mesh, first, values)
    of_parameters = _centred(errors, parameters.values[0], parameters.values[1:].copy())
    return _Shifts(mesh, *_centred(errors, first, values), parameters, *of_parameters)


def _centred(errors: ErrorType, first: RealArray, core: RealArray) -> tuple[RealArray, RealArray]:
    """The centre and the directions, from member 0 and core[member, value], which is overwritten."""
    if errors.core == "hessian":
        return first, (core[::2] - core[1::2]) / 2
    centre = core.mean(axis=0) if errors.core == "replicas" else first
    core -= centre
    if errors.core == "replicas":
        core /= np.sqrt(len(core) - 1)
    return centre, core


def _warn_if_theories_differ(central: OldMember, core: Sequence[OldMember], parameters: VariedParameters) -> None:
    centre, others = central.keys.theory, [member for member in core if member.keys.theory != central.keys.theory]
    for other in others:
        own = other.keys.theory
        differing = {key for key in own | centre if own.get(key) != centre.get(key)}
        if lost := sorted(key for key in differing if not parameters.is_carried(key)):
            warn("assumption/mixed-theories", name=other, keys=lost)
            return
    if others:
        warn("assumption/mixed-parameters", name=others[0])


def _to_hessian(shifts: _Shifts, errors: ErrorType, form: Form) -> _Conversion:
    count, from_replicas = len(shifts.directions), errors.core == "replicas"
    basis = eigenvectors.contrasts(count) if from_replicas else np.eye(count)  # shifts from a mean add up to zero
    new = ErrorType("symmhessian", errors.variations, None if from_replicas else errors.confidence)
    kept = form.eigenvectors or len(basis)
    if kept == len(basis) and not from_replicas:
        axes = basis
    else:
        covariance = Covariance(shifts.mesh, shifts.directions)
        axes = covariance.principal_axes(basis)[:kept]
    if kept == len(basis):
        summary = f"all {kept} symmetric eigenvectors"
        return _Conversion(axes, new, output.NEW_DIGITS, summary, [("Eigenvectors", f"all {kept}: none is left out")])
    median, partons, outside = covariance.losses(axes)
    worst, of_coupling = next(iter(partons), None), _coupling_loss(shifts, axes)
    lost = Finding.of("reason/lost-uncertainty", median=median, worst=worst, of_coupling=of_coupling, **_WHERE)
    warn("assumption/fewer-eigenvectors", kept=kept, of=len(basis), lost=lost)
    rows = [("Eigenvectors", f"the leading {kept} of {len(basis)}")]
    rows += [("" if at else "Lost at most", str(loss)) for at, loss in enumerate(partons)]
    rows += [("At other x", str(outside))] if outside else []
    summary = f"the leading {kept} of {len(basis)} symmetric eigenvectors, with which {lost}"
    return _Conversion(axes, new, output.NEW_DIGITS, summary, rows)


def _coupling_loss(shifts: _Shifts, axes: RealArray) -> float | None:
    directions = shifts.parameter_directions[:, shifts.parameters.coupling]
    if not directions.any():
        return None
    return max(1 - float(np.linalg.norm(axes @ directions) / np.linalg.norm(directions)), 0)


def _to_replicas(shifts: _Shifts, errors: ErrorType, form: Form) -> _Conversion:
    """Gaussian weights, adjusted so that their sample has exactly the mean and covariance that they are drawn from."""
    size = len(shifts.directions)
    count, seed = form.replicas or max(REPLICAS, 2 * size), SEED if form.seed is None else form.seed
    draws = np.random.RandomState(seed).standard_normal((count, size))  # the one stream that numpy never changes
    draws -= draws.mean(axis=0)
    if count > size:
        variances, axes = np.linalg.eigh(draws.T @ draws / (count - 1))
        draws = draws @ (axes / np.sqrt(variances)) @ axes.T
        spread = "exactly that of the eigenvectors"
    else:
        scatter = 1 / np.sqrt(2 * (count - 1))
        spread = f"that of the eigenvectors within about {scatter:.0%}"
        warn("assumption/few-replicas", count=count, size=size, scatter=scatter)
    to_one_sigma = sigmas(ONE_SIGMA) / sigmas(errors.stated_confidence)
    if errors.variations and abs(to_one_sigma - 1) > 0.02:
        warn("assumption/carried-variations", level=errors.stated_confidence, factor=1 / to_one_sigma)
    new = replace(errors, core="replicas", confidence=None)
    rows = [("Replicas", f"{count}, drawn with seed {seed}; their mean is member 0, and their spread {spread}")]
    summary = f"{count} Gaussian replicas, drawn with seed {seed}"
    return _Conversion(draws * to_one_sigma, new, REPLICA_DIGITS, summary, rows, seed)


def _warn_if_lopsided(selection: Selection, mesh: KnotMesh, centre: RealArray, values: RealArray) -> None:
    """Half the difference of each pair is all that a Gaussian can keep of a Hessian set."""
    asymmetric = ErrorType("hessian").uncertainty(np.vstack([centre, values])).errsymm
    symmetric = np.linalg.norm(values[::2] - values[1::2], axis=0) / 2
    judged = Covariance(mesh, asymmetric[None]).judged.ravel()
    change = np.abs(symmetric[judged] / asymmetric[judged] - 1)
    if judged.any() and (most := np.quantile(change, 0.95)) > 0.01:
        warn("assumption/lopsided", name=selection, median=np.median(change), most=most, **_WHERE)


def _clips(shifts: _Shifts, weights: RealArray) -> bool:
    """Whether a new member is negative at some knot where the uncertainty matters."""
    judged = Covariance(shifts.mesh, shifts.directions).judged.ravel()
    return any(((shifts.centre + part @ shifts.directions)[:, judged] < 0).any() for part in _in_batches(weights))


def _in_batches(weights: RealArray, size: int = _BATCH) -> list[RealArray]:
    return np.split(weights, range(size, len(weights), size))
