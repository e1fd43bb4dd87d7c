"""The last step of an evolution: from the responses to the basis kernels, to flavours at chosen scales."""

from collections.abc import Sequence

import numpy as np

from lhagen.arrays import RealArray
from lhagen.evolution.kernel_table import KernelTable
from lhagen.qcd.scheme import Scale

_POINTS_AT_ONCE = 2**14  # so that the combinations stay in the cache


class Mixer:
    """Mixes responses[x, source, r] for some targets. `scale_weights[target, scale]` are those of the sampling."""

    def __init__(self, table: KernelTable, scale_weights: RealArray) -> None:
        self._basis, self._targets = table.request.theory.basis, len(scale_weights)
        weights = table.weights.swapaxes(1, 2) @ scale_weights.T  # [channel, r, target]
        unlinked = np.zeros(weights.shape[1:])
        # What each combination receives: the responses of a run of sources, times weights[source · r, target].
        self.feeds: dict[int, tuple[slice, RealArray]] = {}
        for combination in sorted({to for to, _, _ in table.links}):
            linked = {
                table.request.sources.index(source): weights[channel]
                for to, source, channel in table.links
                if to == combination
            }
            run = range(min(linked), max(linked) + 1)
            stacked = np.concatenate([linked.get(place, unlinked) for place in run])
            self.feeds[combination] = slice(run.start, run.stop), stacked

    def to_flavours(self, pids: tuple[int, ...]) -> RealArray:
        """The matrix [pid, combination that is fed]."""
        return self._basis.to_flavours[[self._basis.pids.index(pid) for pid in pids]][:, list(self.feeds)]

    def combinations(self, responses: RealArray) -> RealArray:
        """The values [combination that is fed, x, target]."""
        values = np.empty((len(self.feeds), len(responses), self._targets))
        for out, (sources, weights) in zip(values, self.feeds.values(), strict=True):
            np.matmul(responses[:, sources].reshape(len(responses), -1), weights, out=out)
        return values

    def flavours(self, responses: RealArray, pids: tuple[int, ...]) -> RealArray:
        """The values xf[x, target, pid]."""
        from_combinations = np.ascontiguousarray(self.to_flavours(pids).T)
        xf = np.empty((len(responses), self._targets, len(pids)))
        step = max(16, _POINTS_AT_ONCE // self._targets)
        for first in range(0, len(responses), step):
            rows = slice(first, first + step)
            by_point = self.combinations(responses[rows]).reshape(len(self.feeds), -1).T
            np.matmul(by_point, from_combinations, out=xf[rows].reshape(-1, len(pids)))
        return xf


class FlavourMixer:
    """Gives xf[flavour, x, target]. Where that is less work, it mixes for the sampled scales and then interpolates."""

    def __init__(self, table: KernelTable, targets: Sequence[Scale]) -> None:
        weights = table.sampling.weights(targets)
        drawn_on = np.flatnonzero(weights.any(axis=0))
        self._interpolation = weights[:, drawn_on].T.copy() if 1.5 * len(drawn_on) < len(targets) else None
        self._mixer = Mixer(table, weights if self._interpolation is None else np.eye(weights.shape[1])[drawn_on])
        self._to_flavours = self._mixer.to_flavours(table.request.theory.pids)

    def __call__(self, responses: RealArray) -> RealArray:
        combinations = self._mixer.combinations(responses)
        flat = (self._to_flavours @ combinations.reshape(len(combinations), -1)).reshape(-1, combinations.shape[2])
        values = flat if self._interpolation is None else flat @ self._interpolation
        return values.reshape(len(self._to_flavours), len(responses), -1)
