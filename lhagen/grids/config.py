"""lhapdf.conf: the entries that LHAPDF falls back on when neither a member's header nor the .info has a key."""

import os
from functools import lru_cache
from pathlib import Path

from lhagen.grids import paths
from lhagen.grids.metadata import Metadata

STOCK = {
    "Interpolator": "logcubic",
    "Extrapolator": "continuation",
    "ForcePositive": "0",
    "AlphaS_Type": "analytic",
    "MZ": "91.1876",
    "MUp": "0.002",
    "MDown": "0.005",
    "MStrange": "0.10",
    "MCharm": "1.29",
    "MBottom": "4.19",
    "MTop": "172.9",
}


def location() -> Path | None:
    """The first lhapdf.conf on the search path, which is the only one that LHAPDF reads."""
    return next((file for folder in paths.search_path() if os.path.isfile(file := folder / "lhapdf.conf")), None)


def lhapdf_conf() -> Metadata:
    """The entries of lhapdf.conf, or those that LHAPDF ships if there is none. `entry.place` says which."""
    file = location()
    return _read(file, file.stat().st_mtime_ns) if file else _stock()


@lru_cache(maxsize=4)
def _read(file: Path, _modified: int) -> Metadata:
    return Metadata.read(file, str(file))


@lru_cache(maxsize=1)
def _stock() -> Metadata:
    return Metadata.of(STOCK, "LHAPDF's stock lhapdf.conf")
