"""The kinds of distribution. Each is a folder of splitting functions, its matching, and one entry in `KINDS`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from lhagen.arrays import ComplexArray
from lhagen.qcd.basis import QCD, QUARKS_ALONE, Basis
from lhagen.qcd.matching.elements import Elements

ORDERS = ("lo", "nlo", "nnlo", "n3lo")

# The integrals that evolution leaves unchanged.
MOMENTUM = "momentum"  # ∫ x f dx, summed over partons
VALENCE = "valence"  # ∫ (q − q̄) dx of each quark
AXIAL_CHARGES = "axial charges"  # ∫ (Δq + Δq̄) dx, in non-singlet combinations

Matching = Callable[[ComplexArray, int], Elements]  # of s and the number of light flavours


@dataclass(frozen=True)
class Kind:
    """What a set holds. Kinds compare by name."""

    name: str
    description: str = field(compare=False)
    folder: str = field(compare=False)  # in `splitting`, with a module for each order
    least_vertices: tuple[float, ...] = field(compare=False)  # for each order that is known; see `Theory.least_vertex`
    matching_loops: int = field(compare=False)  # how far the matching is known
    matching: Mapping[int, Matching] = field(compare=False)  # by loops, where it is not zero at the pole mass
    conserved: tuple[str, ...] = field(compare=False)
    symbol: str = field(compare=False)  # x f in TeX, with {} for the parton
    variable: str = field(default="x", compare=False)
    default_x_min: float = field(default=1e-9, compare=False)  # of a set that is written from formulas
    set_type: str | None = field(default=None, compare=False)  # the key SetType, in the words that NeoPDF accepts
    is_polarised: bool = field(default=False, compare=False)
    basis: Basis = field(default=QCD, compare=False)
    options: tuple[str, ...] = field(default=(), compare=False)  # those that only this kind has
    heavy_input: bool = field(default=False, compare=False)  # fits add heavy quarks at their thresholds

    @property
    def highest_order(self) -> int:
        return len(self.least_vertices) - 1

    def splitting(self, order: int) -> Any:
        """The module of one order. It is loaded on first use, which keeps start-up short."""
        return import_module(f"lhagen.qcd.splitting.{self.folder}.{ORDERS[order]}")

    def __reduce__(self) -> tuple[Callable[[str], "Kind"], tuple[str]]:
        return kind_named, (self.name,)

    def __repr__(self) -> str:
        return f"Kind({self.name})"


def _elements(module: str, function: str, with_nf: bool = False) -> Matching:
    def elements(s: ComplexArray, nf: int) -> Elements:
        formula = getattr(import_module(f"lhagen.qcd.matching.{module}"), function)
        return formula(s, nf) if with_nf else formula(s)

    return elements


UNPOLARISED = Kind(
    name="unpolarised",
    description="unpolarised parton densities",
    folder="unpolarised",
    least_vertices=(0.3, 0.3, 0.3, 0.6),
    matching_loops=3,
    matching={2: _elements("unpolarised", "two_loop"), 3: _elements("three_loop", "three_loop", with_nf=True)},
    conserved=(MOMENTUM, VALENCE),
    symbol="x{}",
    options=("qed", "intrinsic"),
)
POLARISED = Kind(
    name="polarised",
    description="helicity distributions",
    folder="polarised",
    least_vertices=(0.3, 0.3, 0.3),
    matching_loops=2,
    matching={2: _elements("polarised", "two_loop")},
    conserved=(AXIAL_CHARGES,),
    symbol=r"x\Delta {}",
    default_x_min=1e-7,
    set_type="spacelike",
    is_polarised=True,
)
TRANSVERSITY = Kind(
    name="transversity",
    description="transversity distributions",
    folder="transversity",
    least_vertices=(0.3, 0.3),
    matching_loops=1,
    matching={},
    conserved=(),
    symbol="xh_1^{{{}}}",
    default_x_min=1e-7,
    set_type="spacelike",
    is_polarised=True,
    basis=QUARKS_ALONE,
)
FRAGMENTATION = Kind(
    name="fragmentation",
    description="fragmentation functions",
    folder="timelike",
    least_vertices=(0.3, 1.0, 1.0),
    matching_loops=1,
    matching={1: _elements("timelike", "one_loop")},
    conserved=(VALENCE,),
    symbol="zD_{{{}}}",
    variable="z",
    default_x_min=1e-2,
    set_type="timelike",
    options=("timelike_matching",),
    heavy_input=True,
)
KINDS = {kind.name: kind for kind in (UNPOLARISED, POLARISED, TRANSVERSITY, FRAGMENTATION)}


def kind_named(name: str) -> Kind:
    return KINDS[name]
