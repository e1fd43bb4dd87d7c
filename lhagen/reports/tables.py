"""What `lhagen eval` prints."""

import re
from collections.abc import Callable, Iterable
from itertools import product

import numpy as np

from lhagen.grids.errortype import Uncertainty
from lhagen.pdfs.points import Evaluation, Quantities, Value
from lhagen.qcd.flavours import name_of
from lhagen.qcd.kinds import UNPOLARISED, Kind
from lhagen.reports.terminal import printable, show_columns


def show_evaluation(evaluation: Evaluation) -> None:
    kind, spread = evaluation.kind, evaluation.spread
    what = "" if kind == UNPOLARISED else f" ({kind.description})"
    if evaluation.approximation:
        print(f"Evolved at approximate N3LO, with {printable(evaluation.approximation)}")
    head = _row(kind.variable, evaluation.x, ".7g")
    if spread is None:
        for (number, values), (iq, q) in product(evaluation.members.items(), enumerate(evaluation.q)):
            rows = [_row(name, table[iq], ".8e") for name, table in _named(values, kind, np.any).items()]
            coupling = "" if values.alphas is None else f", alpha_s = {values.alphas[iq]:.8f}"
            show_columns(f"Member {number}{what}, Q = {q:.7g} GeV{coupling}", [head, *rows])
        return
    centre = "the mean of the replicas" if spread.errors.core == "replicas" else "member 0"
    print(f"Errors at {spread.confidence:.4g}% C.L. by {spread.errors}, about {centre}{what}")
    named = _named(spread.values, kind, lambda values: values.central.any() or values.errsymm.any())
    for iq, q in enumerate(evaluation.q):
        rows = [row for name, values in named.items() for row in _error_rows(name, values, iq)]
        show_columns(f"Q = {q:.7g} GeV{_coupling(spread.values.alphas, iq)}", [head, *rows])


def _named(values: Quantities[Value], kind: Kind, is_there: Callable[[Value], object]) -> dict[str, Value]:
    prefix = re.sub(r"[\\_^{} ]", "", kind.symbol)  # x, xDelta, xh1 or zD
    named = {f"{prefix} {name_of(pid)}": table for pid, table in values.xf.items() if is_there(table)}
    return named | {"F_s": values.singlet} | ({} if values.f2 is None else {"F2": values.f2})


def _row(name: str, values: Iterable[float], form: str) -> list[str]:
    return [name, *(format(value, form) for value in values)]


def _error_rows(name: str, values: Uncertainty, iq: int) -> list[list[str]]:
    errors = [_row("", values.errplus[iq], "+.8e"), _row("", -values.errminus[iq], ".8e")]
    return [_row(name, values.central[iq], ".8e"), *errors]


def _coupling(alphas: Uncertainty | None, iq: int) -> str:
    if alphas is None:
        return ""
    up, down = alphas.errplus[iq], alphas.errminus[iq]
    return f", alpha_s = {alphas.central[iq]:.8f}" + (f" +{up:.6f} -{down:.6f}" if up + down > 1e-7 else "")
