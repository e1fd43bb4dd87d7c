"""What a table looks like without evolving it: its integrals, its jumps, and what it is called."""

import re
from dataclasses import dataclass

import numpy as np

from lhagen.arrays import RealArray
from lhagen.grids.subgrid import Grid
from lhagen.qcd import sumrules
from lhagen.qcd.flavours import GLUON, PIDS
from lhagen.qcd.kinds import FRAGMENTATION, POLARISED, TRANSVERSITY, Kind
from lhagen.theory.thresholds import ABSENT

_CALLED = {
    TRANSVERSITY: re.compile(r"transversity|transversely"),
    POLARISED: re.compile(r"(?<!un)(?<!un-)(?<!non-)polari[sz]ed|helicity|pdfpol|(?<![a-z])(?:pol|ppdfs?)(?![a-z])"),
    FRAGMENTATION: re.compile(r"fragmentation|time-?like|(?<![a-z])(?:nn|map)?ffs?(?![a-z])"),
}
_POLARISED_FRAGMENTATION = re.compile(
    r"(?<!un)(?<!un-)(?<!non-)(polari[sz]ed|spin-dependent|helicity|transversity|collins)"
    r"[\s_-]+((?!and|pdf|parton|distribution|dis\b|sidis|data|target|beam)\S+\s+){0,2}(fragmentation|ffs?(?![a-z]))"
    r"|(?<![a-z])pol_?ffs?(?![a-z])"
)


@dataclass(frozen=True)
class Integrals:
    """What the sum rules of parton densities say of a table's first and last Q knots."""

    momentum: float
    final_momentum: float
    drift: float  # of the momentum, relative, beyond what the unstored tail may account for
    valence: RealArray  # of d, u, s, c and b
    valence_doubt: float
    has_negative_quark: bool
    has_gluon: bool

    @property
    def is_hadron(self) -> bool:
        """Whether the valence quarks are a baryon's or a meson's."""
        baryon = abs(abs(self.valence.sum()) - 3) < 0.5 + self.valence_doubt
        meson = abs(np.abs(self.valence).sum() - 2) < 0.3 + self.valence_doubt and abs(self.momentum - 1) < 0.2
        return bool(baryon or meson)

    @property
    def is_surely_density(self) -> bool:
        """No other kind keeps the momentum of a hadron from the first knot to the last."""
        return self.is_hadron and abs(self.momentum - 1) < 0.1 and self.drift < 0.05 and not self.has_negative_quark

    @property
    def is_plainly_density(self) -> bool:
        """Wrong sum rules alone prove little: a density may be misnormalised, or a pomeron's.

        But it keeps whatever momentum it has, and its quarks carry no negative momentum. Whole valence numbers also
        mark a density: tables of quarkonia may store the valence quark alone, and then their momentum does drift.
        """
        whole = np.rint(self.valence)
        is_whole = bool(whole.any() and np.abs(self.valence - whole).max() < 0.02)
        is_steady = self.has_gluon and self.drift < 0.1
        return self.is_hadron or (not self.has_negative_quark and (is_steady or is_whole))


def integrals(grid: Grid) -> Integrals:
    first, last = grid.subgrids[0], grid.subgrids[-1]
    xf, final = grid.at_knot(0, PIDS), grid.at_knot(-1, PIDS)
    start, end = sumrules.momentum(first.x, xf), sumrules.momentum(last.x, final)
    valence = sumrules.valence(first.x, xf, PIDS)
    light = np.stack([xf[:, PIDS.index(quark)] + xf[:, PIDS.index(-quark)] for quark in (1, 2, 3)], axis=1)
    carried = sumrules.momentum(first.x, light[..., None]).stored
    size = max(abs(float(start.stored)), 1e-300)
    # No more momentum can have gone below the table than it held.
    excused = min(float(end.doubt), size) + min(float(start.doubt), 0.05)
    return Integrals(
        momentum=float(start.stored),
        final_momentum=float(end.total),
        drift=float(abs(end.total - start.total) - excused) / size,
        valence=valence.total,
        valence_doubt=min(float(valence.doubt.sum()), 0.3),
        has_negative_quark=bool(carried.min() < -0.05 * np.abs(carried).sum()),
        has_gluon=bool(final[:, GLUON].any()),
    )


def adds_heavy_quarks(grid: Grid) -> bool:
    """Whether charm or bottom jumps from nothing to the size of a light quark, as in fragmentation fits."""
    sizes = []
    for part in grid.subgrids:
        rows = (part.x > 0.1) & (part.x < 0.6)
        sizes.append(np.abs(part.select(part.xf[rows], (1, 2, 3, 4, 5))).sum(axis=0))
    size = np.concatenate(sizes)  # [q, quark]
    heavy, light = size[:, 3:], size[:, :3].max(axis=1, keepdims=True)
    return bool(((heavy[:-1] < 0.01 * heavy[1:]) & (heavy[1:] > 0.1 * light[1:]) & (light[1:] > 0)).any())


def called(name: str, description: str) -> Kind | None:
    """The kind that a name or description suggests, if it is not the ordinary one."""
    return next((kind for kind in _CALLED if is_called(kind, f"{name} {description}")), None)


def is_called(kind: Kind, text: str) -> bool:
    return bool(_CALLED[kind].search(text.lower()))


def is_called_polarised_fragmentation(name: str, description: str) -> bool:
    return any(_POLARISED_FRAGMENTATION.search(text.lower()) for text in (name, description))


def half_empty(grid: Grid) -> list[int]:
    """The quarks or antiquarks whose columns are empty, although those of their partners are not."""
    sizes = dict(zip(PIDS, np.abs(grid.at_knot(-1, PIDS)).max(axis=0).tolist(), strict=True))
    return [pid for pid in PIDS if sizes[pid] < ABSENT * sizes.get(-pid, 0)]
