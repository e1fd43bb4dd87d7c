"""Shape: spikes, kinks and negative regions. These need no theory, so they hold where evolution cannot be checked."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lhagen.arrays import RealArray
from lhagen.checks.findings import ERROR, NOTE, WARNING, Observation, percent
from lhagen.checks.member import TOLERANCE, Member, Standard
from lhagen.checks.peaks import peak_of, spread
from lhagen.checks.views import Patch
from lhagen.grids import deviation
from lhagen.grids.region import Region
from lhagen.grids.subgrid import Grid, Subgrid
from lhagen.qcd.flavours import HEAVY, name_of
from lhagen.qcd.kinds import MOMENTUM
from lhagen.qcd.scheme import NOISE
from lhagen.starts.contradictions import NEAR

LARGEST_X, _LAST_X = 0.8, 0.9  # for faults, and for the neighbours that they are told by
KINK, STANDS_OUT = 3e-3, 20  # a kink is this large, and this many times the roughness around it
NEGATIVE = 1e-2
ENDPOINT, ENDPOINT_AGAINST = 5e-2, 0.3  # a value at x = 1 counts from this share of that at the second x
_LAST_PARTON = 25  # the ids up to here are those of quarks, leptons and bosons
REACH = 4  # the Q knots to either side that are needed to tell a spike


def check(member: Member, standard: Standard, wrong_knots: list[float]) -> Iterator[Observation]:
    """The Q knots on thresholds that are known to be wrong make no kinks in their neighbours."""
    surfaces = _surfaces(member.grid, member, wrong_knots)
    patches = [one.patch for one in surfaces]
    spike = _spike(surfaces, standard)
    if spike:
        yield spike
    kinks = [one.kinks() * _is_in_use(one.patch, member) for one in surfaces]
    kink = peak_of(patches, kinks, LARGEST_X, standard.region)
    if kink and kink.value > KINK and not (spike and spike.size > kink.value / 5):
        message = f"There is a kink or step of {percent(kink.value)} among smooth values, near {kink.place}."
        yield kink.observation("kinks", WARNING, message + _extent(patches, kinks, standard.region))
    yield from _endpoint(member.grid)
    if member.conserves(MOMENTUM):  # the other kinds change sign by nature, or have a check of their own
        yield from _negative(surfaces)


def spikes(grid: Grid, member: Member) -> list[Observation]:
    """The worst spike in some neighbouring Q knots of a member, wherever it lies."""
    spike = _spike(_surfaces(grid, member, []), Standard())
    return [spike] if spike else []


class SpikeSieve:
    """A quick look along x alone, which misses no spike at x ≤ 0.5 that is an error."""

    def __init__(self, x: RealArray) -> None:
        self._used, self._judged = int(np.sum(x <= _LAST_X)), int(np.sum(x <= 0.5))
        self._roughness = _roughness_matrix(x[: self._used].tobytes())[: self._judged]

    def catches(self, xf: RealArray) -> bool:
        """Whether values [x, pid] may hold a spike."""
        return bool(
            np.any(np.abs(self._roughness @ xf[: self._used]) > TOLERANCE * deviation.scale(xf[: self._judged]))
        )


@lru_cache(maxsize=4)
def _roughness_matrix(knots: bytes) -> RealArray:
    """The members of a set mostly share their x knots."""
    x = np.frombuffer(knots)
    return _roughness(_logit(x), np.eye(len(x)))[0]


@dataclass(frozen=True)
class _Surface:
    """A subgrid's values, and their roughness [x, q, pid] each way. `even_x` and `even_q` mark where it can be told."""

    patch: Patch
    along_x: RealArray
    along_q: RealArray
    even_x: RealArray
    even_q: RealArray

    @classmethod
    def of(cls, part: Subgrid, thresholds: tuple[float, ...]) -> "_Surface":
        inside = part.x <= max(_LAST_X, part.x[0])
        x, xf = part.x[inside], part.xf[inside]
        along_x, even_x = _roughness(_logit(x), xf)
        along_q, even_q = np.zeros_like(xf), np.zeros(len(part.q), bool)
        for run in _between_thresholds(part.q, thresholds):
            u = np.log(np.log(part.q[run] / min(0.3, part.q[0] / 2)))
            rough, even_q[run] = _roughness(u, xf[:, run].swapaxes(0, 1))
            along_q[:, run] = rough.swapaxes(0, 1)
        return cls(Patch(x, part.q, xf, xf, part.pids), along_x, along_q, even_x, even_q)

    def spikes(self) -> RealArray:
        return _isolated(self.along_x, self.along_q) / deviation.scale(self.patch.values)

    def kinks(self) -> RealArray:
        xf = self.patch.values
        # Against the largest value nearby, or a flavour that changes sign would look rough.
        nearby = _largest_nearby(_largest_nearby(deviation.scale(xf)).swapaxes(0, 1)).swapaxes(0, 1)
        in_x = _outstanding(self.along_x / nearby * self.even_x[:, None, None])
        in_q = _outstanding((self.along_q / nearby * self.even_q[:, None]).swapaxes(0, 1)).swapaxes(0, 1)
        # On few knots a steep power of 1 - x is far from any cubic. Its logarithm is not, but that of a step is.
        iq, column = np.nonzero(in_x.any(axis=0))
        lines = np.abs(xf[:, iq, column])
        in_log, _ = _roughness(_logit(self.patch.x), np.log(lines + 1e-300))
        is_rough = np.abs(in_log) * lines / nearby[:, iq, column] > np.maximum(in_x[:, iq, column] / 4, KINK / 2)
        in_x[:, iq, column] *= is_rough | (lines == 0)
        # A flavour that passes through zero as Q grows does so faster than the Q knots resolve.
        signs = np.sign(xf).swapaxes(0, 1)
        in_q *= ~((_largest_nearby(signs) > 0) & (_largest_nearby(-signs) > 0)).swapaxes(0, 1)
        return np.maximum(in_x, in_q)


def _surfaces(grid: Grid, member: Member, alone: list[float]) -> list[_Surface]:
    thresholds = member.scheme.thresholds if member.scheme else _onsets(grid)
    if member.kind and member.kind.heavy_input:  # a knot on a threshold may hold either side
        alone = [*alone, *thresholds]
    cuts = sorted([*thresholds, *(q * factor for q in alone for factor in (1 - NEAR, 1 + NEAR))])
    return [_Surface.of(part, tuple(cuts)) for part in grid.subgrids]


def _is_in_use(patch: Patch, member: Member) -> RealArray:
    """[q, pid]: the partons, but for a heavy quark up to its threshold in kinds that hold its frozen input there."""
    in_use = np.tile(_are_partons(patch.pids), (len(patch.q), 1))
    if member.scheme and member.kind and member.kind.heavy_input:
        for column, pid in enumerate(patch.pids):
            if abs(pid) in HEAVY:
                in_use[:, column] = patch.q > member.scheme.threshold(abs(pid)) * (1 + NOISE)
    return in_use


def _are_partons(pids: tuple[int, ...]) -> RealArray:
    """Other columns, such as structure functions, may have steps at thresholds and need not vanish at x = 1."""
    return np.abs(pids) <= _LAST_PARTON


def _onsets(grid: Grid) -> tuple[float, ...]:
    """The last Q knot at which each heavy quark is zero, which stands for a threshold that is not stated."""
    onsets = []
    for quark in HEAVY:
        is_there = np.concatenate([part.select(part.xf, (quark,)).any(axis=(0, 2)) for part in grid.subgrids])
        onsets += [float(grid.q[is_there.argmax() - 1])] if is_there.argmax() else []
    return tuple(sorted(onsets))


def _spike(surfaces: list[_Surface], standard: Standard) -> Observation | None:
    region = standard.region
    if standard.given_tolerance and not standard.x_is_chosen:
        region = replace(region, x_max=LARGEST_X)
    patches, sizes = [one.patch for one in surfaces], [one.spikes() for one in surfaces]
    spike = peak_of(patches, sizes, LARGEST_X, region, max(standard.tolerance, TOLERANCE))
    if spike is None or spike.value <= KINK:
        return None
    message = f"One value stands out from its neighbours in both x and Q by {percent(spike.value)}: {spike.place}."
    message += _extent(patches, sizes, region)
    return spike.observation("spikes", ERROR if spike.fails else WARNING, message)


def _extent(patches: list[Patch], sizes: list[RealArray], judged: Region) -> str:
    count, region = spread(patches, sizes, LARGEST_X, KINK)
    is_outside = region.overlap(judged) is None
    if count == 1 or (region.x_min, region.q_min) == (region.x_max, region.q_max):
        return " That is outside the judged region." * is_outside
    return f" {count} values are marked so, in {region}{', all outside the judged region' * is_outside}."


def _endpoint(grid: Grid) -> Iterator[Observation]:
    """Evolution is singular in a value at x = 1: it spreads to lower x, where no two programs treat it alike."""
    found = []
    for part in grid.subgrids:
        if part.x[-1] > 1 - NOISE and (usual := np.flatnonzero(part.x <= ENDPOINT_AGAINST)).size:
            sizes = np.abs(part.xf[-1]) * _are_partons(part.pids) / deviation.scale(part.xf[usual[-1]])
            iq, column = np.unravel_index(sizes.argmax(), sizes.shape)
            pid, q, value = part.pids[column], float(part.q[iq]), float(part.xf[-1, iq, column])
            message = (
                f"The values do not vanish at x = 1: {name_of(pid)} is {value:.3g} there at Q = {q:.5g} GeV, against "
                f"{part.xf[usual[-1], iq, column]:.3g} at x = {part.x[usual[-1]]:.2g}."
            )
            found.append(Observation("endpoint", WARNING, message, None, pid, 1.0, q, value, size=float(sizes.max())))
    if found and (worst := max(found, key=lambda one: one.size)).size > ENDPOINT:
        yield worst


def _negative(surfaces: list[_Surface]) -> Iterator[Observation]:
    patches = [one.patch for one in surfaces]
    sizes = [-patch.values / deviation.scale(patch.values) for patch in patches]
    peak = peak_of(patches, sizes, LARGEST_X, Region())
    if peak and peak.value > NEGATIVE:
        own = [size * (np.array(patch.pids) == peak.flavour) for patch, size in zip(patches, sizes, strict=True)]
        _, region = spread(patches, own, 1, NEGATIVE)
        message = (
            f"Some values are negative, most clearly {peak.place}; for that flavour x = {region.x_min:.2g} to "
            f"{region.x_max:.2g}."
        )
        yield peak.observation("negative", NOTE, message)


def _logit(x: RealArray) -> RealArray:
    return np.log(x / (1 + 1e-9 - x))


def _between_thresholds(q: RealArray, thresholds: tuple[float, ...]) -> list[RealArray]:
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
        places = np.nonzero(size[2:-2] > KINK)
        windows = sliding_window_view(size, 13, axis=0)[(np.clip(places[0] - 4, 0, len(size) - 13), *places[1:])]
        found = size[2:-2][places]
        result[2:-2][places] = np.where(found > STANDS_OUT * np.median(windows, axis=-1), found, 0)
    return result
