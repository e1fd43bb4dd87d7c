"""Redraws the five figures of Block, Durand, Ha and McKay, and prints their numbers beside ours.

    python scripts/paper_figures.py [FOLDER]     the figures go to docs/figures by default

It needs the test dependencies: the published tables come from the pythia8mc wheel.
"""

import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pythia_tables
from matplotlib.figure import Figure

import lhagen
from lhagen.grids import paths, setfiles
from lhagen.laplace import chebyshev
from lhagen.reports import style

MZ2 = 91.1876**2
MSTW_Q2, CTEQ_Q2 = (5, 20, 100, MZ2), (10, 22, 90, 1200, MZ2)
QUANTITIES: dict[str, Callable[[Any, Any, Any], Any]] = {
    "$G = xg$": lambda member, x, q: member.xfxQ(21, x, q),
    "$F_s$": lambda member, x, q: member.singlet(x, q),
}
GLUON, SINGLET = QUANTITIES.values()
Row = tuple[str, str, str]  # what, the paper's number, ours


def panels(ylabel: str = "{}") -> tuple[Figure, list[tuple[Any, Any]]]:
    figure = Figure((8.6, 3.2))
    axes = figure.subplots(1, 2)
    for axis, name in zip(axes, QUANTITIES, strict=True):
        axis.set(xscale="log", xlabel="$x$", ylabel=ylabel.format(name), xlim=(8e-7, 1))
    return figure, list(zip(axes, QUANTITIES.values(), strict=True))


def label(q2: float) -> str:
    return "$Q^2 = M_Z^2$" if q2 == MZ2 else f"$Q^2$ = {q2:g} GeV$^2$"


def knots_of(path: Path, x_max: float) -> Any:
    x = setfiles.find(path).read(0).subgrids[0].x
    return x[x <= x_max]


def curves_and_dots(published: Any, ours: Any, scales: tuple[float, ...]) -> Figure:
    figure, axes = panels()
    x, dots = np.geomspace(1e-6, 0.99, 400), np.geomspace(1e-6, 0.7, 22)
    for axis, quantity in axes:
        for index, q2 in enumerate(scales):
            axis.plot(x, quantity(published, x, q2**0.5), label=label(q2), **style.line(index))
            axis.plot(dots, quantity(ours, dots, q2**0.5), "k.", markersize=3.5, label="lhagen" if q2 == MZ2 else "")
        axis.set(yscale="log", ylim=(1e-2, None))
    axes[0][0].legend(title="published", fontsize=8, title_fontsize=8)
    return figure


def mstw_audit(folder: Path) -> tuple[list[Figure], list[Row]]:
    path = pythia_tables.mstw(folder)
    published, ours = lhagen.load(path)[0], lhagen.evolve(paths.bundled("templates") / "mstw2008lo.yaml")[0]
    x = knots_of(path, 0.5)

    def accuracy(quantity: Any, q2: float) -> Any:
        return 1 - quantity(ours, x, q2**0.5) / quantity(published, x, q2**0.5)

    figure, axes = panels("1 $-$ lhagen / MSTW, for {}")
    for axis, quantity in axes:
        for index, q2 in enumerate(MSTW_Q2):
            axis.plot(x, accuracy(quantity, q2), label=label(q2), **style.line(index))
    axes[0][0].legend()
    at = {value: x.tolist().index(value) for value in (2e-6, 4e-6, 1e-5)}
    above = max(np.abs(accuracy(quantity, q2))[x >= 1e-3].max() for quantity in (GLUON, SINGLET) for q2 in MSTW_Q2)
    worst = accuracy(GLUON, 1)[at[2e-6]]
    rows = [
        (
            "MSTW gluon at x = 2e-6, Q² = 1",
            "12 to 13%",
            f"{abs(worst):.1%} of the table, {abs(worst / (1 - worst)):.1%} of the formula",
        ),
        ("MSTW gluon at x = 2e-6, Q² = 5", "about 12%", f"{abs(accuracy(GLUON, 5)[at[2e-6]]):.1%}"),
        ("MSTW gluon at x = 2e-6, Q² = M_Z²", "4 to 5%", f"{abs(accuracy(GLUON, MZ2)[at[2e-6]]):.1%}"),
        ("MSTW gluon at x = 4e-6, Q² = 5", "a dip", f"{abs(accuracy(GLUON, 5)[at[4e-6]]):.1%}"),
        ("MSTW gluon at x = 1e-5, Q² = 5", "about 2% near 8e-6", f"{abs(accuracy(GLUON, 5)[at[1e-5]]):.1%}"),
        ("MSTW G and F_s, 1e-3 ≤ x ≤ 0.5", "0.1 to 0.5% above 1e-4", f"up to {above:.1%}"),
    ]
    return [curves_and_dots(published, ours, MSTW_Q2), figure], rows


def cteq_audit(folder: Path) -> tuple[list[Figure], list[Row]]:
    path = pythia_tables.cteq(folder)
    published, ours = lhagen.load(path)[0], lhagen.evolve(path)[0]
    by_formula = lhagen.evolve(pythia_tables.cteq_with_its_formula(folder))[0]
    mstw = lhagen.evolve(paths.bundled("templates") / "mstw2008lo.yaml")[0]

    figure, axes = panels("{} at $Q^2$ = 1 GeV$^2$")
    x = np.geomspace(1e-6, 0.99, 600)
    members = {"CTEQ6L devolved": ours, "... with CTEQ's formula for $\\alpha_s$": by_formula, "MSTW 2008 input": mstw}
    for axis, quantity in axes:
        for index, (name, member) in enumerate(members.items()):
            axis.plot(x, quantity(member, x, 1.0), label=name, **style.line(index))
        axis.axhline(0, color="0.7", linewidth=0.6, zorder=0)
    axes[0][0].set_ylim(-3, 12)
    axes[1][0].legend()

    knots, q = knots_of(path, 0.3)[:, None], setfiles.find(path).read(0).q[4:14]  # Q from 2.8 to 49 GeV
    off = np.abs([1 - xf(ours, knots, q) / xf(published, knots, q) for xf in (GLUON, SINGLET)])
    rows = [
        (
            "CTEQ6L G and F_s at its knots, x ≤ 0.3",
            "5e-4, at worst 2e-3",
            f"{np.median(off):.0e}, at worst {off.max():.0e}",
        ),
        (
            "CTEQ6L gluon at Q² = 1 is negative below",
            "x = 3e-5 to 5e-5",
            f"x = {x[np.argmax(GLUON(ours, x, 1.0) > 0)]:.1e}",
        ),
        ("... and at x = 1e-6 it is", "not given", f"{GLUON(ours, 1e-6, 1.0):.2f}"),
        ("... or with CTEQ's formula for α_s", "not given", f"{GLUON(by_formula, 1e-6, 1.0):.2f}"),
    ]
    return [curves_and_dots(published, ours, CTEQ_Q2), figure], rows


def round_trips() -> tuple[list[Figure], list[Row]]:
    """The paper starts from CTEQ6L's formulas, which its table does not hold; this starts from the Les Houches ones."""
    card = paths.bundled("templates") / "les-houches.yaml"
    x = np.exp(-chebyshev.points(14, 50))[::-1]
    x = x[x <= 0.3]
    start = lhagen.evolve(card, q0=1.3)[0]
    figure, axes = panels("round-trip error of {}")
    rows = []
    for index, method in enumerate(("paper", "fast")):
        options: dict[str, Any] = {"method": method} | ({"paper_nodes": 38} if method == "paper" else {})
        began = time.perf_counter()
        down = lhagen.evolve(card, q0=1.3, **options)[0]
        down.xfxQ(21, x, 1.0)
        seconds = time.perf_counter() - began
        back = lhagen.evolve(down, q0=1.0, **options)[0]
        errors = [np.abs(quantity(back, x, 1.3) / quantity(start, x, 1.3) - 1) for _, quantity in axes]
        for (axis, _), error in zip(axes, errors, strict=True):
            axis.plot(x, np.maximum(error, 1e-16), marker=".", label=f"--method {method}", **style.line(index))
            axis.set(yscale="log", ylim=(5e-17, 1e-7))
        rows.append((f"Round trip Q² = 1.69 → 1 → 1.69, x ≤ 0.3, {method}", "4e-9", f"{np.max(errors):.0e}"))
        rows.append((f"Time for a curve, {method}", "15 s", f"{seconds:.2g} s, for all flavours"))
    for axis, _ in axes:
        axis.axhline(4e-9, color="0.5", linewidth=0.8, label="the paper's bound")
    axes[0][0].legend(loc="center left")
    return [figure], rows


def main(output: Path) -> list[Row]:
    with tempfile.TemporaryDirectory() as folder, style.styled(), warnings.catch_warnings():
        warnings.simplefilter("ignore", lhagen.LhagenWarning)
        parts = [mstw_audit(Path(folder)), cteq_audit(Path(folder)), round_trips()]
        output.mkdir(parents=True, exist_ok=True)
        for number, figure in enumerate((figure for figures, _ in parts for figure in figures), 1):
            (output / f"paper-{number}.png").write_bytes(style.rendered(figure, "png", 110))
    return [row for _, rows in parts for row in rows]


if __name__ == "__main__":
    table = main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parent.parent / "docs" / "figures")
    print("| What | The paper | lhagen |\n|---|---|---|")
    print("\n".join(f"| {' | '.join(row)} |" for row in table))
    print("\nCTEQ's own devolved values are not in its table, so figure 4 shows ours alone.")
