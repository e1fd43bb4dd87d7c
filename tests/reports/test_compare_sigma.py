"""compare --sigma, and whether the numbers that compare quotes are those that LHAPDF gives."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from support import elsewhere, published, real_lhapdf, rewrite, scaled, set_keys, subgrids

import lhagen

pytestmark = pytest.mark.filterwarnings("ignore::lhagen.LhagenWarning")

ONE_SIGMA_OF_90 = 1 / 1.6448536269514722
LHAPDF = "import lhapdf; lhapdf.setVerbosity(0); root, a, b, points = given; lhapdf.pathsPrepend(root)\n"
PULLS = (
    f"{LHAPDF}a, errors = lhapdf.mkPDF(a, 0), lhapdf.getPDFSet(b); b = errors.mkPDFs()\n"
    "result = [(a.xfxQ(*p) - b[0].xfxQ(*p)) / errors.uncertainty([m.xfxQ(*p) for m in b]).errsymm for p in points]"
)


def copy(path, name):
    new = path.with_name(name)
    new.mkdir()
    for file in path.iterdir():
        shutil.copy(file, new / file.name.replace(path.name, name))
    return new


def with_errors(small, changes, error_type="hessian", level=90):
    path = copy(small, "Errors")
    for member, change in enumerate(changes, 1):
        rewrite(path, change, member, {"PdfType": "replica" if error_type == "replicas" else "error"})
    set_keys(path, NumMembers=len(changes) + 1, ErrorType=error_type, ErrorConfLevel=level)
    return path


def changed(pid, factor, x=(0, 1), q=(0, 1e9)):
    def change(part):
        inside = np.outer((part.x >= x[0]) & (part.x <= x[1]), (part.q >= q[0]) & (part.q <= q[1]))
        part.xf[inside, part.pids.index(pid)] *= factor

    return change


@pytest.fixture
def errors(small):
    """Every parton has +6% and -4% at 90%."""
    return with_errors(small, [scaled(1.06), scaled(0.96)])


def test_the_pull_is_signed_and_in_one_sigma_and_decides_alone(small, errors, run):
    rewrite(small, changed(-1, 0.92))
    passed, failed = (lhagen.compare(small, errors, sigma=sigma).as_dict() for sigma in (2.7, 2.6))
    assert (passed["verdict"], failed["verdict"], failed["checks"]) == ("pass", "fail", {"pull": "failed"})
    assert passed["pull"]["value"] == pytest.approx(-0.08 / (0.05 * ONE_SIGMA_OF_90), rel=1e-5)
    assert (passed["pull"]["flavour"], passed["core"]["relative"]) == (-1, pytest.approx(-0.08))
    result = run("compare", small, errors, "--sigma", 2.6, "--report", "r.html")
    assert (result.status, len(result.lines) <= 12) == (1, True)
    assert "dbar is 2.63 sigma below Errors at" in result.out and "for g, d, u, ubar, s," in result.out
    assert Path("r.html").read_text().split("<img alt=")[1].startswith('"Map of the largest pull')


def test_a_tolerance_that_is_given_must_hold_too(small, errors):
    rewrite(small, changed(21, 1.03))
    verdicts = [lhagen.compare(small, errors, sigma=1, tolerance=limit).checks for limit in (0.02, 0.04)]
    assert [(checks["pull"], checks["values"]) for checks in verdicts] == [("passed", "failed"), ("passed", "passed")]


@pytest.mark.parametrize(
    ("change", "ranges", "verdict"),
    [
        (changed(21, 2, x=(0.5, 1)), {}, "pass"),
        (changed(21, 2, x=(0.5, 1)), {"x_range": (0.1, 0.7)}, "fail"),
        (changed(21, 2, q=(100, 1e9)), {"q_range": (2, 20)}, "pass"),
        (changed(5, 2, q=(0, 6)), {}, "pass"),
        (changed(5, 2, q=(0, 14)), {}, "fail"),
    ],
)
def test_the_main_region_or_the_given_one_is_judged(change, ranges, verdict, small, errors):
    rewrite(small, lambda part: change(part) if part.q[0] > 4 else None)
    assert lhagen.compare(small, errors, sigma=3, **ranges).verdict == verdict


def test_where_there_is_no_error_the_values_must_be_equal(small):
    errors = with_errors(small, [changed(21, 1.1)], "symmhessian")
    rewrite(small, changed(21, 1.02))
    assert lhagen.compare(small, errors, sigma=1).verdict == "pass"
    rewrite(small, changed(2, 1.02))
    report = lhagen.compare(small, errors, sigma=1)
    assert (report.verdict, report.findings[0].flavour) == ("fail", 2) and "has no error" in report.cause
    assert json.loads(json.dumps(report.as_dict(), allow_nan=False))["pull"]["flavour"] == 21


def test_a_quark_that_one_set_lacks_is_named_and_not_judged(small, errors):
    rewrite(small, lambda part: [changed(pid, 0)(part) for pid in (5, -5)])
    report = lhagen.compare(small, errors, sigma=1)
    assert (report.verdict, report.cause) == ("pass", "Only one of the sets has bbar, b, which is not compared.")


def test_a_second_set_without_errors_is_one_clear_error(small, errors, run):
    def refusal(b):
        result = run("compare", small, b, "--sigma", 1, "--json", "out.json")
        assert (result.status, result.err.count("error:"), Path("out.json").exists()) == (2, 1, False)
        return result.err

    assert "Small is a single member" in refusal(small)
    assert "Only one member" in refusal(f"{errors}/0")
    for member in (1, 2):
        rewrite(errors, scaled(1), member)
    assert "are all the same" in refusal(errors)
    (errors / "Errors_0002.dat").unlink()
    assert "Errors_0002.dat" in refusal(errors)


def assert_largest_pull_by_lhapdf(a, b):
    real_lhapdf()
    pull, random = lhagen.compare(a, b, sigma=1).as_dict()["pull"], np.random.default_rng(1)
    x, q = np.exp(random.uniform(np.log([1e-4, 10]), np.log([0.3, 200]), (200, 2))).T
    points = [
        (pull["flavour"], pull["x"], pull["q"]),
        *zip(random.choice([21, 1, 2, -2, 3, 5], 200), x, q, strict=True),
    ]
    quoted, *others = elsewhere(PULLS, [a.parent, a.name, b.name, points])
    assert pull["value"] == pytest.approx(quoted, rel=1e-7)
    assert max(map(abs, others)) <= 1.01 * abs(quoted)


def test_lhapdf_finds_the_same_pull_for_replicas_with_a_variation(small):
    def tilted(size):
        return lambda part: part.xf.__imul__(1 + size * (1 + part.x[:, None, None]))

    errors = with_errors(small, list(map(tilted, [0.03, -0.01, -0.02, 0.01, -0.03])), "replicas+as")
    rewrite(small, changed(21, 1.05))
    assert_largest_pull_by_lhapdf(small, errors)


def test_lhapdf_finds_the_same_pull_for_a_published_set_at_90_per_cent():
    assert_largest_pull_by_lhapdf(published("CT18NLO"), published("CT10nlo"))


def test_each_percentage_is_the_one_that_lhapdf_gives_at_its_point():
    real_lhapdf()
    a, b = published("CT18NNLO"), published("NNPDF40_nnlo_as_01180")
    report = lhagen.compare(a, b, members=[0], x_range=(1e-4, 0.5), q_range=(2, 1000)).as_dict()
    quoted = [report["core"], *(found for found in report["findings"] if found["check"].startswith("values"))]
    code = (
        f"{LHAPDF}a, b = lhapdf.mkPDF(a, 0), lhapdf.mkPDF(b, 0); result = [a.xfxQ(*p) / b.xfxQ(*p) - 1 for p in points]"
    )
    found = elsewhere(code, [a.parent, a.name, b.name, [(own["flavour"], own["x"], own["q"]) for own in quoted]])
    assert len(quoted) == 4 and [own["relative"] for own in quoted] == pytest.approx(found, rel=1e-7)
    assert f"s is {-found[0]:.0%} low" in quoted[1]["message"]


def test_a_regenerated_set_is_not_failed_for_its_sources_interpolation():
    """The reason given is true: at that x the two agree on the source's knots to either side."""
    source = f"{published('CT10nlo')}/0"
    new, old = lhagen.evolve(source, output="New"), lhagen.load(source)[0]
    report = lhagen.compare(new, source)
    (between,) = (found for found in report.findings if found.check == "values-between-knots")
    assert report.verdict == "pass" and "its interpolation can explain" in between.message
    knots = subgrids(published("CT10nlo"))[0].q
    beside = knots[np.searchsorted(knots, between.q) - 1 :][:2]
    ours, theirs = (member.xfxQ(between.flavour, between.x, [*beside, between.q]) for member in (new[0], old))
    assert np.abs(ours - theirs)[:2].max() < 0.01 * theirs[1] and abs(ours[2] / theirs[2] - 1) > 0.1
