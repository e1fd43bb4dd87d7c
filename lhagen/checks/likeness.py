"""A quick test that spares most members of a large set the checks of their starting slice."""

import numpy as np

from lhagen.checks import momentum, shape, valence
from lhagen.splines import SplineSpace
from lhagen.starts import sumrules
from lhagen.starts.slices import Slice


class SoundSlice:
    """A slice whose sum rules raised not even a warning. One that is near it cannot have an error in them."""

    def __init__(self, sound: Slice) -> None:
        self._sound = sound
        self._weights = SplineSpace(sound.v, sumrules.DEGREE).integral(np.eye(len(sound.v)))  # of ∫ d ln x
        self._x = np.exp(-sound.v)
        self._signs = sumrules.valence_signs(sound.pids)
        self._spikes = shape.SpikeSieve(sound.table[0])

    def vouches_for(self, other: Slice) -> bool:
        sound = self._sound
        if (other.scale, other.pids) != (sound.scale, sound.pids) or not np.array_equal(other.v, sound.v):
            return False
        change = other.xf - sound.xf
        in_momentum, in_valence = change.sum(axis=1) * self._x, change @ self._signs
        return bool(
            abs(self._weights @ in_momentum) < momentum.SUM_WARNING / 2
            and np.abs(self._weights @ in_valence).max() < valence.CENTRAL / 2
            and max(abs(in_momentum[-1]), *np.abs(in_valence[-1])) < sumrules.NEGLIGIBLE / 4  # the tails are alike
            and not self._spikes.catches(other.table[1])
        )
