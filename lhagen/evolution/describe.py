"""The metadata of a new set, built from what is written."""

import json
from collections.abc import Mapping, Sequence

import numpy as np

from lhagen.errors import ranges, warn
from lhagen.evolution import sumrules
from lhagen.evolution.job import Job
from lhagen.evolution.layout import Layout
from lhagen.evolution.starts import Start
from lhagen.grids import interpolation, knots
from lhagen.grids.errortype import ErrorType
from lhagen.grids.metadata import QUARKS
from lhagen.inputs.options import OUTPUT, THEORY, Options
from lhagen.inputs.stated_coupling import z_mass
from lhagen.inputs.stated_theory import MASS_OPTIONS
from lhagen.qcd.coupling import Coupling
from lhagen.qcd.flavours import HEAVY, PIDS, name_of
from lhagen.version import VERSION

COUPLING_ACCURACY = 1e-5
NEVER = 1e10  # the mass of a quark that is never active and has none stated, as in MSTW's sets


def theory_keys(start: Start, layout: Layout, options: Options) -> dict[str, object]:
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


def error_type(job: Job) -> ErrorType | None:
    """The error type that is true of the members written. A single member is 'replicas', by LHAPDF's custom."""
    members, size = [start.member for start in job.starts], job.source.size
    if len(members) == 1:
        return ErrorType("replicas")
    stated = ErrorType.of(job.source.info)
    true = stated.of_subset(members, size) if stated and stated.fits(size) else None
    if stated and not true:
        warn(f"Members {ranges(members)} do not make up a '{stated}' set, so the new set states no ErrorType.")
    elif stated and true and true.core_size(len(members)) < stated.core_size(size):
        warn(f"Only {len(members)} of {size} members are written, so they do not give the source's uncertainty.")
    return true


def member_header(
    place: int, count: int, errors: ErrorType | None, own: Mapping[str, object], shared: Mapping[str, object]
) -> dict[str, object]:
    """A member's header, with whatever of its theory differs from the set's."""
    in_core = errors is not None and 0 < place <= errors.core_size(count)
    kind = "central" if not in_core else "replica" if errors and errors.core == "replicas" else "error"
    differing = [key for key in own if own[key] != shared[key]]
    if any(key.startswith("AlphaS") for key in differing):
        differing += [key for key in own if key.startswith("AlphaS")]
    return {"PdfType": kind, "Format": "lhagrid1", **{key: value for key, value in own.items() if key in differing}}


def set_info(
    job: Job, layout: Layout, pids: Sequence[int], errors: ErrorType | None, theory: Mapping[str, object]
) -> dict[str, object]:
    """The .info. Nothing in it depends on the date, the output's name or the number of workers."""
    source, options = job.source, job.options
    recorded = options.given(THEORY, OUTPUT)
    for key in ("output", "force", "install"):
        recorded.pop(key, None)
    if isinstance(options.members, tuple):
        recorded["members"] = ranges(options.members)
    return {
        "SetDesc": _description(job, layout),
        "SetIndex": 0,  # NeoPDF needs one, and 0 belongs to no published set
        "Authors": options.authors or source.info.text("Authors"),
        "Reference": options.reference or source.info.text("Reference"),
        "Format": "lhagrid1",
        "DataVersion": 1,
        "NumMembers": len(job.starts),
        "Particle": _particle(job),
        "Flavors": list(pids),
        "ErrorType": str(errors) if errors else None,
        "ErrorConfLevel": errors.confidence if errors else None,
        "ForcePositive": 0,
        **theory,
        "Lhagen_Version": VERSION,
        "Lhagen_Source": source.name,
        "Lhagen_SourceDesc": source.info.text("Lhagen_SourceDesc") or source.info.text("SetDesc"),
        "Lhagen_SourceMembers": source.size,
        "Lhagen_Card": json.dumps(recorded | source.recipe, ensure_ascii=False),
    }


def _particle(job: Job) -> int | None:
    """The source's particle; failing that the proton, if the valence quarks are a proton's."""
    stated = job.source.info.text("Particle") or ""
    if stated.lstrip("-").isdecimal() and len(stated) < 12:
        return int(stated)
    valence = sumrules.valence(*job.starts[0].slice.table, PIDS)
    return 2212 if np.all(np.abs(valence.total - [1, 2, 0, 0, 0]) < 0.1 + valence.doubt) else None


def _description(job: Job, layout: Layout) -> str:
    first, members = job.starts[0], [start.member for start in job.starts]
    sentences = [
        job.options.description,
        f"Generated by lhagen {VERSION} from {job.source.name}, evolved from Q0 = {first.slice.scale.q:.7g} GeV "
        f"({first.theory.evolution}; {first.theory.scheme}).",
    ]
    if members != list(range(job.source.size)):
        sentences.append(
            f"It holds only members {ranges(members)} of the source's {job.source.size}, renumbered from 0."
        )
    if left_out := sorted({pid for start in job.starts for pid in start.left_out}):
        sentences.append(
            f"The source's {', '.join(map(name_of, left_out))} column is left out: the evolution is QCD alone."
        )
    known = 0 if first.slice.resample else max(start.extent.x_min for start in job.starts)
    if layout.x[0] < known * (1 - 1e-6):
        sentences.append(f"Below x = {known:.3g} the input is an extrapolation of the source.")
    return " ".join(sentence for sentence in sentences if sentence)
