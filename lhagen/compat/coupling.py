"""The coupling that LHAPDF builds while it loads a member."""

from collections.abc import Iterator

import numpy as np

from lhagen.compat import borders
from lhagen.compat.cascade import Cascade
from lhagen.compat.problems import Problem, Refusal, listed
from lhagen.errors import quoted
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


def check(keys: Cascade, q_min: float, q_max: float) -> Iterator[Problem]:
    """Raises Refusal, about the set. `q_min` and `q_max` are the ends of the member's table."""
    kind = keys.word("AlphaS_Type")
    if kind not in ("ipol", "ode", "analytic"):
        raise Refusal(f"has the AlphaS_Type {quoted(kind)}, which is not ipol, ode or analytic", "coupling keys")
    if _complete(keys, "AlphaS_M", "M") is None:
        raise Refusal("lacks a quark mass, and so does lhapdf.conf", "coupling keys")
    if missing := [name for name in _NEEDED.get(kind, ()) if name not in keys]:
        raise Refusal(f"has AlphaS_Type {kind} without {listed(missing)}", "coupling keys")
    if kind == "ipol":
        yield from _table(np.array(keys.numbers("AlphaS_Qs")), np.array(keys.numbers("AlphaS_Vals")), q_min)
        return
    yield from _lambdas(keys) if kind == "analytic" else _ode(keys, q_max)
    yield from _formula(keys, kind)


def _table(q: np.ndarray, values: np.ndarray, q_min: float) -> Iterator[Problem]:
    if len(q) != len(values) or not len(q):
        message = f"LHAPDF finds {len(q)} entries in AlphaS_Qs and {len(values)} in AlphaS_Vals, and throws for α_s."
        yield Problem("error", message, "coupling lengths")
        return
    falling = [int(at) for at in np.flatnonzero(np.diff(q) < 0) if not same_scale(q[at], q[at + 1])]
    if falling or q.min() <= 0 or q.max() > 1e100:
        what = f"{q[falling[0] + 1]:g} after {q[falling[0]]:g}" if falling else f"{q.min():g} to {q.max():g}"
        yield Problem("error", f"LHAPDF finds the scales {what} in AlphaS_Qs, and gives a wrong α_s.", "coupling order")
        return
    yield from _short_pieces(q)
    rising = np.intersect1d(narrow_cells(q, NARROW_GAP), np.flatnonzero(np.diff(values) > 0))
    narrow = np.union1d(narrow_cells(q, borders.NARROW), rising)
    for cell in narrow.tolist():
        if (found := borders.overshoot(q, values, cell, narrow)) is None:
            continue
        off = np.nan_to_num(np.abs(found.given - found.meant) / (np.abs(found.meant) + 1e-30), nan=1e300)
        at, is_border = int(off.argmax()), same_scale(q[cell], q[cell + 1])
        is_error = off[at] > (_OFF_AT_BORDER if is_border else _OFF_BETWEEN_CLOSE_KNOTS)
        if is_border or is_error or cell in rising:
            given = found.given[at] if abs(found.given[at]) < _LARGEST else np.finfo(float).max
            message = (
                f"AlphaS_Qs has the scales {float(q[cell])!r} and {float(q[cell + 1])!r}. LHAPDF sees a threshold only "
                f"between exactly equal ones, and gives α_s({found.q[at]:.5g} GeV) = {given:.5g} for "
                f"{found.meant[at]:.5g}. Write the same number twice."
            )
            kind, size = f"coupling border {q[cell]:.3g}", float(off[at])
            yield Problem(
                "error" if is_error else "warning", message, kind, q=float(found.q[at]), value=size, size=size
            )
    if len(large := np.flatnonzero(values >= _LARGEST)):
        message = f"AlphaS_Vals has {values[large[-1]]:g} at {q[large[-1]]:g} GeV: from 2 on, LHAPDF gives 1.8e308."
        yield Problem("error" if q[large[-1]] >= q_min else "warning", message, "coupling large", q=float(q[large[-1]]))


def _short_pieces(q: np.ndarray) -> Iterator[Problem]:
    """A piece of one knot is replaced by the next, which starts at the same scale. One of two knots is used."""
    parts = borders.pieces(q)
    for part in parts:
        if len(part) == 2 or len(q) == 1:
            message = (
                f"AlphaS_Qs has fewer than 3 knots from {q[part[0]]:g} to {q[part[-1]]:g} GeV: there LHAPDF reads past "
                "the end of its table, and its α_s is a matter of chance. Add a knot."
            )
            yield Problem("error", message, "coupling piece", q=float(q[part[0]]))
            return
    if len(parts[-1]) == 1:
        message = f"AlphaS_Qs ends with {q[-1]:g} twice: at exactly that scale LHAPDF reads outside its table."
        yield Problem("warning", f"{message} That is usually harmless.", "coupling end", q=float(q[-1]))


def _lambdas(keys: Cascade) -> Iterator[Problem]:
    given = [nf for nf in (3, 4, 5) if f"AlphaS_Lambda{nf}" in keys]
    if not given:
        cause = "has no AlphaS_Type, so that its coupling is analytic," if keys.is_default("AlphaS_Type") else ""
        raise Refusal(f"{cause or 'has an analytic coupling'} and no AlphaS_Lambda", "coupling keys")
    is_fixed, nf = _flavours(keys)
    if nf not in given if is_fixed else 0 <= nf < given[0]:
        message = f"The coupling has {nf} flavours, and there is no AlphaS_Lambda{nf}: LHAPDF throws for α_s."
        yield Problem("error", message, "coupling keys")
    elif not is_fixed and given == [3, 5] and nf != 3:
        message = "There is no AlphaS_Lambda4: for four flavours LHAPDF takes AlphaS_Lambda3, and gives a wrong α_s."
        yield Problem("error", message, "coupling keys")


def _ode(keys: Cascade, q_max: float) -> Iterator[Problem]:
    if "AlphaS_Qs" in keys:
        knots = keys.numbers("AlphaS_Qs")
        last = max([*knots[-1:], keys.number("MZ")])
        way_out = "Extend AlphaS_Qs"
    else:
        prefix = _complete(keys, "AlphaS_Threshold", "Threshold", "AlphaS_M", "M")
        last = max(_ODE_LAST_KNOT, *(keys.number(f"{prefix}{quark}") for quark in QUARKS[3:]))
        way_out = "Give its knots as AlphaS_Qs"
    steps = min(last, 1e100) ** 2 / _ODE_STEP
    if steps > 1e9:
        message = (
            f"LHAPDF solves an ode coupling up to {last:g} GeV in steps of {_ODE_STEP:g} GeV², so its first α_s takes "
            f"{steps:.0e} steps. Write a table of the coupling, with 'AlphaS_Type: ipol'."
        )
        yield Problem("error" if steps > 1e11 else "warning", message, "ode steps")
    if q_max > last and not same_scale(q_max, last):
        message = (
            f"LHAPDF's ode coupling is constant above {last:g} GeV, and the table reaches {q_max:g} GeV. {way_out}, or "
            "write a table of it with 'AlphaS_Type: ipol'."
        )
        yield Problem("error" if q_max > _FLAT_IS_WRONG * last else "warning", message, "ode constant", q=last)


def _formula(keys: Cascade, kind: str) -> Iterator[Problem]:
    """Says which coupling LHAPDF really uses, since a formula draws on many keys and defaults."""
    stated = keys.integer("AlphaS_OrderQCD", 5)
    if stated == 0:
        message = f"LHAPDF takes AlphaS_OrderQCD for the number of loops, so 0 makes an {kind} coupling a constant."
        yield Problem("error", message, "coupling loops")
        return
    most = 5 if kind == "ode" else 4
    loops = min(stated, most) if stated > 0 else most if kind == "ode" else 1
    if kind == "ode":
        source = f"α_s({keys.number('AlphaS_MassReference'):g} GeV) = {keys.number('AlphaS_Reference'):g}"
    else:
        source = listed([name for nf in (3, 4, 5) if (name := f"AlphaS_Lambda{nf}") in keys])
    is_fixed, nf = _flavours(keys)
    prefix = _complete(keys, "AlphaS_Threshold", "Threshold", "AlphaS_M", "M")
    switches = [] if is_fixed else [f"{prefix}{quark}" for quark in QUARKS[3 : max(nf, 0)]]
    scheme = f"{'' if is_fixed else 'up to '}{nf} flavours"
    scheme += f", changing at {listed([f'{keys.number(name):g}' for name in switches])} GeV" if switches else ""
    uses = f"LHAPDF's coupling is {kind}: {loops}-loop running from {source}, with {scheme}."

    if "AlphaS_Vals" in keys and keys.is_default("AlphaS_Type"):
        yield Problem(
            "error", f"{uses} It ignores the set's table, as there is no 'AlphaS_Type: ipol'.", "coupling used"
        )
        return
    remarks = ["It ignores the table AlphaS_Vals."] if "AlphaS_Vals" in keys else []
    if "OrderQCD" in keys and loops != (expected := keys.integer("OrderQCD") + 1):
        remarks.append(f"It takes AlphaS_OrderQCD for the number of loops, and this set's order calls for {expected}.")
    if defaults := [name for name in switches if keys.is_default(name)]:
        remarks.append(f"It takes {listed(defaults)} from lhapdf.conf.")
    partial = [f"{start}{quark}" for start in ("AlphaS_Threshold", "Threshold", "AlphaS_M") for quark in QUARKS[3:]]
    if ignored := [name for name in partial if name in keys and not _complete(keys, name.removesuffix(_quark(name)))]:
        remarks.append(f"It ignores {listed(ignored)}: such keys count only when all six quarks have one.")
    yield Problem("warning" if remarks else "note", " ".join([uses, *remarks]), "coupling used")


def _quark(name: str) -> str:
    return next(quark for quark in QUARKS if name.endswith(quark))


def _complete(keys: Cascade, *prefixes: str) -> str | None:
    """The first prefix under which all six quarks have a key."""
    return next((prefix for prefix in prefixes if all(prefix + quark in keys for quark in QUARKS)), None)


def _flavours(keys: Cascade) -> tuple[bool, int]:
    """Whether the number of flavours is fixed, and that number or else the largest."""
    scheme = keys.word("AlphaS_FlavorScheme", keys.word("FlavorScheme", "variable"))
    nf = keys.integer("AlphaS_NumFlavors", keys.integer("NumFlavors", 5))
    return scheme == "fixed", nf if scheme in ("fixed", "variable") else 5
