"""What a check is given: one member, and the standard that it is held to."""

from dataclasses import dataclass, field

from lhagen.checks.findings import ERROR, WARNING
from lhagen.grids.region import Region
from lhagen.grids.subgrid import Grid
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.kinds import Kind
from lhagen.qcd.scheme import Scheme

TOLERANCE = 1e-2


@dataclass(frozen=True)
class Standard:
    """A fault fails the set if it lies in the `region`. A `given_tolerance` is the user's, and has rules of its own."""

    region: Region = field(default_factory=Region)
    given_tolerance: float | None = None
    x_is_chosen: bool = False  # the user asks about a range of x alone
    q_is_chosen: bool = False

    @property
    def tolerance(self) -> float:
        return self.given_tolerance or TOLERANCE

    def of_symptom(self, size: float) -> str:
        """The severity of a sign, inside the region, that the table cannot follow its evolution.

        Under a given tolerance the comparison with that evolution decides alone.
        """
        return ERROR if size > TOLERANCE and not self.given_tolerance else WARNING


@dataclass(frozen=True)
class Member:
    """`seen` holds those Q knots of the `grid` whose values are to be read. What is not known is None.

    A member `is_described` if it comes with a set's metadata. It is then a proton unless that says otherwise.
    """

    grid: Grid
    seen: Grid
    kind: Kind | None
    scheme: Scheme | None = None
    order: int | None = None
    is_described: bool = False

    @property
    def has_partons(self) -> bool:
        """Whether any column has the id of a quark or the gluon."""
        return not set(self.grid.pids).isdisjoint(PIDS)

    def conserves(self, integral: str) -> bool:
        return self.kind is not None and integral in self.kind.conserved
