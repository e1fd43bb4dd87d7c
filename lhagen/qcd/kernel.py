"""The evolution kernel k(s): a path of stretches and threshold crossings, taken in Laplace space."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import log

import numpy as np

from lhagen.arrays import ComplexArray
from lhagen.qcd.flavour_matrix import diagonal
from lhagen.qcd.matching.crossing import crossing
from lhagen.qcd.scheme import Scale
from lhagen.qcd.solutions import matrices
from lhagen.qcd.stretch import Partons, Stretch
from lhagen.qcd.theory import Theory


@dataclass(frozen=True)
class Kernel:
    """k(s) at several scales: combination `to` receives values[channel, scale, s] times combination `source`."""

    links: list[tuple[int, int, int]]  # (to, source, channel)
    values: ComplexArray


def kernel(theory: Theory, start: Scale, targets: Sequence[Scale], s: ComplexArray, sources: Sequence[int]) -> Kernel:
    """The kernel from `start` to each target, for a slice in which only the combinations `sources` are not zero."""
    numbers = theory.basis.places
    columns = [np.flatnonzero(np.isin(group, sources).any(axis=0)) for group in numbers]
    units = [
        np.eye(group.shape[1])[:, used, None] * np.ones(len(s), complex)
        for group, used in zip(numbers, columns, strict=True)
    ]
    pieces = list(Path(theory, s).transport(start, targets, units, hide_inputs=theory.kind.heavy_input))

    links: list[tuple[int, int, int]] = []
    channels: list[tuple[int, int, int]] = []
    for group, copies in enumerate(numbers):
        filled = np.any([partons[group].any(axis=(2, 3)) for _, partons in pieces], axis=0)
        for row, column in zip(*np.nonzero(filled), strict=True):
            pairs = zip(copies[:, row].tolist(), copies[:, columns[group][column]].tolist(), strict=True)
            links += [(to, source, len(channels)) for to, source in pairs if source in sources]
            channels.append((group, row, column))
    values = np.empty((len(channels), len(targets), len(s)), complex)
    for places, partons in pieces:
        for channel, (group, row, column) in enumerate(channels):
            values[channel, places] = partons[group][row, column]
    return Kernel(links, values)


class Path:
    """Carries transformed distributions from one scale to others, on the nodes s.

    The number of flavours changes only at a threshold. So a start on the wrong side of one, as when a mass was changed,
    first goes there with the flavours that it has.
    """

    def __init__(
        self, theory: Theory, s: ComplexArray, make_stretch: Callable[[Theory, int, ComplexArray], Stretch] = Stretch
    ) -> None:
        self._theory, self._s, self._make_stretch = theory, s, make_stretch
        self._stretches: dict[int, Stretch] = {}

    def transport(
        self, start: Scale, targets: Sequence[Scale], partons: Partons, hide_inputs: bool = False
    ) -> Iterator[tuple[list[int], Partons]]:
        """Yields some places in `targets` and the partons there, until all have been served.

        An inactive quark is carried along. With `hide_inputs` it is an input that waits for its threshold, and reads 0.
        """
        scheme = self._theory.scheme
        start, partons = self._inside_scheme(start, partons)
        flavours = np.clip([target.nf for target in targets], scheme.lightest, scheme.heaviest)
        waiting = [(start, partons)]
        while waiting:
            here, state = waiting.pop()
            places = np.flatnonzero(flavours == here.nf).tolist()
            onward = [here.nf + 1] if start.nf <= here.nf < flavours.max() else []
            onward += [here.nf - 1] if flavours.min() < here.nf <= start.nf else []
            exits = [Scale(scheme.threshold(max(nf, here.nf)), nf) for nf in onward]
            qs = [targets[place].q for place in places] + [scale.q for scale in exits]
            for served, evolved in self._within_stretch(here, state, qs):
                if wanted := [at for at, index in enumerate(served) if index < len(places)]:
                    shown = evolved if len(wanted) == len(served) else _at(evolved, wanted)
                    yield [places[served[at]] for at in wanted], self._active(shown, here.nf) if hide_inputs else shown
                for at, index in enumerate(served):
                    if index >= len(places):
                        beyond = exits[index - len(places)]
                        waiting.append((beyond, self._matched(_at(evolved, at), here.nf, beyond.nf)))

    def _inside_scheme(self, start: Scale, partons: Partons) -> tuple[Scale, Partons]:
        """Brings a start whose number of flavours the scheme lacks to the threshold at which it enters the scheme."""
        theory = self._theory
        nf = min(max(start.nf, theory.scheme.lightest), theory.scheme.heaviest)
        if nf == start.nf or theory.approach is None:
            return Scale(start.q, nf), partons
        entry = Scale(theory.approach.scheme.threshold(nf + (start.nf > nf)), nf)
        approach = Path(theory.approaching(), self._s, self._make_stretch)
        ((_, there),) = approach.transport(start, [entry], partons)
        return entry, _at(there, 0)

    def _active(self, partons: Partons, nf: int) -> Partons:
        pids = self._theory.pids
        active = diagonal(dict.fromkeys(self._theory.active_pids(nf), 1), pids)
        masks = [np.diag(group.restricted(active)) > 0 for group in self._theory.basis.groups]
        return [values * mask[:, None, None, None] for values, mask in zip(partons, masks, strict=True)]

    def _stretch(self, nf: int) -> Stretch:
        if nf not in self._stretches:
            self._stretches[nf] = self._make_stretch(self._theory, nf, self._s)
        return self._stretches[nf]

    def _within_stretch(self, here: Scale, partons: Partons, qs: list[float]) -> Iterator[tuple[list[int], Partons]]:
        """Evolves up and down from `here`; yields places in `qs` and the partons there."""
        t0, t = 2 * log(here.q), np.array([2 * log(q) for q in qs])
        order = np.argsort(np.abs(t - t0), kind="stable")
        upward = t[order] > t0 if t.max() <= t0 else t[order] >= t0
        for served in (order[upward], order[~upward]):
            if len(served):
                yield served.tolist(), self._stretch(here.nf).evolved(partons, t0, t[served])

    def _matched(self, partons: Partons, nf: int, new_nf: int) -> Partons:
        if not self._theory.matching_loops:
            return partons
        below, above = (self._stretch(side).splitting for side in sorted((nf, new_nf)))
        return list(map(matrices.product, crossing(below, above, upward=new_nf > nf), partons))


def _at(partons: Partons, scales: int | list[int]) -> Partons:
    return [group[:, :, scales] for group in partons]
