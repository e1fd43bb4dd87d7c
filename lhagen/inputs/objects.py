"""Python functions, and objects with LHAPDF's xfxQ, as sources."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.grids import paths
from lhagen.grids.metadata import KEYS, Metadata
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.scheme import Scale


def function_sampler(function: Callable[[int, Any], Any], name: str) -> Callable[[RealArray, Scale], RealArray]:
    return lambda x, _: np.stack([_column(partial(function, pid), x, f"{name}({pid}, x)") for pid in PIDS], axis=1)


def object_sampler(pdf: Any) -> Callable[[RealArray, Scale], RealArray]:
    def sample(x: RealArray, scale: Scale) -> RealArray:
        xf = np.zeros((len(x), len(PIDS)))
        for pid in _flavours(pdf):
            call = partial(lambda pid, at: pdf.xfxQ(pid, at, scale.q), pid)
            xf[:, PIDS.index(pid)] = _column(call, x, f"xfxQ({pid}, x, {scale.q:g})")
        return xf

    return sample


def lhapdf_file(pdf: Any) -> str | None:
    """The .dat file behind a real lhapdf.PDF. Its own knots are a better input than samples of their interpolation."""
    if "lhapdf" not in type(pdf).__module__.split("."):
        return None
    name = pdf.set().name
    files = (folder / name / f"{name}_{pdf.memberID:04d}.dat" for folder in paths.search_path())
    return next((str(file) for file in files if os.path.isfile(file)), None)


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
    for key in ("SetDesc", "Authors", "Reference", "Particle", "FlavorScheme", "NumFlavors", "AlphaS_OrderQCD"):
        with suppress(Exception):
            values[KEYS[key.lower()]] = pdf.info().get_entry(key)
    for key, question in questions.items():
        with suppress(Exception):
            values[key] = values.get(key) or question()
    with suppress(Exception):
        qs = np.geomspace(float(str(values.get("QMin", 1.0))), float(str(values.get("QMax", 1e5))), 400).tolist()
        values |= {"AlphaS_Vals": [float(pdf.alphasQ(q)) for q in qs], "AlphaS_Qs": qs, "AlphaS_Type": "ipol"}
    return Metadata.of(values, name)


def _asked(attribute: Any) -> Any:
    return attribute() if callable(attribute) else attribute


def _flavours(pdf: Any) -> list[int]:
    with suppress(Exception):
        return [pid or 21 for pid in _asked(pdf.flavors) if pid == 0 or pid in PIDS]
    return list(PIDS)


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
