"""Python functions, and objects with LHAPDF's xfxQ, as sources."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.findings import warn
from lhagen.grids import interpolation, paths, setfiles
from lhagen.grids.metadata import Metadata
from lhagen.grids.subgrid import Grid
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.scheme import Scale
from lhagen.theory.keys import OWN_KEYS

# fmt: off
_ENTRIES = (
    "SetDesc", "SetType", "Authors", "Reference", "Particle", "FlavorScheme", "NumFlavors", "AlphaS_OrderQCD",
    "AlphaS_MZ", "ThresholdCharm", "ThresholdBottom", "ThresholdTop", "Polarized",
    *OWN_KEYS.values(),
)
# fmt: on


def function_sampler(function: Callable[[int, Any], Any], name: str) -> Callable[..., RealArray]:
    def sample(x: RealArray, _: Scale, pids: Sequence[int] = PIDS) -> RealArray:
        return np.stack([_column(partial(function, pid), x, f"{name}({pid}, x)") for pid in pids], axis=1)

    return sample


def object_sampler(pdf: Any) -> Callable[..., RealArray]:
    def sample(x: RealArray, scale: Scale, pids: Sequence[int] = PIDS) -> RealArray:
        xf, listed = np.zeros((len(x), len(pids))), _listed_flavours(pdf)
        for place, pid in enumerate(pids):
            if listed is None or pid in listed:
                call = partial(lambda pid, at: pdf.xfxQ(pid, at, scale.q), pid)
                xf[:, place] = _column(call, x, f"xfxQ({pid}, x, {scale.q:g})")
        return xf

    return sample


def partons(pdf: Any) -> tuple[int, ...]:
    """The thirteen partons, and any others that an object lists."""
    return tuple(dict.fromkeys([*PIDS, *(_listed_flavours(pdf) or ())]))


def lhapdf_file(pdf: Any) -> str | None:
    """The .dat file behind a real lhapdf.PDF. Its own knots are a better input than samples of their interpolation.

    The object knows only its set's name, and the search path or the files may have changed since it was made.
    """
    if "lhapdf" not in type(pdf).__module__.split("."):
        return None
    name = pdf.set().name
    for folder in dict.fromkeys([*paths.search_path(), *paths.other_folders()]):
        file = folder / name / f"{name}_{pdf.memberID:04d}.dat"
        with suppress(LhagenError):
            if os.path.isfile(file) and _is_behind(setfiles.find(file).read(pdf.memberID), pdf):
                return str(file)
    warn("assumption/sampled-object", name=name)
    return None


def _is_behind(grid: Grid, pdf: Any) -> bool:
    """Whether an object gives a table's values at knots, where every interpolator agrees, and states its theory."""
    for subgrid in grid.subgrids:
        x = subgrid.x[:-1][:: max(len(subgrid.x) // 8, 1)]
        for q in subgrid.q[[1, -2]] if len(subgrid.q) > 2 else subgrid.q[:1]:
            theirs = [[pdf.xfxQ(pid, knot, float(q)) for pid in subgrid.pids] for knot in x.tolist()]
            ours = interpolation.xf(grid, subgrid.pids, x, np.full(len(x), q))
            if not np.allclose(theirs, ours, rtol=1e-9, atol=1e-9):
                return False
    stated = metadata(pdf, "the object")
    for key in ("OrderQCD", "MCharm", "MBottom", "MTop", "NumFlavors", "AlphaS_MZ", "AlphaS_OrderQCD"):
        if grid.metadata.number(key) is not None and stated.number(key) not in (None, grid.metadata.number(key)):
            return False
    return True


def metadata(pdf: Any, name: str) -> Metadata:
    """What an object tells of itself through LHAPDF's names. Each of them is optional."""
    values: dict[str, object] = {}
    questions: dict[str, Callable[[], object]] = {
        "OrderQCD": lambda: int(_asked(pdf.orderQCD)),
        "XMin": lambda: float(_asked(pdf.xMin)),
        "QMin": lambda: float(_asked(pdf.q2Min)) ** 0.5,
        "QMax": lambda: float(_asked(pdf.q2Max)) ** 0.5,
        "MCharm": lambda: float(pdf.quarkMass(4)),
        "MBottom": lambda: float(pdf.quarkMass(5)),
        "MTop": lambda: float(pdf.quarkMass(6)),
        "NumFlavors": lambda: max(abs(pid) for pid in _asked(pdf.flavors) if abs(pid) <= 6),
    }
    for key in _ENTRIES:
        with suppress(Exception):
            values[key] = pdf.info().get_entry(key)
    for key, question in questions.items():
        with suppress(Exception):
            values[key] = values.get(key) or question()
    with suppress(Exception):
        qs = np.geomspace(float(str(values.get("QMin", 1.0))), float(str(values.get("QMax", 1e5))), 400).tolist()
        values |= {"AlphaS_Vals": [float(pdf.alphasQ(q)) for q in qs], "AlphaS_Qs": qs, "AlphaS_Type": "ipol"}
    return Metadata.of(values, name)


def _asked(attribute: Any) -> Any:
    return attribute() if callable(attribute) else attribute


def _listed_flavours(pdf: Any) -> list[int] | None:
    with suppress(Exception):
        return [int(pid) or 21 for pid in _asked(pdf.flavors)]
    return None


def _column(call: Callable[[Any], Any], x: RealArray, label: str) -> RealArray:
    """Calls with the whole array where that works, and else point by point. None counts as zero."""
    values = None
    with suppress(Exception):
        values = np.asarray(call(x.copy()), float)
    if values is None or values.shape != x.shape:
        try:
            values = np.array([float(call(point) or 0) for point in x.tolist()])
        except Exception as error:
            raise LhagenError(
                f"{label} failed with {error!r}. It must return x f, and 0 for an absent parton."
            ) from error
    if not (finite := np.abs(values) < 1e100).all():
        raise LhagenError(f"{label} is not a finite number at x = {x[~finite][0]:.6g}.")
    return values
