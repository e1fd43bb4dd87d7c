"""What the figures show, read back from matplotlib's objects."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import rewrite

import lhagen
from lhagen.findings import Finding
from lhagen.grids import deviation
from lhagen.reports import figures, maps, style


@pytest.fixture
def data(toy):
    """A set whose charm is 5% high at 300 to 1000 GeV, against the set that it was made from."""

    def change(part):
        part.xf[np.ix_(part.x < 1e-3, (part.q > 300) & (part.q < 1e3), [part.pids.index(4)])] *= 1.05

    rewrite(toy, change)
    return lhagen.compare(toy, "lhagen_toy_lo", x_range=(1e-4, 0.3)).figures()


def test_slices_and_maps_show_the_fault_with_one_sign(data):
    axis = figures.deviations(data, 1e-2, None).axes[0]
    highest = max((line for line in axis.lines if line.get_label()[0] == "$"), key=lambda line: max(line.get_ydata()))
    assert (axis.get_title(), highest.get_label()) == ("$xc$", f"$Q$ = {data.fault.q:.4g} GeV")
    assert 0.02 < max(highest.get_ydata()) < axis.get_ylim()[1] < 0.05  # 5% of charm, against its size with the floor
    meshes = [mesh.get_array() for mesh in maps.overview(data, 1e-2).axes[0].collections]
    assert max(mesh.max() for mesh in meshes) == pytest.approx(max(highest.get_ydata()), rel=0.05)
    assert min(mesh.min() for mesh in meshes) > -1e-6


def test_maps_outline_the_judged_region_and_the_trusted_range(data):
    trusted, judged = (box.get_bbox() for box in maps.overview(data, 1e-2).axes[0].patches)
    assert (judged.x0, judged.x1) == pytest.approx((1e-4, 0.3))
    assert (trusted.x0, trusted.y1) == pytest.approx((data.trusted.x_min, data.trusted.q_max))
    assert not trusted.contains(data.fault.x, data.fault.q)


def test_a_zero_does_not_flatten_the_slices(data):
    whole = data.whole
    gluon, knot = whole.pids.index(21), int(np.searchsorted(whole.q, 3))
    expected = whole.expected.copy()
    expected[5] *= np.log(whole.q / whole.q[knot])[:, None]
    values = np.where((np.arange(len(whole.x)) == 5)[:, None, None], expected, whole.values)
    values[5, knot, gluon] = 0.01 * expected[5, knot + 1, gluon]
    data.whole = replace(whole, values=values, expected=expected, scale=deviation.envelope_scale(expected))
    leading = Finding("values/differ", "error", flavour=21, q=whole.q[knot])
    assert np.abs(deviation.deviation(values, expected)).max() > 1e6
    assert figures.deviations(data, 1e-2, leading).axes[1].get_ylim()[1] < 0.02


@pytest.mark.parametrize("span", [(1e-9, 0.9), (0.01, 0.9), (0.05, 0.3), (1.3, 1e5), (1, 1000), (4.9, 5.1)])
def test_a_logarithmic_axis_has_a_few_labels_over_any_span(span):
    axis = Figure().subplots()
    axis.set(xscale="log", xlim=span)
    style.plain_log_ticks(axis.xaxis, span, 5)
    labels = [label.get_text() for label in axis.get_xticklabels(which="both")]
    assert 1 <= len(set(labels)) == len(labels) <= 5
    assert axis.get_xlim() == span
