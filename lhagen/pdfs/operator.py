"""`lhagen.operator`: one theory's evolution to fixed points, as a linear map that is prepared once."""

from dataclasses import replace
from typing import Any

import numpy as np

from lhagen import blas, limits
from lhagen.arrays import IntArray, RealArray
from lhagen.errors import LhagenError
from lhagen.evolution.input_knots import InputKnots, KnotTrials
from lhagen.evolution.linear_map import LinearMap
from lhagen.evolution.members import MemberReader
from lhagen.findings import warn
from lhagen.generation.run import Run
from lhagen.inference.recognition import recognised
from lhagen.inputs.options import THEORY, Options
from lhagen.inputs.source import InputFunction, Source, open_source
from lhagen.parsing.values import real
from lhagen.pdfs import sets
from lhagen.pdfs.distributions import EvolvedDistributions
from lhagen.pdfs.kinematics import checked_q, checked_x
from lhagen.qcd.flavours import PIDS, name_of

ACCURACY = 1e-7
_ACCURACIES = real(1e-12, 1e-2)
_ROUGH = 1e-3  # knots that leave a larger error earn a warning
_OWN_KNOTS_ACCURACY = 1e-10  # of all but the spline through the knots
_FEWEST_KNOTS, _MOST_KNOTS = 4, 1000
_MOST_PAIRS = 1_000_000  # of an x and an x0, each of which takes a few kilobytes
_MATRIX_BYTES = 2**32


class EvolutionOperator:
    """Evolves x f from the knots `x0` at the scale `q0`, to the mesh of `q` and `x`. `lhagen.operator` makes one.

    `pids` are the PDG ids along the flavour axis. It may be called from several threads at once, and pickled.
    """

    def __init__(
        self, linear_map: LinearMap, x0: RealArray, q0: float, x: RealArray, q: RealArray, pids: tuple[int, ...]
    ) -> None:
        self._map, self._ends_at_one = linear_map, bool(x0[-1] == 1)
        self.x0, self.x, self.q = _frozen(x0), _frozen(x), _frozen(q)
        self.q0, self.pids = q0, pids

    def __call__(self, xf0: Any) -> RealArray:
        """Evolves xf0[..., x0, flavour] to xf[..., q, x, flavour]. Leading axes, if any, hold separate inputs."""
        given = self._checked(xf0)
        with blas.one_thread:
            results = self._map.apply(given.reshape(-1, *given.shape[-2:]))
        return results.reshape(given.shape[:-2] + results.shape[1:])

    def matrix(self) -> RealArray:
        """The same map as one array [q, x, flavour, x0, flavour]. A call is much quicker than a product with it."""
        inputs = len(self.x0), len(self.pids)
        size = 8 * len(self.q) * len(self.x) * len(self.pids) * inputs[0] * inputs[1]
        if size > _MATRIX_BYTES:
            raise LhagenError(
                f"This operator's matrix would take {size / 2**30:.1f} GB, over lhagen's limit of "
                f"{_MATRIX_BYTES // 2**30}. Call the operator instead, or make one for each few Q."
            )
        matrix = np.empty((*self._map.shape, *inputs))
        with blas.one_thread:
            for knot in range(inputs[0]):
                units = np.zeros((inputs[1], *inputs))
                units[:, knot] = np.eye(inputs[1])
                matrix[..., knot, :] = np.moveaxis(self._map.apply(units), 0, -1)
        return matrix

    def _checked(self, xf0: Any) -> RealArray:
        given = xf0 if type(xf0) is np.ndarray and xf0.dtype == float else _real_array(xf0, "The operator's input")
        expected = len(self.x0), len(self.pids)
        if given.shape[-2:] != expected:
            swapped = " Swap its last two axes." if given.shape[-2:] == expected[::-1] else ""
            raise LhagenError(
                f"The operator's input must have the shape (..., {expected[0]}, {expected[1]}), for x f at each of "
                f"op.x0 and op.pids, not {given.shape}.{swapped}"
            )
        if not np.isfinite(given).all():
            *leading, knot, flavour = place = tuple(np.argwhere(~np.isfinite(given))[0].tolist())
            raise LhagenError(
                f"The operator's input{f' {leading}' if leading else ''} is {given[place]} for "
                f"{name_of(self.pids[flavour])} at x = {self.x0[knot]:.6g}. Every value must be finite."
            )
        if self._ends_at_one and given[..., -1, :].any():
            warn("assumption/input-at-one")
        return given

    def __reduce__(self) -> tuple[Any, ...]:
        return EvolutionOperator, (self._map.bare(), self.x0, self.q0, self.x, self.q, self.pids)

    def __repr__(self) -> str:
        return (
            f"<EvolutionOperator from {len(self.x0)} knots at Q0 = {self.q0:.7g} GeV to {len(self.q)} Q and "
            f"{len(self.x)} x, for {len(self.pids)} partons>"
        )


def operator(
    source: Any = None, *, x: Any, q: Any, x0: Any = None, accuracy: float | None = None, **options: Any
) -> EvolutionOperator:
    """Prepares the evolution to every pair of `q` and `x`, for inputs that are given later.

    The theory and Q₀ are those of `source`, or of the options, which are the theory options of `evolve`. The input is
    given on the ascending knots `x0`. By default those are chosen so that a smooth input evolves to `accuracy`, 1e-7.
    """
    xs, qs = checked_x(_listed(x, "x", limits.X_KNOTS)), checked_q(_listed(q, "q", limits.Q_KNOTS))
    if xs.min() < limits.SMALLEST_X or xs.min() == 1:
        raise LhagenError(f"The smallest x must be below 1 and at least {limits.SMALLEST_X:g}, not {xs.min():g}.")
    if x0 is not None and accuracy is not None:
        raise LhagenError("x0 and accuracy exclude each other, as accuracy chooses x0. Give one of them.")
    own_knots = None if x0 is None else _checked_knots(x0, np.unique(xs))
    goal = _checked_accuracy(accuracy)

    given = Options.of(options)
    if foreign := given.given().keys() - given.given(THEORY).keys():
        raise LhagenError(f"{min(foreign)} is not an option of operator(), which takes the theory's options alone.")
    opened = None if source is None else open_source(source)
    member, _ = single_member(opened, given, float(qs.max()), "This call of operator()")
    linear_map, given_at = linear_map_of(member, xs, qs, goal, own_knots)
    return EvolutionOperator(linear_map, given_at, member.start.slice.scale.q, xs, qs, member.pids)


def linear_map_of(
    member: EvolvedDistributions, x: RealArray, q: RealArray, goal: float, own_knots: RealArray | None = None
) -> tuple[LinearMap, RealArray]:
    """A member's evolution to the mesh of `q` and `x`, and its input's knots. Those reach the `goal`, unless given."""
    start, scales = member.start, member.scales(q)
    inner, points = np.unique(x, return_inverse=True)
    start.theory.alphas(min(scales))  # refuses the Landau pole by the scale asked for
    with blas.one_thread:
        trials = KnotTrials(
            start.theory, start.slice.scale, inner, scales, goal if own_knots is None else _OWN_KNOTS_ACCURACY
        )
        if own_knots is None:
            knots = trials.for_accuracy()
            given_at = np.append(inner[0], np.exp(-knots.v[-2:0:-1]))
        else:
            knots, given_at = trials.for_knots(np.append(0, -np.log(own_knots[own_knots < 1][::-1]))), own_knots
        _warn_if_short(knots, goal if own_knots is None else None)
        places: IntArray = len(knots.v) - 1 - np.arange(len(given_at))  # of each x0 among the knots in v
        return trials.linear_map(knots, places, points), given_at


def single_member(
    source: Source | None, options: Options, q_max: float, caller: str
) -> tuple[EvolvedDistributions, Run | None]:
    """The one member whose theory and Q₀ an operator has. Without a source it has no partons, and no `Run`."""
    if options.method == "paper":
        raise LhagenError("The paper's method takes functions, not values on knots. Leave out method, or use evolve().")
    if source is None:
        blank = InputFunction(name=caller, sample=_no_partons)
        start = MemberReader(blank, options, recognised(blank, options, None).card).initial_condition(0)
        return EvolvedDistributions(start, options, start.extent), None

    is_picked = options.members is not None or source.chosen is not None
    options = options.over(source.card)
    options = options if is_picked else replace(options, members=(source.requested(options)[0],))
    if len(source.requested(options)) > 1:
        raise LhagenError("An operator has one theory, so give one member: members=3, or the source NAME/3.")
    run = sets.prepared(source, options)
    run.warn_if_flavours_end(q_max)
    if run.starts[0].restarts or run.starts[0].card.symmetric:
        raise LhagenError(f"No one operator reproduces {source.name}, by its conventions. Leave out --match-source.")
    return EvolvedDistributions(run.starts[0], run.options, run.starts[0].extent), run


def _no_partons(x: RealArray, _: object, pids: Any = PIDS, /) -> RealArray:
    return np.zeros((len(x), len(pids)))


def _warn_if_short(knots: InputKnots, accuracy: float | None) -> None:
    if accuracy is None and knots.error > _ROUGH:
        warn("assumption/coarse-x0", value=knots.error, x=knots.worst_x)
    elif accuracy is not None and knots.error > accuracy:
        warn("assumption/out-of-reach", accuracy=accuracy, value=knots.error, x=knots.worst_x)


def _checked_accuracy(accuracy: Any) -> float:
    try:
        return ACCURACY if accuracy is None else _ACCURACIES(accuracy)
    except ValueError as expected:
        raise LhagenError(f"accuracy must be {expected}, not {accuracy!r}.") from None


def _checked_knots(x0: Any, x: RealArray) -> RealArray:
    """The user's knots, for the ascending outputs x."""
    knots = _listed(x0, "x0", _MOST_KNOTS)
    if (outside := ~((knots >= limits.SMALLEST_X) & (knots <= 1))).any():
        raise LhagenError(f"x0 must be from {limits.SMALLEST_X:g} to 1, not {float(knots[outside][0])!r}.")
    if len(falling := np.flatnonzero(knots[1:] <= knots[:-1] * (1 + 1e-9))):
        before, after = knots[falling[0] : falling[0] + 2]
        raise LhagenError(f"x0 must ascend with no knot twice, but {after:g} follows {before:g}.")
    if np.count_nonzero(knots < 1) < _FEWEST_KNOTS:
        raise LhagenError(f"x0 needs at least {_FEWEST_KNOTS} knots below 1. Leave it out to have knots chosen.")
    if knots[0] > x[0] * (1 + 1e-9):
        raise LhagenError(
            f"x0 begins at {knots[0]:g}, but the result at x = {x[0]:g} depends on the input from there to 1. "
            "Extend x0, or leave it out."
        )
    if len(knots) * len(x) > _MOST_PAIRS:
        raise LhagenError(f"{len(knots)} x0 times {len(x)} x are over lhagen's limit of {_MOST_PAIRS:,}. Give fewer.")
    return knots


def _listed(given: Any, name: str, most: int) -> RealArray:
    values = np.atleast_1d(_real_array(given, name))
    if values.ndim > 1 or not 0 < len(values) <= most:
        raise LhagenError(f"{name} must be a list of 1 to {most:,} numbers, not an array of the shape {values.shape}.")
    return values


def _real_array(given: Any, name: str) -> RealArray:
    try:
        values = np.asarray(given)
    except ValueError:
        raise LhagenError(f"{name} must be an array of real numbers, but its rows differ in length.") from None
    if values.dtype.kind not in "fiu":
        found = f"of {values.dtype.name}" if values.ndim else f"a {type(given).__name__}"
        raise LhagenError(f"{name} must be an array of real numbers, not {found}.")
    return values.astype(float)


def _frozen(values: RealArray) -> RealArray:
    frozen = np.array(values, float)
    frozen.setflags(write=False)
    return frozen
