"""What `lhagen eval` prints, for people and as CSV."""

import csv
import io
import re
import shutil
import sys
import textwrap
from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from lhagen.arrays import RealArray
from lhagen.grids.errortype import Uncertainty
from lhagen.pdfs.budget import ErrorBudget, ErrorParts
from lhagen.pdfs.points import LUMINOSITY, STRUCTURE_FUNCTIONS, Evaluation, Key, LuminosityPoints, PartonPoints, Points
from lhagen.qcd.bosons import W_BOSONS
from lhagen.qcd.flavours import name_of
from lhagen.qcd.kinds import UNPOLARISED, Kind
from lhagen.reports.terminal import printable, show_columns

_LABELS = {"alphas": "alpha_s", "singlet": "F_s", "f2": "F2"}
_SHIFTS = ("errplus", "errminus")

Index = tuple[int, ...]


def show_evaluation(evaluation: Evaluation) -> None:
    if evaluation.approximation:
        print(f"Evolved at approximate N3LO, with {printable(evaluation.approximation)}")
    for points in evaluation.points:
        if evaluation.budget:
            show_columns(_heading(evaluation, points, evaluation.name), _error_rows(evaluation, points))
            continue
        for number in evaluation.members:
            heading = _heading(evaluation, points, f"{evaluation.name}, member {number}")
            show_columns(heading, _value_rows(evaluation, points, number))
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else 120
    notes = [note for points in evaluation.points for note in _notes_on_functions(points)]
    for note in notes + list(_notes(evaluation.budget) if evaluation.budget else ()):
        print(textwrap.fill(printable(note), width, break_long_words=False, break_on_hyphens=False))


def as_csv(evaluation: Evaluation) -> str:
    """A row for each point of each member; with errors, for each point. Every number has all its digits."""
    rows = list(_csv_rows(evaluation))
    stream = io.StringIO()
    writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    columns = list(dict.fromkeys(column for row in rows for column in row))
    writer.writerow(map(_as_text, columns))
    for row in rows:
        writer.writerow(_as_text(cell) if isinstance(cell, str) else cell for cell in map(row.get, columns))
    return stream.getvalue()


def _heading(evaluation: Evaluation, points: Points, name: str) -> str:
    kind = "" if evaluation.kind == UNPOLARISED else f" ({evaluation.kind.description})"
    if isinstance(points, PartonPoints):
        return f"{name}{kind}, with Q in GeV"
    cut = "" if points.y_max is None else f", |y| <= {points.y_max:g}"
    return f"{name}{kind}: luminosities in GeV^-2 at sqrt(s) = {points.sqrt_s:g} GeV{cut}, with M in GeV"


def _value_rows(evaluation: Evaluation, points: Points, number: int) -> list[list[str]]:
    columns = _value_columns(evaluation, points, number)
    head, places = _places(points, evaluation.kind)
    rows = [[head, *columns]]
    for index, place in places.items():
        rows.append([place, *(f"{_at(values, index):.6g}" for values in columns.values())])
    return rows


def _error_rows(evaluation: Evaluation, points: Points) -> list[list[str]]:
    errors = evaluation.errors
    keys = _shown(points, _sizes(errors))
    head, places = _places(points, evaluation.kind)
    width = max(len(_label(key, evaluation.kind)) for key in keys)
    rows = [[head, "value", *map(printable, _columns(errors[keys[0]]))]]
    for (index, place), key in product(places.items(), keys):
        cells = [_shifts(part, index) for part in _columns(errors[key]).values()]
        label = f"{place}  {_label(key, evaluation.kind):{width}}"
        rows.append([label, f"{_at(errors[key].total.central, index):.6g}", *cells])
    return rows


def _columns(parts: ErrorParts) -> dict[str, Uncertainty]:
    if not parts.variations:
        return {"error": parts.total}
    total = {"total": parts.total} if parts.has_several else {}
    return ({"fit": parts.fit} if parts.fit else {}) | parts.variations | total


def _shifts(error: Uncertainty, index: Index) -> str:
    """In per cent of the value, unless that is zero."""
    centre, up, down = (_at(values, index) for values in (error.central, error.errplus, error.errminus))
    if centre == 0:
        return f"+{up:.2g} -{down:.2g}"
    return "+{}% -{}%".format(*(_percent(100 * shift / abs(centre)) for shift in (up, down)))


def _percent(value: float) -> str:
    for smallest, form in ((1e3, ".2g"), (10, ".1f"), (0.1, ".2f"), (5e-4, ".3f")):
        if value >= smallest:
            return format(value, form)
    return "0"


def _notes_on_functions(points: Points) -> Iterator[str]:
    if isinstance(points, PartonPoints) and points.functions:
        yield "Quark masses are neglected in the structure functions."
        if points.boson in W_BOSONS:
            yield "For a W they are normalised as in HOPPET, and are half of those usual in neutrino scattering."


def _notes(budget: ErrorBudget) -> Iterator[str]:
    errors = budget.errors
    if budget.has_fit:
        centre = "the mean of the replicas" if errors.core == "replicas" else "member 0"
        subject = "The fit's errors" if budget.variations else "Errors"
        yield f"{subject} are at {budget.confidence:.4g}% C.L. by {errors.core}, about {centre}."
    else:
        yield f"The set has variations alone ({errors}), so the uncertainty of the fit is not included."
    if not budget.variations:
        return
    yield "A variation is how far its members lie above and below member 0, and is given no confidence level."
    if names := budget.not_refitted:
        yield f"Not a refit: {', '.join(names)}. Only the evolution is varied; a fit would change the input too."
    if not budget.has_fit and len(budget.variations) > 1:
        yield "The total adds them in quadrature."
    if budget.has_fit:
        note = "The total is LHAPDF's, which adds the parts in quadrature."
        if errors.core == "replicas":
            note += " It measures the variations from the mean."
        if budget.rescaling:
            note += f" It first multiplies each variation by {budget.rescaling:.3g}, which it does not"
            note += f" at the set's own level, {errors.stated_confidence:.4g}%."
        yield note


def _csv_rows(evaluation: Evaluation) -> Iterator[dict[str, object]]:
    for points, number in product(evaluation.points, [None] if evaluation.budget else evaluation.members):
        common: dict[str, object] = {"set": evaluation.name}
        if number is None:
            columns = _error_columns(evaluation, points)
        else:
            common["member"], columns = number, _value_columns(evaluation, points, number)
        if isinstance(points, LuminosityPoints):
            common |= {"sqrt_s": points.sqrt_s, "y_max": points.y_max}
        for index, coordinates in _coordinates(points, evaluation.kind).items():
            yield common | coordinates | {name: _at(values, index) for name, values in columns.items()}


def _value_columns(evaluation: Evaluation, points: Points, number: int) -> dict[str, RealArray]:
    values = evaluation.members[number]
    return {_label(key, evaluation.kind): values[key] for key in _shown(points, values)}


def _error_columns(evaluation: Evaluation, points: Points) -> dict[str, RealArray]:
    """Each quantity, then its errors: "xg errplus" for the total, and "xg fit errplus" and so on for the parts."""
    errors, columns = evaluation.errors, {}
    for key in _shown(points, _sizes(errors)):
        label = _label(key, evaluation.kind)
        columns[label] = errors[key].total.central
        for (name, part), shift in product(_columns(errors[key]).items(), _SHIFTS):
            owner = label if part is errors[key].total else f"{label} {name}"
            columns[f"{owner} {shift}"] = getattr(part, shift)
    return columns


def _as_text(cell: str) -> str:
    """A spreadsheet may take text that begins with anything but a letter for a formula, a number or a date."""
    text = printable(cell.encode(errors="replace").decode()).replace("\n", " ")
    return text if text[:1].isalpha() else f"'{text}"


def _shown(points: Points, sizes: Mapping[Key, RealArray]) -> list[Key]:
    """The quantities at these points, without partons that are zero at all of them."""
    if isinstance(points, LuminosityPoints):
        return [key for key in sizes if key[0] == LUMINOSITY]
    partons = [key for key in sizes if key[0] == "xf" and np.any(sizes[key])]
    others = [key for key in sizes if key[0] not in ("xf", LUMINOSITY)]
    return sorted(partons, key=lambda key: _rank(int(key[1]))) + others


def _rank(pid: int) -> tuple[int, bool]:
    """The gluon first, and each antiparticle after its particle."""
    return (0 if pid == 21 else abs(pid)), pid < 0


def _sizes(errors: Mapping[Key, ErrorParts]) -> dict[Key, RealArray]:
    return {key: abs(parts.total.central) + parts.total.errsymm for key, parts in errors.items()}


def _label(key: Key, kind: Kind) -> str:
    if key[0] == "xf":
        prefix = re.sub(r"[\\_^{} ]", "", kind.symbol)  # x, xDelta, xh1 or zD
        return f"{prefix}{'_' if len(prefix) > 1 else ''}{name_of(int(key[1]))}"
    if key[0] == STRUCTURE_FUNCTIONS:
        return f"{key[1]}({key[2]})"
    return _LABELS.get(key[0], key[-1])


def _coordinates(points: Points, kind: Kind) -> dict[Index, dict[str, float]]:
    """Each point's place in the arrays, and where it lies."""
    if isinstance(points, LuminosityPoints):
        return {(at,): {"M": mass} for at, mass in enumerate(points.mass)}
    mesh = product(enumerate(points.q), enumerate(points.x))
    return {(iq, ix): {"Q": q, kind.variable: x} for (iq, q), (ix, x) in mesh}


def _places(points: Points, kind: Kind) -> tuple[str, dict[Index, str]]:
    """The coordinates as one column, which stays in view if a table is wrapped: its head, and each point's cell."""
    coordinates = _coordinates(points, kind)
    names = list(next(iter(coordinates.values())))
    rows = [names, *([f"{value:.7g}" for value in point.values()] for point in coordinates.values())]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    head, *cells = ("  ".join(map(str.ljust, row, widths)) for row in rows)
    return head, dict(zip(coordinates, cells, strict=True))


def _at(values: RealArray, index: Index) -> float:
    """The coupling has no axis for x."""
    return float(values[index[: values.ndim]])
