"""Everything that decides how distributions evolve."""

from dataclasses import dataclass

from lhagen.qcd.coupling.forms import Coupling
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.scheme import Scheme

ORDERS = ("lo", "nlo", "nnlo")
SOLUTIONS = ("exact", "truncated")


@dataclass(frozen=True)
class Theory:
    order: int  # 0 is LO
    solution: str
    scheme: Scheme
    coupling: Coupling

    @property
    def pids(self) -> tuple[int, ...]:
        """The partons, in the order of every flavour axis. The thirteen of QCD come first."""
        return PIDS

    @property
    def evolution(self) -> str:
        return ORDERS[self.order].upper() + (f", {self.solution} solution" if self.order else "")
