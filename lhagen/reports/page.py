"""A report as one self-contained HTML page, and the page that lists several."""

import base64
import re
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2

from lhagen.audit.report import REMEDY, Report
from lhagen.checks.findings import NOTE
from lhagen.checks.views import FigureData
from lhagen.grids import paths, staging
from lhagen.reports import figures, maps, style
from lhagen.reports.terminal import printable
from lhagen.version import VERSION


def write(report: Report, path: Path) -> None:
    data, tolerance = report.presentation.figures(), maps.percent(report.presentation.tolerance)
    images = _images(report, data) if data else {}
    restarted = bool(data and data.patches and maps.restarted(data))
    _write(path, report=report, data=data, images=images, tolerance=tolerance, restarted=restarted)


def _images(report: Report, data: FigureData) -> dict[str, str]:
    """Each figure that there are numbers for, as a PNG in base 64."""
    drawn, tolerance = {}, report.presentation.tolerance
    with style.styled():
        if data.patches:
            drawn["maps"] = maps.heat_maps(data, tolerance)
            leading = next((one for one in report.findings if one.severity != NOTE), None)
            drawn["deviations"] = figures.deviations(data, tolerance, leading)
        if data.sum_rules:
            drawn["sums"] = figures.sum_rules(data)
        if data.couplings:
            drawn["coupling"] = figures.coupling(data)
        return {name: base64.b64encode(style.rendered(one, "png", 130)).decode() for name, one in drawn.items()}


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
    html = template.render(rows=rows, version=VERSION, remedy=REMEDY, **values)
    staging.write_file(path, printable(html).encode(errors="replace"))
