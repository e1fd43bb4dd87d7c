"""The coupling that LHAPDF builds while it loads a member."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lhagen.compat import borders
from lhagen.compat.cascade import Cascade
from lhagen.compat.faults import Refusal, fault
from lhagen.findings import ERROR, NOTE, WARNING, Finding
from lhagen.grids.metadata import QUARKS
from lhagen.grids.subgrid import NARROW_GAP, narrow_cells
from lhagen.qcd.scheme import same_scale

_NEEDED = {"ipol": ("AlphaS_Qs", "AlphaS_Vals"), "ode": ("AlphaS_MZ", "MZ", "AlphaS_Reference", "AlphaS_MassReference")}
_OFF_AT_BORDER = 1e-3
_OFF_BETWEEN_CLOSE_KNOTS = 5e-3
_LARGEST = 2.0  # from here on LHAPDF returns the largest double
_ODE_LAST_KNOT = 1950.0
_ODE_STEP = 2.0  # GeV², however far it has to go
_FLAT_IS_WRONG = 1.25  # times the last knot: there a coupling that stopped running is 2% off


def check(keys: Cascade, q_min: float, q_max: float) -> Iterator[Finding]:
    """Raises Refusal, about the set. `q_min` and `q_max` are the ends of the member's table."""
    kind = keys.word("AlphaS_Type")
    if kind not in ("ipol", "ode", "analytic"):
        raise Refusal("keys/coupling-type", stated=kind)
    if _complete(keys, "AlphaS_M", "M") is None:
        raise Refusal("keys/no-mass")
    if missing := [name for name in _NEEDED.get(kind, ()) if name not in keys]:
        raise Refusal("keys/coupling-needs", kind=kind, missing=missing)
    if kind == "ipol":
        yield from _table(np.array(keys.numbers("AlphaS_Qs")), np.array(keys.numbers("AlphaS_Vals")), q_min)
        return
    yield from _lambdas(keys) if kind == "analytic" else _ode(keys, q_max)
    yield from _formula(keys, kind)


def _table(q: np.ndarray, values: np.ndarray, q_min: float) -> Iterator[Finding]:
    if len(q) != len(values) or not len(q):
        yield fault("format/coupling-lengths", ERROR, scales=len(q), values=len(values))
        return
    if falling := [at for at in np.flatnonzero(np.diff(q) < 0) if not same_scale(q[at], q[at + 1])]:
        yield fault("format/coupling-falling", ERROR, before=q[falling[0]], after=q[falling[0] + 1])
        return
    if q.min() <= 0 or q.max() > 1e100:
        yield fault("format/coupling-range", ERROR, low=q.min(), high=q.max())
        return
    yield from _short_pieces(q)
    rising = np.intersect1d(narrow_cells(q, NARROW_GAP), np.flatnonzero(np.diff(values) > 0))
    narrow = np.union1d(narrow_cells(q, borders.NARROW), rising)
    for cell in narrow.tolist():
        if (found := borders.overshoot(q, values, cell, narrow)) is None:
            continue
        scales, given, meant = found
        low, high = q[cell : cell + 2].tolist()
        off = np.nan_to_num(np.abs(given - meant) / (np.abs(meant) + 1e-30), nan=1e300)
        at, is_border = int(off.argmax()), same_scale(low, high)
        is_error = off[at] > (_OFF_AT_BORDER if is_border else _OFF_BETWEEN_CLOSE_KNOTS)
        if is_border or is_error or cell in rising:
            returned = given[at] if abs(given[at]) < _LARGEST else np.finfo(float).max
            worst = {"q": float(scales[at]), "given": returned, "meant": meant[at], "value": float(off[at])}
            border = {"low": low, "high": high, "key": f"{low:.3g}", "size": float(off[at])}
            yield fault("format/coupling-border", ERROR if is_error else WARNING, **border, **worst)
    for last in np.flatnonzero(values >= _LARGEST)[-1:]:
        yield fault(
            "format/coupling-large", ERROR if q[last] >= q_min else WARNING, q=float(q[last]), stated=values[last]
        )


def _short_pieces(q: np.ndarray) -> Iterator[Finding]:
    """A piece of one knot is replaced by the next, which starts at the same scale. One of two knots is used."""
    parts = borders.pieces(q)
    for part in parts:
        if len(part) == 2 or len(q) == 1:
            yield fault("format/coupling-piece", ERROR, q=float(q[part[0]]), high=q[part[-1]])
            return
    if len(parts[-1]) == 1:
        yield fault("format/coupling-end", WARNING, q=float(q[-1]))


def _lambdas(keys: Cascade) -> Iterator[Finding]:
    given = [nf for nf in (3, 4, 5) if f"AlphaS_Lambda{nf}" in keys]
    if not given:
        raise Refusal("keys/no-type" if keys.is_default("AlphaS_Type") else "keys/no-lambda")
    is_fixed, nf = _flavours(keys)
    if nf not in given if is_fixed else 0 <= nf < given[0]:
        yield fault("format/coupling-no-lambda", ERROR, nf=nf)
    elif not is_fixed and given == [3, 5] and nf != 3:
        yield fault("format/coupling-skipped-lambda", ERROR)


def _ode(keys: Cascade, q_max: float) -> Iterator[Finding]:
    if has_knots := "AlphaS_Qs" in keys:
        last = max([*keys.numbers("AlphaS_Qs")[-1:], keys.number("MZ")])
    else:
        prefix = _complete(keys, "AlphaS_Threshold", "Threshold", "AlphaS_M", "M")
        last = max(_ODE_LAST_KNOT, *(keys.number(f"{prefix}{quark}") for quark in QUARKS[3:]))
    steps = min(last, 1e100) ** 2 / _ODE_STEP
    if steps > 1e9:
        yield fault("format/coupling-steps", ERROR if steps > 1e11 else WARNING, last=last, step=_ODE_STEP, steps=steps)
    if q_max > last and not same_scale(q_max, last):
        severity = ERROR if q_max > _FLAT_IS_WRONG * last else WARNING
        yield fault(
            "format/coupling-flat", severity, q=last, q_max=q_max, has_knots=has_knots, lacks_knots=not has_knots
        )


def _formula(keys: Cascade, kind: str) -> Iterator[Finding]:
    """Says which coupling LHAPDF really uses, since a formula draws on many keys and defaults."""
    stated = keys.integer("AlphaS_OrderQCD", 5)
    if stated == 0:
        yield fault("format/coupling-constant", ERROR, kind=kind)
        return
    most = 5 if kind == "ode" else 4
    loops = min(stated, most) if stated > 0 else most if kind == "ode" else 1
    is_fixed, nf = _flavours(keys)
    prefix = _complete(keys, "AlphaS_Threshold", "Threshold", "AlphaS_M", "M")
    switches = [] if is_fixed else [f"{prefix}{quark}" for quark in QUARKS[3 : max(nf, 0)]]
    used: dict[str, Any] = {"kind": kind, "loops": loops, "nf": nf, "is_variable": not is_fixed}
    used["switches"] = [keys.number(name) for name in switches]
    if kind == "ode":
        used |= {"reference_q": keys.number("AlphaS_MassReference"), "reference": keys.number("AlphaS_Reference")}
    else:
        used["lambdas"] = [name for nf in (3, 4, 5) if (name := f"AlphaS_Lambda{nf}") in keys]
    if "AlphaS_Vals" in keys and keys.is_default("AlphaS_Type"):
        yield fault("format/coupling-untyped", ERROR, **used)
        return
    incomplete = [start for start in ("AlphaS_Threshold", "Threshold", "AlphaS_M") if not _complete(keys, start)]
    expected = keys.integer("OrderQCD") + 1 if "OrderQCD" in keys else loops
    doubts: dict[str, Any] = {
        "has_table": "AlphaS_Vals" in keys,
        "expected": expected if expected != loops else None,
        "defaults": [name for name in switches if keys.is_default(name)],
        "ignored": [start + quark for start in incomplete for quark in QUARKS[3:] if start + quark in keys],
    }
    is_doubtful = expected != loops or any(doubts.values())
    yield fault("format/coupling-used", WARNING if is_doubtful else NOTE, **used, **doubts)


def _complete(keys: Cascade, *prefixes: str) -> str | None:
    """The first prefix under which all six quarks have a key."""
    return next((prefix for prefix in prefixes if all(prefix + quark in keys for quark in QUARKS)), None)


def _flavours(keys: Cascade) -> tuple[bool, int]:
    """Whether the number of flavours is fixed, and that number or else the largest."""
    scheme = keys.word("AlphaS_FlavorScheme", keys.word("FlavorScheme", "variable"))
    nf = keys.integer("AlphaS_NumFlavors", keys.integer("NumFlavors", 5))
    return scheme == "fixed", nf if scheme in ("fixed", "variable") else 5
