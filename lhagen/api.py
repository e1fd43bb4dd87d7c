"""The Python functions, which do what the commands do and return objects."""

import os
from typing import Any

from lhagen.derived import combine as combining
from lhagen.derived import convert as converting
from lhagen.errors import LhagenError
from lhagen.evolution.vspace import kernels as kernels
from lhagen.findings import Finding as Finding
from lhagen.generation.generate import generate
from lhagen.grids.paths import user_path
from lhagen.inputs.form import Form
from lhagen.inputs.options import CHECK, COMBINING, CONVERTING, OUTPUT, RUN, THEORY, Options
from lhagen.inputs.source import MemberList, open_source
from lhagen.pdfs import sets
from lhagen.pdfs.operator import operator as operator
from lhagen.pdfs.public import Member, PDFSet
from lhagen.validation import comparison
from lhagen.validation import validate as validating
from lhagen.validation.report import Report

PathLike = str | os.PathLike[str]
_FOR_WRITING = ("x_knots", "q_knots", "accuracy", "digits", "particle", "force_positive", "set_index")


def load(source: Any) -> PDFSet:
    """A set as it is stored, interpolated as LHAPDF does. A run card gives the set that it describes, in memory."""
    return PDFSet(sets.opened(open_source(source)))


def evolve(source: Any, **options: Any) -> PDFSet:
    """Evolves a source. The options are the flags of `lhagen evolve`, with _ for -.

    With `output="DIR/NAME"` the set is written, and returned as it was stored. Without, nothing is written, and the
    members evolve straight to the points that they are asked for.
    """
    opened = open_source(source)
    chosen = _options("evolve", options, THEORY, OUTPUT, RUN).over(opened.card)
    if chosen.output or chosen.install:
        return load(generate(opened, chosen).folder.absolute())
    if unused := [key for key in _FOR_WRITING if options.get(key) is not None]:
        raise LhagenError(f"{unused[0]} shapes a written set, so it needs output='DIR/NAME'.")
    return PDFSet(sets.evolved(opened, chosen)[0])


def validate(source: Any, *, report: PathLike | None = None, **options: Any) -> Report:
    """Checks a set against its format, the sum rules and its own evolution; `report` is an HTML page to write."""
    opened = open_source(source)
    if not opened.card_file and isinstance(opened, MemberList) and opened.sets:
        raise LhagenError("validate() checks one set at a time. For several, call it for each.")
    chosen = _options("validate", options, THEORY, CHECK, RUN).over(opened.card)
    return _with_page(validating.validate(opened, chosen), report)


def compare(
    a: Any,
    b: Any,
    *,
    tolerance: float | None = None,
    sigma: float | None = None,
    x_range: tuple[float, float] | None = None,
    q_range: tuple[float, float] | None = None,
    members: Any = None,
    jobs: int | None = None,
    report: PathLike | None = None,
) -> Report:
    """Compares two sets where both are defined. Deviations are relative to `b`, and so are the errors of `sigma`."""
    region = {"x_range": x_range, "q_range": q_range}
    options = Options.of({"tolerance": tolerance, "sigma": sigma, "members": members, "jobs": jobs} | region)
    return _with_page(comparison.compare(open_source(a), open_source(b), options), report)


def combine(sources: Any, **options: Any) -> PDFSet:
    """Writes one set from the members of a list of sources, or a copy of one. The options are `lhagen combine`'s."""
    listed = sources if isinstance(sources, list | tuple) else [sources]
    chosen = _options("combine", options, RUN, *COMBINING)
    return load(combining.combine([open_source(source) for source in listed], chosen).destination.folder.absolute())


def convert(
    source: Any,
    to: str,
    *,
    eigenvectors: int | None = None,
    replicas: int | None = None,
    seed: int | None = None,
    **options: Any,
) -> PDFSet:
    """Writes a set's uncertainty as "symmhessian" or as "replicas". The options are `lhagen convert`'s."""
    form = Form.of({"to": to, "eigenvectors": eigenvectors, "replicas": replicas, "seed": seed})
    chosen = _options("convert", options, RUN, *CONVERTING)
    return load(converting.convert(open_source(source), form, chosen).destination.folder.absolute())


def getPDFSet(setname: Any) -> PDFSet:
    """`load`, by LHAPDF's name. With this and the next three, a script may begin `import lhagen as lhapdf`."""
    return load(setname)


def mkPDF(setname: Any, member: int | None = None) -> Member:
    """One member: of a set by its number, by default 0, or as "NAME/3", or by its LHAPDF ID."""
    return load(setname).mkPDF(0 if member is None else member)


def mkPDFs(setname: Any) -> list[Member]:
    return load(setname).mkPDFs()


def setVerbosity(vlevel: int) -> None:
    """Changes nothing: the messages that it silences in LHAPDF are not printed here."""


def _options(function: str, given: dict[str, Any], *allowed: str) -> Options:
    """`allowed` are whole groups of options, or single ones."""
    options = Options.of(given)
    if foreign := options.given().keys() - options.given(*allowed).keys() - set(allowed):
        raise LhagenError(f"{min(foreign)} is not an option of {function}().")
    return options


def _with_page(result: Report, path: PathLike | None) -> Report:
    if path is not None:
        from lhagen.reports import page

        page.write(result, user_path(path))
    return result
