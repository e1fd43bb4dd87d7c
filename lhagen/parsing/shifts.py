"""What a user may type after --vary. Imports nothing heavy: --help reads it."""

from collections.abc import Mapping
from typing import Any

from lhagen.parsing.values import arithmetic, in_gev, items

_USUAL_FACTOR = 2.0
_SHIFTS = {"mc": in_gev, "mb": in_gev, "mt": in_gev, "alphas": arithmetic}
_SPELLINGS = {"as": "alphas", "scales": "scale", "scaleratio": "scale", "an3lo": "n3lo"}


def shifts(value: Any) -> dict[str, float | None]:
    """The size of each variation, by its name: a factor for the scale, a shift for the others, and None for n3lo."""
    if isinstance(value, Mapping):
        value = [name if size is None or size is True else f"{name}={size}" for name, size in value.items()]
    found: dict[str, float | None] = {}
    for part in items(value):
        text = f"{part.key}={part.value}" if hasattr(part, "key") else str(part)  # a card may hold {mb: 0.25}
        name, has_size, size = text.replace(":", "=").partition("=")
        name = name.strip().lower().replace("_", "").replace("-", "")
        name = _SPELLINGS.get(name, name)
        number = _size(name, size.strip() if has_size else None)
        if found.setdefault(name, number) != number:
            raise ValueError(f"a list that gives {name} one size")
    if not found:
        raise ValueError("a list such as scale,n3lo,mb=0.25")
    return found


def shifts_as_text(value: Any) -> str:
    """In the one spelling that a set records."""
    return ",".join(name if size is None else f"{name}={size:.15g}" for name, size in shifts(value).items())


def _size(name: str, text: str | None) -> float | None:
    if name == "n3lo":
        if text is not None:
            raise ValueError("a list in which n3lo has no value")
        return None
    if name == "scale":
        factor = _USUAL_FACTOR if text is None else arithmetic(text)
        if factor is None or factor == 1 or not 0.1 <= factor <= 10:
            raise ValueError("a list in which scale has a factor above 1 and up to 10, such as scale=1.5")
        return max(factor, 1 / factor)
    if name not in _SHIFTS:
        raise ValueError("a list of scale, scale=FACTOR, n3lo, mc=SHIFT, mb=SHIFT, mt=SHIFT and alphas=SHIFT")
    shift = _SHIFTS[name]((text or "").removeprefix("±").removeprefix("+/-").removeprefix("+-"))
    if shift is None or shift <= 0:
        example = 0.001 if name == "alphas" else 0.25
        raise ValueError(f"a list in which {name} has a shift above 0, such as {name}={example}")
    return shift
