"""A report as one self-contained HTML page, and the page that lists several."""

import base64
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2

from lhagen.audit.report import REMEDY, Report
from lhagen.checks.findings import NOTE
from lhagen.grids import paths, staging
from lhagen.reports import figures, maps, style
from lhagen.reports.terminal import printable
from lhagen.version import VERSION


def write(report: Report, path: Path) -> None:
    data, tolerance = report.presentation.figures(), report.presentation.tolerance
    drawn = {}
    with style.styled():
        if data and data.patches:
            drawn["maps"] = maps.heat_maps(data, tolerance)
            leading = next((one for one in report.findings if one.severity != NOTE), None)
            drawn["deviations"] = figures.deviations(data, tolerance, leading)
        if data and data.sum_rules:
            drawn["sums"] = figures.sum_rules(data)
        if data and data.couplings:
            drawn["coupling"] = figures.coupling(data)
        images = {name: base64.b64encode(style.rendered(one, "png", 130)).decode() for name, one in drawn.items()}
    restarted = bool(data and data.patches and maps.restarted(data))
    _write(path, report=report, data=data, images=images, tolerance=maps.percent(tolerance), restarted=restarted)


def write_index(rows: list[tuple[Report, str]], path: Path) -> None:
    """A table of reports, each with the path of its own page, relative to this one."""
    _write(path, rows=[(report, quote(link.encode(errors="surrogateescape"))) for report, link in rows])


def _write(path: Path, rows: list[tuple[Report, str]] | None = None, **values: Any) -> None:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    template = environment.from_string((paths.bundled("templates") / "report.html").read_text(encoding="utf-8"))
    html = template.render(rows=rows, version=VERSION, remedy=REMEDY, **values)
    staging.write_file(path, printable(html).encode(errors="replace"))
