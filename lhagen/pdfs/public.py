"""What Python users hold. These faces offer only what stays working from release to release."""

import sys
from collections.abc import Iterator
from math import sqrt
from pathlib import Path
from typing import Any, overload

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, quoted, ranges
from lhagen.findings import warn
from lhagen.grids.config import lhapdf_conf
from lhagen.grids.errortype import ONE_SIGMA, ErrorType, Uncertainty
from lhagen.grids.metadata import QUARKS
from lhagen.inputs.source import Source
from lhagen.parsing.values import percent
from lhagen.pdfs import luminosity, structure
from lhagen.pdfs.combinations import pid_of
from lhagen.pdfs.distributions import Distributions, EvolvedDistributions, Values
from lhagen.pdfs.kinematics import checked_q, checked_x, root
from lhagen.pdfs.meaning import error_type_of
from lhagen.pdfs.sets import OpenSet

_WHOLE = (int, np.integer)
_PARTON = (*_WHOLE, str)
_REAL = (float, int, np.floating, np.integer)


class Member:
    """One member of a set, with the names of LHAPDF's `PDF`.

    Values are x f and scales are in GeV; arguments broadcast, and scalars give a float.
    """

    def __init__(self, distributions: Distributions, pdfset: "PDFSet", number: int) -> None:
        self._distributions, self._name = distributions, pdfset.name
        self._set: PDFSet | None = pdfset
        self.memberID: int = number

    @overload
    def xfxQ(self, pid: Any, x: Any, q: Any) -> Values: ...
    @overload
    def xfxQ(self, x: Any, q: Any, /) -> Any: ...
    def xfxQ(self, pid: Any = None, x: Any = None, q: Any = None) -> Any:
        """x f(x, Q) for a PDG id or a name such as "ubar"; 0 and 21 are the gluon. An absent parton gives 0.

        `xfxQ(x, q)` gives a dict of every parton by its id, or for several points a list of those.
        """
        if isinstance(x, _REAL) and isinstance(q, _REAL):
            if isinstance(pid, str):
                pid = pid_of(pid)
            if isinstance(pid, _WHOLE) and (values := self._distributions.xf_at_point((pid,), float(x), float(q))):
                return values[0]
            is_list = isinstance(pid, list | tuple) and all(isinstance(each, _PARTON) for each in pid)
            if is_list and (values := self._distributions.xf_at_point(list(map(pid_of, pid)), float(x), float(q))):
                return np.array(values)
        if q is None:
            return self._every_parton(pid, x)
        if pid is None:
            return self._every_parton(x, q)
        return self._distributions.xfxQ(_ids(pid), x, q)

    @overload
    def xfxQ2(self, pid: Any, x: Any, q2: Any) -> Values: ...
    @overload
    def xfxQ2(self, x: Any, q2: Any, /) -> Any: ...
    def xfxQ2(self, pid: Any = None, x: Any = None, q2: Any = None) -> Any:
        return self.xfxQ(pid, _root(x)) if q2 is None else self.xfxQ(pid, x, _root(q2))

    def _every_parton(self, x: Any, q: Any) -> Any:
        pids = self._distributions.flavours
        is_point = isinstance(x, _REAL) and isinstance(q, _REAL)
        if is_point and (values := self._distributions.xf_at_point(pids, float(x), float(q))):
            return dict(zip(pids, values, strict=True))
        table = self._distributions.xfxQ(pids, checked_x(x)[..., None], checked_q(q)[..., None])
        return _by_parton(pids, np.asarray(table))

    def alphasQ(self, q: Any) -> Values:
        value = self._distributions.alphas_at_point(float(q)) if isinstance(q, _REAL) else None
        return self._distributions.alphasQ(q) if value is None else value

    def alphasQ2(self, q2: Any) -> Values:
        return self.alphasQ(_root(q2))

    def singlet(self, x: Any, q: Any) -> Values:
        """F_s = Σ x(q + q̄) over the active flavours."""
        return self._distributions.singlet(x, q)

    def f2(self, x: Any, q: Any) -> Values:
        """The photon's massless F₂, at the member's order. At LO it is Σ e_q² x(q + q̄) over the active flavours."""
        return structure.f2(self._distributions, x, q)

    def structure_function(self, name: str, x: Any, q: Any, boson: str = "photon") -> Values:
        """The function "F2", "FL" or "F3" (not x F₃) at the member's order, up to NNLO, with quark masses neglected.

        The boson is "photon", "Z", their interference "photon-Z", "W+" or "W-". The W's normalisation is HOPPET's: at
        LO, F₂ of the W⁺ is x(d + ū + …), which is half of what is usual in neutrino scattering.
        """
        return structure.StructureFunction.named(name, boson).at(self._distributions, x, q)

    def luminosity(self, channel: Any, mass: Any, sqrt_s: Any, y_max: Any = None) -> Values:
        """(1/s) ∫ dx/x f_a(x, M) f_b(M²/sx, M) in GeV⁻², summed over the ordered pairs of partons of a channel.

        The channel is "gg", "qqbar", "qg", "qq", "W+", "W-" or "Z", or one pair such as "u:dbar" or ("u", "dbar").
        With `y_max`, only rapidities with |y| ≤ y_max count.
        """
        values = luminosity.luminosities(self._distributions, [channel], mass, sqrt_s, y_max)[..., 0]
        return float(values) if values.ndim == 0 else values

    def flavors(self) -> list[int]:
        """The PDG ids of its partons, ascending."""
        return list(self._distributions.flavours)

    def hasFlavor(self, pid: Any) -> bool:
        return pid_of(pid) in self._distributions.flavours

    @property
    def xMin(self) -> float:
        return self._distributions.stated_range[0]

    @property
    def xMax(self) -> float:
        return self._distributions.stated_range[1]

    @property
    def q2Min(self) -> float:
        return self._distributions.stated_range[2] ** 2

    @property
    def q2Max(self) -> float:
        q_max = self._distributions.stated_range[3]
        return min(q_max * q_max, sys.float_info.max)

    def inRangeX(self, x: Any) -> Any:
        """As in LHAPDF, the knots decide this, and not `xMin` and `xMax`."""
        x = x if isinstance(x, _REAL) else np.asarray(x)
        low, high = self._distributions.covered_range[:2]
        return (low <= x) & (x <= high)

    def inRangeQ(self, q: Any) -> Any:
        q = q if isinstance(q, _REAL) else np.asarray(q)
        low, high = self._distributions.covered_range[2:]
        return (low <= q) & (q <= high)

    def inRangeQ2(self, q2: Any) -> Any:
        return self.inRangeQ(_root(q2))

    def inRangeXQ(self, x: Any, q: Any) -> Any:
        return self.inRangeX(x) & self.inRangeQ(q)

    def inRangeXQ2(self, x: Any, q2: Any) -> Any:
        return self.inRangeX(x) & self.inRangeQ2(q2)

    def quarkMass(self, id: int) -> float:
        """In GeV, or -1 if the id is not a quark's. As in LHAPDF, a mass that the set omits is lhapdf.conf's."""
        if not 1 <= abs(id) <= 6:
            return -1.0
        key, mass = f"M{QUARKS[abs(id) - 1]}", self._distributions.quark_mass(abs(id))
        mass = lhapdf_conf().number(key) if mass is None else mass
        if mass is None:
            raise LhagenError(f"Neither {self._name} nor lhapdf.conf states {key}.")
        return mass

    def quarkThreshold(self, id: int) -> float:
        threshold = self._distributions.quark_threshold(abs(id)) if 1 <= abs(id) <= 6 else None
        return self.quarkMass(id) if threshold is None else threshold

    @property
    def orderQCD(self) -> int:
        """0 is LO, 1 NLO and so on."""
        if (order := self._distributions.order) is None:
            raise LhagenError(f"{self._name} states no OrderQCD.")
        return order

    def set(self) -> "PDFSet":
        if self._set is None:
            raise LhagenError(f"A copied or pickled member does not bring its set along. Load {self._name} again.")
        return self._set

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_set": None}

    def __repr__(self) -> str:
        return f"<Member {self.memberID} of {self._name}>"

    def __lhagen_source__(self) -> Source:
        return self._distributions.as_source()


class EvolvedMember(Member):
    """A member that is evolved straight to the points asked for."""

    _distributions: EvolvedDistributions

    def contributions(self, x: Any, q: Any) -> dict[str, dict[str, Values]]:
        """The parts of F_s and G that come from the starting quarks and from the starting gluon.

        The result is {"singlet": {"quarks": …, "gluon": …}, "gluon": {"quarks": …, "gluon": …}}.
        """
        return self._distributions.contributions(x, q)


class PDFSet:
    """The members of a set by index, with the names of LHAPDF's `PDFSet`. `path` is its folder or archive, if any."""

    def __init__(self, members: OpenSet) -> None:
        self._members = members
        self.name: str = members.name
        self.path: Path | None = members.path

    @property
    def info(self) -> dict[str, object]:
        """The set's metadata by LHAPDF's keys. A set evolved in memory has only its order and number of members."""
        return self._members.info

    @property
    def size(self) -> int:
        return len(self)

    @property
    def description(self) -> str:
        return self._members.source.description

    @property
    def errorType(self) -> str:
        return str(self._stated_errors or "unknown")

    @property
    def errorConfLevel(self) -> float:
        """In per cent. As in LHAPDF it is -1 for replicas, unless the set states one."""
        errors = self._stated_errors
        if errors is None:
            return ONE_SIGMA
        return errors.confidence or (-1.0 if errors.core == "replicas" else ONE_SIGMA)

    @property
    def _stated_errors(self) -> ErrorType | None:
        return self._members.errors if self._members.run else ErrorType.of(self._members.source.info)

    def mkPDF(self, mem: int) -> Member:
        if not isinstance(mem, _WHOLE) or not 0 <= mem < len(self):
            raise LhagenError(f"{self.name} has members {ranges(range(len(self)))}, and no member {mem!r}.")
        return self[mem]

    def mkPDFs(self) -> list[Member]:
        return list(self)

    def uncertainty(self, values: Any, cl: float = ONE_SIGMA, alternative: bool = False) -> Uncertainty:
        """The `central` value, `errplus`, `errminus` and `errsymm` of any quantity values[member, …], as in LHAPDF.

        `cl` is in per cent, by default one sigma. As in LHAPDF, -1 is the set's own level. With `alternative`,
        replicas give their median and the central interval that holds `cl` of them.
        """
        errors = error_type_of(self._members)
        try:
            level = errors.stated_confidence if cl == -1 else percent(cl)
        except ValueError as expected:
            raise LhagenError(f"cl must be {expected}, not {quoted(cl)}.") from None
        table = self._table(values, "uncertainty()")
        if alternative and errors.core != "replicas" and abs(level - errors.stated_confidence) > 1e-3:
            warn("assumption/idle-alternative", name=self.name, stated=errors.stated_confidence, level=level)
        result = errors.uncertainty(table, level, alternative)
        return result if table.ndim > 1 else result.as_floats()

    def correlation(self, a: Any, b: Any) -> Values:
        """The correlation of two quantities a[member, …] and b[member, …], as in LHAPDF: variations do not count."""
        errors = error_type_of(self._members)
        if errors.core_size(len(self)) == 0:
            raise LhagenError(f"{self.name} has variations alone ({errors}), and no error members to correlate.")
        first, second = (np.moveaxis(self._table(values, "correlation()"), 0, -1) for values in (a, b))
        try:
            both = np.broadcast_arrays(first, second)
        except ValueError:
            shapes = f"{first.shape[:-1]} and {second.shape[:-1]}"
            raise LhagenError(f"correlation() needs quantities whose shapes broadcast, not {shapes}.") from None
        result = errors.correlation(np.moveaxis(both[0], -1, 0), np.moveaxis(both[1], -1, 0))
        return float(result) if result.ndim == 0 else result

    def _table(self, values: Any, caller: str) -> RealArray:
        try:
            table = np.array(list(values) if isinstance(values, Iterator) else values, float)
        except (TypeError, ValueError):
            raise LhagenError(f"{caller} needs numbers, or arrays of one shape, one for each member.") from None
        if table.shape[:1] != (len(self),):
            raise LhagenError(
                f"{caller} needs a value for each of the {len(self)} members of {self.name}, along the first "
                f"axis, but the values have the shape {table.shape}."
            )
        return table

    def __len__(self) -> int:
        return len(self._members)

    @overload
    def __getitem__(self, index: int) -> Member: ...
    @overload
    def __getitem__(self, index: slice) -> list[Member]: ...
    def __getitem__(self, index: int | slice) -> Member | list[Member]:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        distributions = self._members[index]
        if isinstance(distributions, EvolvedDistributions):
            return EvolvedMember(distributions, self, range(len(self))[index])  # as it would be written
        return Member(distributions, self, self._members.numbers[index])

    def __iter__(self) -> Iterator[Member]:
        return (self[place] for place in range(len(self)))

    def __repr__(self) -> str:
        return f"<PDFSet {self.name}, {len(self)} {'member' if len(self) == 1 else 'members'}>"

    def __lhagen_source__(self) -> Source:
        return self._members.as_source()


def _ids(partons: Any) -> Any:
    given = np.asarray(partons)
    return given if given.dtype.kind in "iuf" else np.vectorize(pid_of, otypes=[int])(given)


def _root(q2: Any) -> Any:
    return sqrt(q2) if isinstance(q2, _REAL) and q2 > 0 else root(q2)


def _by_parton(pids: tuple[int, ...], values: RealArray) -> Any:
    """Values [..., pid] as dicts, in lists for the other axes."""
    if values.ndim == 1:
        return dict(zip(pids, values.tolist(), strict=True))
    return [_by_parton(pids, row) for row in values]
