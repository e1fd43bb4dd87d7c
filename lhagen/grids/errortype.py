"""What a set's ErrorType says about its members, and the uncertainty that they give."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from lhagen.arrays import RealArray
from lhagen.grids.metadata import Metadata

CORES = ("replicas", "hessian", "symmhessian")
ONE_SIGMA = 100 * (2 * NormalDist().cdf(1) - 1)


@dataclass(frozen=True)
class ErrorType:
    """Member 0, then the members of the `core`, then two members for each of the `variations`, such as 'as'."""

    core: str
    variations: tuple[str, ...] = ()
    confidence: float | None = None  # per cent

    @classmethod
    def of(cls, metadata: Metadata) -> "ErrorType | None":
        """None if the set states no type that LHAPDF knows."""
        core, *variations = (part.strip() for part in (metadata.word("ErrorType") or "").split("+"))
        if core not in CORES:
            return None
        level = metadata.number("ErrorConfLevel")
        return cls(core, tuple(variations), level if level is not None and 0 < level < 100 else None)

    def __str__(self) -> str:
        return "+".join([self.core, *self.variations])

    def core_size(self, members: int) -> int:
        return members - 1 - 2 * len(self.variations)

    def fits(self, members: int) -> bool:
        size = self.core_size(members)
        return size >= 0 and not (self.core == "hessian" and size % 2)

    def of_subset(self, chosen: Sequence[int], members: int) -> "ErrorType | None":
        """The type that is true of some members, renumbered in this order; None if there is none."""
        chosen = list(chosen)
        if chosen == list(range(members)):
            return self
        size, kept = self.core_size(members), []
        for index in reversed(range(len(self.variations))):
            if chosen[-2:] == [size + 2 * index + 1, size + 2 * index + 2]:
                del chosen[-2:]
                kept.append(self.variations[index])
        core = chosen[1:]
        if chosen[:1] != [0] or any(member > size for member in core):
            return None
        if self.core == "hessian" and (any(m % 2 == 0 for m in core[::2]) or [m + 1 for m in core[::2]] != core[1::2]):
            return None
        return ErrorType(self.core, tuple(reversed(kept)), self.confidence)

    def band(self, values: RealArray, confidence: float = ONE_SIGMA) -> tuple[RealArray, RealArray, RealArray]:
        """The centre, and the errors below and above it, of values[member, …], as LHAPDF's `uncertainty` gives them."""
        size = self.core_size(len(values))
        centre, core = values[0], values[1 : size + 1]
        below = above = np.zeros_like(centre)
        if self.core == "replicas" and size > 1:
            centre = core.mean(axis=0)
            below = above = core.var(axis=0, ddof=1)
        elif self.core == "symmhessian":
            below = above = ((core - centre) ** 2).sum(axis=0)
        elif self.core == "hessian":
            shifts = (core - centre).reshape(size // 2, 2, *centre.shape)
            below, above = ((np.maximum(sign * shifts, 0).max(axis=1) ** 2).sum(axis=0) for sign in (-1, 1))
        extra = (((values[size + 1 :: 2] - values[size + 2 :: 2]) / 2) ** 2).sum(axis=0)
        stated = ONE_SIGMA if self.core == "replicas" else self.confidence or ONE_SIGMA
        scale = _sigmas(confidence) / _sigmas(stated)
        return centre, scale * np.sqrt(below + extra), scale * np.sqrt(above + extra)


def _sigmas(confidence: float) -> float:
    return NormalDist().inv_cdf(0.5 + confidence / 200)
