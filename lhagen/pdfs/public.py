"""What Python users hold. These faces offer only what stays working from release to release."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, overload

import numpy as np

from lhagen.errors import LhagenError, quoted
from lhagen.grids.errortype import ONE_SIGMA, Uncertainty
from lhagen.inputs.source import Source
from lhagen.inputs.values import percent
from lhagen.pdfs import luminosity
from lhagen.pdfs.combinations import pid_of
from lhagen.pdfs.distributions import Distributions, EvolvedDistributions, Values
from lhagen.pdfs.meaning import error_type_of
from lhagen.pdfs.sets import OpenSet


class Member:
    """One member of a set. Values are x f and scales are in GeV; arguments broadcast, and scalars give a float."""

    def __init__(self, distributions: Distributions) -> None:
        self._distributions = distributions

    def xfxQ(self, pid: Any, x: Any, q: Any) -> Values:
        """x f(x, Q) for a PDG id or a name such as "ubar"; 0 and 21 are the gluon. An absent parton gives 0."""
        return self._distributions.xfxQ(_ids(pid), x, q)

    def xfxQ2(self, pid: Any, x: Any, q2: Any) -> Values:
        return self._distributions.xfxQ2(_ids(pid), x, q2)

    def alphasQ(self, q: Any) -> Values:
        return self._distributions.alphasQ(q)

    def alphasQ2(self, q2: Any) -> Values:
        return self._distributions.alphasQ2(q2)

    def singlet(self, x: Any, q: Any) -> Values:
        """F_s = Σ x(q + q̄) over the active flavours."""
        return self._distributions.singlet(x, q)

    def f2(self, x: Any, q: Any) -> Values:
        """The LO structure function F₂^γp = Σ e_q² x(q + q̄) over the active flavours."""
        return self._distributions.f2(x, q)

    def luminosity(self, channel: Any, mass: Any, sqrt_s: Any) -> Values:
        """(1/s) ∫ dx/x f_a(x, M) f_b(M²/sx, M) in GeV⁻², summed over the ordered pairs of partons of a channel.

        The channel is "gg", "qqbar", "qg" or "qq", or one pair such as ("u", "dbar").
        """
        values = luminosity.luminosity(self._distributions, luminosity.pairs_of(channel), mass, sqrt_s)
        return float(values) if values.ndim == 0 else values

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
    """The members of a set, by index. `path` is its folder or archive, if it has one."""

    def __init__(self, members: OpenSet) -> None:
        self._members = members
        self.name: str = members.name
        self.path: Path | None = members.path

    @property
    def info(self) -> dict[str, object]:
        """The set's metadata by LHAPDF's keys. A set evolved in memory has only its order and number of members."""
        return self._members.info

    def uncertainty(self, values: Any, cl: float = ONE_SIGMA) -> Uncertainty:
        """The `central` value, `errplus`, `errminus` and `errsymm` of any quantity values[member, …], as in LHAPDF.

        `cl` is in per cent, by default one sigma. As in LHAPDF, -1 is the set's own level.
        """
        errors = error_type_of(self._members)
        try:
            level = errors.stated_confidence if cl == -1 else percent(cl)
        except ValueError as expected:
            raise LhagenError(f"cl must be {expected}, not {quoted(cl)}.") from None
        try:
            table = np.array(list(values) if isinstance(values, Iterator) else values, float)
        except (TypeError, ValueError):
            raise LhagenError("uncertainty() needs numbers, or arrays of one shape, one for each member.") from None
        if table.shape[:1] != (len(self),):
            raise LhagenError(
                f"uncertainty() needs a value for each of the {len(self)} members of {self.name}, along the first "
                f"axis, but the values have the shape {table.shape}."
            )
        result = errors.uncertainty(table, level)
        return result if table.ndim > 1 else Uncertainty(**{name: float(part) for name, part in vars(result).items()})

    def __len__(self) -> int:
        return len(self._members)

    @overload
    def __getitem__(self, index: int) -> Member: ...
    @overload
    def __getitem__(self, index: slice) -> list[Member]: ...
    def __getitem__(self, index: int | slice) -> Member | list[Member]:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        return _face(self._members[index])

    def __iter__(self) -> Iterator[Member]:
        return map(_face, self._members)

    def __repr__(self) -> str:
        return f"<PDFSet {self.name}, {len(self)} {'member' if len(self) == 1 else 'members'}>"

    def __lhagen_source__(self) -> Source:
        return self._members.as_source()


def _ids(partons: Any) -> Any:
    given = np.asarray(partons)
    return given if given.dtype.kind in "iuf" else np.vectorize(pid_of, otypes=[int])(given)


def _face(distributions: Distributions) -> Member:
    return EvolvedMember(distributions) if isinstance(distributions, EvolvedDistributions) else Member(distributions)
