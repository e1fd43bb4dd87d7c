"""What all figures share. They are drawn without pyplot, so they need no display and leave the user's state alone."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from math import ceil, floor, log10
from typing import Any

import matplotlib
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import NullLocator

from lhagen.errors import LhagenError, quoted
from lhagen.qcd.kinds import UNPOLARISED, Kind
from lhagen.reports import notation
from lhagen.reports.terminal import printable

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")  # Okabe and Ito's palette
DASHES = ("-", "--", "-.", ":")
_SETTINGS: Any = {
    "font.size": 10,
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "text.usetex": False,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": True,
    "figure.constrained_layout.use": True,
    "pdf.fonttype": 42,
    "svg.hashsalt": "lhagen",
}


@contextmanager
def styled() -> Iterator[None]:
    warnings.filterwarnings("ignore", "Glyph .* missing", module="lhagen")  # a user's text may be in any script
    with matplotlib.rc_context(_SETTINGS):
        yield


def line(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def plain_log_ticks(axis: Axis, span: tuple[float, float], most: int) -> None:
    """Labelled ticks alone, at most so many: matplotlib's minor ones take seconds to draw, and their labels collide."""
    low, high = span
    powers = range(floor(log10(low)), ceil(log10(high)) + 1)
    for factors in ((1,), (1, 3), (1, 2, 5), range(1, 10)):
        ticks = [tick for power in powers for factor in factors if low <= (tick := factor * 10.0**power) <= high]
        if len(ticks) >= 3:
            break
    ticks = ticks[::-1][:: ceil(len(ticks) / most)][::-1] if ticks else [low, high]
    is_wide = max(ticks) > 1e3 or min(ticks) < 1e-2
    axis.set_ticks(ticks, [_power_of_ten(tick) if is_wide else f"{tick:.4g}" for tick in ticks])
    axis.set_minor_locator(NullLocator())


def _power_of_ten(value: float) -> str:
    factor, power = f"{value:.1e}".split("e")
    return rf"${float(factor):g}\times10^{{{int(power)}}}$".replace(r"$1\times", "$")


def literal(text: str) -> str:
    """A name from a set, safe from being read as mathematics or as a hidden label."""
    text = printable(text.encode(errors="replace").decode())[:60].replace("\\", "/").replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def checked_label(text: str) -> str:
    """A label that the user typed, in which $…$ is mathematics."""
    text = printable(text.encode(errors="replace").decode())
    try:
        if text.count("$") % 2 == 0:
            MathTextParser("path").parse(text)
    except ValueError:
        raise LhagenError(f"matplotlib cannot set the mathematics in the label {quoted(text)}. Simplify it.") from None
    return f" {text}" if text.startswith("_") else text


def symbol(pid: int, kind: Kind = UNPOLARISED) -> str:
    """x f in mathematics."""
    return notation.parton(pid, kind)


def rendered(figure: Figure, kind: str, dpi: int = 200) -> bytes:
    """The figure as png, pdf or svg, with no date in it."""
    stream = io.BytesIO()
    stamps: dict[str, dict[str, None]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
    figure.savefig(stream, format=kind, dpi=dpi, metadata=stamps.get(kind))
    return stream.getvalue()
