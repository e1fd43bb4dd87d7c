"""The tables of one member, in memory."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from lhagen.arrays import IntArray, RealArray
from lhagen.findings import warn
from lhagen.grids.metadata import Metadata
from lhagen.grids.rules import Rules
from lhagen.grids.text import Quirk

NARROW_GAP = 0.2  # of the cell beside it


class Subgrid:
    """One block of a member: xf[x, q, column] on ascending knots, with a column for each of `pids`.

    Its x knots end at or below 1. If the file's go further, `past_one` is the block with all of them.
    """

    past_one: "Subgrid | None" = None

    def __init__(self, x: RealArray, q: RealArray, pids: tuple[int, ...], xf: RealArray | None) -> None:
        self.x, self.q, self.pids, self._xf = x, q, pids, xf

    @property
    def xf(self) -> RealArray:
        assert self._xf is not None
        return self._xf

    def at_knots(self, iq: Sequence[int]) -> RealArray:
        """xf[x, q, column] at some Q knots, which a subgrid in a file gives without parsing the rest."""
        return self.xf[:, list(iq)]

    def select(self, values: RealArray, pids: Sequence[int]) -> RealArray:
        """Values [..., column] of this subgrid as [..., pid], with zero for an id that it lacks."""
        result = np.zeros((*values.shape[:-1], len(pids)))
        for place, pid in enumerate(pids):
            if pid in self.pids:
                result[..., place] = values[..., self.pids.index(pid)]
        return result


@dataclass
class Grid:
    """One member. `label` names its file in messages, and `raw` holds that file's bytes.

    `has_plain_rows` says that below the header there were only full lines of ordinary numbers, and separators.
    """

    label: str
    metadata: Metadata
    subgrids: list[Subgrid]
    header: str = ""
    quirks: list[Quirk] = field(default_factory=list)
    raw: bytes = field(default=b"", repr=False)
    has_plain_rows: bool = False

    @cached_property
    def rules(self) -> Rules:
        """How values are taken from the table."""
        return Rules.of(self.metadata)

    @property
    def whole_subgrids(self) -> list[Subgrid]:
        """With any x knots above 1, on which the interpolation below 1 draws."""
        return [subgrid.past_one or subgrid for subgrid in self.subgrids]

    @cached_property
    def interpolated(self) -> list[Subgrid]:
        """The blocks within which values are interpolated. As in LHAPDF, a gap between subgrids is one more cell.

        A narrow gap is a border with rounding in it, across which LHAPDF gives nonsense. There we do not follow.
        """
        narrow = narrow_cells(self.q, NARROW_GAP)
        blocks = self.whole_subgrids[:1]
        for upper in self.whole_subgrids[1:]:
            lower = blocks[-1]
            end, start = float(lower.q[-1]), float(upper.q[0])
            is_alike = lower.pids == upper.pids and np.array_equal(lower.x, upper.x)
            if end < start and end not in self.q[narrow] and is_alike:
                q, xf = np.append(lower.q, upper.q), np.concatenate([lower.xf, upper.xf], axis=1)
                blocks[-1] = Subgrid(lower.x, q, lower.pids, xf)
                continue
            blocks.append(upper)
            if end != start:
                warn("assumption/narrow-gap", file=Path(self.label).name, end=end, start=start)
        return blocks

    @property
    def pids(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys(pid for subgrid in self.subgrids for pid in subgrid.pids))

    def filled_pids(self) -> set[int]:
        """The ids whose columns are not all zero."""
        return {pid for part in self.subgrids for at, pid in enumerate(part.pids) if part.xf[..., at].any()}

    @property
    def q(self) -> RealArray:
        """Every Q knot; a border stands twice."""
        return np.concatenate([subgrid.q for subgrid in self.subgrids])

    def locate(self, knot: int) -> tuple[Subgrid, int]:
        """The subgrid that holds an index of `q`, and the index within it."""
        for subgrid in self.subgrids:
            if knot < len(subgrid.q):
                break
            knot -= len(subgrid.q)
        return subgrid, knot

    def at_knot(self, knot: int, pids: Sequence[int]) -> RealArray:
        """xf[x, pid] at an index of `q`, on the x knots of its subgrid."""
        subgrid, iq = self.locate(knot % len(self.q))
        return subgrid.select(subgrid.at_knots([iq])[:, 0], pids)

    def only_knots(self, knots: Iterable[int]) -> "Grid":
        """The table at some indices of `q`. No other row is parsed."""
        wanted, parts, first = sorted(set(knots)), [], 0
        for subgrid in self.subgrids:
            if own := [knot - first for knot in wanted if 0 <= knot - first < len(subgrid.q)]:
                parts.append(Subgrid(subgrid.x, subgrid.q[own], subgrid.pids, subgrid.at_knots(own)))
            first += len(subgrid.q)
        return replace(self, subgrids=parts)

    def pids_at_ends(self) -> set[int]:
        """The ids that are not zero throughout the lowest and the highest Q."""
        ends = np.concatenate([self.at_knot(knot, self.pids) for knot in (0, -1)])
        return {pid for pid, column in zip(self.pids, ends.T, strict=True) if column.any()}

    @property
    def knots_key(self) -> tuple[bytes, ...]:
        """Equal for members that have the same knots in every subgrid."""
        return tuple(knots.tobytes() for part in self.subgrids for knots in (part.x, part.q))

    @property
    def x_min(self) -> float:
        return max(float(subgrid.x[0]) for subgrid in self.subgrids)

    @property
    def covered_range(self) -> tuple[float, float, float, float]:
        """The lowest and highest x that all subgrids have, and the lowest and highest Q."""
        return self.x_min, min(float(subgrid.x[-1]) for subgrid in self.subgrids), float(self.q[0]), float(self.q[-1])


def narrow_cells(q: RealArray, ratio: float) -> IntArray:
    """The cells between unequal knots, each by its lower knot, that are far narrower in ln Q than those beside them.

    That is, than `ratio` of both, or than the square of `ratio` of one.
    """
    widths = np.abs(np.diff(np.log(q)))
    beside = np.array([np.append(widths[1:], 0), np.append(0, widths[:-1])])
    wider, narrower = beside.max(axis=0), np.where(beside > 0, beside, beside.max(axis=0)).min(axis=0)
    return np.flatnonzero((np.diff(q**2) != 0) & (widths < np.maximum(ratio * narrower, ratio**2 * wider)))


def printed_digits(values: RealArray) -> int:
    """How many significant digits most of these values carry, whatever zeros were printed after them; 17 if over 11."""
    magnitudes = np.abs(values[(np.abs(values) > 1e-30) & (np.abs(values) < 1e30)])
    mantissas = magnitudes / 10 ** np.floor(np.log10(magnitudes))
    for digits in range(1, 12):
        scaled = mantissas * 10 ** (digits - 1)
        if np.count_nonzero(np.abs(scaled - np.rint(scaled)) < 1e-14 * scaled) > 0.6 * len(scaled):
            return digits
    return 17


def last_digit(values: RealArray, digits: int) -> RealArray:
    """What one unit in the last of so many significant digits is worth, for each value."""
    return 10 ** (np.floor(np.log10(np.abs(values) + 1e-200)) + 1 - digits)
