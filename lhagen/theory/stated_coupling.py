"""The coupling that a set's metadata states, in any of LHAPDF's three kinds."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, quoted
from lhagen.findings import warn
from lhagen.grids import interpolation
from lhagen.grids.config import lhapdf_conf
from lhagen.grids.metadata import QUARKS, Metadata
from lhagen.qcd.coupling.forms import Coupling, LambdaCoupling, RunningCoupling
from lhagen.qcd.coupling.running import MOST_LOOPS
from lhagen.qcd.coupling.table import TableCoupling
from lhagen.qcd.scheme import NOISE, Scheme
from lhagen.theory.build import MZ, scheme_of
from lhagen.theory.card import TheoryCard, order_name
from lhagen.theory.keys import flavour_key

Z_MASSES = 85.0, 97.0  # GeV
ODE_ENDS = 1950.0  # GeV: the last scale at which LHAPDF solves for an ode coupling, unless AlphaS_Qs says otherwise


def z_mass(metadata: Metadata) -> float:
    return metadata.positive("MZ") or MZ


def z_scale(metadata: Metadata) -> float:
    """What options mean by M_Z. Some sets use the key MZ for any scale at which they give α_s, such as 1 GeV."""
    stated = z_mass(metadata)
    return stated if Z_MASSES[0] < stated < Z_MASSES[1] else MZ


def with_coupling(card: TheoryCard, metadata: Metadata, order: int = 0) -> TheoryCard:
    """The card with the coupling of these keys, if they have one. `order` stands in where the card has none."""
    own = coupling(metadata, card, order if card.order_number is None else card.order_number)
    card = replace(card, coupling=own, mz=z_scale(metadata))
    if isinstance(own, TableCoupling):  # LHAPDF reads the order of its other kinds in a way that few sets mean
        card = replace(card, alphas_order=order_name(own.loops - 1))
    with suppress(LhagenError):  # beside a table it is only a label
        card = replace(card, alphas=metadata.positive("AlphaS_MZ"))
    return card


def coupling_type(metadata: Metadata) -> str | None:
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


def coupling(metadata: Metadata, card: TheoryCard, order: int) -> Coupling | None:
    """The set's own coupling. `card` and `order` are those of its distributions."""
    used, stated = coupling_type(metadata), metadata.word("AlphaS_Type")
    if used is None:
        return None
    if used != stated and (used, stated) != ("ipol", None):
        warn("assumption/coupling-type", stated=stated or "missing", used=used)
    scheme = _own_scheme(metadata, card).scaled(card.coupling_ratio)
    if used == "ipol":
        tabulated = TableCoupling.fitted(*table(metadata), stated_loops(metadata, order), scheme)
        for q in tabulated.lost_jumps():
            warn("assumption/coupling-jump", q=q)
        return tabulated
    loops = _formula_loops(metadata, order) if used == stated else stated_loops(metadata, order)
    return _formula(metadata, used, _with_coupling_masses(metadata, scheme), loops)


def as_lhapdf(metadata: Metadata, name: str, q: RealArray) -> RealArray:
    """α_s of a stored set as LHAPDF gives it, with a warning where that is not followed to the digit."""
    used = coupling_type(metadata)
    if used is None:
        raise LhagenError(f"{name} states no coupling.")
    if used == "ipol":
        qs, values = map(np.array, table(metadata))
        return interpolation.alphas(np.maximum.accumulate(qs), values, q)
    scheme = _lhapdf_scheme(metadata, name)
    loops = _formula_loops(metadata, metadata.integer("OrderQCD") or 0)
    if used == "ode":
        last = max(metadata.numbers("AlphaS_Qs") or (ODE_ENDS, *scheme.thresholds))
        warn("assumption/ode-coupling", name=name, q=last)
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
            warn("assumption/conf-masses", name=name, keys=unstated)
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


def _own_scheme(metadata: Metadata, card: TheoryCard) -> Scheme:
    """The coupling's flavour scheme, which the AlphaS_ keys may set apart from that of the distributions."""
    scheme = scheme_of(card)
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
    own = replace(card, ffns=None, nf_max=nf)
    with suppress(LhagenError):
        if nf > 3 and scheme_of(own).heaviest == nf:
            return scheme_of(own)
    return scheme


def _formula_loops(metadata: Metadata, order: int) -> int:
    """LHAPDF documents AlphaS_OrderQCD as 0 for LO, but for ode and analytic it reads the number of loops."""
    stated = metadata.integer("AlphaS_OrderQCD")
    loops = MOST_LOOPS if stated is None else min(max(stated, 1), MOST_LOOPS)
    if stated is None:
        warn("assumption/no-coupling-order", loops=loops)
    elif stated != order + 1:
        warn("assumption/coupling-order", stated=stated, is_constant=stated < 1, loops=loops)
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
