"""Sets of the newer theories go through files, and come back with no flag."""

import numpy as np
import pytest
from support import ROOT, TOY, published, relative, set_keys, subgrids

import lhagen

QED = ROOT / "templates" / "qed.yaml"
GRID = {"x_min": 1e-3, "q_max": 200, "x_knots": 80, "q_knots": 16}


@pytest.mark.parametrize(
    ("card", "options"),
    [
        (TOY, {"order": "n3lo", "n3lo_variation": 2, "scale_ratio": 2, "threshold_b": 6}),
        (TOY, {"order": "nnlo", "mass_scheme": "msbar", "scale_ratio": 0.7, "coupling_switch": "mur"}),
        (TOY, {"order": "nlo", "solution": "truncated", "threshold_c": 2, "q0": 3, "q_min": 1.5}),
        (QED, {"order": "lo", "qed": "lo", "leptons": False, "alpha": 0.01, "alpha_q": 10, "nf_max": 5}),
    ],
    ids=lambda value: str(value) if isinstance(value, dict) else value.stem,
)
def test_a_set_records_its_whole_theory_and_passes_validation(card, options):
    path = lhagen.evolve(card, output="Set", **GRID, **options).path
    again, part = lhagen.evolve(path)[0], subgrids(path)[-1]
    rows = part.x <= 0.5
    assert relative(again.xfxQ(part.pids, part.x[rows, None], part.q[-1]), part.xf[rows, -1]) < 2e-8
    assert lhagen.validate(path, tolerance=1e-5).verdict == "pass"


@pytest.mark.parametrize("ratio", [0.5, 2])
def test_the_couplings_table_covers_every_renormalisation_scale(ratio):
    options = {"order": "nlo", "scale_ratio": ratio, "q0": 2}
    stored = lhagen.evolve(TOY, output="Set", **GRID | {"q_max": 900, "x_min": 0.1, "x_knots": 8}, **options)[0]
    mu_r = ratio * np.array([2, 900])
    assert stored.alphasQ(mu_r) == pytest.approx(lhagen.evolve(TOY, **options)[0].alphasQ(mu_r), rel=1e-5)


def test_undoing_a_scale_ratio_that_put_top_below_the_z_mass_returns_the_coupling():
    halved = lhagen.evolve(TOY, order="nlo", alphas=0.118, alphas_q=91.1876, scale_ratio=0.5)[0]
    assert halved.alphasQ(91.1876) < 0.1175  # with six flavours
    with pytest.warns(lhagen.LhagenWarning, match="changes its flavours at 1 times each threshold"):
        assert lhagen.evolve(halved, scale_ratio=1)[0].alphasQ(91.1876) == pytest.approx(0.118, abs=1e-15)


def test_n3lo_is_called_approximate_and_its_approximation_is_named(run):
    summary = run("evolve", TOY, "--order", "n3lo", "--q-max", 3, "--x-min", 1e-3, "-o", "Set").out
    for text in (
        summary,
        run("info", "Set").out,
        run("eval", "Set", "--x", 0.1, "--q", 2).out,
        run("validate", "Set").out,
    ):
        assert "approximate N3LO" in " ".join(text.split())
        assert "2512.10783" in text and "2604.09534" in text


def test_a_set_with_the_non_singlets_of_release_0_2_is_evolved_again_with_a_warning(run):
    path = lhagen.evolve(TOY, output="Set", order="n3lo", q_max=3, x_min=1e-3).path
    assert "2017" not in run("eval", path, "--x", 0.1, "--q", 2).err
    earlier = "the four-loop splitting functions as of arXiv:2512.10783, the mean of its two approximations"
    set_keys(path, Lhagen_N3LOApproximation=earlier)
    assert "non-singlets of 2017" in run("eval", path, "--x", 0.1, "--q", 2).err
    assert "2017" not in run("eval", path, "--x", 0.1, "--q", 2, "--stored").err


@pytest.mark.filterwarnings("ignore::lhagen.LhagenWarning")
def test_xfitters_n3lo_set_is_regenerated_in_its_five_flavour_range():
    """It has older approximations. Both its knots at m_b hold four flavours, so the start is the next one."""
    path = published("xfitter_N3LO")
    part = subgrids(path)[2]
    rows = (part.x >= 1e-4) & (part.x <= 0.3)
    ours = lhagen.evolve(path, q0=part.q[1])[0].xfxQ(part.pids, part.x[rows, None, None], part.q[2:-1, None])
    print(f"xfitter_N3LO: {(found := relative(ours, part.xf[rows, 2:-1])):.2e}")
    assert found < 1.5e-3


@pytest.mark.parametrize("template", ["n3lo", "qed"])
def test_the_template_runs_without_a_warning(template, run):
    assert run("init", template).status == 0
    result = run("eval", f"{template}.yaml", "--x", 0.1, "--q", 5)
    assert (result.status, result.err) == (0, "")
