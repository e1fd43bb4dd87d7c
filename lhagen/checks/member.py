"""What a check is given."""

from dataclasses import dataclass

from lhagen.criteria import Criteria
from lhagen.grids.subgrid import Grid
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.kinds import MOMENTUM, Kind
from lhagen.qcd.scheme import Scheme
from lhagen.theory.thresholds import Thresholds


@dataclass(frozen=True)
class CheckedMember:
    """`seen` holds those Q knots of the `table` whose values are to be read. What is not known is None.

    A member `is_described` if it comes with a set's metadata. It is then a proton unless that says otherwise.
    """

    table: Thresholds
    seen: Grid
    criteria: Criteria
    kind: Kind | None
    is_described: bool
    scheme: Scheme | None = None
    order: int | None = None

    @property
    def grid(self) -> Grid:
        return self.table.grid

    @property
    def has_partons(self) -> bool:
        """Whether any column has the id of a quark or the gluon."""
        return not set(self.grid.pids).isdisjoint(PIDS)

    @property
    def is_error_member(self) -> bool:
        return self.grid.metadata.word("PdfType") in ("replica", "error")

    @property
    def is_density(self) -> bool:
        """Whether evolution conserves its momentum."""
        return self.kind is not None and MOMENTUM in self.kind.conserved
