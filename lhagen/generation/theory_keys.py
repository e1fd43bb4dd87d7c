"""The keys that record a member's theory in a new set."""

from collections.abc import Mapping
from contextlib import suppress
from math import inf

import numpy as np

from lhagen.errors import LhagenError
from lhagen.evolution.initial import InitialCondition
from lhagen.findings import warn
from lhagen.generation.layout import Layout
from lhagen.grids import interpolation, knots
from lhagen.grids.metadata import QUARKS
from lhagen.qcd.coupling.forms import Coupling
from lhagen.qcd.flavours import HEAVY
from lhagen.qcd.scheme import same_scale
from lhagen.qcd.theory import Theory
from lhagen.theory.build import MZ
from lhagen.theory.keys import OWN_KEYS, OWN_LISTS

COUPLING_ACCURACY = 1e-5
COUPLING_REACH = 1e3  # GeV; programs ask for α_s at and above M_Z, wherever the partons end
NEVER = 1e10  # the mass of a quark that is never active and has none stated, as in MSTW's sets
# What a missing key means, where a member may have to say so against the .info.
_WHEN_MISSING = {"kind": "unpolarised", "scale_ratio": 1.0, "mass_scheme": "pole", "intrinsic": False, "qed": "none"}


def theory_keys(start: InitialCondition, layout: Layout, accuracy: float | None) -> dict[str, object]:
    """The keys that may differ from member to member."""
    theory, card = start.theory, start.card
    scheme, coupling, nf, mz = theory.scheme, theory.coupling, max(layout.q), card.mz or MZ
    lowest, highest = _coupling_range(theory, layout, mz)
    qs, values = coupling_table(coupling, lowest, highest, min(COUPLING_ACCURACY, (accuracy or 1) / 2))
    keys: dict[str, object] = {
        "OrderQCD": theory.order,
        "FlavorScheme": "variable" if scheme.thresholds else "fixed",
        "NumFlavors": nf,
        "XMin": float(layout.x[0]),
        "XMax": 1.0,
        "QMin": layout.scales[0].q,
        "QMax": layout.scales[-1].q,
        "MZ": mz,
        **_mass_keys(start, nf),
        "AlphaS_MZ": coupling.below(mz),
        "AlphaS_OrderQCD": coupling.loops - 1,
        "AlphaS_FlavorScheme": "variable" if coupling.scheme.thresholds else "fixed",
        "AlphaS_NumFlavors": coupling.scheme.below(highest).nf,
        "AlphaS_Type": "ipol",
        "AlphaS_Qs": qs,
        "AlphaS_Vals": values,
        "Lhagen_Q0": start.slice.scale.q,
        "Lhagen_Solution": theory.solution,
        "Lhagen_NfMax": scheme.heaviest,
    }
    keys |= {OWN_KEYS[option]: _spelled(value) for option, value in theory.option_values().items()}
    if card.kind:  # even the ordinary one, as the values may not show it
        keys[OWN_KEYS["kind"]] = theory.kind.name
    keys[OWN_KEYS["origin"]] = theory.origin
    keys[OWN_KEYS["symmetry"]] = card.symmetry if card.symmetric else None
    keys |= {key: list(getattr(card, name)) for name, key in OWN_LISTS.items() if getattr(card, name)}
    if theory.approximation:
        keys["Lhagen_N3LOApproximation"] = theory.approximation
    if theory.given_quarks:
        keys["Lhagen_GivenQuarks"] = list(theory.given_quarks)
    return {key: value for key, value in keys.items() if value is not None}


def differing_keys(own: Mapping[str, object], shared: Mapping[str, object]) -> dict[str, object]:
    """What a member's header must say, if the .info holds the `shared` keys. A coupling is stated whole."""
    unsaid = {OWN_KEYS[option]: _spelled(value) for option, value in _WHEN_MISSING.items()}
    unsaid |= {f"Threshold{name}": own[f"M{name}"] for name in QUARKS if f"M{name}" in own}
    unsaid |= {key: [] for key in ("Lhagen_GivenQuarks", *OWN_LISTS.values())}
    whole = {**own, **{key: value for key, value in unsaid.items() if key in shared and key not in own}}
    differing = {key for key in whole if whole[key] != shared.get(key)}
    if any(key.startswith("AlphaS") for key in differing):
        differing |= {key for key in whole if key.startswith("AlphaS")}
    return {key: value for key, value in whole.items() if key in differing}


def _spelled(value: object) -> object:
    return int(value) if isinstance(value, bool) else value


def _mass_keys(start: InitialCondition, nf: int) -> dict[str, object]:
    """Every mass, and the thresholds that lie apart from theirs. `nf` is the most flavours in the new set."""
    masses: dict[str, object] = {f"M{name}": start.metadata.number(f"M{name}") or 0.0 for name in QUARKS[:3]}
    thresholds: dict[str, object] = {}
    for quark in HEAVY:
        name, mass, threshold = QUARKS[quark - 1], start.card.mass(quark), start.card.threshold(quark)
        masses[f"M{name}"] = mass or NEVER * (quark > nf)
        if mass and threshold and not same_scale(mass, threshold):
            thresholds[f"Threshold{name}"] = threshold
    return masses | thresholds


def _coupling_range(theory: Theory, layout: Layout, mz: float) -> tuple[float, float]:
    """Every μ_F and μ_R of the partons, and both sides of M_Z; but past no threshold that it need not cross."""
    coupling, q_min, q_max = theory.coupling, layout.scales[0].q, layout.scales[-1].q
    lowest, highest = min(q_min, mz / 2), max(q_max, theory.scale_ratio * q_max, mz)
    if theory.scale_ratio < 1:
        with suppress(LhagenError):  # with fewer flavours than the partons have, it may meet its Landau pole sooner
            coupling.alphas(coupling.scheme.above(theory.scale_ratio * q_min))
            lowest = min(lowest, theory.scale_ratio * q_min)
    lowest, highest = coupling.scheme.snap(lowest), coupling.scheme.snap(highest)
    following = min([q for q in coupling.scheme.thresholds if q > highest or same_scale(q, highest)], default=inf)
    return lowest, max(highest, min(COUPLING_REACH, following))


def coupling_table(
    coupling: Coupling, lowest: float, highest: float, accuracy: float
) -> tuple[list[float], list[float]]:
    """Knots and values with both sides of each threshold, dense enough for LHAPDF's interpolation."""
    qs: list[float] = []
    values: list[float] = []
    for nf, low, high in coupling.scheme.stretches(lowest, highest):
        density = knots.q_density((low, high), lowest)
        for cells in (4, 8, 16, 32, 64, 128, 256):
            q = knots.rounded(density.knots(cells), (low, high))
            between = knots.subdivided(q, (0.3, 0.7))
            table, truth = np.split(coupling.at(np.append(q, between), nf), [len(q)])
            if np.abs(interpolation.alphas(q, table, between) / truth - 1).max() < accuracy:
                break
        qs += q.tolist()
        values += table.tolist()
    if max(values) >= 2:
        warn("assumption/huge-coupling", value=max(values))
    return qs, values
