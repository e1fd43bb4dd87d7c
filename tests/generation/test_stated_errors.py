"""What a new set says of its own interpolation holds in the programs that read it, and a bad grid is warned of."""

import re
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, TOY, deviation, published, read_with, real_lhapdf, subgrids, table

import lhagen
from lhagen import limits

KEY = "Lhagen_MainInterpolationError"
MAIN_X = {
    "unpolarised": (1e-4, 0.3),
    "polarised": (1e-3, 0.3),
    "transversity": (1e-3, 0.3),
    "fragmentation": (0.05, 0.5),
}
AROUND = 1.5 ** np.linspace(-1, 1, 7)


def relative_errors(path, direct, reader, count=(60, 30)):
    """The largest, at random points of the main region and by the manual's rules, of a reader against `direct`."""
    info, parts, random = lhagen.load(path).info, subgrids(path), np.random.default_rng(3)
    x_min, x_max = MAIN_X[info.get("Lhagen_Kind", "unpolarised")]
    x = np.exp(random.uniform(np.log(max(x_min, info["XMin"])), np.log(x_max), count[0]))
    x = np.append(x, random.uniform(x_max / 2, x_max, count[0] // 4))
    q = np.exp(random.uniform(np.log(max(2, info["QMin"])), np.log(min(5e3, info["QMax"])), count[1]))
    pids = np.array(parts[0].pids)

    own = [next(part for part in parts if part.q[-1] >= value).q for value in q]
    near_q = np.array(
        [np.clip(value * AROUND, 1.00001 * qs[0], 0.99999 * qs[-1]) for value, qs in zip(q, own, strict=True)]
    )
    near_x = np.maximum(x[:, None] * AROUND, info["XMin"])
    near = direct.xfxQ(pids, near_x.reshape(-1, 1, 1), near_q.reshape(-1, 1)).reshape(len(x), 7, len(q), 7, -1)
    truth = near[:, 3, :, 3]
    has_zero = (near.min(axis=(1, 3)) < 0) & (near.max(axis=(1, 3)) > 0)
    size = np.where(has_zero, np.abs(near).max(axis=(1, 3)), np.abs(truth))
    size = np.maximum(size, 1e-5 * np.abs(truth).max(axis=-1, keepdims=True))

    names = {4: "Charm", 5: "Bottom", 6: "Top"}
    thresholds = {pid: info.get(f"Threshold{name}", info[f"M{name}"]) for pid, name in names.items()} | {15: 1.77693}
    counts = q[:, None] >= [2 * thresholds.get(abs(pid), 0) for pid in pids]
    xs, qs = (axis.ravel() for axis in np.meshgrid(x, q, indexing="ij"))
    if reader == "pythia8mc":  # which has no top and no leptons
        counts &= (np.abs(pids) <= 5) | (pids > 20)
    if reader == "pythia8mc" or info["ForcePositive"]:
        truth = np.maximum(truth, 0)
    read = read_with(reader, path, xs, qs, pids).reshape(truth.shape)
    return np.max(np.abs(read - truth) / size, where=counts, initial=0)


CASES = {
    "nnlo": lambda: (TOY, {"order": "nnlo"}),
    "coarse": lambda: (TOY, {"x_knots": 30, "q_knots": 16}),
    "polarised": lambda: (ROOT / "templates" / "polarised.yaml", {}),
    "fragmentation": lambda: (ROOT / "templates" / "fragmentation.yaml", {}),
    "CT18NNLO": lambda: (f"{published('CT18NNLO')}/0", {}),
    "NNPDFpol11_100": lambda: (f"{published('NNPDFpol11_100')}/0", {}),
}


@pytest.fixture(scope="module", params=CASES)
def case(request, tmp_path_factory):
    """Its name, the set, and its first member evolved directly."""
    source, options = CASES[request.param]()
    new = lhagen.evolve(source, output=tmp_path_factory.mktemp("sets") / "New", **options)
    theory = {key: value for key, value in options.items() if "knots" not in key}
    return request.param, new, lhagen.evolve(source, **theory)[0]


@pytest.mark.parametrize("reader", ["lhapdf", "pythia8mc"])
def test_the_error_stated_for_the_main_region_holds_and_is_not_far_too_large(case, reader):
    if reader == "lhapdf":
        real_lhapdf()
    name, new, direct = case
    found = relative_errors(new.path, direct, reader)
    print(f"{name} in {reader}: {found:.1e}, stated {new.info[KEY]:.1e}")
    assert found <= new.info[KEY]
    if reader == "lhapdf":  # Pythia's rule is of higher order, and mostly does better
        assert new.info[KEY] <= 5 * found


def test_the_summary_names_a_point_at_which_the_stated_error_is_nearly_reached(run):
    said = " ".join(run("evolve", TOY, "-o", "New", "--nf-max", 4, "--q-max", 100, "-v").out.split())
    bound, name, x, q = re.search(r"within (\S+), .*? worst for (\w+) at x = (\S+), Q = (\S+) GeV", said).groups()
    stored, direct = (
        pdfs[0].xfxQ(name, float(x), float(q)) for pdfs in (lhagen.load("New"), lhagen.evolve(TOY, nf_max=4))
    )
    assert float(bound) == lhagen.load("New").info[KEY]
    assert 0.7 < abs(stored / direct - 1) / float(bound) < 1


def test_a_set_outside_the_main_region_states_no_error_for_it():
    assert KEY not in lhagen.evolve(TOY, output="New", q_max=1.9, x_min=1e-2).info


@pytest.mark.parametrize("asked", ["--x-knots 10", "--x-knots 4 --q-knots 12", "--q-knots 12", "--digits 1"])
def test_too_coarse_a_grid_is_warned_of_with_options_that_mend_it(asked, run):
    warning = " ".join(run("evolve", TOY, "-o", "Coarse", *asked.split()).err.split())
    advice = re.search(r"is off by up to \d+% .* GeV\. (--.*) brings that below 1%", warning)[1]
    assert run("evolve", TOY, "-o", "Fine", *advice.split()).err == ""
    assert lhagen.load("Fine").info[KEY] < 0.01 < 0.05 < lhagen.load("Coarse").info[KEY]


@pytest.mark.filterwarnings("error::lhagen.LhagenWarning")
def test_the_warning_of_a_coarse_grid_comes_before_the_set():
    with pytest.raises(lhagen.LhagenWarning, match="With 10 x 50 knots"):
        lhagen.evolve(TOY, output="New", x_knots=10)
    assert not list(Path().iterdir())


def test_a_file_too_large_to_read_is_refused_with_knots_that_fit(monkeypatch):
    with pytest.raises(lhagen.LhagenError, match="20 columns of 9 digits make files of 320 MB"):
        lhagen.evolve(ROOT / "templates" / "qed.yaml", output="New", x_knots=5000, q_knots=200)
    monkeypatch.setattr(limits, "DATA_FILE_BYTES", 2**21)
    with pytest.raises(lhagen.LhagenError, match="would fit") as refusal:
        lhagen.evolve(TOY, output="New", x_knots=300, digits=12)
    assert not list(Path().iterdir())
    most = re.search(r"--x-knots (\d+)", str(refusal.value))[1]
    new = lhagen.evolve(TOY, output="New", x_knots=most, digits=12)
    assert new[0].xfxQ(21, 0.1, 10) > 0
    assert 0.97 < (new.path / "New_0000.dat").stat().st_size / 2**21 < 1


def test_a_narrow_range_is_not_called_empty_and_the_one_offered_works():
    with pytest.raises(lhagen.LhagenError, match=r"from 10 to 10\.0002 GeV, is too narrow .* --q-max 10\.002 "):
        lhagen.evolve(TOY, output="New", q_min=10, q_max=10.0002)
    new, x = lhagen.evolve(TOY, output="New", q_min=10, q_max=10.002), [1e-3, 0.1]
    assert deviation(table(new[0], x, 10.001), table(lhagen.evolve(TOY)[0], x, 10.001)) < new.info[KEY] < 1e-4


@pytest.mark.parametrize(("quark", "theory"), [("c", {"q0": 1, "order": "lo"}), ("b", {"q0": 1.3, "order": "nlo"})])
def test_a_heavy_quark_alone_is_a_smooth_source_whose_accuracy_can_be_asked_for(quark, theory):
    """It vanishes like x², so that at Q0 and small x there is nothing but rounding noise."""
    Path("alone.yaml").write_text(f"input: {{{quark}: 0.5 * x^2 * (1-x)^3, {quark}bar: {quark}}}\n")
    theory |= {"alphas": 0.118, "mc": 1.4, "mb": 4.75}
    new = lhagen.evolve("alone.yaml", output="New", accuracy=1e-2, q_max=6, **theory)
    assert new.info["Lhagen_SourceError"] < 8e-7
    x, q = np.geomspace(1.1e-9, 0.8, 200), [1.41, 2.2, 4.76, 5.3]
    direct = lhagen.evolve("alone.yaml", **theory)[0]
    rows = np.abs(exact := table(direct, x, q)).max(axis=-1) > 1e-7
    assert deviation(table(new[0], x, q)[rows], exact[rows]) < new.info["Lhagen_InterpolationError"] < 1e-2
    with pytest.raises(lhagen.LhagenError, match="cannot be met: rounding"):
        lhagen.evolve("alone.yaml", output="Finer", accuracy=1e-8, **theory)
