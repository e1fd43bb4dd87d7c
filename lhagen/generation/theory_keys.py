"""The keys that record a member's theory in a new set."""

import numpy as np

from lhagen.errors import warn
from lhagen.generation.layout import Layout
from lhagen.grids import interpolation, knots
from lhagen.grids.metadata import QUARKS
from lhagen.inputs.options import Options
from lhagen.qcd.coupling.forms import Coupling
from lhagen.qcd.flavours import HEAVY
from lhagen.starts.initial import InitialCondition
from lhagen.starts.stated_coupling import z_mass
from lhagen.starts.stated_theory import MASS_OPTIONS

COUPLING_ACCURACY = 1e-5
NEVER = 1e10  # the mass of a quark that is never active and has none stated, as in MSTW's sets


def theory_keys(start: InitialCondition, layout: Layout, options: Options) -> dict[str, object]:
    """The keys that may differ from member to member."""
    theory, metadata = start.theory, start.statement.metadata
    scheme, coupling, nf = theory.scheme, theory.coupling, max(layout.q)
    masses: dict[str, object] = {f"M{name}": metadata.number(f"M{name}") or 0.0 for name in QUARKS[:3]}
    for quark in HEAVY:
        stated = getattr(options, MASS_OPTIONS[quark]) or start.statement.mass(quark)
        active = scheme.lightest < quark <= scheme.heaviest
        masses[f"M{QUARKS[quark - 1]}"] = scheme.threshold(quark) if active else stated or NEVER * (quark > nf)
    qs, values = coupling_table(coupling, layout, min(COUPLING_ACCURACY, (options.accuracy or 1) / 2))
    top = layout.scales[-1]
    return {
        "OrderQCD": theory.order,
        "FlavorScheme": "variable" if scheme.thresholds else "fixed",
        "NumFlavors": nf,
        "XMin": float(layout.x[0]),
        "XMax": 1.0,
        "QMin": layout.scales[0].q,
        "QMax": top.q,
        "MZ": z_mass(metadata),
        **masses,
        "AlphaS_MZ": coupling.alphas(coupling.scheme.below(z_mass(metadata))),
        "AlphaS_OrderQCD": coupling.loops - 1,
        "AlphaS_FlavorScheme": "variable" if coupling.scheme.thresholds else "fixed",
        "AlphaS_NumFlavors": coupling.scheme.nearest_nf(top),
        "AlphaS_Type": "ipol",
        "AlphaS_Qs": qs,
        "AlphaS_Vals": values,
        "Lhagen_Q0": start.slice.scale.q,
        "Lhagen_Solution": theory.solution,
        "Lhagen_NfMax": scheme.heaviest,
    }


def coupling_table(coupling: Coupling, layout: Layout, accuracy: float) -> tuple[list[float], list[float]]:
    """Knots and values with both sides of each threshold, dense enough for LHAPDF's interpolation."""
    qs: list[float] = []
    values: list[float] = []
    lowest = layout.scales[0].q
    for nf, low, high in coupling.scheme.stretches(lowest, layout.scales[-1].q):
        density = knots.q_density((low, high), lowest)
        for cells in (4, 8, 16, 32, 64, 128, 256):
            q = knots.rounded(density.knots(cells), (low, high))
            between = knots.subdivided(q, (0.3, 0.7))
            table, truth = coupling.at(q, nf), coupling.at(between, nf)
            if np.abs(interpolation.alphas(q, table, between) / truth - 1).max() < accuracy:
                break
        qs += q.tolist()
        values += table.tolist()
    if max(values) >= 2:
        warn(f"The coupling reaches {max(values):.3g}. LHAPDF returns no usable alpha_s where it is 2 or more.")
    return qs, values
