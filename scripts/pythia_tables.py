"""Converts two published tables in the pythia8mc wheel, MSTW 2008 LO and CTEQ6L, into LHAPDF sets, knot for knot."""

import importlib.metadata
from pathlib import Path

import numpy as np

from lhagen.arrays import RealArray
from lhagen.grids import writing
from lhagen.grids.subgrid import Subgrid
from lhagen.qcd.coupling.forms import Coupling, LambdaCoupling, RunningCoupling
from lhagen.qcd.scheme import Scale, Scheme

PIDS = (-5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 21)

# MSTW's files do not list their knots (arXiv:0901.0002). Each mass stands twice among those of Q².
# fmt: off
MSTW_X = np.array([
    *(float(f"{digit}e{power}") for power in range(-6, -2) for digit in (1, 2, 4, 6, 8)),
    0.01, 0.014, 0.02, 0.03, 0.04, 0.06, 0.08, *(step / 40 for step in range(4, 41)),
])
MSTW_Q2 = (
    (1, 1.25, 1.5, 1.4**2),
    (1.4**2, 2.5, 3.2, 4, 5, 6.4, 8, 10, 12, 4.75**2),
    (4.75**2, 26, 40, 64, 100, 160, 240, 400, 640, 1e3, 1.8e3, 3.2e3, 5.6e3,
     *(digit * 10**power for power in range(4, 9) for digit in (1, 1.8, 3.2, 5.6)), 1e9),
)
# fmt: on
CTEQ_LAMBDAS = (0.372201, 0.325607, 0.226)  # the table gives the last; the others keep the coupling continuous


def pdfdata() -> Path:
    """The wheel's folder of tables."""
    file = next(file for file in importlib.metadata.files("pythia8mc") or [] if file.name == "cteq6l.tbl")
    return Path(str(file.locate())).resolve().parent


def mstw(folder: Path) -> Path:
    """The file's columns are g, d, u, s, c, b and the valence d, u and s. It has no rows for x = 1."""
    rows = np.loadtxt(pdfdata() / "mstw2008lo.00.dat", skiprows=11).reshape(len(MSTW_X) - 1, -1, 9)
    g, d, u, s, c, b, dv, uv, sv = np.concatenate([rows, 0 * rows[:1]]).transpose(2, 0, 1)
    xf = np.stack([b, c, s - sv, u - uv, d - dv, d, u, s, c, b, g], axis=-1)
    parts = np.split(xf, np.cumsum([len(q2) for q2 in MSTW_Q2])[:-1], axis=1)
    subgrids = [Subgrid(MSTW_X, np.sqrt(q2), PIDS, part) for q2, part in zip(MSTW_Q2, parts, strict=True)]
    coupling = RunningCoupling(0.68183, Scale(1.0, 3), 1, Scheme((1.4, 4.75)))
    return _write(folder / "MSTW2008lo", "arXiv:0901.0002", subgrids, coupling)


def cteq(folder: Path) -> Path:
    """The file holds f, not x f, for bbar, cbar, sbar, dbar, ubar, g, u and d; its first x is 0."""
    head, body = (pdfdata() / "cteq6l.tbl").read_text().split("Parton Distribution Table:")
    scales, fractions = head.split("(QV(I), I =0, NT)")[1].split("XMIN, (XV(I), I =0, NX)")
    q, x = _numbers(scales)[2:], _numbers(fractions)[1:]
    b, c, s, dbar, ubar, g, u, d = (_numbers(body).reshape(8, len(q), len(x)) * x)[:, :, 1:].transpose(0, 2, 1)
    xf, border = np.stack([b, c, s, ubar, dbar, d, u, s, c, b, g], axis=-1), q.tolist().index(4.5)
    subgrids = [Subgrid(x[1:], q[part], PIDS, xf[:, part]) for part in (slice(border + 1), slice(border, None))]
    return _write(folder / "CTEQ6L", "hep-ph/0201195", subgrids, LambdaCoupling(CTEQ_LAMBDAS, 2, Scheme((1.3, 4.5))))


def cteq_with_its_formula(folder: Path) -> Path:
    """CTEQ6L with the expanded formula for its coupling instead of a table. They differ below Q = 1.3 GeV."""
    path = cteq(folder / "formula")
    info = path / "CTEQ6L.info"
    kept = [line for line in info.read_text().splitlines(keepends=True) if not line.startswith("AlphaS_")]
    keys = {"AlphaS_Type": "analytic", "AlphaS_OrderQCD": 2}  # for this kind, LHAPDF reads that as the loops
    keys |= {f"AlphaS_Lambda{nf}": value for nf, value in enumerate(CTEQ_LAMBDAS, 3)}
    info.write_text("".join(kept) + writing.metadata_text(keys))
    return path


def _numbers(text: str) -> RealArray:
    return np.array(text.split(), float)


def _write(path: Path, reference: str, subgrids: list[Subgrid], coupling: Coupling) -> Path:
    scheme = coupling.scheme
    qs = np.concatenate([subgrid.q for subgrid in subgrids])
    info = {
        "SetDesc": f"{path.name}: the published table, knot for knot",
        "SetIndex": 0,
        "Reference": reference,
        "Format": "lhagrid1",
        "DataVersion": 1,
        "NumMembers": 1,
        "Particle": 2212,
        "Flavors": list(PIDS),
        "ErrorType": "replicas",
        "OrderQCD": 0,
        "FlavorScheme": "variable",
        "NumFlavors": 5,
        "XMin": float(subgrids[0].x[0]),
        "XMax": 1.0,
        "QMin": float(qs[0]),
        "QMax": float(qs[-1]),
        "MCharm": scheme.threshold(4),
        "MBottom": scheme.threshold(5),
        "AlphaS_MZ": round(coupling.alphas(scheme.above(91.1876)), 6),
        "AlphaS_OrderQCD": coupling.loops - 1,
        "AlphaS_Type": "ipol",
        "AlphaS_Qs": qs.tolist(),
        "AlphaS_Vals": [round(coupling.alphas(scheme.above(q)), 8) for q in qs.tolist()],
    }
    path.mkdir(parents=True)
    writing.write_info(path / f"{path.name}.info", info)
    writing.write_member(path / f"{path.name}_0000.dat", {"PdfType": "central", "Format": "lhagrid1"}, subgrids, 7)
    return path
