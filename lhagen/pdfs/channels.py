"""The channels of a luminosity: which ordered pairs of partons each sums, and with what weights."""

from typing import Any

from lhagen.errors import LhagenError, quoted
from lhagen.pdfs.combinations import PARTONS, pid_of

Weights = dict[tuple[int, int], float]

# The defaults of Pythia 8.317, read in its StandardModelParameters.xml. The angle is the effective one.
SIN2_THETA_W = 0.2315
CKM = {(2, 1): 0.97383, (2, 3): 0.2272, (2, 5): 0.00396, (4, 1): 0.2271, (4, 3): 0.97296, (4, 5): 0.04221}

_QUARKS = (*range(-6, 0), *range(1, 7))
_NAMES = {pid: name for name, pid in PARTONS.items()}


def _both_orders(weights: Weights) -> Weights:
    return weights | {(second, first): weight for (first, second), weight in weights.items()}


def _z_coupling(quark: int) -> float:
    """v² + a², with a = T₃ and v = T₃ − 2 e sin²θ_W."""
    isospin, charge = (-1 / 2, -1 / 3) if quark % 2 else (1 / 2, 2 / 3)
    return (isospin - 2 * charge * SIN2_THETA_W) ** 2 + isospin**2


CHANNELS: dict[str, Weights] = {
    "gg": {(21, 21): 1},
    "qqbar": {(quark, -quark): 1 for quark in _QUARKS},
    "qg": _both_orders({(quark, 21): 1 for quark in _QUARKS}),
    "qq": {(first, second): 1 for first in _QUARKS for second in _QUARKS},
    "W+": _both_orders({(up, -down): element**2 for (up, down), element in CKM.items()}),
    "W-": _both_orders({(-up, down): element**2 for (up, down), element in CKM.items()}),
    "Z": _both_orders({(quark, -quark): _z_coupling(quark) for quark in range(1, 6)}),
}
_SPELLINGS = {name.lower(): name for name in CHANNELS}
_SPELLINGS |= {"gq": "qg", "wplus": "W+", "wminus": "W-", "z0": "Z"}


def channel_named(channel: Any) -> str:
    """The standard spelling of a channel's name, or of two partons, which is such as u:dbar."""
    text = str(channel).strip().replace("−", "-").replace("⁺", "+").replace("⁻", "-")
    partons = channel if isinstance(channel, tuple | list) else text.split(":")
    if len(partons) == 2:
        return ":".join(_NAMES.get(pid, str(pid)) for pid in map(pid_of, partons))
    if text.lower() not in _SPELLINGS:
        raise LhagenError(
            f"{quoted(channel)} is not a luminosity: choose among {', '.join(CHANNELS)}, or two partons such as u:dbar."
        )
    return _SPELLINGS[text.lower()]


def is_channel(text: str) -> bool:
    try:
        channel_named(text)
    except LhagenError:
        return False
    return True


def weights_of(channel: Any) -> Weights:
    """Two partons are taken in that order alone."""
    name = channel_named(channel)
    if name in CHANNELS:
        return CHANNELS[name]
    first, second = (PARTONS.get(parton) or int(parton) for parton in name.split(":"))
    return {(first, second): 1}
