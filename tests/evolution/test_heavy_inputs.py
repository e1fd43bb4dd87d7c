"""Charm and bottom as input to fragmentation functions, and published sets of the further kinds."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from support import PIDS, ROOT, deviation, published, relative, set_keys, subgrids, table

import lhagen
from lhagen.grids import writing
from lhagen.grids.subgrid import Subgrid

pytestmark = pytest.mark.filterwarnings("ignore::lhagen.LhagenWarning")

CARD = ROOT / "templates" / "fragmentation.yaml"
Z = np.array([0.02, 0.1, 0.3, 0.6])
MC, MB = 1.43, 4.3
SETTING = {"kind": "fragmentation", "order": "nlo", "alphas": 0.118, "mc": MC, "mb": MB, "nf_max": 5}
FINE = {"x_min": 0.01, "q_max": 100, "x_knots": 120, "q_knots": 24, "digits": 12}
JUST = 1 + 1e-5


def charm(z):
    return 1.2 * z**0.15 * (1 - z) ** 3.9


def bottom(z):
    return 0.85 * z**-0.2 * (1 - z) ** 5.7


def light(pid, z):
    return z**2 * (1 - z) ** 4 * (pid == 21 or abs(pid) <= 3)


@pytest.fixture(scope="module")
def from_card():
    return lhagen.evolve(CARD)[0]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    return lhagen.evolve(CARD, output=tmp_path_factory.mktemp("sets") / "Pion", **FINE).path


@pytest.mark.parametrize("options", [{}, {"order": "nnlo", "scale_ratio": 2}, {"solution": "truncated"}, {"mb": 5.0}])
def test_a_cards_heavy_quarks_start_at_their_thresholds_with_just_their_formulas(options):
    member = lhagen.evolve(CARD, **options)[0]
    for pid, formula, mass in ((4, charm, MC), (-5, bottom, options.get("mb", MB))):
        assert not member.xfxQ(pid, Z, mass / JUST).any()
        assert member.xfxQ(pid, Z, mass * JUST) == pytest.approx(formula(Z), rel=3e-5)


def test_an_input_evolves_as_if_it_were_started_at_its_threshold():
    def with_bottom(scale):
        return lambda pid, z: light(pid, z) + scale * bottom(z) * (abs(pid) == 5)

    once, twice = (table(lhagen.evolve(with_bottom(scale), q0=1, **SETTING)[0], Z, 50) for scale in (1, 2))
    alone = lhagen.evolve(lambda pid, z: bottom(z) * (abs(pid) == 5), q0=MB, q0_side="upper", **SETTING)[0]
    assert relative(twice - once, table(alone, Z, 50)) < 1.5e-12


def test_a_regenerated_set_takes_them_from_the_table(written, from_card):
    again = lhagen.evolve(written)[0]
    assert relative(table(again, Z, [1.2, 3, 50]), table(from_card, Z, [1.2, 3, 50])) < 1e-5
    assert lhagen.evolve(written, alphas=0.11)[0].xfxQ(5, Z, MB * JUST) == pytest.approx(bottom(Z), rel=2e-5)
    assert lhagen.evolve(written, mb=5)[0].xfxQ(5, Z, 5 * JUST) == pytest.approx(bottom(Z), rel=2e-5)


def test_so_does_a_start_between_the_thresholds_or_from_a_member_in_memory(written, from_card):
    between = float(subgrids(written)[1].q[2])
    for source, q0 in ((written, between), (from_card, 1.2), (from_card, 3.0), (from_card, 20.0)):
        member = lhagen.evolve(source, q0=q0)[0]
        assert relative(table(member, Z, [1.1, 2, 50]), table(from_card, Z, [1.1, 2, 50])) < 3e-7, q0


def test_a_set_of_ours_whose_heavy_quarks_were_matched_is_matched_anew():
    path = lhagen.evolve(light, q0=1, output="Matched", **SETTING, **FINE).path
    halved = lhagen.evolve(light, q0=1, timelike_matching="half", **SETTING)[0]
    for source in (path, lhagen.evolve(light, q0=1, **SETTING)[0]):
        again = lhagen.evolve(source, timelike_matching="half")[0]
        assert relative(table(again, Z, 50), table(halved, Z, 50)) < 5e-12


def test_a_threshold_between_two_knots_is_reached_from_above(from_card, tmp_path):
    path = lhagen.evolve(CARD, output="OneBlock", **FINE).path
    x, q = subgrids(path)[0].x, np.geomspace(1, 100, 40)
    header = {"PdfType": "central", "Format": "lhagrid1"}
    writing.write_member(path / "OneBlock_0000.dat", header, [Subgrid(x, q, tuple(PIDS), table(from_card, x, q))], 12)
    set_keys(path, Lhagen_Q0=None, Lhagen_GivenQuarks=None)
    assert relative(table(lhagen.evolve(path)[0], Z, [2, 50]), table(from_card, Z, [2, 50])) < 1e-4


def test_raising_a_threshold_alone_leaves_the_quark_as_it_was_there(written, from_card):
    for source in (written, from_card):
        raised = lhagen.evolve(source, threshold_b=8)[0]
        assert not raised.xfxQ(5, Z, 8 / JUST).any()
        assert raised.xfxQ(5, Z, 8 * JUST) == pytest.approx(from_card.xfxQ(5, Z, 8), rel=1e-3)


def test_an_option_that_corrects_a_false_mass_finds_the_true_input(written, from_card):
    path = shutil.copytree(written, Path("Pion"))
    set_keys(path, MBottom=6.0)
    assert relative(table(lhagen.evolve(path, mb=MB, alphas=0.118)[0], Z, 50), table(from_card, Z, 50)) < 1e-5


def test_an_object_that_interpolates_across_the_jump_is_warned_of():
    class Smeared:
        def xfxQ(self, pid, z, q):  # noqa: N802
            return light(pid, z) + charm(z) * (abs(pid) == 4) * np.clip(5 * (q - 1.3), 0, 1)

    with pytest.warns(lhagen.LhagenWarning, match="charm rises already below its threshold"):
        lhagen.evolve(Smeared(), q0=1, **SETTING)


def test_inputs_without_effect_are_warned_of():
    with pytest.warns(lhagen.LhagenWarning, match="bottom is left out.*--nf-max 5"):
        lhagen.evolve(CARD, nf_max=4)
    with pytest.warns(lhagen.LhagenWarning, match="gives charm and bottom.*--timelike-matching"):
        lhagen.evolve(CARD, timelike_matching="half")


@pytest.mark.parametrize(
    ("name", "options", "x_range", "bar"),
    [
        ("JAM17_PPDF_nlo", {"solution": "truncated", "nf_max": 6}, (0.03, 0.3), 3e-4),
        ("JAMDiFF23-transversity_lo", {"order": "lo"}, (1e-4, 0.3), 1e-2),
        ("MySetForPim", {"q0": 4.92, "q0_side": "upper"}, (0.05, 0.8), 5e-4),
        ("JAM17_FF_pion_nlo", {"solution": "truncated", "nf_max": 6}, (0.05, 0.5), 2e-3),
        ("JAM20-SIDIS_FF_pion_nlo", {"solution": "truncated"}, (0.05, 0.5), 2e-2),
    ],
)
def test_published_sets_are_reproduced(name, options, x_range, bar):
    member, found = lhagen.evolve(published(name), members=0, **options)[0], 0.0
    for part in subgrids(published(name)):
        rows, knots = (part.x >= x_range[0]) & (part.x <= x_range[1]), part.q > max(2, options.get("q0", 0))
        knots[[0, -1]] &= np.array([False, part.q[-1] > 100])  # a border holds one side of a threshold
        knots &= part.q != 4.3  # and so does JAM17's single knot on one
        if knots.any():
            stored = part.select(part.xf[rows][:, knots], PIDS)
            ours = table(member, part.x[rows], part.q[knots])
            is_compared = np.isin(PIDS, part.pids) & ours.any(
                axis=0
            )  # not inactive quarks, nor a top that is not stored
            found = max(found, deviation(ours * is_compared, stored * is_compared))
    print(f"{name} {options}: {found:.1e}")
    assert found < bar
