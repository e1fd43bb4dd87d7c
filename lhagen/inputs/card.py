"""Run cards: the options as YAML keys, with either a `source` or the formulas of an `input`."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lhagen import limits
from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, quoted, suggestion, warn
from lhagen.grids import keyfile, text
from lhagen.grids.keyfile import Entry
from lhagen.inputs.formula import Formula
from lhagen.inputs.options import DEFINITIONS, Options
from lhagen.qcd.flavours import PIDS, name_of
from lhagen.qcd.scheme import Scale

SUFFIXES = (".yaml", ".yml")
KEYS = ("source", "input", *DEFINITIONS)
PARTONS = {name_of(pid): pid for pid in (*PIDS, 22) if abs(pid) != 6}
_ARITHMETIC_KEYS = ("q0", "alphas", "alphas_q", "mc", "mb", "mt", "x_min", "q_min", "q_max", "accuracy")
_TEXT_KEYS = ("source", "output", "description", "authors", "reference")


class Input:
    """The formulas of a card, as a function from x to xf[x, flavour]."""

    def __init__(self, section: Entry) -> None:
        entries = [entry for entry in section.value if isinstance(entry, Entry)]
        if len(entries) > limits.FORMULAS:
            raise section.error(f"has more formulas than lhagen's limit of {limits.FORMULAS}.")
        self._entries = _unique(entries, [entry.key for entry in entries])
        self.formulas: dict[str, Formula] = {}
        varying = {"x"}
        for name, entry in self._entries.items():
            if name == "x" or not name.isidentifier():
                raise entry.error("cannot be the name of a formula.")
            if not isinstance(entry.value, str) or not entry.value:
                raise entry.error("needs a formula, such as 1.7 * x**-0.1 * (1-x)**5.")
            self.formulas[name] = formula = Formula(entry.value, ["x", *self.formulas], f"{entry.place}: {name}")
            if formula.uses & varying:
                varying.add(name)
        self._partons = self._find_partons(varying)
        if not self._partons:
            raise section.error(f"defines no parton. The partons are {', '.join(PARTONS)}.")

    def _find_partons(self, varying: set[str]) -> dict[str, int]:
        """Names in another letter case are partons too, unless they may well be helpers."""
        used = {name for formula in self.formulas.values() for name in formula.uses}
        any_lower = any(name in PARTONS for name in self.formulas)
        partons = {}
        for name, entry in self._entries.items():
            lower = name.lower()
            if name in PARTONS or (lower in PARTONS and lower not in self.formulas and name in varying):
                if name != lower and len(name) == 1 and name in used and any_lower:
                    raise entry.error(f"may be the parton {lower} or a helper. Write it as {lower}, or rename it.")
                if name not in varying and name in used and self._evaluate(np.array([0.5]))[name].any():
                    raise entry.error("is a parton, and cannot serve as a constant. Rename it.")
                partons[name] = PARTONS[lower]
            elif name not in used:
                warn(f"{entry.place}: {name} is not a parton and nothing uses it.{suggestion(name, PARTONS)}")
        return partons

    def _evaluate(self, x: RealArray) -> dict[str, RealArray]:
        values = {"x": x}
        for name, formula in self.formulas.items():
            values[name] = np.broadcast_to(formula(values), x.shape)
            if (bad := ~(np.abs(values[name]) < 1e100)).any():
                raise self._entries[name].error(f"is not a finite number at x = {x[bad][0]:.6g}. Mend the formula.")
        return values

    @property
    def pids(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys([*PIDS, *self._partons.values()]))

    def sample(self, x: RealArray, _: Scale, pids: Sequence[int] = PIDS) -> RealArray:
        values, xf = self._evaluate(x), np.zeros((len(x), len(pids)))
        for name, pid in self._partons.items():
            if pid in pids:
                xf[:, pids.index(pid)] = values[name]
        return xf


@dataclass(frozen=True)
class Card:
    options: Options
    source: str | None
    input: Input | None


def read_card(path: Path) -> Card:
    data, _ = text.read_tidy(path, limits.TEXT_FILE_BYTES, str(path))
    parsed = keyfile.parse(data.decode(), str(path), KEYS, sections=("input",))
    entries = _unique(parsed, [entry.key.lower().replace("-", "_").replace(" ", "_") for entry in parsed])
    for key, entry in entries.items():
        if key not in KEYS:
            hint = " A parton belongs under 'input:', indented." if key in PARTONS else suggestion(key, KEYS)
            raise LhagenError(f"{entry.place}: unknown key {quoted(entry.key)}.{hint}")
    entries = {key: entry for key, entry in entries.items() if entry.value != ""}
    source, formulas = entries.pop("source", None), entries.pop("input", None)
    if (source is None) == (formulas is None):
        raise LhagenError(f"{path} needs either 'source:' (a set) or 'input:' (formulas), and not both.")
    values = {key: _value(key, entry) for key, entry in entries.items()}
    options = Options.of(values, lambda key: f"{entries[key].place}: {key}")
    if source is None:
        return Card(options, None, Input(formulas) if formulas else None)
    name = str(_value("source", source))
    is_beside = os.path.exists(path.parent / re.sub(r"/\d+$", "", name))
    return Card(options, str(path.parent / name) if is_beside else name, None)


def _value(key: str, entry: Entry) -> object:
    if key in _TEXT_KEYS and not isinstance(entry.value, str):
        return entry.text
    if key in _ARITHMETIC_KEYS and isinstance(entry.value, str) and text.number(entry.value) is None:
        with suppress(LhagenError):
            if np.isfinite(value := float(Formula(entry.value, (), entry.place)({}))):
                return value
    return entry.value


def _unique(entries: list[Entry], keys: list[str]) -> dict[str, Entry]:
    unique: dict[str, Entry] = {}
    for key, entry in zip(keys, entries, strict=True):
        first = unique.setdefault(key, entry)
        if _gist(first) != _gist(entry):
            raise entry.error(f"is a duplicate, with another value than on line {first.line}. Remove one.")
    return unique


def _gist(entry: Entry) -> object:
    if isinstance(entry.value, str):
        return text.number(entry.value) or entry.value.replace(" ", "")
    return [(item.key, _gist(item)) if isinstance(item, Entry) else item for item in entry.value]
