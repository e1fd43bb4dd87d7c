"""The form of uncertainty that `convert` is asked for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from lhagen import limits
from lhagen.errors import LhagenError, quoted
from lhagen.parsing.values import choice, whole

_CONVERTERS: dict[str, Callable[[Any], Any]] = {
    "to": choice("symmhessian", "replicas", also={"replica": "replicas", "mc": "replicas"}),
    "eigenvectors": whole(1, limits.MEMBERS - 1),
    "replicas": whole(2, limits.MEMBERS - 1),
    "seed": whole(0, 2**32 - 1),
}
_BELONGS_TO = {"eigenvectors": "symmhessian", "replicas": "replicas", "seed": "replicas"}


@dataclass(frozen=True)
class Form:
    to: str
    eigenvectors: int | None = None
    replicas: int | None = None
    seed: int | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any], name: Callable[[str], str] = str) -> "Form":
        """From raw values, among which others may stand. `name` says how a message should refer to a key."""
        checked = {}
        for key, convert in _CONVERTERS.items():
            if (value := given.get(key)) is not None or key == "to":
                try:
                    checked[key] = convert(value)
                except ValueError as expected:
                    raise LhagenError(f"{name(key)} must be {expected}, not {quoted(value)}.") from None
        for key, form in _BELONGS_TO.items():
            if key in checked and checked["to"] != form:
                raise LhagenError(f"{name(key)} has no effect unless {name('to')} is {form}. Leave it out.")
        return cls(**checked)
