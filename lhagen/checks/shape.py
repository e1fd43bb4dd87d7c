"""Shape: spikes, kinks and negative regions. These need no theory, so they hold where evolution cannot be checked."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lhagen.arrays import RealArray
from lhagen.checks.member import CheckedMember
from lhagen.criteria import USUAL_X, Criteria
from lhagen.findings import ERROR, NOTE, WARNING, Finding
from lhagen.grids import deviation
from lhagen.grids.region import Region
from lhagen.grids.residuals import Residuals
from lhagen.grids.subgrid import Grid, Subgrid
from lhagen.qcd.flavours import HEAVY
from lhagen.qcd.scheme import NOISE
from lhagen.theory.thresholds import ON

LARGEST_X, _LAST_X = 0.8, 0.9  # for faults, and for the neighbours that they are told by
ENDPOINT_AGAINST = 0.3  # the x whose value that at x = 1 is measured by
REACH = 4  # the Q knots to either side that are needed to tell a spike
_LAST_PARTON = 25  # the ids up to here are those of quarks, leptons and bosons
_JUDGED = Region(x_max=LARGEST_X)


def check(member: CheckedMember, wrong_knots: Sequence[float]) -> Iterator[Finding]:
    """The Q knots on thresholds that are known to be wrong make no kinks in their neighbours."""
    surfaces = _surfaces(member, wrong_knots)
    yield from (spike := _spike(surfaces, member.criteria))
    kinks = Residuals.joined([surface.kinks().counting(_is_in_use(surface.plain, member)) for surface in surfaces])
    point = kinks.worst(_JUDGED)
    if point and point.deviation > Criteria.kink and not (spike and spike[0].size > point.deviation / 5):
        yield Finding.of("kinks/step", WARNING, point=point, **_extent(kinks, member.criteria.region))
    yield from _endpoint(member.grid)
    if member.is_density:  # the other kinds change sign by nature, or have a check of their own
        yield from _negative(Residuals.joined([surface.plain for surface in surfaces]))


def spikes(member: CheckedMember) -> list[Finding]:
    """The worst spike in the knots that are seen, if there is one."""
    return _spike(_surfaces(member, ()), member.criteria)


def may_hold_spike(x: RealArray, xf: RealArray) -> bool:
    """A quick look at values [x, pid] along x alone, which misses no spike at x ≤ 0.5 that is an error."""
    used, judged = int(np.sum(x <= _LAST_X)), int(np.sum(x <= USUAL_X))
    roughness = _roughness_matrix(x[:used].tobytes())[:judged] @ xf[:used]
    return bool(np.any(np.abs(roughness) > Criteria.default_tolerance * deviation.scale(xf[:judged])))


@lru_cache(maxsize=4)
def _roughness_matrix(knots: bytes) -> RealArray:
    """The members of a set mostly share their x knots."""
    x = np.frombuffer(knots)
    return _roughness(_logit(x), np.eye(len(x)))[0]


class _Surface:
    """A subgrid's values, and their roughness [x, q, pid] each way. `even_x` and `even_q` mark where it can be told."""

    def __init__(self, part: Subgrid, pids: tuple[int, ...], thresholds: Sequence[float]) -> None:
        inside = part.x <= max(_LAST_X, part.x[0])
        x, xf = part.x[inside], part.select(part.xf[inside], pids)
        self.plain = Residuals(x, part.q, pids, xf, xf, deviation.scale(xf))
        self._along_x, self._even_x = _roughness(_logit(x), xf)
        self._along_q, self._even_q = np.zeros_like(xf), np.zeros(len(part.q), bool)
        for run in _between_thresholds(part.q, thresholds):
            u = np.log(np.log(part.q[run] / min(0.3, part.q[0] / 2)))
            rough, self._even_q[run] = _roughness(u, xf[:, run].swapaxes(0, 1))
            self._along_q[:, run] = rough.swapaxes(0, 1)

    def spikes(self) -> Residuals:
        """Against the smooth value, where one entry alone is off."""
        is_lone = _isolated(self._along_x, self._along_q) > 0
        return replace(self.plain, expected=self.plain.values - self._along_x * is_lone)

    def kinks(self) -> Residuals:
        xf = self.plain.values
        # Against the largest value nearby, or a flavour that changes sign would look rough.
        nearby = _largest_nearby(_largest_nearby(self.plain.scale).swapaxes(0, 1)).swapaxes(0, 1)
        in_x = _outstanding(self._along_x / nearby * self._even_x[:, None, None])
        in_q = _outstanding((self._along_q / nearby * self._even_q[:, None]).swapaxes(0, 1)).swapaxes(0, 1)
        # On few knots a steep power of 1 - x is far from any cubic. Its logarithm is not, but that of a step is.
        iq, column = np.nonzero(in_x.any(axis=0))
        lines = np.abs(xf[:, iq, column])
        in_log, _ = _roughness(_logit(self.plain.x), np.log(lines + 1e-300))
        is_rough = np.abs(in_log) * lines / nearby[:, iq, column] > np.maximum(
            in_x[:, iq, column] / 4, Criteria.kink / 2
        )
        in_x[:, iq, column] *= is_rough | (lines == 0)
        # A flavour that passes through zero as Q grows does so faster than the Q knots resolve.
        signs = np.sign(xf).swapaxes(0, 1)
        in_q *= ~((_largest_nearby(signs) > 0) & (_largest_nearby(-signs) > 0)).swapaxes(0, 1)
        roughness = np.where(in_q > in_x, self._along_q, self._along_x * (in_x > 0))
        return replace(self.plain, expected=xf - roughness, scale=nearby)


def _surfaces(member: CheckedMember, alone: Sequence[float]) -> list[_Surface]:
    thresholds = member.scheme.thresholds if member.scheme else member.table.onsets
    if member.kind and member.kind.heavy_input:  # a knot on a threshold may hold either side
        alone = [*alone, *thresholds]
    cuts = sorted([*thresholds, *(q * factor for q in alone for factor in (1 - ON, 1 + ON))])
    return [_Surface(part, member.seen.pids, cuts) for part in member.seen.subgrids]


def _is_in_use(values: Residuals, member: CheckedMember) -> RealArray:
    """[q, pid]: the partons, but for a heavy quark up to its threshold in kinds that hold its frozen input there."""
    in_use = np.tile(_are_partons(values.pids), (len(values.q), 1))
    if member.scheme and member.kind and member.kind.heavy_input:
        for column, pid in enumerate(values.pids):
            if abs(pid) in HEAVY:
                in_use[:, column] = values.q > member.scheme.threshold(abs(pid)) * (1 + NOISE)
    return in_use


def _are_partons(pids: tuple[int, ...]) -> RealArray:
    """Other columns, such as structure functions, may have steps at thresholds and need not vanish at x = 1."""
    return np.abs(pids) <= _LAST_PARTON


def _spike(surfaces: list[_Surface], criteria: Criteria) -> list[Finding]:
    region, residuals = criteria.region, Residuals.joined([surface.spikes() for surface in surfaces])
    if criteria.given_tolerance and not criteria.x_is_chosen:
        region = replace(region, x_max=LARGEST_X)
    point, fails = residuals.worst_for_verdict(region, max(criteria.tolerance, criteria.default_tolerance), LARGEST_X)
    if point is None or point.deviation <= Criteria.kink:
        return []
    return [Finding.of("spikes/lone", ERROR if fails else WARNING, point=point, **_extent(residuals, region))]


def _extent(residuals: Residuals, judged: Region) -> dict[str, object]:
    """How many values are rough, if they lie at several knots, and where."""
    ix, iq, _ = np.nonzero(residuals.sizes[_JUDGED.has_x(residuals.x)] > Criteria.kink)
    x, q = residuals.x[ix].tolist(), residuals.q[iq].tolist()
    region, is_one_knot = Region(min(x), max(x), min(q), max(q)), len(set(zip(x, q, strict=True))) == 1
    return {"count": None if is_one_knot else len(x), "region": region, "is_outside": region.overlap(judged) is None}


def _endpoint(grid: Grid) -> Iterator[Finding]:
    """Evolution is singular in a value at x = 1: it spreads to lower x, where no two programs treat it alike."""
    found = []
    for part in grid.subgrids:
        if part.x[-1] > 1 - NOISE and (usual := np.flatnonzero(part.x <= ENDPOINT_AGAINST)).size:
            sizes = np.abs(part.xf[-1]) * _are_partons(part.pids) / deviation.scale(part.xf[usual[-1]])
            iq, column = np.unravel_index(sizes.argmax(), sizes.shape)
            place = {"flavour": part.pids[column], "x": 1.0, "q": float(part.q[iq]), "size": float(sizes.max())}
            facts = {"usual": float(part.xf[usual[-1], iq, column]), "usual_x": float(part.x[usual[-1]])}
            found.append(
                Finding.of("endpoint/not-zero", WARNING, value=float(part.xf[-1, iq, column]), **place, **facts)
            )
    if found and (worst := max(found, key=lambda finding: finding.size)).size > Criteria.endpoint:
        yield worst


def _negative(plain: Residuals) -> Iterator[Finding]:
    below_zero = replace(plain, expected=np.maximum(plain.values, 0))
    point = below_zero.worst(_JUDGED)
    if point and point.deviation > Criteria.negative:
        x = plain.x[(below_zero.sizes[..., plain.pids.index(point.flavour)] > Criteria.negative).any(axis=1)]
        yield Finding.of("negative/values", NOTE, point=point, relative=None, low=float(x[0]), high=float(x[-1]))


def _logit(x: RealArray) -> RealArray:
    return np.log(x / (1 + 1e-9 - x))


def _between_thresholds(q: RealArray, thresholds: Sequence[float]) -> list[RealArray]:
    """Runs of Q knots with no threshold inside. A knot on one holds the lower side, unless it is the first."""
    inner = [mass for mass in thresholds if mass > q[0] * (1 + NOISE)]
    return [part for part in np.split(np.arange(len(q)), np.searchsorted(q * (1 - NOISE), inner)) if len(part)]


def _roughness(u: RealArray, values: RealArray) -> tuple[RealArray, RealArray]:
    """Each value, along the first axis, less the cubic through its four nearest neighbours; and where those are
    evenly placed around it."""
    if len(u) < 5:
        return np.zeros_like(values), np.zeros(len(u), bool)
    own = np.arange(len(u))
    window = np.clip(own - 2, 0, len(u) - 5)[:, None] + np.arange(5)
    gaps = u[window][:, :, None] - u[window][:, None, :] + np.eye(5)
    weights = 1 / gaps.prod(axis=2)  # those of the fourth divided difference
    weights /= weights[window == own[:, None]][:, None]
    return np.einsum("ij,ij...->i...", weights, values[window]), np.abs(weights).sum(axis=1) < 4


def _largest_nearby(values: RealArray) -> RealArray:
    """The largest of each value and two more to either side, along the first axis."""
    own = np.arange(len(values))
    return np.max([values[np.clip(own + shift, 0, len(values) - 1)] for shift in range(-2, 3)], axis=0)


def _isolated(along_x: RealArray, along_q: RealArray) -> RealArray:
    """The size of each lone wrong entry: it is off by the same amount both ways, and the lines beside it are smooth."""
    size = np.abs(along_x)
    beside_x, beside_q = (np.pad(np.abs(rough), ((1, 1), (1, 1), (0, 0))) for rough in (along_x, along_q))
    others = (along_x - along_q, beside_x[1:-1, 2:], beside_x[1:-1, :-2], beside_q[2:, 1:-1], beside_q[:-2, 1:-1])
    return np.where(np.all([np.abs(other) < 0.3 * size for other in others], axis=0), size, 0)


def _outstanding(roughness: RealArray) -> RealArray:
    """The roughness where it far exceeds that of most points nearby on the first axis, away from the ends."""
    size, result = np.abs(roughness), np.zeros_like(roughness)
    if len(size) >= 13:
        places = np.nonzero(size[2:-2] > Criteria.kink)
        windows = sliding_window_view(size, 13, axis=0)[(np.clip(places[0] - 4, 0, len(size) - 13), *places[1:])]
        found = size[2:-2][places]
        result[2:-2][places] = np.where(found > Criteria.kink_contrast * np.median(windows, axis=-1), found, 0)
    return result
