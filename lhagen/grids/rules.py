"""How values are taken from a member's table: its Interpolator, Extrapolator and ForcePositive, or lhapdf.conf's."""

from contextlib import suppress
from dataclasses import dataclass

from lhagen.errors import LhagenError
from lhagen.findings import warn
from lhagen.grids import config
from lhagen.grids.metadata import Metadata

INTERPOLATORS = ("logcubic", "log", "cubic", "linear")
EXTRAPOLATORS = ("continuation", "nearest", "error")
_FLOORS = {"0": None, "1": 0.0, "2": 1e-10}


@dataclass(frozen=True)
class Rules:
    """No value is returned below `floor`."""

    interpolator: str
    extrapolator: str
    floor: float | None

    @classmethod
    def of(cls, metadata: Metadata) -> "Rules":
        """Warns of a setting that LHAPDF does not know, and of one that depends on this machine."""
        return cls(
            _setting(metadata, "Interpolator", INTERPOLATORS),
            _setting(metadata, "Extrapolator", EXTRAPOLATORS),
            _FLOORS[_setting(metadata, "ForcePositive", tuple(_FLOORS))],
        )

    @property
    def is_cubic(self) -> bool:
        return self.interpolator.endswith("cubic")

    @property
    def is_log(self) -> bool:
        return self.interpolator.startswith("log")


def _setting(metadata: Metadata, key: str, known: tuple[str, ...]) -> str:
    """The first of the `known` values is LHAPDF's stock one."""
    origin = metadata if metadata.entry(key) else config.lhapdf_conf()
    word = origin.word(key) or known[0]
    if key == "ForcePositive":
        with suppress(LhagenError):
            word = str(origin.integer(key) or 0)
    if word not in known:
        place = origin.required(key).place
        warn("assumption/unknown-setting", place=place, key=key, word=word, known=known, taken=known[0])
        return known[0]
    if origin is not metadata and word != known[0]:
        warn("assumption/conf-setting", place=origin.required(key).place, key=key, word=word)
    return word
