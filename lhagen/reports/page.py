"""A report as one self-contained HTML page, and the page that lists several."""

import base64
import re
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2

from lhagen.grids import paths, staging
from lhagen.inference.matching import Match
from lhagen.reports import figures, maps, style
from lhagen.reports.terminal import printable
from lhagen.reports.verdict import summary_texts, verdict_line
from lhagen.theory.build import heavy_quarks, scheme_of, theory_of
from lhagen.theory.card import QUARK_OF
from lhagen.validation.figures import FigureData
from lhagen.validation.report import Report
from lhagen.version import VERSION
from lhagen.wording.styles import PARAMETERS, STYLES, fitted_value


def write(report: Report, path: Path) -> None:
    data, tolerance = report.figures() if report.figures else None, report.details["tolerance"]
    values: dict[str, Any] = {"heading": verdict_line(report).partition(": ")[2], "summary": summary_texts(report)}
    values |= {"theory": _theory_rows(data.match) if data and data.match and data.match.fit.fits else []}
    _write(
        path,
        report=report,
        data=data,
        images=_images(report, data) if data else {},
        tolerance=maps.percent(tolerance),
        **values,
    )


def _theory_rows(match: Match) -> list[tuple[str, str, str, bool]]:
    """A parameter's name, its stated and its fitted value, and whether they are found to differ."""
    fit, wrong = match.fit, {finding.subject for finding in match.differences}
    stated, best, flavours = fit.fitter.stated, fit.best, STYLES["flavours"]
    rows = [("Order", str(stated.order).upper(), str(best.order).upper(), "order")]
    rows += (
        [("Solution", stated.solution or "not stated", theory_of(best).solution, "solution")]
        if best.order != "lo"
        else []
    )
    rows.append(("Flavours", flavours(scheme_of(stated)), flavours(scheme_of(best)), "flavours"))
    for name, symbol in PARAMETERS.items():
        if getattr(best, name) and (name == "alphas" or QUARK_OF[name] in heavy_quarks(best)):
            own = (
                f"{getattr(stated, name):.5g}{'' if name == 'alphas' else ' GeV'}"
                if getattr(stated, name)
                else "not stated"
            )
            seen = fitted_value(name, *value) if (value := match.value_of(name)) else "not seen in the values"
            rows.append((symbol, own, seen, "coupling" if name == "alphas" else name))
    return [
        (name, "not stated" if fit.fitter.is_guess else own, seen, subject in wrong)
        for name, own, seen, subject in rows
    ]


def _images(report: Report, data: FigureData) -> dict[str, str]:
    """Each figure that there are numbers for, as a PNG in base 64."""
    drawn, tolerance = {}, data.sigma or report.details["tolerance"]
    with style.styled():
        if data.whole:
            drawn["overview"], drawn["maps"] = maps.overview(data, tolerance), maps.by_flavour(data, tolerance)
            drawn["deviations"] = figures.deviations(data, tolerance, next(iter(report.faults), None))
        if data.sum_rules:
            drawn["sums"] = figures.sum_rules(data)
        if data.couplings:
            drawn["coupling"] = figures.coupling(data)
        return {name: base64.b64encode(style.rendered(figure, "png", 130)).decode() for name, figure in drawn.items()}


def write_index(rows: list[tuple[Report, str]], tally: str, path: Path) -> None:
    """A table of reports, each with the path of its own page, relative to this one."""
    linked = [(report, quote(link.encode(errors="surrogateescape"))) for report, link in rows]
    _write(path, linked, tally=tally)


def _typeset(text: str) -> str:
    """A message as escaped HTML, with the signs that a terminal lacks, and with no break inside a number."""
    html = escape(text).replace(" &lt;= ", "&nbsp;≤&nbsp;").replace(" &gt;= ", "&nbsp;≥&nbsp;")
    html = re.sub(r"(?<![\w-])(alpha|M|m)_([sZcbt])\b", r"\1<sub>\2</sub>", html).replace("alpha<sub>", "α<sub>")
    return re.sub(r"\b[\d.]+e-\d+\b", r'<span class="whole">\g<0></span>', html)


def _write(path: Path, rows: list[tuple[Report, str]] | None = None, **values: Any) -> None:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.filters["typeset"] = _typeset
    template = environment.from_string((paths.bundled("templates") / "report.html").read_text(encoding="utf-8"))
    html = template.render(rows=rows, version=VERSION, **values)
    staging.write_file(path, printable(html).encode(errors="replace"))
