"""Run cards: the options as YAML keys, with either a `source` or the formulas of an `input`."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lhagen import limits
from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, quoted, suggestion
from lhagen.findings import warn
from lhagen.grids import keyfile, paths, text
from lhagen.grids.keyfile import Entry
from lhagen.inputs.options import DEFINITIONS, Options
from lhagen.inputs.variations import Parameters, Variation, read_variations
from lhagen.parsing.formula import Formula
from lhagen.qcd.flavours import PIDS, name_of
from lhagen.qcd.scheme import Scale

SUFFIXES = (".yaml", ".yml")
KEYS = ("source", "input", "parameters", "variations", *DEFINITIONS)
PARTONS = {name_of(pid): pid for pid in (*PIDS, 22) if abs(pid) != 6}
_TEXT_KEYS = ("source", "output", "description", "authors", "reference")


class Input:
    """The formulas of a card, as a function from x to xf[x, flavour]."""

    def __init__(self, section: Entry, parameters: Parameters) -> None:
        self._entries, self.parameters = _section(section), parameters
        self.formulas: dict[str, Formula] = {}
        varying = {"x"}
        for name, entry in self._entries.items():
            if name == "x" or not name.isidentifier():
                raise entry.error("cannot be the name of a formula.")
            if name in parameters.central:
                raise entry.error("is the name of a parameter too. Rename the parameter.")
            if not isinstance(entry.value, str) or not entry.value:
                raise entry.error("needs a formula, such as 1.7 * x**-0.1 * (1-x)**5.")
            known = ["x", *parameters.central, *self.formulas]
            self.formulas[name] = formula = Formula(entry.value, known, f"{entry.place}: {name}")
            if formula.uses & varying:
                varying.add(name)
        self._partons = self._find_partons(varying)
        if not self._partons:
            raise section.error(f"defines no parton. The partons are {', '.join(PARTONS)}.")
        used = {name for one in (*self.formulas.values(), *parameters.formulas.values()) for name in one.uses}
        for name, entry in parameters.entries.items():
            if name not in used:
                warn("assumption/unused-parameter", place=entry.place, name=name)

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
                if name not in varying and name in used and self._evaluate(np.array([0.5]), {})[name].any():
                    raise entry.error("is a parton, and cannot serve as a constant. Rename it.")
                partons[name] = PARTONS[lower]
            elif name not in used:
                warn("assumption/unused-helper", place=entry.place, name=name, hint=suggestion(name, PARTONS))
        return partons

    def _evaluate(self, x: RealArray, varied: Mapping[str, float]) -> dict[str, RealArray]:
        values = {"x": x} | {name: np.array(value) for name, value in self.parameters.values(varied).items()}
        for name, formula in self.formulas.items():
            values[name] = np.broadcast_to(formula(values), x.shape)
            if (bad := ~(np.abs(values[name]) < 1e100)).any():
                raise self._entries[name].error(f"is not a finite number at x = {x[bad][0]:.6g}. Mend the formula.")
        return values

    @property
    def pids(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys([*PIDS, *self._partons.values()]))

    def sample(self, varied: Mapping[str, float], x: RealArray, _: Scale, pids: Sequence[int] = PIDS) -> RealArray:
        """xf[x, pid], with some parameters `varied`."""
        values, xf = self._evaluate(x, varied), np.zeros((len(x), len(pids)))
        for name, pid in self._partons.items():
            if pid in pids:
                xf[:, pids.index(pid)] = values[name]
        return xf


@dataclass(frozen=True)
class RunCard:
    options: Options
    source: str | None
    input: Input | None
    variations: list[Variation]


def read_card(path: Path) -> RunCard:
    data, _ = text.read_tidy(path, limits.TEXT_FILE_BYTES, str(path))
    parsed = keyfile.parse(data.decode(), str(path), KEYS, sections=("input", "parameters"), lists=("variations",))
    entries = _unique(parsed, [entry.key.lower().replace("-", "_").replace(" ", "_") for entry in parsed])
    for key, entry in entries.items():
        if key not in KEYS:
            hint = " A parton belongs under 'input:', indented." if key in PARTONS else suggestion(key, KEYS)
            raise LhagenError(f"{entry.place}: unknown key {quoted(entry.key)}.{hint}")
    entries = {key: entry for key, entry in entries.items() if entry.value != ""}
    source, formulas = entries.pop("source", None), entries.pop("input", None)
    if (source is None) == (formulas is None):
        raise LhagenError(f"{path} needs either 'source:' (a set) or 'input:' (formulas), and not both.")
    named, varied = entries.pop("parameters", None), entries.pop("variations", None)
    values = {key: _value(key, entry) for key, entry in entries.items()}
    options = Options.of(values, lambda key: f"{entries[key].place}: {key}")
    parameters = Parameters(list(_section(named).values()) if named else ())
    variations = read_variations(varied, parameters, options) if varied else []
    if source is None:
        return RunCard(options, None, Input(formulas, parameters) if formulas else None, variations)
    if named and parameters.central:
        raise named.error("are for the formulas of an 'input:', and this card has a 'source:'.")
    name = os.fspath(paths.user_path(str(_value("source", source))))
    is_beside = os.path.exists(path.parent / re.sub(r"/\d+$", "", name))
    return RunCard(options, str(path.parent / name) if is_beside else str(_value("source", source)), None, variations)


def _section(section: Entry) -> dict[str, Entry]:
    entries = [entry for entry in section.value if isinstance(entry, Entry)]
    if len(entries) > limits.FORMULAS:
        raise section.error(f"has more formulas than lhagen's limit of {limits.FORMULAS}.")
    return _unique(entries, [entry.key for entry in entries])


def _value(key: str, entry: Entry) -> object:
    if key in _TEXT_KEYS and not isinstance(entry.value, str):
        return entry.text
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
