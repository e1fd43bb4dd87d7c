"""Shape: spikes, kinks and negative regions. These need no theory, so they hold where evolution cannot be checked."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lhagen.arrays import RealArray
from lhagen.checks.findings import ERROR, NOTE, WARNING, Observation
from lhagen.checks.views import Patch, worst
from lhagen.grids import deviation
from lhagen.grids.subgrid import Grid

LARGEST_X = 0.8
KINK, STANDS_OUT = 3e-3, 20  # a kink is this large, and this many times the roughness around it
NEGATIVE = 1e-2


def check(grid: Grid, thresholds: tuple[float, ...], tolerance: float) -> Iterator[Observation]:
    patches, spikes, kinks, negatives = [], [], [], []
    for one in grid.subgrids:
        inside = one.x <= max(0.9, one.x[0])
        x, xf = one.x[inside], one.xf[inside]
        patches.append(Patch(x, one.q, xf, xf, one.pids))
        scale = deviation.scale(xf)
        along_x, even_x = _roughness(np.log(x / (1 + 1e-9 - x)), xf)
        along_q, even_q = np.zeros_like(xf), np.zeros(len(one.q), bool)
        for part in _between_thresholds(one.q, thresholds):
            u = np.log(np.log(one.q[part] / min(0.3, one.q[0] / 2)))
            rough, even_q[part] = _roughness(u, xf[:, part].swapaxes(0, 1))
            along_q[:, part] = rough.swapaxes(0, 1)
        spikes.append(_isolated(along_x, along_q) / scale)
        # Against the largest value nearby, or a flavour that changes sign would look rough.
        nearby = _largest_nearby(_largest_nearby(scale).swapaxes(0, 1)).swapaxes(0, 1)
        in_x, in_q = along_x / nearby * even_x[:, None, None], along_q / nearby * even_q[:, None]
        kinks.append(np.maximum(_outstanding(in_x), _outstanding(in_q.swapaxes(0, 1)).swapaxes(0, 1)))
        negatives.append(-xf / scale)

    spike = worst(patches, spikes, 0, LARGEST_X)
    if spike and spike.value > KINK:
        message = f"One value stands out from its neighbours in both x and Q by {spike.value:.2e}: {spike.place}."
        yield Observation(
            "spikes", ERROR if spike.value > max(tolerance, 0.01) else WARNING, message, **spike.as_fields()
        )
    kink = worst(patches, kinks, 0, LARGEST_X)
    if kink and kink.value > KINK and not (spike and spike.value > kink.value / 5):
        message = f"There is a kink or step of {kink.value:.2e} among smooth values, near {kink.place}."
        yield Observation("kinks", WARNING, message, **kink.as_fields())
    negative = worst(patches, negatives, 0, LARGEST_X)
    if negative and negative.value > NEGATIVE:
        where = [patch.x[(size[..., patch.pids.index(negative.flavour)] > NEGATIVE).any(axis=1)]
                 for patch, size in zip(patches, negatives, strict=True) if negative.flavour in patch.pids]  # fmt: skip
        low, high = np.concatenate(where).min(), np.concatenate(where).max()
        message = (
            f"Some values are negative, most clearly {negative.place}; for that flavour x = {low:.2g} to {high:.2g}."
        )
        yield Observation("negative", NOTE, message, **negative.as_fields())


def _between_thresholds(q: RealArray, thresholds: tuple[float, ...]) -> list[RealArray]:
    """Runs of Q knots with no threshold inside. A knot on one holds the lower side, unless it is the first."""
    inner = [mass for mass in thresholds if mass > q[0] * (1 + 1e-6)]
    return [part for part in np.split(np.arange(len(q)), np.searchsorted(q * (1 - 1e-6), inner)) if len(part)]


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
