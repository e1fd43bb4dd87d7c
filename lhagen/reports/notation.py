"""Partons, their combinations, structure functions and luminosities in matplotlib's mathematics."""

import re

from lhagen.pdfs.combinations import NAME, PARTONS, SINGLET, Combination
from lhagen.pdfs.structure import StructureFunction
from lhagen.qcd.flavours import name_of
from lhagen.qcd.kinds import Kind

_SYMBOLS = {"photon": r"\gamma", SINGLET: r"\Sigma", "valence": "V", "mu": r"\mu", "tau": r"\tau"}
_LEPTONS = ("e", "mu", "tau")
_CHANNELS = {"qqbar": r"q\bar{q}", "W+": "W^+", "W-": "W^-"}
_BOSONS = {"photon": r"\gamma", "photon-Z": r"\gamma Z", "Z": "Z", "W+": "W^+", "W-": "W^-"}


def parton(pid: int, kind: Kind) -> str:
    """x f of one parton, as this kind of distribution is written."""
    name = next((name for name, known in PARTONS.items() if known == pid), None)
    return f"${kind.symbol.format(_symbol(name))}$" if name else name_of(pid)


def combination(quantity: Combination, kind: Kind) -> str:
    """x(d̄ − ū) for a sum, d/u for a ratio, and otherwise each parton with its x."""
    text = re.sub(r"\s", "", quantity.text)
    if not re.fullmatch(r"[\w.+\-*/()]+", text) or "**" in text:
        return quantity.text
    if NAME.fullmatch(text):
        return f"${kind.symbol.format(_symbol(text))}$"
    degree = quantity.degree
    template = kind.symbol if degree is None else kind.symbol.removeprefix(kind.variable)

    def written(word: re.Match[str]) -> str:
        name = word[0]
        return template.format(_symbol(name)) if name in quantity.formula.uses else rf"\mathrm{{{name}}}"

    body = NAME.sub(written, text).replace("*", r"\,")
    return f"${kind.variable}({body})$" if degree == 1 else f"${body}$"


def structure_function(function: StructureFunction) -> str:
    """As it is drawn: F₃ with its x."""
    factor = "x" if function.name == "F3" else ""
    return f"${factor}F_{function.name[1]}^{{{_BOSONS[function.boson]}}}$"


def any_parton(kind: Kind) -> str:
    return f"${kind.symbol.format('f')}$"


def luminosity(channel: str | None = None) -> str:
    if channel is None:
        return r"$\mathcal{L}$"
    written = " ".join(map(_symbol, channel.split(":"))) if ":" in channel else _CHANNELS.get(channel, channel)
    return rf"$\mathcal{{L}}_{{{written}}}$"


def _symbol(name: str) -> str:
    stem = name.removesuffix("bar")
    symbol = _SYMBOLS.get(stem, stem)
    if stem in _LEPTONS:
        return f"{symbol}^{{{'-' if name == stem else '+'}}}"
    if name != stem:
        return rf"\bar{{{symbol}}}"
    return f"{name[0]}_v" if len(name) == 2 else symbol
