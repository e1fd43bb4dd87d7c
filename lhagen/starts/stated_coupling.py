"""The coupling that a set's metadata states, in any of LHAPDF's three kinds."""

import numpy as np

from lhagen.errors import LhagenError, quoted, warn
from lhagen.grids.metadata import QUARKS, Metadata
from lhagen.qcd.coupling.forms import LOOP_NAMES, Coupling, LambdaCoupling, RunningCoupling
from lhagen.qcd.coupling.running import MOST_LOOPS
from lhagen.qcd.coupling.table import TableCoupling
from lhagen.qcd.scheme import NOISE, Scheme

MZ = 91.1876


def z_mass(metadata: Metadata) -> float:
    return metadata.positive("MZ") or MZ


def kind(metadata: Metadata) -> str | None:
    """'ipol', 'ode', 'analytic', or None if the metadata defines no coupling."""
    stated = metadata.word("AlphaS_Type")
    if stated not in (None, "ipol", "ode", "analytic"):
        raise metadata.required("AlphaS_Type").error(f"must be ipol, ode or analytic, not {quoted(stated)}.")
    usable = {
        "ipol": metadata.entry("AlphaS_Vals") or metadata.entry("AlphaS_Qs"),
        "analytic": any(metadata.entry(f"AlphaS_Lambda{nf}") for nf in (3, 4, 5)),
        "ode": metadata.entry("AlphaS_MZ") or metadata.entry("AlphaS_Reference"),
    }
    return next((name for name in (stated, *usable) if name and usable[name]), None)


def table(metadata: Metadata) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The knots and values of a tabulated coupling, checked."""
    qs, values = metadata.numbers("AlphaS_Qs") or (), metadata.numbers("AlphaS_Vals") or ()
    entry = metadata.entry("AlphaS_Vals") or metadata.required("AlphaS_Qs")
    if len(qs) != len(values) or len(set(qs)) < 2:
        raise LhagenError(
            f"{entry.place}: AlphaS_Qs has {len(qs)} entries and AlphaS_Vals {len(values)}; their lengths must be "
            "equal, and at least 2. Mend them, or pass --alphas."
        )
    if min(qs) < 1e-3 or max(qs) > 1e30 or np.any(np.diff(qs) < -NOISE * np.array(qs[1:])):
        raise metadata.required("AlphaS_Qs").error("must be scales in GeV, in ascending order; they are unsorted.")
    if not 1e-3 < min(values) <= max(values) < 9:
        raise entry.error(f"holds {min(values) if min(values) <= 1e-3 else max(values):g}, which is not a coupling.")
    return qs, values


def stated_loops(metadata: Metadata, order: int) -> int:
    """The loops that a table is said to run with."""
    stated = metadata.integer("AlphaS_OrderQCD")
    return min(max((order if stated is None else stated) + 1, 1), MOST_LOOPS)


def coupling(metadata: Metadata, scheme: Scheme, order: int) -> Coupling | None:
    """The set's own coupling. `scheme` and `order` are those of its distributions."""
    used, stated = kind(metadata), metadata.word("AlphaS_Type")
    if used is None:
        return None
    if used != stated and (used, stated) != ("ipol", None):
        warn(f"AlphaS_Type is {stated or 'missing'}, but the keys present define an '{used}' coupling, which is used.")
    scheme = _own_scheme(metadata, scheme)
    if used == "ipol":
        tabulated = TableCoupling.fitted(*table(metadata), stated_loops(metadata, order), scheme)
        for mass in tabulated.lost_jumps():
            warn(
                f"The coupling's table has the same value on both sides of the threshold at {mass:g} GeV, but the "
                "knots beside it show the three-loop jump. lhagen restores the jump."
            )
        return tabulated
    loops = _formula_loops(metadata, order) if used == stated else stated_loops(metadata, order)
    if used == "analytic":
        return _from_lambdas(metadata, scheme, loops)
    value, q = metadata.positive("AlphaS_Reference"), metadata.positive("AlphaS_MassReference")
    if not (value and q):
        value, q = metadata.positive("AlphaS_MZ"), z_mass(metadata)
    if not (value and q):
        raise metadata.required("AlphaS_Reference").error("needs AlphaS_MassReference beside it.")
    return RunningCoupling(value, scheme.below(q), loops, scheme)


def _own_scheme(metadata: Metadata, scheme: Scheme) -> Scheme:
    """The coupling's flavour scheme, which the AlphaS_ keys may set apart from that of the distributions."""
    nf = metadata.integer("AlphaS_NumFlavors")
    stated = metadata.word("AlphaS_FlavorScheme")
    if nf is not None and not 3 <= nf <= 6:
        raise metadata.required("AlphaS_NumFlavors").error(f"must be from 3 to 6, not {nf}.")
    if stated == "fixed":
        return Scheme((), nf or scheme.heaviest)
    if (nf in (None, metadata.integer("NumFlavors")) and scheme.thresholds) or (stated is None and nf is None):
        return scheme
    if stated is None and metadata.word("FlavorScheme") == "fixed":
        return Scheme((), nf or scheme.heaviest)
    masses = [threshold(metadata, quark) for quark in range(4, (nf or scheme.heaviest) + 1)]
    known = [mass for mass in masses if mass]
    return Scheme(tuple(known)) if known == masses == sorted(set(known)) and known else scheme


def threshold(metadata: Metadata, quark: int) -> float | None:
    """Where a heavy quark becomes active. A mass of zero, or of 1e9 GeV and more, is a placeholder for none."""
    name = QUARKS[quark - 1]
    mass = metadata.number(f"Threshold{name}") or metadata.number(f"M{name}")
    if mass and mass < 1e-3:
        raise (metadata.entry(f"Threshold{name}") or metadata.required(f"M{name}")).error(f"cannot be {mass:g} GeV.")
    return mass if mass and mass < 1e9 else None


def _formula_loops(metadata: Metadata, order: int) -> int:
    """LHAPDF documents AlphaS_OrderQCD as 0 for LO, but for ode and analytic it reads the number of loops."""
    stated = metadata.integer("AlphaS_OrderQCD")
    loops = MOST_LOOPS if stated is None else min(max(stated, 1), MOST_LOOPS)
    if stated != order + 1:
        reading = "five loops" if stated is None else "a constant" if stated < 1 else f"{stated} loop(s)"
        warn(
            f"AlphaS_OrderQCD is {'missing' if stated is None else stated}, which for this kind of coupling LHAPDF "
            f"reads as {reading}; lhagen runs it at {LOOP_NAMES[loops]} order. To change that, pass --alphas-order."
        )
    return loops


def _from_lambdas(metadata: Metadata, scheme: Scheme, loops: int) -> LambdaCoupling:
    """As in LHAPDF, the flavour number stays within those that have a Λ."""
    given = {nf: value for nf in (3, 4, 5) if (value := metadata.number(f"AlphaS_Lambda{nf}") or 0) > 0}
    usable = [nf for nf in given if scheme.lightest <= nf <= scheme.heaviest]
    if not usable:
        raise LhagenError(
            f"{metadata.required('AlphaS_Type' if metadata.entry('AlphaS_Type') else 'AlphaS_Lambda5').place}: the "
            f"analytic coupling has no positive AlphaS_Lambda for {scheme}. Add one, or pass --alphas."
        )
    numbers = range(usable[0], usable[-1] + 1)
    own = Scheme(tuple(scheme.threshold(nf) for nf in numbers[1:]), usable[0])
    return LambdaCoupling(tuple(given.get(nf, given[usable[0]]) for nf in numbers), loops, own)
