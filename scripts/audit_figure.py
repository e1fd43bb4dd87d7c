"""Draws the README's figure: what `lhagen validate` finds in the published MSTW 2008 LO table.

    python scripts/audit_figure.py [FILE.png]     docs/figures/audit.png by default

It needs the test dependencies: the table comes from the pythia8mc wheel.
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pythia_tables
from matplotlib.figure import Figure

import lhagen
from lhagen.reports import figures, maps, style
from lhagen.validation.report import Report

FILE = Path(__file__).resolve().parent.parent / "docs" / "figures" / "audit.png"
GLUON = 21
SCALES = (10.0, 100.0)  # GeV, beside that of the worst point


def drawn(report: Report) -> Figure:
    assert report.figures is not None
    data, tolerance = report.figures(), report.details["tolerance"]
    assert data.whole is not None and data.fault is not None
    worst_q = data.fault.q
    whole, data = data.whole, replace(data, main=None)  # the evolution from the first slice alone
    figure = Figure((8, 3.5))
    trusted = report.range.replace("<=", "≤").replace(">=", "≥")
    figure.suptitle(f"{report.verdict.upper()}: {report.title} follows its own evolution {trusted}", weight="bold")
    layout = figure.add_gridspec(1, 2, width_ratios=(3, 2))
    left, right = figure.add_subfigure(layout[0]), figure.add_subfigure(layout[1])
    maps.worst_flavour(left, data, tolerance)

    axis, knots = right.subplots(), whole.q
    scales = [worst_q, *(float(knots[np.abs(knots - q).argmin()]) for q in SCALES)]
    figures.draw_slices(axis, data, whole, GLUON, scales, tolerance)
    axis.set(xlabel="$x$", title="The gluon")
    axis.legend(loc="upper right", frameon=True, edgecolor="none", framealpha=1)
    return figure


def main(file: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        report = lhagen.validate(pythia_tables.mstw(Path(folder)))
        with style.styled():
            file.write_bytes(style.rendered(drawn(report), "png", 160))
    print(report.cause)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else FILE)
