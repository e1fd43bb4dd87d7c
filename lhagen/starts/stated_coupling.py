"""The coupling that a set's metadata states, in any of LHAPDF's three kinds."""

from dataclasses import replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, quoted, warn
from lhagen.grids import interpolation
from lhagen.grids.config import lhapdf_conf
from lhagen.grids.metadata import QUARKS, Metadata
from lhagen.qcd.coupling.forms import LOOP_NAMES, Coupling, LambdaCoupling, RunningCoupling
from lhagen.qcd.coupling.running import MOST_LOOPS
from lhagen.qcd.coupling.table import TableCoupling
from lhagen.qcd.scheme import NOISE, Scheme
from lhagen.starts.recorded import recorded_options, threshold_ratio

MZ = 91.1876
ODE_ENDS = 1950.0  # GeV: the last scale at which LHAPDF solves for an ode coupling, unless AlphaS_Qs says otherwise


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


def coupling(metadata: Metadata, scheme: Scheme, order: int, tell: bool = True) -> Coupling | None:
    """The set's own coupling. `scheme` and `order` are those of its distributions. `tell` warns of what is assumed."""
    used, stated = kind(metadata), metadata.word("AlphaS_Type")
    if used is None:
        return None
    if tell and used != stated and (used, stated) != ("ipol", None):
        warn(f"AlphaS_Type is {stated or 'missing'}, but the keys present define an '{used}' coupling, which is used.")
    scheme = _own_scheme(metadata, scheme).scaled(threshold_ratio(recorded_options(metadata)))
    if used == "ipol":
        tabulated = TableCoupling.fitted(*table(metadata), stated_loops(metadata, order), scheme)
        for q in tabulated.lost_jumps() if tell else ():
            warn(
                f"The coupling's table has the same value on both sides of the threshold at {q:g} GeV, but the "
                "knots beside it show the three-loop jump. lhagen restores the jump."
            )
        return tabulated
    loops = _formula_loops(metadata, order, tell) if used == stated else stated_loops(metadata, order)
    return _formula(metadata, used, _with_coupling_masses(metadata, scheme), loops)


def as_lhapdf(metadata: Metadata, name: str, q: RealArray) -> RealArray:
    """α_s of a stored set as LHAPDF gives it, with a warning where that is not followed to the digit."""
    used = kind(metadata)
    if used is None:
        raise LhagenError(f"{name} states no coupling.")
    if used == "ipol":
        qs, values = map(np.array, table(metadata))
        return interpolation.alphas(np.maximum.accumulate(qs), values, q)
    scheme = _lhapdf_scheme(metadata, name)
    loops = _formula_loops(metadata, metadata.integer("OrderQCD") or 0, tell=True)
    if used == "ode":
        last = max(metadata.numbers("AlphaS_Qs") or (ODE_ENDS, *scheme.thresholds))
        warn(
            f"{name} has an ode coupling, which lhagen solves exactly, with pole masses. LHAPDF steps, interpolates "
            f"and matches in its own way, and may differ by percents at low Q. Both are constant above {last:g} GeV."
        )
        q = np.minimum(q, last)
    return _formula(metadata, used, scheme, loops).at(q, 3)


def _lhapdf_scheme(metadata: Metadata, name: str) -> Scheme:
    """The flavours of an ode or analytic coupling by LHAPDF's rules, in which lhapdf.conf has the last word."""
    conf = lhapdf_conf()
    nf = flavour_key(metadata, "AlphaS_NumFlavors") or flavour_key(metadata, "NumFlavors") or 5
    if (metadata.word("AlphaS_FlavorScheme") or metadata.word("FlavorScheme")) == "fixed":
        return Scheme((), nf)
    scales = _whole_set(metadata, "AlphaS_Threshold") or _whole_set(metadata, "Threshold")
    scales = scales or _whole_set(metadata, "AlphaS_M")
    if scales is None:
        keys = [f"M{quark}" for quark in QUARKS[3:nf]]
        if unstated := [key for key in keys if not metadata.entry(key) and conf.entry(key)]:
            warn(f"{name} has no {' or '.join(unstated)}. As in LHAPDF, its coupling takes those of lhapdf.conf.")
        scales = tuple((metadata if metadata.entry(key) else conf).number(key) or 0.0 for key in keys)
    always = sum(scale < 1e-3 for scale in scales[: nf - 3])
    return Scheme(scales[always : nf - 3], 3 + always)


def _whole_set(metadata: Metadata, prefix: str) -> tuple[float, ...] | None:
    """The values for charm, bottom and top. LHAPDF heeds such keys only if all six quarks have one."""
    values = [metadata.number(prefix + quark) for quark in QUARKS]
    return None if None in values else tuple(value or 0.0 for value in values[3:])


def _with_coupling_masses(metadata: Metadata, scheme: Scheme) -> Scheme:
    """The scheme of an ode or analytic coupling, which may have masses and thresholds of its own."""
    thresholds, masses = _whole_set(metadata, "AlphaS_Threshold"), _whole_set(metadata, "AlphaS_M")
    count = len(scheme.thresholds)
    own = (thresholds or _whole_set(metadata, "Threshold") or masses or ())[:count]
    if not (thresholds or masses) or not own or min(own) < 1e-3 or list(own) != sorted(set(own)):
        return scheme
    own_masses = masses[:count] if masses else scheme.masses or scheme.thresholds
    return replace(scheme, thresholds=own, masses=() if own_masses == own or min(own_masses) < 1e-3 else own_masses)


def _formula(metadata: Metadata, used: str, scheme: Scheme, loops: int) -> Coupling:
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
    nf, stated = flavour_key(metadata, "AlphaS_NumFlavors"), metadata.word("AlphaS_FlavorScheme")
    if stated == "fixed":
        return Scheme((), nf or scheme.heaviest)
    if (nf in (None, metadata.integer("NumFlavors")) and scheme.thresholds) or (stated is None and nf is None):
        return scheme
    if stated is None and metadata.word("FlavorScheme") == "fixed":
        return Scheme((), nf or scheme.heaviest)
    nf = nf or scheme.heaviest
    if nf < scheme.heaviest and scheme.threshold(nf + 1) >= max(metadata.numbers("AlphaS_Qs") or (np.inf,)):
        return scheme  # the table only ends before the next threshold
    quarks = range(4, nf + 1)
    known = [value for quark in quarks if (value := threshold(metadata, quark))]
    if not known or len(known) < len(quarks) or known != sorted(set(known)):
        return scheme
    masses = tuple(mass(metadata, quark) or 0.0 for quark in quarks)
    return Scheme(tuple(known), 3, () if list(masses) == known else masses, scheme.msbar)


def flavour_key(metadata: Metadata, key: str) -> int | None:
    nf = metadata.integer(key)
    if nf is not None and not 3 <= nf <= 6:
        raise metadata.required(key).error(f"must be from 3 to 6, not {nf}. Mend it, or pass --nf-max or --ffns.")
    return nf


def scale_key(metadata: Metadata, key: str) -> float | None:
    """A mass or a threshold. Zero stands for none."""
    value = metadata.number(key)
    if value and value < 1e-3:
        raise metadata.required(key).error(f"cannot be {value:g} GeV.")
    return value or None


def threshold(metadata: Metadata, quark: int) -> float | None:
    """Where a heavy quark becomes active. 1e9 GeV and more is a placeholder for never."""
    name = QUARKS[quark - 1]
    value = scale_key(metadata, f"Threshold{name}") or scale_key(metadata, f"M{name}")
    return value if value and value < 1e9 else None


def mass(metadata: Metadata, quark: int) -> float | None:
    """The mass of a heavy quark, or failing that its threshold."""
    value = scale_key(metadata, f"M{QUARKS[quark - 1]}")
    return value if value and value < 1e9 else threshold(metadata, quark)


def _formula_loops(metadata: Metadata, order: int, tell: bool) -> int:
    """LHAPDF documents AlphaS_OrderQCD as 0 for LO, but for ode and analytic it reads the number of loops."""
    stated = metadata.integer("AlphaS_OrderQCD")
    loops = MOST_LOOPS if stated is None else min(max(stated, 1), MOST_LOOPS)
    if tell and stated != order + 1:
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
        place = next(entry.place for nf in (3, 4, 5) if (entry := metadata.entry(f"AlphaS_Lambda{nf}")))
        cause = f"the analytic coupling has no positive AlphaS_Lambda for {scheme}. Add one, or pass --alphas."
        raise LhagenError(f"{place}: {cause}")
    numbers = range(usable[0], usable[-1] + 1)
    own = Scheme(tuple(scheme.threshold(nf) for nf in numbers[1:]), usable[0])
    return LambdaCoupling(tuple(given.get(nf, given[usable[0]]) for nf in numbers), loops, own)
