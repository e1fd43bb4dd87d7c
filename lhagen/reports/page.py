"""The report as one self-contained HTML page."""

import base64
from pathlib import Path

import jinja2

from lhagen.audit.report import Report
from lhagen.grids import paths, staging
from lhagen.reports import figures, style
from lhagen.reports.terminal import printable
from lhagen.version import VERSION


def write(report: Report, path: Path) -> None:
    views, tolerance = report.presentation.figures(), report.presentation.tolerance
    drawn = {}
    with style.styled():
        if views and views.patches:
            drawn["maps"] = figures.heat_maps(views, tolerance)
            drawn["accuracy"] = figures.fractional_accuracy(views)
        if views and views.sum_rules:
            drawn["sums"] = figures.sum_rules(views)
        if views and views.couplings:
            drawn["coupling"] = figures.coupling(views)
        images = {name: base64.b64encode(style.rendered(one, "png", 130)).decode() for name, one in drawn.items()}
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    template = environment.from_string((paths.bundled("templates") / "report.html").read_text(encoding="utf-8"))
    html = template.render(report=report, views=views, images=images, tolerance=tolerance, version=VERSION)
    staging.write_file(path, printable(html).encode(errors="replace"))
