"""Everything that decides how distributions evolve."""

from dataclasses import dataclass

from lhagen.qcd.coupling import Coupling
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
    def evolution(self) -> str:
        return ORDERS[self.order].upper() + (f", {self.solution} solution" if self.order else "")
